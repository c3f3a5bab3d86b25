//! Weeks that are given by number, and the years that they belong to.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use chrono::{Datelike, NaiveDate, Weekday};

use super::columns::{Columns, TableRecord};
use super::contents::{self, is_year, mostly, week_number, without_days};
use super::headings::TableField;
use super::seasons;
use super::when::{Undated, When, stated_days};
use crate::config::{Label, TableLayout};
use crate::domain::{Period, Week, WeekEnd};
use crate::formats::{Cell, Doubt, Remedy, setting, year_and_week};
use crate::sources::support::observations::{UNKNOWN_WEEK, year_in};

const AMERICAN: WeekEnd = WeekEnd(Weekday::Sat);
/// In a column of plain years, `2019/2020` labels only a week at New Year. Weeks from this one on
/// are then of the first year.
const MIDYEAR: u32 = 27;

/// Finds the year of a month, week or day that is written without one.
pub struct YearReader {
    fixed: Option<i32>,
    season_starts: Option<u32>,
    /// For a record that has none.
    remedies: Vec<Remedy>,
}

impl YearReader {
    pub fn new(records: &[TableRecord], columns: &Columns, layout: &TableLayout) -> Result<Self> {
        let declared =
            |label: &Option<Label>, key: &str, possible: std::ops::RangeInclusive<i32>| {
                let number = |Label(text): &Label| {
                    let number = text.parse().ok().filter(|it| possible.contains(it));
                    number.ok_or_else(|| {
                        anyhow!(
                            "`{key}` must be a number from {} to {}",
                            possible.start(),
                            possible.end()
                        )
                    })
                };
                label.as_ref().map(number).transpose()
            };
        let in_heading =
            columns.heading(TableField::Deaths).and_then(|heading| only_year(heading.text()));
        let cells =
            contents::distinct(records.iter().filter_map(|record| record.get(TableField::Year)));
        let is_season = |cell| seasons::years(cell).is_some_and(|(_, is_season)| is_season);
        let has_seasons = cells.iter().any(|cell| is_season(*cell));
        let shown = || {
            let week = |it: &TableRecord| {
                Some((
                    seasons::years(it.get(TableField::Year)?)?.0,
                    week_number(it.get(TableField::Week)?)?,
                ))
            };
            let are_all_seasons = cells.iter().all(|cell| is_season(*cell) || !is_year(*cell));
            if are_all_seasons {
                seasons::first_week(records.iter().filter_map(week))
            } else {
                Some(MIDYEAR)
            }
        };
        let season_starts =
            declared(&layout.season_starts, "season_starts", 2..=52)?.map(|it| it as u32);
        Ok(Self {
            fixed: declared(&layout.fixed_year, "fixed_year", Week::YEARS)?.or(in_heading),
            season_starts: season_starts.or_else(|| has_seasons.then(shown)?),
            remedies: if cells.is_empty() { for_lack_of_year(columns) } else { Vec::new() },
        })
    }

    pub fn of(&self, record: TableRecord, week: Option<u32>) -> Result<i32> {
        let Some(cell) = record.get(TableField::Year) else {
            return record.columns.sheet_year.or(self.fixed).ok_or_else(|| {
                Doubt::new(record.row.error("no year is given"))
                    .propose_all(self.remedies.clone())
                    .into()
            });
        };
        match (seasons::years(cell), week, self.season_starts) {
            (Some((year, false)), ..) => Ok(year),
            (Some((first, true)), Some(week), Some(start)) => Ok(first + i32::from(week < start)),
            (Some(_), Some(_), None) => bail!(
                Doubt::new(cell.error(format_args!(
                    "{cell} is a season, and the table does not show with which week it starts"
                )))
                .propose_all([40, 27].map(|week| {
                    Remedy::new(format_args!("that is week {week}"), setting("season_starts", week))
                }))
            ),
            _ => Err(cell.expected("a year")),
        }
    }
}

pub fn only_year(text: &str) -> Option<i32> {
    let year = year_in(text).filter(|year| Week::YEARS.contains(year))?;
    (text.chars().filter(char::is_ascii_digit).count() == 4).then_some(year)
}

fn for_lack_of_year(columns: &Columns) -> Vec<Remedy> {
    let holds_years = |column: &usize| mostly(&contents::sample(columns.table(), *column), is_year);
    if let Some(column) = columns.others().into_iter().find(holds_years) {
        let name = columns.header.name(column);
        return vec![Remedy::new(format!("{name:?} holds the years"), setting("year", name))];
    }
    let header = columns.table().header();
    let titles = header.sheet().rows().take_while(|row| row.number() < header.number());
    let titles = titles.flat_map(|row| row.filled()).map(|cell| cell.text());
    let year = titles.chain([header.sheet().name()]).find_map(only_year).unwrap_or(2020);
    vec![Remedy::new(format_args!("the whole table is of {year}"), setting("fixed_year", year))]
}

/// Reads weeks that are given by their number.
pub struct Numbering {
    key: TableField,
    years: YearReader,
    pub week_end: WeekEnd,
    /// A week that straddles New Year has a row in each year.
    is_cut: bool,
    /// The remedies for a week that the calendar lacks.
    odd_week: Doubt,
}

impl Numbering {
    pub fn new(
        records: &[TableRecord],
        key: TableField,
        says_weeks: bool,
        years: YearReader,
        layout: &TableLayout,
    ) -> Result<Self> {
        let week_end = layout.week_ends.unwrap_or_default();
        let mut numbering = Self {
            key,
            years,
            week_end,
            is_cut: layout.cut_at_new_year,
            odd_week: Doubt::default(),
        };
        let numbered = |record: &TableRecord<'_>| numbering.numbers(*record).ok().flatten();
        let is_bare =
            |record: &&TableRecord| !record.cell(key).text().contains(char::is_alphabetic);
        let bare =
            records.iter().filter(is_bare).filter_map(numbered).filter(|it| it.1 != UNKNOWN_WEEK);
        let is_declared = says_weeks && TableField::Week.named(layout).is_some();
        if let Some(first) =
            records.first().filter(|_| !is_declared && stop_at(12, bare, says_weeks))
        {
            return Err(weeks_in_doubt(first.cell(key), *first, says_weeks));
        }

        let has_deaths = |it: &&TableRecord| {
            contents::number(it.cell(TableField::Deaths)).is_some_and(|it| it != 0.0)
        };
        let is_odd = |(year, number): &(i32, u32)| {
            *number != UNKNOWN_WEEK && Week::new(*year, *number).is_none()
        };
        let odd = records
            .iter()
            .filter(|it| numbered(it).as_ref().is_some_and(is_odd))
            .filter(has_deaths);
        let odd: Vec<(i32, u32)> = odd.filter_map(numbered).collect();
        let could_be_cut =
            !odd.is_empty() && odd.iter().all(|(year, number)| stub(*year, *number).is_some());
        let is_short =
            |record: &TableRecord| stated_days(*record, key).is_some_and(|days| days < 7);
        let shows_cut = odd.iter().any(|(_, number)| *number == 0) || records.iter().any(is_short);
        numbering.is_cut |= could_be_cut && shows_cut && week_end == WeekEnd::default();

        let american = Remedy::new("these are MMWR weeks", setting("week_ends", "saturday"));
        numbering.odd_week = Doubt::default()
            .propose_all(layout.week_ends.is_none().then_some(american))
            .propose("weeks are cut at New Year", setting("cut_at_new_year", true))
            .or_else(match could_be_cut && week_end != WeekEnd::default() {
                true => "These seem to be ISO weeks cut at New Year: leave out `week_ends`",
                false => {
                    "These weeks are numbered in a way that Graunt does not know, perhaps afresh \
                     from each New Year. Give the first and last date of each"
                }
            });
        Ok(numbering)
    }

    /// A record's year and week number. It is `None` for `2020` among labels such as `2020-W15`,
    /// since that row is the year's total.
    fn numbers(&self, record: TableRecord) -> Result<Option<(i32, u32)>> {
        let (key, _) = without_days(record.cell(self.key));
        let is_week = self.key == TableField::Week || key.text().contains(char::is_alphabetic);
        match (year_and_week(key.text()), week_number(key)) {
            (Some(both), _) if is_week => Ok(Some(both)),
            (None, Some(number)) if is_week => {
                Ok(Some((self.years.of(record, Some(number))?, number)))
            }
            (Some(_), _) => bail!(
                Doubt::new(key.error(format_args!("{key} may be a month or a week")))
                    .propose("it is a week", setting("week", record.heading(self.key)))
            ),
            _ if is_year(key) && record.get(TableField::Year).is_none() => Ok(None),
            (_, number) => {
                let as_weeks = Remedy::new(
                    "these are the numbers of weeks",
                    setting("week", record.heading(self.key)),
                );
                let doubt = Doubt::new(key.expected("a week such as 2020-W15, or a date"));
                bail!(doubt.propose_all(number.map(|_| as_weeks)))
            }
        }
    }

    pub fn read(&self, record: TableRecord, has_deaths: bool) -> Result<Result<When, Undated>> {
        let Some((year, number)) = self.numbers(record)? else {
            return Ok(Err(Undated::WholeYear));
        };
        let key = record.cell(self.key);
        let is_american = self.week_end == AMERICAN
            && year_and_week(key.text()).is_none_or(|_| !key.text().contains(char::is_alphabetic));
        let week = match is_american {
            true => Week::from_mmwr(year, number),
            false => Week::new(year, number).or_else(|| stub(year, number).filter(|_| self.is_cut)),
        };
        match week {
            Some(week) if self.is_cut && !is_american => {
                // The sheets of both years may call the week `2020-W53`, and each has its own days.
                let years = week.monday().year()..=week.sunday().year();
                let year =
                    record.columns.sheet_year.filter(|it| years.contains(it)).unwrap_or(year);
                let days = WeekEnd::default().days(week).filter(|day| day.year() == year).count();
                let part = u8::from(week.monday().year() != year);
                Ok(Ok(When { period: Period::Week(week), days: Some(days as u32), part }))
            }
            Some(week) => Ok(Ok(Period::Week(week).into())),
            None if number == UNKNOWN_WEEK => Ok(Err(Undated::Unknown)),
            None if matches!(number, 0 | 53) && !has_deaths => Ok(Err(Undated::NoSuchPeriod)),
            None => {
                let seen = key.error(format_args!("{year} has no week {number}")).to_string();
                bail!(Doubt { seen, ..self.odd_week.clone() })
            }
        }
    }
}

/// Whether numbers run up to `most` and stop, in two years or, unless `needs_two_years`, in one.
pub fn stop_at(
    most: u32,
    numbers: impl Iterator<Item = (i32, u32)>,
    needs_two_years: bool,
) -> bool {
    let mut last_of_year = BTreeMap::<i32, u32>::new();
    for (year, number) in numbers {
        let last = last_of_year.entry(year).or_default();
        *last = number.max(*last);
    }
    let Some((_, newest)) = last_of_year.pop_last() else { return false };
    let earlier_stop = last_of_year.values().all(|last| *last == most);
    earlier_stop
        && if last_of_year.is_empty() { newest == most && !needs_two_years } else { newest <= most }
}

/// The ISO week of the days before a year's week 1, as week 0, or after its week 52, as week 53.
fn stub(year: i32, number: u32) -> Option<Week> {
    let (month, day) = match number {
        0 => (1, 1),
        53 => (12, 31),
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month, day).map(Week::containing).filter(|it| it.year() != year)
}

/// The refusal of periods that are said to be weeks, but are numbered as months are.
pub fn weeks_in_doubt(cell: Cell, record: TableRecord, says_weeks: bool) -> anyhow::Error {
    let key = record.columns.key().unwrap_or(TableField::Week);
    let has_column = record.cell(key).row_number() == record.row.number();
    let remedy = Remedy::new("they are weeks", setting("week", record.heading(key)));
    Doubt::new(cell.error(
        "periods that are given as weeks are numbered up to 12, as in a monthly table. If they are \
         months, spell them as 2020M01 or head them `month`",
    ))
    .propose_all((says_weeks && has_column).then_some(remedy))
    .or_else("If they are weeks, spell them as 2020-W01")
    .into()
}
