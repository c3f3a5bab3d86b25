//! What follows from a pipeline's rhythm: when a week is due, and how long it is incomplete.

use chrono::{Datelike, Months, NaiveDate, TimeDelta};

use super::Pipeline;
use crate::domain::{CalendarPeriod, Month, Rhythm, Week, WeekEnd, WeekSpan};

const DAYS_A_MONTH: f64 = 365.25 / 12.0;
const LONGEST_MONTH_DAYS: u16 = 31;
/// From releases this far apart, a publisher is taken to follow the calendar's months.
const MONTHLY_DAYS: u16 = 28;
/// A monthly or quarterly publisher's delay says little of how fast deaths are reported to it.
const LONGEST_DELAY_OF_A_BATCH: u16 = 14;

impl Pipeline {
    /// The usual age, in days, of the oldest week that a release brings.
    pub fn longest_wait(&self) -> i64 {
        i64::from(self.delay_days) + i64::from(self.release_every_days)
    }

    /// How its whole weeks come, even if its days come more often.
    pub fn weekly_rhythm(&self) -> Rhythm {
        Rhythm::Regular { delay_days: self.delay_days, every_days: self.release_every_days.max(7) }
    }

    /// Months cannot come more often than once a month.
    pub fn monthly_rhythm(&self) -> Rhythm {
        let every_days = self.release_every_days.max(LONGEST_MONTH_DAYS);
        Rhythm::Regular { delay_days: self.delay_days, every_days }
    }

    /// The usual age, in days, of the newest month just before the next comes.
    pub fn longest_wait_for_month(&self) -> i64 {
        i64::from(self.delay_days) + i64::from(self.release_every_days.max(LONGEST_MONTH_DAYS))
    }

    /// The day on which a week usually comes out: the delay after the last week of its batch.
    pub fn due(&self, week: Week, week_end: WeekEnd) -> NaiveDate {
        let close = if self.release_every_days < MONTHLY_DAYS {
            let weeks = (i32::from(self.release_every_days) / 7).max(1);
            week_end.last_day(week + (-week.index()).rem_euclid(weeks))
        } else {
            let months = (f64::from(self.release_every_days) / DAYS_A_MONTH).round() as u32;
            let ending = week_end.last_day(week);
            let first_of_month = ending - TimeDelta::days(ending.day0().into());
            let next_batch = first_of_month + Months::new(months - ending.month0() % months);
            week_end.last_day(week_end.week_of(next_batch) - 1)
        };
        close + TimeDelta::days(self.delay_days.into())
    }

    /// The same for a day. Unless releases come within the week, it comes with its week.
    pub fn day_due(&self, day: NaiveDate, week_end: WeekEnd) -> NaiveDate {
        match self.release_every_days {
            ..7 => day + TimeDelta::days(self.delay_days.into()),
            _ => self.due(week_end.week_of(day), week_end),
        }
    }

    /// When figures up to `newest` came out, if they were first `seen` on some day: a first run
    /// finds a file that may be days old, and its counts are as short as they were then.
    pub fn likely_release(&self, newest: Week, week_end: WeekEnd, seen: NaiveDate) -> NaiveDate {
        let weeks = WeekSpan { first: newest, last: week_end.week_of(seen) }.weeks();
        let usual = weeks.rev().map(|week| self.due(week, week_end)).find(|day| *day <= seen);
        usual.filter(|_| self.release_every_days >= 7).unwrap_or(seen)
    }

    /// The first of a series' newest `provisional_weeks` that was still young when it was released.
    /// That was on the date that the release `stated`. Failing that, it was no later than the usual
    /// delay after the newest week, however much later the file `arrived`.
    pub fn provisional_from(
        &self,
        newest: Week,
        week_end: WeekEnd,
        arrived: NaiveDate,
        stated: Option<NaiveDate>,
    ) -> Option<Week> {
        let usual = week_end.last_day(newest) + TimeDelta::days(self.delay_days.into());
        let released = stated.unwrap_or(usual.min(arrived));
        let delay = match self.release_every_days {
            MONTHLY_DAYS.. => self.delay_days.min(LONGEST_DELAY_OF_A_BATCH),
            _ => self.delay_days,
        };
        let settled_at = i64::from(delay) + 7 * i64::from(self.provisional_weeks);
        let mut weeks = (0..i32::from(self.provisional_weeks)).rev().map(|back| newest - back);
        weeks.find(|week| (released - week_end.last_day(*week)).num_days() < settled_at)
    }

    /// The same for months: the first that holds one of those weeks, or else the newest if it had
    /// not ended when it was released.
    pub fn provisional_month(
        &self,
        newest: Month,
        arrived: NaiveDate,
        stated: Option<NaiveDate>,
    ) -> Option<Month> {
        let week_end = WeekEnd(newest.last_day().weekday());
        let last_week = week_end.week_of(newest.last_day());
        let young = self.provisional_from(last_week, week_end, arrived, stated);
        let is_unfinished = stated.unwrap_or(arrived) <= newest.last_day();
        young
            .map(|week| Month::containing(week_end.last_day(week)))
            .or(is_unfinished.then_some(newest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pipeline(delay_days: u16, release_every_days: u16) -> Pipeline {
        let defaults = Pipeline::with_defaults("office").unwrap();
        Pipeline { delay_days, release_every_days, provisional_weeks: 3, ..defaults }
    }

    #[test]
    fn the_weeks_of_a_batch_are_due_together() {
        let due = |every, week: &str| {
            pipeline(10, every).due(week.parse().unwrap(), WeekEnd::default()).to_string()
        };
        assert_eq!(due(7, "2026-W14"), "2026-04-15");
        assert_eq!([due(31, "2026-W14"), due(31, "2026-W17")], ["2026-05-06"; 2]);
        assert_eq!([due(92, "2026-W14"), due(92, "2026-W26")], ["2026-07-08"; 2]);
        assert_eq!(due(92, "2026-W52"), "2027-01-06");
        assert_eq!(due(92, "2026-W53"), "2027-04-07");
    }

    #[test]
    fn a_week_is_provisional_by_its_age_when_it_was_released() {
        let newest: Week = "2026-W27".parse().unwrap();
        let provisional = |pipeline: Pipeline, age| {
            let released = newest.sunday() + TimeDelta::days(age);
            let first =
                pipeline.provisional_from(newest, WeekEnd::default(), released, Some(released));
            first.map_or(0, |first| newest - first + 1)
        };
        assert_eq!([2, 40, 50, 61].map(|age| provisional(pipeline(40, 7), age)), [3, 3, 2, 0]);
        assert_eq!([15, 22, 43].map(|age| provisional(pipeline(45, 92), age)), [3, 2, 0]);
    }

    #[test]
    fn the_newest_weeks_of_an_undated_file_do_not_settle_by_waiting() {
        let newest: Week = "2026-W27".parse().unwrap();
        let arrived = newest.sunday() + TimeDelta::days(500);
        let first = pipeline(5, 7).provisional_from(newest, WeekEnd::default(), arrived, None);
        assert_eq!(first, Some(newest - 2));
    }
}
