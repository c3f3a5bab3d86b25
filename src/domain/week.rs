//! ISO 8601 weeks, and spans of them.

use std::any::Any;
use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday};
use serde::{Deserialize, Serialize};

use super::{CalendarPeriod, Grain, ParseError, Span};

/// An ISO week, held as a count of weeks so that arithmetic never meets week 53.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Week(i32);

impl Week {
    /// The years that outside input may name. Anything else is a misread, not a date.
    pub const YEARS: std::ops::RangeInclusive<i32> = 1800..=2200;
    /// The mean length of a year, in weeks.
    pub const PER_YEAR: f64 = 365.25 / 7.0;

    /// `None` if that year has no such week.
    pub fn new(year: i32, number: u32) -> Option<Self> {
        let monday = NaiveDate::from_isoywd_opt(year, number, Weekday::Mon)?;
        Self::YEARS.contains(&year).then(|| Self::containing(monday))
    }

    pub fn containing(date: NaiveDate) -> Self {
        // Day 1 of the common era is a Monday.
        Self((date.num_days_from_ce() - 1).div_euclid(7))
    }

    /// The week that shares six days with an MMWR week. Those run from Sunday to Saturday, and a
    /// year's first holds 4 January.
    pub fn from_mmwr(year: i32, number: u32) -> Option<Self> {
        let first =
            |year| Some(WeekEnd(Weekday::Sat).week_of(NaiveDate::from_ymd_opt(year, 1, 4)?));
        if !Self::YEARS.contains(&year) || !(1..=53).contains(&number) {
            return None;
        }
        let week = first(year)? + (number as i32 - 1);
        (week < first(year + 1)?).then_some(week)
    }

    /// The period itself if it is a week, for the few rules in generic code that hold only for weeks.
    pub fn if_week<P: CalendarPeriod>(period: P) -> Option<Self> {
        (&period as &dyn Any).downcast_ref().copied()
    }

    pub fn from_index(index: i32) -> Self {
        Self(index)
    }

    /// Consecutive weeks have consecutive indexes.
    pub fn index(self) -> i32 {
        self.0
    }

    /// The ISO year, which is not the calendar year around New Year.
    pub fn year(self) -> i32 {
        self.monday().iso_week().year()
    }

    /// From 1 to 53.
    pub fn number(self) -> u32 {
        self.monday().iso_week().week()
    }

    pub fn monday(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.0 * 7 + 1).unwrap_or_default()
    }

    pub fn sunday(self) -> NaiveDate {
        self.monday() + TimeDelta::days(6)
    }

    pub fn whole_year(self) -> WeekSpan {
        Span::year_of(self)
    }

    pub fn half_year(self) -> WeekSpan {
        Span::half_year_of(self)
    }

    pub fn whole_season(self, southern: bool) -> WeekSpan {
        Span::season_of(self, southern)
    }
}

impl CalendarPeriod for Week {
    const GRAIN: Grain = Grain::Week;
    const NAME: &'static str = "week";
    const EXAMPLE: &'static str = "an ISO week such as 2020-W15";
    const PER_YEAR: f64 = Self::PER_YEAR;

    fn to_index(self) -> i32 {
        self.0
    }

    fn at_index(index: i32) -> Self {
        Self(index)
    }

    fn containing(day: NaiveDate) -> Self {
        Self::containing(day)
    }

    fn in_year(year: i32, place: u32) -> Option<Self> {
        Self::new(year, place)
    }

    fn own_year(self) -> i32 {
        self.year()
    }

    fn place_in_year(self) -> u32 {
        self.number()
    }

    fn first_day(self) -> NaiveDate {
        self.monday()
    }

    fn relative_length(self) -> f64 {
        1.0
    }
}

impl Add<i32> for Week {
    type Output = Self;
    fn add(self, weeks: i32) -> Self {
        Self(self.0 + weeks)
    }
}

impl Sub<i32> for Week {
    type Output = Self;
    fn sub(self, weeks: i32) -> Self {
        Self(self.0 - weeks)
    }
}

impl Sub for Week {
    type Output = i32;
    fn sub(self, earlier: Self) -> i32 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Week {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iso = self.monday().iso_week();
        write!(f, "{}-W{:02}", iso.year(), iso.week())
    }
}

impl fmt::Debug for Week {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Week {
    type Err = ParseError;

    /// Reads `2020-W15`, `2020W15` and Norway's `2020U15`, in either case.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (year, rest) = text.trim().split_at_checked(4)?;
            let rest = rest.strip_prefix(['-', ' ']).unwrap_or(rest);
            let number = rest.strip_prefix(['W', 'w', 'U', 'u'])?;
            if !number.bytes().all(|byte| byte.is_ascii_digit()) {
                return None;
            }
            Self::new(year.parse().ok()?, number.parse().ok()?)
        };
        parse().ok_or_else(|| ParseError::new(text, Self::EXAMPLE))
    }
}

/// A run of consecutive weeks.
pub type WeekSpan = Span<Week>;

impl WeekSpan {
    pub fn weeks(self) -> impl DoubleEndedIterator<Item = Week> + ExactSizeIterator + Clone {
        self.periods()
    }
}

/// Periods that baselines do not train on. They stay visible in results.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub struct Exclusions<P: CalendarPeriod = Week>(pub Vec<Span<P>>);

impl<P: CalendarPeriod> Exclusions<P> {
    pub fn contains(&self, period: P) -> bool {
        self.0.iter().any(|span| span.contains(period))
    }

    /// The periods of another kind that share a day with these.
    pub fn covering<Q: CalendarPeriod>(&self) -> Exclusions<Q> {
        Exclusions(self.0.iter().map(|span| span.covering()).collect())
    }
}

impl Default for Exclusions {
    /// The COVID-19 pandemic, 2020-W10 to 2022-W52.
    fn default() -> Self {
        let pandemic = Week::new(2020, 10).zip(Week::new(2022, 52));
        Self(pandemic.map(|(first, last)| WeekSpan { first, last }).into_iter().collect())
    }
}

/// The weekday on which a publisher's weeks end. Such a week is filed under the ISO week with
/// which it shares most days, so that no week is shifted or doubled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WeekEnd(pub Weekday);

impl WeekEnd {
    /// The inverse of [`Self::days_after_sunday`].
    pub fn from_days_after_sunday(days: i32) -> Self {
        Self((0..days.rem_euclid(7)).fold(Weekday::Sun, |day, _| day.succ()))
    }

    /// From the ISO week's Sunday to the publisher's last day: -3 (Thursday) to 3 (Wednesday).
    pub fn days_after_sunday(self) -> i32 {
        (self.0.num_days_from_sunday() as i32 + 3) % 7 - 3
    }

    pub fn last_day(self, week: Week) -> NaiveDate {
        week.sunday() + TimeDelta::days(self.days_after_sunday().into())
    }

    /// The seven days of the publisher's week, in order.
    pub fn days(self, week: Week) -> impl Iterator<Item = NaiveDate> {
        (self.last_day(week) - TimeDelta::days(6)).iter_days().take(7)
    }

    /// The ISO week under which the publisher's week around `date` is filed.
    pub fn week_of(self, date: NaiveDate) -> Week {
        Week::containing(date - TimeDelta::days(self.days_after_sunday().into()))
    }
}

impl Default for WeekEnd {
    fn default() -> Self {
        Self(Weekday::Sun)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn week(text: &str) -> Week {
        text.parse().unwrap()
    }

    #[test]
    fn every_day_from_1900_to_2100_round_trips_through_its_week() {
        let first = NaiveDate::from_ymd_opt(1900, 1, 1).unwrap();
        for day in first.iter_days().take_while(|day| day.year() <= 2100) {
            let found = Week::containing(day);
            assert!(found.monday() <= day && day <= found.sunday());
            assert_eq!(week(&found.to_string()), found);
            assert_eq!(Week::new(found.year(), found.number()), Some(found));
            assert!(found.whole_year().contains(found));
            assert!(found.whole_season(false).contains(found));
        }
    }

    #[test]
    fn week_53_exists_only_in_long_years() {
        assert_eq!(week("2026-W53") + 1, week("2027-W01"));
        assert_eq!(week("2026-W10").whole_year().len(), 53);
        for text in ["2025-W53", "2020-W99", "2020-W00", "2020-15", "2020-W+5", "é"] {
            assert!(text.parse::<Week>().is_err(), "{text}");
        }
    }

    #[test]
    fn seasons_hold_one_winter() {
        assert_eq!(week("2021-W03").whole_season(false).to_string(), "2020-W27..2021-W26");
        assert_eq!(week("2021-W27").whole_season(false).to_string(), "2021-W27..2022-W26");
        assert_eq!(week("2021-W30").whole_season(true).to_string(), "2021-W01..2021-W52");
    }

    #[test]
    fn other_calendars_map_to_the_week_that_shares_most_days() {
        let day = |text: &str| text.parse::<NaiveDate>().unwrap();
        assert_eq!(WeekEnd(Weekday::Fri).last_day(week("2020-W16")), day("2020-04-17"));
        assert_eq!(WeekEnd(Weekday::Fri).week_of(day("2020-04-11")), week("2020-W16"));
        assert_eq!(WeekEnd(Weekday::Tue).week_of(day("2020-04-21")), week("2020-W16"));
    }
}
