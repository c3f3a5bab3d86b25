//! Areas whose figures ended so long ago that they are history, and no gap in today's news.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Reporter;
use crate::domain::{Area, Week};

const ARCHIVED_AFTER_DAYS: i64 = 365;

impl Reporter<'_> {
    /// Each with its last week. Where every area has ended, that is the news, and none is archived.
    pub(super) fn archived_areas(&self) -> Result<BTreeMap<Area, Week>> {
        let (totals, mut archived) = (self.store.headline_totals()?, BTreeMap::new());
        for key in &totals {
            let area = &key.stratum.area;
            let has_episode = self.episodes.iter().any(|it| it.is_open() && it.country == *area);
            let ended = |last: &Week| self.age(last.sunday()) > ARCHIVED_AFTER_DAYS && !has_episode;
            archived.extend(
                self.store.newest_week_of(key)?.filter(ended).map(|last| (area.clone(), last)),
            );
        }
        Ok(if archived.len() < totals.len() { archived } else { BTreeMap::new() })
    }
}
