//! Step functions and their local extremes.

use std::ops::Range;

/// A run of places at which a step function has one level.
#[derive(Debug, Clone, PartialEq)]
pub struct Plateau {
    pub span: Range<usize>,
    pub level: f64,
}

impl Plateau {
    pub fn middle(&self) -> usize {
        self.span.start.midpoint(self.span.end - 1)
    }
}

/// Consecutive plateaus, of which no two neighbours are level.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Steps(Vec<Plateau>);

impl Steps {
    pub fn of(values: &[f64]) -> Self {
        let mut steps = Self::default();
        values.iter().for_each(|value| steps.push(1, *value));
        steps
    }

    /// A level that differs from the last only by rounding prolongs it.
    pub fn push(&mut self, length: usize, level: f64) {
        let start = self.0.last().map_or(0, |last| last.span.end);
        match self.0.last_mut() {
            Some(last) if (last.level - level).abs() <= 1e-9 * level.abs().max(1.0) => {
                last.span.end += length;
            }
            _ => self.0.push(Plateau { span: start..start + length, level }),
        }
    }

    pub fn plateaus(&self) -> &[Plateau] {
        &self.0
    }

    pub fn values(&self) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.0.last().map_or(0, |last| last.span.end));
        self.0.iter().for_each(|plateau| values.resize(plateau.span.end, plateau.level));
        values
    }

    /// The places, among the plateaus, of the first, each local extreme, and the last. The
    /// function is monotone from each to the next.
    pub fn turns(&self) -> Vec<usize> {
        let rises_to = |place: usize| self.0[place].level > self.0[place - 1].level;
        let turns = |place: &usize| {
            *place == 0 || place + 1 == self.0.len() || rises_to(*place) != rises_to(place + 1)
        };
        (0..self.0.len()).filter(turns).collect()
    }

    /// The number of local extremes. The two ends do not count.
    pub fn extremes(&self) -> usize {
        self.turns().len().saturating_sub(2)
    }
}
