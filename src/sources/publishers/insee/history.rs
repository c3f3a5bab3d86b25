//! Table T79JDEC: final deaths by day, for metropolitan France and, from 1998, all of it.

use anyhow::Result;
use chrono::NaiveDate;

use super::FRANCE;
use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::formats::{Names, NumberStyle, Table};
use crate::sources::Reading;
use crate::sources::support::observations::{
    self, ObservationSet, OtherColumns, remembering, unless_blank,
};

const SCOPE: Names = &["champ"];
const DEATHS: Names = &["deces", "nombre de deces"];
pub const COLUMNS: &[Names] = &[SCOPE, &["mois"], &["jour"], DEATHS];

pub fn read(table: Table) -> Result<Reading> {
    let (scope, deaths) = (table.column(SCOPE)?, table.column(DEATHS)?);
    let (month, day) = (table.column(&["mois"])?, table.column(&["jour"])?);
    // Its heading names the years covered, as in ANNEE_1968_2019.
    let year = table.header().filled().find(|heading| heading.folded().starts_with("annee"));
    let year = year.map_or_else(|| table.column(&["annee"]), |heading| Ok(heading.column()))?;
    let others = OtherColumns::of(table, [scope, year, month, day, deaths]);
    let style = NumberStyle::infer(table.cells(deaths))?;
    let mut is_all_france = remembering(|scope| match scope.folded().as_str() {
        "fe" => Ok(true),
        "fm" | "total" => Ok(false),
        _ => Err(scope.expected("FE or FM")),
    });
    let france = Stratum::total(Area::from_static(FRANCE));
    let mut figures = ObservationSet::default();
    for row in table.records(year) {
        let row = row?;
        let is_month_total = row.cell(day).text().eq_ignore_ascii_case("MM");
        if is_month_total || !is_all_france(row.cell(scope))? || !others.is_total(row) {
            continue;
        }
        let value = row.cell(deaths).number(style)?;
        let date = observations::year(row.cell(year)).and_then(|year| {
            let parts = row.cell(month).as_integer().zip(row.cell(day).as_integer());
            let date = parts.and_then(|(month, day)| NaiveDate::from_ymd_opt(year, month, day));
            date.ok_or_else(|| row.cell(day).expected("a day of that month"))
        });
        // Every month has 31 rows; those of impossible dates are empty.
        let Some(date) = unless_blank(value, date)? else { continue };
        let figure = Observation::new(Measure::Deaths, france.clone(), Period::Day(date), value);
        figures.add(row.cell(deaths), figure).map_err(|repeat| others.blame(repeat))?;
    }
    Ok(Reading::new("T79JDEC", figures.into_vec()))
}
