//! Pools the countries of Europe as the area `EUROPE`. It has results and no headline, so it is
//! never watched, and repeats no member's alert.

use anyhow::Result;

use super::refit;
use super::years::{complete_weeks, results_fingerprint};
use crate::cycle::Cycle;
use crate::domain::{Fingerprint, Grain, Measure, SeriesKey, Timeline, Week};
use crate::models::totals::{self, Pool, WeekResult};
use crate::models::{self, Figure, Forecast, Predictive, Series, WeekForecast};
use crate::store::{Basis, FitPlace, FitRecord, StoredSeries};

/// The EU, EFTA, the United Kingdom and the Western Balkans.
const COUNTRIES: &str = "AL AT BA BE BG CH CY CZ DE DK EE ES FI FR GB GB-EAW GB-NIR GB-SCT GR HR HU IE \
                         IS IT LI LT LU LV ME MK MT NL NO PL PT RO RS SE SI SK XK";

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    let mut headlines = store.headlines()?;
    // The few countries that `areas` names are not Europe.
    headlines.retain(|it| {
        config.areas.is_empty() && COUNTRIES.split(' ').any(|code| code == it.area.code())
    });
    let mut input =
        Fingerprint::default().with(&(totals::VERSION, &headlines, &config.models.exclude));
    for pipeline in config
        .pipelines
        .iter()
        .filter(|it| headlines.iter().any(|headline| headline.source == it.name))
    {
        input = input.with(&results_fingerprint(store, config, &pipeline.name)?);
    }
    // Under the name of a source's fits, so that later stages follow it like any other's.
    let key = totals::europe()?;
    cycle.unless_done(&refit::stage_name(&key.source), input, || {
        store.known_fits(&key.source)?.iter().try_for_each(|fit| store.remove_fit(fit.id))?;
        let mut countries: Vec<StoredSeries> = store.series(None, Measure::Deaths, Grain::Week)?;
        countries.retain(|it| {
            let SeriesKey { source, stratum } = &it.key;
            stratum.is_total()
                && headlines.iter().any(|it| it.area == stratum.area && it.source == *source)
        });
        let countries = without_overlaps(countries);
        let load = |it: &StoredSeries| {
            let mut models = complete_weeks(store, config, &it.key, it.id)?;
            Ok(models.remove(&config.alerts.model).unwrap_or_default())
        };
        let results: Vec<Vec<WeekResult>> = countries.iter().map(load).collect::<Result<_>>()?;
        let pool = totals::pool(&results, &config.models.exclude);
        let members =
            pool.iter().flat_map(|it| &it.members).map(|it| (countries[it.index].id, *it));
        store.replace_pool_members(&members.collect::<Vec<_>>())?;
        pool.map_or(Ok(()), |pool| save(cycle, &key, &pool))
    })
}

/// Of the United Kingdom and its parts, whichever reaches further, and the whole if both do.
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

/// As one fit for each year, so that every view of results has it.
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
        let fit = cycle.store.add_fit(&record, cycle.context.clock.now())?;
        cycle.store.replace_estimates(fit, "", &models::score(&forecast, &actual, span))?;
    }
    Ok(())
}
