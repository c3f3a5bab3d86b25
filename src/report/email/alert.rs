//! An alert: a notice, put into words.

use std::collections::BTreeSet;

use anyhow::{Context as _, Result};
use chrono::Datelike;
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use super::compose::Picture;
use crate::alerts::notice::{Agreement, Change, EpisodeTotal, HighSeries, News, Notice, Reading};
use crate::domain::{Level, SeriesKey, SourceId, WeekEnd};
use crate::mail::{Email, Kind};
use crate::report::Reporter;
use crate::report::answers::Answers;
use crate::report::history::WeekFigures;
use crate::report::surges::Member;
use crate::report::wording::{self, Baseline};
use crate::store::Estimate;

/// One country's news.
#[derive(Debug, Serialize)]
struct Story {
    name: String,
    badge: String,
    /// A level, `ended` or `correction`.
    tone: &'static str,
    headline: String,
    week: String,
    period: String,
    when: String,
    /// The peak and the total so far.
    summary: String,
    figures: Vec<KeyFigure>,
    /// Empty unless the news is of a few days.
    days: Vec<DayRow>,
    baseline: Baseline,
    #[serde(flatten)]
    answers: Answers,
    /// What accounts for the excess, and whose figures say so.
    why: Option<String>,
    #[serde(skip)]
    why_sources: Vec<SourceId>,
    certainty: String,
    notes: Vec<String>,
    others: Vec<OtherRow>,
    basis: String,
    chart: Option<Picture>,
    link: Option<String>,
    lead: SeriesKey,
    /// It is told together with its neighbours'.
    in_surge: bool,
    /// `None` if it must be told by itself.
    #[serde(skip)]
    member: Option<Member>,
}

#[derive(Debug, Serialize)]
struct KeyFigure {
    value: String,
    label: String,
}

#[derive(Debug, Serialize)]
struct DayRow {
    date: String,
    reported: String,
    /// Absent if no late reports are expected.
    corrected: Option<String>,
    expected: String,
}

impl DayRow {
    fn of(day: &Reading) -> Self {
        Self {
            date: day.days.map(|it| it.last.format("%a %-d %b").to_string()).unwrap_or_default(),
            reported: wording::count(day.observed),
            corrected: day.corrected.map(wording::count),
            expected: wording::count(day.expected),
        }
    }
}

#[derive(Debug, Serialize)]
struct OtherRow {
    name: String,
    /// All of an area, as against one of its ages or sexes.
    is_area: bool,
    level: Level,
    week: String,
    period: String,
    deaths: String,
    expected: String,
    baseline: Baseline,
    p_score: Option<String>,
    verdict: String,
}

impl Reporter<'_> {
    pub fn alert_email(&self, notice: &Notice) -> Result<Email> {
        let first = notice.news.first().context("the notice has no news")?;
        let mut stories: Vec<Story> = notice.news.iter().map(|news| self.story(news)).collect();
        let opening =
            self.opening(notice, stories.iter().filter_map(|it| it.member.clone()).collect());
        let mut images = Vec::new();
        for (story, news) in stories.iter_mut().zip(&notice.news) {
            let Reading { series, week, .. } = &news.lead;
            story.in_surge = story.member.is_some()
                && opening.surges.iter().any(|surge| surge.holds(&series.stratum.area));
            if !story.in_surge || opening.surges.iter().any(|surge| surge.is_led_by(series)) {
                story.chart = self.attach_chart(&mut images, series, &news.model, Some(*week));
            }
        }
        let areas: BTreeSet<_> =
            notice.news.iter().map(|it| &it.lead.series.stratum.area).collect();
        let surge = opening.surges.iter().find(|it| it.holds(&first.lead.series.stratum.area));
        let (news, told) = match surge.and_then(|it| Some((it.headline()?, it.members.len()))) {
            Some(((headline, peak), told)) => {
                (format!("{headline}, {}", peak.briefly_when()), told)
            }
            None => (subject(first, &lead(first)), 1),
        };
        let subject = match areas.len().saturating_sub(told) {
            0 => news,
            more => format!("{news}; news of {}", wording::several(more, "more area")),
        };
        let readings = notice
            .news
            .iter()
            .flat_map(|news| news.others.iter().map(|it| &it.reading).chain([&news.lead]));
        let conditions =
            stories.iter().flat_map(|story| &story.why_sources).chain(&opening.sources);
        let credits = self.credits(readings.map(|it| &it.series.source).chain(conditions));
        let values = context! { subject, stories => Serde(&stories), notice => Serde(notice), ..Value::from(Serde(&opening)) };
        self.email(Kind::Alert, values, &credits, images)
    }

    fn story(&self, news: &News) -> Story {
        let (key, lead) = (&news.lead.series, lead(news));
        let (badge, tone) = badge(news.change, news.level);
        let counted = lead.sentence(self.counting(key));
        let told = match news.change {
            Change::Closed => format!("Recent weeks have been calm. At the peak, {counted}"),
            _ if is_correction(news) => correction(news, &lead),
            _ if is_past_peak(news) && is_later_wave(news) => {
                format!("At this wave's peak, {counted}")
            }
            _ if is_past_peak(news) => format!("At the peak, {counted}"),
            _ => counted,
        };
        let week_end = WeekEnd(news.newest.week_ending.weekday());
        let summed = news.total.of_whole_weeks().filter(|_| news.change != Change::Withdrawn);
        // The total of one week has been given, unless the news is of its days.
        let is_due = |total: &EpisodeTotal| {
            total.weeks.len() > 1 || (lead.days.is_some() && news.change == Change::Closed)
        };
        let total =
            summed.filter(is_due).and_then(|total| episode_total(&total, week_end, lead.baseline));
        // The news must go out even if the store cannot add to it.
        let backlog = self.backlog(key, &lead).ok().flatten();
        let backlog = backlog.filter(|_| !is_correction(news) && lead.days.is_none());
        let member = (!is_correction(news) && backlog.is_none()).then(|| Member {
            key: key.clone(),
            model: news.model.clone(),
            level: news.level,
            badge: badge.clone(),
            peak: lead.clone(),
            weeks: summed.map(|total| total.weeks),
            is_over: matches!(news.change, Change::Closed | Change::OpenedAndClosed),
            link: self.area_link(&key.stratum.area),
        });
        let summary =
            [Some(told), total, backlog].into_iter().flatten().collect::<Vec<_>>().join(" ");
        let stands = !news.count_withdrawn;
        let whole =
            summed.filter(|it| it.missing_weeks == 0).map(|it| (it.weeks, it.deaths, it.expected));
        let answers =
            (!is_correction(news)).then(|| self.answers(key, &lead, whole).ok()).flatten();
        let newest = Some(WeekFigures::of(&news.newest, &news.model));
        let newest = newest.filter(|it| (it.week, it.days) != (lead.week, lead.days));
        let which = if lead.days.is_some() { "figures of a whole week" } else { "figures" };
        let notes =
            newest.map(|it| format!("The newest {which}, for {}: {}.", it.when(), it.readout()));
        let why = self.why(key, &news.model, &lead).ok().flatten();
        let (why, why_sources) = why.filter(|_| !is_correction(news)).unzip();
        let ago = wording::ago(self.age(lead.ending));
        Story {
            name: wording::place_and_people(&key.stratum),
            badge,
            tone,
            headline: headline(news, &lead),
            week: week_or_days(&lead),
            period: lead.period(),
            when: match news.change {
                Change::Closed => format!("It peaked in {}, {ago}", lead.when()),
                _ => self.dated(&lead),
            },
            summary,
            figures: if stands { key_figures(&lead) } else { Vec::new() },
            days: news.each_day.iter().filter(|_| stands).map(DayRow::of).collect(),
            baseline: lead.baseline,
            answers: answers.unwrap_or_default(),
            why,
            why_sources: why_sources.unwrap_or_default(),
            certainty: if stands { self.certainty(news, &lead) } else { String::new() },
            notes: notes.into_iter().collect(),
            others: news.others.iter().map(Self::other_row).collect(),
            basis: self.basis(news),
            chart: None,
            in_surge: false,
            member,
            lead: key.clone(),
            link: self.area_link(&key.stratum.area),
        }
    }

    fn other_row(other: &HighSeries) -> OtherRow {
        let stratum = &other.reading.series.stratum;
        let figures =
            WeekFigures { met_a_rule: true, ..WeekFigures::of(&other.reading, &other.model) };
        let only_people = stratum.area.is_country() && !stratum.is_total();
        OtherRow {
            name: if only_people {
                wording::people_as_heading(stratum)
            } else {
                wording::place_and_people(stratum)
            },
            is_area: stratum.is_total(),
            level: other.level,
            week: week_or_days(&figures),
            period: figures.period(),
            deaths: wording::count(figures.best_count()),
            expected: wording::count(other.reading.expected),
            baseline: figures.baseline,
            p_score: figures.short_verdict(),
            verdict: figures.verdict(),
        }
    }

    /// A warning, if the week before had so few deaths that this one may be its backlog.
    fn backlog(&self, key: &SeriesKey, week: &WeekFigures) -> Result<Option<String>> {
        let counts = self.store.weekly_counts(key, Some(week.week - 1))?;
        let before = counts.first().filter(|it| it.week == week.week - 1).map(|it| it.deaths);
        let least = week.expected.and_then(|it| Some(it.interval?.lower.min(it.value / 2.0)));
        Ok(before.filter(|deaths| Some(*deaths) < least).map(|deaths| {
            let reported = match deaths.round() {
                ..=0.0 => "no deaths".to_owned(),
                _ => format!("only {} deaths", wording::count(deaths)),
            };
            format!(
                "The week before had {reported} reported, so this may be a backlog: the two \
                 together average {} a week.",
                wording::count(deaths.midpoint(week.best_count()))
            )
        }))
    }

    /// The usual range, and what the other models make of the week.
    fn certainty(&self, news: &News, lead: &WeekFigures) -> String {
        let Reading { series, week, interval, .. } = &news.lead;
        // Only a model's title is taken from the store, and it can do without.
        let stored = self.store.model_estimates(series, *week).unwrap_or_default();
        let range = interval.map(|it| {
            let whose = if lead.days.is_some() { "the count of these days" } else { "the count" };
            format!("In 19 of 20 ordinary weeks {whose} would be {}.", wording::range(it))
        });
        let late = lead.corrected.and_then(|it| it.interval).map(|it| {
            format!("The final count is likely to be {} (95% interval).", wording::range(it))
        });
        if lead.baseline == Baseline::QuietYear {
            // The forecasts answer another question, and their counts would rival a quiet year's.
            return late.unwrap_or_default();
        }
        // Statistical offices compare with an average of earlier years, so readers will meet that.
        let average = news.opinions.iter().filter(|it| it.agrees.is_some()).find_map(|opinion| {
            let years = stored.iter().find(|it| it.model == opinion.model)?.years?;
            let (name, expected) = (wording::average(&opinion.model, years), opinion.expected);
            Some(format!("For comparison, the {name} expects {}.", wording::count(expected)))
        });
        let sentences = [range, late, agreement(news.agreement), average];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn basis(&self, news: &News) -> String {
        let title = self.source_title(&news.lead.series.source);
        let obtained = news
            .releases
            .first()
            .map(|release| format!(", as of {}", wording::date(release.released_at.date_naive())));
        let baseline = match Baseline::of(&news.model) {
            Baseline::Expected => "Expected deaths",
            Baseline::QuietYear => "The deaths of a quiet year",
        };
        let shared = news.lead.days.map_or("", |_| ", shared out by the day of the week");
        format!(
            "Week {}. Data: {title}{}. {baseline} are those of the {} model{shared}. Rule “{}”: {}.",
            news.lead.week,
            obtained.unwrap_or_default(),
            news.model,
            news.rule,
            news.condition
        )
    }
}

pub(super) fn is_correction(news: &News) -> bool {
    matches!(news.change, Change::Corrected { .. } | Change::Withdrawn)
}

/// `2020-W15`, or `3 days to 26 July`.
fn week_or_days(figures: &WeekFigures) -> String {
    figures.days.map_or_else(|| figures.week.to_string(), wording::days_briefly)
}

fn is_past_peak(news: &News) -> bool {
    news.lead.week < news.newest.week
}

fn is_later_wave(news: &News) -> bool {
    news.change == Change::Returned || news.peaked_earlier
}

pub(super) fn lead(news: &News) -> WeekFigures {
    WeekFigures { met_a_rule: !is_correction(news), ..WeekFigures::of(&news.lead, &news.model) }
}

fn subject(first: &News, lead: &WeekFigures) -> String {
    let week = match first.change {
        Change::Closed => wording::span(first.total.weeks),
        _ => lead.briefly_when(),
    };
    format!("{}, {week}", headline(first, lead))
}

fn headline(news: &News, lead: &WeekFigures) -> String {
    let (name, verdict) = (wording::place_and_people(&news.lead.series.stratum), lead.verdict());
    match news.change {
        Change::Returned | Change::Opened if is_past_peak(news) && is_later_wave(news) => {
            format!("{name}: deaths rose again, to {verdict}")
        }
        Change::Returned => format!("{name}: deaths high again, {verdict}"),
        Change::Opened | Change::Widened | Change::Rose { .. } | Change::Worsened
            if is_past_peak(news) =>
        {
            format!("{name}: deaths peaked at {verdict}")
        }
        Change::Opened | Change::Widened => format!("{name}: deaths {verdict}"),
        Change::Rose { .. } | Change::Worsened => format!("{name}: deaths now {verdict}"),
        Change::OpenedAndClosed => format!("{name}: deaths were {verdict}, and have since eased"),
        Change::Closed => {
            let excess = news.total.deaths.round() - news.total.expected.round();
            let deaths = match lead.baseline {
                Baseline::Expected => "excess deaths in all",
                Baseline::QuietYear => "more deaths than in a quiet year",
            };
            format!("{name}: episode over, {} {deaths}", wording::count(excess))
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
        Change::Worsened => (format!("{named}, and worse"), level.as_str()),
        Change::Returned => (format!("{named}, a new wave"), level.as_str()),
        Change::Widened => (format!("{named}, the whole country"), level.as_str()),
        Change::Corrected { from } if from == level => ("Correction".to_owned(), "correction"),
        Change::OpenedAndClosed | Change::Closed => (format!("Ended, was {level}"), "ended"),
        Change::Corrected { from } => (format!("Correction: {level}, not {from}"), "correction"),
        Change::Withdrawn => ("Correction: withdrawn".to_owned(), "correction"),
    }
}

fn correction(news: &News, lead: &WeekFigures) -> String {
    let when = lead.when();
    let before = news.before_revision.as_ref().map(|reading| {
        let then = WeekFigures::of(reading, &news.model);
        format!("The alert rested on these figures for {when}: {}. ", then.readout())
    });
    let now = if news.count_withdrawn {
        let whose = lead.days.map_or("that week's count", |_| "a count for those days");
        format!("The publisher has since withdrawn {whose}.")
    } else {
        format!("Revised, the figures for {when} are: {}.", lead.readout())
    };
    let upshot = match news.change {
        Change::Corrected { from } if from == news.level => {
            format!("The episode's other weeks keep its level at {from}.")
        }
        Change::Corrected { from } => format!("The level is therefore {}, not {from}.", news.level),
        _ => "There are no longer grounds for the alert.".to_owned(),
    };
    format!("{}{now} {upshot}", before.unwrap_or_default())
}

fn key_figures(lead: &WeekFigures) -> Vec<KeyFigure> {
    let days = lead.days.map(|days| wording::several(days.length() as usize, "day"));
    let deaths = days.map_or("deaths".to_owned(), |days| format!("deaths in {days}"));
    let label = match lead.corrected {
        Some(_) => deaths + ", estimated",
        None if lead.incomplete => deaths + " so far",
        None => deaths,
    };
    let mut figures = vec![KeyFigure { value: wording::count(lead.best_count()), label }];
    if let Some(Estimate { value, .. }) = lead.expected {
        let excess = lead.best_count().round() - value.round();
        figures
            .push(KeyFigure { value: wording::count(value), label: lead.baseline.label().into() });
        figures.push(KeyFigure { value: wording::signed(excess), label: "excess".into() });
    }
    figures
}

/// `None` if no week has figures.
fn episode_total(total: &EpisodeTotal, week_end: WeekEnd, baseline: Baseline) -> Option<String> {
    let mut text = baseline.over_weeks(
        (total.weeks, week_end),
        total.deaths,
        total.expected,
        total.provisional,
    );
    if total.missing_weeks > 0 {
        text += &format!(
            " That leaves out {} with no figures.",
            wording::several(total.missing_weeks, "week")
        );
    }
    if total.provisional {
        text += " Some of these weeks are still provisional.";
    }
    (total.missing_weeks < total.weeks.len()).then_some(text)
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
