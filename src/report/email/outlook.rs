//! An outlook, put into words that cannot be taken for a count.

use anyhow::{Context as _, Result};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;
use serde_json::{Value, json};

use super::brief::headlined;
use super::compose::Picture;
use super::figures;
use crate::alerts::outlook::{Outlook, Revision, Turn};
use crate::domain::{SeriesKey, Week, WeekEnd, WeekSpan};
use crate::mail::{Brief, Email, InlineImage, Kind};
use crate::models::attribution::Causes;
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::report::causes::{Cause, anomaly_before, leading_cause, roughly, steepest, warmth};
use crate::report::chart::conditions::temperature_chart;
use crate::report::chart::{ChartLayer, Mark};
use crate::report::wording::paragraph;
use crate::series::Window;

const WEEKS_CHARTED: i32 = 12;
/// How far back to look for a week that can be judged. No source has this many incomplete weeks.
const WEEKS_SEARCHED: i32 = 52;

#[derive(Debug, Serialize)]
struct OutlookStory {
    name: String,
    headline: String,
    /// Names the week with the largest rise.
    when: String,
    /// That week without its code: `week to 5 July`.
    period: String,
    /// One paragraph for each week, after one that names the outlook which this revises.
    paragraphs: Vec<String>,
    counts: String,
    chart: Option<Picture>,
    link: Option<String>,
}

impl Reporter<'_> {
    /// The newest week that a reader may have heard of, because it can be judged or has raised an
    /// alert; and the weekday on which the series' weeks end.
    pub fn newest_week_told(&self, key: &SeriesKey) -> Result<Option<(Week, WeekEnd)>> {
        let history = self.history(key, None, Some(WEEKS_SEARCHED))?;
        let judged = history.newest_informative().or(history.newest_complete());
        let alerted = self.episodes.iter().filter(|it| it.is_open() && it.lead == *key);
        let newest =
            alerted.map(|episode| episode.weeks.last).chain(judged.map(|it| it.week())).max();
        Ok(newest.map(|week| (week, history.week_end)))
    }

    /// The outlooks are all new, or all the same revision. The area with the largest rise leads.
    pub fn outlook_email(&self, outlooks: &[Outlook<'_>]) -> Result<Email> {
        let mut ranked: Vec<_> =
            outlooks.iter().filter_map(|it| Some((it, steepest(&it.weeks)?))).collect();
        ranked.sort_by(|a, b| b.1.rise_percent().total_cmp(&a.1.rise_percent()));
        let (mut images, mut stories, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for &(outlook, worst) in &ranked {
            stories.push(self.outlook_story(outlook, worst, &mut images));
            sources.extend(self.condition_sources(&outlook.prospect.series)?);
            sources.push(outlook.prospect.series.source.clone());
        }
        let (OutlookStory { headline, when, .. }, others) =
            stories.split_first().context("it has no weeks")?;
        let words = &self.words;
        let turn = outlooks[0].revision.map_or("new", |it| it.turn.as_str());
        let values = context! {
            subject => say!(words, "outlook-subject", turn, headline, when, more = others.len()),
            stories => Serde(&stories),
            caution => say!(words, "outlook-caution"),
            certainty => say!(words, "outlook-certainty"),
        };
        let mut email = self.email(Kind::Outlook, values, &self.credits(&sources), images)?;
        self.fill_outlook_brief(&mut email.brief, ranked.iter().map(|it| it.0), &stories);
        Ok(email)
    }

    fn fill_outlook_brief<'o>(
        &self,
        brief: &mut Brief,
        outlooks: impl Iterator<Item = &'o Outlook<'o>>,
        stories: &[OutlookStory],
    ) {
        let (words, kind) = (&self.words, say!(self.words, "outlook-kind"));
        let section =
            |OutlookStory { name, headline, paragraphs, counts, link, .. }: &OutlookStory| {
                let paragraphs = paragraphs.iter().chain([counts]).cloned().collect();
                self.section(name, (&kind, headline), paragraphs, link.as_ref())
            };
        let data = |(outlook, story): (&Outlook<'_>, &OutlookStory)| {
            let week = |week| figures::predicted_week(week, outlook.prospect.week_end);
            let data = json!({
                "series": figures::series(words, &outlook.prospect.series),
                "change": outlook.revision.map_or("new", |it| it.turn.as_str()),
                "weeks": outlook.weeks.iter().map(week).collect::<Value>(),
            });
            headlined(data, &story.headline, story.link.as_ref())
        };
        let warning = [say!(words, "outlook-warning"), say!(words, "outlook-caution")];
        brief.opening.push(warning.join(" "));
        brief.closing.push(say!(words, "how-sure", answer = say!(words, "outlook-certainty")));
        brief.data = json!({ "outlooks": outlooks.zip(stories).map(data).collect::<Value>() });
        brief.set_sections(stories.iter().map(section).collect());
    }

    fn outlook_story(
        &self,
        outlook: &Outlook<'_>,
        worst: &Causes,
        images: &mut Vec<InlineImage>,
    ) -> OutlookStory {
        let (words, prospect, today) = (&self.words, outlook.prospect, self.now.date_naive());
        let (key, area) = (&prospect.series, &prospect.series.stratum.area);
        let ending = |week: Week| prospect.week_end.last_day(week);
        let is_withdrawn = outlook.revision.is_some_and(|it| it.turn == Turn::Withdrawn);
        let revised = outlook.revision.map(|Revision { first_told, turn }| {
            say!(words, "outlook-revised", turn = turn.as_str(), day = first_told.date_naive())
        });
        let of_week = |week: &Causes| {
            let (last, anomaly, forecast) =
                (ending(week.week), week.temperature_anomaly, week.is_forecast);
            let before =
                anomaly_before(&prospect.weeks, week).map(|anomaly| warmth(words, anomaly));
            let weather = say!(
                words,
                "outlook-weather",
                last,
                anomaly,
                before,
                forecast,
                is_over = last < today
            );
            if is_withdrawn {
                let percent = week.rise_percent();
                return paragraph([Some(weather), Some(say!(words, "outlook-calm", percent))]);
            }
            let is_record = week.is_record_heat && leading_cause(week) == Cause::Heat;
            let record = is_record.then(|| say!(words, "outlook-record-heat"));
            paragraph([Some(weather), Some(prediction(words, week)), record])
        };
        let (cause, percent, is_over) =
            (leading_cause(worst), worst.rise_percent(), ending(worst.week) < today);
        let last = outlook.weeks.last().unwrap_or(worst).week;
        let charted = WeekSpan { first: last - WEEKS_CHARTED, last };
        let period = words.of(Window::whole(worst.week, prospect.week_end));
        let mut chart = temperature_chart(words, area, &prospect.weeks, charted);
        if let Some(chart) = &mut chart {
            let label = say!(words, "chart-anomaly", anomaly = worst.temperature_anomaly);
            chart.layers.push(ChartLayer::new(
                "peak",
                label,
                Mark::Note(worst.week, worst.temperature),
            ));
        }
        OutlookStory {
            name: words.name(area),
            headline: if is_withdrawn {
                say!(words, "outlook-headline-withdrawn", area)
            } else {
                say!(words, "outlook-headline", cause, area, percent, is_over)
            },
            when: period.form("subject"),
            period: period.form("brief"),
            paragraphs: revised.into_iter().chain(outlook.weeks.iter().map(of_week)).collect(),
            counts: say!(
                words,
                "outlook-counts",
                last = ending(prospect.counted),
                source = self.source_title(&key.source)
            ),
            chart: self.attach(images, key, || Ok(chart)),
            link: self.area_link(area),
        }
    }
}

fn prediction(words: &Words, week: &Causes) -> String {
    let extra = week.expected() - week.usual;
    let [percent, lower, upper] = [week.expected(), week.interval.lower, week.interval.upper]
        .map(|deaths| 100.0 * (deaths / week.usual - 1.0));
    let (deaths, cause) = (roughly(extra, extra), leading_cause(week));
    say!(words, "outlook-prediction", deaths, cause, percent, lower, upper)
}
