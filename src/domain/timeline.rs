//! Values over consecutive periods, with gaps.

use serde::{Deserialize, Serialize};

use super::{CalendarPeriod, Span};

/// A value for each of a run of periods, some of which may be missing. It is built by collecting
/// `(period, value)` pairs in any order, and starts and ends with a value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Timeline<P> {
    first: Option<P>,
    values: Vec<Option<f64>>,
}

impl<P> Default for Timeline<P> {
    fn default() -> Self {
        Self { first: None, values: Vec::new() }
    }
}

impl<P: CalendarPeriod> Timeline<P> {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn first(&self) -> Option<P> {
        self.first
    }

    pub fn last(&self) -> Option<P> {
        self.first.map(|first| P::at_index(first.to_index() + self.values.len() as i32 - 1))
    }

    pub fn get(&self, period: P) -> Option<f64> {
        let offset = usize::try_from(period.to_index() - self.first?.to_index()).ok()?;
        *self.values.get(offset)?
    }

    /// The periods that have a value, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (P, f64)> + Clone + '_ {
        let first = self.first.map_or(0, CalendarPeriod::to_index);
        let present = move |(offset, value): (usize, &Option<f64>)| {
            value.map(|value| (P::at_index(first + offset as i32), value))
        };
        self.values.iter().enumerate().filter_map(present)
    }

    /// The sum of the values in a span. `None` if one is missing.
    pub fn sum_over(&self, span: Span<P>) -> Option<f64> {
        span.periods().map(|period| self.get(period)).sum()
    }

    /// Adds up timelines. The sum has a value only where every part has one.
    pub fn sum(parts: &[&Self]) -> Self {
        let total = |(period, _)| {
            Some((period, parts.iter().map(|part| part.get(period)).sum::<Option<f64>>()?))
        };
        parts.first().into_iter().flat_map(|first| first.iter()).filter_map(total).collect()
    }

    /// A copy of the periods from `first` to `last`.
    pub fn within(&self, first: P, last: P) -> Self {
        let periods = (first.to_index()..=last.to_index()).map(P::at_index);
        periods.filter_map(|period| Some((period, self.get(period)?))).collect()
    }

    /// A copy with only the periods that `keep` accepts.
    pub fn only(&self, keep: impl Fn(P) -> bool) -> Self {
        let first = self.first.map_or(0, CalendarPeriod::to_index);
        let kept = |(index, value): (i32, &Option<f64>)| value.filter(|_| keep(P::at_index(index)));
        let mut values: Vec<Option<f64>> = (first..).zip(&self.values).map(kept).collect();
        while values.pop_if(|value| value.is_none()).is_some() {}
        let lead = values.iter().position(Option::is_some);
        values.drain(..lead.unwrap_or(0));
        Self { first: lead.map(|lead| P::at_index(first + lead as i32)), values }
    }
}

impl<P: CalendarPeriod> FromIterator<(P, f64)> for Timeline<P> {
    /// Of two values for one period, the later in the iterator stands.
    fn from_iter<I: IntoIterator<Item = (P, f64)>>(pairs: I) -> Self {
        let pairs: Vec<(i32, f64)> = pairs.into_iter().map(|(p, v)| (p.to_index(), v)).collect();
        let indexes = pairs.iter().map(|(index, _)| *index);
        let Some((first, last)) = indexes.clone().min().zip(indexes.max()) else {
            return Self::default();
        };
        let mut values = vec![None; (last - first) as usize + 1];
        for (index, value) in pairs {
            values[(index - first) as usize] = Some(value);
        }
        Self { first: Some(P::at_index(first)), values }
    }
}
