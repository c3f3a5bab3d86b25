//! Today's workbook: sheets named csv-12613-nn with one figure to a row. Their numbers change
//! between editions, so the weekly ones are known by their headers.

use anyhow::Result;

use super::labels::{self, WEEK, YEAR};
use crate::domain::{AgeBand, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Cell, Names, NumberStyle, Sheet, Table};
use crate::sources::support::observations::{
    self, ObservationSet, OtherColumns, remembering, unless_blank, week_of_figure,
};

const AREA: Names = &["gebiet", "bundesland", "land"];
const SEX: Names = &["geschlecht"];
const AGE: Names = &["alter", "altersgruppe", "altersgruppen"];
const DEATHS: Names = &["sterbefaelle", "sterbefalle", "gestorbene", "anzahl"];
const FLAG: Names = &["qualitaetskennzeichen", "qualitatskennzeichen"];
pub const COLUMNS: &[Names] = &[WEEK, DEATHS, YEAR, AREA];

pub fn find(sheet: &Sheet) -> Option<Table<'_>> {
    let is_flat =
        |table: &Table| sheet.name().starts_with("csv-") || table.header().find(DEATHS).is_some();
    Table::find(sheet, &[WEEK]).filter(is_flat)
}

pub fn read(tables: &[Table]) -> Result<Vec<Observation>> {
    let mut figures = ObservationSet::default();
    for table in tables {
        figures.fill_from(table_figures(*table)?.into_vec());
    }
    Ok(figures.into_vec())
}

fn table_figures(table: Table) -> Result<ObservationSet> {
    let (year, week) = (table.column(YEAR)?, table.column(WEEK)?);
    let (area, deaths) = (table.column(AREA)?, table.column(DEATHS)?);
    let (sex, age) = (table.optional_column(SEX)?, table.optional_column(AGE)?);
    let (flag, subject) = (table.optional_column(FLAG)?, table.optional_column(&["statistik"])?);
    let optional = [sex, age, flag, subject].into_iter().flatten();
    let others = OtherColumns::of(table, optional.chain([year, week, area, deaths]));
    if !others.is_empty() {
        // An unknown column may be one of these under a new name.
        table.column(SEX).and(table.column(AGE))?;
    }
    let style = NumberStyle::infer(table.cells(deaths))?;
    let (mut area_in, mut age_in) = (remembering(labels::area), remembering(labels::age));
    let mut sex_in = remembering(|it: Cell| labels::sex(it).ok_or_else(|| it.expected("a sex")));

    let mut figures = ObservationSet::default();
    for row in table.records(week) {
        let row = row?;
        let cell = row.cell(deaths);
        let value = labels::deaths(cell, style)?;
        if !others.is_total(row) {
            continue;
        }
        let mut labelled = || {
            let number =
                row.cell(week).as_integer().ok_or_else(|| row.cell(week).expected("a week"))?;
            let week = week_of_figure(observations::year(row.cell(year))?, number, value)
                .map_err(|it| cell.error(it))?;
            let age = age.map_or(Ok(Some(AgeBand::ALL)), |column| age_in(row.cell(column)))?;
            let Some((week, age)) = week.zip(age) else { return Ok(None) };
            let sex = sex.map_or(Ok(Sex::All), |column| sex_in(row.cell(column)))?;
            Ok(Some((Stratum { area: area_in(row.cell(area))?, sex, age }, Period::Week(week))))
        };
        let Some((stratum, week)) = unless_blank(value, labelled())?.flatten() else { continue };
        // Here e means final, unlike at Eurostat.
        let provisional = flag.is_some_and(|flag| row.cell(flag).text().eq_ignore_ascii_case("p"));
        let figure =
            Observation { provisional, ..Observation::new(Measure::Deaths, stratum, week, value) };
        figures.add(cell, figure).map_err(|repeat| others.blame(repeat))?;
    }
    Ok(figures)
}
