//! Adds each source's weekly results up into calendar years and standardised rates.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use crate::config::{Config, Pipeline};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Area, SeriesKey, SourceId, Stratum};
use crate::models::totals::{self, Groups, WeekResult, Years};
use crate::store::Dataset::{self, Deaths, Fits, LateReports, Links, Releases, Suspects};
use crate::store::{Extent, Models, Reach, SeriesId, Store};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, Releases, Links, LateReports, Suspects, Fits])
    .writes(&[Dataset::Years]);

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    add_up(cycle.store, &cycle.context.config, &pipeline.name)
}

/// By model, a series' results up to its newest complete week.
pub fn complete_weeks(
    store: &Store,
    config: &Config,
    key: &SeriesKey,
    series: SeriesId,
) -> Result<BTreeMap<String, Vec<WeekResult>>> {
    let mut models = store.results().week_results(series)?;
    let extent = Extent { reach: Reach::Newest(0), models: Models::UsualAnd(None), today: None };
    if let Some(first) = store.figures().known_series(key, config, extent)?.incomplete_from() {
        models.values_mut().for_each(|weeks| weeks.retain(|it| it.week < first));
    }
    Ok(models)
}

/// Replaces a source's years. The database is locked only once they have been worked out.
pub fn add_up(store: &Store, config: &Config, source: &SourceId) -> Result<()> {
    let mut ids: HashMap<Stratum, SeriesId> = HashMap::new();
    let mut all: BTreeMap<(Area, String, Years), Groups> = BTreeMap::new();
    for (id, stratum, week_end) in store.results().fitted_series(source)? {
        let key = SeriesKey { source: source.clone(), stratum: stratum.clone() };
        for (model, weeks) in complete_weeks(store, config, &key, id)? {
            for (years, total) in totals::calendar_years(&weeks, week_end) {
                let groups = all.entry((stratum.area.clone(), model.clone(), years)).or_default();
                groups.insert((stratum.sex, stratum.age), total);
            }
        }
        ids.insert(stratum, id);
    }
    all.values_mut().for_each(totals::reconcile);
    store.transaction(|| {
        store.operations().remove_derived(Dataset::Years, source)?;
        for ((area, model, years), groups) in all {
            for (&(sex, age), total) in &groups {
                let series = ids[&Stratum { area: area.clone(), sex, age }];
                store.results().add_year(series, &model, years, total)?;
            }
            if let Some((id, rates)) =
                ids.get(&Stratum::total(area)).zip(totals::standardise(&groups, years))
            {
                store.results().add_standardised_year(*id, &model, years, &rates)?;
            }
        }
        Ok(())
    })
}
