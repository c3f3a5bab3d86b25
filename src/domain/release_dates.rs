//! How old the counts in a release are, which its day of arrival does not tell. Pure.
//!
//! A file that its publisher stopped updating in March, and that is first fetched in August, still
//! has the half-reported weeks of March. Only completeness is judged by these dates. The order of
//! releases, and what is news, go by arrival, so an old date cannot hide a surge.

use chrono::{NaiveDate, TimeDelta};

/// What is known about the day on which a release was made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ReleaseDates {
    /// The date that the file, its server or the operator gave it.
    pub stated: Option<NaiveDate>,
    /// The last day of its newest week or day of deaths.
    pub deaths_end: Option<NaiveDate>,
    /// The last day on which its address was seen to have an earlier file.
    pub not_before: Option<NaiveDate>,
}

impl ReleaseDates {
    /// Takes the first of the `claimed` dates that is possible: a file is not older than its deaths,
    /// nor newer than its arrival.
    pub fn new(
        claimed: [Option<NaiveDate>; 2],
        deaths_end: Option<NaiveDate>,
        not_before: Option<NaiveDate>,
        arrived: NaiveDate,
    ) -> Self {
        let is_possible = |day: &NaiveDate| Some(*day) >= deaths_end && *day <= arrived;
        Self { stated: claimed.into_iter().flatten().find(is_possible), deaths_end, not_before }
    }

    /// The day up to which the release holds reports, for correcting its counts. `None` if there
    /// is nothing to go by but its arrival.
    ///
    /// Too early a day would inflate the counts and could raise a false alarm. So a stated date counts
    /// only if it has moved on since the `previous` release, and the usual delay is assumed only
    /// as far as polls have not shown the file to be newer.
    pub fn reported_by(
        self,
        previous: Option<Self>,
        arrived: NaiveDate,
        usual_delay: TimeDelta,
    ) -> Option<NaiveDate> {
        let stated_before = previous.and_then(|it| it.stated);
        if let Some(stated) = self.stated.filter(|day| Some(*day) > stated_before) {
            return Some(stated);
        }
        if previous.is_some() && self.not_before.is_none() {
            return None;
        }
        let usual = self.deaths_end? + usual_delay;
        Some(usual.max(self.not_before.unwrap_or(usual)).min(arrived))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn march(day: u32) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(2025, 3, day)
    }

    #[test]
    fn a_date_before_the_deaths_or_after_the_arrival_is_not_believed() {
        let stated =
            |claimed| ReleaseDates::new(claimed, march(8), None, march(20).unwrap()).stated;
        assert_eq!(stated([march(13), march(14)]), march(13));
        assert_eq!(stated([march(6), march(14)]), march(14));
        assert_eq!(stated([None, march(21)]), None);
    }

    #[test]
    fn counts_are_as_old_as_is_stated_or_usual_unless_the_file_was_seen_to_change_later() {
        let dates = |stated, not_before| ReleaseDates { stated, deaths_end: march(1), not_before };
        let day = |own: ReleaseDates, previous| {
            own.reported_by(previous, march(30).unwrap(), TimeDelta::days(5))
        };
        assert_eq!(day(dates(march(9), None), None), march(9));
        assert_eq!(day(dates(None, None), None), march(6));
        let previous = Some(dates(march(9), None));
        assert_eq!(day(dates(march(16), march(29)), previous), march(16));
        assert_eq!(day(dates(march(9), march(29)), previous), march(29));
        assert_eq!(day(dates(None, march(2)), previous), march(6));
        assert_eq!(day(dates(None, None), previous), None);
    }
}
