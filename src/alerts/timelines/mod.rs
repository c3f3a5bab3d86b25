//! Releases in, messages out. Every series expects 1,000 deaths a week, give or take 30.

mod days;
mod publishers;
mod waves;

use chrono::TimeDelta;

use super::notice::News;
use super::*;
use crate::domain::{Area, Level, Selector, Stratum, WeekEnd};
use crate::models::nowcast::{Nowcast, Versions};
use crate::models::{Interval, Predictive};
use crate::series::{Count, DailyCounts, Expectation, KnownSeries};

const CALM: f64 = 1000.0;
const WATCH: f64 = 1085.0;
const HIGH: f64 = 1200.0;
const EXTREME: f64 = 1600.0;
const TOTAL: &str = "office BE all";

fn week(number: i32) -> Week {
    Week::new(2019, 1).unwrap() + number - 1
}

/// From `office BE 85+`.
fn key(name: &str) -> SeriesKey {
    let [source, area, age] = name.split(' ').collect::<Vec<_>>()[..] else { panic!("{name}") };
    let stratum = Stratum { age: age.parse().unwrap(), ..Stratum::total(area.parse().unwrap()) };
    SeriesKey { source: source.parse().unwrap(), stratum }
}

fn recipient(name: &str, areas: &[&'static str], lowest_level: Level) -> Recipient {
    let areas = areas.iter().copied().map(Area::from_static).collect();
    let address = format!("{name}@example.org").parse().unwrap();
    Recipient { areas, lowest_level, ..Recipient::new(address) }
}

struct Scenario {
    settings: AlertsConfig,
    recipients: Vec<Recipient>,
    silences: Vec<Silence>,
    country: CountryEvidence,
    pipeline: Pipeline,
    /// Each series' counts, as of every cycle so far.
    versions: BTreeMap<SeriesKey, Versions>,
    watch: Option<Watch>,
    episodes: Vec<Episode>,
    /// Of the last cycle.
    news: Vec<News>,
}

impl Scenario {
    fn new(settings: &str) -> Self {
        Self {
            settings: toml::from_str(settings).unwrap(),
            recipients: vec![recipient("ann", &[], Level::High)],
            silences: Vec::new(),
            country: CountryEvidence { area: Area::from_static("BE"), series: Vec::new() },
            pipeline: Pipeline::with_defaults("office").unwrap(),
            versions: BTreeMap::new(),
            watch: None,
            episodes: Vec::new(),
            news: Vec::new(),
        }
    }

    fn series(&mut self, name: &str) -> &mut Evidence {
        let (key, all) = (key(name), &mut self.country.series);
        if all.iter().all(|it| *it.key() != key) {
            let predictive = Predictive::Normal { mean: CALM, sd: 30.0 };
            let estimate = Expectation::new(CALM, Some(predictive));
            let (pipeline, settings) = (&self.pipeline, &self.settings);
            let known = KnownSeries::new(key.clone(), WeekEnd::default(), Some(pipeline), settings);
            let mut new = Evidence::new(known, true, pipeline, settings);
            new.watched = true;
            new.known.baselines.insert(
                "adaptive".into(),
                (1..99).map(|it| (week(it), estimate.clone())).collect(),
            );
            all.push(new);
        }
        all.iter_mut().find(|it| *it.key() == key).unwrap()
    }

    /// Gives the total a second model, which expects `share` of what the first does.
    fn with_model(mut self, model: &str, share: f64) -> Self {
        let predictive = Predictive::Normal { mean: share * CALM, sd: 30.0 };
        let mut estimates = self.series(TOTAL).known.baselines["adaptive"].clone();
        for estimate in estimates.values_mut() {
            (estimate.expected, estimate.interval) = (share * CALM, Some(predictive.interval()));
            estimate.predictive = Some(predictive.clone());
        }
        self.series(TOTAL).known.baselines.insert(model.into(), estimates);
        self
    }

    fn with_deviation(mut self, sd: f64) -> Self {
        let estimates =
            self.series(TOTAL).known.baselines.values_mut().flat_map(BTreeMap::values_mut);
        estimates.for_each(|it| it.predictive = Some(Predictive::Normal { mean: CALM, sd }));
        self
    }

    /// Gives or revises the counts from week `first` on.
    fn publish(&mut self, name: &str, first: i32, counts: &[f64]) -> &mut Self {
        for (number, &observed) in (first..).zip(counts) {
            let count = Count::of(observed);
            self.series(name).known.counts.insert(week(number), count);
        }
        self
    }

    fn count(&mut self, number: i32) -> &mut Count {
        self.series(TOTAL).known.counts.get_mut(&week(number)).unwrap()
    }

    /// What is said ten days after a week's end.
    fn cycle(&mut self, after: i32) -> Vec<String> {
        let said = self.cycle_on(week(after).sunday() + TimeDelta::days(10));
        said.into_iter().map(|line| format!("{after}: {line}")).collect()
    }

    /// A second cycle must have nothing to add.
    fn cycle_on(&mut self, today: NaiveDate) -> Vec<String> {
        let judge = Judge {
            settings: &self.settings,
            pipelines: std::slice::from_ref(&self.pipeline),
            rules: &self.settings.rules(),
            recipients: &self.recipients,
            silences: &self.silences,
            today,
            not_before: None,
        };
        let watch = *self.watch.get_or_insert(Watch { since: judge.today, upgraded: false });
        for series in &mut self.country.series {
            let versions = self.versions.entry(series.key().clone()).or_default();
            for (week, count) in &series.known.counts {
                versions.add(*week, judge.today, Some(count.observed));
            }
            series.news = judge.news_periods(series, versions, watch);
        }
        let notified = judge.decide(&self.country, &mut self.episodes);
        let decided = self.episodes.clone();
        assert_eq!(judge.decide(&self.country, &mut self.episodes), []);
        assert_eq!(self.episodes, decided);
        self.news = notified.iter().map(|it| it.news.clone()).collect();
        let line = |Notification { recipient, news, .. }: &Notification| {
            let (name, change) = (recipient.trim_end_matches("@example.org"), news.change.as_str());
            let days = news
                .lead
                .window
                .part()
                .map(|days| format!(", {} days to {}", days.length(), days.last.format("%a")));
            format!(
                "{name} {change} {} W{}{}",
                news.level,
                news.lead.window.week().number(),
                days.unwrap_or_default()
            )
        };
        notified.iter().map(line).collect()
    }

    /// One release and one cycle for each week of the total.
    fn weekly(&mut self, first: i32, counts: &[f64]) -> Vec<String> {
        let step = |(number, count)| self.publish(TOTAL, number, &[count]).cycle(number);
        (first..).zip(counts.iter().copied()).flat_map(step).collect()
    }

    fn states(&self) -> Vec<String> {
        self.episodes.iter().map(|it| format!("{} {}", it.state, it.weeks)).collect()
    }
}

const NOTHING: [&str; 0] = [];

#[test]
fn a_wave_opens_rises_and_closes_with_its_total() {
    let mut it = Scenario::new("");
    it.recipients.push(recipient("bo", &[], Level::Watch));
    it.recipients.push(recipient("cy", &[], Level::Extreme));
    it.recipients.push(recipient("di", &["NL"], Level::Watch));
    assert_eq!(
        it.weekly(1, &[CALM, WATCH, HIGH, HIGH, EXTREME, 1700.0, HIGH, CALM, CALM, CALM]),
        [
            "2: bo opened watch W2",
            "3: ann opened high W3",
            "3: bo rose high W3",
            "5: ann rose extreme W5",
            "5: bo rose extreme W5",
            "5: cy opened extreme W5",
            "10: ann closed extreme W6",
            "10: bo closed extreme W6",
            "10: cy closed extreme W6",
        ]
    );
    let total = it.news[0].total;
    assert_eq!((total.weeks.to_string(), total.excess), ("2019-W02..2019-W07".into(), 1985.0));
    assert_eq!(it.weekly(11, &[CALM, HIGH]), ["12: ann opened high W12", "12: bo opened high W12"]);
}

#[test]
fn counts_that_hover_at_the_threshold_make_one_episode() {
    let mut it = Scenario::new("");
    let counts = [1110.0, 1060.0, 1110.0, CALM, CALM, 1065.0, CALM, CALM, 1110.0];
    assert_eq!(it.weekly(1, &counts), ["1: ann opened high W1"]);
    assert_eq!(it.publish(TOTAL, 1, &[1090.0]).cycle(9), NOTHING);
    assert_eq!(it.states(), ["open 2019-W01..2019-W09"]);
}

#[test]
fn a_small_rise_is_mailed_once_it_has_lasted() {
    assert_eq!(
        Scenario::new("").weekly(1, &[WATCH, WATCH, CALM, WATCH, WATCH, WATCH]),
        ["6: ann opened high W6"]
    );
}

#[test]
fn a_large_rise_is_mailed_at_once_even_where_the_baseline_is_unsure() {
    let mut it = Scenario::new("").with_deviation(110.0);
    assert_eq!(it.weekly(1, &[HIGH, 1300.0]), ["2: ann opened high W2"]);
}

#[test]
fn a_heavy_toll_is_told_though_it_is_usual_for_the_season() {
    let mut it = Scenario::new("").with_deviation(150.0).with_model("quiet", 0.85);
    assert_eq!(
        it.weekly(1, &[CALM, 1050.0, 1300.0]),
        ["2: ann opened high W2", "3: ann rose extreme W3"]
    );
    assert_eq!((it.news[0].rule.as_str(), it.news[0].lead.expected), ("extreme-toll", 850.0));
}

#[test]
fn only_forecasts_of_their_own_vote() {
    let others = ["mean", "quiet", "relative-risk", "quantile"];
    let mut it = others.iter().fold(Scenario::new(""), |it, model| it.with_model(model, 1.0));
    it.weekly(1, &[HIGH]);
    assert_eq!((it.news[0].agreement.agreeing, it.news[0].agreement.asked), (1, 1));
}

#[test]
fn a_refit_withdraws_nothing_unless_the_baseline_was_far_out() {
    let mut it = Scenario::new("");
    it.weekly(1, &[1120.0]);
    let mut it = it.with_model("adaptive", 1.08);
    assert_eq!(it.cycle(1), NOTHING);
    assert_eq!(it.with_model("adaptive", 1.2).cycle(1), ["1: ann withdrawn high W1"]);
}

#[test]
fn an_unlikely_excess_must_also_matter() {
    let mut it = Scenario::new("").with_deviation(3.0);
    assert_eq!(it.weekly(1, &[1040.0; 6]), NOTHING);
    assert_eq!(it.states(), NOTHING);
}

#[test]
fn a_first_run_tells_only_of_recent_weeks() {
    let history = [&[EXTREME; 3][..], &[CALM; 9]].concat();
    let mut it = Scenario::new("");
    assert_eq!(it.publish(TOTAL, 1, &history).cycle(12), NOTHING);
    assert_eq!(it.states(), NOTHING);

    let mut it = Scenario::new("");
    assert_eq!(
        it.publish(TOTAL, 1, &history[..9]).cycle(9),
        ["9: ann opened-and-closed extreme W3"]
    );
    assert_eq!(it.news[0].total.excess, 1800.0);
    it.recipients.push(recipient("bo", &[], Level::High));
    assert_eq!(it.cycle(9), NOTHING);
}

#[test]
fn one_release_can_end_one_episode_and_begin_another() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH]);
    it.publish(TOTAL, 2, &[CALM, CALM, CALM, HIGH]);
    assert_eq!(it.cycle(5), ["5: ann closed high W1", "5: ann opened high W5"]);
}

#[test]
fn a_revision_corrects_those_who_were_told() {
    let mut it = Scenario::new("");
    it.recipients.push(recipient("cy", &[], Level::Extreme));
    it.weekly(1, &[CALM, EXTREME]);
    it.publish(TOTAL, 2, &[HIGH]);
    assert_eq!(it.cycle(3), ["3: ann corrected high W2", "3: cy corrected high W2"]);
    let News { lead, before_revision, .. } = &it.news[0];
    assert_eq!((before_revision.as_ref().unwrap().observed, lead.observed), (EXTREME, HIGH));

    assert_eq!(it.publish(TOTAL, 2, &[CALM]).cycle(4), ["4: ann withdrawn high W2"]);
    assert_eq!(it.weekly(3, &[CALM; 4]), NOTHING);
    assert_eq!(it.states(), ["withdrawn 2019-W02..2019-W02"]);
}

#[test]
fn a_revision_reaches_an_episode_that_has_closed_and_grown_old() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[HIGH, CALM, CALM, CALM]).len(), 2);
    it.series(TOTAL).known.counts.remove(&week(1));
    assert_eq!(it.cycle(20), ["20: ann withdrawn high W1"]);
    assert!(it.news[0].count_withdrawn);
}

#[test]
fn a_calm_week_revised_upwards_reopens_the_episode() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH, CALM, CALM, CALM]);
    assert_eq!(it.publish(TOTAL, 4, &[1065.0]).cycle(5), NOTHING);
    assert_eq!(it.publish(TOTAL, 4, &[HIGH]).cycle(5), ["5: ann opened high W4"]);
    assert_eq!(it.states(), ["open 2019-W01..2019-W04"]);
}

#[test]
fn new_rules_are_not_a_revision() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH]);
    it.settings = toml::from_str("default_rules = false").unwrap();
    assert_eq!(it.weekly(2, &[CALM; 3]), ["4: ann closed high W1"]);
}

#[test]
fn a_source_that_has_stopped_is_not_calm() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH, CALM, CALM]);
    assert_eq!(it.cycle(40), NOTHING);
    assert_eq!(it.states(), ["open 2019-W01..2019-W01"]);
    assert_eq!(it.weekly(50, &[HIGH]), ["50: ann opened high W50"]);
    assert_eq!(it.states(), ["lapsed 2019-W01..2019-W01", "open 2019-W50..2019-W50"]);
}

#[test]
fn a_missing_week_breaks_a_run_of_high_weeks_and_of_calm_ones() {
    let mut it = Scenario::new("");
    assert_eq!([it.weekly(1, &[WATCH, WATCH]), it.weekly(4, &[WATCH])].concat(), NOTHING);
    it.weekly(5, &[HIGH, CALM, CALM]);
    assert_eq!(it.weekly(9, &[CALM; 3]), ["11: ann closed high W5"]);
}

#[test]
fn incomplete_weeks_do_not_end_an_episode() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH, CALM, CALM]);
    it.publish(TOTAL, 4, &[CALM]).count(4).young = true;
    assert_eq!(it.cycle(4), NOTHING);
    // Nothing says that this count is incomplete, but it is too low to be believed.
    assert_eq!(it.publish(TOTAL, 4, &[600.0]).cycle(4), NOTHING);
    assert_eq!(it.publish(TOTAL, 4, &[CALM]).cycle(5), ["5: ann closed high W1"]);
}

#[test]
fn a_correction_raises_an_alert_only_as_far_as_it_is_sure() {
    let mut it = Scenario::new("");
    let within = |reach: f64| {
        let interval = Interval { lower: HIGH - reach, upper: HIGH + reach };
        Some(Nowcast { deaths: HIGH, interval, precedents: 20 })
    };
    it.publish(TOTAL, 1, &[900.0]).count(1).nowcast = within(150.0);
    assert_eq!(it.cycle(1), NOTHING);
    it.count(1).nowcast = within(50.0);
    assert_eq!(it.cycle(1), ["1: ann opened high W1"]);
    let lead = &it.news[0].lead;
    assert_eq!((lead.observed, lead.corrected, lead.excess), (900.0, Some(HIGH), 200.0));
}

#[test]
fn a_change_of_headline_source_does_not_start_a_second_episode() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH]);
    it.series(TOTAL).headline = false;
    assert_eq!(it.publish("other BE all", 1, &[1210.0, HIGH]).cycle(2), NOTHING);
    assert_eq!(it.publish("other BE all", 3, &[CALM; 3]).cycle(5), ["5: ann closed high W1"]);
    assert_eq!((it.episodes.len(), it.news[0].total.excess), (1, 410.0));
}

#[test]
fn the_parts_of_a_country_share_one_chance_and_one_message() {
    let mut it = Scenario::new("");
    it.recipients.push(recipient("bo", &["BE-WAL"], Level::High));
    for age in 0..19 {
        it.publish(&format!("office BE {age}-{age}"), 1, &[CALM; 3]);
    }
    // Enough for a country, but not for one series in twenty.
    assert_eq!(it.publish("office BE-WAL all", 1, &[1110.0]).cycle(1), NOTHING);
    it.publish(TOTAL, 2, &[HIGH]).publish("office BE 5-5", 2, &[1300.0]);
    assert_eq!(it.cycle(2), ["2: ann opened high W2", "2: bo opened high W2"]);
    assert_eq!(it.news[0].lead.series, key(TOTAL));
    let others: Vec<_> = it.news[0].others.iter().map(|it| it.reading.series.clone()).collect();
    assert_eq!(others, [key("office BE 5-5"), key("office BE-WAL all")]);
    assert_eq!(it.publish("office BE-WAL all", 3, &[HIGH]).cycle(3), ["3: bo opened high W3"]);
}

#[test]
fn a_close_gives_the_toll_of_the_country_even_if_a_region_set_the_level() {
    let mut it = Scenario::new("");
    it.publish("office BE-WAL all", 1, &[EXTREME]).weekly(1, &[HIGH]);
    assert_eq!(it.news[0].lead.series, key("office BE-WAL all"));
    it.publish("office BE-WAL all", 2, &[CALM; 3]);
    assert_eq!(it.weekly(2, &[CALM; 3]), ["4: ann closed extreme W1"]);
    assert_eq!((&it.news[0].lead.series, it.news[0].total.excess), (&key(TOTAL), 200.0));
}

#[test]
fn a_region_that_stops_is_waited_for_but_not_for_ever() {
    let mut it = Scenario::new("");
    it.publish("office BE-WAL all", 1, &[HIGH]);
    assert_eq!(it.weekly(1, &[CALM; 12]), ["1: ann opened high W1", "12: ann closed high W1"]);
}

#[test]
fn a_silence_holds_news_back_until_it_ends() {
    let silence = |number, areas: &[&'static str]| Silence {
        id: 1,
        selector: Selector {
            areas: areas.iter().copied().map(Area::from_static).collect(),
            ..Selector::default()
        },
        until: week(number).sunday() + TimeDelta::days(10),
        reason: String::new(),
    };
    let mut it = Scenario::new("");
    it.silences = vec![silence(2, &["BE"]), silence(50, &["BE-WAL"])];
    it.publish("office BE-WAL all", 1, &[EXTREME, CALM, CALM, CALM, CALM, CALM]);
    assert_eq!(it.weekly(1, &[HIGH; 3]), ["3: ann opened high W3"]);
    assert!(it.news[0].others.is_empty());
    it.silences.push(silence(7, &[]));
    assert_eq!(it.weekly(4, &[CALM; 5]), ["8: ann closed high W3"]);

    // What began and ended under a silence is never mailed.
    let mut it = Scenario::new("");
    it.silences = vec![silence(4, &[])];
    assert_eq!(it.weekly(1, &[HIGH, CALM, CALM, CALM, CALM]), NOTHING);
}

#[test]
fn a_rule_uses_its_own_model_series_and_measure() {
    let mut it = Scenario::new(
        "default_rules = false
         [[rule]]
         name = 'old'
         model = 'relative-risk'
         series = [{ ages = ['85+'] }]
         p_above_1 = 0.99
         weeks = 2",
    );
    for name in [TOTAL, "office BE 85+"] {
        let series = it.publish(name, 1, &[1020.0, 1020.0, 1070.0]).series(name);
        let mut risks = series.known.baselines["adaptive"].clone();
        for (estimate, p) in risks.values_mut().zip([0.9, 0.995, 0.999]) {
            estimate.p_above_1 = Some(p);
        }
        series.known.baselines.insert("relative-risk".into(), risks);
    }
    assert_eq!(it.cycle(3), ["3: ann opened high W3"]);
    let News { lead, others, agreement, condition, .. } = &it.news[0];
    assert_eq!((&lead.series, others.len()), (&key("office BE 85+"), 0));
    assert_eq!((agreement.agreeing, agreement.asked), (1, 1));
    assert_eq!(condition, "a probability of raised risk of at least 0.99, 2 weeks running");
}
