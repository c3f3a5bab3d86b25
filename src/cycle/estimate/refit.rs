//! Brings stored fits into line with the plan, fitting only what has new input.

use std::collections::HashMap;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::inputs::{Input, load_inputs};
use super::plan::{self, PlannedFit};
use super::workers::{Calculation, Workers};
use super::{analysis, shares};
use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{
    CalendarPeriod, Exclusions, Fingerprint, Month, SeriesKey, Span, Stratum, Week,
};
use crate::models::{self, Fit, Forecast, Refusal, ScoredPeriod, Series, Settings};
use crate::store::Dataset::*;
use crate::store::{FitId, FitPlace, FitRecord, KnownFit, PackedForecast, Store};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, CovidDeaths, Population, Headlines, Links, Suspects])
    .calculates(&[&FIT, &FIT_MONTHS])
    .writes(&[Fits]);

/// Gives a list of fits for each span.
type Fitting<P> = Calculation<FitRequest<P>, Vec<Vec<Fit<P>>>>;

const FIT: Fitting<Week> =
    Calculation::new("fit", fit).on_all_cores_if(|request| request.series.len() > 1);
const FIT_MONTHS: Fitting<Month> = Calculation::new("fit-months", fit);

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct FitRequest<P: CalendarPeriod> {
    model: String,
    settings: Settings,
    series: Vec<Series<P>>,
    spans: Vec<Span<P>>,
    exclusions: Exclusions<P>,
}

fn fit<P: CalendarPeriod>(request: FitRequest<P>) -> Result<Vec<Vec<Fit<P>>>, Refusal> {
    let FitRequest { model, settings, series, spans, exclusions } = request;
    let model =
        models::build_for(&model, &settings).map_err(|it| Refusal::Unsuited(it.to_string()))?;
    Ok(models::run_spans(model.as_ref(), &series, &spans, &exclusions))
}

/// Raised when a change to the code changes how forecasts are scored.
const SCORING_VERSION: u32 = 2;
/// A forecast is kept for rescoring until its span is this far behind the newest week.
const KEEP_FORECAST_WEEKS: usize = 26;

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let wholes = store.transaction(|| shares::update(store, &context.config, pipeline))?;
    let takes_share = |key: &SeriesKey| {
        wholes.of(key).is_some() && !plan::outgrows_share(key, pipeline, &context.config.alerts)
    };
    refit(cycle, pipeline, &FIT, &takes_share)?;
    refit(cycle, pipeline, &FIT_MONTHS, &|_| false)
}

fn refit<P: CalendarPeriod>(
    cycle: &mut Cycle<'_>,
    pipeline: &Pipeline,
    fitting: &Fitting<P>,
    takes_share: &dyn Fn(&SeriesKey) -> bool,
) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (models, exclusions) =
        (plan::models_for(pipeline)?, &context.config.models.exclude.covering());
    let headlined = store.figures().areas_headlined_by(&pipeline.name)?;
    let wanted = |key: &SeriesKey| {
        !takes_share(key) && models.iter().any(|it| plan::applies(it.rule, key, &headlined))
    };
    let inputs = load_inputs(store, pipeline, &wanted)?.into_iter().map(|it| it.screened(store));
    let inputs: Vec<Input<P>> = inputs.collect::<Result<_>>()?;
    let jobs = plan::jobs(&models, &inputs, &headlined);
    let work = store.transaction(|| triage(store, pipeline, &jobs, exclusions))?;
    let groups: Vec<_> = work.chunk_by(|a, b| a.job.shares_input_with(b.job)).collect();
    analysis::run(
        cycle,
        Some(&pipeline.name),
        &groups,
        |workers, group| make((workers, fitting), group, pipeline, exclusions),
        |cycle, _, made| made.into_iter().try_for_each(|(work, made)| write(cycle, work, made)),
    )
}

type StoredForecast<P> = (KnownFit<P>, Forecast<P>);

/// A job whose stored results are missing or stale.
struct StaleFit<'a, P: CalendarPeriod> {
    job: &'a PlannedFit<'a, P>,
    input_fingerprint: String,
    score_fingerprint: String,
    known: Vec<KnownFit<P>>,
    /// The stored forecasts, if they are still right and need only be scored again.
    reusable: Option<Vec<StoredForecast<P>>>,
}

/// Removes the fits that the plan no longer has, and lists the work that remains.
fn triage<'a, P: CalendarPeriod>(
    store: &Store,
    pipeline: &Pipeline,
    jobs: &'a [PlannedFit<'a, P>],
    exclusions: &Exclusions<P>,
) -> Result<Vec<StaleFit<'a, P>>> {
    let mut stored: HashMap<FitPlace<P>, HashMap<Stratum, KnownFit<P>>> = HashMap::new();
    for fit in store.results().known_fits(&pipeline.name)? {
        stored.entry(fit.place.clone()).or_default().insert(fit.stratum.clone(), fit);
    }
    let fingerprints: Vec<_> = jobs.par_iter().map(|job| fingerprints(job, exclusions)).collect();
    let mut work = Vec::new();
    for (job, (input_fingerprint, score_fingerprint)) in jobs.iter().zip(fingerprints) {
        let in_place = stored.entry(job.place.clone()).or_default();
        let mut known: Vec<KnownFit<P>> =
            job.members.iter().filter_map(|it| in_place.remove(&it.key.stratum)).collect();
        if job.configured.model.profile().joint {
            // A joint model also stores sums of series, such as both sexes, which are not members.
            known.extend(
                in_place
                    .extract_if(|_, fit| fit.input_fingerprint == input_fingerprint)
                    .map(|it| it.1),
            );
        }
        let same_input =
            !known.is_empty() && known.iter().all(|it| it.input_fingerprint == input_fingerprint);
        // A forecast that was dropped is needed again once the newest weeks are taken back.
        let is_current = |fit: &KnownFit<P>| {
            fit.score_fingerprint == score_fingerprint && (fit.has_forecast || !keeps_forecast(job))
        };
        if same_input && known.iter().all(|it| it.refused || is_current(it)) {
            let expired = known.iter().filter(|it| it.has_forecast && !keeps_forecast(job));
            expired.into_iter().try_for_each(|it| store.results().drop_forecast(it.id))?;
            continue;
        }
        let reusable = if same_input { stored_forecasts(store, &known)? } else { None };
        work.push(StaleFit { job, input_fingerprint, score_fingerprint, known, reusable });
    }
    stored
        .values()
        .flat_map(HashMap::values)
        .try_for_each(|fit| store.results().remove_fit(fit.id))?;
    Ok(work)
}

fn keeps_forecast<P: CalendarPeriod>(job: &PlannedFit<'_, P>) -> bool {
    job.newest.since(job.place.span.last) <= P::as_long_as(KEEP_FORECAST_WEEKS) as i32
}

fn stored_forecasts<P: CalendarPeriod>(
    store: &Store,
    known: &[KnownFit<P>],
) -> Result<Option<Vec<StoredForecast<P>>>> {
    let load = |fit: &KnownFit<P>| {
        Ok(store
            .results()
            .packed_forecast(fit.id)?
            .and_then(|it| it.unpack())
            .map(|it| (fit.clone(), it)))
    };
    known.iter().filter(|it| !it.refused).map(load).collect()
}

/// The first covers all that the model would see, and the second all that its forecast is scored
/// against.
fn fingerprints<P: CalendarPeriod>(
    job: &PlannedFit<'_, P>,
    exclusions: &Exclusions<P>,
) -> (String, String) {
    let (profile, span) = (job.configured.model.profile(), job.place.span);
    let relevant: Vec<_> = exclusions.0.iter().filter(|it| it.first <= span.last).collect();
    let mut input =
        Fingerprint::default().with(&(&job.place, profile, job.configured.settings(), relevant));
    let mut score = Fingerprint::default().with(&SCORING_VERSION);
    for member in &job.members {
        let seen = member.history().seen_by(profile, span);
        input = input.with(&(&seen.stratum, seen.counting, seen.week_end));
        input = [&seen.deaths, &seen.covid, &seen.population]
            .into_iter()
            .fold(input, Fingerprint::with_timeline);
        let Series { deaths, covid, population, suspect, .. } = &member.series;
        score = score.with(&suspect.range(span.first..=span.last).collect::<Vec<_>>());
        for timeline in [deaths, covid, population] {
            score = score.with_timeline(&timeline.within(span.first, span.last));
        }
    }
    (input.finish(), score.finish())
}

/// A new fit, or a stored forecast that was scored against new counts.
enum FitResult<P: CalendarPeriod> {
    Fitted(Box<FitRecord<P>>, Vec<ScoredPeriod<P>>),
    Rescored(FitId, Vec<ScoredPeriod<P>>),
}

type DoneWork<'a, P> = (&'a StaleFit<'a, P>, Vec<FitResult<P>>);

/// Does one model's work on one series, or on all of a joint model's.
fn make<'a, P: CalendarPeriod>(
    (workers, fitting): (&Workers<'_>, &Fitting<P>),
    group: &'a [StaleFit<'a, P>],
    pipeline: &Pipeline,
    exclusions: &Exclusions<P>,
) -> Result<Vec<DoneWork<'a, P>>> {
    let Some(PlannedFit { configured, members, .. }) = group.first().map(|work| work.job) else {
        return Ok(Vec::new());
    };
    let actuals: Vec<Series<P>> = members.iter().map(|it| it.series.clone()).collect();
    let rescored = |work: &'a StaleFit<'a, P>| {
        Some((work, rescore(work.reusable.as_ref()?, &actuals, work.job.place.span)))
    };
    let mut made: Vec<_> = group.iter().filter_map(rescored).collect();
    let to_fit: Vec<&StaleFit<'_, P>> =
        group.iter().filter(|work| work.reusable.is_none()).collect();
    if !to_fit.is_empty() {
        let request = FitRequest {
            model: configured.name.to_owned(),
            settings: plan::settings(configured.rule),
            series: members.iter().map(|member| member.history()).collect(),
            spans: to_fit.iter().map(|work| work.job.place.span).collect(),
            exclusions: exclusions.clone(),
        };
        let fits = workers.calculate(fitting, &request)?.unwrap_or_else(|refusal| {
            let refuse =
                |it: &Series<P>| Fit { stratum: it.stratum.clone(), outcome: Err(refusal.clone()) };
            vec![actuals.iter().map(refuse).collect(); to_fit.len()]
        });
        for (work, fits) in to_fit.into_iter().zip(fits) {
            made.push((work, records(work, fits, &actuals, pipeline)?));
        }
    }
    Ok(made)
}

fn rescore<P: CalendarPeriod>(
    forecasts: &[StoredForecast<P>],
    actuals: &[Series<P>],
    span: Span<P>,
) -> Vec<FitResult<P>> {
    let fitted: Vec<Stratum> = forecasts.iter().map(|(fit, _)| fit.stratum.clone()).collect();
    let rescore = |(fit, forecast): &StoredForecast<P>| {
        let actual = models::actual(&fit.stratum, actuals, &fitted);
        FitResult::Rescored(fit.id, models::score(forecast, &actual, span))
    };
    forecasts.iter().map(rescore).collect()
}

fn records<P: CalendarPeriod>(
    work: &StaleFit<'_, P>,
    fits: Vec<Fit<P>>,
    actuals: &[Series<P>],
    pipeline: &Pipeline,
) -> Result<Vec<FitResult<P>>> {
    let PlannedFit { configured, place, .. } = work.job;
    let fitted = models::fitted_strata(&fits);
    let record = |Fit { stratum, outcome }| {
        let forecast = outcome.as_ref().ok();
        let actual = models::actual(&stratum, actuals, &fitted);
        let weeks = forecast.map(|it| models::score(it, &actual, place.span)).unwrap_or_default();
        let record = FitRecord {
            key: SeriesKey { source: pipeline.name.clone(), stratum },
            place: place.clone(),
            settings: configured.settings(),
            input_fingerprint: work.input_fingerprint.clone(),
            diagnostics: forecast.map(|it| it.diagnostics.clone()).unwrap_or_default(),
            forecast: forecast
                .filter(|_| keeps_forecast(work.job))
                .map(PackedForecast::new)
                .transpose()?,
            refusal: outcome.err(),
        };
        Ok(FitResult::Fitted(Box::new(record), weeks))
    };
    fits.into_iter().map(record).collect()
}

fn write<P: CalendarPeriod>(
    cycle: &mut Cycle<'_>,
    work: &StaleFit<'_, P>,
    made: Vec<FitResult<P>>,
) -> Result<()> {
    let store = cycle.store;
    if work.reusable.is_none() {
        work.known.iter().try_for_each(|fit| store.results().remove_fit(fit.id))?;
    }
    for made in made {
        let (id, weeks) = match made {
            FitResult::Rescored(id, weeks) => (id, weeks),
            FitResult::Fitted(record, weeks) => {
                cycle.outcome.of(&record.key.source).fits += 1;
                (store.results().add_fit(&record, cycle.context.clock.now())?, weeks)
            }
        };
        store.results().replace_estimates(id, &work.score_fingerprint, &weeks)?;
    }
    Ok(())
}
