//! An alert: a notice's stories under one subject and one opening.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::change::{lead, subject_line};
use super::opening::Opening;
use super::story::AlertStory;
use crate::alerts::notice::{Change, ComparisonRecord, News, Notice};
use crate::domain::CalendarPeriod;
use crate::mail::{Email, InlineImage, Kind};
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::report::surges::{self, SharedSurge};

impl Reporter<'_> {
    pub fn alert_email(&self, notice: &Notice) -> Result<Email> {
        let mut stories: Vec<AlertStory> =
            notice.news.iter().map(|news| self.weekly_story(news)).collect();
        let opening =
            self.opening(notice, stories.iter().filter_map(|it| it.member.clone()).collect());
        let mut images = Vec::new();
        for (story, news) in stories.iter_mut().zip(&notice.news) {
            let ComparisonRecord { series, window, .. } = &news.lead;
            story.in_surge = story.member.is_some()
                && opening.surges.iter().any(|surge| surge.holds(&series.stratum.area));
            if !story.in_surge || opening.surges.iter().any(|surge| surge.is_led_by(series)) {
                story.chart =
                    self.attach_chart(&mut images, series, &news.model, Some(window.week()));
            }
        }
        self.alert_of(notice, &stories, &opening, images)
    }

    pub(super) fn alert_of<P: CalendarPeriod>(
        &self,
        notice: &Notice<P>,
        stories: &[AlertStory],
        opening: &Opening,
        images: Vec<InlineImage>,
    ) -> Result<Email> {
        let subject = subject(&self.words, &notice.news, stories, &opening.surges)
            .context("the notice has no news")?;
        let readings = notice
            .news
            .iter()
            .flat_map(|news| news.others.iter().map(|it| &it.reading).chain([&news.lead]));
        let conditions =
            stories.iter().flat_map(|story| &story.why_sources).chain(&opening.sources);
        let credits = self.credits(readings.map(|it| &it.series.source).chain(conditions));
        let values = context! {
            subject,
            stories => Serde(stories),
            notice => Serde(notice),
            ..Value::from(Serde(opening))
        };
        let email = self.email(Kind::Alert, values, &credits, images)?;
        Ok(self.with_alert_brief(email, notice, stories, opening))
    }
}

fn subject<P: CalendarPeriod>(
    words: &Words,
    news: &[News<P>],
    stories: &[AlertStory],
    surges: &[SharedSurge],
) -> Option<String> {
    let (first, toll) = (news.first()?, stories.first()?.toll.as_ref());
    let (subject, told) = surges::subject(words, surges).unwrap_or_else(|| {
        let lead = lead(first);
        let when = match first.change {
            Change::Closed => words.span(first.total.weeks),
            _ => words.of(lead.window).form("subject"),
        };
        (say!(words, "subject", headline = subject_line(words, first, toll), when), 1)
    });
    let areas: BTreeSet<_> = news.iter().map(|it| &it.lead.series.stratum.area).collect();
    let count = areas.len().saturating_sub(told);
    Some(
        words.clauses([Some(subject), (count > 0).then(|| say!(words, "alert-more-areas", count))]),
    )
}
