//! One country's part of an alert.

use anyhow::Result;
use serde::Serialize;

use super::change::{account, badge, headline, is_correction, lead};
use super::compose::Picture;
use crate::alerts::notice::{Change, EpisodeTotal, HighSeries, News, Reading};
use crate::domain::{Level, SeriesKey, SourceId, WeekEnd};
use crate::report::Reporter;
use crate::report::answers::Answers;
use crate::report::surges::Member;
use crate::report::wording::{self, Baseline};
use crate::series::Estimate;
use crate::series::PeriodFigures;

#[derive(Debug, Serialize)]
pub struct Story {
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
    may_be_backlog: bool,
    figures: Vec<KeyFigure>,
    /// Empty unless the news is of a few days.
    days: Vec<DayRow>,
    baseline: Baseline,
    #[serde(flatten)]
    answers: Answers,
    /// What accounts for the excess, and whose figures say so.
    why: Option<String>,
    #[serde(skip)]
    pub why_sources: Vec<SourceId>,
    certainty: String,
    notes: Vec<String>,
    others: Vec<OtherRow>,
    basis: String,
    pub chart: Option<Picture>,
    link: Option<String>,
    pub lead: SeriesKey,
    /// It is told together with its neighbours'.
    pub in_surge: bool,
    /// `None` if it must be told by itself.
    #[serde(skip)]
    pub member: Option<Member>,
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
            date: day.window.last_day().format("%a %-d %b").to_string(),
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
    pub(super) fn story(&self, news: &News) -> Story {
        let (key, lead) = (&news.lead.series, lead(news));
        let (badge, tone) = badge(news.change, news.level);
        let told = account(news, &lead, self.counting(key));
        let week_end = news.newest.window.week_end();
        let summed = news.total.of_whole_weeks().filter(|_| news.change != Change::Withdrawn);
        // The total of one week has been given, unless the news is of its days.
        let is_due = |total: &EpisodeTotal| {
            total.weeks.len() > 1 || (!lead.window.is_whole() && news.change == Change::Closed)
        };
        let total =
            summed.filter(is_due).and_then(|total| episode_total(&total, week_end, lead.baseline));
        // The news must go out even if the store cannot add to it.
        let backlog = self.backlog(key, &lead).ok().flatten();
        let backlog = backlog.filter(|_| !is_correction(news) && lead.window.is_whole());
        let may_be_backlog = backlog.is_some();
        let member = (!is_correction(news) && !may_be_backlog).then(|| Member {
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
        let newest = Some(news.newest.figures(&news.model));
        let newest = newest.filter(|it| it.window != lead.window);
        let which = if !lead.window.is_whole() { "figures of a whole week" } else { "figures" };
        let notes =
            newest.map(|it| format!("The newest {which}, for {}: {}.", it.when(), it.readout()));
        let why = self.why(key, &news.model, &lead).ok().flatten();
        let (why, why_sources) = why.filter(|_| !is_correction(news)).unzip();
        let ago = wording::ago(self.age(lead.ending()));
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
            may_be_backlog,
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
        let figures = other.reading.figures(&other.model).raised();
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
    fn backlog(&self, key: &SeriesKey, week: &PeriodFigures) -> Result<Option<String>> {
        let history = self.history_since(key, None, week.week() - 1)?;
        let before = history.get(week.week() - 1).map(|it| it.deaths);
        let least = week.expected.and_then(|it| Some(it.interval?.lower.min(it.value / 2.0)));
        Ok(before.filter(|deaths| Some(*deaths) < least).map(|deaths| {
            let signs = wording::backlog("before", deaths, 2, deaths.midpoint(week.best_count()));
            format!("{}, so this may be a backlog.", wording::capitalised(&signs))
        }))
    }
}

/// `2020-W15`, or `3 days to 26 July`.
fn week_or_days(figures: &PeriodFigures) -> String {
    figures.window.part().map_or_else(|| figures.week().to_string(), wording::days_briefly)
}

fn key_figures(lead: &PeriodFigures) -> Vec<KeyFigure> {
    let days = lead.window.part().map(|days| wording::several(days.length() as usize, "day"));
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
