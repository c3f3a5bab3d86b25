//! An alert: a notice's stories under one subject and one opening.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::change::{headline, lead};
use super::story::Story;
use crate::alerts::notice::{Change, News, Notice, Reading};
use crate::mail::{Email, Kind};
use crate::report::surges::{self, Surge};
use crate::report::{Reporter, wording};

impl Reporter<'_> {
    pub fn alert_email(&self, notice: &Notice) -> Result<Email> {
        let mut stories: Vec<Story> = notice.news.iter().map(|news| self.story(news)).collect();
        let opening =
            self.opening(notice, stories.iter().filter_map(|it| it.member.clone()).collect());
        let mut images = Vec::new();
        for (story, news) in stories.iter_mut().zip(&notice.news) {
            let Reading { series, window, .. } = &news.lead;
            story.in_surge = story.member.is_some()
                && opening.surges.iter().any(|surge| surge.holds(&series.stratum.area));
            if !story.in_surge || opening.surges.iter().any(|surge| surge.is_led_by(series)) {
                story.chart =
                    self.attach_chart(&mut images, series, &news.model, Some(window.week()));
            }
        }
        let subject = subject(&notice.news, &opening.surges).context("the notice has no news")?;
        let readings = notice
            .news
            .iter()
            .flat_map(|news| news.others.iter().map(|it| &it.reading).chain([&news.lead]));
        let conditions =
            stories.iter().flat_map(|story| &story.why_sources).chain(&opening.sources);
        let credits = self.credits(readings.map(|it| &it.series.source).chain(conditions));
        let values = context! {
            subject,
            stories => Serde(&stories),
            notice => Serde(notice),
            ..Value::from(Serde(&opening))
        };
        self.email(Kind::Alert, values, &credits, images)
    }
}

fn subject(news: &[News], surges: &[Surge]) -> Option<String> {
    let first = news.first()?;
    let (subject, told) = surges::subject(surges).unwrap_or_else(|| {
        let lead = lead(first);
        let when = match first.change {
            Change::Closed => wording::span(first.total.weeks),
            _ => lead.briefly_when(),
        };
        (format!("{}, {when}", headline(first, &lead)), 1)
    });
    let areas: BTreeSet<_> = news.iter().map(|it| &it.lead.series.stratum.area).collect();
    Some(match areas.len().saturating_sub(told) {
        0 => subject,
        more => format!("{subject}; news of {}", wording::several(more, "more area")),
    })
}
