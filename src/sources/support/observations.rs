//! Gathering a table's figures so that each death is counted once.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Result, bail};
use chrono::NaiveDate;

use super::spacing::turns_weekly;
use super::words;
use crate::domain::{Measure, Observation, Period, Stratum, Week};
use crate::formats::{Cell, Row, Table};

/// What statistics offices call the week of deaths whose date is unknown.
pub const UNKNOWN_WEEK: u32 = 99;

/// A file's figures, with at most one for each measure, stratum and period.
#[derive(Default)]
pub struct ObservationSet {
    observations: Vec<Observation>,
    places: HashMap<(Measure, Stratum, Period), usize>,
}

impl ObservationSet {
    /// Takes the figure read from `cell`. A table that gives two for one thing is misunderstood.
    pub fn add(&mut self, cell: Cell, figure: Observation) -> Result<()> {
        let (period, value) = (figure.period, figure.value);
        let first = self.first_of(figure);
        match value.zip(first.value).filter(|(value, first)| value != first) {
            None => Ok(()),
            Some((value, before)) => Err(cell.error(format_args!(
                "{value} is a second figure for {} in {period}, after {before}",
                first.stratum
            ))),
        }
    }

    /// Takes from a further table only what no earlier one gave.
    pub fn fill_from(&mut self, further: impl IntoIterator<Item = Observation>) {
        for figure in further {
            self.first_of(figure);
        }
    }

    /// A figure takes the place of a blank.
    fn first_of(&mut self, figure: Observation) -> &Observation {
        let place = match self.places.entry((figure.measure, figure.stratum.clone(), figure.period))
        {
            Entry::Occupied(known) => {
                let first = &mut self.observations[*known.get()];
                if first.value.is_none() {
                    *first = figure;
                }
                *known.get()
            }
            Entry::Vacant(new) => {
                self.observations.push(figure);
                *new.insert(self.observations.len() - 1)
            }
        };
        &self.observations[place]
    }

    pub fn as_slice(&self) -> &[Observation] {
        &self.observations
    }

    pub fn into_vec(self) -> Vec<Observation> {
        self.observations
    }
}

/// The columns of a long table that its reader does not know. One that holds a word for "all"
/// splits the figures further, and only its totals are wanted. Any other is taken for a remark.
pub struct OtherColumns<'a> {
    splits: Vec<(Cell<'a>, HashSet<&'a str>)>,
    remarks: Vec<Cell<'a>>,
}

impl<'a> OtherColumns<'a> {
    pub fn of(table: Table<'a>, known: impl IntoIterator<Item = usize>) -> Self {
        let known: Vec<usize> = known.into_iter().collect();
        let mut columns = Self { splits: Vec::new(), remarks: Vec::new() };
        for heading in table.header().filled().filter(|it| !known.contains(&it.column())) {
            let mut totals: HashSet<&str> = table.cells(heading.column()).map(Cell::text).collect();
            totals.retain(|label| words::is_total(label));
            if totals.is_empty() {
                columns.remarks.push(heading);
            } else {
                columns.splits.push((heading, totals));
            }
        }
        columns
    }

    pub fn is_empty(&self) -> bool {
        self.splits.is_empty() && self.remarks.is_empty()
    }

    pub fn is_total(&self, row: Row) -> bool {
        self.splits
            .iter()
            .all(|(heading, totals)| totals.contains(row.cell(heading.column()).text()))
    }

    /// Adds the likely cause to an error of [`ObservationSet::add`].
    pub fn blame(&self, repeat: anyhow::Error) -> anyhow::Error {
        let headings: Vec<String> = self.remarks.iter().map(Cell::to_string).collect();
        if headings.is_empty() {
            return repeat;
        }
        let headings = headings.join(" or ");
        repeat.context(format!(
            "the unknown column {headings} may split the figures, and has no total"
        ))
    }
}

/// Refuses a daily table in which figures come a week apart: they would be weeks' totals.
pub fn ensure_daily(figures: &[Observation]) -> Result<()> {
    let days =
        figures.iter().filter(|it| matches!(it.period, Period::Day(_)) && it.value.is_some());
    let days: BTreeSet<NaiveDate> = days.map(|it| it.period.first_day()).collect();
    match turns_weekly(&Vec::from_iter(days)) {
        Some(day) => bail!("expected a figure for each day, but from {day} they are a week apart"),
        None => Ok(()),
    }
}

/// The ISO week of a figure. `None` for the unknown week, and for the zero that a table shows in a
/// week 53 that its year lacks. Deaths there would mean another calendar, and are refused.
pub fn week_of_figure(year: i32, number: u32, deaths: Option<f64>) -> Result<Option<Week>> {
    let Some(deaths) = deaths else { return Ok(Week::new(year, number)) };
    match Week::new(year, number) {
        None if number == UNKNOWN_WEEK || (number == 53 && deaths == 0.0) => Ok(None),
        None => bail!("{deaths} deaths in week {number} of {year}, which the ISO calendar lacks"),
        week => Ok(week),
    }
}

/// Passes on an error in a row's labels only if the row has a figure. A blank row may only fill a
/// grid, as 31 February does, and gives `None`.
pub fn unless_blank<T>(value: Option<f64>, labels: Result<T>) -> Result<Option<T>> {
    if value.is_some() { labels.map(Some) } else { Ok(labels.ok()) }
}

pub fn year(cell: Cell) -> Result<i32> {
    let year = cell.as_integer().and_then(|year| i32::try_from(year).ok());
    year.filter(|year| Week::YEARS.contains(year)).ok_or_else(|| cell.expected("a year"))
}

/// The first run of four digits.
pub fn year_in(text: &str) -> Option<i32> {
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| digits.len() == 4)?.parse().ok()
}

/// Works out what each label of a long column means only once.
pub fn remembering<'a, T: Clone>(
    meaning: impl Fn(Cell<'a>) -> Result<T>,
) -> impl FnMut(Cell<'a>) -> Result<T> {
    let mut known = HashMap::<&str, T>::new();
    move |cell| match known.entry(cell.text()) {
        Entry::Occupied(seen) => Ok(seen.get().clone()),
        Entry::Vacant(new) => Ok(new.insert(meaning(cell)?).clone()),
    }
}
