//! Dates and weeks as people write them. Day or month first is decided for a whole column.

use anyhow::Result;
use chrono::{Datelike, NaiveDate, TimeDelta};

use super::doubt::Doubt;
use super::labels::fold;
use super::setting::setting;
use super::sheet::Cell;
use crate::domain::Week;

/// How `03/04/2020` is read. Dates that open with a full year or name their month need none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    /// For two-digit years that come first. It is never inferred.
    YearMonthDay,
}

impl DateOrder {
    /// The order that the cells show, else the publisher's `usual` one. It is an error if they
    /// show both, or if it matters and nothing tells. Cells that are no dates are passed over.
    pub fn infer<'a>(
        cells: impl IntoIterator<Item = Cell<'a>>,
        usual: Option<Self>,
    ) -> Result<Self> {
        let mut shown: Option<(Self, Cell)> = None;
        let mut unclear = None;
        let mut seen = std::collections::HashSet::new();
        for cell in cells.into_iter().filter(|cell| seen.insert(cell.text())) {
            let order = match (cell.as_date(Self::DayFirst), cell.as_date(Self::MonthFirst)) {
                (Some(_), None) => Self::DayFirst,
                (None, Some(_)) => Self::MonthFirst,
                (one, other) => {
                    unclear = unclear.or((one != other).then_some(cell));
                    continue;
                }
            };
            let (first, witness) = *shown.get_or_insert((order, cell));
            if first != order {
                let mixed =
                    format_args!("{cell} and {witness} put day and month in different orders");
                return Err(cell.error(mixed));
            }
        }
        match (shown.map(|it| it.0).or(usual), unclear) {
            (Some(order), _) => Ok(order),
            (None, None) => Ok(Self::DayFirst),
            (None, Some(cell)) => Err(Doubt::new(cell.error(format_args!(
                "the date {cell} is ambiguous, as no day in its column is above 12"
            )))
            .propose("the day comes first", setting("date_order", "dmy"))
            .propose("the month comes first", setting("date_order", "mdy"))
            .into()),
        }
    }

    /// Reads `2020-04-12`, `20200412`, `12/4/20`, `12.04.2020`, `12-Apr-20`, `April 12th, 2020`,
    /// `dim. 12 avril 2020` and spreadsheet serials. A time of day is dropped.
    pub fn parse(self, text: &str) -> Option<NaiveDate> {
        if text.len() > 60 {
            return None;
        }
        let date = serial(text).or_else(|| self.spelt(without_time(text)))?;
        Week::YEARS.contains(&date.year()).then_some(date)
    }

    fn spelt(self, text: &str) -> Option<NaiveDate> {
        let is_numeric = |it: u8| it.is_ascii_digit() || b"-/. ".contains(&it);
        let mut month = None;
        if !text.bytes().all(is_numeric) {
            let folded = fold(text);
            let words: Vec<&str> = folded.split(|it: char| !it.is_alphabetic()).collect();
            // The last such word is the month, because "mar" may also be Tuesday.
            month = Some(words.iter().rev().find_map(|word| month_number(word))?);
            let is_filler =
                |it: &&&str| ["", "st", "nd", "rd", "th", "er", "de", "of"].contains(it);
            if words.iter().filter(|word| !is_filler(word)).count() > 2 {
                return None;
            }
        }
        let numbers: Vec<&str> = digit_runs(text).collect();
        let (year, month, day) = match (month, numbers.as_slice(), self) {
            (Some(month), [year, day], _) if year.len() == 4 => (*year, month, *day),
            (Some(month), [day, year], _) => (*year, month, *day),
            (None, [all], _) if all.len() == 8 => (&all[..4], all[4..6].parse().ok()?, &all[6..]),
            (None, [year, month, day], _) if year.len() == 4 => (*year, month.parse().ok()?, *day),
            (None, [year, month, day], Self::YearMonthDay)
            | (None, [day, month, year], Self::DayFirst)
            | (None, [month, day, year], Self::MonthFirst) => (*year, month.parse().ok()?, *day),
            _ => return None,
        };
        NaiveDate::from_ymd_opt(full_year(year)?, month, day.parse().ok()?)
    }
}

/// Two-digit years run from 1969 to 2068, as in POSIX.
pub(super) fn full_year(digits: &str) -> Option<i32> {
    match (digits.len(), digits.parse().ok()?) {
        (4, year) => Some(year),
        (2, year @ 69..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        _ => None,
    }
}

pub(super) fn digit_runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_ascii_digit()).filter(|run| !run.is_empty())
}

fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    before.trim_end_matches(|it: char| it.is_ascii_digit()).trim_end_matches([' ', 'T', ','])
}

/// Days since a spreadsheet's day zero. A number that could be a year or a week is not taken.
fn serial(text: &str) -> Option<NaiveDate> {
    let (days, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let days: i32 = days.parse().ok()?;
    // "2020.15" and "43.933" are something else.
    let is_serial = (Week::YEARS.end() + 1..120_000).contains(&days)
        && fraction.bytes().all(|byte| byte.is_ascii_digit());
    let day_zero = NaiveDate::from_ymd_opt(1899, 12, 30)?;
    is_serial.then(|| day_zero + TimeDelta::days(days.into()))
}

/// From a month's name, or its first three letters or more, in English, French, German, Dutch,
/// Spanish, Italian, Portuguese or a Scandinavian language.
pub fn month_number(name: &str) -> Option<u32> {
    const MONTHS: [&str; 12] = [
        "january janvier januari janner enero gennaio janeiro",
        "february fevrier februari febrero febbraio fevereiro",
        "march mars marz mrz maart mrt marzo marco marts",
        "april avril abril aprile",
        "may mai mei mayo maggio maio maj",
        "june juin juni junio giugno junho",
        "july juillet juli julio luglio julho",
        "august aout augustus agosto augusti",
        "september septembre septiembre setiembre settembre setembro",
        "october octobre oktober octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december decembre dezember diciembre dicembre dezembro desember",
    ];
    let name = fold(name);
    let name = name.trim_end_matches('.');
    let fits = |names: &str| name.len() >= 3 && names.split(' ').any(|it| it.starts_with(name));
    let mut fitting = (1..).zip(MONTHS).filter(|(_, names)| fits(names));
    fitting.next().filter(|_| fitting.next().is_none()).map(|(number, _)| number)
}

/// The two numbers of `2020-W15`, `2020U15`, `2020-15`, `202015`, `week 15 2020` and the like.
/// They need not make a week: 99 stands for an unknown one. The caller must know that the text
/// is a week, since `2020-04` is also a month.
pub fn year_and_week(text: &str) -> Option<(i32, u32)> {
    const WORDS: [&str; 20] = [
        "",
        "w",
        "wk",
        "week",
        "u",
        "uke",
        "uge",
        "v",
        "vecka",
        "kw",
        "cw",
        "s",
        "semaine",
        "semana",
        "sem",
        "settimana",
        "woche",
        "kalw",
        "kalenderwoche",
        "vko",
    ];
    let is_known = |word: &str| WORDS.iter().any(|it| it.eq_ignore_ascii_case(word));
    if !text.split(|it: char| !it.is_alphabetic()).all(is_known) {
        return None;
    }
    let (year, week) = match digit_runs(text).take(4).collect::<Vec<_>>()[..] {
        [both] | [both, "0"] if both.len() == 6 => both.split_at(4),
        [year, week] | [week, year] if year.len() == 4 && week.len() <= 2 => (year, week),
        _ => return None,
    };
    Some((year.parse().ok().filter(|it| Week::YEARS.contains(it))?, week.parse().ok()?))
}

impl Cell<'_> {
    /// `None` for anything that is not a date.
    pub fn as_date(self, order: DateOrder) -> Option<NaiveDate> {
        order.parse(self.text())
    }

    pub fn date(self, order: DateOrder) -> Result<NaiveDate> {
        self.as_date(order).ok_or_else(|| self.expected("a date"))
    }
}
