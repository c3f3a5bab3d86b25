//! Mid-year population estimates by sex and single year of age, stored in the bands of the deaths.

use anyhow::Result;
use chrono::NaiveDate;

use super::labels;
use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Cell, NumberStyle, Row, Sheet, Table};
use crate::sources::support::observations::{ObservationSet, year_in};
use crate::sources::support::words;
use crate::sources::{Conventions, Reading};

/// Old estimates are rounded to hundreds, so their ages add up to the total only roughly.
const ROUNDING: f64 = 0.001;

/// `None` for a file with no such table.
pub fn read(sheets: &[Sheet]) -> Result<Option<Reading>> {
    let mut single_years = ObservationSet::default();
    for sheet in sheets {
        let area = sheet.rows().take(10).flat_map(Row::filled).find_map(area_in_title);
        if let Some((area, table)) = area.zip(Table::find(sheet, &[&["age"]])) {
            read_table(table, &area, &mut single_years)?;
        }
    }
    let mut age_sums = AgeBand::fives(90);
    age_sums.extend(
        [(0, 0), (1, 4), (1, 14)].iter().filter_map(|(from, to)| AgeBand::between(*from, *to)),
    );
    let conventions = Conventions { age_sums, only_age_sums: true, ..Conventions::default() };
    let reading = Reading { conventions, ..Reading::new("population", single_years.into_vec()) };
    Ok((!reading.observations.is_empty()).then_some(reading))
}

fn area_in_title(cell: Cell) -> Option<Area> {
    let title = cell.folded();
    let (_, rest) = title.split_once("population estimates for ")?;
    labels::area(rest.split_once(" by sex and single year of age")?.0)
}

fn read_table(table: Table, area: &Area, figures: &mut ObservationSet) -> Result<()> {
    let ages = table.column(&["age"])?;
    let years = table.header().filled().filter(|heading| heading.column() != ages);
    let cells = years.clone().flat_map(|heading| table.cells(heading.column()));
    let style = NumberStyle::infer(cells)?;
    let blocks = blocks(table, ages)?;
    for heading in years {
        let midyear = year_in(heading.text()).and_then(|year| NaiveDate::from_ymd_opt(year, 7, 1));
        let day = Period::Day(midyear.ok_or_else(|| heading.expected("a year such as Mid-2020"))?);
        for PopulationBlock { sex, rows } in &blocks {
            let mut counts = Vec::new();
            for (age, row) in rows {
                let cell = row.cell(heading.column());
                counts.push((*age, cell.number(style)?, cell));
            }
            open_oldest_band(&mut counts);
            for (age, people, cell) in counts {
                let stratum = Stratum { area: area.clone(), sex: *sex, age };
                figures.add(cell, Observation::new(Measure::Population, stratum, day, people))?;
            }
        }
    }
    Ok(())
}

struct PopulationBlock<'a> {
    sex: Sex,
    rows: Vec<(AgeBand, Row<'a>)>,
}

fn blocks(table: Table<'_>, ages: usize) -> Result<Vec<PopulationBlock<'_>>> {
    let mut blocks: Vec<PopulationBlock> = Vec::new();
    for row in table.rows() {
        let label = row.cell(ages);
        if row.filled().count() == 1 {
            if label.folded().starts_with("all ") {
                blocks.push(PopulationBlock {
                    sex: labels::sex_in_title(&label.folded()),
                    rows: Vec::new(),
                });
            }
            continue;
        }
        let age = words::age_band(label.text()).ok_or_else(|| label.expected("an age"))?;
        let block =
            blocks.last_mut().ok_or_else(|| row.error("expected ALL PERSONS above this row"))?;
        block.rows.push((age, row));
    }
    Ok(blocks)
}

/// Before 1971 the row for age 85 holds everyone older too, which only the total reveals.
fn open_oldest_band(counts: &mut [(AgeBand, Option<f64>, Cell)]) {
    let sum_of = |is_total| {
        counts.iter().filter(move |it| (it.0 == AgeBand::ALL) == is_total).filter_map(|it| it.1)
    };
    let (total, parts): (f64, f64) = (sum_of(true).sum(), sum_of(false).sum());
    let given = counts.iter_mut().filter(|it| it.1.is_some());
    if let Some((oldest, ..)) = given.max_by_key(|it| it.0.youngest())
        && (total - parts).abs() <= ROUNDING * total
    {
        *oldest = AgeBand::and_over(oldest.youngest());
    }
}
