//! What to ask of SSB's API, version 2.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use url::Url;

use super::tables::{AGE, ALL_AGES, TIME};
use crate::formats::jsonstat::{self, Dataset};
use crate::sources::poll::{get_json, unless_gone};
use crate::sources::{Download, Poll};

/// SSB allows 800,000 cells in one answer.
const MOST_CELLS: usize = 700_000;
/// This table only fills what table 07995 lacks.
const SIDE_TABLE: &str = "12954";

pub fn collect(poll: &mut dyn Poll, tables: &Url) -> Result<()> {
    let totals = collect_table(poll, tables, "07995").context("table 07995");
    let bands = collect_table(poll, tables, SIDE_TABLE).context(format!("table {SIDE_TABLE}"));
    totals.and(unless_gone(poll, SIDE_TABLE, bands))
}

fn collect_table(poll: &mut dyn Poll, tables: &Url, table: &str) -> Result<()> {
    #[derive(Deserialize)]
    struct TableSummary {
        updated: Option<String>,
    }
    let address = |part: &str| {
        tables.join(&format!("{}/{table}{part}?lang=en", tables.path().trim_end_matches('/')))
    };
    let TableSummary { updated } = get_json(poll, &address("")?)?;
    let metadata: serde_json::Value = get_json(poll, &address("/metadata")?)?;
    let metadata = jsonstat::dataset(&metadata.to_string())?;

    // The totals come apart from the ages, whole, so that they never depend on the larger answer.
    let ages = &metadata.required(AGE)?.categories;
    let has_total = ages.iter().any(|age| age.code == ALL_AGES);
    let totals = has_total.then(|| (table.to_owned(), ALL_AGES));
    let by_age = (ages.len() > usize::from(has_total)).then(|| (format!("{table}-ages"), "*"));
    for (slot, ages) in totals.into_iter().chain(by_age) {
        let url = selecting(address("/data")?, &metadata, ages)?;
        // The poll reports a failed download; the other files are still wanted.
        let got = poll.download(Download { stamp: updated.clone(), ..Download::web(&slot, url) });
        if table == SIDE_TABLE {
            drop(unless_gone(poll, &slot, got));
        }
    }
    Ok(())
}

/// Asks for these ages and for everything else, but only as far back as one answer may go.
fn selecting(mut url: Url, metadata: &Dataset, ages: &str) -> Result<Url> {
    let time = metadata.required(TIME)?;
    let is_age = |id: &str| id.eq_ignore_ascii_case(AGE);
    let whole = metadata
        .dimensions()
        .iter()
        .filter(|it| it.id != time.id && (ages == "*" || !is_age(&it.id)));
    let cells_per_period: usize = whole.map(|dimension| dimension.categories.len()).product();
    let periods = MOST_CELLS / cells_per_period.max(1);
    ensure!(periods > 0, "one period alone has {cells_per_period} cells, too many to ask for");
    let newest = format!("top({periods})");

    url.query_pairs_mut().append_pair("outputFormat", "json-stat2");
    for dimension in metadata.dimensions() {
        let codes = match &dimension.id {
            id if is_age(id) => ages,
            id if *id == time.id && time.categories.len() > periods => &newest,
            _ => "*",
        };
        url.query_pairs_mut().append_pair(&format!("valueCodes[{}]", dimension.id), codes);
    }
    Ok(url)
}
