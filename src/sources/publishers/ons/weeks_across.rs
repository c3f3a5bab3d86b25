//! The workbooks of 2010 to 2021: a column for each week, and blocks of rows for sexes and regions.

use anyhow::Result;

use super::labels::{self, ENGLAND_AND_WALES, WEEK_ENDING, WEEK_NUMBER};
use crate::domain::{Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Cell, DateOrder, NumberStyle, Row, Sheet, Table, fold};
use crate::sources::support::observations::{ObservationSet, unless_blank, year_in};

const TOTAL: &str = "total deaths, all ages";

/// `None` for a file in another layout.
pub fn read(sheets: &[Sheet]) -> Result<Option<ObservationSet>> {
    let is_wanted = |sheet: &&Sheet| {
        let name = fold(sheet.name());
        let is_main = name.starts_with("weekly figures") && year_in(&name).is_some();
        sheets.len() == 1 || is_main || name == "covid-19 - weekly registrations"
    };
    let mut grids: Vec<WeeksAcross> =
        sheets.iter().filter(is_wanted).filter_map(WeeksAcross::find).collect();
    if grids.is_empty() {
        return Ok(None);
    }
    // The main sheet's own row of COVID-19 mentions has been wrong where the COVID-19 sheet was right.
    grids.sort_by_key(|grid| grid.measure == Measure::Deaths);
    let mut figures = ObservationSet::default();
    for grid in grids {
        figures.fill_from(grid.figures()?.into_vec());
    }
    Ok(Some(figures))
}

struct WeeksAcross<'a> {
    numbers: Option<Row<'a>>,
    endings: Row<'a>,
    first_column: usize,
    measure: Measure,
}

#[derive(Clone, Copy, PartialEq)]
enum RowBlock {
    /// Totals, and what is not stored: averages, causes and footnotes.
    Mixed,
    Ages(Sex),
    Regions,
}

impl<'a> WeeksAcross<'a> {
    fn find(sheet: &'a Sheet) -> Option<Self> {
        let endings = Table::find(sheet, &[WEEK_ENDING])?.header();
        let first = endings.filled().find(|cell| !cell.is_any(WEEK_ENDING))?;
        let is_date = |order| first.as_date(order).is_some();
        let title = labels::title(endings);
        let is_grid = is_date(DateOrder::DayFirst) || is_date(DateOrder::MonthFirst);
        (is_grid && !labels::is_other_count(&title)).then(|| Self {
            numbers: Table::find(sheet, &[WEEK_NUMBER]).map(Table::header),
            endings,
            first_column: first.column(),
            measure: if title.contains("covid") { Measure::CovidDeaths } else { Measure::Deaths },
        })
    }

    fn weekly_cells(&self, row: Row<'a>) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        row.cells().skip(self.first_column)
    }

    fn figures(&self) -> Result<ObservationSet> {
        let order = DateOrder::infer(self.weekly_cells(self.endings), Some(DateOrder::DayFirst))?;
        let week_in = |column| {
            labels::week(self.numbers.map(|row| row.cell(column)), self.endings.cell(column), order)
        };
        let year = match week_in(self.first_column)? {
            Some(Period::Week(week)) => Some(week.year()),
            _ => None,
        };
        let rows = self.labelled_rows(year)?;
        let style = NumberStyle::infer(rows.iter().flat_map(|(row, ..)| self.weekly_cells(*row)))?;
        let mut figures = ObservationSet::default();
        for (row, measure, stratum) in rows {
            for column in self.first_column..row.width().max(self.endings.width()) {
                let cell = row.cell(column);
                let value = cell.number(style)?;
                let Some(week) = unless_blank(value, week_in(column))?.flatten() else { continue };
                // 2021 ends with an empty column that is dated in the year before.
                if value.is_some() || Some(week.week().year()) == year {
                    figures.add(cell, Observation::new(measure, stratum.clone(), week, value))?;
                }
            }
        }
        Ok(figures)
    }

    /// The rows to store, each with what it counts.
    fn labelled_rows(&self, year: Option<i32>) -> Result<Vec<(Row<'a>, Measure, Stratum)>> {
        let everyone = Stratum::total(Area::from_static(ENGLAND_AND_WALES));
        let mut block = RowBlock::Mixed;
        let mut rows = Vec::new();
        for row in self.endings.below() {
            let Some(label) = row.filled().rfind(|it| it.column() < self.first_column) else {
                continue;
            };
            let text = label.folded();
            let opening = row.filled().next().map(Cell::folded).unwrap_or_default();
            if opening.starts_with("footnote") || opening.starts_with("source") {
                break;
            }
            let is_series = match block {
                RowBlock::Ages(_) => labels::age(label).is_some(),
                RowBlock::Regions => labels::area(&text).is_some(),
                RowBlock::Mixed => false,
            };
            if self.weekly_cells(row).all(Cell::is_empty)
                && (!is_series || RowBlock::announced_by(label).is_some())
            {
                block = RowBlock::announced_by(label).unwrap_or(block);
                continue;
            }
            let (measure, stratum) = match (block, labels::age(label)) {
                (RowBlock::Ages(sex), Some(age)) => {
                    (self.measure, Stratum { sex, age, ..everyone.clone() })
                }
                (RowBlock::Ages(_), None) => return Err(label.expected("an age band")),
                (RowBlock::Regions, _) => {
                    (self.measure, Stratum::total(labels::required_area(label)?))
                }
                (RowBlock::Mixed, Some(_)) => {
                    return Err(
                        label.error("expected Persons, Males or Females above this age band")
                    );
                }
                _ if labels::is_covid_mentions(&text) => (Measure::CovidDeaths, everyone.clone()),
                _ if text.starts_with(TOTAL)
                    && year_in(&text).is_none_or(|it| Some(it) == year) =>
                {
                    (Measure::Deaths, everyone.clone())
                }
                _ => continue,
            };
            rows.push((row, measure, stratum));
        }
        if !rows.iter().any(|(_, measure, it)| *measure == self.measure && *it == everyone) {
            let total = match self.measure {
                Measure::Deaths => "Total deaths, all ages",
                _ => "Deaths involving COVID-19, all ages",
            };
            return Err(self
                .endings
                .error(format_args!("expected a row {total:?} below these dates")));
        }
        Ok(rows)
    }
}

impl RowBlock {
    fn announced_by(heading: Cell) -> Option<Self> {
        match heading.folded().strip_prefix("deaths by ") {
            Some(what) if what.starts_with("age") => None,
            Some(what) if what.starts_with("region") => Some(Self::Regions),
            Some(_) => Some(Self::Mixed),
            None => labels::sex(heading).map(Self::Ages),
        }
    }
}
