//! Whether to warn of weeks that are not yet counted. An outlook opens no episode.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};

use crate::domain::{SeriesKey, Week, WeekEnd, named_variants};
use crate::models::attribution::{Causes, SERIOUS_RISE_PERCENT};

/// A week that ended longer ago is history, however late its count is.
pub const NEWS_FOR: TimeDelta = TimeDelta::weeks(4);
/// Beyond this, one run of a weather model is little better than the calendar.
const FORECASTS_HOLD_FOR: TimeDelta = TimeDelta::days(10);
/// Deaths that have not been published for so many weeks no longer say what is usual.
const MOST_WEEKS_UNCOUNTED: i32 = 52;
/// An outlook is raised when its largest rise has grown by this factor, and by so many points.
const RAISED_BY_FACTOR: f64 = 1.5;
const RAISED_BY_POINTS: f64 = 10.0;
/// It is withdrawn below this rise. The gap to a serious one keeps a wavering forecast quiet.
const WITHDRAWN_BELOW_PERCENT: f64 = SERIOUS_RISE_PERCENT / 2.0;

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

/// What a recipient was told of one week.
#[derive(Debug, Clone, Copy)]
pub struct Warning {
    /// As it was first predicted.
    pub rise_percent: f64,
    pub queued_at: DateTime<Utc>,
    pub was_raised: bool,
    pub was_withdrawn: bool,
}

/// What a further message does to an outlook.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    Raised,
    Withdrawn,
}

named_variants!(Turn: Raised = "raised", Withdrawn = "withdrawn");

/// A change to the outlook that was queued at `first_told`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision {
    pub first_told: DateTime<Utc>,
    pub turn: Turn,
}

/// The news of one area.
#[derive(Debug, Clone)]
pub struct Outlook<'a> {
    pub prospect: &'a Prospect,
    /// Never empty, and in order.
    pub weeks: Vec<Causes>,
    /// `None` for the first word of a spell.
    pub revision: Option<Revision>,
}

/// A rise that a small area's chance variation would not hide.
fn is_serious(week: &Causes) -> bool {
    week.rise_percent() >= SERIOUS_RISE_PERCENT && week.expected() - week.usual >= week.usual.sqrt()
}

impl Prospect {
    /// The news for someone who was `told` of those weeks: one outlook for the uncounted weeks of all
    /// new spells, and one for each old spell that has changed much. A spell is a run of weeks that
    /// are serious or were told of, so a forecast that shifts makes no second.
    pub fn outlooks(&self, told: &BTreeMap<Week, Warning>, today: NaiveDate) -> Vec<Outlook<'_>> {
        if Week::containing(today) - self.counted > MOST_WEEKS_UNCOUNTED {
            return Vec::new();
        }
        let reach = self.forecast_on.map_or(today, |day| day.min(today)) + FORECASTS_HOLD_FOR;
        let serious =
            self.weeks.iter().filter(|it| is_serious(it) && self.ending(it.week) <= reach);
        let in_spells: BTreeSet<Week> =
            serious.clone().map(|it| it.week).chain(told.keys().copied()).collect();
        let (mut new, mut outlooks) = (Vec::new(), Vec::new());
        for spell in Vec::from_iter(in_spells).chunk_by(|earlier, later| *later - *earlier == 1) {
            let is_news = |it: &&Causes| spell.contains(&it.week) && self.is_news(it.week, today);
            let news: Vec<Causes> = serious.clone().filter(is_news).copied().collect();
            let warnings: Vec<&Warning> = spell.iter().filter_map(|week| told.get(week)).collect();
            let Some(first_told) = warnings.iter().map(|it| it.queued_at).min() else {
                new.extend(news);
                continue;
            };
            let (turn, weeks) = if is_to_be_raised(&warnings, &news) {
                (Turn::Raised, news)
            } else if !warnings.iter().any(|it| it.was_withdrawn) && self.has_faded(spell) {
                (Turn::Withdrawn, self.weeks.iter().filter(is_news).copied().collect())
            } else {
                continue;
            };
            let revision = Some(Revision { first_told, turn });
            outlooks.push(Outlook { prospect: self, weeks, revision });
        }
        outlooks.push(Outlook { prospect: self, weeks: new, revision: None });
        outlooks.retain(|it| !it.weeks.is_empty());
        outlooks
    }

    fn ending(&self, week: Week) -> NaiveDate {
        self.week_end.last_day(week)
    }

    fn is_news(&self, week: Week, today: NaiveDate) -> bool {
        week > self.counted && today - self.ending(week) <= NEWS_FOR
    }

    /// A week that has lost its prediction is not known to be calm, and heat that has moved into the
    /// week before or after has not gone.
    fn has_faded(&self, spell: &[Week]) -> bool {
        let is_calm = |week: Week| {
            let causes = self.weeks.iter().find(|it| it.week == week);
            causes.map(|it| it.rise_percent() < WITHDRAWN_BELOW_PERCENT)
        };
        spell.iter().all(|week| {
            is_calm(*week) == Some(true)
                && [*week - 1, *week + 1].into_iter().all(|it| is_calm(it) != Some(false))
        })
    }
}

/// A spell is raised once. One that was withdrawn is also raised if it comes after all, but only
/// when its weather is measured and can no longer swing back.
fn is_to_be_raised(warnings: &[&Warning], serious: &[Causes]) -> bool {
    let told = warnings.iter().map(|it| it.rise_percent).fold(0.0, f64::max);
    let much_more = (RAISED_BY_FACTOR * told).max(told + RAISED_BY_POINTS);
    let was_withdrawn = warnings.iter().any(|it| it.was_withdrawn);
    let is_reason =
        |week: &Causes| week.rise_percent() >= much_more || (was_withdrawn && !week.is_forecast);
    !warnings.iter().any(|it| it.was_raised) && serious.iter().any(is_reason)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::domain::Stratum;

    /// The Tuesday of week 26.
    const TODAY: &str = "2026-06-23";

    fn week(number: i32) -> Week {
        Week::new(2026, 1).unwrap() + (number - 1)
    }

    /// From week 20, which is the newest that is counted.
    fn prospect(usual: f64, rises: &[f64]) -> Prospect {
        let causes = |(number, rise): (i32, &f64)| Causes {
            is_forecast: number >= 25,
            ..Causes::of_heat(week(number), usual, usual * rise / 100.0)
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

    fn warning(rise_percent: f64) -> Warning {
        let queued_at = DateTime::UNIX_EPOCH;
        Warning { rise_percent, queued_at, was_raised: false, was_withdrawn: false }
    }

    /// The weeks of new spells.
    fn warned(prospect: &Prospect, told: &[i32], today: &str) -> Vec<u32> {
        let told = told.iter().map(|number| (week(*number), warning(15.0))).collect();
        let outlooks = prospect.outlooks(&told, today.parse().unwrap());
        let new = outlooks.into_iter().filter(|it| it.revision.is_none());
        new.flat_map(|it| it.weeks).map(|it| it.week.number()).collect()
    }

    /// Sends the outlooks that are due, and notes them as the store does.
    fn tell(
        prospect: &Prospect,
        told: &mut BTreeMap<Week, Warning>,
        today: NaiveDate,
    ) -> Vec<&'static str> {
        let outlooks = prospect.outlooks(told, today);
        let note = |Outlook { weeks, revision, .. }| {
            let turn = revision.map(|it| it.turn);
            for week in weeks {
                let warning = told.entry(week.week).or_insert(warning(week.rise_percent()));
                warning.was_raised |= turn == Some(Turn::Raised);
                warning.was_withdrawn |= turn == Some(Turn::Withdrawn);
            }
            turn.map_or("new", |it| it.as_str())
        };
        outlooks.into_iter().map(note).collect()
    }

    /// The messages that follow from these forecasts for week 26, one after another.
    fn messages(rises: &[f64]) -> Vec<&'static str> {
        let mut told = BTreeMap::new();
        let look = |rise: &f64| {
            let prospect = prospect(1000.0, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, *rise, 0.0]);
            tell(&prospect, &mut told, TODAY.parse().unwrap())
        };
        rises.iter().flat_map(look).collect()
    }

    #[test]
    fn only_a_great_change_is_told_and_a_swinging_forecast_is_not_followed() {
        assert_eq!(messages(&[12.0, 21.0, 6.0, 12.0]), ["new"]);
        assert_eq!(messages(&[40.0, 59.0]), ["new"]);
        assert_eq!(messages(&[12.0, 23.0, 12.0, 60.0]), ["new", "raised"]);
        assert_eq!(messages(&[12.0, 4.0, 12.0, 4.0, 15.0, 0.0]), ["new", "withdrawn"]);
        assert_eq!(messages(&[12.0, 0.0, 40.0, 0.0, 40.0]), ["new", "withdrawn", "raised"]);
    }

    #[test]
    fn an_outlook_stands_if_its_heat_has_moved_is_unknown_or_has_been_counted() {
        let after = |prospect: &Prospect| {
            tell(prospect, &mut [(week(26), warning(20.0))].into(), TODAY.parse().unwrap())
        };
        let calm = prospect(1000.0, &[0.0; 8]);
        assert_eq!(after(&calm), ["withdrawn"]);
        assert!(after(&prospect(1000.0, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 20.0])).is_empty());
        assert!(after(&prospect(1000.0, &[0.0; 6])).is_empty());
        assert!(after(&Prospect { counted: week(26), ..calm }).is_empty());
    }

    #[test]
    fn heat_that_comes_after_all_is_told_once_it_is_measured() {
        let mut hot = prospect(1000.0, &[0.0, 0.0, 0.0, 0.0, 0.0, 20.0]);
        let mut told = [(week(25), Warning { was_withdrawn: true, ..warning(20.0) })].into();
        assert!(tell(&hot, &mut told, TODAY.parse().unwrap()).is_empty());
        hot.weeks[5].is_forecast = false;
        assert_eq!(tell(&hot, &mut told, TODAY.parse().unwrap()), ["raised"]);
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
            let mut told = BTreeMap::new();
            let days = week(19).monday().iter_days().take(120);
            let messages = days.flat_map(|today| tell(&prospect, &mut told, today)).count();
            prop_assert_eq!(messages, hot.chunk_by(|a, b| a == b).filter(|run| run[0]).count());
        }
    }
}
