//! Areas whose figures ended so long ago that they are history, and no gap in today's news.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use crate::domain::{Area, Week};
use crate::store::{EpisodeSummary, HeadlineTotal};

const ARCHIVED_AFTER_DAYS: i64 = 365;

/// Each with its last week. Where every area has ended, that is the news, and none is archived.
pub fn archived_areas(
    totals: &[HeadlineTotal],
    episodes: &[EpisodeSummary],
    today: NaiveDate,
) -> BTreeMap<Area, Week> {
    let ended = |HeadlineTotal { key, newest }: &HeadlineTotal| {
        let (area, (week, ending)) = (&key.stratum.area, (*newest)?);
        let has_episode = episodes.iter().any(|it| it.is_open() && it.country == *area);
        let is_old = (today - ending).num_days() > ARCHIVED_AFTER_DAYS;
        (is_old && !has_episode).then(|| (area.clone(), week))
    };
    let archived: BTreeMap<_, _> = totals.iter().filter_map(ended).collect();
    if archived.len() < totals.len() { archived } else { BTreeMap::new() }
}
