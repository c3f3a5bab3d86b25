//! Finds a user's table, and what each of its columns means.

use anyhow::{Result, bail};

use crate::config::{Label, Labels, TableLayout};
use crate::formats::{Cell, Names, Sheet, Table, fold, setting};

pub const WEEK_ENDS: Names =
    &["week ending", "week ended", "week end", "week ending date", "week end date", "end date"];
pub const WEEK_STARTS: Names = &[
    "week starting",
    "week beginning",
    "week commencing",
    "week start",
    "week start date",
    "week of",
    "start date",
];
/// These name weeks that run from Sunday to Saturday.
pub const AMERICAN_WEEKS: Names = &["mmwr week", "epiweek"];
const DATE: Names =
    &["date", "date of death", "death date", "date death", "datum", "dato", "fecha", "sterbedatum"];
/// Headings over dates or weeks, taken only where nothing plainer is there.
const ANY_PERIOD: Names = &["day", "jour", "tag", "time period", "period", "time", "tid"];
const WEEK: Names = &[
    "week",
    "iso week",
    "year week",
    "year-week",
    "week number",
    "week no",
    "week no.",
    "week nr",
    "wk",
    "semaine",
    "woche",
    "kalenderwoche",
    "kw",
    "uke",
    "uge",
    "vecka",
    "semana",
    "settimana",
];
const YEAR: Names =
    &["iso year", "year", "mmwr year", "annee", "jahr", "jaar", "ar", "ano", "anno"];
const MONTH: Names = &["month", "mois", "monat", "maand", "mes"];
const DAY: Names = &["day", "jour", "tag", "dag", "dia"];
/// The finer first: a table of regions often names their country too.
const AREA: Names = &[
    "area",
    "area code",
    "area name",
    "hospital",
    "municipality",
    "city",
    "district",
    "county",
    "province",
    "region",
    "state",
    "geo",
    "location",
    "country code",
    "iso3c",
    "country",
    "country name",
    "gebiet",
    "land",
    "pays",
    "regio",
];
const SEX: Names = &["sex", "gender", "sexe", "geschlecht", "geslacht", "kjonn", "sexo"];
const AGE: Names = &[
    "age",
    "age group",
    "age band",
    "age group (years)",
    "altersgruppe",
    "alter",
    "leeftijd",
    "alder",
];
const DEATHS: Names = &[
    "deaths",
    "number of deaths",
    "total deaths",
    "all deaths",
    "all-cause deaths",
    "all cause deaths",
    "weekly deaths",
    "daily deaths",
    "observed deaths",
    "observed",
    "death count",
    "n deaths",
    "deaths (n)",
    "death",
    "deces",
    "sterbefalle",
    "todesfalle",
    "gestorbene",
    "overledenen",
    "sterfgevallen",
    "dode",
    "doda",
    "defunciones",
    "decessi",
    "obitos",
];
/// Taken for deaths only where nothing plainer is there.
const ANY_COUNT: Names = &["count", "value", "obs value"];
const COVID: Names =
    &["covid", "covid deaths", "covid-19", "covid-19 deaths", "covid19 deaths", "deaths covid"];
const EXPECTED: Names = &["expected", "expected deaths", "baseline"];
const POPULATION: Names = &["population", "pop", "bevolkerung", "bevolking"];

/// Where a row says when.
#[derive(Clone, Copy)]
pub struct Time {
    /// Dates, or weeks spelt with their letter.
    pub date: Option<usize>,
    /// Weeks, their numbers alone, or dates.
    pub week: Option<usize>,
    pub year: Option<usize>,
    pub month_and_day: Option<(usize, usize)>,
    /// The one of these that every row must fill.
    pub key: usize,
}

pub struct Columns<'a> {
    pub table: Table<'a>,
    pub time: Time,
    pub area: Option<usize>,
    pub sex: Option<usize>,
    pub age: Option<usize>,
    pub deaths: Option<usize>,
    pub covid: Option<usize>,
    pub expected: Option<usize>,
    pub population: Option<usize>,
    /// Each with the folded values that the layout lists for it.
    pub filter: Vec<(usize, Vec<String>)>,
    pub skip: Vec<(usize, Vec<String>)>,
}

impl<'a> Columns<'a> {
    pub fn find(sheets: &'a [Sheet], layout: &TableLayout) -> Result<Self> {
        let is_chosen = |sheet: &&Sheet| {
            layout.sheet.as_ref().is_none_or(|it| fold(&it.0) == fold(sheet.name()))
        };
        let chosen: Vec<&Sheet> = sheets.iter().filter(is_chosen).collect();
        if let (Some(Label(name)), []) = (&layout.sheet, &chosen[..]) {
            bail!("there is no sheet {name:?}, only {}", names_of(sheets));
        }
        let [periods, counts] = required(layout);
        let tables = chosen.iter().filter_map(|sheet| Table::find(sheet, &[&periods, &counts]));
        match tables.collect::<Vec<_>>()[..] {
            [table] => Self::of(table, layout),
            [] => {
                let lacking = Table::require(chosen, &[&periods, &counts]).err();
                let lacking = lacking.map(|error| error.to_string()).unwrap_or_default();
                bail!(
                    "{lacking}. Other headings can be named, as in {}",
                    setting("deaths", "HEADING")
                )
            }
            ref several => bail!(
                "several sheets hold such a table ({}). Choose one: {}",
                names_of(several.iter().map(|table| table.header().sheet())),
                setting("sheet", "NAME")
            ),
        }
    }

    fn of(table: Table<'a>, layout: &TableLayout) -> Result<Self> {
        let declared = [
            &layout.date,
            &layout.week,
            &layout.year,
            &layout.month,
            &layout.day,
            &layout.area,
            &layout.sex,
            &layout.age,
            &layout.deaths,
            &layout.covid,
            &layout.expected,
            &layout.population,
        ];
        let taken = declared.into_iter().filter_map(heading).map(|name| table.column(&[name]));
        let taken = taken.collect::<Result<Vec<usize>>>()?;
        let find = |declared: &Option<Label>, usual: Names| -> Result<Option<usize>> {
            if declared.is_some() {
                return heading(declared).map(|name| table.column(&[name])).transpose();
            }
            let is_filled = |column: usize| table.cells(column).any(|cell| !cell.is_empty());
            for name in usual {
                match table.optional_column(&[name])? {
                    Some(column) if !taken.contains(&column) && is_filled(column) => {
                        return Ok(Some(column));
                    }
                    _ => {}
                }
            }
            Ok(None)
        };
        let listed = |(name, values): (&String, &Labels)| {
            Ok((table.column(&[name])?, values.0.iter().map(|value| fold(value)).collect()))
        };
        let covid = find(&layout.covid, COVID)?;
        let deaths = match find(&layout.deaths, DEATHS)? {
            None if covid.is_none() => find(&layout.deaths, ANY_COUNT)?,
            found => found,
        };
        if deaths.or(covid).is_none() {
            return Err(table.header().error("no deaths are listed under this header"));
        }
        Ok(Self {
            table,
            time: Time::find(table, layout, &find)?,
            area: find(&layout.area, if layout.fixed_area.is_some() { &[] } else { AREA })?,
            sex: find(&layout.sex, SEX)?,
            age: find(&layout.age, AGE)?,
            deaths,
            covid,
            expected: find(&layout.expected, EXPECTED)?,
            population: find(&layout.population, POPULATION)?,
            filter: layout.filter.iter().map(listed).collect::<Result<_>>()?,
            skip: layout.skip.iter().map(listed).collect::<Result<_>>()?,
        })
    }

    /// The headings that have been given no meaning.
    pub fn others(&self) -> Vec<Cell<'a>> {
        let Self { time, area, sex, age, deaths, covid, expected, population, .. } = *self;
        let (month, day) = time.month_and_day.unzip();
        let known = [
            time.date, time.week, time.year, month, day, area, sex, age, deaths, covid, expected,
            population,
        ];
        self.table.header().filled().filter(|cell| !known.contains(&Some(cell.column()))).collect()
    }

    pub fn is_headed(&self, column: Option<usize>, names: Names) -> bool {
        column.is_some_and(|column| self.table.header().cell(column).is_any(names))
    }
}

type Finder<'a> = &'a dyn Fn(&Option<Label>, Names) -> Result<Option<usize>>;

impl Time {
    fn find(table: Table, layout: &TableLayout, find: Finder) -> Result<Self> {
        // A column that the user named is not overruled by one that merely has a usual heading.
        let any_declared =
            [&layout.date, &layout.week, &layout.day].into_iter().any(|it| heading(it).is_some());
        let usual = |names: Vec<&'static str>| if any_declared { Vec::new() } else { names };
        let mut date = find(&layout.date, &usual([DATE, WEEK_ENDS, WEEK_STARTS].concat()))?;
        let mut week = find(&layout.week, &usual([WEEK, AMERICAN_WEEKS].concat()))?;
        let year = find(&layout.year, YEAR)?;
        let mut month_and_day = None;
        if date.is_none() && year.is_some() && heading(&layout.week).is_none() {
            month_and_day = find(&layout.month, MONTH)?.zip(find(&layout.day, DAY)?);
            week = week.filter(|_| month_and_day.is_none());
        }
        if date.or(week).is_none() && month_and_day.is_none() {
            date = find(&layout.date, ANY_PERIOD)?;
        }
        let key = week.or(date).or(month_and_day.map(|(_, day)| day));
        let key = key.ok_or_else(|| {
            table.header().error("no dates or weeks are listed under this header")
        })?;
        Ok(Self { date, week, year, month_and_day, key })
    }
}

fn heading(declared: &Option<Label>) -> Option<&str> {
    declared.as_ref().map(|it| it.0.as_str()).filter(|it| !it.is_empty())
}

/// A header has a column for when, and one for how many.
fn required(layout: &TableLayout) -> [Vec<&str>; 2] {
    let periods = [&layout.date, &layout.week, &layout.day].into_iter().find_map(heading);
    let counts = [&layout.deaths, &layout.covid].into_iter().find_map(heading);
    let usual_periods =
        [&DATE[..1], WEEK, &DATE[1..], WEEK_ENDS, WEEK_STARTS, AMERICAN_WEEKS, ANY_PERIOD, DAY];
    [
        periods.map_or_else(|| usual_periods.concat(), |name| vec![name]),
        counts.map_or_else(|| [DEATHS, COVID, ANY_COUNT].concat(), |name| vec![name]),
    ]
}

fn names_of<'a>(sheets: impl IntoIterator<Item = &'a Sheet>) -> String {
    let names = sheets.into_iter().take(20).map(|sheet| format!("{:?}", sheet.name()));
    names.collect::<Vec<_>>().join(", ")
}
