//! What messages share: charts as attachments, and three templates made one email.

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use crate::domain::{Area, CalendarPeriod, Fingerprint, SeriesKey, Week};
use crate::mail::{Email, InlineImage, Kind, one_line};
use crate::report::Reporter;
use crate::report::chart::Chart;
use crate::report::chart::weekly::WEEKS_CHARTED;
use crate::report::credits::{Credit, any_synthetic};

pub const MOST_CHARTS: usize = 4;
/// Gmail cuts a message off at about 100 kB, and the transfer encoding adds to what is written.
const MOST_HTML_BYTES: usize = 80_000;
const MOST_ROWS: usize = 128;

/// A chart as a message's template receives it.
#[derive(Debug, Serialize)]
pub struct Picture {
    content_id: String,
    description: String,
}

impl Reporter<'_> {
    /// Adds a series' chart of deaths to `images`, with a label on the week that is the `subject`.
    pub fn attach_chart(
        &self,
        images: &mut Vec<InlineImage>,
        key: &SeriesKey,
        model: &str,
        subject: Option<Week>,
    ) -> Option<Picture> {
        let chart = || {
            Ok(self
                .history(key, Some(model), Some(WEEKS_CHARTED))?
                .surge_chart(&self.words, subject))
        };
        self.attach(images, key, chart)
    }

    /// Adds a chart, unless there are enough. The words matter more than the picture, so one that
    /// cannot be drawn is left out, and the operator is told.
    pub fn attach<P: CalendarPeriod>(
        &self,
        images: &mut Vec<InlineImage>,
        key: &SeriesKey,
        chart: impl FnOnce() -> Result<Option<Chart<P>>>,
    ) -> Option<Picture> {
        if images.len() >= MOST_CHARTS {
            return None;
        }
        let draw = || -> Result<_> {
            let Some(chart) = chart()? else { return Ok(None) };
            let fingerprint = Fingerprint::default().with(&chart).finish();
            Ok(Some((self.pngs.get_or(&fingerprint, || chart.png())?, chart.description)))
        };
        let (png, description) = self.unless_failed(&format!("the chart of {key}"), draw())??;
        let content_id = format!("chart-{}@graunt", images.len() + 1);
        images.push(InlineImage { content_id: content_id.clone(), png });
        Some(Picture { content_id, description })
    }

    /// The address of an area's page, if the site has one that readers can reach.
    pub fn area_link(&self, area: &Area) -> Option<String> {
        Some(self.site_link()? + &self.page_of(area))
    }

    pub fn site_link(&self) -> Option<String> {
        let url = self.config.report.site_url.as_ref()?;
        Some(format!("{}/", url.as_str().trim_end_matches('/')))
    }

    /// Fills in `<kind>-subject.txt`, `<kind>.txt` and `<kind>.html`. The HTML tells fewer things
    /// in full until it fits, and the rest in a line each. If the lines alone are too many, it goes
    /// out too long, for no news may be dropped. The plain text has everything in full.
    pub fn email(
        &self,
        kind: Kind,
        values: Value,
        credits: &[Credit],
        mut images: Vec<InlineImage>,
    ) -> Result<Email> {
        let values = context! {
            credits => Serde(credits),
            synthetic => any_synthetic(credits),
            today => self.words.date(self.now.date_naive()),
            site => self.site_link(),
            ..values
        };
        let render = |suffix: &str, most_rows: usize| {
            let name = format!("{}{suffix}", kind.as_str());
            self.templates.render(&name, &context! { most_rows, ..values.clone() })
        };
        let mut most_rows = MOST_ROWS;
        let mut html = render(".html", most_rows)?;
        while html.len() > MOST_HTML_BYTES && most_rows > 1 {
            most_rows = most_rows * 3 / 4;
            html = render(".html", most_rows)?;
        }
        // An image that a user's template does not show would dangle as an attachment.
        images.retain(|image| html.contains(&image.content_id));
        let subject = one_line(&render("-subject.txt", MOST_ROWS)?);
        Ok(Email {
            kind,
            language: self.words.language().clone(),
            subject,
            text: render(".txt", MOST_ROWS)?,
            html: Some(html),
            images,
            in_reply_to: None,
            brief: self.frame_of_brief(kind, credits),
        })
    }
}
