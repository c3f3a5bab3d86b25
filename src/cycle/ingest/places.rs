//! The areas for which temperatures are wanted.

use std::cmp::Reverse;

use anyhow::Result;
use chrono::TimeDelta;

use crate::config::{Config, Pipeline};
use crate::cycle::Context;
use crate::domain::{SeriesKey, SourceId, Week};
use crate::sources::Place;
use crate::store::{HeadlineTotal, Store};

/// A recent week with this Z-score is likely to be in an alert, once it has been judged.
const HIGH_Z_SCORE: f64 = 3.0;

/// The watched areas that have coordinates, in their own pipeline or in `weather`. Those with an
/// open episode come first, then those with a high week, and then those published soonest.
pub fn wanted(store: &Store, context: &Context, weather: &Pipeline) -> Result<Vec<Place>> {
    let (config, open) = (&context.config, store.open_alerts()?);
    let recent =
        Week::containing(context.clock.today() - TimeDelta::days(config.alerts.recent_days()));
    let high = store.areas_scoring(HIGH_Z_SCORE, &config.alerts.model, recent)?;
    let mut places = Vec::new();
    for HeadlineTotal { key, .. } in store.headline_totals()? {
        let (Ok(deaths), area) = (config.pipeline(&key.source), &key.stratum.area) else {
            continue;
        };
        let general = weather.coordinates.get(area).filter(|_| !deaths.synthetic);
        if let Some(points) = deaths.coordinates.get(area).or(general)
            && deaths.watches(&key)
        {
            let has_episode = open.iter().any(|episode| episode.area.country() == area.country());
            let place = Place { area: area.clone(), points: points.clone() };
            let rank = high.iter().position(|it| it == area).unwrap_or(high.len());
            places.push(((Reverse(has_episode), rank, deaths.delay_days), place));
        }
    }
    places.sort_by_key(|(urgency, _)| *urgency);
    Ok(places.into_iter().map(|(_, place)| place).collect())
}

/// Coordinates that lead nowhere, since a source that has deaths has none for their area.
pub fn unused(store: &Store, config: &Config) -> Result<Vec<(SourceId, String)>> {
    let totals: Vec<SeriesKey> = store.headline_totals()?.into_iter().map(|it| it.key).collect();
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
