//! One country's part of an alert.

use anyhow::Result;
use serde::Serialize;

use super::change::{account, badge, headline, in_thread, is_correction, lead};
use super::compose::Picture;
use super::regions;
use crate::alerts::notice::{Change, ComparisonRecord, HighSeries, News};
use crate::domain::{AgeBand, CalendarPeriod, Level, SeriesKey, SourceId, Span, Week, WeekSpan};
use crate::models::totals::Toll;
use crate::report::Reporter;
use crate::report::answers::Answers;
use crate::report::catalogue::{Words, say};
use crate::report::surges::SurgeMember;
use crate::report::toll_words::by_age;
use crate::report::tolls::{Division, PartToll, lacks_population};
use crate::report::wording::paragraph;
use crate::series::Baseline;
use crate::series::Estimate;
use crate::series::PeriodFigures;

/// One country's news in words, as templates get it.
#[derive(Debug, Serialize)]
pub struct AlertStory {
    pub name: String,
    pub badge: String,
    /// A level, `ended` or `correction`.
    tone: &'static str,
    pub headline: String,
    week: String,
    period: String,
    when: String,
    /// The peak and the total so far.
    summary: String,
    /// Of the episode's whole weeks.
    #[serde(skip)]
    pub toll: Option<Toll>,
    /// The toll of each age, once the episode is over.
    by_age: Option<String>,
    /// Says so if the population of an age in the story is not known.
    warning: Option<String>,
    may_be_backlog: bool,
    figures: Vec<KeyFigure>,
    /// Empty unless the news is of a few days.
    days: Vec<DayRow>,
    baseline: Baseline,
    #[serde(flatten)]
    answers: Answers,
    /// What accounts for the excess.
    why: Option<String>,
    #[serde(skip)]
    pub why_sources: Vec<SourceId>,
    certainty: String,
    notes: Vec<String>,
    others: Vec<OtherRow>,
    basis: String,
    pub chart: Option<Picture>,
    pub link: Option<String>,
    pub lead: SeriesKey,
    /// Whether it is told as part of a surge.
    pub in_surge: bool,
    /// It is about a region that the reader follows, so it is told in full.
    is_own: bool,
    /// Its part in a surge. `None` for a correction or a doubtful count, which is told alone.
    #[serde(skip)]
    pub member: Option<SurgeMember>,
}

impl AlertStory {
    /// Its paragraphs on a card: what happened, why, how sure that is, and who else is high.
    pub(super) fn in_short(&self, words: &Words) -> Vec<String> {
        let group = |OtherRow { name, period, verdict, deaths, expected, .. }: &OtherRow| {
            say!(words, "alert-group", name, period, verdict, deaths, expected)
        };
        let others = words.clauses(self.others.iter().map(group).map(Some));
        let others = (!others.is_empty())
            .then(|| format!("{} {others}.", say!(words, "alert-also-raised-list")));
        let notes = self.notes.iter().chain(&self.warning).cloned();
        vec![
            format!(
                "{}. {}",
                self.when,
                paragraph([Some(self.summary.clone()), self.by_age.clone()])
            ),
            self.why.clone().unwrap_or_default(),
            Vec::from_iter([self.certainty.clone()].into_iter().chain(notes)).join(" "),
            others.unwrap_or_default(),
        ]
    }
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
    fn of<P: CalendarPeriod>(words: &Words, day: &ComparisonRecord<P>) -> Self {
        Self {
            date: words.of(day.window.last_day()).form("with-weekday"),
            reported: words.count(day.observed),
            corrected: day.corrected.map(|it| words.count(it)),
            expected: words.count(day.expected),
        }
    }
}

#[derive(Debug, Serialize)]
struct OtherRow {
    name: String,
    /// The row is of a whole area, and not of one of its ages or sexes.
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
    /// A story of weeks, with all that is known only by the week: causes, a backlog, and a part in a surge.
    pub(super) fn weekly_story(&self, news: &News) -> AlertStory {
        let (key, lead, stands) = (&news.lead.series, lead(news), !is_correction(news));
        let toll_of =
            |weeks: WeekSpan| Ok(self.accounts(key, Some(&news.model), weeks.first)?.sum_of(weeks));
        let story = self.story(news, toll_of);
        let backlog = (stands && lead.window.is_whole()).then(|| self.backlog(key, &lead));
        let backlog = self.addition("backlog", key, backlog).flatten();
        let oddity = (stands && backlog.is_none()).then(|| self.oddity(key, lead.window));
        let doubt = backlog.clone().or(self.addition("oddity", key, oddity).flatten());
        let link = self.area_link(&key.stratum.area);
        let member = (stands && doubt.is_none() && !news.is_of_own_region).then(|| SurgeMember {
            key: key.clone(),
            model: news.model.clone(),
            level: news.level,
            badge: story.badge.clone(),
            peak: lead.clone(),
            in_thread: in_thread(news),
            weeks: news.total.of_whole_weeks().map(|total| total.weeks),
            is_over: is_over(news),
            link: link.clone(),
        });
        let answers = stands.then(|| self.answers(key, &lead, story.toll.as_ref()));
        let why = self.addition("cause", key, stands.then(|| self.why(key, &news.model, &lead)));
        let (why, why_sources) = why.flatten().unzip();
        AlertStory {
            may_be_backlog: backlog.is_some(),
            summary: paragraph([Some(story.summary), doubt]),
            answers: self.addition("answers", key, answers).unwrap_or_default(),
            why,
            why_sources: why_sources.unwrap_or_default(),
            member,
            link,
            ..story
        }
    }

    /// The news goes out even if the store cannot add to it. The operator is then told what it lacks.
    pub(super) fn story<P: CalendarPeriod>(
        &self,
        news: &News<P>,
        toll_of: impl Fn(Span<P>) -> Result<Toll>,
    ) -> AlertStory {
        let (words, key, lead) = (&self.words, &news.lead.series, lead(news));
        let (badge, tone) = badge(words, news.change, news.level);
        let told = account(words, news, &lead, self.counting(key));
        let summed = news.total.of_whole_weeks().filter(|_| news.change != Change::Withdrawn);
        let toll = summed.map(|total| {
            let stored = self.addition("toll", key, Some(toll_of(total.weeks)));
            stored.unwrap_or_else(|| Toll::of(total.weeks.covering(), total.deaths, total.expected))
        });
        // A running episode of one period needs no total, since the story gives that period.
        let is_due = is_over(news) || summed.is_some_and(|it| it.weeks.len() > 1);
        let total = toll.as_ref().filter(|it| it.days > 0 && is_due);
        let total = total.map(|toll| toll.in_words::<P>(words, lead.baseline));
        let ages =
            toll.as_ref().filter(|it| is_over(news) && it.is_known() && key.stratum.is_total());
        let parts =
            |toll| self.parts_of((&key.stratum.area, toll), Division::Age, Some(&news.model));
        let ages = self.addition("ages", key, ages.map(parts)).unwrap_or_default();
        let by_age = toll.as_ref().and_then(|toll| by_age(words, toll, &ages));
        let warns = self.addition("populations", key, Some(self.has_age_without_population(news)));
        let warns = warns == Some(true)
            || (by_age.is_some() && ages.iter().any(PartToll::lacks_population));
        let warning = warns.then(|| say!(words, "no-population"));
        let has_count = !news.count_withdrawn;
        let newest = Some(news.newest.figures(&news.model));
        let newest = newest.filter(|it| it.window != lead.window);
        let notes = newest.map(|it| {
            say!(
                words,
                "alert-newest",
                period = it.window,
                deaths = it.deaths_so_far(words),
                corrected = it.corrected.map(|it| it.value),
                verdict = it.verdict(words),
                beside_days = !lead.window.is_whole()
            )
        });
        let only = key.stratum.area.outcome().map(|outcome| say!(words, "outcome-only", outcome));
        let (period, ago) = (words.of(lead.window), words.age(self.age(lead.ending())));
        AlertStory {
            name: words.place_and_people(&key.stratum),
            badge,
            tone,
            headline: headline(words, news, &lead, toll.as_ref()),
            week: period.form("code"),
            period: period.form("brief"),
            when: match news.change {
                Change::Closed => say!(words, "alert-peaked", period, ago),
                _ => self.dated(&lead),
            },
            summary: regions::around_summary(words, news, paragraph([Some(told), total, only])),
            toll,
            by_age,
            warning,
            may_be_backlog: false,
            figures: if has_count { key_figures(words, &lead) } else { Vec::new() },
            days: news
                .each_day
                .iter()
                .filter(|_| has_count)
                .map(|day| DayRow::of(words, day))
                .collect(),
            baseline: lead.baseline,
            answers: Answers::default(),
            why: None,
            why_sources: Vec::new(),
            certainty: if has_count { self.certainty(news, &lead) } else { String::new() },
            notes: notes.into_iter().collect(),
            others: news.others.iter().map(|other| Self::other_row(words, other)).collect(),
            basis: self.basis(news),
            chart: None,
            in_surge: false,
            is_own: news.is_of_own_region,
            member: None,
            lead: key.clone(),
            link: None,
        }
    }

    fn has_age_without_population<P: CalendarPeriod>(&self, news: &News<P>) -> Result<bool> {
        let others = news.others.iter().map(|it| (&it.reading, &it.model));
        let readings = others.chain([(&news.lead, &news.model)]);
        for (reading, model) in readings.filter(|it| it.0.series.stratum.age != AgeBand::ALL) {
            // Days that are high before their week has ended borrow the fit of the week before.
            let periods = Span::ending(reading.window.filed_under(), 3).covering();
            let accounts =
                self.accounts(&reading.series, Some(model), Week::containing(periods.first))?;
            if lacks_population(&reading.series.stratum, &accounts.sum(periods)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A `part` of a story that comes from the store, if it was asked for and could be made.
    fn addition<T>(&self, part: &str, key: &SeriesKey, made: Option<Result<T>>) -> Option<T> {
        self.unless_failed(&format!("the {part} of {key}"), made?)
    }

    fn other_row<P: CalendarPeriod>(words: &Words, other: &HighSeries<P>) -> OtherRow {
        let stratum = &other.reading.series.stratum;
        let figures = other.reading.figures(&other.model).raised();
        let only_people = stratum.area.is_country() && !stratum.is_total();
        OtherRow {
            name: if only_people {
                words.of(stratum).form("people")
            } else {
                words.place_and_people(stratum)
            },
            is_area: stratum.is_total(),
            level: other.level,
            week: words.of(figures.window).form("code"),
            period: words.of(figures.window).form("brief"),
            deaths: words.count(figures.best_count()),
            expected: words.count(other.reading.expected),
            baseline: figures.baseline,
            p_score: figures.short_verdict(words),
            verdict: figures.verdict(words).text(),
        }
    }

    /// A warning, if the week before had so few deaths that this one may be its backlog.
    fn backlog(&self, key: &SeriesKey, week: &PeriodFigures) -> Result<Option<String>> {
        let history = self.history_since(key, None, week.week() - 1)?;
        let before = history.get(week.week() - 1).map(|it| it.deaths);
        let least = week.expected.and_then(|it| Some(it.interval?.lower.min(it.value / 2.0)));
        Ok(before.filter(|deaths| Some(*deaths) < least).map(|deaths| {
            say!(
                self.words,
                "alert-backlog",
                deaths = deaths.round().max(0.0),
                mean = deaths.midpoint(week.best_count())
            )
        }))
    }
}

fn is_over<P: CalendarPeriod>(news: &News<P>) -> bool {
    matches!(news.change, Change::Closed | Change::OpenedAndClosed)
}

fn key_figures<P: CalendarPeriod>(words: &Words, lead: &PeriodFigures<P>) -> Vec<KeyFigure> {
    let (days, deaths) = (lead.window.part().map(|days| days.length()), lead.best_count());
    let label = say!(words, "figure-deaths", days, state = lead.state());
    let mut figures = vec![KeyFigure { value: words.count(deaths), label }];
    if let Some(Estimate { value, .. }) = lead.expected {
        let label = say!(words, "baseline-label", baseline = lead.baseline);
        figures.push(KeyFigure { value: words.count(value), label });
        let excess = words.signed(deaths.round() - value.round());
        figures.push(KeyFigure { value: excess, label: say!(words, "figure-excess") });
    }
    figures
}
