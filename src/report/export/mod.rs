//! A view's rows as CSV, JSON, Parquet or a workbook.

mod csv_writer;
mod lineage;
mod meanings;
mod selection;
mod workbook;

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use polars::prelude::{Column, DataFrame, DataType};
use polars_io::prelude::ParquetWriter;

pub use csv_writer::{CsvWriter, decimals};
pub use lineage::{Ingredients, Lineage, Pedigree};
pub use meanings::Subject;
pub use selection::{Selection, Unsuited};

use crate::domain::{SourceId, named_variants};
use crate::store::{ColumnKind, SourceCredit, ViewValue};

/// Runs the query, handing over each row. Parquet and workbooks run it more than once.
pub type Rows<'a> = &'a dyn Fn(&mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>) -> Result<()>;

const ROW_GROUP: usize = 100_000;

/// The kinds of file that hold rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Csv,
    Json,
    Parquet,
    Xlsx,
}

named_variants!(Format: Csv = "csv", Json = "json", Parquet = "parquet", Xlsx = "xlsx");

impl Format {
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Parquet | Self::Xlsx)
    }
}

/// Whose figures some rows hold.
#[derive(Debug, Clone, Default)]
pub struct Provenance {
    pub credits: Vec<SourceCredit>,
    /// The sources for whose terms further rows were left out.
    pub withheld: BTreeSet<SourceId>,
}

/// Rows, and what a file may say about them.
pub struct Table<'a> {
    pub subject: Subject<'a>,
    pub columns: &'a [String],
    pub rows: Rows<'a>,
    /// Asked only after the rows have been read, and only for a format that has room for it.
    pub provenance: &'a dyn Fn() -> Result<Provenance>,
}

impl Table<'_> {
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Csv => csv(self.columns, self.rows, out),
            Format::Json => json(self.columns, self.rows, out),
            Format::Parquet => parquet(self.columns, self.rows, out),
            Format::Xlsx => workbook::write(self, out),
        }
    }
}

fn plain(cell: ViewValue<'_>) -> Option<String> {
    match cell {
        ViewValue::Missing => None,
        ViewValue::Integer(number) => Some(number.to_string()),
        ViewValue::Real(number) => Some(number.to_string()),
        ViewValue::Text(text) => Some(text.to_owned()),
    }
}

fn csv(columns: &[String], rows: Rows<'_>, out: &mut dyn Write) -> Result<()> {
    let mut out = CsvWriter::new(out, columns)?;
    rows(&mut |row| out.row(row.iter().map(|field| plain(*field).unwrap_or_default())))?;
    out.finish()
}

/// An array with one object on each line.
fn json(columns: &[String], rows: Rows<'_>, out: &mut dyn Write) -> Result<()> {
    let names: Vec<serde_json::Value> = columns.iter().map(|name| name.as_str().into()).collect();
    let mut separator = "";
    write!(out, "[")?;
    rows(&mut |row| {
        let field = |(name, cell): (&serde_json::Value, &ViewValue<'_>)| {
            let value: serde_json::Value = match *cell {
                ViewValue::Missing => serde_json::Value::Null,
                ViewValue::Integer(number) => number.into(),
                ViewValue::Real(number) => number.into(),
                ViewValue::Text(text) => text.into(),
            };
            format!("{name}:{value}")
        };
        let fields: Vec<String> = names.iter().zip(row).map(field).collect();
        Ok(write!(out, "{}\n{{{}}}", std::mem::replace(&mut separator, ","), fields.join(","))?)
    })?;
    Ok(writeln!(out, "\n]")?)
}

fn parquet(columns: &[String], rows: Rows<'_>, out: &mut dyn Write) -> Result<()> {
    // SQLite types values, not columns: whole counts may be followed by a fractional one.
    let mut kinds = vec![ColumnKind::Empty; columns.len()];
    rows(&mut |row| {
        kinds.iter_mut().zip(row).for_each(|(kind, cell)| *kind = cell.kind().max(*kind));
        Ok(())
    })?;
    let mut buffers: Vec<Buffer> =
        columns.iter().zip(kinds).map(|(name, kind)| Buffer::new(name, kind)).collect();
    let drain = |buffers: &mut [Buffer]| -> Result<DataFrame> {
        let drained = buffers.iter_mut().zip(columns).map(|(buffer, name)| buffer.drain(name));
        Ok(DataFrame::new_infer_height(drained.collect::<Result<_>>()?)?)
    };
    let mut file = ParquetWriter::new(out).batched(drain(&mut buffers)?.schema())?;
    let mut count = 0;
    rows(&mut |row| {
        buffers.iter_mut().zip(row).for_each(|(buffer, cell)| buffer.push(*cell));
        count += 1;
        if count % ROW_GROUP == 0 {
            file.write_batch(&drain(&mut buffers)?)?;
        }
        Ok(())
    })?;
    if count % ROW_GROUP != 0 {
        file.write_batch(&drain(&mut buffers)?)?;
    }
    file.finish()?;
    Ok(())
}

enum Buffer {
    Integer(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
    /// Days since 1970.
    Date(Vec<Option<i32>>),
    Text(Vec<Option<String>>),
}

impl Buffer {
    fn new(name: &str, kind: ColumnKind) -> Self {
        match kind {
            _ if ["date", "week_ending", "from", "to"].contains(&name)
                || name.ends_with("_date") =>
            {
                Self::Date(Vec::new())
            }
            ColumnKind::Integer => Self::Integer(Vec::new()),
            ColumnKind::Real | ColumnKind::Empty => Self::Real(Vec::new()),
            ColumnKind::Text => Self::Text(Vec::new()),
        }
    }

    fn push(&mut self, cell: ViewValue<'_>) {
        match (self, cell) {
            (Self::Integer(values), ViewValue::Integer(number)) => values.push(Some(number)),
            (Self::Integer(values), _) => values.push(None),
            (Self::Real(values), ViewValue::Integer(number)) => values.push(Some(number as f64)),
            (Self::Real(values), ViewValue::Real(number)) => values.push(Some(number)),
            (Self::Real(values), _) => values.push(None),
            (Self::Date(values), ViewValue::Text(text)) => {
                values.push(text.parse().ok().map(|day: chrono::NaiveDate| day.to_epoch_days()));
            }
            (Self::Date(values), _) => values.push(None),
            (Self::Text(values), cell) => values.push(plain(cell)),
        }
    }

    fn drain(&mut self, name: &str) -> Result<Column> {
        Ok(match self {
            Self::Integer(values) => Column::new(name.into(), std::mem::take(values)),
            Self::Real(values) => Column::new(name.into(), std::mem::take(values)),
            Self::Date(values) => {
                Column::new(name.into(), std::mem::take(values)).cast(&DataType::Date)?
            }
            Self::Text(values) => Column::new(name.into(), std::mem::take(values)),
        })
    }
}
