//! The areas for which temperatures are wanted.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::Result;
use chrono::TimeDelta;

use crate::config::{Config, Pipeline};
use crate::cycle::Context;
use crate::domain::{Area, SourceId, Week};
use crate::sources::WeatherPlace;
use crate::store::{HeadlineTotal, Store};

/// A week with this Z-score may be in an alert, once it has been judged.
const HIGH_Z_SCORE: f64 = 2.0;

/// The watched areas that have coordinates, in their own pipeline or in that of the `supplier`.
///
/// Countries with a surge come first, the highest first. Calm ones follow in the order in which
/// their deaths are published.
pub fn wanted(store: &Store, context: &Context, supplier: &Pipeline) -> Result<Vec<WeatherPlace>> {
    let (config, surges) = (&context.config, surges(store, context)?);
    let mut places = Vec::new();
    for HeadlineTotal { key, .. } in store.reports().headline_totals()? {
        let (Ok(deaths), area) = (config.pipeline(&key.source), &key.stratum.area) else {
            continue;
        };
        if let Some(points) = deaths.points_of(area, supplier).filter(|_| deaths.watches(&key)) {
            let height = surges.get(&area.country()).copied().unwrap_or(0.0);
            let place = WeatherPlace { area: area.clone(), points: points.clone() };
            places.push((height, deaths.delay_days, place));
        }
    }
    places.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    Ok(places.into_iter().map(|(.., place)| place).collect())
}

/// The highest Z-score of each country that has an open episode, or a high week that the rules
/// could still tell of. With a publisher that is months behind, that week may be months old.
fn surges(store: &Store, context: &Context) -> Result<HashMap<Area, f64>> {
    let Config { alerts, pipelines, .. } = &context.config;
    let open = store.operations().open_alerts()?.into_iter();
    let mut surges: HashMap<_, _> = open.map(|it| (it.area.country(), HIGH_Z_SCORE)).collect();
    for pipeline in pipelines {
        let oldest = context.clock.today() - TimeDelta::days(alerts.current_days(pipeline));
        let first = Week::containing(oldest);
        for (area, z_score) in
            store.operations().highest_z_scores(&pipeline.name, &alerts.model, first)?
        {
            if z_score >= HIGH_Z_SCORE {
                let highest = surges.entry(area.country()).or_insert(z_score);
                *highest = highest.max(z_score);
            }
        }
    }
    Ok(surges)
}

/// Warns of coordinates that are probably misspelt: their source has deaths, and none has any for
/// their area.
pub fn unused(store: &Store, config: &Config) -> Result<Vec<(SourceId, String)>> {
    let (areas, sources): (HashSet<Area>, BTreeSet<SourceId>) =
        store.figures().headlines()?.into_iter().map(|it| (it.area, it.source)).unzip();
    let mut warnings = Vec::new();
    for pipeline in config.pipelines.iter().filter(|it| sources.contains(&it.name)) {
        for area in pipeline.coordinates.keys().filter(|it| !areas.contains(it)) {
            let warning = format!("[coordinates] names {area}, of which it has no deaths");
            warnings.push((pipeline.name.clone(), warning));
        }
    }
    Ok(warnings)
}
