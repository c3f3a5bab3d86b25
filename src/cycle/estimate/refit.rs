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
use crate::domain::{Exclusions, Fingerprint, SeriesKey, Stratum, WeekSpan};
use crate::models::{self, Fit, Forecast, Refusal, ScoredWeek, Series, Settings};
use crate::store::Dataset::*;
use crate::store::{FitId, FitPlace, FitRecord, KnownFit, PackedForecast, Store};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, CovidDeaths, Population, Headlines, Links, Suspects])
    .calculates(&[&FIT])
    .writes(&[Fits]);

/// Gives a list of fits for each span.
const FIT: Calculation<FitRequest, Vec<Vec<Fit>>> =
    Calculation::new("fit", |request: FitRequest| {
        let FitRequest { model, settings, series, spans, exclusions } = request;
        let model =
            models::build(&model, &settings).map_err(|it| Refusal::Unsuited(it.to_string()))?;
        Ok(models::run_spans(model.as_ref(), &series, &spans, &exclusions))
    })
    .on_all_cores_if(|request| request.series.len() > 1);

#[derive(Serialize, Deserialize)]
struct FitRequest {
    model: String,
    settings: Settings,
    series: Vec<Series>,
    spans: Vec<WeekSpan>,
    exclusions: Exclusions,
}

/// Raised when a change to the code changes how forecasts are scored.
const SCORING_VERSION: u32 = 2;
/// A forecast is kept for rescoring until its span is this far behind the newest week.
const KEEP_FORECAST_WEEKS: i32 = 26;

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (models, exclusions) = (plan::models(pipeline)?, &context.config.models.exclude);
    let headlined = store.figures().areas_headlined_by(&pipeline.name)?;
    let wholes = store.transaction(|| shares::update(store, &context.config, pipeline))?;
    let wanted = |key: &SeriesKey| {
        (wholes.of(key).is_none() || plan::outgrows_share(key, pipeline, &context.config.alerts))
            && models.iter().any(|it| plan::applies(it.rule, key, &headlined))
    };
    let inputs = load_inputs(store, pipeline, &wanted)?.into_iter().map(|it| it.screened(store));
    let inputs: Vec<Input> = inputs.collect::<Result<_>>()?;
    let jobs = plan::jobs(&models, &inputs, &headlined);
    let work = store.transaction(|| triage(store, pipeline, &jobs, exclusions))?;
    let groups: Vec<_> = work.chunk_by(|a, b| a.job.shares_input_with(b.job)).collect();
    analysis::run(
        cycle,
        Some(&pipeline.name),
        &groups,
        |workers, group| make(workers, group, pipeline, exclusions),
        |cycle, _, made| made.into_iter().try_for_each(|(work, made)| write(cycle, work, made)),
    )
}

/// A job whose stored results are missing or stale.
struct StaleFit<'a> {
    job: &'a PlannedFit<'a>,
    input_fingerprint: String,
    score_fingerprint: String,
    known: Vec<KnownFit>,
    /// The stored forecasts, if they are still right and need only be scored again.
    reusable: Option<Vec<(KnownFit, Forecast)>>,
}

/// Removes the fits that the plan no longer has, and lists the work that remains.
fn triage<'a>(
    store: &Store,
    pipeline: &Pipeline,
    jobs: &'a [PlannedFit<'a>],
    exclusions: &Exclusions,
) -> Result<Vec<StaleFit<'a>>> {
    let mut stored: HashMap<FitPlace, HashMap<Stratum, KnownFit>> = HashMap::new();
    for fit in store.results().known_fits(&pipeline.name)? {
        stored.entry(fit.place.clone()).or_default().insert(fit.stratum.clone(), fit);
    }
    let fingerprints: Vec<_> = jobs.par_iter().map(|job| fingerprints(job, exclusions)).collect();
    let mut work = Vec::new();
    for (job, (input_fingerprint, score_fingerprint)) in jobs.iter().zip(fingerprints) {
        let in_place = stored.entry(job.place.clone()).or_default();
        let mut known: Vec<KnownFit> =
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
        let is_current = |fit: &KnownFit| {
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

fn keeps_forecast(job: &PlannedFit<'_>) -> bool {
    job.newest - job.place.span.last <= KEEP_FORECAST_WEEKS
}

fn stored_forecasts(
    store: &Store,
    known: &[KnownFit],
) -> Result<Option<Vec<(KnownFit, Forecast)>>> {
    let load = |fit: &KnownFit| {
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
fn fingerprints(job: &PlannedFit<'_>, exclusions: &Exclusions) -> (String, String) {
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
enum FitResult {
    Fitted(Box<FitRecord>, Vec<ScoredWeek>),
    Rescored(FitId, Vec<ScoredWeek>),
}

/// Does one model's work on one series, or on all of a joint model's.
fn make<'a>(
    workers: &Workers<'_>,
    group: &'a [StaleFit<'a>],
    pipeline: &Pipeline,
    exclusions: &Exclusions,
) -> Result<Vec<(&'a StaleFit<'a>, Vec<FitResult>)>> {
    let Some(PlannedFit { configured, members, .. }) = group.first().map(|work| work.job) else {
        return Ok(Vec::new());
    };
    let actuals: Vec<Series> = members.iter().map(|it| it.series.clone()).collect();
    let rescored = |work: &'a StaleFit<'a>| {
        Some((work, rescore(work.reusable.as_ref()?, &actuals, work.job.place.span)))
    };
    let mut made: Vec<_> = group.iter().filter_map(rescored).collect();
    let to_fit: Vec<&StaleFit<'_>> = group.iter().filter(|work| work.reusable.is_none()).collect();
    if !to_fit.is_empty() {
        let request = FitRequest {
            model: configured.name.to_owned(),
            settings: plan::settings(configured.rule),
            series: members.iter().map(|member| member.history()).collect(),
            spans: to_fit.iter().map(|work| work.job.place.span).collect(),
            exclusions: exclusions.clone(),
        };
        let fits = workers.calculate(&FIT, &request)?.unwrap_or_else(|refusal| {
            let refuse =
                |it: &Series| Fit { stratum: it.stratum.clone(), outcome: Err(refusal.clone()) };
            vec![actuals.iter().map(refuse).collect(); to_fit.len()]
        });
        for (work, fits) in to_fit.into_iter().zip(fits) {
            made.push((work, records(work, fits, &actuals, pipeline)?));
        }
    }
    Ok(made)
}

fn rescore(
    forecasts: &[(KnownFit, Forecast)],
    actuals: &[Series],
    span: WeekSpan,
) -> Vec<FitResult> {
    let fitted: Vec<Stratum> = forecasts.iter().map(|(fit, _)| fit.stratum.clone()).collect();
    let rescore = |(fit, forecast): &(KnownFit, Forecast)| {
        let actual = models::actual(&fit.stratum, actuals, &fitted);
        FitResult::Rescored(fit.id, models::score(forecast, &actual, span))
    };
    forecasts.iter().map(rescore).collect()
}

fn records(
    work: &StaleFit<'_>,
    fits: Vec<Fit>,
    actuals: &[Series],
    pipeline: &Pipeline,
) -> Result<Vec<FitResult>> {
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

fn write(cycle: &mut Cycle<'_>, work: &StaleFit<'_>, made: Vec<FitResult>) -> Result<()> {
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
