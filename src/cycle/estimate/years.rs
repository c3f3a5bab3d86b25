//! Adds each source's weekly results up into calendar years, running sums and standardised rates.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::plan;
use crate::config::{Config, Pipeline};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Area, Grain, Measure, SeriesKey, SourceId, Stratum, Week, WeekSpan};
use crate::models::totals::{self, Groups, Toll, Years};
use crate::series::Ledger;
use crate::store::Dataset::{
    self, Deaths, Fits, Headlines, LateReports, Links, Releases, Suspects,
};
use crate::store::{Extent, Models, Reach, RunningSpan, SeriesId, Store, StoredSeries};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits])
    .writes(&[Dataset::Years]);

/// The sums from the first week of a year or a season to each later one.
struct RunningSums {
    series: SeriesId,
    model: String,
    span: RunningSpan,
    sums: Vec<(Week, Toll)>,
}

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    add_up(cycle.store, &cycle.context.config, &pipeline.name)
}

/// Replaces a source's years. The database is locked only once they have been worked out.
pub fn add_up(store: &Store, config: &Config, source: &SourceId) -> Result<()> {
    let headlined = store.figures().areas_headlined_by(source)?;
    let (mut ids, mut incomplete, mut running) = (BTreeMap::new(), Vec::new(), Vec::new());
    let mut all: BTreeMap<(Area, String, Years), Groups> = BTreeMap::new();
    for (id, stratum) in store.results().fitted_series(source)? {
        let key = SeriesKey { source: source.clone(), stratum: stratum.clone() };
        let ledgers = store.figures().ledgers(&key, config)?;
        incomplete.extend(ledgers.first().and_then(Ledger::incomplete_from).map(|week| (id, week)));
        for ledger in &ledgers {
            for (years, toll) in calendar_years(ledger) {
                let place = (stratum.area.clone(), ledger.model.clone(), years);
                all.entry(place).or_default().insert((stratum.sex, stratum.age), toll);
            }
            running.extend(running_sums(id, ledger, seasons_wanted(config, ledger, &headlined)));
        }
        ids.insert(stratum, id);
    }
    for StoredSeries { id, key, .. } in
        store.figures().series(Some(source), Measure::Deaths, Grain::Week)?
    {
        if store.figures().whole_shared_by(id)?.is_some() {
            let newest =
                Extent { reach: Reach::Newest(1), models: Models::UsualAnd(None), today: None };
            let region = store.figures().known_series(&key, config, newest)?;
            incomplete.extend(region.incomplete_from().map(|week| (id, week)));
        }
    }
    all.values_mut().for_each(totals::reconcile);
    store.transaction(|| {
        let results = store.results();
        store.operations().remove_derived(Dataset::Years, source)?;
        for ((area, model, years), groups) in all {
            for (&(sex, age), toll) in &groups {
                let series = ids[&Stratum { area: area.clone(), sex, age }];
                results.add_year(series, &model, years, toll)?;
            }
            if let Some((id, rates)) =
                ids.get(&Stratum::total(area)).zip(totals::standardise(&groups, years))
            {
                results.add_standardised_year(*id, &model, years, &rates)?;
            }
        }
        for RunningSums { series, model, span, sums } in &running {
            results.add_running_sums((*series, model), *span, sums)?;
        }
        incomplete.iter().try_for_each(|(series, week)| results.add_incomplete_from(*series, *week))
    })
}

/// Each year that has a week of its own, and the pandemic's three if each of those has.
fn calendar_years(ledger: &Ledger) -> Vec<(Years, Toll)> {
    let Some(WeekSpan { first, last }) = ledger.periods() else { return Vec::new() };
    let Years { first: onset, last: end } = Years::PANDEMIC;
    let pandemic = (first.year() <= onset && end <= last.year()).then_some(Years::PANDEMIC);
    let years = (first.year()..=last.year()).map(Years::one).chain(pandemic);
    years.map(|it| (it, ledger.sum(it.dates()))).filter(|(_, toll)| toll.days > 0).collect()
}

fn seasons_wanted(config: &Config, ledger: &Ledger, headlined: &BTreeSet<Area>) -> usize {
    let rules = config.pipeline(&ledger.key().source).map_or(&[][..], |it| &it.fit);
    let mut rules = rules.iter().filter(|rule| rule.models.contains(&ledger.model));
    rules
        .find(|rule| plan::applies(rule, ledger.key(), headlined))
        .map_or(0, |it| it.seasons.into())
}

/// Of the newest `seasons`, and of the years as far as their fits do not hold their sums already.
fn running_sums(series: SeriesId, ledger: &Ledger, seasons: usize) -> Vec<RunningSums> {
    let year = |weeks: WeekSpan| {
        Some(RunningSpan { period: "year", weeks, sums_from: ledger.parts_from_fit(weeks)? })
    };
    let season = |weeks: WeekSpan| RunningSpan { period: "season", weeks, sums_from: weeks.first };
    let add_up = |span: RunningSpan| {
        let mut sums = ledger.running_sums(span.weeks);
        sums.retain(|(week, toll)| *week >= span.sums_from && toll.is_known());
        RunningSums { series, model: ledger.model.clone(), span, sums }
    };
    let seasons = ledger.seasons().take(seasons).map(season);
    ledger.years().filter_map(year).chain(seasons).map(add_up).collect()
}
