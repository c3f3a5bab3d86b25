//! Areas that a file without zeros has left out for a time. Read as zeros, they would make the sum
//! of the areas too low.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::Result;
use polars::prelude::DataFrame;

use super::catalogue::{IndexRange, SeriesCatalogue, WorkingKey};
use super::frame;
use crate::domain::{AgeBand, Area, Grain, Measure, Sex};
use crate::sources::table::{is_hole, some_of};

/// For each area that is a part of a sum, the indexes of the periods in which it has no row
/// although someone surely died there.
pub struct AreaGaps(BTreeMap<(Grain, Area), Vec<IndexRange>>);

#[derive(Default)]
struct AreaRows {
    periods: BTreeSet<i32>,
    /// Deaths are summed apart for rows of all sexes or of one, and of all ages or of some, since
    /// each of these four kinds counts the same deaths.
    deaths: BTreeMap<(bool, bool), f64>,
}

impl AreaGaps {
    pub fn find(
        figures: &DataFrame,
        catalogue: &SeriesCatalogue,
        is_summed: impl Fn(&Area) -> bool,
    ) -> Result<Self> {
        let areas = catalogue.iter().map(|(_, key)| &key.stratum.area);
        let parts: BTreeSet<&Area> = areas.filter(|area| is_summed(area)).collect();
        let mut areas = BTreeMap::<(Grain, &Area), AreaRows>::new();
        for (series, period, deaths, _) in frame::rows(figures)? {
            let WorkingKey { measure, grain, stratum, .. } = catalogue.key(series);
            if *measure == Measure::Deaths && parts.contains(&stratum.area) {
                let rows = areas.entry((*grain, &stratum.area)).or_default();
                rows.periods.insert(period);
                let kind = (stratum.sex == Sex::All, stratum.age == AgeBand::ALL);
                *rows.deaths.entry(kind).or_default() += deaths;
            }
        }
        let mut listed = BTreeMap::<Grain, BTreeSet<i32>>::new();
        for ((grain, _), rows) in &areas {
            listed.entry(*grain).or_default().extend(&rows.periods);
        }
        let holes = |((grain, area), rows): ((Grain, &Area), AreaRows)| {
            ((grain, area.clone()), rows.holes(&listed[&grain]))
        };
        Ok(Self(areas.into_iter().map(holes).collect()))
    }

    /// What the user should know, since a sum that is missing shows no cause.
    pub fn note(&self) -> Option<String> {
        let mut named = Vec::new();
        for ((grain, area), holes) in &self.0 {
            named.extend(holes.iter().map(|hole| {
                format!("{area} ({} to {})", grain.period(*hole.start()), grain.period(*hole.end()))
            }));
        }
        (!named.is_empty()).then(|| {
            format!(
                "there are no rows for {}, so the sums that hold such an area are missing \
                 then. If it did not exist, or nobody died there, give it rows of 0",
                some_of(named, 5)
            )
        })
    }

    pub fn of(&self, key: &WorkingKey) -> &[IndexRange] {
        self.0.get(&(key.grain, key.stratum.area.clone())).map_or(&[], Vec::as_slice)
    }
}

impl AreaRows {
    /// The gaps that are too long for chance. Only periods that are `listed` for some area count
    /// towards a gap's length.
    fn holes(&self, listed: &BTreeSet<i32>) -> Vec<IndexRange> {
        let Some((first, last)) = self.periods.first().zip(self.periods.last()) else {
            return Vec::new();
        };
        let deaths = self.deaths.values().copied().fold(0.0, f64::max);
        let level = deaths / listed.range(first..=last).count() as f64;
        let bounds: Vec<i32> =
            [i32::MIN].into_iter().chain(self.periods.iter().copied()).chain([i32::MAX]).collect();
        let gaps = bounds.windows(2).map(|two| two[0] + 1..two[1]);
        let hole = |gap: Range<i32>| {
            let periods = listed.range(gap);
            let (first, last) = periods.clone().next().zip(periods.clone().next_back())?;
            is_hole(periods.count(), level, deaths).then_some(*first..=*last)
        };
        gaps.filter_map(hole).collect()
    }
}
