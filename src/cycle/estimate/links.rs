//! Ties sources together: each area's headline, each series' population, and recorded splices.

use std::collections::HashMap;

use anyhow::Result;

use crate::config::{Config, Fill, Pipeline};
use crate::cycle::Cycle;
use crate::cycle::headlines::Headlines;
use crate::cycle::stage::Stage;
use crate::domain::{
    CalendarPeriod, Grain, Measure, Period, SeriesKey, SourceId, Stratum, Timeline, Week, WeekSpan,
};
use crate::store::Dataset::{self, Deaths, Links, Population, Releases};
use crate::store::{Splice, Store, StoredSeries};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Population, Releases])
    .writes(&[Dataset::Headlines, Links]);

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    store.transaction(|| {
        let deaths = configured_series(store, config, Measure::Deaths, Grain::Week)?;
        let monthly = configured_series(store, config, Measure::Deaths, Grain::Month)?;
        let headlines = Headlines::of_stored(config, &deaths).of_each_area();
        for country in &config.areas {
            if !deaths.iter().chain(&monthly).any(|it| country.holds(&it.key.stratum.area)) {
                tracing::warn!(
                    "`areas` names {}, of which no source has given deaths",
                    country.name()
                );
            }
        }
        store.figures().replace_headlines(&headlines)?;
        describe(store, config, deaths.iter().chain(&monthly))?;
        store.figures().replace_splices(&splices(store, config, &deaths)?)
    })
}

/// A source whose pipeline was deleted keeps its figures, and has no part in any result.
fn configured_series(
    store: &Store,
    config: &Config,
    measure: Measure,
    grain: Grain,
) -> Result<Vec<StoredSeries>> {
    let mut series = store.figures().series(None, measure, grain)?;
    series.retain(|it| config.pipeline(&it.key.source).is_ok());
    Ok(series)
}

/// Gives each series its population and its first provisional period.
fn describe<'a>(
    store: &Store,
    config: &Config,
    deaths: impl Iterator<Item = &'a StoredSeries>,
) -> Result<()> {
    let mut populations: HashMap<Stratum, Vec<StoredSeries>> = HashMap::new();
    for series in configured_series(store, config, Measure::Population, Grain::Day)? {
        populations.entry(series.key.stratum.clone()).or_default().push(series);
    }
    store.figures().clear_descriptions()?;
    for series in deaths {
        // A source's own population is sure to cover the same territory as its deaths.
        let people =
            Stratum { area: series.key.stratum.area.place(), ..series.key.stratum.clone() };
        let candidates = populations.get(&series.key.stratum).or(populations.get(&people));
        let candidates = candidates.into_iter().flatten();
        let is_own = |it: &StoredSeries| it.key.source == series.key.source;
        // The world's populations are rough, and give only rates.
        let is_rough = |it: &StoredSeries| it.key.source == SourceId::worldbank();
        let pipeline = config.pipeline(&series.key.source)?;
        let takes_any = pipeline.history || series.last.grain() == Grain::Month;
        let candidates = candidates.filter(|it| takes_any || !is_rough(it));
        // They put the world's countries on one footing. Elsewhere they must not displace a
        // population that a model would use.
        let is_of_world = pipeline.history && !pipeline.is_own;
        let population =
            candidates.max_by_key(|it| (is_own(it), is_rough(it) == is_of_world, it.last));
        let provisional_from = provisional_from(store, pipeline, series)?;
        store.figures().describe_series(series.id, population.map(|it| it.id), provisional_from)?;
    }
    Ok(())
}

fn provisional_from(
    store: &Store,
    pipeline: &Pipeline,
    series: &StoredSeries,
) -> Result<Option<Period>> {
    Ok(match series.last {
        Period::Month(newest) => {
            let released = store.figures().last_released(series.id, series.last)?;
            let first = |(arrived, stated)| pipeline.provisional_month(newest, arrived, stated);
            released.and_then(first).map(Period::Month)
        }
        Period::Week(newest) if pipeline.provisional_weeks > 0 => {
            let since = Period::Week(newest - i32::from(pipeline.provisional_weeks));
            let first = |(arrived, stated)| {
                pipeline.provisional_from(newest, series.week_end, arrived, stated)
            };
            store.figures().last_released(series.id, since)?.and_then(first).map(Period::Week)
        }
        _ => None,
    })
}

fn splices(store: &Store, config: &Config, deaths: &[StoredSeries]) -> Result<Vec<Splice>> {
    let mut splices = Vec::new();
    for (source, fill) in
        config.pipelines.iter().flat_map(|it| it.fill.iter().map(move |fill| (&it.name, fill)))
    {
        for own in
            deaths.iter().filter(|it| it.key.source == *source && it.key.stratum.area == fill.area)
        {
            let wanted = SeriesKey { source: fill.from.clone(), stratum: own.key.stratum.clone() };
            let Some(donor) = deaths.iter().find(|it| it.key == wanted) else { continue };
            let (ours, theirs) =
                (store.figures().weekly_values(own.id)?, store.figures().weekly_values(donor.id)?);
            let filler = filler(&ours, &theirs);
            let Some((first, last)) = filler.first().zip(filler.last()) else { continue };
            let (overlap_weeks, difference_percent) = compare(&ours, &theirs);
            splices.push(Splice {
                series: own.id,
                donor: donor.id,
                span: WeekSpan { first, last },
                weeks: filler.iter().count() as u32,
                overlap_weeks,
                difference_percent,
                accepted: agrees(fill, overlap_weeks, difference_percent),
            });
        }
    }
    Ok(splices)
}

/// The donor's figures for the weeks missing before a series' last.
pub fn filler<P: CalendarPeriod>(own: &Timeline<P>, donor: &Timeline<P>) -> Timeline<P> {
    donor.only(|week| Some(week) < own.last() && own.get(week).is_none())
}

/// Counts the weeks that both series have, and gives the sum of their absolute differences as a
/// percentage of our deaths in those weeks.
pub fn compare(ours: &Timeline<Week>, theirs: &Timeline<Week>) -> (u32, Option<f64>) {
    let shared = ours.iter().filter_map(|(week, count)| Some((count, theirs.get(week)?)));
    let (weeks, deaths, difference) = shared.fold((0, 0.0, 0.0), |sums, (our, their)| {
        (sums.0 + 1, sums.1 + our, sums.2 + (our - their).abs())
    });
    (weeks, (deaths > 0.0).then(|| 100.0 * difference / deaths))
}

fn agrees(fill: &Fill, overlap_weeks: u32, difference_percent: Option<f64>) -> bool {
    overlap_weeks as usize >= fill.min_overlap_weeks
        && difference_percent.is_some_and(|it| it <= fill.max_difference_percent)
}
