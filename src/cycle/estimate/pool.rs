//! Pools the countries of Europe as the area `EUROPE`. It has results and no headline, so it is
//! never watched, and repeats no member's alert.

use anyhow::Result;

use super::analysis;
use super::workers::Calculation;
use super::years::{self, complete_weeks};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Exclusions, Grain, Measure, SeriesKey, Timeline, Week};
use crate::models::totals::{self, Pool, WeekResult};
use crate::models::{self, Figure, Forecast, Predictive, Series, WeekForecast};
use crate::store::Dataset::{
    self, Deaths, Fits, Headlines, LateReports, Links, Releases, Suspects,
};
use crate::store::{Basis, FitPlace, FitRecord, StoredSeries};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits])
    .calculates(&[&POOL])
    .writes(&[Dataset::Pool]);

const POOL: Calculation<(Vec<Vec<WeekResult>>, Exclusions), Option<Pool>> =
    Calculation::new("pool", |(results, exclusions)| Ok(totals::pool(&results, &exclusions)));

/// The EU, EFTA, the United Kingdom and the Western Balkans.
const COUNTRIES: &str = "AL AT BA BE BG CH CY CZ DE DK EE ES FI FR GB GB-EAW GB-NIR GB-SCT GR HR HU IE \
                         IS IT LI LT LU LV ME MK MT NL NO PL PT RO RS SE SI SK XK";

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    let mut headlines = store.figures().headlines()?;
    // The few countries that `areas` names are not Europe.
    headlines.retain(|it| {
        config.areas.is_empty() && COUNTRIES.split(' ').any(|code| code == it.area.code())
    });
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
    let load = |it: &StoredSeries| {
        let mut models = complete_weeks(store, config, &it.key, it.id)?;
        Ok(models.remove(&config.alerts.model).unwrap_or_default())
    };
    let results = countries.iter().map(load).collect::<Result<_>>()?;
    analysis::run(
        cycle,
        None,
        &[(results, config.models.exclude.clone())],
        |workers, input| workers.calculate(&POOL, input),
        |cycle, _, pool| replace(cycle, &europe, &countries, pool?.as_ref()),
    )
}

fn replace(
    cycle: &Cycle<'_>,
    europe: &SeriesKey,
    countries: &[StoredSeries],
    pool: Option<&Pool>,
) -> Result<()> {
    let members = pool.iter().flat_map(|it| &it.members).map(|it| (countries[it.index].id, *it));
    cycle.store.results().replace_pool_members(&members.collect::<Vec<_>>())?;
    cycle.store.operations().remove_derived(Fits, &europe.source)?;
    pool.map_or(Ok(()), |pool| save(cycle, europe, pool))?;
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
fn save(cycle: &Cycle<'_>, key: &SeriesKey, pool: &Pool) -> Result<()> {
    let timeline = |of: fn(&WeekResult) -> Option<f64>| -> Timeline<Week> {
        pool.weeks.iter().filter_map(|it| Some((it.week, of(it)?))).collect()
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
    for year in pool.weeks.chunk_by(|a, b| a.week.year() == b.week.year()) {
        let (model, span) = (cycle.context.config.alerts.model.clone(), year[0].week.whole_year());
        let record = FitRecord {
            key: key.clone(),
            place: FitPlace { model, basis: Basis::Year, span },
            settings: String::new(),
            input_fingerprint: String::new(),
            refusal: None,
            diagnostics: vec![Figure::new("correlation", pool.correlation)],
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
