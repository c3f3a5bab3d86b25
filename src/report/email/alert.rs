//! An alert: a notice, put into words.

use anyhow::{Context as _, Result};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::compose::Picture;
use crate::alerts::notice::{
    Agreement, Change, EpisodeTotal, HighSeries, News, Notice, Opinion, Reading,
};
use crate::domain::Level;
use crate::mail::{Email, InlineImage, Kind};
use crate::report::history::WeekFigures;
use crate::report::{Reporter, wording};
use crate::store::{Estimate, ModelEstimate};

/// One country's news.
#[derive(Debug, Serialize)]
struct Story {
    name: String,
    badge: String,
    /// A level, `ended` or `correction`.
    tone: &'static str,
    headline: String,
    week: String,
    when: String,
    /// Where, how much and when, in one sentence or two.
    summary: String,
    figures: Vec<KeyFigure>,
    certainty: String,
    notes: Vec<String>,
    others: Vec<OtherRow>,
    basis: String,
    chart: Option<Picture>,
    link: Option<String>,
}

#[derive(Debug, Serialize)]
struct KeyFigure {
    value: String,
    label: &'static str,
}

#[derive(Debug, Serialize)]
struct OtherRow {
    name: String,
    /// All of an area, as against one of its ages or sexes.
    is_area: bool,
    level: Level,
    week: String,
    deaths: String,
    expected: String,
    p_score: Option<String>,
    verdict: String,
}

impl Reporter<'_> {
    pub fn alert_email(&self, notice: &Notice) -> Result<Email> {
        let mut images = Vec::new();
        let stories: Vec<Story> =
            notice.news.iter().map(|it| self.story(it, &mut images)).collect();
        let first = notice.news.first().context("the notice has no news")?;
        let subject = subject(first, &self.lead(first), notice.news.len() - 1);
        let readings = notice
            .news
            .iter()
            .flat_map(|news| news.others.iter().map(|it| &it.reading).chain([&news.lead]));
        let credits = self.credits(readings.map(|it| &it.series.source));
        let values = context! { subject, stories => Serde(&stories), notice => Serde(notice) };
        self.email(Kind::Alert, values, &credits, images)
    }

    fn figures(&self, reading: &Reading) -> WeekFigures {
        let figures = WeekFigures::from(reading);
        let incomplete = figures.incomplete && !self.corrects_itself(&reading.series);
        WeekFigures { incomplete, ..figures }
    }

    fn lead(&self, news: &News) -> WeekFigures {
        let revised = matches!(news.change, Change::Corrected { .. } | Change::Withdrawn);
        WeekFigures { met_a_rule: !revised, ..self.figures(&news.lead) }
    }

    fn story(&self, news: &News, images: &mut Vec<InlineImage>) -> Story {
        let (key, lead) = (&news.lead.series, self.lead(news));
        let (badge, tone) = badge(news.change, news.level);
        let counted = lead.sentence(self.counting(key));
        let summary = match news.change {
            Change::Opened | Change::Rose { .. } | Change::OpenedAndClosed => counted,
            Change::Closed => format!("Recent weeks have been calm. At the peak, {counted}"),
            Change::Corrected { .. } | Change::Withdrawn => correction(news, &lead),
        };
        let stands = !news.count_withdrawn;
        let newest = Some(self.figures(&news.newest)).filter(|it| it.week != lead.week);
        let notes = [
            (news.change != Change::Withdrawn).then(|| episode_total(&news.total)).flatten(),
            newest.map(|it| format!("The newest figures, for {}: {}.", it.when(), it.readout())),
        ];
        Story {
            name: wording::place_and_people(&key.stratum),
            badge,
            tone,
            headline: headline(news, &lead),
            week: lead.week.to_string(),
            when: match news.change {
                Change::Closed => format!("It peaked in {}", lead.when()),
                _ => wording::capitalised(lead.when().trim_start_matches("the ")),
            },
            summary,
            figures: if stands { key_figures(&lead) } else { Vec::new() },
            certainty: if stands { self.certainty(news, &lead) } else { String::new() },
            notes: notes.into_iter().flatten().collect(),
            others: news.others.iter().map(|it| self.other_row(it)).collect(),
            basis: self.basis(news),
            chart: self.attach_chart(images, key, &news.model),
            link: self.area_link(&key.stratum.area),
        }
    }

    fn other_row(&self, other: &HighSeries) -> OtherRow {
        let stratum = &other.reading.series.stratum;
        let figures = WeekFigures { met_a_rule: true, ..self.figures(&other.reading) };
        let only_people = stratum.area.is_country() && !stratum.is_total();
        OtherRow {
            name: if only_people {
                wording::people_as_heading(stratum)
            } else {
                wording::place_and_people(stratum)
            },
            is_area: stratum.is_total(),
            level: other.level,
            week: figures.week.to_string(),
            deaths: wording::count(figures.best_count()),
            expected: wording::count(other.reading.expected),
            p_score: figures.short_verdict(),
            verdict: figures.verdict(),
        }
    }

    /// The usual range, and what the other models make of the week.
    fn certainty(&self, news: &News, lead: &WeekFigures) -> String {
        let Reading { series, week, interval, .. } = &news.lead;
        // Only a model's title is taken from the store, and it can do without.
        let stored = self.store.model_estimates(series, *week).unwrap_or_default();
        let range = interval.map(|it| {
            format!("In 19 of 20 ordinary weeks the count would be {}.", wording::range(it))
        });
        let late = lead.corrected.and_then(|it| it.interval).map(|it| {
            format!("The final count is likely to be {} (95% interval).", wording::range(it))
        });
        let forecasts = news.opinions.iter().filter(|it| it.agrees.is_some());
        let opinions: Vec<String> = forecasts.map(|it| opinion(it, &stored)).collect();
        let opinions = (!opinions.is_empty())
            .then(|| format!("{}.", wording::capitalised(&opinions.join("; "))));
        let sentences = [range, late, agreement(news.agreement), opinions];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn basis(&self, news: &News) -> String {
        let title = self.source_title(&news.lead.series.source);
        let obtained = news
            .releases
            .first()
            .map(|release| format!(", as of {}", wording::date(release.released_at.date_naive())));
        format!(
            "Data: {title}{}. Expected deaths are those of the {} model. Rule “{}”: {}.",
            obtained.unwrap_or_default(),
            news.model,
            news.rule,
            news.condition
        )
    }
}

fn subject(first: &News, lead: &WeekFigures, more: usize) -> String {
    let week = match first.change {
        Change::Closed => wording::span(first.total.weeks),
        _ => lead.briefly_when(),
    };
    let more = match more {
        0 => String::new(),
        _ => format!("; news of {}", wording::several(more, "more area")),
    };
    format!("{}, {week}{more}", headline(first, lead))
}

fn headline(news: &News, lead: &WeekFigures) -> String {
    let (name, verdict) = (wording::place_and_people(&news.lead.series.stratum), lead.verdict());
    match news.change {
        Change::Opened => format!("{name}: deaths {verdict}"),
        Change::Rose { .. } => format!("{name}: deaths now {verdict}"),
        Change::OpenedAndClosed => format!("{name}: deaths were {verdict}, and have since eased"),
        Change::Closed => {
            let excess = news.total.deaths.round() - news.total.expected.round();
            format!("{name}: episode over, {} excess deaths in all", wording::count(excess))
        }
        Change::Corrected { .. } | Change::Withdrawn if news.count_withdrawn => {
            format!("Correction for {name}: the count was withdrawn")
        }
        Change::Corrected { .. } => format!("Correction for {name}: deaths {verdict}"),
        Change::Withdrawn => format!("Correction for {name}: alert withdrawn, deaths {verdict}"),
    }
}

fn badge(change: Change, level: Level) -> (String, &'static str) {
    let named = wording::capitalised(level.as_str());
    match change {
        Change::Opened => (named, level.as_str()),
        Change::Rose { from } => (format!("{named}, up from {from}"), level.as_str()),
        Change::OpenedAndClosed | Change::Closed => (format!("Ended, was {level}"), "ended"),
        Change::Corrected { from } => (format!("Correction: {level}, not {from}"), "correction"),
        Change::Withdrawn => ("Correction: withdrawn".to_owned(), "correction"),
    }
}

fn correction(news: &News, lead: &WeekFigures) -> String {
    let when = lead.when();
    let before = news.before_revision.as_ref().map(|reading| {
        let then = WeekFigures::from(reading);
        format!("The alert rested on these figures for {when}: {}. ", then.readout())
    });
    let now = if news.count_withdrawn {
        "The publisher has since withdrawn that week's count.".to_owned()
    } else {
        format!("Revised, the figures for {} are: {}.", lead.week, lead.readout())
    };
    let upshot = match news.change {
        Change::Corrected { from } => format!("The level is therefore {}, not {from}.", news.level),
        _ => "There are no longer grounds for the alert.".to_owned(),
    };
    format!("{}{now} {upshot}", before.unwrap_or_default())
}

fn key_figures(lead: &WeekFigures) -> Vec<KeyFigure> {
    let label = match lead.corrected {
        Some(_) => "deaths, estimated",
        None if lead.incomplete => "deaths so far",
        None => "deaths",
    };
    let mut figures = vec![KeyFigure { value: wording::count(lead.best_count()), label }];
    if let Some(Estimate { value, .. }) = lead.expected {
        let excess = lead.best_count().round() - value.round();
        figures.push(KeyFigure { value: wording::count(value), label: "expected" });
        figures.push(KeyFigure { value: wording::signed(excess), label: "excess" });
    }
    figures
}

/// `None` for an episode of one week, whose total has already been given.
fn episode_total(total: &EpisodeTotal) -> Option<String> {
    let mut text =
        wording::over_weeks(total.weeks, total.deaths, total.expected, total.provisional);
    if total.missing_weeks > 0 {
        text += &format!(
            " That leaves out {} with no figures.",
            wording::several(total.missing_weeks, "week")
        );
    }
    if total.provisional {
        text += " Some of these weeks are still provisional.";
    }
    (total.weeks.len() > 1).then_some(text)
}

fn agreement(Agreement { agreeing, asked }: Agreement) -> Option<String> {
    let who = match (agreeing, asked) {
        (_, 0) => return None,
        (0, _) => "No other model finds".to_owned(),
        (1, 1) => "The other model also finds".to_owned(),
        (2, 2) => "Both other models also find".to_owned(),
        (1, _) => format!("1 of the {asked} other models finds"),
        _ if agreeing == asked => format!("All {asked} other models also find"),
        _ => format!("{agreeing} of the {asked} other models find"),
    };
    Some(format!("{who} the count unusually high."))
}

fn opinion(opinion: &Opinion, stored: &[ModelEstimate]) -> String {
    let years = stored.iter().find(|it| it.model == opinion.model).and_then(|it| it.years);
    format!(
        "the {} expects {}",
        wording::model(&opinion.model, years),
        wording::count(opinion.expected)
    )
}
