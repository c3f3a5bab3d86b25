//! How much of a file of many countries is stored when `areas` names only some, and under which
//! areas those of one cause are.

use std::collections::BTreeMap;

use anyhow::Result;

use super::parse::ParsedRelease;
use crate::config::{Config, Pipeline};
use crate::domain::{Area, Measure, Outcome, SeriesKey, SourceId};
use crate::normalize::Subject;
use crate::store::Store;

/// Every country's totals are stored. They are few, and they show whether the source is still
/// running and whether a release rewrites its past.
#[derive(Debug, Clone, Copy)]
pub struct Detail<'a> {
    /// The countries whose regions are read. Empty for all.
    pub followed: &'a [Area],
    /// The countries whose deaths by sex and age are stored. Empty for all.
    by_sex_and_age: &'a [Area],
    /// Today's holds for every release, so that none of one cause is left among all deaths.
    pub outcome: Option<&'a Outcome>,
}

impl<'a> Detail<'a> {
    pub fn of(config: &'a Config, source: &SourceId) -> Self {
        let followed = config.pipeline(source).map_or(&[][..], |it| &it.followed);
        // `areas` does not apply to a user's own source, which may fill its gaps from any country.
        let borrows = |own: &Pipeline| own.is_own && own.fill.iter().any(|it| it.from == *source);
        let is_borrowed_from = config.pipelines.iter().any(borrows);
        let outcome = config.pipeline(source).ok().and_then(|it| it.outcome.as_ref());
        Self { followed, by_sex_and_age: if is_borrowed_from { &[] } else { followed }, outcome }
    }

    /// Drops what is not wanted. A series that was ever stored is kept up to date.
    pub fn thin(self, parsed: &mut ParsedRelease, source: &SourceId, store: &Store) -> Result<()> {
        let is_unwanted = |Subject { measure, stratum, .. }: &&Subject| {
            *measure == Measure::Deaths
                && !stratum.is_total()
                && !stratum.area.lies_within(self.by_sex_and_age)
        };
        for subject in parsed.series.keys().filter(is_unwanted).cloned().collect::<Vec<_>>() {
            let key = SeriesKey { source: source.clone(), stratum: subject.stratum.clone() };
            if store.figures().find_series(&key, subject.measure, subject.grain)?.is_none() {
                parsed.series.remove(&subject);
            }
        }
        if let Some(outcome) = self.outcome {
            set_apart(&mut parsed.series, outcome);
            set_apart(&mut parsed.reports, outcome);
        }
        Ok(())
    }
}

fn set_apart<T>(series: &mut BTreeMap<Subject, T>, outcome: &Outcome) {
    let apart = |(mut subject, figures): (Subject, T)| {
        subject.stratum.area = subject.stratum.area.of_outcome(outcome);
        (subject, figures)
    };
    *series = std::mem::take(series).into_iter().map(apart).collect();
}
