//! Learns each region's share of its whole, as a part of fitting a source's models.

use std::collections::HashMap;

use anyhow::Result;
use rayon::prelude::*;

use super::inputs::sound_values;
use crate::config::{Config, Pipeline};
use crate::domain::{Grain, Measure, SeriesKey};
use crate::models::regions::Shares;
use crate::series::Wholes;
use crate::store::Store;

/// So many regions' counts are held in memory at a time.
const BATCH: usize = 64;

/// Gives the wholes that it has found.
pub(super) fn update(store: &Store, config: &Config, pipeline: &Pipeline) -> Result<Wholes> {
    let all = store.figures().series(Some(&pipeline.name), Measure::Deaths, Grain::Week)?;
    let wholes = Wholes::among(all.iter().map(|it| (&it.key, it.weeks())));
    let ids: HashMap<&SeriesKey, _> = all.iter().map(|it| (&it.key, it.id)).collect();
    let is_wanted = |key: &SeriesKey| {
        !pipeline.fit.is_empty() && key.stratum.area.lies_within(&pipeline.followed)
    };
    let wanted = wholes.iter().filter(|(region, _)| is_wanted(region));
    let mut pairs: Vec<_> = wanted.map(|(region, whole)| (ids[whole], ids[region])).collect();
    pairs.sort_by_key(|(whole, region)| (whole.0, region.0));
    store.figures().remove_shares(&pipeline.name)?;
    for batch in pairs.chunk_by(|a, b| a.0 == b.0).flat_map(|it| it.chunks(BATCH)) {
        let whole = sound_values(store, batch[0].0)?;
        let regions = batch.iter().map(|(_, region)| sound_values(store, *region));
        let learned: Vec<Shares> = (regions.collect::<Result<Vec<_>>>()?.par_iter())
            .map(|region| Shares::learn(region, &whole, &config.models.exclude))
            .collect();
        for ((whole, region), shares) in batch.iter().zip(&learned) {
            store.figures().add_shares(*region, *whole, shares)?;
        }
    }
    Ok(wholes)
}
