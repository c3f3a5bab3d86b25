//! The rules, applied to months. Each series has its own episodes, kept for each recipient.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::Judge;
use super::notice::Change;
use super::novelty::{OLDEST_NEWS_DAYS, RESTATED_SHARE};
use super::thresholds::Thresholds;
use crate::config::{Pipeline, Recipient, Rule};
use crate::domain::{CalendarPeriod, Level, Month, Span};
use crate::models::nowcast::Versions;
use crate::series::{Comparison, Count, KnownSeries};

/// At the same level, a month is news again if its excess is so many times that which was told.
const WORSE: f64 = 1.5;
/// A wave has passed once a month's excess is below this share of the next wave's.
const TROUGH: f64 = 0.5;

/// One monthly series, with what the rules need to know of it besides its figures.
#[derive(Debug, Clone)]
pub struct MonthlyEvidence {
    pub known: KnownSeries<Month>,
    /// Its pipeline watches it.
    pub watched: bool,
    /// How many ages, sexes and regions of its country share one chance of a false alarm with it.
    pub among: usize,
    /// The months that can raise an alert.
    pub news: BTreeSet<Month>,
}

/// A run of high months, as one recipient last heard of it. It is stored as JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonthlyEpisode {
    pub months: Span<Month>,
    pub is_open: bool,
    /// The highest that was told.
    pub level: Level,
    pub told: MonthlyAlert,
}

/// A rule that a month met, with the figures of that day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonthlyAlert {
    pub month: Month,
    pub level: Level,
    pub rule: String,
    pub condition: String,
    pub model: String,
    /// With the late reports that were estimated.
    pub observed: f64,
    pub expected: f64,
}

/// What a recipient is to hear of one series.
#[derive(Debug, Clone, PartialEq)]
pub struct MonthlyNews {
    pub change: Change,
    pub episode: MonthlyEpisode,
}

impl MonthlyEpisode {
    pub fn is_remembered(&self, today: NaiveDate) -> bool {
        (today - self.months.last.last_day()).num_days() <= OLDEST_NEWS_DAYS
    }
}

impl MonthlyAlert {
    fn excess(&self) -> f64 {
        self.observed - self.expected
    }
}

impl Judge<'_> {
    /// The months that speak for the present, and those of the last year that have just arrived or
    /// been raised by much. What a series' first release held was not seen to arrive.
    pub fn news_months(
        &self,
        known: &KnownSeries<Month>,
        versions: &Versions<Month>,
        pipeline: &Pipeline,
    ) -> BTreeSet<Month> {
        let lately = self.today.plus(-self.settings.recent_days() as i32);
        let lately = versions.first_day().map_or(self.today, |loaded| loaded.max(lately));
        let current_days = self.settings.recent_days().max(pipeline.longest_wait_for_month());
        let is_news = |month: Month, deaths: f64| {
            let age = (self.today - month.last_day()).num_days();
            let has_risen = |before: f64| deaths > before * (1.0 + RESTATED_SHARE);
            age <= current_days
                || (age <= OLDEST_NEWS_DAYS
                    && versions.count_on(month, lately).is_none_or(has_risen))
        };
        let news = known.counts.iter().filter(|(month, count)| is_news(**month, count.observed));
        news.map(|(month, _)| *month).collect()
    }

    /// Those that can judge a series' months. One on days or on local surges cannot, and one on a run of weeks asks
    /// for as many months.
    pub fn monthly_rules(&self, series: &MonthlyEvidence) -> impl Iterator<Item = &Rule> {
        let chooses = |rule: &&Rule| {
            rule.days.is_none()
                && !rule.is_local()
                && rule.chooses(&series.known.key, true, series.watched)
        };
        self.rules.iter().filter(chooses)
    }

    /// Brings one recipient's `episodes` of a series up to date, and says what they are to hear.
    pub fn monthly_news(
        &self,
        series: &MonthlyEvidence,
        recipient: &Recipient,
        episodes: &mut Vec<MonthlyEpisode>,
    ) -> Vec<MonthlyNews> {
        let key = &series.known.key;
        if !recipient.follows(&key.stratum.area)
            || self.silences.iter().any(|it| it.mutes(key, self.today))
        {
            return Vec::new();
        }
        let rules = self.monthly_rules(series).filter(|rule| rule.level >= recipient.lowest_level);
        let hearing = Hearing { judge: self, series, rules: rules.collect() };
        let withdrawn = episodes.extract_if(.., |episode| hearing.is_withdrawn(episode));
        let mut news: Vec<MonthlyNews> =
            withdrawn.map(|episode| MonthlyNews { change: Change::Withdrawn, episode }).collect();
        let before = episodes.clone();
        for alert in series.news.iter().filter_map(|month| hearing.alert(*month)) {
            episodes.iter_mut().for_each(|episode| hearing.follow(episode));
            hearing.file(alert, episodes);
        }
        episodes.iter_mut().for_each(|episode| hearing.follow(episode));
        for (index, episode) in episodes.iter().enumerate() {
            let change = match before.get(index) {
                None if episode.is_open => Change::Opened,
                None => Change::OpenedAndClosed,
                Some(was) if episode.level > was.level => Change::Rose { from: was.level },
                Some(was) if episode.told != was.told => {
                    match hearing.has_trough(&was.told, &episode.told) {
                        true => Change::Returned,
                        false => Change::Worsened,
                    }
                }
                Some(was) if was.is_open && !episode.is_open => Change::Closed,
                Some(_) => continue,
            };
            news.push(MonthlyNews { change, episode: episode.clone() });
        }
        news
    }
}

/// One series under the rules that one recipient hears of.
struct Hearing<'a> {
    judge: &'a Judge<'a>,
    series: &'a MonthlyEvidence,
    rules: Vec<&'a Rule>,
}

impl Hearing<'_> {
    fn compare(&self, rule: &Rule, month: Month) -> Option<Comparison<'_, Month>> {
        self.series.known.compare_whole(self.judge.settings.model_of(rule), month)
    }

    fn reaches(
        &self,
        rule: &Rule,
        thresholds: Thresholds,
        month: Month,
        deaths: fn(&Count) -> f64,
    ) -> Option<bool> {
        let Comparison { count, expectation, .. } = self.compare(rule, month)?;
        thresholds.reached_by(&expectation, deaths(&count))
    }

    /// Of the rule of the highest level that a month meets, and among those of the first.
    fn alert(&self, month: Month) -> Option<MonthlyAlert> {
        let thresholds = |rule: &Rule| Thresholds::of(rule, self.series.among);
        let is_met = |rule: &&&Rule| {
            let mut run = Span::ending(month, rule.weeks.into()).periods();
            run.all(|month| {
                self.reaches(rule, thresholds(rule), month, Count::cautious) == Some(true)
            })
        };
        let rule = self.rules.iter().rev().filter(is_met).max_by_key(|rule| rule.level)?;
        let Comparison { count, expectation, .. } = self.compare(rule, month)?;
        Some(MonthlyAlert {
            month,
            level: rule.level,
            rule: rule.name.clone(),
            condition: thresholds(rule).in_words_of(rule, Month::NAME),
            model: self.judge.settings.model_of(rule).to_owned(),
            observed: count.likely(),
            expected: expectation.expected,
        })
    }

    /// Whether a month is high enough to keep an episode alive. `None` if no rule can tell.
    fn holds(&self, month: Month) -> Option<bool> {
        let holding = |rule: &&Rule| {
            self.reaches(rule, Thresholds::of(rule, self.series.among).holding(), month, |it| {
                it.likely().max(it.observed)
            })
        };
        self.rules.iter().filter_map(holding).max()
    }

    /// Whether the count that was told has been revised, and none of the months is high any more.
    fn is_withdrawn(&self, episode @ MonthlyEpisode { months, told, .. }: &MonthlyEpisode) -> bool {
        let counts = &self.series.known.counts;
        let is_gone = |month| !counts.contains_key(&month) || self.holds(month) == Some(false);
        episode.is_remembered(self.judge.today)
            && counts.get(&told.month).is_none_or(|count| count.likely() < told.observed)
            && months.periods().all(is_gone)
    }

    /// Lengthens an open episode by the high months after it, and closes it at a calm one. A month
    /// that is missing or incomplete is not calm.
    fn follow(&self, episode: &mut MonthlyEpisode) {
        let known = &self.series.known;
        let incomplete_from = known.incomplete_from();
        for (&month, _) in known.counts.range(episode.months.last.plus(1)..) {
            match self.holds(month) {
                _ if !episode.is_open => break,
                Some(true) => episode.months.last = month,
                Some(false) if incomplete_from.is_none_or(|first| month < first) => {
                    episode.is_open = false;
                }
                _ => {}
            }
        }
    }

    /// Opens an episode for an alert, or makes it the one to tell of its episode if it is news there.
    fn file(&self, alert: MonthlyAlert, episodes: &mut Vec<MonthlyEpisode>) {
        let month = alert.month;
        let reaches =
            |it: &&mut MonthlyEpisode| (it.months.first.plus(-1)..=it.months.last).contains(&month);
        let Some(episode) = episodes.iter_mut().find(reaches) else {
            let earlier = std::iter::successors(Some(month), |it| Some(it.plus(-1)));
            let is_free = |it: &Month| episodes.iter().all(|episode| !episode.months.contains(*it));
            let high = earlier.take_while(|it| self.holds(*it) == Some(true) && is_free(it));
            let months = Span { first: high.last().unwrap_or(month), last: month };
            return episodes.push(MonthlyEpisode {
                months,
                is_open: true,
                level: alert.level,
                told: alert,
            });
        };
        episode.months.first = episode.months.first.min(month);
        let is_worse =
            month >= episode.told.month && alert.excess() >= WORSE * episode.told.excess();
        if alert.level > episode.level || is_worse || self.has_trough(&episode.told, &alert) {
            (episode.level, episode.told) = (episode.level.max(alert.level), alert);
        }
    }

    fn has_trough(&self, told: &MonthlyAlert, later: &MonthlyAlert) -> bool {
        let between = Span { first: told.month.plus(1), last: later.month.plus(-1) }.periods();
        let mut between =
            between.filter_map(|it| self.series.known.compare_whole(&later.model, it));
        between.any(|it| it.count.likely() - it.expectation.expected < TROUGH * later.excess())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{AlertsConfig, EmailAddress};
    use crate::domain::{Area, SeriesKey, Stratum, WeekEnd};
    use crate::models::Predictive;
    use crate::series::Expectation;

    /// What is told of each release in turn, where 1,000 ± 30 deaths are expected in every month.
    /// A negative count stands for one that is incomplete.
    fn told(releases: &[&[i32]]) -> Vec<String> {
        let (settings, first) = (AlertsConfig::default(), Month::in_year(2019, 1).unwrap());
        let (rules, recipient) = (settings.rules(), Recipient::new(EmailAddress::placeholder()));
        let key =
            SeriesKey { source: "town".parse().unwrap(), stratum: Stratum::total(Area::all()) };
        let (mut episodes, mut told) = (Vec::new(), Vec::new());
        for counts in releases {
            let mut known = KnownSeries::new(key.clone(), WeekEnd::default(), None, &settings);
            for (offset, deaths) in (0..).zip(*counts) {
                let count = Count { young: *deaths < 0, ..Count::of(deaths.abs().into()) };
                known.counts.insert(first.plus(offset), count);
                let usual =
                    Expectation::new(1000.0, Some(Predictive::Normal { mean: 1000.0, sd: 30.0 }));
                known
                    .baselines
                    .entry("adaptive".into())
                    .or_default()
                    .insert(first.plus(offset), usual);
            }
            let judge = Judge {
                settings: &settings,
                pipelines: &[],
                rules: &rules,
                recipients: &[],
                silences: &[],
                today: first.plus(counts.len() as i32).last_day(),
                not_before: None,
            };
            let news = known.counts.keys().copied().collect();
            let series = MonthlyEvidence { known, watched: true, among: 1, news };
            let news = judge.monthly_news(&series, &recipient, &mut episodes);
            let worded =
                |it: &MonthlyNews| format!("{} {}", it.change.as_str(), it.episode.told.month);
            told.push(news.iter().map(worded).collect::<Vec<_>>().join(", "));
        }
        told
    }

    fn month_by_month(counts: &[i32]) -> Vec<String> {
        told(&(1..=counts.len()).map(|months| &counts[..months]).collect::<Vec<_>>())
    }

    #[test]
    fn a_surge_is_told_as_it_opens_grows_returns_and_closes() {
        let wanted = [
            "",
            "opened 2019-02",
            "",
            "worsened 2019-04",
            "rose 2019-05",
            "",
            "returned 2019-07",
            "closed 2019-07",
            "",
        ];
        assert_eq!(month_by_month(&[1000, 1150, 1160, 1300, 1600, 1100, 1400, 1000, 1000]), wanted);
    }

    #[test]
    fn the_same_release_is_told_once() {
        let late = [1000, 1500, 1000];
        assert_eq!(told(&[&late, &late]), ["opened-and-closed 2019-02", ""]);
        let long = [1200, 1600, 1100, 1500];
        assert_eq!(told(&[&long, &long]), ["opened 2019-04", ""]);
    }

    #[test]
    fn a_month_that_lacks_reports_can_open_an_episode_and_never_closes_one() {
        let releases: [&[i32]; 4] = [&[-1200], &[1250, -990], &[1250, 500], &[1250, 1000]];
        assert_eq!(told(&releases), ["opened 2019-01", "", "", "closed 2019-01"]);
    }

    #[test]
    fn a_count_that_is_revised_away_is_withdrawn_and_can_be_told_again() {
        let wanted = ["opened 2019-01", "withdrawn 2019-01", "", "opened 2019-01"];
        assert_eq!(told(&[&[1500], &[1010], &[1010], &[1300]]), wanted);
    }
}
