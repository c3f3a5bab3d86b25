//! What every kind of period knows of the calendar.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

use chrono::{Datelike, NaiveDate};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Grain;

/// A kind of period into which the calendar is cut, with no gaps and no overlaps. Spans, series and
/// models are generic over it.
pub trait CalendarPeriod:
    Copy + Ord + Hash + Debug + Display + FromStr + Serialize + DeserializeOwned + Send + Sync + 'static
{
    /// How series of it are marked where the type is not known.
    const GRAIN: Grain;
    /// Its name in lower case, such as `week`.
    const NAME: &'static str;
    /// Tells a user how to write one, in an error: `a date such as 2020-04-12`.
    const EXAMPLE: &'static str;
    /// How many make a year of 365.25 days.
    const PER_YEAR: f64;
    /// How many every year has. A long year may have one more: week 53, or day 366.
    const IN_EVERY_YEAR: u32 = Self::PER_YEAR as u32;
    /// Whether a span is stored as the text `first..last`, or else as an object with those fields.
    const SPAN_IS_TEXT: bool = true;

    /// Consecutive periods have consecutive indexes.
    fn to_index(self) -> i32;

    fn at_index(index: i32) -> Self;

    /// The period in which a day lies.
    fn containing(day: NaiveDate) -> Self;

    /// The period with this place in a year. `None` if that year has no such period.
    fn in_year(year: i32, place: u32) -> Option<Self>;

    /// The year that it belongs to. For a week that is the ISO year.
    fn own_year(self) -> i32;

    /// Its place in its year, from 1.
    fn place_in_year(self) -> u32;

    fn first_day(self) -> NaiveDate;

    fn last_day(self) -> NaiveDate {
        self.plus(1).first_day().plus(-1)
    }

    /// The period so many steps later, or earlier if `steps` is negative.
    fn plus(self, steps: i32) -> Self {
        Self::at_index(self.to_index() + steps)
    }

    /// The number of steps from `earlier` to this period.
    fn since(self, earlier: Self) -> i32 {
        self.to_index() - earlier.to_index()
    }

    /// How many periods last about as long as so many weeks, and at least one. Lengths of time in
    /// models are given in weeks: 104 weeks are 24 months.
    fn as_long_as(weeks: usize) -> usize {
        ((weeks * Self::IN_EVERY_YEAR as usize + 26) / 52).max(1)
    }

    /// How many whole periods have so many days together.
    fn as_many_as(days: usize) -> usize {
        (days as f64 * Self::PER_YEAR / 365.25).round() as usize
    }

    /// [`Self::as_long_as`], as a number of steps.
    fn steps_in(weeks: i32) -> i32 {
        Self::as_long_as(weeks.unsigned_abs() as usize) as i32
    }

    /// Its length over the mean length of its kind: 1 for any week, and 0.92 for a short February.
    fn relative_length(self) -> f64 {
        let days = self.last_day().since(self.first_day()) + 1;
        f64::from(days) / (365.25 / Self::PER_YEAR)
    }
}

impl CalendarPeriod for NaiveDate {
    const GRAIN: Grain = Grain::Day;
    const NAME: &'static str = "day";
    const EXAMPLE: &'static str = "a date such as 2020-04-12";
    const PER_YEAR: f64 = 365.25;
    // Released versions stored the days of an alert as an object.
    const SPAN_IS_TEXT: bool = false;

    fn to_index(self) -> i32 {
        self.num_days_from_ce()
    }

    fn at_index(index: i32) -> Self {
        Self::from_num_days_from_ce_opt(index).unwrap_or_default()
    }

    fn containing(day: NaiveDate) -> Self {
        day
    }

    fn in_year(year: i32, place: u32) -> Option<Self> {
        Self::from_yo_opt(year, place)
    }

    fn own_year(self) -> i32 {
        self.year()
    }

    fn place_in_year(self) -> u32 {
        self.ordinal()
    }

    fn first_day(self) -> NaiveDate {
        self
    }

    fn last_day(self) -> NaiveDate {
        self
    }
}
