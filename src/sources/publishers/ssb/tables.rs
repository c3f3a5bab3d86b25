//! Tables 07995 and 12954 as JSON-stat, and 07995 as the text that SSB's site exports.

use anyhow::{Context, Result, bail};

use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::jsonstat::{Category, Dataset, Dimension};
use crate::formats::{Cell, Names, NumberStyle, Sheet, Table, fold, year_and_week};
use crate::sources::support::observations::{
    ObservationSet, OtherColumns, remembering, week_of_figure, year_in,
};
use crate::sources::support::words;
use crate::sources::{Precedence, Reading};

pub const AGE: &str = "Alder";
pub const TIME: &str = "Tid";
const SEX: &str = "Kjonn";
const WEEK: &str = "Uke";
pub const ALL_AGES: &str = "999A";

pub fn from_json_stat(dataset: &Dataset) -> Result<Reading> {
    let (sex, time) = (dataset.required(SEX)?, dataset.required(TIME)?);
    // An answer leaves out the ages if none were asked for. Only 07995 has weeks apart from years.
    let (age, week) = (dataset.dimension(AGE), dataset.dimension(WEEK));
    let is_known =
        |it: &&Dimension| [SEX, AGE, WEEK, TIME].iter().any(|id| it.id.eq_ignore_ascii_case(id));
    let others = dataset.dimensions().iter().filter(|it| !is_known(it));
    let totals: Vec<_> = others.map(|it| Ok((it, total_of(it)?))).collect::<Result<_>>()?;

    let sexes = sex.interpret(|it| read_either(it, "a sex", sex_of))?;
    let ages = age.map(|age| age.interpret(|it| read_either(it, "an age", age_of))).transpose()?;
    let numbers =
        week.map(|week| week.interpret(|it| read_either(it, "a week", week_number))).transpose()?;
    let times = time.interpret(|it| match week {
        Some(_) => read_either(it, "a year", |year| Some((year.parse().ok()?, 0))),
        None => read_either(it, "a week such as 2025U28", year_and_week),
    })?;

    let mut figures = Vec::new();
    for cell in dataset.cells()? {
        if totals.iter().any(|(dimension, total)| cell.category(dimension).code != total.code) {
            continue;
        }
        let (year, number) = *cell.pick(time, &times);
        let number = week.zip(numbers.as_ref()).map_or(number, |(week, all)| *cell.pick(week, all));
        let age = age.zip(ages.as_ref()).map_or(AgeBand::ALL, |(age, all)| *cell.pick(age, all));
        let figure = deaths(*cell.pick(sex, &sexes), age, year, number, cell.number(dataset)?);
        figures.extend(figure.with_context(|| dataset.locate(cell))?);
    }
    Ok(match week {
        Some(_) => table_07995(figures),
        // The sum of its bands would leave out deaths at an unknown age.
        None => Reading { precedence: Precedence::Filler, ..Reading::new("12954", figures) },
    })
}

/// Of a dimension that Graunt does not store, the category that stands for all deaths.
fn total_of(dimension: &Dimension) -> Result<&Category> {
    let is_total = |it: &&Category| {
        let label = fold(&it.label);
        let wholes = ["deaths", "dode", "the whole country", "hele landet"];
        wholes.contains(&label.as_str()) || words::is_total(&label) || it.code.starts_with("Dode")
    };
    match dimension.categories.iter().filter(is_total).collect::<Vec<_>>()[..] {
        [total] => Ok(total),
        _ => bail!("dimension {:?} has no single category for all deaths", dimension.id),
    }
}

fn read_either<T>(
    category: &Category,
    what: &str,
    meaning: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let found = meaning(&category.code).or_else(|| meaning(&category.label));
    found.with_context(|| format!("expected {what}, found {:?}", category.code))
}

/// A row for each week, and a column such as `Deaths 2020` for each year.
pub fn from_text(sheets: &[Sheet]) -> Result<Reading> {
    const WEEKS: Names = &["week", "uke"];
    let table = Table::require(sheets, &[WEEKS])?;
    let week = table.column(WEEKS)?;
    let (sex, age) =
        (table.optional_column(&["sex", "kjonn"])?, table.optional_column(&["age", "alder"])?);
    let years: Vec<(usize, i32)> =
        table.header().filled().filter_map(|it| Some((it.column(), year_of(it)?))).collect();
    if years.is_empty() {
        let found = table.headings();
        return Err(table
            .header()
            .error(format_args!("expected a column \"Deaths YYYY\", found {found}")));
    }
    let known: Vec<usize> =
        years.iter().map(|it| it.0).chain([week]).chain(sex).chain(age).collect();
    if let Some(stray) = table
        .header()
        .filled()
        .find(|it| !known.contains(&it.column()) && year_in(it.text()).is_some())
    {
        return Err(stray.expected("a heading such as \"Deaths 2020\""));
    }
    let others = OtherColumns::of(table, known);
    let style = NumberStyle::infer(years.iter().flat_map(|(column, _)| table.cells(*column)))?;
    let mut sex_in = remembering(|it: Cell| sex_of(it.text()).ok_or_else(|| it.expected("a sex")));
    let mut age_in = remembering(|it: Cell| age_of(it.text()).ok_or_else(|| it.expected("an age")));

    let mut figures = ObservationSet::default();
    for row in table.records(week) {
        let row = row?;
        if !others.is_total(row) {
            continue;
        }
        let number =
            week_number(row.cell(week).text()).ok_or_else(|| row.cell(week).expected("a week"))?;
        let sex = sex.map_or(Ok(Sex::All), |column| sex_in(row.cell(column)))?;
        let age = age.map_or(Ok(AgeBand::ALL), |column| age_in(row.cell(column)))?;
        for (column, year) in &years {
            let cell = row.cell(*column);
            let value = cell.number(style)?;
            if let Some(figure) =
                deaths(sex, age, *year, number, value).map_err(|it| cell.error(it))?
            {
                figures.add(cell, figure).map_err(|repeat| others.blame(repeat))?;
            }
        }
    }
    Ok(table_07995(figures.into_vec()))
}

fn year_of(heading: Cell) -> Option<i32> {
    let text = heading.folded();
    text.replace("deaths", "").replace("dode", "").trim().parse().ok()
}

fn deaths(
    sex: Sex,
    age: AgeBand,
    year: i32,
    number: u32,
    value: Option<f64>,
) -> Result<Option<Observation>> {
    let stratum = Stratum { area: Area::from_static("NO"), sex, age };
    let week = week_of_figure(year, number, value)?;
    Ok(week.map(|week| Observation::new(Measure::Deaths, stratum, Period::Week(week), value)))
}

/// Single years of age are stored in the bands of table 12954.
fn table_07995(figures: Vec<Observation>) -> Reading {
    let is_single = |it: &Observation| it.stratum.age.oldest() == Some(it.stratum.age.youngest());
    let mut reading = Reading::new("07995", figures);
    if reading.observations.iter().any(is_single) {
        reading.conventions.age_sums = AgeBand::fives(100);
        reading.conventions.only_age_sums = true;
    }
    reading
}

fn sex_of(text: &str) -> Option<Sex> {
    match fold(text).as_str() {
        "0" | "both sexes" | "0 both sexes" | "begge kjonn" | "0 begge kjonn" => Some(Sex::All),
        "1" | "males" | "1 males" | "menn" | "1 menn" => Some(Sex::Male),
        "2" | "females" | "2 females" | "kvinner" | "2 kvinner" => Some(Sex::Female),
        _ => None,
    }
}

/// Codes such as `999A`, `042`, `105+`, `F05-09` and `F100G5+`, or labels such as `5-9 years`.
fn age_of(text: &str) -> Option<AgeBand> {
    if text.eq_ignore_ascii_case(ALL_AGES) {
        return Some(AgeBand::ALL);
    }
    let plain = text.trim_start_matches('F').replace("G5+", "+").replace("eller eldre", "+");
    words::age_band(&plain)
}

/// `U07`, `Week 7`, `Uke 7`, or code and label together.
fn week_number(text: &str) -> Option<u32> {
    let text = fold(text);
    let digits = ["week", "uke", "u", "w", ""].iter().find_map(|word| text.strip_prefix(word))?;
    let digits =
        [" week", " uke"].iter().find_map(|word| digits.split_once(word)).map_or(digits, |it| it.0);
    digits.trim().parse().ok()
}
