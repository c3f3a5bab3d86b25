//! Adds each source's weekly results up into calendar years and standardised rates.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use super::{nowcast, refit};
use crate::config::Config;
use crate::cycle::Cycle;
use crate::domain::{Area, Fingerprint, SeriesKey, SourceId, Stratum};
use crate::models::totals::{self, Groups, WeekResult, Years};
use crate::store::{Extent, Models, Reach, SeriesId, Store};

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    store.sources_with_series()?.iter().try_for_each(|source| {
        let input = Fingerprint::default()
            .with(&(totals::VERSION, results_fingerprint(store, config, source)?));
        cycle.unless_done(&format!("years of {source}"), input, || add_up(store, config, source))
    })
}

/// Changes with a source's results, and with the weeks of them that are complete.
pub fn results_fingerprint(store: &Store, config: &Config, source: &SourceId) -> Result<String> {
    let stages = [refit::stage_name(source), nowcast::stage_name(source)];
    let stages: Vec<_> =
        stages.iter().map(|stage| store.fingerprint_of(stage)).collect::<Result<_>>()?;
    Ok(Fingerprint::default()
        .with(&(stages, config.pipeline(source).is_ok(), &config.alerts.model))
        .finish())
}

/// By model, a series' results up to its newest complete week.
pub fn complete_weeks(
    store: &Store,
    config: &Config,
    key: &SeriesKey,
    series: SeriesId,
) -> Result<BTreeMap<String, Vec<WeekResult>>> {
    let mut models = store.week_results(series)?;
    let extent = Extent { reach: Reach::Newest(0), models: Models::UsualAnd(None), today: None };
    if let Some(first) = store.known_series(key, config, extent)?.incomplete_from() {
        models.values_mut().for_each(|weeks| weeks.retain(|it| it.week < first));
    }
    Ok(models)
}

fn add_up(store: &Store, config: &Config, source: &SourceId) -> Result<()> {
    store.clear_years(source)?;
    let mut ids: HashMap<Stratum, SeriesId> = HashMap::new();
    let mut all: BTreeMap<(Area, String, Years), Groups> = BTreeMap::new();
    for (id, stratum, week_end) in store.fitted_series(source)? {
        let key = SeriesKey { source: source.clone(), stratum: stratum.clone() };
        for (model, weeks) in complete_weeks(store, config, &key, id)? {
            for (years, total) in totals::calendar_years(&weeks, week_end) {
                let groups = all.entry((stratum.area.clone(), model.clone(), years)).or_default();
                groups.insert((stratum.sex, stratum.age), total);
            }
        }
        ids.insert(stratum, id);
    }
    for ((area, model, years), mut groups) in all {
        totals::reconcile(&mut groups);
        for (&(sex, age), total) in &groups {
            store.add_year(ids[&Stratum { area: area.clone(), sex, age }], &model, years, total)?;
        }
        if let Some((id, rates)) =
            ids.get(&Stratum::total(area)).zip(totals::standardise(&groups, years))
        {
            store.add_standardised_year(*id, &model, years, &rates)?;
        }
    }
    Ok(())
}
