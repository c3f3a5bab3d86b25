//! All that is known of some periods of one series, and the questions that it answers.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::completeness::{first_incomplete, short_periods};
use super::count::Count;
use super::days::DailyCounts;
use super::expectation::{Baseline, Expectation};
use super::figures::PeriodFigures;
use super::history::History;
use super::window::Window;
use crate::config::{AlertsConfig, Pipeline};
use crate::domain::{CalendarPeriod, Counting, SeriesKey, Week, WeekEnd};
use crate::models::days::Course;
use crate::models::{self, Interval, Role};

/// So many of a series' newest weeks are enough to tell which are incomplete, and to fill a row of
/// the site's grid.
pub const RECENT_WEEKS: i32 = 30;
/// A period that has not ended has no expectation, and borrows one that is up to so many periods older.
const CARRIED_PERIODS: i32 = 3;

/// One series' counts and baselines. Whoever fills it gives it the series' newest periods, since they
/// decide which are incomplete, and no period that has yet to end.
#[derive(Debug, Clone)]
pub struct KnownSeries<P = Week> {
    pub key: SeriesKey,
    pub week_end: WeekEnd,
    pub counting: Counting,
    /// Its publisher allows for late reports.
    pub corrects_itself: bool,
    /// The model that the configuration names to say what is usual.
    pub preferred_model: String,
    pub counts: BTreeMap<P, Count>,
    /// Another source's counts for holes in `counts`. They are shown, but never judged.
    pub filler: BTreeMap<P, Count>,
    pub days: DailyCounts,
    /// By model. A suspect count has none.
    pub baselines: BTreeMap<String, BTreeMap<P, Expectation>>,
}

/// A window that has both a count and an expectation, so that a rule can judge it.
#[derive(Debug, Clone)]
pub struct Comparison<'a, P = Week> {
    pub series: &'a KnownSeries<P>,
    pub window: Window<P>,
    pub count: Count,
    pub expectation: Expectation,
}

impl<P: CalendarPeriod> KnownSeries<P> {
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

    pub fn newest_period(&self) -> Option<P> {
        self.counts.keys().next_back().copied()
    }

    pub fn newest_sound_period(&self) -> Option<P> {
        self.counts.iter().rfind(|(_, count)| !count.suspect).map(|(period, _)| *period)
    }

    pub fn window(&self, period: P) -> Window<P> {
        Window::whole(period, self.week_end)
    }

    pub fn expectation(&self, model: &str, period: P) -> Option<&Expectation> {
        self.baselines.get(model)?.get(&period)
    }

    /// Each model that has a result for a period, by name.
    pub fn expectations(&self, period: P) -> impl Iterator<Item = (&str, &Expectation)> + Clone {
        let all = self.baselines.iter();
        all.filter_map(move |(model, periods)| Some((model.as_str(), periods.get(&period)?)))
    }

    /// The model that says what is usual. Where the preferred one has no result for the newest
    /// sound period, the first forecast that has one stands in.
    pub fn usual_model(&self) -> &str {
        let newest = self.newest_sound_period();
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

    /// The first period that still lacks reports. All later ones are taken to lack some too.
    pub fn incomplete_from(&self) -> Option<P> {
        let usual = self.usual_model();
        let counts = self.counts.iter().map(|(period, count)| (*period, count));
        first_incomplete(counts, self.corrects_itself, |period| self.expectation(usual, period))
    }

    /// The periods in which counts stay far below what is usual.
    pub fn short_periods(&self) -> BTreeSet<P> {
        let (usual, counts) = (self.usual_model(), self.counts.iter());
        short_periods(counts.map(|(at, count)| (*at, count)), |at| self.expectation(usual, at))
    }

    /// `None` if the count of the period, or of any of the days, is missing.
    pub fn count(&self, window: Window<P>) -> Option<Count> {
        match window.part() {
            Some(days) => self.days.sum(days),
            None => self.counts.get(&window.filed_under()).cloned(),
        }
    }

    /// The share of its period's deaths that usually falls within a window.
    pub fn share_of_period(&self, window: Window<P>) -> f64 {
        let Some((days, weekdays)) = window.part().zip(self.days.weekdays()) else { return 1.0 };
        days.days().map(|day| weekdays.share(day)).sum::<f64>()
            / self.weeks_in(window.filed_under())
    }

    /// A window beside one model. Days get their share of what is expected of their periods.
    pub fn compare(&self, model: &str, window: Window<P>) -> Option<Comparison<'_, P>> {
        let (window, expectation) = match window.part() {
            Some(days) => {
                let weekly = |day| self.per_week(model, day);
                let (expected, predictive) = self.days.weekdays()?.forecast(days, weekly)?;
                (Window::of_days(days, self.week_end), Expectation::new(expected, predictive))
            }
            None => (
                self.window(window.filed_under()),
                self.expectation(model, window.filed_under())?.clone(),
            ),
        };
        Some(Comparison { series: self, window, count: self.count(window)?, expectation })
    }

    pub fn compare_whole(&self, model: &str, period: P) -> Option<Comparison<'_, P>> {
        self.compare(model, self.window(period))
    }

    /// All its days beside what one model expects of them.
    pub fn course(&self, model: &str) -> Course {
        let expected =
            |day| Some((day, self.days.weekdays()?.share(day) * self.per_week(model, day)?.0));
        let expected = self.days.newest_first().filter_map(expected).collect();
        Course { deaths: self.days.likely(), expected }
    }

    /// The expected deaths and interval of the period around a day, for seven of its days. A period
    /// that has a count and no expectation is suspect, and then so are its days.
    fn per_week(&self, model: &str, day: NaiveDate) -> Option<(f64, Option<Interval>)> {
        let own = Window::<P>::around(day, self.week_end).filed_under();
        let oldest = if self.counts.contains_key(&own) { own } else { own.plus(-CARRIED_PERIODS) };
        let (period, it) = self.baselines.get(model)?.range(oldest..=own).next_back()?;
        let weeks = self.weeks_in(*period);
        let share =
            |range: Interval| Interval { lower: range.lower / weeks, upper: range.upper / weeks };
        Some((it.expected / weeks, it.interval.map(share)))
    }

    fn weeks_in(&self, period: P) -> f64 {
        self.window(period).dates().len() as f64 / 7.0
    }

    /// Every period beside one model, with the holes filled.
    pub fn history(&self, model: &str) -> History<P> {
        let (baseline, incomplete_from) = (Baseline::of(model), self.incomplete_from());
        let figures = |(&period, count): (&P, &Count), filled: bool| PeriodFigures {
            incomplete: incomplete_from.is_some_and(|first| period >= first),
            filled,
            ..PeriodFigures::new(
                self.window(period),
                count,
                self.expectation(model, period),
                baseline,
            )
        };
        let own = self.counts.iter().map(|period| figures(period, false));
        let mut periods: Vec<_> =
            own.chain(self.filler.iter().map(|it| figures(it, true))).collect();
        periods.sort_by_key(|it| it.window.filed_under());
        let Self { key, counting, week_end, .. } = self;
        History {
            key: key.clone(),
            model: model.to_owned(),
            counting: *counting,
            week_end: *week_end,
            periods,
        }
    }
}

impl<P: CalendarPeriod> Comparison<'_, P> {
    pub fn period(&self) -> P {
        self.window.filed_under()
    }

    /// Whether the count could still turn out much higher. Days are incomplete with their period, and
    /// whenever late reports are expected for them.
    pub fn is_incomplete(&self) -> bool {
        (!self.window.is_whole() && self.count.likely() > self.count.observed)
            || self.series.incomplete_from().is_some_and(|first| self.window.filed_under() >= first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Area, Span, Stratum};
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
            let judged = series.compare_whole("adaptive", week()).unwrap().count.likely();
            [judged, series.history("adaptive").periods[0].best_count()]
        };
        // Twenty deaths are too few to make the week incomplete.
        assert_eq!(counts(1230.0), [1230.0; 2]);
        assert_eq!(counts(1210.5), [1210.0; 2]);
    }

    #[test]
    fn days_can_be_a_series_own_periods() {
        let day = week().monday();
        let key = series(Count::of(0.0), &[]).key;
        let mut daily = KnownSeries::new(key, WeekEnd::default(), None, &AlertsConfig::default());
        let young = Count { young: true, ..Count::of(60.0) };
        daily.counts.extend([(day, Count::of(120.0)), (day.plus(1), young)]);
        let expected = [day, day.plus(1)].map(|day| (day, Expectation::new(100.0, None)));
        daily.baselines.insert("adaptive".into(), expected.into());

        let history = daily.history("adaptive");

        let newest = history.newest_informative().unwrap();
        assert_eq!((newest.window.dates(), newest.p_score()), (Span::ending(day, 1), Some(20.0)));
        assert_eq!(daily.incomplete_from(), Some(day.plus(1)));
    }
}
