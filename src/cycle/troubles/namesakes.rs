//! Areas of one name in two sources, whose deaths show that they are not the same place.

use std::collections::BTreeMap;

use anyhow::Result;

use super::{Survey, key_of_series};
use crate::cycle::docket::Docket;
use crate::cycle::estimate::links::compare;
use crate::domain::Timeline;
use crate::store::{StoredSeries, TroubleKind};

/// Two accounts of one place differ by less than this percentage in a week, on average, even if one
/// counts by registration and the other by occurrence.
const MOST_DIFFERENCE: f64 = 20.0;
const WEEKS_COMPARED: i32 = 52;
const LEAST_WEEKS: u32 = 8;

/// Built-in sources name areas by their codes, so one of the two must be the user's own.
pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let (config, store, judge) = (&survey.context.config, survey.store, docket.judge());
    let totals = docket.countries.values().flatten().filter(|it| it.key.stratum.is_total());
    let (judged, others): (Vec<_>, Vec<_>) = totals
        .partition(|it| docket.headlines.source_of(&it.key.stratum.area) == Some(&it.key.source));
    let judged: BTreeMap<_, _> = judged.into_iter().map(|it| (&it.key.stratum, it)).collect();
    for other in others {
        let Some(headline) = judged.get(&other.key.stratum) else { continue };
        let Ok(pipeline) = config.pipeline(&other.key.source) else { continue };
        let is_unwatched = pipeline.watches(&other.key)
            && !judge.rules.iter().any(|rule| rule.chooses(&other.key, false, true))
            && !judge.silences.iter().any(|it| it.mutes(&other.key, judge.today));
        let is_running = pipeline.enabled && !pipeline.has_ended() && !pipeline.fit.is_empty();
        let is_own = pipeline.is_own || config.pipeline(&headline.key.source)?.is_own;
        if !(is_unwatched && is_running && is_own) {
            continue;
        }
        let last = other.last.week().min(headline.last.week());
        let deaths = |series: &StoredSeries| -> Result<Timeline<_>> {
            let counts = store.figures().counts(series.id, last - WEEKS_COMPARED, last)?;
            Ok(counts.into_iter().map(|(week, count)| (week, count.observed)).collect())
        };
        let (weeks, difference) = compare(&deaths(headline)?, &deaths(other)?);
        if let Some(difference) =
            difference.filter(|it| *it > MOST_DIFFERENCE && weeks >= LEAST_WEEKS)
        {
            let cause = format!(
                "its deaths differ by {difference:.0}% from those of the area of that name in {}, \
                 and only those are judged",
                headline.key.source
            );
            survey.relied_on.insert(other.key.source.clone());
            survey.add(survey.trouble(key_of_series(TroubleKind::Namesake, &other.key), cause));
        }
    }
    Ok(())
}
