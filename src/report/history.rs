//! One series, week by week, beside one baseline.

use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::Result;
use chrono::{Datelike, NaiveDate};

use super::Reporter;
use super::wording::Baseline;
use crate::alerts::notice::Reading;
use crate::alerts::{Reported, first_incomplete};
use crate::domain::{Counting, SeriesKey, Week, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::{self, Role};
use crate::store::{Basis, Estimate, ModelEstimate, RunningTotal, WeeklyCount};

/// Enough for a row of the site's grid, and to reach back past incomplete weeks.
pub const RECENT_WEEKS: i32 = 30;

#[derive(Debug, Clone)]
pub struct WeekFigures {
    pub week: Week,
    pub ending: NaiveDate,
    /// If it has these, the figures are of these days alone, and `ending` is the last of them.
    pub days: Option<DaySpan>,
    pub deaths: f64,
    /// The publisher may still change it.
    pub provisional: bool,
    /// Late reports are still to come.
    pub incomplete: bool,
    pub filled: bool,
    /// No real week could have this count, so it has no baseline beside it.
    pub suspect: bool,
    /// An alert rule found it high, whatever the usual range says.
    pub met_a_rule: bool,
    pub corrected: Option<Estimate>,
    pub expected: Option<Estimate>,
    pub baseline: Baseline,
}

impl WeekFigures {
    /// The count, allowing for late reports where they have been estimated.
    pub fn best_count(&self) -> f64 {
        self.corrected.map_or(self.deaths, |it| it.value)
    }

    pub fn excess(&self) -> Option<f64> {
        Some(self.best_count() - self.expected?.value)
    }

    pub fn p_score(&self) -> Option<f64> {
        Some(100.0 * self.excess()? / self.expected.map(|it| it.value).filter(|it| *it > 0.0)?)
    }

    pub fn is_above_range(&self) -> bool {
        self.expected.and_then(|it| it.interval).is_some_and(|it| self.best_count() > it.upper)
    }

    /// More deaths are to come, and nothing says how many.
    pub fn is_lower_bound(&self) -> bool {
        self.incomplete && self.corrected.is_none()
    }

    /// Whether it may be set against the baseline. A lower bound can show a rise, but never calm.
    pub fn is_informative(&self) -> bool {
        self.expected.is_some()
            && (!self.is_lower_bound() || self.is_above_range() || self.met_a_rule)
    }

    /// Of a week that was judged against `model`.
    pub fn of(reading: &Reading, model: &str) -> Self {
        let corrected = |value| Estimate { value, interval: reading.corrected_interval };
        Self {
            week: reading.week,
            ending: reading.days.map_or(reading.week_ending, |days| days.last),
            days: reading.days,
            deaths: reading.observed,
            provisional: reading.provisional,
            incomplete: reading.incomplete,
            filled: false,
            suspect: false,
            met_a_rule: false,
            corrected: reading.corrected.map(corrected),
            expected: Some(Estimate { value: reading.expected, interval: reading.interval }),
            baseline: Baseline::of(model),
        }
    }
}

#[derive(Debug, Clone)]
pub struct History {
    pub key: SeriesKey,
    pub model: String,
    pub counting: Counting,
    /// Oldest first.
    pub weeks: Vec<WeekFigures>,
}

impl History {
    pub fn get(&self, week: Week) -> Option<&WeekFigures> {
        self.weeks.get(self.weeks.binary_search_by_key(&week, |it| it.week).ok()?)
    }

    pub fn week_end(&self) -> WeekEnd {
        self.weeks.last().map(|week| WeekEnd(week.ending.weekday())).unwrap_or_default()
    }

    pub fn span(&self) -> Option<WeekSpan> {
        Some(WeekSpan { first: self.weeks.first()?.week, last: self.weeks.last()?.week })
    }

    /// The week by which the series is judged.
    pub fn newest_informative(&self) -> Option<&WeekFigures> {
        self.weeks.iter().rfind(|it| it.is_informative())
    }

    /// Sums stop here: with an incomplete week they would read as a fall.
    pub fn newest_complete(&self) -> Option<&WeekFigures> {
        self.weeks.iter().rfind(|it| !it.incomplete)
    }
}

impl Reporter<'_> {
    /// The newest `length` weeks, or all. With no `model`, the best that has a result is taken.
    pub(super) fn history(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        length: Option<i32>,
    ) -> Result<History> {
        // A rehearsal of an earlier day shows no week that had not ended by then.
        let today = self.now.date_naive();
        let newest = self.store.newest_week_of(key)?.map(|it| it.min(Week::containing(today)));
        let since = newest.zip(length).map(|(newest, length)| newest + 1 - length);
        let mut counts = self.store.weekly_counts(key, since)?;
        let suspect_at_end = counts.iter().rev().take_while(|it| it.suspect).count();
        let seasonal = match newest.map(|week| week - suspect_at_end as i32) {
            Some(newest) => self.seasonal_model(&self.store.model_estimates(key, newest)?),
            None => self.config.alerts.model.clone(),
        };
        let model = model.unwrap_or(&seasonal).to_owned();
        let expected_by =
            |model| self.store.expected_counts(key, model, since).map(BTreeMap::from_iter);
        let expected = expected_by(&model)?;
        let other = (model != seasonal).then(|| expected_by(&seasonal)).transpose()?;
        let usual = other.as_ref().unwrap_or(&expected);
        let corrected = BTreeMap::from_iter(self.store.corrected_counts(key)?);
        counts.retain(|it| it.ending <= today);
        let corrects_itself = self.corrects_itself(key);
        let reported = |count: &WeeklyCount| Reported {
            week: count.week,
            deaths: count.deaths,
            corrected: corrected.get(&count.week).map(|it| it.value),
            provisional: count.incomplete && !corrects_itself,
            usual: usual.get(&count.week).and_then(|it| Some((it.value, it.interval?))),
        };
        let first_incomplete = first_incomplete(&counts.iter().map(reported).collect::<Vec<_>>());
        let incomplete = |week| first_incomplete.is_some_and(|first| week >= first);
        let baseline = Baseline::of(&model);
        let figures = |count: &WeeklyCount| WeekFigures {
            week: count.week,
            ending: count.ending,
            days: None,
            deaths: count.deaths,
            provisional: count.provisional,
            incomplete: incomplete(count.week),
            filled: count.filled,
            suspect: count.suspect,
            met_a_rule: false,
            corrected: corrected.get(&count.week).copied().filter(|_| incomplete(count.week)),
            expected: expected.get(&count.week).copied(),
            baseline,
        };
        let weeks = counts.iter().map(figures).collect();
        Ok(History { key: key.clone(), model, counting: self.counting(key), weeks })
    }

    /// From `first` on, and perhaps some weeks before it.
    pub(super) fn history_since(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        first: Week,
    ) -> Result<History> {
        let length = Week::containing(self.now.date_naive()) - first + 1;
        self.history(key, model, Some(length.max(RECENT_WEEKS)))
    }

    /// Every week, against the model that says what is usual. An area's page and table share it.
    pub(super) fn whole_record(&self, key: &SeriesKey) -> Result<Rc<History>> {
        self.whole_records.last_or(key, || self.history(key, None, None).map(Rc::new))
    }

    /// Of the models that have a result for a week, the one that says what is usual.
    pub(super) fn seasonal_model(&self, available: &[ModelEstimate]) -> String {
        choose_model(&self.config.alerts.model, available)
    }

    /// The season up to its newest complete week, if none of its weeks is missing.
    pub(super) fn season_so_far(&self, history: &History) -> Result<Option<RunningTotal>> {
        let Some(week) = history.newest_complete().map(|it| it.week) else { return Ok(None) };
        let ending = WeekSpan { first: week, last: week };
        Ok(self.store.running_totals(&history.key, &history.model, Basis::Season, ending)?.pop())
    }

    pub(super) fn counting(&self, key: &SeriesKey) -> Counting {
        self.config.pipeline(&key.source).map(|it| it.counting).unwrap_or_default()
    }

    fn corrects_itself(&self, key: &SeriesKey) -> bool {
        self.config.pipeline(&key.source).is_ok_and(|it| it.corrects_itself)
    }
}

/// Where the wanted model has no result, the first forecast that has one stands in.
fn choose_model(wanted: &str, available: &[ModelEstimate]) -> String {
    let has_result = |name: &&str| available.iter().any(|it| it.model == *name);
    let mut forecasts = models::names().filter(|name| models::role(name) == Some(Role::Forecast));
    let stand_in = forecasts.find(|name| has_result(name));
    stand_in.filter(|_| !has_result(&wanted)).unwrap_or(wanted).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Interval;

    const USUAL: Estimate =
        Estimate { value: 1000.0, interval: Some(Interval { lower: 900.0, upper: 1100.0 }) };

    #[test]
    fn another_baseline_stands_in_for_one_with_no_result() {
        let model = |name: &str, interval| ModelEstimate {
            model: name.to_owned(),
            expected: Estimate { interval, ..USUAL },
            years: None,
        };
        let fitted =
            [model("quantile", None), model("euromomo", USUAL.interval), model("mean", None)];
        assert_eq!(choose_model("euromomo", &fitted), "euromomo");
        assert_eq!(choose_model("adaptive", &fitted), "mean");
        assert_eq!(choose_model("adaptive", &fitted[..2]), "euromomo");
        assert_eq!(choose_model("adaptive", &fitted[..1]), "adaptive");
    }
}
