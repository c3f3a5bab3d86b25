//! Plays monthly series to the rules, each month with its final count on the day when it is due.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use crate::alerts::{Judge, MonthlyEvidence, MonthlyNews};
use crate::config::{Config, Pipeline, Recipient};
use crate::cycle::estimate::plan;
use crate::cycle::{Input, monthly};
use crate::domain::{CalendarPeriod, Month, SeriesKey, Span, WeekEnd};
use crate::models;
use crate::series::{Count, Expectation, KnownSeries};

/// One piece of news, as it would have been sent.
pub struct ReplayedMonth {
    pub date: NaiveDate,
    pub recipient: String,
    pub key: SeriesKey,
    pub news: MonthlyNews,
    pub z_score: Option<f64>,
}

/// The news that some `months` of each source's series would have made, by date.
pub fn replay_months(
    config: &Config,
    recipients: &[Recipient],
    months: Span<Month>,
    sources: &[(&Pipeline, Vec<Input<Month>>)],
) -> Result<Vec<ReplayedMonth>> {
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
    let (mut replayed, mut months_judged) = (Vec::new(), 0);
    for (pipeline, inputs) in sources {
        let all = fitted(config, pipeline, inputs)?;
        for whole in monthly::chosen(&judge_on(NaiveDate::MAX), pipeline, all) {
            let mut episodes = vec![Vec::new(); recipients.len()];
            let mut series = MonthlyEvidence { known: whole.known.clone(), ..whole };
            series.known.counts.retain(|month, _| *month < months.first);
            let played = whole.known.counts.iter().filter(|(month, _)| months.contains(**month));
            for (&month, count) in played {
                let judge = judge_on(month.last_day().plus(pipeline.delay_days.into()));
                series.known.counts.insert(month, count.clone());
                series.news = BTreeSet::from([month]);
                months_judged += usize::from(series.known.expectations(month).next().is_some());
                for (recipient, episodes) in recipients.iter().zip(&mut episodes) {
                    for news in judge.monthly_news(&series, recipient, episodes) {
                        let told = &news.episode.told;
                        let usual = series.known.expectation(&told.model, told.month);
                        replayed.push(ReplayedMonth {
                            date: judge.today,
                            recipient: recipient.address.to_string(),
                            key: series.known.key.clone(),
                            z_score: usual.and_then(|it| it.z_score_of(told.observed)),
                            news,
                        });
                    }
                }
            }
        }
    }
    ensure!(
        months_judged > 0,
        "no month of this span has both a count and a baseline, so nothing was judged"
    );
    replayed.sort_by_key(|it| it.date);
    Ok(replayed)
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
