//! What one recipient is told in one cycle.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::{Area, CalendarPeriod, Level, SeriesKey, Span, Week};
use crate::models::regions::Contrast;
use crate::models::{self, Interval, Role};
use crate::series::{
    Baseline, CitedRelease, Comparison, Estimate, Expectation, PeriodFigures, Stated, Window,
    p_score,
};

/// One message.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(bound = "")]
pub struct Notice<P: CalendarPeriod = Week> {
    pub recipient: String,
    pub date: NaiveDate,
    /// Never empty. Openings and rises come first: those of the recipient's own region before others,
    /// and clusters within a national wave last; then by level and by P-score.
    pub news: Vec<News<P>>,
}

/// What happened to an episode since this recipient last heard of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Change {
    Opened,
    Rose {
        from: Level,
    },
    /// At the same level, the excess has grown by half since the last message.
    Worsened,
    /// Deaths are high again after a trough.
    Returned,
    /// The whole country is high, where they had heard only of an age, a sex or a region.
    Widened,
    /// The high weeks and the calm ones after them became known together.
    OpenedAndClosed,
    /// A revision took away a week that was told, and left grounds for this level or a lower one.
    Corrected {
        from: Level,
    },
    /// A revision left no grounds at all.
    Withdrawn,
    Closed,
}

impl Change {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Opened => "opened",
            Self::Rose { .. } => "rose",
            Self::Worsened => "worsened",
            Self::Returned => "returned",
            Self::Widened => "widened",
            Self::OpenedAndClosed => "opened-and-closed",
            Self::Corrected { .. } => "corrected",
            Self::Withdrawn => "withdrawn",
            Self::Closed => "closed",
        }
    }
}

/// One country's part of a message.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(bound = "")]
pub struct News<P: CalendarPeriod = Week> {
    pub country: Area,
    pub change: Change,
    /// The highest that the episode has reached. When it is withdrawn, the level that was told.
    pub level: Level,
    pub rule: String,
    /// The rule in words, such as "a Z-score of at least 3 and a P-score of at least 10%".
    pub condition: String,
    #[serde(skip)]
    pub demands: super::thresholds::Demands,
    pub model: String,
    /// The series and week to headline. The series is the country's total if that is at the level
    /// (for a close, if it was high at all), and otherwise an age, sex or region. The week is its
    /// peak, or that of the wave which is news; for a correction, the revised week, with the
    /// figures of today. Only if the publisher has withdrawn that week's count are the figures
    /// those of `before_revision`.
    pub lead: ComparisonRecord<P>,
    /// The same window against the model of the first message that this recipient got about the
    /// episode, and that model, if its baseline is of another kind. Subjects keep to it.
    #[serde(skip)]
    pub in_thread: Option<(ComparisonRecord<P>, String)>,
    /// If the lead is of a few days: each of them, oldest first.
    pub each_day: Vec<ComparisonRecord<P>>,
    /// An earlier week of the episode had more deaths, so the lead is the peak of its wave at most.
    pub peaked_earlier: bool,
    /// For a correction: the lead week as it stood when it raised the alert.
    pub before_revision: Option<ComparisonRecord<P>>,
    /// The lead's window as an earlier message gave it, and as it is now against the same model.
    #[serde(skip)]
    pub restated: Option<[Stated; 2]>,
    /// For a correction: the publisher no longer gives any count for the lead week.
    pub count_withdrawn: bool,
    /// The lead series' newest whole week, which may be the lead week.
    pub newest: ComparisonRecord<P>,
    /// The lead series over the episode so far.
    pub total: EpisodeTotal<P>,
    /// The other ages, sexes and regions that met a rule, each at its peak.
    /// The highest come first.
    pub others: Vec<HighSeries<P>>,
    /// The lead is a region that stood out from the rest of its country.
    pub is_local: bool,
    /// If the lead is a whole country's week: where its deaths lay.
    pub spread: Option<Spread<P>>,
    /// The regions within or around the lead's area that the recipient follows by name, in the lead week.
    pub own_regions: Vec<ComparisonRecord<P>>,
    /// The lead is in such a region, or around one.
    pub is_of_own_region: bool,
    /// What each other model makes of the lead week.
    pub opinions: Vec<Opinion>,
    pub agreement: Agreement,
    /// Those from which the lead series' counts for the episode come, newest first.
    pub releases: Vec<Arc<CitedRelease>>,
}

/// How a week's deaths were spread over a country's regions.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(bound = "")]
pub struct Spread<P: CalendarPeriod = Week> {
    /// No region stood out from the rest.
    pub is_even: bool,
    /// Those that stood out most, or else the highest. Never empty.
    pub heaviest: Vec<ComparisonRecord<P>>,
}

/// The rest of a country is high too from this P-score on.
const HIGH_ELSEWHERE: f64 = 10.0;

impl<P: CalendarPeriod> News<P> {
    /// Whether it is of a cluster in a country that is high elsewhere too, and so not the main story.
    pub(super) fn is_part_of_a_wave(&self) -> bool {
        self.is_local && self.lead.is_high_elsewhere()
    }

    pub(super) fn is_of_unfinished_week(&self) -> bool {
        !self.lead.window.is_whole()
            && self.lead.window.filed_under() > self.newest.window.filed_under()
    }
}

/// A comparison as it stood on one day, in the form in which alerts are stored and templates get
/// them. The scores are those of the corrected count where there is one, and otherwise of the
/// observed count.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct ComparisonRecord<P: CalendarPeriod = Week> {
    pub series: SeriesKey,
    #[serde(flatten)]
    pub window: Window<P>,
    /// As published.
    pub observed: f64,
    /// What the count should come to once late reports are in.
    pub corrected: Option<f64>,
    pub corrected_interval: Option<Interval>,
    /// One of the source's newest weeks, which are usually incomplete.
    pub provisional: bool,
    /// More deaths are still to be reported.
    #[serde(default)]
    pub incomplete: bool,
    pub expected: f64,
    /// Holds 95% of ordinary weeks.
    pub interval: Option<Interval>,
    pub excess: f64,
    /// In percent.
    pub p_score: Option<f64>,
    pub z_score: Option<f64>,
    /// Only from `relative-risk`.
    pub p_above_1: Option<f64>,
    /// Only for a region.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contrast: Option<Contrast>,
}

impl<P: CalendarPeriod> ComparisonRecord<P> {
    /// Whether it is of a region, and the rest of the country is high too.
    pub(super) fn is_high_elsewhere(&self) -> bool {
        self.contrast.is_some_and(|it| it.elsewhere >= HIGH_ELSEWHERE)
    }

    pub(super) fn of(comparison: &Comparison<'_, P>) -> Self {
        let Comparison { series, window, count, expectation } = comparison;
        let (deaths, incomplete) = (count.likely(), comparison.is_incomplete());
        Self {
            series: series.key.clone(),
            window: *window,
            observed: count.observed,
            corrected: count.correction().map(|it| it.deaths),
            corrected_interval: count.correction().map(|it| it.interval),
            provisional: count.young || incomplete,
            incomplete,
            expected: expectation.expected,
            interval: expectation.interval,
            excess: deaths - expectation.expected,
            p_score: p_score(deaths, expectation.expected),
            z_score: expectation.z_score_of(deaths),
            p_above_1: expectation.p_above_1,
            contrast: expectation.contrast,
        }
    }

    /// `model` is the one against which it was judged.
    pub fn figures(&self, model: &str) -> PeriodFigures<P> {
        let corrected = |value| Estimate { value, interval: self.corrected_interval };
        PeriodFigures {
            window: self.window,
            deaths: self.observed,
            provisional: self.provisional,
            incomplete: self.incomplete,
            filled: false,
            suspect: false,
            met_a_rule: false,
            corrected: self.corrected.map(corrected),
            expected: Some(Estimate { value: self.expected, interval: self.interval }),
            baseline: Baseline::of(model),
        }
    }
}

/// Sums from an episode's first raised week to its last, corrected for late reports.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct EpisodeTotal<P: CalendarPeriod = Week> {
    pub weeks: Span<P>,
    /// Weeks of the span that have no count or no estimate, and so are in none of the sums.
    pub missing_weeks: usize,
    /// Those of them at its end that have only days so far.
    #[serde(default)]
    pub unfinished_weeks: usize,
    pub deaths: f64,
    pub expected: f64,
    pub excess: f64,
    pub p_score: Option<f64>,
    /// Some of the weeks are still incomplete.
    pub provisional: bool,
}

impl<P: CalendarPeriod> EpisodeTotal<P> {
    /// The same sums, as those of the weeks that are whole. `None` if none is.
    pub fn of_whole_weeks(self) -> Option<Self> {
        let last = self.weeks.last.plus(-(self.unfinished_weeks as i32));
        (last >= self.weeks.first).then_some(Self {
            weeks: Span { last, ..self.weeks },
            missing_weeks: self.missing_weeks - self.unfinished_weeks,
            unfinished_weeks: 0,
            ..self
        })
    }
}

/// An age, sex or region that met a rule, at its peak.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(bound = "")]
pub struct HighSeries<P: CalendarPeriod = Week> {
    pub level: Level,
    pub model: String,
    pub reading: ComparisonRecord<P>,
}

/// What a model other than the rule's makes of a week.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Opinion {
    pub model: String,
    pub expected: f64,
    pub interval: Option<Interval>,
    /// Whether the count is above the model's interval; `None` if it gives none, or is not a
    /// forecast of its own.
    pub agrees: Option<bool>,
    /// How many earlier years were averaged, by a model that averages them.
    pub years: Option<f64>,
}

/// Of the other forecasts that give an interval, how many find the count above it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Agreement {
    pub agreeing: usize,
    pub asked: usize,
}

impl Agreement {
    /// Of every model but `except`.
    pub fn on<P: CalendarPeriod>(week: &Comparison<'_, P>, except: &str) -> Self {
        Self::among(&Opinion::on(week, except))
    }

    pub(super) fn among(opinions: &[Opinion]) -> Self {
        let votes = opinions.iter().filter_map(|it| it.agrees);
        Self { asked: votes.clone().count(), agreeing: votes.filter(|agrees| *agrees).count() }
    }
}

impl Opinion {
    /// What every model but `except` makes of a week. Models give results for whole weeks only, so
    /// there are no opinions on a few days.
    pub(super) fn on<P: CalendarPeriod>(week: &Comparison<'_, P>, except: &str) -> Vec<Self> {
        let opinion =
            |(model, &Expectation { expected, interval, years, .. }): (&str, &Expectation)| {
                let votes = models::role(model) == Some(Role::Forecast);
                let agrees = interval.filter(|_| votes).map(|it| week.count.likely() > it.upper);
                Self { model: model.to_owned(), expected, interval, agrees, years }
            };
        let all = week.series.expectations(week.period());
        all.filter(|(model, _)| *model != except && week.window.is_whole()).map(opinion).collect()
    }
}
