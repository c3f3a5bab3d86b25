//! Eurostat's layouts: JSON-stat, TSV with a column for each period, and SDMX-CSV.

use anyhow::{Context, Result};

use super::codes::{Axis, Code, Destination, Extract};
use crate::formats::jsonstat::Dataset;
use crate::formats::{Cell, NumberStyle, Row, Sheet, Table};
use crate::sources::support::observations::{remembering, unless_blank};

pub fn json_stat<'d>(dataset: &Dataset, to: Destination<'d>) -> Result<Extract<'d>> {
    let dimensions = dataset.dimensions();
    let mut extract = Extract::with_dimensions(dimensions.iter().map(|it| it.id.as_str()), to)?;
    let codes = dimensions
        .iter()
        .map(|it| it.interpret(|category| Axis::named(&it.id).code(&category.code)));
    let narrowed = |all: Vec<Code>| all.into_iter().map(|code| extract.narrowed(code)).collect();
    let codes: Vec<Vec<Code>> =
        codes.collect::<Result<Vec<_>>>()?.into_iter().map(narrowed).collect();
    for cell in dataset.cells()? {
        let own = dimensions.iter().zip(&codes).map(|(dimension, all)| cell.pick(dimension, all));
        let added = extract.add(own, cell.number(dataset)?, cell.status.unwrap_or_default());
        added.with_context(|| dataset.locate(cell))?;
    }
    Ok(extract)
}

pub fn table<'d>(sheets: &[Sheet], to: Destination<'d>) -> Result<Extract<'d>> {
    let is_corner = |cell: Cell| cell.text().to_lowercase().contains("\\time");
    let mut candidates = sheets.iter().flat_map(Table::candidates);
    match candidates.find(|table| table.header().filled().any(is_corner)) {
        Some(table) => periods_across(table, to),
        None => sdmx_csv(Table::require(sheets, &[&["obs value"]]).context(
            "this is not Eurostat's TSV, whose header opens like freq,sex,unit,geo\\TIME_PERIOD, nor its SDMX-CSV",
        )?, to),
    }
}

/// The first column packs a series' codes with commas, unless a spreadsheet has split them.
fn periods_across<'d>(table: Table, to: Destination<'d>) -> Result<Extract<'d>> {
    let is_key =
        |it: &Cell| it.text().contains([',', '\\']) || Axis::named(it.text()) != Axis::Other;
    let (keys, rest): (Vec<Cell>, Vec<Cell>) = table.header().filled().partition(is_key);
    let names = |key: &Cell<'_>| -> Vec<String> {
        key.text().split('\\').next().unwrap_or_default().split(',').map(str::to_owned).collect()
    };
    let names: Vec<String> = keys.iter().flat_map(names).collect();
    let extract = Extract::with_dimensions(names.iter().map(String::as_str).chain(["time"]), to);
    let mut extract = extract.map_err(|error| table.header().error(error))?;

    let is_period = |heading: &&Cell| {
        Axis::Time.code(heading.text()).is_ok()
            || table.cells(heading.column()).any(|cell| !split_flags(cell).0.is_empty())
    };
    let period =
        |it: &Cell| Ok((it.column(), Axis::Time.code(it.text()).map_err(|error| it.error(error))?));
    let periods: Vec<(usize, Code)> =
        rest.iter().filter(is_period).map(period).collect::<Result<_>>()?;
    let cells =
        table.rows().flat_map(|row| periods.iter().map(move |(column, _)| row.cell(*column)));
    let style = NumberStyle::infer(cells)?;

    // Where the columns were moved, a series may open with `:` and so look like a remark.
    let opens_with_period = |row: &Row| {
        row.filled().next().is_some_and(|first| periods.iter().any(|it| it.0 == first.column()))
    };
    let is_series =
        |row: &Row| row.filled().nth(1).is_some() && (!row.is_note() || opens_with_period(row));
    for row in table.rows().filter(is_series) {
        let packed: Vec<&str> =
            keys.iter().flat_map(|key| row.cell(key.column()).text().split(',')).collect();
        if packed.len() != names.len() {
            return Err(row.error(format_args!("expected a code for each of {}", names.join(", "))));
        }
        let codes = names.iter().zip(packed).map(|(name, code)| Axis::named(name).code(code));
        let codes = codes.map(|code| code.map(|code| extract.narrowed(code)));
        let codes: Vec<Code> = codes.collect::<Result<_>>().map_err(|error| row.error(error))?;
        if codes.iter().any(|code| matches!(code, Code::LeftOut)) {
            continue;
        }
        for (column, period) in &periods {
            let cell = row.cell(*column);
            let (value, flags) = flagged_number(cell, style)?.unzip();
            extract
                .add(codes.iter().chain([period]), value, flags.unwrap_or_default())
                .map_err(|it| cell.error(it))?;
        }
        extract.end_series()?;
    }
    Ok(extract)
}

/// `4283 p` into its number and its flags.
fn split_flags(cell: Cell<'_>) -> (&str, &str) {
    let number =
        cell.text().trim_end_matches(|it: char| it.is_ascii_alphabetic() || " @|".contains(it));
    (number, &cell.text()[number.len()..])
}

fn flagged_number(cell: Cell<'_>, style: NumberStyle) -> Result<Option<(f64, &str)>> {
    match split_flags(cell) {
        (":", _) => Ok(None),
        (_, "") | ("", _) => Ok(cell.number(style)?.map(|value| (value, ""))),
        (number, flags) => {
            // The column's decimal mark was inferred without the flagged cells, so the other marks
            // are tried too, for a whole count.
            let styles = [style, NumberStyle::Point, NumberStyle::Comma];
            let value =
                styles.iter().filter_map(|it| it.parse(number)).find(|it| it.fract() == 0.0);
            Ok(Some((value.ok_or_else(|| cell.expected("a count and its flags"))?, flags)))
        }
    }
}

/// One figure to a row. With labels, each dimension has a second column: `sex`, then `Sex`.
fn sdmx_csv<'d>(table: Table, to: Destination<'d>) -> Result<Extract<'d>> {
    let mut dimensions: Vec<Cell> =
        table.header().filled().filter(|it| is_dimension(it.text())).collect();
    dimensions.sort_by_key(|it| {
        !["freq", "unit", "geo", "sex", "age", "TIME_PERIOD"].contains(&it.text())
    });
    let mut seen = Vec::new();
    dimensions.retain(|it| {
        let axis = Axis::named(it.text());
        let is_first = axis == Axis::Other || !seen.contains(&axis);
        seen.push(axis);
        is_first
    });
    let extract = Extract::with_dimensions(dimensions.iter().map(|it| it.text()), to);
    let mut extract = extract.map_err(|error| table.header().error(error))?;
    let time = table.column(&["time period", "time"])?;
    let (value, flag) = (table.column(&["obs value"])?, table.optional_column(&["obs flag"])?);
    let style = NumberStyle::infer(table.cells(value))?;

    let reader = |heading: &Cell| {
        let axis = Axis::named(heading.text());
        let code =
            move |cell: Cell| axis.code(before_label(cell)).map_err(|error| cell.error(error));
        (heading.column(), remembering(code))
    };
    let mut readers: Vec<_> = dimensions.iter().map(reader).collect();
    for row in table.records(time) {
        let row = row?;
        let figure = row.cell(value).number(style)?;
        let codes = readers.iter_mut().map(|(column, code_in)| code_in(row.cell(*column)));
        let codes = codes.map(|code| code.map(|code| extract.narrowed(code)));
        let Some(codes) = unless_blank(figure, codes.collect::<Result<Vec<Code>>>())? else {
            continue;
        };
        let flags = flag.map_or("", |flag| before_label(row.cell(flag)));
        extract.add(&codes, figure, flags).map_err(|error| row.error(error))?;
    }
    Ok(extract)
}

/// Eurostat names dimensions in lower case, and everything else in capitals or in words.
fn is_dimension(heading: &str) -> bool {
    let others = ["structure", "dataflow", "obs_", "conf_", "note", "comment", "remark"];
    let is_name =
        heading.bytes().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == b'_');
    Axis::named(heading) != Axis::Other
        || (is_name && !others.iter().any(|it| heading.starts_with(it)))
}

/// Some downloads write `F:Females`.
fn before_label(cell: Cell<'_>) -> &str {
    cell.text().split(':').next().unwrap_or_default()
}
