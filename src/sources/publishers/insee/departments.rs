//! The files of 2020 and 2021 by department: a row for each day of the year, and for each of
//! three years a column of running totals.

use anyhow::{Result, ensure};
use chrono::Datelike;

use super::FRANCE;
use crate::domain::{Area, Gazetteer, Measure, Observation, Period, Stratum};
use crate::formats::{Cell, DateOrder, Names, NumberStyle, Table};
use crate::sources::support::observations::{ObservationSet, OtherColumns, remembering, year_in};
use crate::sources::{Conventions, Precedence, Reading};

const DATE: Names = &["date evenement", "date"];
/// Completes `29-févr.` to a date. Each column then gives it its own year.
const ANY_LEAP_YEAR: i32 = 2000;
pub const COLUMNS: &[Names] = &[DATE, &["zone"]];

pub fn read(table: Table) -> Result<Reading> {
    let (running, blanks): (Vec<_>, Vec<_>) =
        running_totals(table)?.into_iter().partition(|total| total.value.is_some());
    ensure!(!running.is_empty(), "the columns \"Total_deces_YYYY\" hold no figures");
    // A file that counts from March says nothing of the months between its years, so it must not
    // withdraw what one that counts from January gave for them.
    let from_january = running.iter().any(|total| total.period.first_day().ordinal() == 1);
    let product = if from_january { "departments" } else { "departments-from-march" };
    let conventions = Conventions { cumulative: true, ..Conventions::default() };
    Ok(Reading {
        precedence: Precedence::LastResort,
        conventions,
        gazetteer: gazetteer(),
        ..Reading::new(product, [joined_up(running), blanks].concat())
    })
}

/// Each department lies in the NUTS region that has the same borders, and so in those above it.
fn gazetteer() -> Gazetteer {
    let mut gazetteer = Gazetteer::default();
    for line in include_str!("departments.csv").lines().skip(1) {
        if let [code, nuts, name] = line.split(',').collect::<Vec<_>>()[..] {
            let [department, region] = [code, nuts].map(Area::from_static);
            gazetteer.name(department.clone(), name);
            gazetteer.name(region.clone(), name);
            gazetteer.place(department, region);
        }
    }
    gazetteer
}

fn running_totals(table: Table) -> Result<Vec<Observation>> {
    let (date, zone) = (table.column(DATE)?, table.column(&["zone"])?);
    // The other columns cover only the communes that report electronically.
    let totals = table.header().filled().filter(|it| it.folded().starts_with("total deces"));
    let years: Vec<(usize, i32)> =
        totals.filter_map(|it| Some((it.column(), year_in(it.text())?))).collect();
    let Some(newest) = years.iter().map(|(_, year)| *year).max() else {
        let found = table.headings();
        return Err(table
            .header()
            .error(format_args!("expected a column \"Total_deces_YYYY\", found {found}")));
    };
    let partial = table.header().filled().filter(|it| it.folded().starts_with("communes"));
    let known = years.iter().map(|it| it.0).chain(partial.map(Cell::column)).chain([date, zone]);
    let others = OtherColumns::of(table, known);
    let order = DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?;
    let style = NumberStyle::infer(years.iter().flat_map(|(column, _)| table.cells(*column)))?;
    let mut area_in = remembering(area);
    let mut day_in = remembering(|cell: Cell| {
        let without_year = || order.parse(&format!("{} {ANY_LEAP_YEAR}", cell.text()));
        cell.as_date(order).or_else(without_year).ok_or_else(|| cell.expected("a date"))
    });

    let mut figures = ObservationSet::default();
    for row in table.records(date) {
        let row = row?;
        if !others.is_total(row) {
            continue;
        }
        let (day, stratum) = (day_in(row.cell(date))?, Stratum::total(area_in(row.cell(zone))?));
        for (column, year) in &years {
            let cell = row.cell(*column);
            if let (Some(day), total) = (day.with_year(*year), cell.number(style)?) {
                let total =
                    Observation::new(Measure::Deaths, stratum.clone(), Period::Day(day), total);
                let total = Observation { provisional: *year == newest, ..total };
                figures.add(cell, total).map_err(|repeat| others.blame(repeat))?;
            }
        }
    }
    Ok(figures.into_vec())
}

/// `France`, or `Dept_01` for FR-01.
fn area(zone: Cell) -> Result<Area> {
    let label = zone.folded().to_uppercase();
    let is_code = |code: &&str| {
        (2..=3).contains(&code.len()) && code.starts_with(|c: char| c.is_ascii_digit())
    };
    match label.strip_prefix("DEPT ").filter(is_code) {
        Some(department) => Ok(format!("{FRANCE}-{department}").parse()?),
        None if label == "FRANCE" => Ok(Area::from_static(FRANCE)),
        None => Err(zone.expected("France or a department such as Dept_01")),
    }
}

/// Joins each area's yearly running totals, which start again on 1 January or 1 March, into one.
/// The day before each start gets a figure, so that the first day has a rise too.
fn joined_up(mut running: Vec<Observation>) -> Vec<Observation> {
    running.sort_by(|a, b| (&a.stratum, a.period).cmp(&(&b.stratum, b.period)));
    let year = |total: &Observation| total.period.first_day().year();
    let mut joined: Vec<Observation> = Vec::new();
    for count in running.chunk_by(|a, b| a.stratum == b.stratum && year(a) == year(b)) {
        let Some(first) = count.first() else { continue };
        let start = first.period.first_day();
        let last = joined.last().filter(|last| last.stratum == first.stratum);
        let carried = last.and_then(|last| last.value).unwrap_or(0.0);
        // The day before a start gets no figure if it follows a counted day, since it would then be
        // stored as a day without deaths.
        let stands_alone = last.is_none_or(|last| (start - last.period.first_day()).num_days() > 2);
        if let (Some(eve), (1 | 3, 1), true) =
            (start.pred_opt(), (start.month(), start.day()), stands_alone)
        {
            joined.push(Observation {
                period: Period::Day(eve),
                value: Some(carried),
                ..first.clone()
            });
        }
        joined.extend(
            count.iter().map(|it| Observation {
                value: it.value.map(|total| carried + total),
                ..it.clone()
            }),
        );
    }
    joined
}
