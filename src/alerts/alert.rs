//! An alert: one week, or a few days, in which one series met one rule.

use serde::{Deserialize, Serialize};

use super::evidence::Novelty;
use super::notice::{Agreement, ComparisonRecord, Opinion};
use super::thresholds::{Demands, HOLDING_SHARE, Thresholds};
use super::{CountryEvidence, Evidence, Judge, clusters, days};
use crate::config::Rule;
use crate::domain::{Area, CalendarPeriod, Counting, Level, SeriesKey, Span, Week};
use crate::series::{Comparison, Count, Expectation, KnownSeries, Window};

/// A baseline that has moved by less than this share was merely fitted again, as after an upgrade,
/// and that withdraws nothing. One that has moved further had learned from wrong counts.
const REFIT_DRIFT: f64 = 0.1;

/// A rule that was met. It is stored as JSON, from which the view `alerts` picks its columns by these names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Alert<P: CalendarPeriod = Week> {
    pub rule: String,
    pub level: Level,
    pub model: String,
    pub condition: String,
    /// They are kept as they were applied, so that a later change of the rules is not taken for a revision.
    thresholds: Thresholds,
    weeks: u8,
    /// The figures of the day on which it was raised.
    pub reading: ComparisonRecord<P>,
    agreement: Agreement,
    /// The releases from which the counts of its run come, newest week first.
    releases: Vec<i64>,
    #[serde(skip)]
    pub withdrawn: bool,
}

impl<P: CalendarPeriod> Alert<P> {
    pub(super) fn demands(&self) -> Demands {
        let days = self.reading.window.part().map(|it| it.len());
        Demands { thresholds: self.thresholds, periods: self.weeks, days }
    }
}

pub(super) fn chooses<P: CalendarPeriod>(rule: &Rule, series: &Evidence<P>) -> bool {
    let suits = match &series.region {
        Some(region) => rule.each_region || !region.uncovered.is_empty(),
        None => !rule.is_local(),
    };
    // A day's registrations show when offices were open, and not when people died.
    suits
        && rule.chooses(series.key(), series.headline, series.watched)
        && (rule.days.is_none() || series.known.counting == Counting::Occurrence)
}

pub(super) fn is_whole_country(key: &SeriesKey) -> bool {
    key.stratum.is_total() && key.stratum.area.is_country()
}

/// A rule as it applies to one series.
pub(super) struct AppliedRule<'a, P: CalendarPeriod = Week> {
    pub rule: &'a Rule,
    pub model: &'a str,
    pub series: &'a Evidence<P>,
    pub thresholds: Thresholds,
}

/// Each rule with each series that it chooses and that has the figures for it.
pub(super) fn applied_rules<'a, P: CalendarPeriod>(
    judge: &Judge<'a>,
    country: &'a CountryEvidence<P>,
) -> Vec<AppliedRule<'a, P>> {
    let mut applied = Vec::new();
    for rule in judge.rules {
        let model = judge.settings.model_of(rule);
        let judged = |series: &&Evidence<P>| {
            let has_counts =
                rule.days.is_none() || series.known.days.newest_first().next().is_some();
            has_counts && chooses(rule, series) && series.known.baselines.contains_key(model)
        };
        let chosen: Vec<&Evidence<P>> = country.series.iter().filter(judged).collect();
        let parts = chosen.iter().filter(|it| !is_whole_country(it.key())).count();
        applied.extend(chosen.into_iter().map(|series| {
            let among = if is_whole_country(series.key()) { 1 } else { parts };
            AppliedRule { rule, model, series, thresholds: Thresholds::of(rule, among) }
        }));
    }
    applied
}

/// Every alert that the weeks which are news give grounds for, oldest week first.
pub(super) fn raise<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
) -> Vec<Alert<P>> {
    let mut alerts = Vec::new();
    for of_rule in applied_rules(judge, country).chunk_by(|a, b| std::ptr::eq(a.rule, b.rule)) {
        let raised = of_rule.iter().flat_map(AppliedRule::alerts).collect();
        alerts.extend(if of_rule[0].rule.is_local() { clusters_among(raised) } else { raised });
    }
    alerts.sort_by_key(Alert::period);
    alerts
}

/// Of one rule's alerts on regions, those that stand out most in their weeks.
fn clusters_among<P: CalendarPeriod>(mut alerts: Vec<Alert<P>>) -> Vec<Alert<P>> {
    alerts.sort_by_key(Alert::period);
    let weeks = alerts.chunk_by(|a, b| a.period() == b.period());
    weeks.flat_map(|week| clusters::strongest(week.to_vec(), |it| &it.reading)).collect()
}

impl<'a, P: CalendarPeriod> AppliedRule<'a, P> {
    fn alerts(&self) -> Vec<Alert<P>> {
        let Self { rule, model, series, thresholds } = *self;
        let runs: Vec<Vec<Comparison<'_, P>>> = match rule.days {
            Some(length) => {
                let high = days::high_days(series, model, length, thresholds).into_iter();
                high.filter(|days| self.judges(days.period())).map(|days| vec![days]).collect()
            }
            None => {
                let run = |week: &P| self.high_weeks(*week, Count::cautious);
                series.news.keys().filter_map(run).collect()
            }
        };
        runs.iter().filter_map(|run| Alert::new(rule, model, thresholds, run)).collect()
    }

    /// Whether a week is this rule's to judge, and not left to the scan of regions.
    pub fn judges(&self, week: P) -> bool {
        let region = self.series.region.as_ref();
        self.rule.each_region || region.is_none_or(|it| it.uncovered.contains(&week))
    }

    /// The rule's run of weeks back from `last`, if the `deaths` of each clear the bar. A run is of as
    /// many months, since its low bar counts on being cleared that often.
    pub fn high_weeks(&self, last: P, deaths: fn(&Count) -> f64) -> Option<Vec<Comparison<'a, P>>> {
        let Self { rule, model, series, thresholds } = *self;
        let high = |it: &Comparison<'_, P>| {
            self.judges(last)
                && thresholds.reached_by(&it.expectation, deaths(&it.count)) == Some(true)
        };
        let run = series.known.window(last).and_earlier().take(rule.weeks.into());
        run.map(|week| series.known.compare(model, week).filter(high)).collect()
    }
}

impl<P: CalendarPeriod> Alert<P> {
    /// `run` has met the rule, and its newest window comes first.
    fn new(
        rule: &Rule,
        model: &str,
        thresholds: Thresholds,
        run: &[Comparison<'_, P>],
    ) -> Option<Self> {
        let mut releases: Vec<i64> =
            run.iter().filter_map(|it| Some(it.count.release.as_ref()?.id)).collect();
        releases.dedup();
        let newest = run.first()?;
        Some(Self {
            rule: rule.name.clone(),
            level: rule.level,
            model: model.to_owned(),
            condition: thresholds.in_words::<P>(rule),
            thresholds,
            weeks: rule.weeks,
            reading: ComparisonRecord::of(newest),
            agreement: Agreement::among(&Opinion::on(newest, model)),
            releases,
            withdrawn: false,
        })
    }

    pub fn key(&self) -> &SeriesKey {
        &self.reading.series
    }

    pub(super) fn area(&self) -> &Area {
        &self.key().stratum.area
    }

    /// Whether it was raised because its region stood out from the rest of the country.
    pub(super) fn is_local(&self) -> bool {
        self.thresholds.are_local()
    }

    pub(super) fn window(&self) -> Window<P> {
        self.reading.window
    }

    pub fn period(&self) -> P {
        self.window().filed_under()
    }

    /// Its window in its own series, with today's figures.
    pub(super) fn today<'a>(&self, country: &'a CountryEvidence<P>) -> Option<Comparison<'a, P>> {
        self.compare(country.known(self.key())?, self.window())
    }

    /// A window of its series against its model. A suspect count has no baseline, so its own window
    /// then keeps the one on which it was raised. Otherwise a count that is revised far down would
    /// never be corrected.
    pub(super) fn compare<'a>(
        &self,
        series: &'a KnownSeries<P>,
        window: Window<P>,
    ) -> Option<Comparison<'a, P>> {
        series.compare(&self.model, window).or_else(|| {
            let count = series.count(window).filter(|it| it.suspect && window == self.window())?;
            let ComparisonRecord { expected, interval, .. } = self.reading;
            let expectation = Expectation { interval, ..Expectation::new(expected, None) };
            Some(Comparison { series, window, count, expectation })
        })
    }

    /// Its window against any model, from the headline source if that has it.
    pub(super) fn against<'a>(
        &self,
        country: &'a CountryEvidence<P>,
        model: &str,
    ) -> Option<Comparison<'a, P>> {
        country.compare(self.key(), model, self.window())
    }

    /// Today's figures, or those on which it was raised if the publisher has withdrawn them.
    pub fn latest_reading(&self, country: &CountryEvidence<P>) -> ComparisonRecord<P> {
        self.today(country)
            .map_or_else(|| self.reading.clone(), |today| ComparisonRecord::of(&today))
    }

    /// Today's count, or that on which it was raised if the publisher has withdrawn it.
    pub(super) fn deaths(&self, country: &CountryEvidence<P>) -> f64 {
        self.today(country).map_or(self.reading.observed, |sample| sample.count.likely())
    }

    /// The deaths of a whole week that was as high, by which days and weeks are compared.
    pub(super) fn weekly_deaths(&self, country: &CountryEvidence<P>) -> f64 {
        let share = country.known(self.key()).map(|series| series.share_of_period(self.window()));
        self.deaths(country) / share.unwrap_or(1.0)
    }

    /// `None` once its week is no longer news.
    pub(super) fn novelty(&self, country: &CountryEvidence<P>) -> Option<Novelty> {
        country.find(self.key())?.news.get(&self.period()).copied()
    }

    /// The windows running that met the rule, newest first. A rule on days has only one.
    fn windows(&self) -> impl Iterator<Item = Window<P>> {
        self.window().and_earlier().take(self.weeks.into())
    }

    /// The weeks in which those windows lie.
    pub(super) fn run(&self) -> Span<P> {
        let oldest = self.windows().last().unwrap_or(self.window());
        Span { first: oldest.periods().first, last: self.period() }
    }

    /// Whether a `later` alert of the same rule and week adds nothing. It does add something if
    /// its days are later and higher, as Wednesday to Friday may be after Monday to Wednesday.
    pub(super) fn repeats(&self, later: &Self) -> bool {
        let is_higher = later.window().last_day() > self.window().last_day()
            && later.reading.excess > self.reading.excess;
        // A revision may move a cluster from a province to the region around it, or back.
        let is_same_cluster = || {
            self.is_local()
                && self.period() == later.period()
                && clusters::overlap(self.area(), later.area())
        };
        self.rule == later.rule
            && (self.is_alike(later) || is_same_cluster())
            && (self.window().is_whole() || !is_higher)
    }

    /// Whether it is of a whole week, and says at least as much as one of days in that week.
    pub(super) fn supersedes(&self, other: &Self) -> bool {
        (self.window().is_whole() && !other.window().is_whole())
            && (self.period(), self.key()) == (other.period(), other.key())
            && self.level >= other.level
    }

    /// Whether both are of the same series, week and level.
    pub(super) fn is_alike(&self, other: &Self) -> bool {
        (self.period(), self.level, self.key()) == (other.period(), other.level, other.key())
    }

    /// Whether a week is still high enough to keep this alert's episode alive.
    pub(super) fn is_held_by(&self, sample: &Comparison<'_, P>) -> Option<bool> {
        self.is_held_at(sample, 1.0)
    }

    fn is_held_at(&self, sample: &Comparison<'_, P>, scale: f64) -> Option<bool> {
        let deaths = scale * sample.count.likely().max(sample.count.observed);
        self.thresholds.holding().reached_by(&sample.expectation, deaths)
    }

    /// The newest window of its run that a revision has withdrawn or brought well below the rule.
    /// Not knowing is no revision: the source, or the model, may merely have been switched off.
    pub(super) fn lost_window(
        &self,
        judge: &Judge<'_>,
        country: &CountryEvidence<P>,
    ) -> Option<Window<P>> {
        let series =
            country.known(self.key()).filter(|_| self.window().last_day() <= judge.today)?;
        // A region whose own deaths stand has not been revised, though the rest may have caught up.
        let lost_excess = self.reading.figures(&self.model).best_count() - self.deaths(country);
        if self.is_local()
            && self.today(country).is_some()
            && lost_excess <= (1.0 - HOLDING_SHARE) * self.reading.excess
        {
            return None;
        }
        let drift = self.today(country).map(|it| it.expectation.expected / self.reading.expected);
        let scale = drift.filter(|drift| (drift - 1.0).abs() < REFIT_DRIFT).unwrap_or(1.0).max(1.0);
        let is_held = |window| self.is_held_at(&self.compare(series, window)?, scale);
        self.windows().find(|it| series.count(*it).is_none() || is_held(*it) == Some(false))
    }
}
