//! Puts each area's deaths down to the weather and to influenza.
//!
//! Both models learn from the weeks before the half year of the newest settled week, so that a
//! surge cannot explain itself away. Their fits are stored: new weeks and new forecasts are only
//! run through them.

use anyhow::Result;

use super::refit;
use crate::config::Pipeline;
use crate::cycle::{Cycle, Input, load_inputs};
use crate::domain::{Fingerprint, Measure, SeriesKey, SourceId, Week};
use crate::models::attribution::dlnm::{self, Dlnm, Record, Surface};
use crate::models::attribution::{Place, drivers};
use crate::store::{Headline, SeriesId, Store};

const STAGE: &str = "causes";
/// `dlnm` learns from so many weeks, and counts their summers: people adapt to heat.
const SUMMERS_WEEKS: i32 = 10 * 52;

/// A series that has temperatures.
struct Subject {
    id: SeriesId,
    key: SeriesKey,
    place: Place,
    /// The first week that is not learned from.
    first: Week,
}

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (config, headlines) = (&context.config, store.headlines()?);
    let mut fingerprint = Fingerprint::default()
        .with(&(drivers::VERSION, dlnm::VERSION, &config.models.exclude))
        .with(&(&headlines, store.conditions_fingerprint()?))
        .with(&store.figures_fingerprint(None, Some(Measure::Deaths))?);
    for pipeline in &config.pipelines {
        // That stage's input includes which counts are incomplete, suspect or filled in.
        let input = store.fingerprint_of(&refit::stage_name(&pipeline.name))?;
        fingerprint = fingerprint.with(&(input, &pipeline.watch, pipeline.counting));
    }
    let fingerprint = fingerprint.finish();
    if store.has_fingerprint(STAGE, &fingerprint)? {
        return Ok(());
    }
    let mut subjects = Vec::new();
    for pipeline in &config.pipelines {
        subjects.extend(subjects_of(store, pipeline, &headlines)?);
    }
    let pasts: Vec<Place> = subjects.iter().map(|it| it.place.before(it.first)).collect();
    store.transaction(|| {
        store.keep_causes_of(&subjects.iter().map(|it| it.id).collect::<Vec<_>>())?;
        refit_drivers(cycle, &subjects, &pasts)?;
        for (subject, past) in subjects.iter().zip(&pasts) {
            refit_dlnm(cycle, subject, past)?;
            apply_fits(store, subject)?;
        }
        store.save_fingerprint(STAGE, &fingerprint)
    })
}

/// The watched totals that are their area's headline, or that bring their own temperatures.
fn subjects_of(store: &Store, pipeline: &Pipeline, headlines: &[Headline]) -> Result<Vec<Subject>> {
    let own = store.areas_with_temperatures(&pipeline.name)?;
    let shared = store.areas_with_temperatures(&SourceId::weather())?;
    let wanted = |key: &SeriesKey| {
        let area = &key.stratum.area;
        let is_headline = || headlines.iter().any(|it| it.area == *area && it.source == key.source);
        key.stratum.is_total()
            && pipeline.watches(key)
            && (own.contains(area) || (shared.contains(area) && is_headline()))
    };
    if own.is_empty() && shared.is_empty() {
        return Ok(Vec::new());
    }
    let mut subjects = Vec::new();
    for input in load_inputs(store, pipeline, &wanted)? {
        let input = input.screened(store)?;
        let place = stored_place(store, &input)?;
        if let Some(newest) = place.settled().last() {
            let first = newest.half_year().first;
            subjects.push(Subject { id: input.id, key: input.key, place, first });
        }
    }
    Ok(subjects)
}

/// A stored series with its temperatures and influenza, which may be none.
pub fn stored_place(store: &Store, input: &Input) -> Result<Place> {
    let temperatures = store.temperatures(&input.key)?;
    Ok(Place {
        series: input.history(),
        forecast_from: temperatures.as_ref().and_then(|it| it.forecast_from),
        temperatures: temperatures.map(|it| it.days).unwrap_or_default(),
        influenza: store.influenza(&input.key)?.map(|it| it.weeks).unwrap_or_default(),
    })
}

/// Places learn from one another, so a change to the past of any fits them all again.
fn refit_drivers(cycle: &mut Cycle<'_>, subjects: &[Subject], pasts: &[Place]) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let exclusions = &context.config.models.exclude;
    let add = |so_far, past: &Place| past.add_to(so_far).with_timeline(&past.influenza);
    let settings = Fingerprint::default().with(&(drivers::VERSION, exclusions));
    let input = pasts.iter().fold(settings, add).finish();
    let stands = subjects.iter().map(|it| store.has_cause_fit(it.id, drivers::NAME, &input));
    if !stands.collect::<Result<Vec<_>>>()?.contains(&false) {
        return Ok(());
    }
    for (subject, fit) in subjects.iter().zip(drivers::fit(pasts, exclusions)) {
        store.save_cause_fit(subject.id, drivers::NAME, &input, &fit, context.clock.now())?;
        cycle.outcome.of(&subject.key.source).fits += 1;
    }
    Ok(())
}

fn refit_dlnm(cycle: &mut Cycle<'_>, subject: &Subject, past: &Place) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (exclusions, from) = (&context.config.models.exclude, subject.first - SUMMERS_WEEKS);
    let input =
        past.add_to(Fingerprint::default().with(&(dlnm::VERSION, exclusions, from))).finish();
    if store.has_cause_fit(subject.id, dlnm::NAME, &input)? {
        return Ok(());
    }
    let learn = |week| week >= from && !exclusions.contains(week);
    let surface = Dlnm::default().fit(&Record::weekly(past), learn).map(|fit| fit.surface);
    cycle.outcome.of(&subject.key.source).fits += 1;
    store.save_cause_fit(subject.id, dlnm::NAME, &input, &surface, context.clock.now())
}

fn apply_fits(store: &Store, Subject { id, key, place, first }: &Subject) -> Result<()> {
    let fit = store.cause_fit::<drivers::Fitted>(*id, drivers::NAME)?;
    store.replace_causes(*id, key, &fit.map(|it| it.causes(place)).unwrap_or_default())?;
    let surface = store.cause_fit::<Surface>(*id, dlnm::NAME)?;
    let mut summers = surface.map(|it| it.summers(place)).unwrap_or_default();
    summers.retain(|summer| summer.weeks.first >= *first - SUMMERS_WEEKS);
    store.replace_summer_heat(*id, &summers)
}
