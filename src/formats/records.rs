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

/// A sheet for each list of objects, which may stand alone or be a member of an object. Where there
/// are several, each is named by its key. Any other text gives no sheet.
pub fn read(text: &str, budget: &mut Budget) -> Result<Vec<Sheet>> {
    let text = text.trim_start();
    let opens_an_object = text.strip_prefix('[').unwrap_or(text).trim_start().starts_with('{');
    if !opens_an_object {
        return Ok(Vec::new());
    }
    let json = parse(text)?;
    let members = json.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value));
    let lists: Vec<(&str, &Vec<Value>)> = std::iter::once(("", &json))
        .chain(members.clone().filter(|(key, _)| !key.starts_with("error")))
        .filter_map(|(key, value)| Some((key, value.as_array()?)))
        .filter(|(_, list)| list.first().is_some_and(Value::is_object))
        .collect();
    let is_json_stat = json["dimension"].is_object();
    if lists.is_empty() || is_json_stat {
        return Ok(Vec::new());
    }
    let is_next = |key: &str| key == "next" || key.to_lowercase().ends_with("nextlink");
    if let Some((key, _)) = members.clone().find(|(key, link)| is_next(key) && link.is_string()) {
        bail!(
            "this is only one page of the records, as its {key:?} shows. Ask for fewer at a time"
        );
    }
    budget.add_members(lists.len())?;
    let name = |key| if lists.len() > 1 { key } else { "" };
    lists.iter().map(|(key, records)| read_list(name(*key), records, budget)).collect()
}

/// A member of a nested object gets a column too, headed as in `period.week`. Such columns come last.
fn read_list(name: &str, records: &[Value], budget: &mut Budget) -> Result<Sheet> {
    let mut paths = BTreeSet::new();
    for (number, record) in (1..).zip(records) {
        ensure!(record.is_object(), "record {number} is no object");
        add_paths(record, &[], &mut paths)?;
    }
    let mut paths = Vec::from_iter(paths);
    paths.sort_by_key(Vec::len);
    let rows = records.iter().map(|record| {
        paths.iter().map(move |path| path.iter().fold(record, |value, key| &value[*key]))
    });
    lay_out(name, paths.iter().map(|path| path.join(".")), rows, budget)
}

fn add_paths<'a>(
    value: &'a Value,
    path: &[&'a str],
    paths: &mut BTreeSet<Vec<&'a str>>,
) -> Result<()> {
    for (key, member) in value.as_object().into_iter().flatten() {
        let path = [path, &[key.as_str()]].concat();
        add_paths(member, &path, paths)?;
        paths.insert(path);
        ensure!(paths.len() <= limits::COLUMNS, "the records have over {} keys", limits::COLUMNS);
    }
    Ok(())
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
    lay_out("", &headings, rows, budget)
}

fn texts(html: &str, is_wanted: impl Fn(&ElementRef) -> bool) -> Vec<String> {
    let html = Html::parse_document(html);
    let elements = html.root_element().descendants().filter_map(ElementRef::wrap);
    elements.filter(is_wanted).map(|element| element.text().collect()).collect()
}

fn lay_out<'a>(
    name: &str,
    headings: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl Iterator<Item = impl Iterator<Item = &'a Value>>,
    budget: &mut Budget,
) -> Result<Sheet> {
    let mut sheet = SheetBuilder::new(name, budget);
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
