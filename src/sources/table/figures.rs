//! The numbers in a user's rows.

use anyhow::Result;

use super::columns::Columns;
use crate::config::{DecimalMark, TableLayout};
use crate::domain::Measure;
use crate::formats::{Cell, NumberStyle, Row, StyleEvidence};

/// Few countries have this many deaths in a week, so `123.456` is not taken for it unasked.
const IMPROBABLE_DEATHS: f64 = 1e5;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct RowValues {
    pub deaths: Option<f64>,
    pub covid: Option<f64>,
    pub expected: Option<f64>,
    pub population: Option<f64>,
}

impl RowValues {
    /// All-cause deaths, or COVID-19 deaths in a table that has no others.
    pub fn count(self) -> Option<f64> {
        self.deaths.or(self.covid)
    }
}

type Styled = Option<(usize, NumberStyle)>;

pub struct FigureReader<'a> {
    deaths: Styled,
    covid: Styled,
    expected: Styled,
    population: Styled,
    missing: &'a [String],
}

impl<'a> FigureReader<'a> {
    pub fn new(rows: &[Row], columns: &Columns, layout: &'a TableLayout) -> Result<Self> {
        let wanted = [columns.deaths, columns.covid, columns.expected, columns.population];
        let [deaths, covid, expected, population] = match layout.decimal {
            Some(DecimalMark::Point) => wanted.map(|it| it.zip(Some(NumberStyle::Point))),
            Some(DecimalMark::Comma) => wanted.map(|it| it.zip(Some(NumberStyle::Comma))),
            None => infer_styles(rows, wanted)?,
        };
        Ok(Self { deaths, covid, expected, population, missing: &layout.missing.0 })
    }

    pub fn read(&self, row: Row) -> Result<RowValues> {
        let read = |column: Styled, measure: Measure, what: &str| {
            let Some((cell, style)) = column.map(|(at, style)| (row.cell(at), style)) else {
                return Ok(None);
            };
            if self.missing.iter().any(|mark| mark.eq_ignore_ascii_case(cell.text())) {
                return Ok(None);
            }
            match cell.number(style) {
                Ok(value) if value.is_none_or(|it| measure.is_possible(it)) => Ok(value),
                _ => Err(cell.expected(what)),
            }
        };
        Ok(RowValues {
            deaths: read(self.deaths, Measure::Deaths, "a number of deaths")?,
            covid: read(self.covid, Measure::CovidDeaths, "a number of COVID-19 deaths")?,
            expected: read(self.expected, Measure::ExpectedDeaths, "a number of expected deaths")?,
            population: read(self.population, Measure::Population, "a number of people")?,
        })
    }
}

/// A column that does not show its own decimal mark is settled by its neighbours.
fn infer_styles(rows: &[Row], wanted: [Option<usize>; 4]) -> Result<[Styled; 4]> {
    let cells = |column: Option<usize>| rows.iter().filter_map(move |row| Some(row.cell(column?)));
    let [deaths, covid, expected, population] = wanted.map(|it| NumberStyle::evidence(cells(it)));
    let evidence = [deaths?, covid?, expected?, population?];
    let shown = evidence.iter().find_map(|it| match it {
        StyleEvidence::Shown(style) => Some(*style),
        _ => None,
    });
    let [deaths, covid, expected, population] = wanted;
    let level = |column, style| mean(cells(column), style);
    // Deaths and expected deaths are of one size, and the two readings differ a thousandfold.
    let sized_like = |column, other: Option<f64>| {
        let is_near = |style: &NumberStyle| {
            level(column, *style).zip(other).is_some_and(|(a, b)| (0.2..5.0).contains(&(a / b)))
        };
        let mut near = [NumberStyle::Point, NumberStyle::Comma].into_iter().filter(is_near);
        near.next().filter(|_| near.next().is_none())
    };
    let whole_unless_denied = |if_whole: Option<NumberStyle>| match (if_whole, shown) {
        (Some(whole), Some(shown)) if whole != shown => None,
        _ => if_whole.or(shown),
    };

    let expected_level =
        settle(evidence[2], |_| None).ok().and_then(|style| level(expected, style));
    let deaths_style = settle(evidence[0], |if_whole| {
        let is_probable = |style: &NumberStyle| {
            let has_points = cells(deaths).any(|cell| cell.text().contains('.'));
            !has_points || level(deaths, *style).is_none_or(|mean| mean < IMPROBABLE_DEATHS)
        };
        sized_like(deaths, expected_level).or(whole_unless_denied(if_whole.filter(is_probable)))
    })?;
    let expected_style =
        settle(evidence[2], |_| sized_like(expected, level(deaths, deaths_style)).or(shown))?;
    Ok([
        deaths.zip(Some(deaths_style)),
        covid.zip(Some(settle(evidence[1], whole_unless_denied)?)),
        expected.zip(Some(expected_style)),
        population.zip(Some(settle(evidence[3], |if_whole| if_whole.or(shown))?)),
    ])
}

fn settle(
    evidence: StyleEvidence,
    if_ambiguous: impl FnOnce(Option<NumberStyle>) -> Option<NumberStyle>,
) -> Result<NumberStyle> {
    match evidence {
        StyleEvidence::NotNeeded => Ok(NumberStyle::Point),
        StyleEvidence::Shown(style) => Ok(style),
        StyleEvidence::Ambiguous { example, if_whole } => {
            if_ambiguous(if_whole).ok_or_else(|| example.ambiguous_number())
        }
    }
}

fn mean<'a>(cells: impl Iterator<Item = Cell<'a>>, style: NumberStyle) -> Option<f64> {
    let values: Vec<f64> = cells.filter_map(|cell| cell.as_number(style)).collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}
