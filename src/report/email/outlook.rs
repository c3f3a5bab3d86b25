//! An outlook, put into words that cannot be taken for a count.

use anyhow::{Context as _, Result};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::compose::Picture;
use crate::alerts::outlook::Outlook;
use crate::domain::{SeriesKey, Week, WeekEnd, WeekSpan};
use crate::mail::{Email, InlineImage, Kind};
use crate::models::attribution::Causes;
use crate::report::causes::{aftermath, leading_cause, roughly, steepest, warmth};
use crate::report::chart::conditions::temperature_chart;
use crate::report::chart::{Layer, Mark};
use crate::report::{Reporter, wording};

const CAUTION: &str = "It rests on temperatures and influenza alone. The deaths of these weeks are \
                       not yet known.";
const CERTAINTY: &str = "In past summers, about seven in ten outlooks were followed by an excess of \
                         10% or more; in other seasons, half. That was with measured temperatures: a \
                         weather forecast adds an error of its own, which the intervals leave out. \
                         Record heat can cost far more lives than predicted.";

const WEEKS_CHARTED: i32 = 12;
/// More than any source's incomplete weeks.
const WEEKS_SEARCHED: i32 = 52;

#[derive(Debug, Serialize)]
struct Story {
    name: String,
    headline: String,
    /// Names the week with the largest rise.
    when: String,
    /// The same without its code.
    period: String,
    /// One for each week.
    paragraphs: Vec<String>,
    counts: String,
    chart: Option<Picture>,
    link: Option<String>,
}

impl Reporter<'_> {
    /// The newest week of which a reader can have heard: one that can be judged, or has raised an
    /// alert. With it, the day on which the series' weeks end.
    pub fn newest_week_told(&self, key: &SeriesKey) -> Result<Option<(Week, WeekEnd)>> {
        let history = self.history(key, None, Some(WEEKS_SEARCHED))?;
        let judged = history.newest_informative().or(history.newest_complete());
        let alerted = self.episodes.iter().filter(|it| it.is_open() && it.lead == *key);
        let newest =
            alerted.map(|episode| episode.weeks.last).chain(judged.map(|it| it.week())).max();
        Ok(newest.map(|week| (week, history.week_end)))
    }

    /// The area with the largest rise leads.
    pub fn outlook_email(&self, outlooks: &[Outlook<'_>]) -> Result<Email> {
        let mut ranked: Vec<_> =
            outlooks.iter().filter_map(|it| Some((it, steepest(&it.weeks)?))).collect();
        ranked.sort_by(|a, b| b.1.rise_percent().total_cmp(&a.1.rise_percent()));
        let (mut images, mut stories, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for (outlook, worst) in ranked {
            stories.push(self.outlook_story(outlook, worst, &mut images));
            sources.extend(self.condition_sources(&outlook.prospect.series)?);
            sources.push(outlook.prospect.series.source.clone());
        }
        let (Story { headline, when, .. }, others) =
            stories.split_first().context("it has no weeks")?;
        let more = match others.len() {
            0 => String::new(),
            more => format!("; and {}", wording::several(more, "more area")),
        };
        let subject = format!("Outlook, not a count: {headline}, {when}{more}");
        let values = context! { subject, stories => Serde(&stories), caution => CAUTION, certainty => CERTAINTY };
        self.email(Kind::Outlook, values, &self.credits(&sources), images)
    }

    fn outlook_story(
        &self,
        outlook: &Outlook<'_>,
        worst: &Causes,
        images: &mut Vec<InlineImage>,
    ) -> Story {
        let (prospect, today) = (outlook.prospect, self.now.date_naive());
        let (key, area) = (&prospect.series, &prospect.series.stratum.area);
        let ending = |week: Week| prospect.week_end.last_day(week);
        let paragraph = |week: &Causes| {
            let (day, is_over) = (wording::date(ending(week.week)), ending(week.week) < today);
            let tense = match (is_over, week.is_forecast) {
                (false, _) => "is forecast to be",
                (true, true) => "seems to have been",
                (true, false) => "was",
            };
            let weather = warmth(week.temperature_anomaly) + &aftermath(&prospect.weeks, week);
            format!("The week ending {day} {tense} {weather}. {}", prediction(week))
        };
        let may = if ending(worst.week) < today { "may have raised" } else { "may raise" };
        let rise = wording::percent(worst.rise_percent());
        let last = outlook.weeks.last().unwrap_or(worst).week;
        let charted = WeekSpan { first: last - WEEKS_CHARTED, last };
        let period = wording::week_to(ending(worst.week));
        let mut chart = temperature_chart(area, &prospect.weeks, charted);
        if let Some(chart) = &mut chart {
            let label = format!("{} °C", wording::signed(worst.temperature_anomaly));
            chart.layers.push(Layer::new("peak", label, Mark::Note(worst.week, worst.temperature)));
        }
        Story {
            name: area.name().to_owned(),
            headline: format!(
                "{} {may} deaths in {} by about {rise}",
                leading_cause(worst),
                wording::in_prose(area)
            ),
            when: format!("{period} ({})", worst.week),
            period,
            paragraphs: outlook.weeks.iter().map(paragraph).collect(),
            counts: format!(
                "The newest count that can be judged is for the week ending {}, from {}. An alert \
                 follows only if later counts turn out high.",
                wording::date(ending(prospect.counted)),
                self.source_title(&key.source)
            ),
            chart: self.attach(images, key, || Ok(chart)),
            link: self.area_link(area),
        }
    }
}

fn prediction(week: &Causes) -> String {
    let extra = week.expected() - week.usual;
    let rise = |deaths: f64| wording::signed_percent(100.0 * (deaths / week.usual - 1.0));
    format!(
        "The model predicts about {} more deaths than usual, mostly from {}: {}, with a 95% interval \
         of {} to {}.",
        wording::count(roughly(extra, extra)),
        leading_cause(week),
        rise(week.expected()),
        rise(week.interval.lower),
        rise(week.interval.upper)
    )
}
