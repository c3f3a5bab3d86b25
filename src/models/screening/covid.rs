//! Where a country stopped reporting COVID-19 deaths. What trickles in afterwards is no count.

use crate::domain::{Timeline, Week};

/// A stop is so many weeks with no death reported.
const SILENT_WEEKS: i32 = 12;
const LEVEL_WEEKS: i32 = 8;
/// Deaths a week just before the silence. An epidemic that ends has tapered below this.
const ABRUPT: f64 = 3.0;
/// Reporting has resumed once it is back at this share of that level.
const RESUMED: f64 = 0.25;

/// The reports up to the last before a stop, or all of them.
pub fn while_reported(reports: Timeline<Week>) -> Timeline<Week> {
    let Some(end) = reports.last() else { return reports };
    let with_deaths: Vec<Week> = reports.iter().filter(|it| it.1 > 0.0).map(|it| it.0).collect();
    let level = |last: Week| {
        let weeks = (0..LEVEL_WEEKS).filter_map(|back| reports.get(last - back));
        weeks.sum::<f64>() / f64::from(LEVEL_WEEKS)
    };
    let stop = with_deaths.iter().enumerate().find(|&(index, &week)| {
        let later = &with_deaths[index + 1..];
        *later.first().unwrap_or(&(end + 1)) - week > SILENT_WEEKS
            && level(week) >= ABRUPT
            && later.iter().all(|after| level(*after) < RESUMED * level(week))
    });
    match stop {
        Some((_, &last)) => reports.only(|week| week <= last),
        None => reports,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
