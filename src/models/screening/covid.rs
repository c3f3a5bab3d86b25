//! Where a country stopped reporting COVID-19 deaths. What trickles in afterwards is no count.

use crate::domain::{CalendarPeriod, Span, Timeline};

/// A stop is so many weeks with no death reported.
const SILENT_WEEKS: usize = 12;
const LEVEL_WEEKS: usize = 8;
/// Deaths a week just before the silence. An epidemic that ends has tapered below this.
const ABRUPT: f64 = 3.0;
/// Reporting has resumed once it is back at this share of that level.
const RESUMED: f64 = 0.25;

/// The reports up to the last before a stop, or all of them.
pub fn while_reported<P: CalendarPeriod>(reports: Timeline<P>) -> Timeline<P> {
    let Some(end) = reports.last() else { return reports };
    let with_deaths: Vec<P> = reports.iter().filter(|it| it.1 > 0.0).map(|it| it.0).collect();
    let level = |last: P| {
        let periods = Span::ending(last, P::as_long_as(LEVEL_WEEKS) as i64).periods().rev();
        periods.filter_map(|period| reports.get(period)).sum::<f64>() / LEVEL_WEEKS as f64
    };
    let stop = with_deaths.iter().enumerate().find(|&(index, &period)| {
        let later = &with_deaths[index + 1..];
        later.first().unwrap_or(&end.plus(1)).since(period) > P::as_long_as(SILENT_WEEKS) as i32
            && level(period) >= ABRUPT
            && later.iter().all(|after| level(*after) < RESUMED * level(period))
    });
    match stop {
        Some((_, &last)) => reports.only(|period| period <= last),
        None => reports,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Week;

    /// How many weeks are left of runs of so many weeks with so many deaths.
    fn weeks_kept(runs: &[(usize, Option<f64>)]) -> usize {
        let counts = runs.iter().flat_map(|(weeks, deaths)| vec![*deaths; *weeks]);
        let weeks = (105_000..).map(Week::from_index).zip(counts);
        while_reported(weeks.filter_map(|(week, deaths)| Some((week, deaths?))).collect())
            .iter()
            .count()
    }

    #[test]
    fn a_trickle_or_zeros_after_an_abrupt_stop_are_no_reports() {
        assert_eq!(weeks_kept(&[(20, Some(110.0)), (17, None), (9, Some(7.0))]), 20);
        assert_eq!(weeks_kept(&[(20, Some(8.0)), (50, Some(0.0))]), 20);
    }

    #[test]
    fn an_epidemic_that_fades_or_returns_has_not_stopped_being_reported() {
        assert_eq!(weeks_kept(&[(20, Some(110.0)), (8, Some(1.0)), (30, Some(0.0))]), 58);
        assert_eq!(weeks_kept(&[(20, Some(50.0)), (30, Some(0.0)), (10, Some(80.0))]), 60);
    }
}
