//! The message about monthly series.

use std::cmp::Reverse;

use anyhow::{Context as _, Result};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::compose::Picture;
use crate::alerts::notice::Change;
use crate::alerts::{MonthlyEpisode, MonthlyNews};
use crate::domain::{Month, Span};
use crate::mail::{Email, InlineImage, Kind};
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::report::chart::{Chart, ChartLayer, Mark};
use crate::series::{History, KnownSeries, PeriodFigures};

const MONTHS_CHARTED: i64 = 36;

/// One series' part of the message, as its templates get it.
#[derive(Debug, Serialize)]
struct MonthlyStory {
    badge: String,
    /// The colour of the badge.
    tone: &'static str,
    headline: String,
    paragraphs: Vec<String>,
    grounds: String,
    chart: Option<Picture>,
}

impl Reporter<'_> {
    /// Rises come first, the gravest at the top.
    pub fn monthly_email(
        &self,
        mut news: Vec<(&KnownSeries<Month>, MonthlyNews)>,
    ) -> Result<Email> {
        news.sort_by_key(|(series, MonthlyNews { change, episode })| {
            let is_over = matches!(change, Change::Closed | Change::Withdrawn);
            (is_over, Reverse(episode.level), !series.key.stratum.is_total())
        });
        let mut images = Vec::new();
        let stories =
            news.iter().map(|(series, news)| self.monthly_story(series, news, &mut images));
        let stories = stories.collect::<Result<Vec<_>>>()?;
        let (MonthlyStory { badge, headline, .. }, others) =
            stories.split_first().context("it has no news")?;
        let values = context! {
            subject => say!(self.words, "monthly-subject", badge, headline, more = others.len()),
            stories => Serde(&stories),
        };
        let credits = self.credits(news.iter().map(|(series, _)| &series.key.source));
        self.email_from("monthly-alert", Kind::Alert, values, &credits, images)
    }

    fn monthly_story(
        &self,
        series: &KnownSeries<Month>,
        MonthlyNews { change, episode }: &MonthlyNews,
        images: &mut Vec<InlineImage>,
    ) -> Result<MonthlyStory> {
        let (words, MonthlyEpisode { months, told, level, is_open }) = (&self.words, episode);
        let (history, who, month) = (series.history(&told.model), &series.key.stratum, told.month);
        let today = history.periods.iter().find(|it| it.window.filed_under() == month);
        let is_withdrawn = *change == Change::Withdrawn;
        let figures = today.and_then(|it| {
            let (deaths, expected, percent) = (it.deaths, it.expected?, it.p_score());
            Some(say!(
                words,
                "monthly-figures",
                month,
                deaths,
                expected,
                percent,
                incomplete = it.incomplete,
                corrected = it.corrected
            ))
        });
        let toll = self.monthly_ledger(&series.key, &told.model)?.sum_of(*months);
        let (first, last) = (months.first, months.last);
        let paragraphs = [
            is_withdrawn.then(|| say!(words, "monthly-was-told", month, deaths = told.observed)),
            figures,
            (!is_withdrawn && toll.is_known()).then(|| {
                let (excess, count) = (toll.excess_estimate(), months.len());
                say!(words, "monthly-toll", first, last, count, excess, percent = toll.p_score())
            }),
            (!is_withdrawn).then(|| say!(words, "monthly-state", is_open = *is_open)),
        ];
        let (kind, percent) = (change.as_str(), today.and_then(PeriodFigures::p_score));
        let drawn = || Ok(chart(words, &history, *months).filter(|_| !is_withdrawn));
        Ok(MonthlyStory {
            badge: say!(words, "monthly-badge", change = kind, level = *level),
            tone: match change {
                Change::Withdrawn => "correction",
                Change::Closed => "closed",
                _ => level.as_str(),
            },
            headline: say!(words, "monthly-headline", change = kind, who, month, last, percent),
            paragraphs: paragraphs.into_iter().flatten().collect(),
            grounds: say!(
                words,
                "monthly-grounds",
                rule = &told.rule,
                condition = &told.condition,
                model = &told.model
            ),
            chart: self.attach(images, &series.key, drawn),
        })
    }
}

/// The newest months beside their baseline, with the extra deaths of an episode filled in.
fn chart(words: &Words, history: &History<Month>, episode: Span<Month>) -> Option<Chart<Month>> {
    let all = || history.periods.iter().map(|it| (it.window.filed_under(), it));
    let months = Span::ending(all().next_back()?.0, MONTHS_CHARTED);
    let expected = || all().filter_map(|(month, it)| Some((month, it.expected?)));
    let deaths = |incomplete| {
        all()
            .filter(move |(_, it)| it.incomplete == incomplete)
            .map(|(month, it)| (month, it.deaths))
    };
    let extra = Mark::Bars {
        from: expected().map(|(month, it)| (month, it.value)).collect(),
        to: all()
            .filter(|(month, _)| episode.contains(*month))
            .map(|(month, it)| (month, it.deaths))
            .collect(),
    };
    let baseline = say!(words, "legend-expected");
    let layers = vec![
        ChartLayer::new("band", &baseline, Mark::band(expected())),
        ChartLayer::new("extra", say!(words, "legend-extra"), extra),
        ChartLayer::new(
            "expected",
            baseline,
            Mark::line(expected().map(|(at, it)| (at, it.value))),
        ),
        ChartLayer::new("incomplete", say!(words, "key-incomplete"), Mark::dots(deaths(true))),
        ChartLayer::new("observed", say!(words, "heading-deaths"), Mark::line(deaths(false))),
    ];
    let (name, title) =
        (words.place_and_people(&history.key.stratum), say!(words, "chart-monthly-deaths"));
    let mut chart = Chart::new(words, &name, months, title, layers);
    chart.x_label = say!(words, "heading-month");
    Some(chart)
}
