//! What accounts for an excess, and how much of it is left, in words.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;

use super::Reporter;
use super::catalogue::{Phrase, Words, phrase, say};
use super::wording::{Worded, paragraph};
use crate::domain::{SeriesKey, SourceId, Stratum, Timeline, Week};
use crate::models::attribution::Causes;
use crate::models::days::DaySpan;
use crate::series::Baseline;
use crate::series::PeriodFigures;
use crate::store::{CauseGap, Influenza};

/// A smaller share of the excess is lost in the model's error, and is not named.
const LEAST_SHARE: f64 = 0.05;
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
    paragraph([Some(weather), joint_account(words, &[(*causes, week.clone())], None)])
}

/// The account of the excess of these weeks together, if they had one. `only_for` names their
/// areas, if the causes of some others are not known.
pub fn joint_account(
    words: &Words,
    weeks: &[(Causes, PeriodFigures)],
    only_for: Option<Phrase>,
) -> Option<String> {
    let (mut deaths, mut expected, mut named) = (0.0, 0.0, BTreeMap::new());
    for (causes, week) in weeks {
        let baseline = week.expected.filter(|_| week.is_informative())?.value;
        (deaths, expected) = (deaths + week.best_count(), expected + baseline);
        // Causes are counted from an ordinary year. Against a quiet year, the ordinary year's own
        // winter is therefore one more part of the excess.
        let ordinary = (Cause::OrdinarySeason, (causes.usual - baseline).max(0.0));
        let ordinary = (week.baseline == Baseline::QuietYear).then_some(ordinary);
        for (cause, deaths) in parts(causes).into_iter().chain(ordinary) {
            *named.entry(cause).or_insert(0.0) += deaths;
        }
    }
    let excess = deaths.round() - expected.round();
    let may_grow = weeks.iter().any(|(_, week)| week.is_lower_bound());
    let knows_influenza = weeks.iter().all(|(causes, _)| causes.influenza.is_some());
    let account = Account { parts: Vec::from_iter(named), excess, may_grow, knows_influenza };
    (excess >= 1.0).then(|| account.in_words(words, only_for))
}

/// Causes are known only by the week. So a few days get their own weather, and the prediction for
/// the worst week that they touch. `rise` is their excess in percent.
fn of_days(
    words: &Words,
    all: &[Causes],
    temperatures: &Timeline<NaiveDate>,
    days: DaySpan,
    rise: Option<f64>,
) -> Option<String> {
    let of_day = |day| all.iter().find(|it| it.week == Week::containing(day));
    let anomaly = |day| Some(temperatures.get(day)? - of_day(day)?.usual_temperature());
    let anomaly = days.days().map(anomaly).sum::<Option<f64>>()? / days.length() as f64;
    let worst = steepest(days.days().filter_map(of_day))?;
    let predicted = worst.rise_percent();
    let over_the_week = rise.map(|rise| rise * days.length() as f64 / 7.0);
    let is_unexplained = over_the_week.is_some_and(|rise| predicted < rise / 2.0);
    let (last, cause) = (worst.week.sunday(), leading_cause(worst));
    Some(paragraph([
        Some(say!(words, "weather-of-days", anomaly, last, percent = predicted, cause)),
        is_unexplained.then(|| say!(words, "days-not-explained")),
        worst.influenza.is_none().then(|| say!(words, "days-no-influenza")),
    ]))
}

/// An excess, and the deaths that each cause added or, if negative, saved.
struct Account {
    parts: Vec<(Cause, f64)>,
    excess: f64,
    may_grow: bool,
    knows_influenza: bool,
}

impl Account {
    fn in_words(&self, words: &Words, only_for: Option<Phrase>) -> String {
        let Self { excess, may_grow, knows_influenza, .. } = *self;
        let matters = |deaths: f64| deaths >= (LEAST_SHARE * excess).max(0.5);
        let rough = |deaths: f64| roughly(deaths, excess);
        let (mut adding, mut saving) = (self.parts.clone(), self.parts.clone());
        adding.retain(|(_, deaths)| matters(*deaths));
        adding.sort_by(|a, b| b.1.total_cmp(&a.1));
        saving.retain(|(_, deaths)| matters(-deaths));
        let sum = |parts: &[(Cause, f64)]| parts.iter().map(|it| rough(it.1)).sum::<f64>();
        let (claimed, saved) = (sum(&adding), -sum(&saving));
        let left = excess - claimed + saved;

        let account = match adding[..] {
            [] => phrase!(words, "account-none", excess, may_grow, knows_influenza),
            [(cause, deaths), ref others @ ..] => {
                let others =
                    others.iter().rfold(None, |others: Option<Phrase>, &(cause, deaths)| {
                        Some(phrase!(
                            words,
                            "account-others",
                            cause,
                            deaths = rough(deaths),
                            others
                        ))
                    });
                let (deaths, exceeds) = (rough(deaths), claimed > excess);
                phrase!(words, "account", cause, deaths, others, exceeds, excess, may_grow)
            }
        };
        let causes = words.list(saving.iter().map(|it| words.of(it.0)).collect());
        let explains = !adding.is_empty();
        paragraph([
            Some(say!(words, "account-opening", account, only_for)),
            (explains && saved > 0.0)
                .then(|| say!(words, "account-saved", causes, deaths = rough(saved))),
            (explains && matters(left)).then(|| say!(words, "account-left", deaths = rough(left))),
            (!knows_influenza).then(|| say!(words, "account-no-influenza")),
        ])
    }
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
                    let rise = week.p_score().filter(|_| total == *key);
                    of_days(words, &all, &temperatures.unwrap_or_default(), days, rise)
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
    use crate::models::Interval;

    fn causes(week: Week, temperature_anomaly: f64) -> Causes {
        Causes {
            week,
            usual: 1100.0,
            heat: 200.0,
            cold: 0.0,
            influenza: Some(0.0),
            interval: Interval { lower: 0.0, upper: 2000.0 },
            temperature: 20.0,
            temperature_anomaly,
            is_forecast: false,
        }
    }

    /// Of 1,204 extra deaths.
    fn of(heat: f64, cold: f64, influenza: Option<f64>) -> String {
        let mut parts = vec![(Cause::Heat, heat), (Cause::Cold, cold)];
        parts.extend(influenza.map(|deaths| (Cause::Influenza, deaths)));
        Account { parts, excess: 1204.0, may_grow: false, knows_influenza: influenza.is_some() }
            .in_words(&Words::english().unwrap(), None)
    }

    #[test]
    fn the_largest_cause_leads_and_the_rest_is_called_not_explained() {
        assert_eq!(
            of(912.0, -3.0, Some(0.0)),
            "Heat accounts for about 900 of the 1,204 extra deaths. That leaves about 300 not explained."
        );
        assert_eq!(
            of(0.0, 310.0, Some(870.0)),
            "Influenza accounts for about 900 of the 1,204 extra deaths, and cold for about 300."
        );
    }

    #[test]
    fn what_a_mild_week_saved_adds_to_what_is_not_explained() {
        assert_eq!(
            of(0.0, -400.0, Some(900.0)),
            "Influenza accounts for about 900 of the 1,204 extra deaths. Less cold than usual saved \
             about 400. That leaves about 700 not explained."
        );
    }

    #[test]
    fn more_than_the_excess_is_never_claimed_without_saying_so() {
        assert_eq!(
            of(1_480.0, 0.0, Some(0.0)),
            "Heat would account for about 1,500 deaths, which is more than the 1,204 extra deaths."
        );
        assert!(of(0.0, 700.0, Some(690.0)).contains("which is more than the 1,204"));
    }

    #[test]
    fn a_quiet_year_lacks_the_ordinary_season_and_last_weeks_heat_is_named() {
        let week: Week = "2026-W27".parse().unwrap();
        let all = [causes(week - 1, 7.2), causes(week, -0.3)];
        let reading = serde_json::json!({
            "series": { "source": "town", "stratum": Stratum::total("town".parse().unwrap()) },
            "week": week, "week_ending": week.sunday(), "observed": 1400, "expected": 1000,
            "provisional": false, "incomplete": false, "excess": 400,
        });
        let figures = serde_json::from_value::<ComparisonRecord>(reading).unwrap().figures("quiet");
        assert_eq!(
            explanation(&Words::english().unwrap(), &all, &all[1], &figures),
            "The week was about as warm as usual, after a week that was 7 °C warmer than usual. Heat \
             accounts for about 200 of the 400 extra deaths, and an ordinary season for about 100. \
             That leaves about 100 not explained."
        );
    }

    #[test]
    fn a_few_days_get_their_own_weather_and_no_share_of_a_weeks_deaths() {
        let week: Week = "2026-W27".parse().unwrap();
        let (all, days) = ([causes(week, 2.0)], DaySpan::ending(week.sunday(), 3));
        let temperatures = days.days().map(|day| (day, 26.0)).collect();
        let told =
            |days, rise| of_days(&Words::english().unwrap(), &all, &temperatures, days, Some(rise));
        assert_eq!(
            told(days, 25.0).unwrap(),
            "The weather then was 8 °C warmer than usual. For the whole week to 5 July 2026, the model predicts 18% \
             more deaths than usual, mostly from heat."
        );
        // Three days at 60% are 26% over their week, and at 100% they are 43%.
        assert_eq!(told(days, 60.0), told(days, 25.0));
        assert!(told(days, 100.0).unwrap().ends_with("Most of the excess is not explained."));
        assert_eq!(told(DaySpan::ending(week.sunday(), 4), 25.0), None);
    }

    #[test]
    fn unknown_influenza_is_not_ruled_out() {
        assert_eq!(
            of(20.0, -300.0, Some(10.0)),
            "The 1,204 extra deaths are not explained by heat, cold or influenza."
        );
        assert_eq!(
            of(20.0, 0.0, None),
            "The 1,204 extra deaths are not explained by the weather. Influenza is not known for this period."
        );
        assert!(
            of(0.0, 500.0, None)
                .ends_with("not explained. Influenza is not known for this period.")
        );
    }
}
