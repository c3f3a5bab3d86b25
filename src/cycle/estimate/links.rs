//! Ties sources together: each area's headline, each series' population, and recorded splices.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use crate::config::{Config, Fill};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Area, Grain, Measure, SeriesKey, SourceId, Stratum, Timeline, Week, WeekSpan};
use crate::store::Dataset::*;
use crate::store::{Headline, Splice, Store, StoredSeries};

pub const STAGE: Stage =
    Stage::for_the_whole(update).reads(&[Deaths, Population, Releases]).writes(&[Headlines, Links]);

/// A source that trails another by more than this is no longer an area's headline.
const MOST_WEEKS_BEHIND: i32 = 8;

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (store, config) = (cycle.store, &cycle.context.config);
    store.transaction(|| {
        let deaths = configured_series(store, config, Measure::Deaths, Grain::Week)?;
        let newest = deaths.iter().map(|it| (&it.key, it.last.week()));
        let headlines = choose_headlines(config, newest);
        for country in &config.areas {
            if !headlines.iter().any(|headline| country.holds(&headline.area)) {
                tracing::warn!(
                    "`areas` names {}, of which no source has given deaths",
                    country.name()
                );
            }
        }
        store.figures().replace_headlines(&headlines)?;
        describe(store, config, &deaths)?;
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

/// Chooses for each area the source of highest priority that keeps up with the others. `newest` gives
/// each series' newest week.
pub fn choose_headlines<'a>(
    config: &Config,
    newest: impl Iterator<Item = (&'a SeriesKey, Week)>,
) -> Vec<Headline> {
    let mut areas: BTreeMap<&Area, BTreeMap<&SourceId, Week>> = BTreeMap::new();
    let is_followed = |key: &SeriesKey| {
        config.pipeline(&key.source).is_ok_and(|it| key.stratum.area.lies_within(&it.followed))
    };
    for (key, week) in newest.filter(|(key, _)| is_followed(key)) {
        let known = areas.entry(&key.stratum.area).or_default().entry(&key.source).or_insert(week);
        *known = week.max(*known);
    }
    let priority = |source| config.pipeline(source).map_or(i32::MIN, |it| it.priority);
    // A disabled source may not trail at all. It will never catch up, and for as long as it is the
    // headline, the newer weeks of the others are not judged.
    let allowance = |source| match config.pipeline(source) {
        Ok(pipeline) if pipeline.enabled => MOST_WEEKS_BEHIND,
        _ => 0,
    };
    let choose = |(area, sources): (&Area, BTreeMap<&'a SourceId, Week>)| {
        let freshest = *sources.values().max()?;
        let mut ranked: Vec<(&SourceId, Week)> = sources.into_iter().collect();
        ranked.sort_by_key(|(source, week)| std::cmp::Reverse((priority(source), *week)));
        let (first, first_ends) = *ranked.first()?;
        let (source, _) =
            *ranked.iter().find(|(source, week)| freshest - *week <= allowance(*source))?;
        let reason = match ranked.len() {
            1 => "the only source".to_owned(),
            _ if source == first => "the highest priority".to_owned(),
            _ => format!("{first} has a higher priority, but ends in {first_ends}"),
        };
        Some(Headline { area: area.clone(), source: source.clone(), reason })
    };
    areas.into_iter().filter_map(choose).collect()
}

/// Gives each series its population and its first provisional week.
fn describe(store: &Store, config: &Config, deaths: &[StoredSeries]) -> Result<()> {
    let mut populations: HashMap<Stratum, Vec<StoredSeries>> = HashMap::new();
    for series in configured_series(store, config, Measure::Population, Grain::Day)? {
        populations.entry(series.key.stratum.clone()).or_default().push(series);
    }
    store.figures().clear_descriptions()?;
    for series in deaths {
        // A source's own population is sure to cover the same territory as its deaths.
        let candidates = populations.get(&series.key.stratum).into_iter().flatten();
        let population = candidates.max_by_key(|it| (it.key.source == series.key.source, it.last));
        let provisional_from = provisional_from(store, config, series)?;
        store.figures().describe_series(series.id, population.map(|it| it.id), provisional_from)?;
    }
    Ok(())
}

fn provisional_from(store: &Store, config: &Config, series: &StoredSeries) -> Result<Option<Week>> {
    let pipeline = config.pipeline(&series.key.source).ok();
    let Some(pipeline) = pipeline.filter(|it| it.provisional_weeks > 0) else { return Ok(None) };
    let newest = series.last.week();
    let released =
        store.figures().last_released(series.id, newest - i32::from(pipeline.provisional_weeks))?;
    Ok(released.and_then(|(arrived, stated)| {
        pipeline.provisional_from(newest, series.week_end, arrived, stated)
    }))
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
pub fn filler(own: &Timeline<Week>, donor: &Timeline<Week>) -> Timeline<Week> {
    donor.only(|week| Some(week) < own.last() && own.get(week).is_none())
}

/// Counts the weeks that both series have, and gives the sum of their absolute differences as a
/// percentage of our deaths in those weeks.
fn compare(ours: &Timeline<Week>, theirs: &Timeline<Week>) -> (u32, Option<f64>) {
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
