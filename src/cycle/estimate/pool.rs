//! Pools the countries of Europe as the area `EUROPE`. It has results and no headline, so it is
//! never watched, and repeats no member's alert.

use std::collections::BTreeMap;

use anyhow::Result;

use super::analysis;
use super::workers::Calculation;
use super::years;
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Exclusions, Grain, Measure, SeriesKey, Timeline, Week};
use crate::models::totals::{self, Pool, WeekResult};
use crate::models::{self, Figure, Forecast, PRE_PANDEMIC, Predictive, Series, WeekForecast};
use crate::store::Dataset::{
    self, Deaths, Fits, Headlines, LateReports, Links, Releases, Suspects,
};
use crate::store::{Basis, FitPlace, FitRecord, StoredSeries, Summing};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits])
    .calculates(&[&POOL])
    .writes(&[Dataset::Pool]);

/// For each country, its complete weeks beside one model.
type Countries = Vec<Vec<WeekResult>>;
/// The pool, and its weeks against the trend before the pandemic.
type Pooled = (Pool, Vec<WeekResult>);

const POOL: Calculation<(Countries, Countries, Exclusions), Option<Pooled>> =
    Calculation::new("pool", |(usual, trends, exclusions)| {
        Ok(totals::pool(&usual, &exclusions).map(|pool| {
            let trends = Vec::from_iter(pool.members.iter().map(|it| trends[it.index].clone()));
            let trend = totals::pool(&trends, &exclusions).map(|it| it.weeks).unwrap_or_default();
            let trend = totals::beside(&pool.weeks, &trend);
            (pool, trend)
        }))
    });

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    let mut headlines = store.figures().headlines()?;
    // The few countries that `areas` names are not Europe.
    headlines.retain(|it| config.areas.is_empty() && totals::is_european(&it.area));
    let mut countries: Vec<StoredSeries> =
        store.figures().series(None, Measure::Deaths, Grain::Week)?;
    countries.retain(|it| {
        let SeriesKey { source, stratum } = &it.key;
        stratum.is_total()
            && headlines.iter().any(|it| it.area == stratum.area && it.source == *source)
    });
    let (countries, europe) = (without_overlaps(countries), totals::europe()?);
    if countries.is_empty() {
        return store.transaction(|| replace(cycle, &europe, &countries, None));
    }
    let load = |model: &str| -> Result<Vec<_>> {
        let summing = Summing { config, model: Some(model), since: None, today: None };
        let ledgers = countries.iter().map(|it| store.figures().ledger(&it.key, summing));
        ledgers.map(|ledger| Ok(ledger?.complete_weeks())).collect()
    };
    let input = (load(&config.alerts.model)?, load(PRE_PANDEMIC)?, config.models.exclude.clone());
    analysis::run(
        cycle,
        None,
        &[input],
        |workers, input| workers.calculate(&POOL, input),
        |cycle, _, pooled| replace(cycle, &europe, &countries, pooled?.as_ref()),
    )
}

fn replace(
    cycle: &Cycle<'_>,
    europe: &SeriesKey,
    countries: &[StoredSeries],
    pooled: Option<&Pooled>,
) -> Result<()> {
    let members =
        pooled.iter().flat_map(|it| &it.0.members).map(|it| (countries[it.index].id, *it));
    cycle.store.results().replace_pool_members(&members.collect::<Vec<_>>())?;
    cycle.store.operations().remove_derived(Fits, &europe.source)?;
    if let Some((pool, trend)) = pooled {
        let usual = cycle.context.config.alerts.model.as_str();
        // A map, because the two may be the same model.
        let models = BTreeMap::from([(PRE_PANDEMIC, trend), (usual, &pool.weeks)]);
        for (model, weeks) in models {
            save(cycle, europe, model, weeks, pool.correlation)?;
        }
    }
    years::add_up(cycle.store, &cycle.context.config, &europe.source)
}

/// Keeps either the United Kingdom or its parts: the parts if one has newer weeks, else the whole.
fn without_overlaps(countries: Vec<StoredSeries>) -> Vec<StoredSeries> {
    let holds = |whole: &StoredSeries, part: &StoredSeries| {
        whole.id != part.id && whole.key.stratum.area.holds(&part.key.stratum.area)
    };
    let is_overtaken = |whole: &StoredSeries| {
        countries.iter().any(|part| holds(whole, part) && part.last > whole.last)
    };
    let gives_way = |own: &StoredSeries| {
        is_overtaken(own) || countries.iter().any(|whole| holds(whole, own) && !is_overtaken(whole))
    };
    countries.iter().filter(|it| !gives_way(it)).cloned().collect()
}

/// Stores the pool as one fit for each year, so that every view of results has it.
fn save(
    cycle: &Cycle<'_>,
    key: &SeriesKey,
    model: &str,
    weeks: &[WeekResult],
    correlation: f64,
) -> Result<()> {
    let timeline = |of: fn(&WeekResult) -> Option<f64>| -> Timeline<Week> {
        weeks.iter().filter_map(|it| Some((it.week, of(it)?))).collect()
    };
    let deaths = timeline(|it| Some(it.observed));
    let actual = Series {
        population: timeline(|it| it.population),
        ..Series::new(key.stratum.clone(), deaths)
    };
    let forecast = |result: &WeekResult| WeekForecast {
        period: result.week,
        expected: result.expected.expected,
        interval: result.expected.interval,
        predictive: result.expected.interval.map(Predictive::log_normal),
        running_total: result.running_total,
        columns: vec![Figure::new("share_reported", result.share_reported)],
    };
    for year in weeks.chunk_by(|a, b| a.week.year() == b.week.year()) {
        let (model, span) = (model.to_owned(), year[0].week.whole_year());
        let record = FitRecord {
            key: key.clone(),
            place: FitPlace { model, basis: Basis::Year, span },
            settings: String::new(),
            input_fingerprint: String::new(),
            refusal: None,
            diagnostics: vec![Figure::new("correlation", correlation)],
            forecast: None,
        };
        let forecast =
            Forecast { periods: year.iter().map(forecast).collect(), ..Forecast::default() };
        let fit = cycle.store.results().add_fit(&record, cycle.context.clock.now())?;
        cycle.store.results().replace_estimates(
            fit,
            "",
            &models::score(&forecast, &actual, span),
        )?;
    }
    Ok(())
}
