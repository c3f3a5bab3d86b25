//! What is asked of `graunt excess`.

use std::str::FromStr;

use chrono::Datelike;

use crate::config::ConfigError;
use crate::domain::{Area, CalendarPeriod, DaySpan, ParseError, Period, Week, WeekSpan};
use crate::models::PRE_PANDEMIC;
use crate::models::totals::{self, Years};
use crate::report::tolls::Division;
use crate::series::Accounts;

/// One end of a span.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    /// Each publisher's own week of that name.
    Week(Week),
    /// A day, a month or a year of the calendar.
    Days(DaySpan),
}

impl FromStr for Bound {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let bound = match (text.parse::<i32>(), text.parse::<Period>()) {
            (Ok(year), _) => {
                Week::YEARS.contains(&year).then(|| Self::Days(Years::one(year).dates()))
            }
            (_, Ok(Period::Week(week))) => Some(Self::Week(week)),
            (_, Ok(it)) => Some(Self::Days(DaySpan { first: it.first_day(), last: it.last_day() })),
            _ => None,
        };
        bound.filter(|it| Week::YEARS.contains(&it.dates(None).last.year())).ok_or_else(|| {
            ParseError::new(
                text,
                "a date, week, month or year: 2026-06-22, 2026-W26, 2026-06 or 2026",
            )
        })
    }
}

impl Bound {
    /// With no `accounts`, a week is the calendar's.
    fn dates(self, accounts: Option<&Accounts>) -> DaySpan {
        match self {
            Self::Week(week) => {
                let week = WeekSpan::ending(week, 1);
                accounts.map_or(week.covering(), |it| it.dates_of(week))
            }
            Self::Days(days) => days,
        }
    }
}

/// How a total is divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum By {
    Age,
    Sex,
    Region,
    Year,
}

impl By {
    /// `None` if it divides the time, and not the people.
    pub(super) fn division(self) -> Option<Division> {
        match self {
            Self::Age => Some(Division::Age),
            Self::Sex => Some(Division::Sex),
            Self::Region => Some(Division::Region),
            Self::Year => None,
        }
    }
}

/// The baseline of a total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Against {
    /// What recent years lead one to expect
    Usual,
    /// A year with no epidemic and no heat
    Quiet,
    /// The trend of 2015 to 2019, carried forward
    PrePandemic,
}

impl Against {
    pub(super) fn model(self) -> Option<&'static str> {
        match self {
            Self::Usual => None,
            Self::Quiet => Some("quiet"),
            Self::PrePandemic => Some(PRE_PANDEMIC),
        }
    }
}

/// The areas of a question are added up, so a name must not bring in a namesake.
pub fn only_meaning(name: &Area) -> Result<Area, ConfigError> {
    let areas = name.meanings();
    let codes = |areas: &[Area]| {
        areas.iter().filter(|it| *it != name).map(Area::code).collect::<Vec<_>>().join("\" or \"")
    };
    match &areas[..] {
        [only] => Ok(only.clone()),
        _ if areas.contains(name) => {
            tracing::warn!("your own area of the name {name} is stored as \"{}\"", codes(&areas));
            Ok(name.clone())
        }
        _ => {
            Err(ConfigError(format!("several areas are named {name}: give \"{}\"", codes(&areas))))
        }
    }
}

/// How many more died in these areas, in this span?
#[derive(Debug, Clone)]
pub struct Question {
    pub(super) areas: Vec<Area>,
    from: Bound,
    to: Bound,
    pub(super) by: Option<By>,
    pub(super) against: Against,
}

impl Question {
    /// An area that is named twice counts once.
    pub fn new(
        named: &[Area],
        (from, to): (Bound, Bound),
        by: Option<By>,
        against: Against,
    ) -> Result<Self, String> {
        Self::check_areas(named)?;
        let is_first = |(place, area): &(usize, &Area)| !named[..*place].contains(area);
        let areas =
            named.iter().enumerate().filter(is_first).map(|(_, area)| area.clone()).collect();
        let question = Self { areas, from, to, by, against };
        let DaySpan { first, last } = question.dates(None);
        if last < first {
            return Err(format!("the span ends on {last}, before it begins on {first}"));
        }
        Ok(question)
    }

    /// The areas are added up, so they must count the same deaths.
    pub fn check_areas(named: &[Area]) -> Result<(), String> {
        if let Some(two) = named.windows(2).find(|two| two[0].outcome() != two[1].outcome()) {
            return Err(format!(
                "\"{}\" and \"{}\" count deaths from different causes, which are not added up: ask \
                 for each by itself",
                two[0], two[1]
            ));
        }
        Ok(())
    }

    pub(super) fn dates(&self, accounts: Option<&Accounts>) -> DaySpan {
        let first = self.from.dates(accounts).first;
        DaySpan {
            first,
            last: self.to.dates(accounts).last.max(if accounts.is_some() {
                first
            } else {
                chrono::NaiveDate::MIN
            }),
        }
    }

    /// The span, year by year. If both its ends are weeks, the years are those of whole weeks.
    pub(super) fn years<'a>(
        &'a self,
        accounts: &'a Accounts,
    ) -> impl Iterator<Item = DaySpan> + 'a {
        let whole = self.dates(Some(accounts));
        let of_year = move |year| match (self.from, self.to) {
            (Bound::Week(_), Bound::Week(_)) => {
                Some(accounts.dates_of(Week::in_year(year, 1)?.whole_year()))
            }
            _ => Some(Years::one(year).dates()),
        };
        let years = (whole.first.year() - 1..=whole.last.year() + 1).filter_map(of_year);
        let within = move |year: DaySpan| DaySpan {
            first: year.first.max(whole.first),
            last: year.last.min(whole.last),
        };
        years.map(within).filter(|days| days.first <= days.last)
    }

    /// An area, and another that holds it. Their total would count some deaths twice.
    pub(super) fn overlap(&self) -> Option<(&Area, &Area)> {
        let europe = totals::europe().ok()?.stratum.area;
        let holds = |whole: &Area, part: &Area| {
            whole != part
                && (whole.holds(part) || (*whole == europe && totals::is_european(&part.country())))
        };
        let mut pairs =
            self.areas.iter().flat_map(|part| self.areas.iter().map(move |whole| (part, whole)));
        pairs.find(|(part, whole)| holds(whole, part))
    }
}
