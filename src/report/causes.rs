//! Whether an excess is in line with the weather and influenza, in words.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;

use super::Reporter;
use super::catalogue::{Phrase, Words, phrase, say};
use super::wording::{Worded, paragraph};
use crate::domain::{SeriesKey, SourceId, Stratum, Timeline, Week};
use crate::models::Interval;
use crate::models::attribution::drivers::interval_of_sum;
use crate::models::attribution::{Causes, Verdict};
use crate::models::days::DaySpan;
use crate::series::Baseline;
use crate::series::PeriodFigures;
use crate::store::{CauseGap, Influenza};

/// A smaller share of the excess is lost in the model's error, and is not named.
const LEAST_SHARE: f64 = 0.05;
/// An excess is not put down to causes that together come to a smaller share of it, even if the
/// model's interval is wide enough to hold it.
const LEAST_JOINT_SHARE: f64 = 0.2;
/// The week before is named if its temperature was this many °C further from the usual.
const STANDS_OUT_BY: f64 = 2.0;

/// Something to which extra deaths are put down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The deaths that any year has beyond those of a quiet one.
    OrdinarySeason,
    Cold,
    Heat,
    Influenza,
}

impl Worded for Cause {
    fn phrase(self, words: &Words) -> Phrase {
        match self {
            Self::OrdinarySeason => phrase!(words, "cause-ordinary-season"),
            Self::Cold => phrase!(words, "cause-cold"),
            Self::Heat => phrase!(words, "cause-heat"),
            Self::Influenza => phrase!(words, "cause-influenza"),
        }
    }
}

impl Cause {
    /// `such heat`.
    fn so_much(self, words: &Words) -> Phrase {
        match self {
            Self::OrdinarySeason => words.of(self),
            Self::Cold | Self::Heat | Self::Influenza => phrase!(words, "cause-such", cause = self),
        }
    }
}

/// The deaths that a week owes to each cause. Influenza that is not known is left out.
pub fn parts(causes: &Causes) -> Vec<(Cause, f64)> {
    let influenza = causes.influenza.map(|deaths| (Cause::Influenza, deaths));
    [(Cause::Heat, causes.heat), (Cause::Cold, causes.cold)].into_iter().chain(influenza).collect()
}

pub fn leading_cause(week: &Causes) -> Cause {
    parts(week).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Cause::Heat, |it| it.0)
}

/// The week with the largest predicted rise.
pub fn steepest<'a>(weeks: impl IntoIterator<Item = &'a Causes>) -> Option<&'a Causes> {
    weeks.into_iter().max_by(|a, b| a.rise_percent().total_cmp(&b.rise_percent()))
}

/// Rounds to the second digit of `scale`, which is as fine as the model can tell.
pub fn roughly(deaths: f64, scale: f64) -> f64 {
    let unit = 10f64.powf(scale.abs().max(10.0).log10().floor() - 1.0);
    (deaths / unit).round() * unit
}

/// The temperature anomaly of the week before, if that was the more extreme. Heat and cold go on
/// killing, and deaths are registered late, so a week may be high for the weather of the one before.
pub fn anomaly_before(all: &[Causes], week: &Causes) -> Option<f64> {
    let stands_out = |before: &&Causes| {
        before.week == week.week - 1
            && before.temperature_anomaly.abs() >= week.temperature_anomaly.abs() + STANDS_OUT_BY
    };
    all.iter().find(stands_out).map(|it| it.temperature_anomaly)
}

/// `7 °C warmer than usual`.
pub fn warmth(words: &Words, anomaly: f64) -> Phrase {
    phrase!(words, "warmth", anomaly)
}

/// A week's weather and, if it had an excess, the account of that.
pub fn explanation(words: &Words, all: &[Causes], causes: &Causes, week: &PeriodFigures) -> String {
    let (anomaly, forecast) = (causes.temperature_anomaly, causes.is_forecast);
    let before = anomaly_before(all, causes).map(|anomaly| warmth(words, anomaly));
    let weather = say!(words, "weather-of-week", anomaly, forecast, before);
    paragraph([Some(weather), joint_account(words, &[vec![(*causes, week.clone())]], None)])
}

/// The verdict on the excess of these weeks together, if they had one. Each inner list is one
/// area's. `only_for` names the areas, if the causes of some others are not known.
pub fn joint_account(
    words: &Words,
    areas: &[Vec<(Causes, PeriodFigures)>],
    only_for: Option<Phrase>,
) -> Option<String> {
    Account::of_weeks(areas)?.in_words(words, only_for)
}

/// Causes are known only by the week. So a few days get their own weather, and then a verdict on
/// their `figures`, or else the prediction for the worst week that they touch.
fn of_days(
    words: &Words,
    all: &[Causes],
    temperatures: &Timeline<NaiveDate>,
    days: DaySpan,
    figures: Option<&PeriodFigures>,
) -> Option<String> {
    let of_day = |day| all.iter().find(|it| it.week == Week::containing(day));
    let anomaly = |day| Some(temperatures.get(day)? - of_day(day)?.usual_temperature());
    let anomaly = days.days().map(anomaly).sum::<Option<f64>>()? / days.length() as f64;
    let mut weeks: Vec<Causes> = days.days().filter_map(of_day).copied().collect();
    let usual = weeks.iter().map(|it| it.usual / 7.0).sum();
    weeks.dedup();
    let worst = steepest(&weeks)?;
    let account = figures.and_then(|figures| Account::of_days(&weeks, usual, figures));
    let verdict = account.and_then(|it| it.in_words(words, None)).unwrap_or_else(|| {
        let (last, cause) = (worst.week.sunday(), leading_cause(worst));
        say!(words, "prediction-for-week", last, percent = worst.rise_percent(), cause)
    });
    Some(paragraph([Some(say!(words, "weather-of-days", anomaly)), Some(verdict)]))
}

/// An excess, set against what its causes would add to the same baseline.
pub struct Account {
    pub verdict: Verdict,
    pub excess: f64,
    /// The excesses that would be in line, in whole deaths.
    pub range: Interval,
    /// The deaths that each cause added or, if negative, saved.
    parts: BTreeMap<Cause, f64>,
    may_grow: bool,
    knows_influenza: bool,
    is_record_heat: bool,
}

impl Account {
    /// `None` if some week cannot be set against its baseline.
    pub fn of_weeks(areas: &[Vec<(Causes, PeriodFigures)>]) -> Option<Self> {
        let (mut deaths, mut expected, mut ordinary) = (0.0, 0.0, 0.0);
        for (causes, week) in areas.iter().flatten() {
            deaths += week.best_count();
            expected += week.expected.filter(|_| week.is_informative())?.value;
            ordinary += ordinary_season(causes.usual, week)?;
        }
        let may_grow = areas.iter().flatten().any(|(_, week)| week.is_lower_bound());
        let causes = Vec::from_iter(areas.iter().map(|it| it.iter().map(|it| it.0).collect()));
        let interval = interval_of_sum(&causes);
        Some(Self::new(&causes.concat(), ordinary, deaths, expected, interval, may_grow))
    }

    /// The days, which would have `usual` deaths, may hold all or none of what the causes added to
    /// the `weeks` that they touch. So their range has no lower limit, and their upper one allows for
    /// all of that and for one week's error.
    fn of_days(weeks: &[Causes], usual: f64, days: &PeriodFigures) -> Option<Self> {
        let (expected, ordinary) = (days.expected?.value, ordinary_season(usual, days)?);
        let added: f64 = weeks.iter().map(|it| (it.expected() - it.usual).max(0.0)).sum();
        let error = weeks.iter().map(|it| it.interval.upper - it.expected()).fold(0.0, f64::max);
        let interval = Interval { lower: 0.0, upper: expected + ordinary + added + error };
        Some(Self::new(
            weeks,
            ordinary,
            days.best_count(),
            expected,
            interval,
            days.is_lower_bound(),
        ))
    }

    fn new(
        weeks: &[Causes],
        ordinary: f64,
        deaths: f64,
        expected: f64,
        interval: Interval,
        may_grow: bool,
    ) -> Self {
        let mut by_cause = BTreeMap::from([(Cause::OrdinarySeason, ordinary)]);
        for (cause, deaths) in weeks.iter().flat_map(parts) {
            *by_cause.entry(cause).or_insert(0.0) += deaths;
        }
        let over = |count: f64| count - expected.round();
        Self {
            verdict: Verdict::of(deaths, interval),
            excess: over(deaths.round()),
            range: Interval {
                lower: over(interval.lower.ceil()),
                upper: over(interval.upper.floor()),
            },
            parts: by_cause,
            may_grow,
            knows_influenza: weeks.iter().all(|it| it.influenza.is_some()),
            is_record_heat: weeks.iter().any(|it| it.is_record_heat),
        }
    }

    /// The deaths above the range.
    pub fn remainder(&self) -> f64 {
        (self.excess - self.range.upper).max(0.0)
    }

    /// The causes that are worth naming, the largest first.
    fn named_causes(&self) -> Vec<Cause> {
        let mut parts = Vec::from_iter(self.parts.clone());
        parts.retain(|(_, deaths)| *deaths >= (LEAST_SHARE * self.excess).max(0.5));
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let together: f64 = parts.iter().map(|it| it.1).sum();
        if self.verdict != Verdict::More && together < LEAST_JOINT_SHARE * self.excess {
            return Vec::new();
        }
        parts.into_iter().map(|it| it.0).collect()
    }

    /// `None` if there was no excess.
    fn in_words(&self, words: &Words, only_for: Option<Phrase>) -> Option<String> {
        let sentences = self.sentences(words, only_for);
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    /// The verdict, and then any reservations about it.
    pub fn sentences(&self, words: &Words, only_for: Option<Phrase>) -> Vec<String> {
        let Self { verdict, excess, may_grow, knows_influenza, .. } = *self;
        if excess < 1.0 {
            return Vec::new();
        }
        let named = self.named_causes();
        let such = named.iter().map(|cause| cause.so_much(words));
        let causes = match named[..] {
            [] => phrase!(words, "cause-none", knows_influenza),
            _ => words.list(such.collect()),
        };
        let Interval { lower, upper } = self.range;
        let range = phrase!(words, "account-range", lower, upper);
        let account = match verdict {
            Verdict::More if upper < 1.0 => {
                phrase!(words, "account-all-more", excess, may_grow, causes)
            }
            Verdict::More => {
                let deaths = roughly(self.remainder(), self.remainder());
                phrase!(words, "account-more", excess, may_grow, causes, range, deaths)
            }
            _ if named.is_empty() => {
                phrase!(words, "account-unclear", excess, may_grow, causes, range)
            }
            Verdict::InLine => phrase!(words, "account-in-line", excess, may_grow, causes, range),
            Verdict::Fewer => phrase!(words, "account-fewer", excess, may_grow, causes, range),
        };
        let is_record = self.is_record_heat && named.contains(&Cause::Heat);
        // Influenza is worth a sentence only where a reader is left looking for a cause.
        let is_open = (verdict == Verdict::More || named.is_empty()) && !is_record;
        let sentences = [
            Some(say!(words, "account-opening", account, only_for)),
            is_record.then(|| say!(words, "record-heat")),
            (is_open && !knows_influenza).then(|| say!(words, "account-no-influenza")),
        ];
        sentences.into_iter().flatten().collect()
    }
}

/// Causes are counted from an ordinary year, which has `usual` deaths. Against a quiet year, the
/// ordinary year's own winter is therefore one more part of the excess.
fn ordinary_season(usual: f64, period: &PeriodFigures) -> Option<f64> {
    let beyond = (usual - period.expected?.value).max(0.0);
    Some(if period.baseline == Baseline::QuietYear { beyond } else { 0.0 })
}

impl Reporter<'_> {
    /// The explanation of a series' week. Causes are known for totals, so a region, an age or a sex
    /// gets that of the whole which it is part of. If there is none for that week, it says why.
    pub(super) fn why(
        &self,
        key: &SeriesKey,
        model: &str,
        week: &PeriodFigures,
    ) -> Result<Option<(String, Vec<SourceId>)>> {
        let (words, area) = (&self.words, &key.stratum.area);
        for area in [area.clone(), area.country()] {
            let total = SeriesKey { source: key.source.clone(), stratum: Stratum::total(area) };
            let all = self.store.results().causes(&total)?;
            let of_week = all.iter().find(|it| it.week == week.week());
            let text = match (week.window.part(), of_week) {
                _ if all.is_empty() => continue,
                (Some(days), _) => {
                    let temperatures = self.store.figures().temperatures(&total)?.map(|it| it.days);
                    let figures = (total == *key).then_some(week);
                    of_days(words, &all, &temperatures.unwrap_or_default(), days, figures)
                }
                (None, Some(causes)) if total == *key => {
                    Some(explanation(words, &all, causes, week))
                }
                (None, Some(causes)) => {
                    let whole = self.history_since(&total, Some(model), week.week())?;
                    whole.get(week.week()).map(|week| explanation(words, &all, causes, week))
                }
                (None, None) => None,
            };
            let scope =
                (total != *key).then(|| say!(words, "causes-of-whole", area = &total.stratum.area));
            let Some(text) = text else { break };
            return Ok(Some((paragraph([scope, Some(text)]), self.condition_sources(&total)?)));
        }
        let gap_of = |area| {
            let total = SeriesKey { source: key.source.clone(), stratum: Stratum::total(area) };
            self.store.results().cause_gap(&total, self.config)
        };
        let gap = match gap_of(area.clone())? {
            own @ Some(CauseGap::NoCoordinates) => gap_of(area.country())?.or(own),
            None => gap_of(area.country())?,
            own => own,
        };
        let text = gap.map(|gap| match gap {
            CauseGap::NoCoordinates => say!(words, "no-cause-without-coordinates"),
            CauseGap::TemperaturesAwaited => say!(words, "no-cause-yet"),
            CauseGap::ModelRefused => say!(words, "no-cause-without-fit"),
            CauseGap::WeekNotCovered => say!(words, "no-cause-for-period"),
        });
        Ok(text.map(|text| (text, Vec::new())))
    }

    /// The sources of the temperatures and influenza behind a total's causes.
    pub(super) fn condition_sources(&self, total: &SeriesKey) -> Result<Vec<SourceId>> {
        let influenza = self.influenza(total)?.map(|it| it.source);
        Ok(self.store.figures().temperature_source(total)?.into_iter().chain(influenza).collect())
    }

    pub(super) fn influenza(&self, total: &SeriesKey) -> Result<Option<Influenza>> {
        self.influenza.get_or(total, || self.store.figures().influenza(total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::alerts::notice::ComparisonRecord;

    fn week() -> Week {
        "2026-W27".parse().unwrap()
    }

    /// Against a baseline of 1,000.
    fn figures(model: &str, week: Week, deaths: f64) -> PeriodFigures {
        let reading = serde_json::json!({
            "series": { "source": "town", "stratum": Stratum::total("town".parse().unwrap()) },
            "week": week, "week_ending": week.sunday(), "observed": deaths, "expected": 1000,
            "provisional": false, "incomplete": false, "excess": deaths - 1000.0,
        });
        serde_json::from_value::<ComparisonRecord>(reading).unwrap().figures(model)
    }

    /// 1,400 are expected, with a variance of 1,400 + 50². On the scale of the power 2/3 that is
    /// 125.15 ± 1.96 × 3.722, so the interval is 1,279.4 to 1,524.1.
    fn hot() -> Causes {
        Causes::of_heat(week(), 1000.0, 400.0)
    }

    /// The interval is 886.3 to 1,118.1.
    fn mild() -> Causes {
        Causes::of_heat(week(), 1000.0, 0.0)
    }

    fn told(causes: Causes, deaths: f64) -> String {
        let weeks = vec![(causes, figures("adaptive", week(), deaths))];
        joint_account(&Words::english().unwrap(), &[weeks], None).unwrap()
    }

    #[test]
    fn a_remainder_is_left_only_beyond_the_range() {
        assert_eq!(
            [1279.0, 1280.0, 1524.0, 1525.0, 2000.0].map(|deaths| told(hot(), deaths)),
            [
                "The 279 extra deaths are fewer than such heat would cause (280 to 524).",
                "The 280 extra deaths are in line with what such heat would cause (280 to 524).",
                "The 524 extra deaths are in line with what such heat would cause (280 to 524).",
                "The 525 extra deaths are more than such heat would explain (280 to 524), by about 1.",
                "The 1,000 extra deaths are more than such heat would explain (280 to 524), by about 480.",
            ]
        );
    }

    #[test]
    fn a_surge_in_usual_weather_is_never_put_down_to_it() {
        assert_eq!(
            told(mild(), 1500.0),
            "The 500 extra deaths are more than the weather and influenza would explain (up to 118), \
             by about 380."
        );
        assert_eq!(
            told(Causes { influenza: None, ..Causes::of_heat(week(), 1000.0, 10.0) }, 1100.0),
            "The 100 extra deaths owe little to the weather, but are within the model’s margin of \
             error (up to 128). Influenza is not known for this period."
        );
        assert_eq!(
            told(Causes { cold: -300.0, ..mild() }, 1100.0),
            "The 100 extra deaths are more than the weather and influenza would explain, which is none."
        );
    }

    #[test]
    fn the_largest_cause_leads() {
        let winter = Causes { heat: 0.0, cold: 100.0, influenza: Some(300.0), ..hot() };
        assert!(told(winter, 1400.0).contains("what such influenza and such cold would cause"));
    }

    #[test]
    fn record_heat_is_said_to_be_beyond_the_model_and_changes_no_verdict() {
        let record = Causes { is_record_heat: true, influenza: None, ..hot() };
        for deaths in [1400.0, 2000.0] {
            let caution = say!(Words::english().unwrap(), "record-heat");
            assert_eq!(told(record, deaths), format!("{} {caution}", told(hot(), deaths)));
        }
        assert!(!told(Causes { is_record_heat: true, ..mild() }, 1500.0).contains("heat"));
    }

    #[test]
    fn weeks_and_areas_are_judged_by_the_interval_of_their_sum() {
        let at = |week| (Causes { week, ..hot() }, figures("adaptive", week, 1510.0));
        let judged =
            |areas: &[Vec<_>]| Account::of_weeks(areas).map(|it| (it.verdict, it.range.upper));
        assert_eq!(judged(&[vec![at(week())]]), Some((Verdict::InLine, 524.0)));
        // The variance is 2 × 3,900 + 2 × (0.5 × 40² + 30²) = 11,200, about a mean of 2,800.
        assert_eq!(judged(&[vec![at(week()), at(week() + 1)]]), Some((Verdict::More, 1009.0)));
        // Here it is 2 × 3,900 + 2 × 0.45 × 50² = 10,050.
        assert_eq!(judged(&[vec![at(week())], vec![at(week())]]), Some((Verdict::More, 998.0)));
        assert_eq!(joint_account(&Words::english().unwrap(), &[], None), None);
    }

    #[test]
    fn a_quiet_year_lacks_the_ordinary_season_and_last_weeks_heat_is_named() {
        let all = [
            Causes { week: week() - 1, temperature_anomaly: 7.2, ..hot() },
            Causes { usual: 1100.0, heat: 300.0, ..hot() },
        ];
        assert_eq!(
            explanation(
                &Words::english().unwrap(),
                &all,
                &all[1],
                &figures("quiet", week(), 1400.0)
            ),
            "The week was about as warm as usual, after a week that was 7 °C warmer than usual. The \
             400 extra deaths are in line with what such heat and an ordinary season would cause \
             (280 to 524)."
        );
    }

    #[test]
    fn a_few_days_get_their_own_weather_and_may_hold_all_of_their_weeks_heat_deaths() {
        let days = DaySpan::ending(week().sunday(), 3);
        let temperatures = days.days().map(|day| (day, 28.0)).collect();
        let told = |days, deaths: Option<f64>| {
            let figures = deaths.map(|deaths| figures("adaptive", week(), deaths));
            of_days(&Words::english().unwrap(), &[hot()], &temperatures, days, figures.as_ref())
        };
        assert_eq!(
            told(days, None).unwrap(),
            "The weather then was 8 °C warmer than usual. For the whole week to 5 July 2026, the \
             model predicts 40% more deaths than usual, mostly from heat."
        );
        assert!(told(days, Some(1100.0)).unwrap().ends_with("such heat would cause (up to 524)."));
        assert!(told(days, Some(1600.0)).unwrap().ends_with("explain (up to 524), by about 76."));
        assert_eq!(told(DaySpan::ending(week().sunday(), 4), None), None);
    }
}
