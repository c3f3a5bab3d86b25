//! An answer's rows, for programs.

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;

use super::{By, Question, Row, RowKind};
use crate::models::totals::Toll;
use crate::report::Reporter;
use crate::report::export::{Format, Ingredients, Lineage, Provenance, Subject, Table};
use crate::store::ViewValue;

pub const COLUMNS: &str = "area,sex,age,from,to,observed,expected,excess,excess_lower95,excess_upper95,\
                           p_score,excess_per_100k,complete,missing,lacks_population,kind,source,model,\
                           late_reports,adjustment,excess_pre_pandemic";

/// How an answer is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Form {
    #[value(alias = "txt")]
    Text,
    Csv,
    Json,
    Parquet,
    Xlsx,
}

impl Form {
    /// `None` for sentences.
    pub fn table(self) -> Option<Format> {
        match self {
            Self::Text => None,
            Self::Csv => Some(Format::Csv),
            Self::Json => Some(Format::Json),
            Self::Parquet => Some(Format::Parquet),
            Self::Xlsx => Some(Format::Xlsx),
        }
    }
}

impl Reporter<'_> {
    pub fn write_excess(
        &self,
        question: &Question,
        rows: &[Row],
        form: Form,
        out: &mut dyn Write,
    ) -> Result<()> {
        let Some(format) = form.table() else {
            return Ok(write!(out, "{}", self.excess_in_words(question, rows))?);
        };
        let table = Table {
            subject: Subject::Excess,
            columns: &Vec::from_iter(COLUMNS.split(',').map(str::to_owned)),
            rows: &|take| scan(question, rows, take),
            provenance: &|| Ok(Provenance { withheld: BTreeSet::new(), ..self.provenance(rows)? }),
        };
        table.write(format, out)
    }

    /// Whom to credit for an answer, and whose terms would keep it from being passed on.
    pub fn provenance(&self, rows: &[Row]) -> Result<Provenance> {
        let lineage = Lineage::read(self.store, self.config)?;
        let (mut sources, mut withheld) = (BTreeSet::new(), BTreeSet::new());
        // A total rests on nothing but the rows above it.
        for row in rows.iter().filter(|it| !matches!(it.kind, RowKind::Total | RowKind::TotalPart))
        {
            for source in &row.sources {
                let pedigree = lineage.pedigree(source, &row.people.area, Ingredients::Baseline);
                withheld.extend(lineage.objectors(&pedigree));
                sources.extend(pedigree.sources().cloned());
            }
        }
        Ok(Provenance { credits: lineage.credits(&sources), withheld })
    }
}

/// Hands over each row's cells, as a view would.
fn scan(
    question: &Question,
    rows: &[Row],
    take: &mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>,
) -> Result<()> {
    for row in rows {
        let (toll, people, known) = (&row.toll, &row.people, row.toll.if_known());
        let name = |by, own: String| match row.kind == RowKind::Rest && question.by == Some(by) {
            true => "other".to_owned(),
            false => own,
        };
        let place = [
            name(By::Region, people.area.to_string()),
            name(By::Sex, people.sex.to_string()),
            name(By::Age, people.age.to_string()),
            toll.dates.first.to_string(),
            toll.dates.last.to_string(),
        ];
        let range = known.and_then(Toll::excess_interval);
        let figures = [
            known.map(|it| it.deaths),
            known.map(|it| it.expected.expected),
            known.map(Toll::excess),
            range.map(|it| it.lower),
            range.map(|it| it.upper),
            known.and_then(Toll::p_score).filter(|_| row.kind != RowKind::Rest),
            known.and_then(Toll::per_100k),
        ];
        let (missing, sources) = (
            missing(row, rows),
            Vec::from_iter(row.sources.iter().map(|it| it.as_str())).join(" "),
        );
        let flag = |is_so: bool| ViewValue::Integer(is_so.into());
        let notes = [
            flag(toll.is_complete()),
            if missing.is_empty() { ViewValue::Missing } else { ViewValue::Text(&missing) },
            flag(row.lacks_population()),
            ViewValue::Text(kind(row.kind)),
            ViewValue::Text(&sources),
            ViewValue::Text(&row.model),
            number(known.map(|it| it.late_reports)),
            number(known.and_then(|it| it.adjustment)),
            number(row.trend.as_ref().map(Toll::excess)),
        ];
        let cells = place.iter().map(|text| ViewValue::Text(text)).chain(figures.map(number));
        take(&Vec::from_iter(cells.chain(notes)))?;
    }
    Ok(())
}

fn number(value: Option<f64>) -> ViewValue<'static> {
    // Adding zero turns a negative zero into a plain one.
    value.map_or(ViewValue::Missing, |it| ViewValue::Real((it * 100.0).round() / 100.0 + 0.0))
}

fn kind(kind: RowKind) -> &'static str {
    match kind {
        RowKind::Whole => "whole",
        RowKind::Part => "part",
        RowKind::Rest => "rest",
        RowKind::Total => "total",
        RowKind::TotalPart => "total-part",
    }
}

/// A total names the areas that lack some days, whose own rows say which.
fn missing(row: &Row, all: &[Row]) -> String {
    if row.is_undivided(all) {
        return "parts".to_owned();
    }
    if !matches!(row.kind, RowKind::Total | RowKind::TotalPart)
        || row.toll.days as usize == row.toll.dates.len()
    {
        return row.toll.omissions();
    }
    let lacking = all.iter().filter(|it| it.kind == RowKind::Whole && !it.toll.left_out.is_empty());
    Vec::from_iter(lacking.map(|it| it.people.area.code())).join("; ")
}
