//! An alert about monthly series. It has the stories and templates of any other, and its own chart.

use anyhow::Result;

use super::opening::Opening;
use crate::alerts::notice::{News, Notice};
use crate::domain::{Month, Span};
use crate::mail::Email;
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::report::chart::{Chart, ChartLayer, Mark};
use crate::series::History;

const MONTHS_CHARTED: i64 = 36;

impl Reporter<'_> {
    pub fn monthly_alert_email(&self, notice: &Notice<Month>) -> Result<Email> {
        let mut images = Vec::new();
        let story = |news: &News<Month>| {
            let key = &news.lead.series;
            let toll_of = |months| Ok(self.monthly_ledger(key, &news.model)?.sum_of(months));
            let history = || self.monthly_history(key, Some(&news.model));
            let mut story = self.story(news, toll_of);
            story.chart = self
                .attach(&mut images, key, || Ok(chart(&self.words, &history()?, news.total.weeks)));
            story
        };
        let stories: Vec<_> = notice.news.iter().map(story).collect();
        self.alert_of(notice, &stories, &Opening::default(), images)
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
