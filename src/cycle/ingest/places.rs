//! The areas for which temperatures are wanted.

use std::cmp::Reverse;

use anyhow::Result;

use crate::config::{Config, Pipeline};
use crate::domain::{SeriesKey, SourceId};
use crate::sources::Place;
use crate::store::Store;

/// The watched areas that have coordinates, in their own pipeline or in `weather`. Those with an
/// open episode come first, and then those whose deaths are published soonest.
pub fn wanted(store: &Store, config: &Config, weather: &Pipeline) -> Result<Vec<Place>> {
    let open = store.open_alerts()?;
    let mut places = Vec::new();
    for key in store.headline_totals()? {
        let (Ok(deaths), area) = (config.pipeline(&key.source), &key.stratum.area) else {
            continue;
        };
        let general = weather.coordinates.get(area).filter(|_| !deaths.synthetic);
        if let Some(points) = deaths.coordinates.get(area).or(general)
            && deaths.watches(&key)
        {
            let has_episode = open.iter().any(|episode| episode.area.country() == area.country());
            let place = Place { area: area.clone(), points: points.clone() };
            places.push(((Reverse(has_episode), deaths.delay_days), place));
        }
    }
    places.sort_by_key(|(urgency, _)| *urgency);
    Ok(places.into_iter().map(|(_, place)| place).collect())
}

/// Coordinates that lead nowhere, since a source that has deaths has none for their area.
pub fn unused(store: &Store, config: &Config) -> Result<Vec<(SourceId, String)>> {
    let totals = store.headline_totals()?;
    let has_deaths = |pipeline: &&Pipeline| totals.iter().any(|key| key.source == pipeline.name);
    let mut warnings = Vec::new();
    for pipeline in config.pipelines.iter().filter(has_deaths) {
        for area in pipeline.coordinates.keys() {
            if !totals.iter().any(|SeriesKey { stratum, .. }| stratum.area == *area) {
                let warning = format!("[coordinates] names {area}, of which it has no deaths");
                warnings.push((pipeline.name.clone(), warning));
            }
        }
    }
    Ok(warnings)
}
