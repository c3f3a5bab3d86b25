//! What a reader makes of one file.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use crate::domain::{AgeBand, Area, Gazetteer, Observation, WeekEnd};

/// The figures of one file, as the publisher gave them. Totals over sexes and ages, the standard
/// age bands and weekly sums of days are added afterwards, and never replace a published figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    /// Which of the publisher's files this is, such as `TF_DEATHS`. Stored, so it must not change.
    pub product: &'static str,
    pub precedence: Precedence,
    pub conventions: Conventions,
    /// In any order, blanks included: from its first observation to its last, the file speaks for a
    /// series, and withdraws what it leaves out.
    pub observations: Vec<Observation>,
    /// For a table by date of report: how each count of deaths came to be what it is.
    pub reports: Vec<ReportedCounts>,
    /// The names and parents that the file gives its areas.
    pub gazetteer: Gazetteer,
    /// The date that the file gives itself, such as CDC's `Data as of`.
    pub as_of: Option<NaiveDate>,
    /// What the reader assumed, or doubts, for the user to see.
    pub warnings: Vec<String>,
}

impl Reading {
    pub fn new(product: &'static str, observations: Vec<Observation>) -> Self {
        Self {
            product,
            precedence: Precedence::Main,
            conventions: Conventions::default(),
            observations,
            reports: Vec::new(),
            gazetteer: Gazetteer::default(),
            as_of: None,
            warnings: Vec::new(),
        }
    }

    /// The observations, and the copies of them that `reports` holds.
    pub fn figures_mut(&mut self) -> impl Iterator<Item = &mut Observation> {
        self.observations.iter_mut().chain(self.reports.iter_mut().map(|it| &mut it.newest))
    }
}

/// One figure of deaths, with all that had been reported by each date.
#[derive(Debug, Clone, PartialEq)]
pub struct ReportedCounts {
    pub newest: Observation,
    pub counts: BTreeMap<NaiveDate, f64>,
}

impl ReportedCounts {
    /// A table may fill the dates that are yet to come with noughts, so its last date says less.
    pub fn last_change(&self) -> Option<NaiveDate> {
        let unchanged = self.counts.iter().rev().take_while(|it| Some(*it.1) == self.newest.value);
        unchanged.last().map(|it| *it.0)
    }
}

/// The rank of a product. Where two products of one source give the same figure, the higher
/// stands, whichever came first. Between equals, the later release stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    LastResort = 0,
    Filler = 1,
    Main = 2,
}

/// What must be done to a file's figures to make them plain counts.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Conventions {
    /// Observations of one stratum and period are parts to add, such as districts of a region.
    /// Otherwise they must agree.
    pub repeats_are_parts: bool,
    /// Deaths are running totals. Each period gets its rise over the period just before, falls
    /// included; the first period, and one after a gap, get nothing.
    pub cumulative: bool,
    pub absence: Absence,
    /// Days are not added into weeks, because the source's weeks count something else.
    pub days_stay_days: bool,
    /// Areas to form from others, as (whole, parts), wherever every part has a figure.
    pub area_sums: Vec<(Area, Vec<Area>)>,
    /// Each area above the file's own is formed too, wherever all its parts have a figure.
    pub sums_parents: bool,
    /// Age bands to form besides the standard ones.
    pub age_sums: Vec<AgeBand>,
    /// The file's own bands are too fine to keep. Only the standard ones and `age_sums` are.
    pub only_age_sums: bool,
    /// The day or week of the release is listed before it is over.
    pub today_is_partial: bool,
    /// A file without figures is stored. If it were refused, every poll would fetch it again.
    pub may_be_empty: bool,
    /// Whole years are scaled or recast between releases, so no such change has a release held.
    pub restates_its_past: bool,
    pub week_end: WeekEnd,
}

/// What it means that a file has no row for a period between its first and its last. A row that is
/// there and blank is never a zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Absence {
    #[default]
    Missing,
    /// No deaths, in any series that the file lists.
    Zero,
    /// No deaths, even in a stratum that the file never lists. There are two exceptions, which count
    /// as missing: a period with no row at all, in a file where someone dies in every other period,
    /// and a gap in one of the parts of `area_sums` that is too long to be chance.
    NothingHappened,
}
