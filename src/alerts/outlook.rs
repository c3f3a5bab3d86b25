//! Whether to warn of weeks that are not yet counted. An outlook opens no episode.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};

use crate::domain::{SeriesKey, Week, WeekEnd};
use crate::models::attribution::{Causes, SERIOUS_RISE_PERCENT};

/// A week that ended longer ago is history, however late its count is.
pub const NEWS_FOR: TimeDelta = TimeDelta::weeks(4);
/// Beyond this, one run of a weather model is little better than the calendar.
const FORECASTS_HOLD_FOR: TimeDelta = TimeDelta::days(10);
/// Deaths that have not been published for so many weeks no longer say what is usual.
const MOST_WEEKS_UNCOUNTED: i32 = 52;

/// What is known of one area's total.
#[derive(Debug, Clone)]
pub struct Prospect {
    pub series: SeriesKey,
    pub week_end: WeekEnd,
    /// In order.
    pub weeks: Vec<Causes>,
    /// The newest week whose count can be judged, or has raised an alert.
    pub counted: Week,
    /// When the forecast among its temperatures was made.
    pub forecast_on: Option<NaiveDate>,
}

/// The news of one area.
#[derive(Debug, Clone)]
pub struct Outlook<'a> {
    pub prospect: &'a Prospect,
    /// Never empty, and in order.
    pub weeks: Vec<Causes>,
}

/// A rise that a small area's chance variation would not hide.
fn is_serious(week: &Causes) -> bool {
    week.rise_percent() >= SERIOUS_RISE_PERCENT && week.expected() - week.usual >= week.usual.sqrt()
}

impl Prospect {
    /// The uncounted weeks of each spell that is new to someone who was `told` of those weeks. A spell
    /// is a run of weeks that are serious or were told of, so a forecast that shifts makes no second.
    pub fn outlook(&self, told: &BTreeSet<Week>, today: NaiveDate) -> Option<Outlook<'_>> {
        if Week::containing(today) - self.counted > MOST_WEEKS_UNCOUNTED {
            return None;
        }
        let ending = |week: &Causes| self.week_end.last_day(week.week);
        let reach = self.forecast_on.map_or(today, |day| day.min(today)) + FORECASTS_HOLD_FOR;
        let serious = self.weeks.iter().filter(|week| is_serious(week) && ending(week) <= reach);
        let mut in_spells = told.clone();
        in_spells.extend(serious.clone().map(|it| it.week));
        let in_spells = Vec::from_iter(in_spells);
        let spells = in_spells.chunk_by(|earlier, later| *later - *earlier == 1);
        let is_new = |spell: &&[Week]| !spell.iter().any(|week| told.contains(week));
        let untold: BTreeSet<&Week> = spells.filter(is_new).flatten().collect();
        let is_news = |it: &&Causes| {
            untold.contains(&it.week) && it.week > self.counted && today - ending(it) <= NEWS_FOR
        };
        let weeks: Vec<Causes> = serious.filter(is_news).copied().collect();
        (!weeks.is_empty()).then_some(Outlook { prospect: self, weeks })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::domain::Stratum;
    use crate::models::Interval;

    /// The Tuesday of week 26.
    const TODAY: &str = "2026-06-23";

    fn week(number: i32) -> Week {
        Week::new(2026, 1).unwrap() + (number - 1)
    }

    /// From week 20, which is the newest that is counted.
    fn prospect(usual: f64, rises: &[f64]) -> Prospect {
        let causes = |(number, rise): (i32, &f64)| Causes {
            week: week(number),
            usual,
            heat: usual * rise / 100.0,
            cold: 0.0,
            influenza: None,
            interval: Interval { lower: 0.0, upper: 2.0 * usual },
            temperature: 25.0,
            temperature_anomaly: 5.0,
            is_forecast: number >= 25,
        };
        Prospect {
            series: SeriesKey {
                source: "town".parse().unwrap(),
                stratum: Stratum::total("town".parse().unwrap()),
            },
            week_end: WeekEnd::default(),
            weeks: (20..).zip(rises).map(causes).collect(),
            counted: week(20),
            forecast_on: None,
        }
    }

    fn warned(prospect: &Prospect, told: &[i32], today: &str) -> Vec<u32> {
        let told = told.iter().copied().map(week).collect();
        let outlook = prospect.outlook(&told, today.parse().unwrap());
        outlook.into_iter().flat_map(|it| it.weeks).map(|it| it.week.number()).collect()
    }

    #[test]
    fn only_recent_uncounted_weeks_within_the_forecasts_reach_are_news() {
        let mut hot = prospect(1000.0, &[20.0; 9]);
        assert_eq!(warned(&hot, &[], TODAY), [22, 23, 24, 25, 26]);
        hot.counted = week(24);
        assert_eq!(warned(&hot, &[], "2026-06-25"), [25, 26, 27]);
        hot.forecast_on = "2026-06-15".parse().ok();
        assert_eq!(warned(&hot, &[], "2026-06-25"), [25]);
        hot.counted = week(-30);
        assert!(warned(&hot, &[], TODAY).is_empty());
    }

    #[test]
    fn a_rise_must_be_serious_and_stand_out_from_chance() {
        let rises = [0.0, 0.0, 0.0, 0.0, 9.9, 12.0, 30.0];
        assert_eq!(warned(&prospect(1000.0, &rises), &[], TODAY), [25, 26]);
        assert_eq!(warned(&prospect(40.0, &rises), &[], TODAY), [26]);
        assert!(warned(&prospect(5.0, &rises), &[], TODAY).is_empty());
    }

    #[test]
    fn a_spell_that_lasts_or_shifts_is_not_told_again_but_a_second_one_is() {
        let lasting = prospect(1000.0, &[15.0; 7]);
        assert!(warned(&lasting, &[20], TODAY).is_empty());
        let late = prospect(1000.0, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 15.0]);
        assert!(warned(&late, &[25], TODAY).is_empty());
        assert_eq!(warned(&late, &[24], TODAY), [26]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn daily_looks_tell_of_each_spell_exactly_once(hot in prop::collection::vec(any::<bool>(), 12)) {
            let rises = hot.iter().map(|is_hot| if *is_hot { 20.0 } else { 0.0 });
            let prospect = prospect(1000.0, &[0.0].into_iter().chain(rises).collect::<Vec<_>>());
            let (mut told, mut messages) = (BTreeSet::new(), 0);
            for today in week(19).monday().iter_days().take(120) {
                if let Some(outlook) = prospect.outlook(&told, today) {
                    told.extend(outlook.weeks.iter().map(|it| it.week));
                    messages += 1;
                }
            }
            prop_assert_eq!(messages, hot.chunk_by(|a, b| a == b).filter(|run| run[0]).count());
        }
    }
}
