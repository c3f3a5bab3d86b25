//! Calendar months.

use std::fmt;
use std::str::FromStr;

use chrono::{Datelike, NaiveDate};

use super::{CalendarPeriod, Grain, ParseError, Week};

/// A calendar month, counted from January of the year 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(i32);

impl CalendarPeriod for Month {
    const GRAIN: Grain = Grain::Month;
    const NAME: &'static str = "month";
    const EXAMPLE: &'static str = "a month such as 2019-03";
    const PER_YEAR: f64 = 12.0;

    fn to_index(self) -> i32 {
        self.0
    }

    fn at_index(index: i32) -> Self {
        Self(index)
    }

    fn containing(day: NaiveDate) -> Self {
        Self(12 * day.year() + day.month0() as i32)
    }

    fn in_year(year: i32, place: u32) -> Option<Self> {
        let first_day = NaiveDate::from_ymd_opt(year, place, 1)?;
        Week::YEARS.contains(&year).then(|| Self::containing(first_day))
    }

    fn own_year(self) -> i32 {
        self.0.div_euclid(12)
    }

    fn place_in_year(self) -> u32 {
        self.0.rem_euclid(12) as u32 + 1
    }

    fn first_day(self) -> NaiveDate {
        NaiveDate::from_ymd_opt(self.own_year(), self.place_in_year(), 1).unwrap_or_default()
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.own_year(), self.place_in_year())
    }
}

impl fmt::Debug for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Month {
    type Err = ParseError;

    /// Reads `2019-03`.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (year, number) = text.trim().split_once('-')?;
            let is_plain = number.len() == 2 && number.bytes().all(|byte| byte.is_ascii_digit());
            Self::in_year(year.parse().ok()?, number.parse().ok().filter(|_| is_plain)?)
        };
        parse().ok_or_else(|| ParseError::new(text, Self::EXAMPLE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Exclusions, Period, Span};

    fn span(text: &str) -> Span<Month> {
        text.parse().unwrap()
    }

    #[test]
    fn every_day_from_1900_to_2100_round_trips_through_its_month() {
        let first = NaiveDate::from_ymd_opt(1900, 1, 1).unwrap();
        for day in first.iter_days().take_while(|day| day.year() <= 2100) {
            let month = Month::containing(day);
            assert!(month.first_day() <= day && day <= month.last_day());
            assert_eq!(month.to_string().parse(), Ok(Period::Month(month)));
            assert_eq!(Month::in_year(day.year(), day.month()), Some(month));
        }
    }

    #[test]
    fn other_text_is_no_month() {
        for text in ["2019-13", "2019-00", "2019-3", "2019-+3", "0-01", "2019-W03", "2019-03-01"] {
            assert!(text.parse::<Month>().is_err(), "{text}");
        }
    }

    #[test]
    fn months_have_years_seasons_and_a_pandemic() {
        let month = span("2021-03").first;
        assert_eq!(Span::year_of(month), span("2021-01..2021-12"));
        assert_eq!(Span::half_year_of(month), span("2021-01..2021-06"));
        assert_eq!(Span::season_of(month, false), span("2020-07..2021-06"));
        assert_eq!(span("2024-02").days().len(), 29);
        let pandemic = Exclusions::default().covering::<Month>();
        assert_eq!(serde_json::to_string(&pandemic).unwrap(), r#"["2020-03..2023-01"]"#);
    }
}
