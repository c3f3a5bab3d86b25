//! Assembles what models are given from what is stored.

use std::collections::HashMap;

use anyhow::Result;
use chrono::NaiveDate;

use super::links::filler;
use crate::config::Pipeline;
use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Period, SeriesKey, SourceId, Span, Stratum, Timeline,
    Week,
};
use crate::models::screening::while_reported;
use crate::models::{Series, ageing};
use crate::normalize::population_by_period;
use crate::store::{SeriesId, Store, StoredSeries};

/// How far past the data a population is carried, for spans that reach into the future.
const POPULATION_AHEAD_WEEKS: usize = 10 * 53;

/// A stored series of weekly or monthly deaths, with all that a model may need beside it.
#[derive(Debug, Clone)]
pub struct Input<P: CalendarPeriod = Week> {
    pub id: SeriesId,
    pub key: SeriesKey,
    /// The source's own figures, against which estimates are scored.
    pub series: Series<P>,
    /// Another source's figures for the holes, where a splice is on record. Only for learning from.
    filler: Timeline<P>,
    /// The population, projected past its last estimate. Rates use the last estimate itself.
    /// It is empty for the World Bank's, which is too rough to move a baseline.
    projected: Timeline<P>,
}

impl<P: CalendarPeriod> Input<P> {
    /// For a replay, which plans for one series at a time and stores no fits.
    pub fn unstored(key: SeriesKey, series: Series<P>) -> Self {
        let projected = series.population.clone();
        Self { id: SeriesId(0), key, series, filler: Timeline::default(), projected }
    }

    /// Takes out the suspect counts, as the cycle does. `graunt fit` keeps them, as the papers did.
    pub fn screened(self, store: &Store) -> Result<Self> {
        Ok(Self {
            series: self.series.without_suspect(store.figures().suspect_periods(self.id)?),
            ..self
        })
    }

    /// What a model learns from.
    pub fn history(&self) -> Series<P> {
        let deaths = self.filler.iter().chain(self.series.deaths.iter()).collect();
        Series { deaths, population: self.projected.clone(), ..self.series.clone() }
    }
}

/// The deaths of a source that `wanted` accepts, with population and COVID-19 deaths.
pub fn load_inputs<P: CalendarPeriod>(
    store: &Store,
    pipeline: &Pipeline,
    wanted: &dyn Fn(&SeriesKey) -> bool,
) -> Result<Vec<Input<P>>> {
    let covid = CovidReports::new(store, pipeline, P::GRAIN)?;
    let populations = store.figures().series(None, Measure::Population, Grain::Day)?;
    // The store gives them in order, so the ages of one source, area and sex lie side by side.
    let are_kin = |a: &StoredSeries, b: &StoredSeries| {
        let (own, other) = (&a.key.stratum, &b.key.stratum);
        (&a.key.source, &own.area, own.sex) == (&b.key.source, &other.area, other.sex)
    };
    let with_kin = populations
        .chunk_by(are_kin)
        .flat_map(|ages| ages.iter().map(move |it| (it.id, (it, ages))));
    let populations: HashMap<SeriesId, _> = with_kin.collect();
    let load = |stored: StoredSeries| {
        let deaths = store.figures().values(stored.id)?;
        let donor = store
            .figures()
            .accepted_donor(stored.id)?
            .map(|id| sound_values(store, id))
            .transpose()?;
        let estimates = stored.population.map(|id| store.figures().daily_values(id)).transpose()?;
        let projected = stored.population.and_then(|id| populations.get(&id));
        let projected = projected.filter(|(own, _)| own.key.source != SourceId::worldbank());
        let projected = projected.map(|(own, ages)| project(store, own, ages)).transpose()?;
        let last = P::at_index(stored.last.index());
        let filler = donor.map(|donor| filler(&deaths, &donor)).unwrap_or_default();
        let first = filler.first().into_iter().chain(deaths.first()).min().unwrap_or(last);
        let span = Span { first, last: last.plus(P::as_long_as(POPULATION_AHEAD_WEEKS) as i32) };
        Ok(Input {
            id: stored.id,
            projected: projected.map(|it| population_by_period(&it, span)).unwrap_or_default(),
            filler,
            series: Series {
                counting: pipeline.counting,
                week_end: stored.week_end,
                incomplete_from: stored.provisional_from.and_then(Period::as_kind),
                covid: covid.of(&stored.key.stratum)?,
                population: estimates.map(|it| population_by_period(&it, span)).unwrap_or_default(),
                ..Series::new(stored.key.stratum.clone(), deaths)
            },
            key: stored.key,
        })
    };
    let all = store.figures().series(Some(&pipeline.name), Measure::Deaths, P::GRAIN)?;
    all.into_iter().filter(|it| wanted(&it.key)).map(load).collect()
}

/// Carries a population forward. People grow into its band from the other `ages`.
fn project(
    store: &Store,
    own: &StoredSeries,
    ages: &[StoredSeries],
) -> Result<Timeline<NaiveDate>> {
    let age = own.key.stratum.age;
    let needed = ages.iter().filter(|other| other.id == own.id || age.youngest() > 0);
    let bands = needed.map(|it| Ok((it.key.stratum.age, store.figures().daily_values(it.id)?)));
    Ok(ageing::carried_forward(&bands.collect::<Result<_>>()?, age))
}

pub(super) fn sound_values<P: CalendarPeriod>(
    store: &Store,
    series: SeriesId,
) -> Result<Timeline<P>> {
    let suspect = store.figures().suspect_periods::<P>(series)?;
    Ok(store.figures().values(series)?.only(|week| !suspect.contains(&week)))
}

/// A source's COVID-19 deaths: its own if it has any, else those of the source that its pipeline names.
struct CovidReports<'a> {
    store: &'a Store,
    pipeline: &'a Pipeline,
    series: HashMap<Stratum, SeriesId>,
}

impl<'a> CovidReports<'a> {
    fn new(store: &'a Store, pipeline: &'a Pipeline, grain: Grain) -> Result<Self> {
        let of = |source| store.figures().series(Some(source), Measure::CovidDeaths, grain);
        let series = match (of(&pipeline.name)?, &pipeline.covid) {
            (own, Some(named)) if own.is_empty() => of(&named.source)?,
            (own, _) => own,
        };
        Ok(Self {
            store,
            pipeline,
            series: series.into_iter().map(|it| (it.key.stratum, it.id)).collect(),
        })
    }

    fn of<P: CalendarPeriod>(&self, stratum: &Stratum) -> Result<Timeline<P>> {
        let territory =
            self.pipeline.covid.as_ref().and_then(|it| it.territories.get(&stratum.area));
        let reports =
            |area: &Area| match self.series.get(&Stratum { area: area.clone(), ..stratum.clone() })
            {
                Some(id) => self.store.figures().values(*id),
                None => Ok(Timeline::default()),
            };
        let Some((main, outlying)) = territory.and_then(|it| it.split_first()) else {
            return reports(&stratum.area).map(while_reported);
        };
        // Small territories report only in the weeks in which someone has died. Waiting for all of
        // them would drop most weeks of the main one.
        let outlying: Vec<_> = outlying.iter().map(reports).collect::<Result<_>>()?;
        let elsewhere = |week| outlying.iter().filter_map(|it| it.get(week)).sum::<f64>();
        Ok(while_reported(reports(main)?)
            .iter()
            .map(|(week, deaths)| (week, deaths + elsewhere(week)))
            .collect())
    }
}
