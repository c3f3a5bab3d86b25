//! An alert: one week in which one series met one rule.

use serde::{Deserialize, Serialize};

use super::evidence::Sample;
use super::notice::{Agreement, Reading};
use super::novelty::Novelty;
use super::thresholds::Thresholds;
use super::{Country, Evidence, Judge};
use crate::config::Rule;
use crate::domain::{Level, SeriesKey, Week, WeekSpan};

/// A baseline that has moved by less than this share was merely fitted again, as after an upgrade,
/// and that withdraws nothing. One that has moved further had learned from wrong counts.
const REFIT_DRIFT: f64 = 0.1;

/// Stored as JSON, from which the view `alerts` picks its columns by these names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    pub rule: String,
    pub level: Level,
    pub model: String,
    pub condition: String,
    /// As they were applied, so that a later change of the rules is not taken for a revision.
    thresholds: Thresholds,
    weeks: u8,
    /// The figures of the day on which it was raised.
    pub reading: Reading,
    agreement: Agreement,
    /// Of the counts in its run of weeks, newest week first.
    releases: Vec<i64>,
    #[serde(skip)]
    pub withdrawn: bool,
}

pub(super) fn chooses(rule: &Rule, series: &Evidence) -> bool {
    rule.chooses(&series.key, series.headline, series.watched)
}

pub(super) fn is_whole_country(key: &SeriesKey) -> bool {
    key.stratum.is_total() && key.stratum.area.is_country()
}

/// Every alert that the weeks which are news give grounds for, oldest week first.
pub(super) fn raise(judge: &Judge<'_>, country: &Country) -> Vec<Alert> {
    let mut alerts = Vec::new();
    for rule in judge.rules {
        let model = judge.settings.model_of(rule);
        let judged = |it: &&Evidence| chooses(rule, it) && it.estimates.contains_key(model);
        let chosen: Vec<&Evidence> = country.series.iter().filter(judged).collect();
        let parts = chosen.iter().filter(|it| !is_whole_country(&it.key)).count();
        for series in chosen {
            let among = if is_whole_country(&series.key) { 1 } else { parts };
            let thresholds = Thresholds::of(rule, among);
            for week in series.news.keys() {
                alerts.extend(Alert::if_met(rule, model, thresholds, series, *week));
            }
        }
    }
    alerts.sort_by_key(Alert::week);
    alerts
}

impl Alert {
    fn if_met(
        rule: &Rule,
        model: &str,
        thresholds: Thresholds,
        series: &Evidence,
        week: Week,
    ) -> Option<Self> {
        let high = |it: &Sample<'_>| thresholds.reached_by(*it, it.count.cautious()) == Some(true);
        let run =
            (0..rule.weeks).map(|back| series.sample(model, week - i32::from(back)).filter(high));
        let run: Vec<Sample<'_>> = run.collect::<Option<_>>()?;
        let mut releases: Vec<i64> =
            run.iter().filter_map(|it| Some(it.count.release.as_ref()?.id)).collect();
        releases.dedup();
        Some(Self {
            rule: rule.name.clone(),
            level: rule.level,
            model: model.to_owned(),
            condition: thresholds.in_words(rule.weeks),
            thresholds,
            weeks: rule.weeks,
            reading: run.first()?.reading(),
            agreement: Agreement::among(&series.opinions(week, model)),
            releases,
            withdrawn: false,
        })
    }

    pub fn key(&self) -> &SeriesKey {
        &self.reading.series
    }

    pub(super) fn week(&self) -> Week {
        self.reading.week
    }

    /// Its week in its own series, with today's figures.
    pub(super) fn today<'a>(&self, country: &'a Country) -> Option<Sample<'a>> {
        country.find(self.key())?.sample(&self.model, self.week())
    }

    /// Its week's deaths as they stand today, if they do.
    pub(super) fn deaths(&self, country: &Country) -> f64 {
        self.today(country).map_or(self.reading.observed, |sample| sample.count.likely())
    }

    /// `None` once its week is no longer news.
    pub(super) fn novelty(&self, country: &Country) -> Option<Novelty> {
        country.find(self.key())?.news.get(&self.week()).copied()
    }

    /// The weeks running that met the rule.
    pub(super) fn run(&self) -> WeekSpan {
        WeekSpan { first: self.week() + 1 - i32::from(self.weeks), last: self.week() }
    }

    pub(super) fn repeats(&self, other: &Self) -> bool {
        self.is_alike(other) && self.rule == other.rule
    }

    /// Of the same series, week and level.
    pub(super) fn is_alike(&self, other: &Self) -> bool {
        (self.week(), self.level, self.key()) == (other.week(), other.level, other.key())
    }

    /// Whether a week is still high enough to keep this alert's episode alive.
    pub(super) fn is_held_by(&self, sample: Sample<'_>) -> Option<bool> {
        self.is_held_at(sample, 1.0)
    }

    fn is_held_at(&self, sample: Sample<'_>, scale: f64) -> Option<bool> {
        let deaths = scale * sample.count.likely().max(sample.count.observed);
        self.thresholds.holding().reached_by(sample, deaths)
    }

    /// The newest week of its run that a revision has withdrawn or brought well below the rule.
    /// Not knowing is no revision: the source, or the model, may merely have been switched off.
    pub(super) fn lost_week(&self, judge: &Judge<'_>, country: &Country) -> Option<Week> {
        let series =
            country.find(self.key()).filter(|_| self.reading.week_ending <= judge.today)?;
        let drift = self.today(country).map(|it| it.estimate.expected / self.reading.expected);
        let scale = drift.filter(|drift| (drift - 1.0).abs() < REFIT_DRIFT).unwrap_or(1.0).max(1.0);
        self.run().weeks().rev().find(|week| {
            let held = series.sample(&self.model, *week).and_then(|it| self.is_held_at(it, scale));
            !series.counts.contains_key(week) || held == Some(false)
        })
    }
}
