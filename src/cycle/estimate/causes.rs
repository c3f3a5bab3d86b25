//! Puts each area's deaths down to the weather and to influenza.
//!
//! Both models learn from the weeks before the half year of the newest settled week, so that a
//! surge cannot explain itself away. Their fits are stored: new weeks and new forecasts are only
//! run through them.

use anyhow::Result;
use serde::Serialize;

use super::analysis;
use super::inputs::{Input, load_inputs};
use super::workers::Calculation;
use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Exclusions, Fingerprint, SeriesKey, Week};
use crate::models::Refusal;
use crate::models::attribution::dlnm::{self, Dlnm, Record, Surface};
use crate::models::attribution::{Place, drivers};
use crate::store::Dataset::*;
use crate::store::{SeriesId, Store};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Conditions, Headlines, Links, Suspects])
    .calculates(&[&DRIVERS, &DLNM])
    .writes(&[Causes]);

type FitOfEachPlace = Vec<Result<drivers::Fitted, Refusal>>;

const DRIVERS: Calculation<(Vec<Place>, Exclusions), FitOfEachPlace> =
    Calculation::new(drivers::NAME, |(pasts, exclusions): (Vec<Place>, _)| {
        Ok(drivers::fit(&pasts, &exclusions))
    })
    .on_all_cores_if(|_| true);

/// Learns from the given week on.
const DLNM: Calculation<(Place, Week, Exclusions), Surface> =
    Calculation::new(dlnm::NAME, |(past, from, exclusions)| {
        let learn = |week| week >= from && !exclusions.contains(week);
        Dlnm::default().fit(&Record::weekly(&past), learn).map(|fit| fit.surface)
    });

/// `dlnm` learns from this many weeks and counts only their summers, because people adapt to heat.
const SUMMERS_WEEKS: i32 = 10 * 52;

/// A series that has temperatures.
struct AttributedSeries {
    id: SeriesId,
    key: SeriesKey,
    place: Place,
    /// The first week that is not learned from.
    first: Week,
}

impl AttributedSeries {
    /// What its models learn from.
    fn past(&self) -> Place {
        self.place.before(self.first)
    }
}

/// A source that fails keeps the causes that it has, and the others go on without it.
fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (mut subjects, mut failed) = (Vec::new(), Vec::new());
    for pipeline in &context.config.pipelines {
        let mut loaded = None;
        cycle.isolated(Some(&pipeline.name), |_| {
            subjects_of(store, pipeline).map(|found| loaded = Some(found))
        });
        match loaded {
            Some(found) => subjects.extend(found),
            None => failed.push(&pipeline.name),
        }
    }
    let kept: Vec<SeriesId> = subjects.iter().map(|it| it.id).collect();
    store.transaction(|| store.results().keep_causes_of(&kept, &failed))?;
    refit_drivers(cycle, &subjects)?;
    for of_one_source in subjects.chunk_by(|a, b| a.key.source == b.key.source) {
        cycle.isolated(Some(&of_one_source[0].key.source), |cycle| {
            refit_dlnm(cycle, of_one_source)?;
            of_one_source.iter().try_for_each(|subject| apply_fits(store, subject))
        });
    }
    Ok(())
}

/// The watched totals that are their area's headline, or that bring their own temperatures.
fn subjects_of(store: &Store, pipeline: &Pipeline) -> Result<Vec<AttributedSeries>> {
    let areas = store.figures().areas_with_temperatures(&pipeline.name)?;
    if areas.is_empty() {
        return Ok(Vec::new());
    }
    let wanted = |key: &SeriesKey| {
        key.stratum.is_total() && pipeline.watches(key) && areas.contains(&key.stratum.area)
    };
    let mut subjects = Vec::new();
    for input in load_inputs(store, pipeline, &wanted)? {
        let input = input.screened(store)?;
        let place = stored_place(store, &input)?;
        if let Some(newest) = place.settled().last() {
            let first = newest.half_year().first;
            subjects.push(AttributedSeries { id: input.id, key: input.key, place, first });
        }
    }
    Ok(subjects)
}

/// A stored series with its temperatures and influenza, which may be none.
pub fn stored_place(store: &Store, input: &Input) -> Result<Place> {
    let temperatures = store.figures().temperatures(&input.key)?;
    let doubts = temperatures.iter().flat_map(|it| Some((&it.source, it.doubts.last()?)));
    for (source, doubt) in doubts.filter(|_| input.key.stratum.is_total()) {
        tracing::warn!("{source}: {}: {doubt}", input.key.stratum.area);
    }
    Ok(Place {
        series: input.history(),
        forecast_from: temperatures.as_ref().and_then(|it| it.forecast_from),
        temperatures: temperatures.map(|it| it.days).unwrap_or_default(),
        influenza: store.figures().influenza(&input.key)?.map(|it| it.weeks).unwrap_or_default(),
    })
}

/// Places learn from one another, so a change to the past of any fits them all again.
fn refit_drivers(cycle: &mut Cycle<'_>, subjects: &[AttributedSeries]) -> Result<()> {
    let exclusions = &cycle.context.config.models.exclude;
    let pasts: Vec<Place> = subjects.iter().map(AttributedSeries::past).collect();
    let add = |so_far, past: &Place| past.add_to(so_far).with_timeline(&past.influenza);
    let settings = Fingerprint::default().with(&(drivers::VERSION, exclusions));
    let input = pasts.iter().fold(settings, add).finish();
    let stands =
        subjects.iter().map(|it| cycle.store.results().has_cause_fit(it.id, drivers::NAME, &input));
    if !stands.collect::<Result<Vec<_>>>()?.contains(&false) {
        return Ok(());
    }
    analysis::run(
        cycle,
        None,
        &[(pasts, exclusions.clone())],
        |workers, all| workers.calculate(&DRIVERS, all),
        |cycle, _, fits| {
            let fits = fits.unwrap_or_else(|refusal| vec![Err(refusal); subjects.len()]);
            let mut fits = subjects.iter().zip(&fits);
            fits.try_for_each(|(subject, fit)| save(cycle, subject, drivers::NAME, &input, fit))
        },
    )
}

fn refit_dlnm(cycle: &mut Cycle<'_>, subjects: &[AttributedSeries]) -> Result<()> {
    let (exclusions, mut jobs) = (&cycle.context.config.models.exclude, Vec::new());
    for subject in subjects {
        let (past, from) = (subject.past(), subject.first - SUMMERS_WEEKS);
        let input =
            past.add_to(Fingerprint::default().with(&(dlnm::VERSION, exclusions, from))).finish();
        if !cycle.store.results().has_cause_fit(subject.id, dlnm::NAME, &input)? {
            jobs.push((subject, input, (past, from, exclusions.clone())));
        }
    }
    analysis::run(
        cycle,
        subjects.first().map(|it| &it.key.source),
        &jobs,
        |workers, (.., past)| workers.calculate(&DLNM, past),
        |cycle, (subject, input, _), surface| save(cycle, subject, dlnm::NAME, input, &surface),
    )
}

fn save(
    cycle: &mut Cycle<'_>,
    subject: &AttributedSeries,
    model: &str,
    input: &str,
    fit: &Result<impl Serialize, Refusal>,
) -> Result<()> {
    cycle.outcome.of(&subject.key.source).fits += 1;
    cycle.store.results().save_cause_fit(subject.id, model, input, fit, cycle.context.clock.now())
}

/// Runs all of a series' weeks through its stored fits.
fn apply_fits(
    store: &Store,
    AttributedSeries { id, key, place, first }: &AttributedSeries,
) -> Result<()> {
    let fit = store.results().cause_fit::<drivers::Fitted>(*id, drivers::NAME)?;
    let weeks = fit.map(|it| it.causes(place)).unwrap_or_default();
    let surface = store.results().cause_fit::<Surface>(*id, dlnm::NAME)?;
    let mut summers = surface.map(|it| it.summers(place)).unwrap_or_default();
    summers.retain(|summer| summer.weeks.first >= *first - SUMMERS_WEEKS);
    store.transaction(|| {
        store.results().replace_causes(*id, key, &weeks)?;
        store.results().replace_summer_heat(*id, &summers)
    })
}
