//! Areas whose figures ended over a year ago. They move to the archive, so that the bulletin does
//! not list them as gaps week after week.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use crate::domain::{Area, Week};
use crate::store::{EpisodeSummary, HeadlineTotal};

const ARCHIVED_AFTER_DAYS: i64 = 365;

/// The areas to archive, each with its last week. If every area has ended, that is itself the news,
/// and none is archived.
pub fn archived_areas(
    totals: &[HeadlineTotal],
    episodes: &[EpisodeSummary],
    today: NaiveDate,
) -> BTreeMap<Area, Week> {
    let open: BTreeSet<&Area> =
        episodes.iter().filter(|it| it.is_open()).map(|it| &it.country).collect();
    let ended = |HeadlineTotal { key, newest }: &HeadlineTotal| {
        let (area, (week, ending)) = (&key.stratum.area, (*newest)?);
        let is_old = (today - ending).num_days() > ARCHIVED_AFTER_DAYS;
        (is_old && !open.contains(area)).then(|| (area.clone(), week))
    };
    let archived: BTreeMap<_, _> = totals.iter().filter_map(ended).collect();
    if archived.len() < totals.len() { archived } else { BTreeMap::new() }
}
