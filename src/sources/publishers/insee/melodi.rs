//! The Melodi catalogue, and its workbook of the last two calendar years.

use anyhow::{Context, Result};
use chrono::Datelike;
use serde::Deserialize;
use url::Url;

use super::FRANCE;
use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::formats::{DateOrder, Names, NumberStyle, Sheet, Table};
use crate::sources::poll::get_json;
use crate::sources::support::observations::{ObservationSet, OtherColumns};
use crate::sources::{Download, Poll, Reading};

/// A product's id adds its language, and sometimes a year.
const PRODUCT: &str = "T1_DECES_JOUR_NAT";
const DEATHS: Names = &["nombre de deces"];
pub const COLUMNS: &[Names] = &[DEATHS];

#[derive(Deserialize)]
struct MelodiCatalogue {
    modified: Option<String>,
    product: Vec<Product>,
}

#[derive(Deserialize)]
struct Product {
    id: String,
    #[serde(rename = "accessURL")]
    access_url: Option<String>,
    modified: Option<String>,
}

pub fn national_workbook(poll: &mut dyn Poll, catalogue: &Url) -> Result<Download> {
    let MelodiCatalogue { modified, product: products } = get_json(poll, catalogue)?;
    let national = products.iter().filter(|product| product.id.starts_with(PRODUCT));
    let product =
        national.max_by_key(|it| (it.id.contains("_FR"), &it.modified)).with_context(|| {
            let ids: Vec<&str> = products.iter().map(|product| product.id.as_str()).collect();
            format!("expected {PRODUCT} in the catalogue, found [{}]", ids.join(", "))
        })?;
    let url = product.access_url.as_deref().and_then(|link| Url::parse(link).ok());
    let url = url.with_context(|| format!("the catalogue gives no address for {}", product.id))?;
    let marks: Vec<&str> =
        [&modified, &product.modified].into_iter().flatten().map(String::as_str).collect();
    let stamp = (!marks.is_empty()).then(|| marks.join(" "));
    Ok(Download { stamp, ..Download::web("national", url) })
}

/// Every sheet is read, so that a workbook with one for each sex or area contradicts itself and is
/// refused.
pub fn read(sheets: &[Sheet]) -> Result<Reading> {
    let mut figures = ObservationSet::default();
    for table in sheets.iter().filter_map(|sheet| Table::find(sheet, COLUMNS)) {
        read_table(table, &mut figures)?;
    }
    let mut days = figures.into_vec();
    // The workbook's note calls its last year provisional.
    let given = days.iter().filter(|day| day.value.is_some());
    let last_year = given.map(|day| day.period.first_day().year()).max();
    for day in &mut days {
        day.provisional = Some(day.period.first_day().year()) == last_year;
    }
    Ok(Reading::new(PRODUCT, days))
}

fn read_table(table: Table, figures: &mut ObservationSet) -> Result<()> {
    let deaths = table.column(DEATHS)?;
    // The dates have no heading. Failing one, they are under the first gap in the header.
    let date = match table.optional_column(&["date", "jour", "time period"])? {
        Some(date) => date,
        None => {
            table.header().cells().position(|it| it.is_empty()).unwrap_or(table.header().width())
        }
    };
    let others = OtherColumns::of(table, [date, deaths]);
    let order = DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?;
    let style = NumberStyle::infer(table.cells(deaths))?;
    let france = Stratum::total(Area::from_static(FRANCE));
    for row in table.records(date) {
        let row = row?;
        if !others.is_total(row) {
            continue;
        }
        let day = Period::Day(row.cell(date).date(order)?);
        let value = row.cell(deaths).number(style)?;
        let figure = Observation::new(Measure::Deaths, france.clone(), day, value);
        figures.add(row.cell(deaths), figure).map_err(|repeat| others.blame(repeat))?;
    }
    Ok(())
}
