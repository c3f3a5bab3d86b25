//! All that is known of some weeks of one series, and the questions that it answers.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::completeness::first_incomplete;
use super::count::Count;
use super::days::DailyCounts;
use super::expectation::{Baseline, Expectation};
use super::figures::PeriodFigures;
use super::history::History;
use super::window::Window;
use crate::config::{AlertsConfig, Pipeline};
use crate::domain::{Counting, SeriesKey, Week, WeekEnd};
use crate::models::days::Course;
use crate::models::{self, Role};

/// So many of a series' newest weeks are enough to tell which are incomplete, and to fill a row of
/// the site's grid.
pub const RECENT_WEEKS: i32 = 30;
/// A week that has not ended has no expectation, and borrows one that is up to so many weeks older.
const CARRIED_WEEKS: i32 = 2;

/// One series' counts and baselines. Whoever fills it gives it the series' newest weeks, since they
/// decide which are incomplete, and no week that has yet to end.
#[derive(Debug, Clone)]
pub struct KnownSeries {
    pub key: SeriesKey,
    pub week_end: WeekEnd,
    pub counting: Counting,
    /// Its publisher allows for late reports.
    pub corrects_itself: bool,
    /// The model that the configuration names to say what is usual.
    pub preferred_model: String,
    pub counts: BTreeMap<Week, Count>,
    /// Another source's counts for holes in `counts`. They are shown, but never judged.
    pub filler: BTreeMap<Week, Count>,
    pub days: DailyCounts,
    /// By model. A suspect count has none.
    pub baselines: BTreeMap<String, BTreeMap<Week, Expectation>>,
}

/// A window that has both a count and an expectation, so that a rule can judge it.
#[derive(Debug, Clone)]
pub struct Comparison<'a> {
    pub series: &'a KnownSeries,
    pub window: Window,
    pub count: Count,
    pub expectation: Expectation,
}

impl KnownSeries {
    /// With no figures yet. A series whose pipeline was deleted has none to give.
    pub fn new(
        key: SeriesKey,
        week_end: WeekEnd,
        pipeline: Option<&Pipeline>,
        settings: &AlertsConfig,
    ) -> Self {
        Self {
            key,
            week_end,
            counting: pipeline.map(|it| it.counting).unwrap_or_default(),
            corrects_itself: pipeline.is_some_and(|it| it.corrects_itself),
            preferred_model: settings.model.clone(),
            counts: BTreeMap::new(),
            filler: BTreeMap::new(),
            days: DailyCounts::default(),
            baselines: BTreeMap::new(),
        }
    }

    pub fn newest_week(&self) -> Option<Week> {
        self.counts.keys().next_back().copied()
    }

    pub fn newest_sound_week(&self) -> Option<Week> {
        self.counts.iter().rfind(|(_, count)| !count.suspect).map(|(week, _)| *week)
    }

    pub fn window(&self, week: Week) -> Window {
        Window::whole(week, self.week_end)
    }

    pub fn expectation(&self, model: &str, week: Week) -> Option<&Expectation> {
        self.baselines.get(model)?.get(&week)
    }

    /// Each model that has a result for a week, by name.
    pub fn expectations(&self, week: Week) -> impl Iterator<Item = (&str, &Expectation)> + Clone {
        let all = self.baselines.iter();
        all.filter_map(move |(model, weeks)| Some((model.as_str(), weeks.get(&week)?)))
    }

    /// The model that says what is usual. Where the preferred one has no result for the newest
    /// sound week, the first forecast that has one stands in.
    pub fn usual_model(&self) -> &str {
        let newest = self.newest_sound_week();
        let has_result =
            |model: &&str| newest.is_some_and(|it| self.expectation(model, it).is_some());
        let preferred = self.preferred_model.as_str();
        if has_result(&preferred) {
            return preferred;
        }
        let mut fitted = models::names().filter(|model| has_result(model));
        fitted.find(|model| models::role(model) == Some(Role::Forecast)).unwrap_or(preferred)
    }

    /// The model that gives a year with no epidemic or heat, if one was fitted.
    pub fn quiet_model(&self) -> Option<&str> {
        let mut fitted = self.baselines.keys().map(String::as_str);
        fitted.find(|model| Baseline::of(model) == Baseline::QuietYear)
    }

    /// The first week that still lacks reports. All later ones are taken to lack some too.
    pub fn incomplete_from(&self) -> Option<Week> {
        let usual = self.usual_model();
        let counts = self.counts.iter().map(|(week, count)| (*week, count));
        first_incomplete(counts, self.corrects_itself, |week| self.expectation(usual, week))
    }

    /// `None` if the count of the week, or of any of the days, is missing.
    pub fn count(&self, window: Window) -> Option<Count> {
        match window.part() {
            Some(days) => self.days.sum(days),
            None => self.counts.get(&window.week()).cloned(),
        }
    }

    /// The share of a week's deaths that usually falls within a window.
    pub fn share_of_week(&self, window: Window) -> f64 {
        let (days, weekdays) = (window.part(), self.days.weekdays());
        days.zip(weekdays).map_or(1.0, |(days, it)| days.days().map(|day| it.share(day)).sum())
    }

    /// A window beside one model. Days get their share of what is expected of their weeks.
    pub fn compare(&self, model: &str, window: Window) -> Option<Comparison<'_>> {
        let (window, expectation) = match window.part() {
            Some(days) => {
                let weekly = |day| self.around(model, day).map(|it| (it.expected, it.interval));
                let (expected, predictive) = self.days.weekdays()?.forecast(days, weekly)?;
                (Window::of_days(days, self.week_end), Expectation::new(expected, predictive))
            }
            None => (self.window(window.week()), self.expectation(model, window.week())?.clone()),
        };
        Some(Comparison { series: self, window, count: self.count(window)?, expectation })
    }

    pub fn compare_week(&self, model: &str, week: Week) -> Option<Comparison<'_>> {
        self.compare(model, self.window(week))
    }

    /// All its days beside what one model expects of them.
    pub fn course(&self, model: &str) -> Course {
        let expected =
            |day| Some((day, self.days.weekdays()?.share(day) * self.around(model, day)?.expected));
        let expected = self.days.newest_first().filter_map(expected).collect();
        Course { deaths: self.days.likely(), expected }
    }

    /// The expectation of the week around a day. A week that has a count and no expectation is
    /// suspect, and then so are its days.
    fn around(&self, model: &str, day: NaiveDate) -> Option<&Expectation> {
        let week = self.week_end.week_of(day);
        let oldest = if self.counts.contains_key(&week) { week } else { week - CARRIED_WEEKS };
        Some(self.baselines.get(model)?.range(oldest..=week).next_back()?.1)
    }

    /// Every week beside one model, with the holes filled.
    pub fn history(&self, model: &str) -> History {
        let (baseline, incomplete_from) = (Baseline::of(model), self.incomplete_from());
        let figures = |(&week, count): (&Week, &Count), filled: bool| PeriodFigures {
            incomplete: incomplete_from.is_some_and(|first| week >= first),
            filled,
            ..PeriodFigures::new(self.window(week), count, self.expectation(model, week), baseline)
        };
        let own = self.counts.iter().map(|week| figures(week, false));
        let mut weeks: Vec<_> = own.chain(self.filler.iter().map(|it| figures(it, true))).collect();
        weeks.sort_by_key(PeriodFigures::week);
        let Self { key, counting, week_end, .. } = self;
        History {
            key: key.clone(),
            model: model.to_owned(),
            counting: *counting,
            week_end: *week_end,
            weeks,
        }
    }
}

impl Comparison<'_> {
    pub fn week(&self) -> Week {
        self.window.week()
    }

    /// Whether the count could still turn out much higher. Days are incomplete with their week, and
    /// whenever late reports are expected for them.
    pub fn is_incomplete(&self) -> bool {
        (!self.window.is_whole() && self.count.likely() > self.count.observed)
            || self.series.incomplete_from().is_some_and(|first| self.week() >= first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Area, Stratum};
    use crate::models::Interval;
    use crate::models::nowcast::Nowcast;

    fn week() -> Week {
        "2022-W51".parse().unwrap()
    }

    fn series(count: Count, models: &[&str]) -> KnownSeries {
        let stratum = Stratum::total(Area::from_static("DE"));
        let key = SeriesKey { source: "office".parse().unwrap(), stratum };
        let mut series = KnownSeries::new(key, WeekEnd::default(), None, &AlertsConfig::default());
        series.counts.insert(week(), count);
        let baseline = || [(week(), Expectation::new(1000.0, None))].into();
        series.baselines.extend(models.iter().map(|model| ((*model).to_owned(), baseline())));
        series
    }

    #[test]
    fn another_baseline_stands_in_for_one_with_no_result() {
        let usual = |models| series(Count::of(9.0), models).usual_model().to_owned();
        assert_eq!(usual(&["adaptive", "euromomo", "mean"]), "adaptive");
        assert_eq!(usual(&["quantile", "euromomo", "mean"]), "mean");
        assert_eq!(usual(&["quantile", "euromomo"]), "euromomo");
        assert_eq!(usual(&["quantile"]), "adaptive");
    }

    #[test]
    fn a_small_correction_counts_alike_for_a_rule_and_on_a_page() {
        let counts = |deaths| {
            let interval = Interval { lower: 1200.0, upper: 1260.0 };
            let nowcast = Some(Nowcast { deaths, interval, precedents: 9 });
            let series = series(Count { nowcast, ..Count::of(1210.0) }, &["adaptive"]);
            let judged = series.compare_week("adaptive", week()).unwrap().count.likely();
            [judged, series.history("adaptive").weeks[0].best_count()]
        };
        // Twenty deaths are too few to make the week incomplete.
        assert_eq!(counts(1230.0), [1230.0; 2]);
        assert_eq!(counts(1210.5), [1210.0; 2]);
    }
}
