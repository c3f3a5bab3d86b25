//! Each watched total's newest judged week, for /metrics. A cycle's process works these out as it
//! ends, so that the daemon need not read any series.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::cycle::Context;
use crate::domain::{Area, Grain, Measure, SeriesKey, SourceId, Week};
use crate::report::export::{Ingredients, Lineage};
use crate::series::{RECENT_WEEKS, p_score};
use crate::store::{Extent, Models, Reach, Store};

/// The newest week of an area's total that the alert rules could judge.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct JudgedWeek {
    pub source: SourceId,
    pub area: Area,
    pub week: Week,
    pub ending: NaiveDate,
    /// A source's terms do not allow passing its scores on, so it has none.
    pub is_withheld: bool,
    pub p_score: Option<f64>,
    pub z_score: Option<f64>,
}

/// One for each area. If they cannot be read there are none, since old ones would pass for new.
pub fn newest_judged(context: &Context) -> Vec<JudgedWeek> {
    let store = Store::open_beside(&context.data_dir);
    store.and_then(|store| store.snapshot(|| read(context, &store))).unwrap_or_else(|error| {
        tracing::error!("cannot read the scores for /metrics: {error:#}");
        Vec::new()
    })
}

fn read(context: &Context, store: &Store) -> Result<Vec<JudgedWeek>> {
    let (config, lineage) = (&context.config, Lineage::read(store, &context.config)?);
    let mut newest = BTreeMap::<Area, JudgedWeek>::new();
    for (key, weeks) in store.alerting().judged_totals()? {
        let is_watched =
            config.pipeline(&key.source).is_ok_and(|it| it.enabled && it.watches(&key));
        let id = store.figures().find_series(&key, Measure::Deaths, Grain::Week)?;
        let Some(id) = id.filter(|_| is_watched) else { continue };
        let extent = Extent {
            reach: Reach::Newest(RECENT_WEEKS),
            models: Models::UsualAnd(None),
            today: Some(context.clock.today()),
        };
        let mut known = store.figures().known_series(&key, config, extent)?;
        store.figures().add_distributions(&mut known, id)?;
        // A week that was judged by its first days has no scores yet.
        let whole = weeks.iter().rev().find_map(|it| known.compare_whole(known.usual_model(), *it));
        let Some(compared) = whole else { continue };
        let SeriesKey { source, stratum } = key;
        let pedigree = lineage.pedigree(&source, &stratum.area, Ingredients::Baseline);
        let is_withheld = !lineage.objectors(&pedigree).is_empty();
        let deaths = Some(compared.count.likely()).filter(|_| !is_withheld);
        let judged = JudgedWeek {
            source,
            area: stratum.area,
            week: compared.period(),
            ending: compared.window.last_day(),
            is_withheld,
            p_score: deaths.and_then(|it| p_score(it, compared.expectation.expected)),
            z_score: deaths.and_then(|it| compared.expectation.z_score_of(it)),
        };
        if newest.get(&judged.area).is_none_or(|other| other.week < judged.week) {
            newest.insert(judged.area.clone(), judged);
        }
    }
    Ok(newest.into_values().collect())
}
