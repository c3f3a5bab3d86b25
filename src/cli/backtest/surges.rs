//! The table of how many surges the alert rules tell, and at what cost in mail.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use rayon::prelude::*;

use super::BacktestYears;
use crate::alerts::notice::{Change, News, Notice};
use crate::cli::replay::fit_the_rules_models;
use crate::config::{Config, Destination, Pipeline, Recipient};
use crate::cycle::Context;
use crate::cycle::replay::{ReleaseHistory, Replay};
use crate::domain::{Area, Period, Timeline, Week, WeekSpan};
use crate::models::Series;
use crate::models::backtest::surges::Hindsight;
use crate::report::export::{CsvWriter, decimals};

const HEADER: &str =
    "years,country_years,surges,told_percent,unfounded_in_ten_years,messages_a_year";

/// Returns the number of rows.
pub fn print(
    context: Context,
    series: Vec<Series>,
    spans: &[BacktestYears],
    newest: Week,
) -> Result<usize> {
    let areas: BTreeMap<Area, Hindsight> = series
        .par_iter()
        .map(|one| (one.stratum.area.clone(), Hindsight::of(&one.deaths)))
        .collect();
    let messages = replay(&context, series, spans, newest)?;
    let told: BTreeSet<(&Area, Week)> = messages
        .iter()
        .filter(|news| is_news(news))
        .map(|news| (area_of(news), news.lead.window.week()))
        .collect();

    let (mut csv, mut rows) = (CsvWriter::new(std::io::stdout(), HEADER.split(','))?, 0);
    for years in spans {
        let weeks =
            areas.values().flat_map(|it| it.rises.iter()).filter(|(week, _)| years.contains(*week));
        let watched = weeks.count() as f64 / Week::PER_YEAR;
        if watched == 0.0 {
            continue;
        }
        let (mut surges, mut missed) = (0, 0);
        for (area, hindsight) in &areas {
            for surge in hindsight.surges.iter().filter(|surge| years.contains(surge.peak)) {
                surges += 1;
                if !surge.in_time.weeks().any(|week| told.contains(&(area, week))) {
                    tracing::info!(
                        "not told: {area} in {}, {:+.0}%",
                        surge.peak,
                        100.0 * surge.height
                    );
                    missed += 1;
                }
            }
        }
        let sent: Vec<&News> =
            messages.iter().filter(|news| years.contains(news.lead.window.week())).collect();
        let unfounded = sent.iter().filter(|news| {
            matches!(news.change, Change::Opened | Change::OpenedAndClosed)
                && areas
                    .get(area_of(news))
                    .is_some_and(|it| it.is_unfounded(news.lead.window.week()))
        });
        csv.row([
            years.to_string(),
            decimals(Some(watched), 0),
            surges.to_string(),
            decimals(
                (surges > 0).then(|| 100.0 - 100.0 * f64::from(missed) / f64::from(surges)),
                1,
            ),
            decimals(Some(10.0 * unfounded.count() as f64 / watched), 2),
            decimals(Some(sent.len() as f64 / watched), 2),
        ])?;
        rows += 1;
    }
    csv.finish().map(|()| rows)
}

fn area_of(news: &News) -> &Area {
    &news.lead.series.stratum.area
}

pub fn is_news(news: &News) -> bool {
    !matches!(news.change, Change::Closed | Change::Corrected { .. } | Change::Withdrawn)
}

fn replay(
    context: &Context,
    series: Vec<Series>,
    spans: &[BacktestYears],
    newest: Week,
) -> Result<Vec<News>> {
    let years = || spans.iter().flat_map(|years| years.each());
    let Some((first, last)) = years().min().zip(years().max()) else { return Ok(Vec::new()) };
    let (rehearsal, weeks) =
        (Rehearsal::new(context)?, WeekSpan { first: first.first, last: last.last.min(newest) });
    // Each alone, since the areas of one country would share their episodes.
    let alone = |one| rehearsal.play(vec![one], weeks);
    let replayed: Vec<_> = series.into_par_iter().map(alone).collect::<Result<_>>()?;
    Ok(replayed.into_iter().flatten().flat_map(|notice| notice.news).collect())
}

/// Today's rules, on a source whose weeks all come out final and on time.
pub struct Rehearsal(Config);

impl Rehearsal {
    pub fn new(context: &Context) -> Result<Self> {
        let mut config = context.config.clone();
        config.pipelines = vec![Pipeline::with_defaults("input")?];
        fit_the_rules_models(&mut config);
        Ok(Self(config))
    }

    /// What one reader of everything would have heard.
    pub fn play(&self, series: Vec<Series>, weeks: WeekSpan) -> Result<Vec<Notice>> {
        let replay = Replay {
            config: &self.0,
            recipients: &[Recipient::new(Destination::placeholder())],
            from: Period::Week(weeks.first),
            to: Period::Week(weeks.last),
            today: chrono::NaiveDate::MAX,
        };
        let history =
            |one| ReleaseHistory::unversioned(&self.0.pipelines[0], one, &Timeline::default());
        Ok(replay.run(series.into_iter().map(history).collect())?.notices)
    }
}
