//! Regions that are watched only as parts of a whole. A country may have hundreds, so those with
//! the same kind of trouble share one entry.

use std::collections::{BTreeMap, BTreeSet};

use super::Survey;
use crate::alerts::Judge;
use crate::config::Pipeline;
use crate::cycle::estimate::plan::outgrows_share;
use crate::domain::{Area, AreaTree, SeriesKey};
use crate::series::Wholes;
use crate::sources::table::some_of;
use crate::store::{StoredSeries, Telling, Trouble, TroubleKey, TroubleKind};

/// Such regions of one source, and their troubles as they are found.
pub(super) struct Regions {
    wholes: BTreeMap<SeriesKey, SeriesKey>,
    /// Codes that others have replaced, and which are meant to stop.
    retired: BTreeSet<Area>,
    troubles: BTreeMap<TroubleKey, Vec<(Area, Trouble)>>,
}

impl Regions {
    /// A region that has its own fits, or that a recipient names, keeps its own entries.
    pub fn among(all: &[StoredSeries], pipeline: &Pipeline, judge: &Judge<'_>) -> Self {
        let is_singled_out = |key: &SeriesKey| {
            outgrows_share(key, pipeline, judge.settings)
                || judge.recipients.iter().any(|it| it.areas.contains(&key.stratum.area))
        };
        let wholes = Wholes::among(all.iter().map(|it| (&it.key, it.weeks())));
        let shared = wholes.iter().filter(|(region, _)| !is_singled_out(region));
        let wholes: BTreeMap<_, _> = shared.map(|(a, b)| (a.clone(), b.clone())).collect();
        let tree: AreaTree = all.iter().map(|it| it.key.stratum.area.clone()).collect();
        Self { wholes, retired: tree.superseded(), troubles: BTreeMap::new() }
    }

    pub fn whole_of(&self, region: &SeriesKey) -> Option<&SeriesKey> {
        self.wholes.get(region)
    }

    pub fn is_retired(&self, area: &Area) -> bool {
        self.retired.iter().any(|retired| retired.holds(area))
    }

    /// The key that the regions of `whole` share.
    pub fn key(kind: TroubleKind, whole: &SeriesKey) -> TroubleKey {
        TroubleKey { part: TroubleKey::REGIONS.to_owned(), ..super::key_of_series(kind, whole) }
    }

    pub fn note(&mut self, region: &Area, trouble: Trouble) {
        self.troubles.entry(trouble.key.clone()).or_default().push((region.clone(), trouble));
    }

    pub fn add_to(self, survey: &mut Survey<'_>) {
        for mut alike in self.troubles.into_values() {
            alike.sort_by_key(|(_, it)| (it.telling != Telling::Due, it.since));
            let (region, first) = &alike[0];
            let mut cause = format!("in {}, {}", region.name(), first.cause);
            if alike.len() > 1 {
                let others = alike[1..].iter().map(|(region, _)| region.name());
                cause += &format!("; likewise in {}", some_of(others, 5));
            }
            // A new code has no past to learn from for years. Its deaths are watched meanwhile in
            // the area above it.
            let blinds = first.blinds && first.key.kind != TroubleKind::Unjudged;
            survey.add(Trouble { cause, blinds, ..first.clone() });
        }
    }
}
