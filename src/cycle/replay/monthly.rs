//! Plays monthly series to the rules, each month with its final count on the day when it is due.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use crate::alerts::notice::Notice;
use crate::alerts::{Judge, Novelty};
use crate::config::{Config, Pipeline, Recipient};
use crate::cycle::estimate::plan;
use crate::cycle::{Input, monthly};
use crate::domain::{CalendarPeriod, Month, Span, WeekEnd};
use crate::models;
use crate::series::{Count, Expectation, KnownSeries};

/// What some `months` of each source's series would have sent, by date.
pub fn replay_months(
    config: &Config,
    recipients: &[Recipient],
    months: Span<Month>,
    sources: &[(&Pipeline, Vec<Input<Month>>)],
) -> Result<Vec<Notice<Month>>> {
    let (rules, settings) = (config.alerts.rules(), &config.alerts);
    let judge_on = |today| Judge {
        settings,
        pipelines: &config.pipelines,
        rules: &rules,
        recipients,
        silences: &[],
        today,
        not_before: None,
    };
    let (mut by_day, mut months_judged) = (BTreeMap::<NaiveDate, Vec<_>>::new(), 0);
    for (pipeline, inputs) in sources {
        let evidence = |known| monthly::evidence(&judge_on(NaiveDate::MAX), pipeline, known);
        for whole in monthly::by_country(
            fitted(config, pipeline, inputs)?.into_iter().map(evidence).collect(),
        ) {
            let (mut country, mut episodes) = (whole.clone(), Vec::new());
            for month in months.periods() {
                let judge = judge_on(month.last_day().plus(pipeline.delay_days.into()));
                for (series, all) in country.series.iter_mut().zip(&whole.series) {
                    series.known.counts = all
                        .known
                        .counts
                        .range(..=month)
                        .map(|(at, it)| (*at, it.clone()))
                        .collect();
                    series.news = BTreeMap::from([(month, Novelty::New)]);
                    let has_result = |model| series.known.compare_whole(model, month).is_some();
                    months_judged += usize::from(judge.models_for(series).any(has_result));
                }
                episodes.retain(|episode| judge.remembers(episode));
                by_day
                    .entry(judge.today)
                    .or_default()
                    .extend(judge.decide(&country, &mut episodes));
            }
        }
    }
    ensure!(
        months_judged > 0,
        "no month of this span has both a count and a baseline, so nothing was judged"
    );
    Ok(by_day.iter().flat_map(|(day, news)| judge_on(*day).notices(news)).collect())
}

/// Each series beside the fits that the cycle would make for the rules. No fit sees a month that it
/// judges, so they can all be made at once.
fn fitted(
    config: &Config,
    pipeline: &Pipeline,
    inputs: &[Input<Month>],
) -> Result<Vec<KnownSeries<Month>>> {
    let (rules, mut models) = (config.alerts.rules(), plan::models_for::<Month>(pipeline)?);
    models.retain(|model| rules.iter().any(|rule| config.alerts.model_of(rule) == model.name));
    let exclusions = config.models.exclude.covering();
    let fit = |input: &Input<Month>| {
        let mut known =
            KnownSeries::new(input.key.clone(), WeekEnd::default(), Some(pipeline), &config.alerts);
        known.counts =
            input.series.deaths.iter().map(|(month, deaths)| (month, Count::of(deaths))).collect();
        let jobs = plan::jobs(&models, std::slice::from_ref(input), &BTreeSet::new());
        for jobs in jobs.chunk_by(|a, b| a.shares_input_with(b)) {
            let (configured, spans) =
                (jobs[0].configured, Vec::from_iter(jobs.iter().map(|it| it.place.span)));
            let fits = models::run_spans(
                configured.model.as_ref(),
                &[input.history()],
                &spans,
                &exclusions,
            );
            let months = fits
                .into_iter()
                .flatten()
                .filter_map(|it| it.outcome.ok())
                .flat_map(|it| it.periods);
            let baseline: BTreeMap<_, _> =
                months.map(|it| (it.period, Expectation::from(&it))).collect();
            known.baselines.insert(configured.name.to_owned(), baseline);
        }
        known
    };
    Ok(inputs.iter().map(fit).collect())
}
