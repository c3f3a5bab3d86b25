//! The answer to "how many more died?", as rows that add up.

mod question;
mod table;
mod text;

use std::collections::BTreeMap;

use anyhow::{Result, bail};

pub use question::{Against, Bound, By, Question, only_meaning};
pub use table::{COLUMNS, Form};

use super::Reporter;
use super::tolls::{PartToll, lacks_population};
use crate::config::ConfigError;
use crate::domain::{Area, DaySpan, SeriesKey, SourceId, Stratum, Week};
use crate::models::PRE_PANDEMIC;
use crate::models::totals::Toll;

/// A span of so many days is a yearly figure, and is also given against the trend before the pandemic.
const DAYS_OF_A_YEAR: usize = 52 * 7;

/// What a row stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    /// An area that was asked for.
    Whole,
    Part,
    /// What the known parts lack of their whole.
    Rest,
    /// Of all the areas that were asked for, or of the same part of each.
    Total,
    TotalPart,
}

/// One total of an answer.
#[derive(Debug, Clone)]
pub struct Row {
    pub kind: RowKind,
    pub people: Stratum,
    pub sources: Vec<SourceId>,
    pub model: String,
    pub toll: Toll,
    /// The same days against the trend before the pandemic.
    pub trend: Option<Toll>,
}

impl Row {
    fn of_part(PartToll { key, model, toll }: PartToll) -> Self {
        let (people, sources) = (key.stratum, vec![key.source]);
        Self { kind: RowKind::Part, people, sources, model, toll, trend: None }
    }

    /// Whether it is the rest of a whole that has no known parts.
    fn is_undivided(&self, all: &[Row]) -> bool {
        let is_its_part =
            |it: &Row| it.kind == RowKind::Part && self.people.area.holds(&it.people.area);
        self.kind == RowKind::Rest && !all.iter().any(is_its_part)
    }

    pub fn lacks_population(&self) -> bool {
        lacks_population(&self.people, &self.toll)
    }
}

impl Reporter<'_> {
    /// Each area's parts and then its whole, and last the total of several areas.
    pub fn excess(&self, question: &Question) -> Result<Vec<Row>> {
        let keys = question.areas.iter().map(|area| self.total_of(area));
        let keys: Vec<SeriesKey> = keys.collect::<Result<_>>()?;
        let mut rows = Vec::new();
        for key in &keys {
            let mut own = self.rows_of(key, question, question.against.model())?;
            let is_yearly = |row: &Row| row.toll.dates.len() >= DAYS_OF_A_YEAR;
            if question.against == Against::Usual && own.iter().any(is_yearly) {
                let trends = self.rows_of(key, question, Some(PRE_PANDEMIC))?;
                own.iter_mut()
                    .filter(|row| is_yearly(row))
                    .for_each(|row| row.trend = trend_of(row, &trends));
            }
            rows.extend(own);
        }
        if keys.len() > 1 && question.overlap().is_none() {
            let correlation = self.correlation(&keys, question.dates(None))?;
            rows.extend(totals(&rows, keys.len(), correlation));
        }
        Ok(rows)
    }

    /// The series that speaks for an area.
    fn total_of(&self, area: &Area) -> Result<SeriesKey> {
        let stratum = Stratum::total(area.clone());
        match self.store.figures().sources_of(&stratum, self.config)?.into_iter().next() {
            Some((source, _)) => Ok(SeriesKey { source, stratum }),
            None => bail!(ConfigError(format!(
                "no source has the deaths of the area \"{area}\"; `graunt export areas` lists the areas"
            ))),
        }
    }

    fn rows_of(
        &self,
        key: &SeriesKey,
        question: &Question,
        model: Option<&str>,
    ) -> Result<Vec<Row>> {
        let accounts = self.accounts(key, model, Week::containing(question.dates(None).first))?;
        let row = |kind, dates: DaySpan| Row {
            kind,
            people: key.stratum.clone(),
            sources: accounts.sources(dates).into_iter().cloned().collect(),
            model: accounts.0.first().map(|ledger| ledger.model().to_owned()).unwrap_or_default(),
            toll: accounts.sum(dates),
            trend: None,
        };
        let whole = row(RowKind::Whole, question.dates(Some(&accounts)));
        let mut rows: Vec<Row> = match question.by.map(By::division) {
            None => Vec::new(),
            Some(None) => question.years(&accounts).map(|year| row(RowKind::Part, year)).collect(),
            Some(Some(division)) => {
                let parts = self.parts_of((&key.stratum.area, &whole.toll), division, model)?;
                parts.into_iter().map(Row::of_part).collect()
            }
        };
        let known: Vec<&Toll> = rows.iter().filter_map(|row| row.toll.if_known()).collect();
        let rest = whole.toll.less(&known);
        let has_rest = rest.deaths.abs() >= 0.5 || rest.expected.expected.abs() >= 0.5;
        if has_rest && question.by.is_some() && whole.toll.is_known() {
            rows.push(Row { kind: RowKind::Rest, toll: rest, ..whole.clone() });
        }
        rows.push(whole);
        Ok(rows)
    }
}

/// Only if it counts the same days, since otherwise the two could not be compared.
fn trend_of(row: &Row, trends: &[Row]) -> Option<Toll> {
    let place = |it: &Row| (it.kind, it.people.clone(), it.toll.dates, it.toll.days);
    let trend = trends.iter().find(|it| it.kind != RowKind::Rest && place(it) == place(row))?;
    trend.toll.if_known().cloned()
}

/// The total of the `areas`, after that of each age, sex or year which all of them have.
fn totals(rows: &[Row], areas: usize, correlation: f64) -> Vec<Row> {
    let wholes: Vec<&Area> =
        rows.iter().filter(|it| it.kind == RowKind::Whole).map(|it| &it.people.area).collect();
    let mut alike = BTreeMap::<_, Vec<&Row>>::new();
    for row in
        rows.iter().filter(|it| it.kind != RowKind::Rest && wholes.contains(&&it.people.area))
    {
        let (Stratum { age, sex, .. }, is_whole) = (&row.people, row.kind == RowKind::Whole);
        alike.entry((is_whole, *age, *sex, row.year())).or_default().push(row);
    }
    let total = |parts: &Vec<&Row>| {
        let sum = |of: fn(&Row) -> Option<Toll>| {
            Toll::together(&parts.iter().map(|it| of(it)).collect::<Option<Vec<_>>>()?, correlation)
        };
        let first = parts.first().filter(|_| parts.len() == areas)?;
        let mut sources: Vec<SourceId> = parts.iter().flat_map(|it| it.sources.clone()).collect();
        sources.sort();
        sources.dedup();
        Some(Row {
            kind: if first.kind == RowKind::Whole { RowKind::Total } else { RowKind::TotalPart },
            people: Stratum { area: Area::all(), ..first.people.clone() },
            sources,
            model: first.model.clone(),
            toll: sum(|it| Some(it.toll.clone()))?,
            trend: sum(|it| it.trend.clone()),
        })
    };
    alike.values().filter_map(total).collect()
}

impl Row {
    /// The year of a part by year, and otherwise none.
    fn year(&self) -> Option<i32> {
        use chrono::Datelike;
        let DaySpan { first, last } = self.toll.dates;
        let is_part = matches!(self.kind, RowKind::Part | RowKind::TotalPart);
        (is_part && self.people.is_total()).then(|| (first + (last - first) / 2).year())
    }
}
