//! The numbers in a user's rows.

use anyhow::{Error, Result};

use super::columns::{Columns, TableRecord};
use super::contents;
use super::headings::TableField;
use super::notes::Notes;
use crate::config::{DecimalMark, TableLayout};
use crate::domain::Measure;
use crate::formats::{Cell, Doubt, Gravity, NumberStyle, StyleEvidence, setting};

/// Few countries have this many deaths in a week, so `123.456` is not taken for it unasked.
const IMPROBABLE_DEATHS: f64 = 1e5;

/// The figures of one record. `None` is a missing figure.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct RowValues {
    pub deaths: Option<f64>,
    pub covid: Option<f64>,
    pub expected: Option<f64>,
    pub population: Option<f64>,
    pub temperature: Option<f64>,
    pub influenza: Option<f64>,
    /// The deaths are marked `p`.
    pub provisional: bool,
}

impl RowValues {
    /// All-cause deaths, or COVID-19 deaths in a table that has no others.
    pub fn count(self) -> Option<f64> {
        self.deaths.or(self.covid)
    }

    pub fn condition(self) -> Option<f64> {
        self.temperature.or(self.influenza)
    }
}

const KINDS: usize = 8;
const FIGURES: [(TableField, Measure, &str); KINDS] = [
    (TableField::Deaths, Measure::Deaths, "a number of deaths"),
    (TableField::Covid, Measure::CovidDeaths, "a number of COVID-19 deaths"),
    (TableField::Expected, Measure::ExpectedDeaths, "a number of expected deaths"),
    (TableField::Population, Measure::Population, "a number of people"),
    (TableField::Temperature, Measure::Temperature, "a mean temperature"),
    (TableField::Influenza, Measure::Influenza, "an indicator of influenza"),
    (TableField::TemperatureMin, Measure::Temperature, "a temperature"),
    (TableField::TemperatureMax, Measure::Temperature, "a temperature"),
];

/// Reads each record's figures, with the decimal mark that their whole column shows.
pub struct FigureReader<'a> {
    /// The decimal mark of each of [`FIGURES`], or `None` for one that is not read.
    styles: [Option<NumberStyle>; KINDS],
    /// For each of [`FIGURES`], whether a cell that cannot be read is a missing figure and not an
    /// error.
    is_optional: [bool; KINDS],
    layout: &'a TableLayout,
    is_list: bool,
}

impl<'a> FigureReader<'a> {
    /// Beside deaths, a column that the user did not name must not stop the table. A few cells of it
    /// that cannot be read are missing, and with more it is dropped.
    pub fn new(
        records: &[TableRecord],
        columns: &Columns,
        layout: &'a TableLayout,
        notes: &mut Notes,
    ) -> Result<Self> {
        let cells = FIGURES.map(|(field, ..)| {
            let cells = records.iter().filter_map(|record| record.get(field));
            cells.map(|cell| cell.without_mark().0).collect::<Vec<_>>()
        });
        let styles = match layout.decimal {
            Some(DecimalMark::Point) => [(); KINDS].map(|()| Ok(NumberStyle::Point)),
            Some(DecimalMark::Comma) => [(); KINDS].map(|()| Ok(NumberStyle::Comma)),
            None => infer_styles(&cells),
        };
        let mut reader = Self {
            styles: [None; KINDS],
            is_optional: [false; KINDS],
            layout,
            is_list: columns.is_list,
        };
        for (index, style) in
            styles.into_iter().enumerate().filter(|(at, _)| !cells[*at].is_empty())
        {
            let (field, measure, _) = FIGURES[index];
            let is_beside_deaths =
                !cells[0].is_empty() || (measure.is_condition() && columns.counts_deaths());
            let is_needed = index == 0 || !is_beside_deaths || field.named(layout).is_some();
            reader.is_optional[index] = !is_needed;
            reader.styles[index] = match is_needed {
                true => Some(style?),
                false => reader.optional_style(&cells[index], index, style, notes),
            };
            notes.unread.extend(reader.styles[index].is_none().then_some(field));
        }
        let is_marked =
            |cell: &Cell| !cell.without_mark().1.is_empty() && !reader.is_declared_missing(*cell);
        if let Some(cell) =
            records.iter().filter_map(|it| it.get(TableField::Deaths)).find(is_marked)
        {
            notes.warn(format_args!(
                "figures with a mark, such as {cell}, are read as plain numbers"
            ));
        }
        Ok(reader)
    }

    /// `None` if the column is not to be read.
    fn optional_style(
        &self,
        cells: &[Cell],
        index: usize,
        inferred: Result<NumberStyle>,
        notes: &mut Notes,
    ) -> Option<NumberStyle> {
        let strays = |style| self.strays(cells, index, style).map(|strays| (style, strays));
        let settled = match inferred {
            Ok(style) => strays(style),
            // One cell with the other decimal mark leaves no doubt about the rest.
            Err(error) => match (strays(NumberStyle::Point), strays(NumberStyle::Comma)) {
                (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
                _ => Err(error),
            },
        };
        let name = FIGURES[index].0.name();
        match &settled {
            Err(error) => {
                let seen = format!("the column for {name} is not read: {error}");
                notes.doubt(Doubt { seen, ..Doubt::behind(error) }.of(Gravity::Incomplete));
            }
            Ok((_, strays)) => {
                if let Some(first) = strays.first() {
                    let count = strays.len();
                    notes.warn(format_args!(
                        "{name} is missing where it cannot be read, in {count} of {} cells: {first}",
                        cells.len()
                    ));
                }
            }
        }
        settled.ok().map(|(style, _)| style)
    }

    /// The errors of a column's unreadable cells, if they are few. If they are many, it fails with
    /// the first.
    fn strays(&self, cells: &[Cell], index: usize, style: NumberStyle) -> Result<Vec<Error>> {
        let (mut figures, mut strays) = (0, Vec::new());
        for cell in cells {
            match self.figure(*cell, index, style) {
                Ok(figure) => figures += usize::from(figure.is_some()),
                Err(error) => strays.push(error),
            }
        }
        let are_few = strays.len() < figures;
        if strays.is_empty() || are_few { Ok(strays) } else { Err(strays.swap_remove(0)) }
    }

    /// The measures that it reads.
    pub fn measures(&self) -> Vec<Measure> {
        FIGURES
            .iter()
            .zip(self.styles)
            .filter_map(|((_, measure, _), style)| style.map(|_| *measure))
            .collect()
    }

    pub fn read(&self, record: TableRecord) -> Result<RowValues> {
        if self.is_list {
            return Ok(RowValues { deaths: Some(1.0), ..RowValues::default() });
        }
        let read = |index: usize| match self.styles[index] {
            Some(style) => match self.figure(record.cell(FIGURES[index].0), index, style) {
                Err(_) if self.is_optional[index] => Ok(None),
                figure => figure,
            },
            None => Ok(None),
        };
        let provisional = record.cell(TableField::Deaths).without_mark().1.contains(['p', 'P']);
        let TableLayout { temperature_unit, population_unit, .. } = self.layout;
        let midway = read(6)?.zip(read(7)?).map(|(lowest, highest)| lowest.midpoint(highest));
        Ok(RowValues {
            deaths: read(0)?,
            covid: read(1)?,
            expected: read(2)?,
            population: read(3)?.map(|it| it * population_unit.people()),
            temperature: read(4)?.or(midway).map(|it| temperature_unit.to_celsius(it)),
            influenza: read(5)?,
            provisional,
        })
    }

    fn is_declared_missing(&self, cell: Cell) -> bool {
        self.layout.missing.0.iter().any(|mark| mark.eq_ignore_ascii_case(cell.text()))
    }

    fn figure(&self, cell: Cell, index: usize, style: NumberStyle) -> Result<Option<f64>> {
        let (_, measure, what) = FIGURES[index];
        match cell.without_mark().0.number(style) {
            _ if self.is_declared_missing(cell) => Ok(None),
            // Temperatures are judged together, once they are all read.
            Ok(value) if measure == Measure::Temperature => Ok(value),
            Ok(value) if value.is_none_or(|it| measure.is_possible(it)) => Ok(value),
            // The cell would be a number with the other decimal mark, so the setting `missing` is
            // not the remedy.
            Err(_) if contents::is_number(cell) => Err(cell.expected(what)),
            _ => Err(Doubt::new(cell.expected(what))
                .propose(
                    format_args!("{cell} stands for a missing figure"),
                    setting(
                        "missing",
                        [&self.layout.missing.0[..], &[cell.text().to_owned()]].concat(),
                    ),
                )
                .into()),
        }
    }
}

/// A column that does not show its own decimal mark is settled by its neighbours.
fn infer_styles(cells: &[Vec<Cell>; KINDS]) -> [Result<NumberStyle>; KINDS] {
    let evidence = |column: usize| NumberStyle::evidence(cells[column].iter().copied());
    let shown = (0..4).find_map(|column| match evidence(column) {
        Ok(StyleEvidence::Shown(style)) => Some(style),
        _ => None,
    });
    let [deaths, covid, expected, population, temperature, influenza, lowest, highest] =
        [0, 1, 2, 3, 4, 5, 6, 7];
    let cells = |column: usize| cells[column].iter().copied();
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
        settle(evidence(expected), |_| None).ok().and_then(|style| level(expected, style));
    let deaths_style = settle(evidence(deaths), |if_whole| {
        let is_probable = |style: &NumberStyle| {
            let has_points = cells(deaths).any(|cell| cell.text().contains('.'));
            !has_points || level(deaths, *style).is_none_or(|mean| mean < IMPROBABLE_DEATHS)
        };
        sized_like(deaths, expected_level).or(whole_unless_denied(if_whole.filter(is_probable)))
    });
    let deaths_level = deaths_style.as_ref().ok().and_then(|style| level(deaths, *style));
    // No temperature runs into thousands.
    let of_degrees = |column| {
        settle(evidence(column), |if_whole| match if_whole? {
            NumberStyle::Point => Some(NumberStyle::Comma),
            NumberStyle::Comma => Some(NumberStyle::Point),
        })
    };
    [
        deaths_style,
        settle(evidence(covid), whole_unless_denied),
        settle(evidence(expected), |_| sized_like(expected, deaths_level).or(shown)),
        settle(evidence(population), |if_whole| if_whole.or(shown)),
        of_degrees(temperature),
        settle(evidence(influenza), |_| shown),
        of_degrees(lowest),
        of_degrees(highest),
    ]
}

fn settle(
    evidence: Result<StyleEvidence>,
    if_ambiguous: impl FnOnce(Option<NumberStyle>) -> Option<NumberStyle>,
) -> Result<NumberStyle> {
    match evidence? {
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
