//! JSON that holds a table: a list of records, or the columns of a DataTables widget in a web page.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use scraper::{ElementRef, Html};
use serde_json::Value;

use super::limits::{self, Budget};
use super::sheet::{CellKind, Sheet, SheetBuilder};

fn parse(text: &str) -> Result<Value> {
    limits::check_json(text)?;
    serde_json::from_str(text).context("the JSON is malformed or cut off")
}

/// A list of objects, alone or as the only list in an object. `None` for any other text.
pub fn read(text: &str, budget: &mut Budget) -> Result<Option<Sheet>> {
    let text = text.trim_start();
    let opens_an_object = text.strip_prefix('[').unwrap_or(text).trim_start().starts_with('{');
    if !opens_an_object {
        return Ok(None);
    }
    let json = parse(text)?;
    let members = json.as_object().into_iter().flatten();
    let mut lists = members.clone().filter(|(key, _)| !key.starts_with("error")).map(|it| it.1);
    let mut lists = std::iter::once(&json)
        .chain(&mut lists)
        .filter_map(Value::as_array)
        .filter(|list| list.first().is_some_and(Value::is_object));
    let (Some(records), None, false) = (lists.next(), lists.next(), json["dimension"].is_object())
    else {
        return Ok(None);
    };
    let is_next = |key: &str| key == "next" || key.to_lowercase().ends_with("nextlink");
    if let Some((key, _)) = members.clone().find(|(key, link)| is_next(key) && link.is_string()) {
        bail!(
            "this is only one page of the records, as its {key:?} shows. Ask for fewer at a time"
        );
    }
    let mut keys = BTreeSet::new();
    for (number, record) in (1..).zip(records) {
        keys.extend(
            record.as_object().with_context(|| format!("record {number} is no object"))?.keys(),
        );
    }
    let rows = records.iter().map(|record| keys.iter().map(move |key| &record[key.as_str()]));
    ensure!(keys.len() <= limits::COLUMNS, "the records have over {} keys", limits::COLUMNS);
    lay_out(&keys, rows, budget).map(Some)
}

/// Whether a web page holds a table as R's htmlwidgets write it.
pub fn has_widget(page: &[u8]) -> bool {
    let page = String::from_utf8_lossy(page);
    page.trim_start_matches('\u{feff}').trim_start().starts_with('<')
        && ["application/json", "\"container\":"].iter().all(|mark| page.contains(mark))
}

/// The widget's JSON has the header as HTML in `x.container`, and the columns in `x.data`.
pub fn read_widget(page: &str, budget: &mut Budget) -> Result<Sheet> {
    let scripts = texts(page, |it| {
        it.value().name() == "script" && it.attr("type") == Some("application/json")
    });
    let mut widgets = scripts.iter().map(|script| parse(script)).collect::<Result<Vec<_>>>()?;
    widgets.retain(|json| json["x"]["container"].is_string());
    let [widget] = &widgets[..] else {
        bail!("expected one table in the web page, found {}", widgets.len());
    };
    let header = widget["x"]["container"].as_str().unwrap_or_default();
    let headings = texts(header, |it| it.value().name() == "th");
    let columns = widget["x"]["data"].as_array().into_iter().flatten().map(Value::as_array);
    let columns: Vec<_> = columns.collect::<Option<_>>().context("expected columns in `x.data`")?;
    let height = columns.first().map_or(0, |column| column.len());
    ensure!(
        columns.len() == headings.len() && columns.iter().all(|column| column.len() == height),
        "the web page's table has {} headings, and not as many columns of one length",
        headings.len()
    );
    let rows = (0..height).map(|row| columns.iter().map(move |column| &column[row]));
    lay_out(&headings, rows, budget)
}

fn texts(html: &str, is_wanted: impl Fn(&ElementRef) -> bool) -> Vec<String> {
    let html = Html::parse_document(html);
    let elements = html.root_element().descendants().filter_map(ElementRef::wrap);
    elements.filter(is_wanted).map(|element| element.text().collect()).collect()
}

fn lay_out<'a>(
    headings: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl Iterator<Item = impl Iterator<Item = &'a Value>>,
    budget: &mut Budget,
) -> Result<Sheet> {
    let mut sheet = SheetBuilder::new("", budget);
    for (column, heading) in headings.into_iter().enumerate() {
        sheet.push(1, column, CellKind::Text, heading.as_ref())?;
    }
    for (row, values) in (2..).zip(rows) {
        for (column, value) in values.enumerate() {
            match value {
                Value::Null => {}
                Value::String(text) => sheet.push(row, column, CellKind::Text, text)?,
                Value::Number(number) => {
                    let text = number.to_string();
                    sheet.push(row, column, CellKind::Number, text.trim_end_matches(".0"))?;
                }
                other => sheet.push(row, column, CellKind::Text, &other.to_string())?,
            }
        }
    }
    Ok(sheet.finish())
}
