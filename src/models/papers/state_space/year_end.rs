//! Register offices close over Christmas, so a year's last week is low and the next is high.

use crate::domain::{Timeline, Week};

/// What averaging took out of a series.
#[derive(Debug, Clone, Copy, Default)]
pub struct YearEnd {
    /// The mean square of a week's distance from the mean of its pair.
    swing: f64,
}

impl YearEnd {
    /// The model predicts the mean of a pair, but each week is scored alone. Without this extra
    /// variance every January would open with an alarm.
    pub fn hidden_variance(self, week: Week) -> f64 {
        if partner(week).is_some() { self.swing } else { 0.0 }
    }
}

/// The week on the other side of New Year.
fn partner(week: Week) -> Option<Week> {
    if week.number() == 1 { Some(week - 1) } else { Some(week + 1).filter(|it| it.number() == 1) }
}

/// Replaces each pair by its mean. A week without its partner becomes a gap: training for a whole
/// year ends on such a dip, which would drag the forecast down. Only the week that opens the series
/// stays, as in the report, since it has no pull on the last level.
pub fn average(counts: &Timeline<Week>) -> (Timeline<Week>, YearEnd) {
    let mut squares = Vec::new();
    let averaged = |(week, count): (Week, f64)| match partner(week).map(|it| counts.get(it)) {
        None => Some((week, count)),
        Some(None) => (counts.first() == Some(week)).then_some((week, count)),
        Some(Some(other)) => {
            squares.push(((count - other) / 2.0).powi(2));
            Some((week, f64::midpoint(count, other)))
        }
    };
    let averaged = counts.iter().filter_map(averaged).collect();
    let swing = squares.iter().sum::<f64>() / squares.len().max(1) as f64;
    (averaged, YearEnd { swing })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_are_averaged_across_week_53_and_a_lone_dip_is_dropped() {
        let week = |text: &str| text.parse::<Week>().unwrap();
        let weeks = ["2015-W01", "2015-W52", "2015-W53", "2016-W01", "2016-W51", "2016-W52"];
        let counts = weeks.map(week).into_iter().zip([130.0, 90.0, 70.0, 120.0, 100.0, 60.0]);
        let (averaged, year_end) = average(&counts.collect());
        let wanted = [Some(130.0), Some(90.0), Some(95.0), Some(95.0), Some(100.0), None];
        assert_eq!(weeks.map(|text| averaged.get(week(text))), wanted);
        let hidden =
            ["2026-W52", "2026-W53", "2027-W01"].map(|it| year_end.hidden_variance(week(it)));
        assert_eq!(hidden, [0.0, 625.0, 625.0]);
    }
}
