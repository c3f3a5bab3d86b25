//! No release can count deaths that had not yet happened. Pure.

use chrono::{NaiveDate, TimeDelta};

use crate::domain::{Measure, Observation, Period, WeekEnd};

/// A year's population is published before its middle.
const ESTIMATES_LOOK_AHEAD: TimeDelta = TimeDelta::days(366);

/// Tells which periods had begun, or ended, on the day of a release.
#[derive(Debug, Clone, Copy)]
pub struct Horizon {
    pub released: NaiveDate,
    pub week_end: WeekEnd,
}

/// Figures of periods that begin after their release.
#[derive(Debug, Clone, PartialEq)]
pub struct FutureFigures {
    pub note: String,
    /// Set if they follow straight on from the other figures, as they do when the clock is behind.
    /// From this day on, reading the same file again gives more figures.
    pub continues_on: Option<NaiveDate>,
}

impl Horizon {
    /// The first day on which a figure of this period can be given.
    fn opens(self, measure: Measure, period: Period) -> NaiveDate {
        let begins = match period {
            Period::Week(week) => self.week_end.last_day(week) - TimeDelta::days(6),
            other => other.first_day(),
        };
        if measure.is_count() { begins } else { begins - ESTIMATES_LOOK_AHEAD }
    }

    pub fn allows(self, measure: Measure, period: Period) -> bool {
        self.opens(measure, period) <= self.released
    }

    pub fn last_day(self, period: Period) -> NaiveDate {
        match period {
            Period::Week(week) => self.week_end.last_day(week),
            other => other.last_day(),
        }
    }

    pub fn is_over(self, period: Period) -> bool {
        self.last_day(period) < self.released
    }

    /// Removes the figures of the future, and says what they were. Blanks and zeros are not
    /// mentioned, since publishers often fill the rest of the year with them.
    pub fn leave_out(self, observations: &mut Vec<Observation>) -> Option<FutureFigures> {
        let future = observations.extract_if(.., |it| !self.allows(it.measure, it.period));
        let future: Vec<Observation> =
            future.filter(|it| it.value.is_some_and(|value| value != 0.0)).collect();
        let opens = |it: &Observation| self.opens(it.measure, it.period);
        let first = future.iter().min_by_key(|it| opens(it))?;
        let note = format!(
            "left out {} figures of periods that begin after its release on {}; the first is {} of {}",
            future.len(),
            self.released,
            first.period,
            first.stratum
        );
        let continues = observations.iter().all(|it| it.value.is_none())
            || (opens(first) - self.released).num_days() <= 7;
        Some(FutureFigures { note, continues_on: continues.then(|| opens(first)) })
    }
}

#[cfg(test)]
mod tests {
    use chrono::Weekday;

    use super::*;
    use crate::domain::{Area, Stratum};

    fn horizon(last_day: Weekday) -> Horizon {
        // A Saturday in 2017-W35.
        Horizon { released: "2017-09-02".parse().unwrap(), week_end: WeekEnd(last_day) }
    }

    #[test]
    fn a_week_begins_when_the_publishers_does() {
        let allows = |last_day, measure, period: &str| {
            horizon(last_day).allows(measure, period.parse().unwrap())
        };
        assert!(allows(Weekday::Fri, Measure::Deaths, "2017-W36"));
        assert!(!allows(Weekday::Sun, Measure::Deaths, "2017-W36"));
        assert!(!allows(Weekday::Sun, Measure::Deaths, "2017-09-03"));
        assert!(allows(Weekday::Sun, Measure::Population, "2018-07-01"));
        assert!(!allows(Weekday::Sun, Measure::Population, "2019-01-01"));
    }

    #[test]
    fn a_typo_never_comes_due_and_placeholders_are_not_worth_a_word() {
        let leave_out = |period: &str, value| {
            let mut observations =
                Vec::from([("2017-W34", 5.0), (period, value)].map(|(period, value)| {
                    Observation::new(
                        Measure::Deaths,
                        Stratum::total(Area::all()),
                        period.parse().unwrap(),
                        value,
                    )
                }));
            let left_out = horizon(Weekday::Sun).leave_out(&mut observations);
            assert_eq!(observations.len(), 1);
            left_out.map(|it| it.continues_on)
        };
        assert_eq!(leave_out("2071-W35", 5.0), Some(None));
        assert_eq!(leave_out("2017-W36", 5.0), Some("2017-09-04".parse().ok()));
        assert_eq!(leave_out("2017-W36", 0.0), None);
    }
}
