//! What to expect of a few days running: a weekly baseline, shared out by the day of the week.

use chrono::{Datelike, NaiveDate, TimeDelta};

use super::{Interval, Predictive};
pub use crate::domain::DaySpan;
use crate::domain::Timeline;
use crate::stats::probability::distributions::Z_95;
use crate::stats::probability::order::median;

/// The pattern of the week, and the usual size of a rise, are learned from so many weeks.
const MOST_WEEKS: usize = 52;
const LEAST_WEEKS: usize = 8;
/// The newest days are short of reports, and would pass for a pattern.
const UNSETTLED: TimeDelta = TimeDelta::days(14);
/// A rise is measured from the level of so many weeks,
const LEVEL_WEEKS: i64 = 4;
/// which end this long before its first day, so that its own onset does not raise them.
const LEVEL_GAP: TimeDelta = TimeDelta::days(3);
/// A normal distribution's standard deviation, over the median of its absolute values.
const SD_PER_MEDIAN: f64 = 1.4826;
/// A day under this share of its expected deaths, by so many Poisson standard deviations, has lost
/// deaths to a holiday or an outage.
const DIP: f64 = 0.75;
const DIP_DEVIATIONS: f64 = 4.0;
/// For so long they may turn up on other days.
const CATCHING_UP: TimeDelta = TimeDelta::days(14);
/// The deaths of days that are missing altogether may turn up on so many days after them.
const AFTER_OUTAGE: TimeDelta = TimeDelta::days(2);

/// Each weekday's share of a week's deaths, from Monday.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weekdays([f64; 7]);

impl Weekdays {
    /// Every week counts alike, so that one disaster does not become a pattern.
    pub fn of(deaths: &Timeline<NaiveDate>) -> Option<Self> {
        let settled = deaths.last()? - UNSETTLED;
        let (mut shares, mut weeks) = ([0.0; 7], 0);
        for back in 0..MOST_WEEKS as i64 {
            let week = DaySpan::ending(settled - TimeDelta::weeks(back), 7);
            if let Some(sum) = deaths.sum_over(week).filter(|sum| *sum > 0.0) {
                for day in week.days() {
                    shares[day.weekday() as usize] += deaths.get(day)? / sum;
                }
                weeks += 1;
            }
        }
        (weeks >= LEAST_WEEKS).then(|| Self(shares.map(|sum| sum / weeks as f64)))
    }

    pub fn share(&self, day: NaiveDate) -> f64 {
        self.0[day.weekday() as usize]
    }

    /// The expected deaths of up to seven days, and their distribution if the weeks have intervals.
    /// `weekly` gives the expected deaths and the interval of a day's week.
    pub fn forecast(
        &self,
        span: DaySpan,
        weekly: impl Fn(NaiveDate) -> Option<(f64, Option<Interval>)>,
    ) -> Option<(f64, Option<Predictive>)> {
        let (mut expected, mut reach, mut part) = (0.0, Some(0.0), 0.0);
        for day in span.days() {
            let (share, (of_week, interval)) = (self.share(day), weekly(day)?);
            expected += share * of_week;
            reach = reach.zip(interval).map(|(sum, range)| sum + share * (range.upper - of_week));
            part += share;
        }
        // The days share their week's error, and chance decides how many of its deaths fall on them.
        let variance = reach.map(|reach| (reach / Z_95).powi(2) + expected * (1.0 - part).max(0.0));
        let predictive = variance.map(|variance| Predictive::TwoThirds {
            centre: expected.powf(2.0 / 3.0),
            scale: 2.0 / 3.0 * variance.sqrt() / expected.cbrt(),
            stretch: 0.0,
        });
        (expected > 0.0).then_some((expected, predictive))
    }
}

/// A series' days beside their expected deaths.
#[derive(Debug)]
pub struct Course {
    pub deaths: Timeline<NaiveDate>,
    pub expected: Timeline<NaiveDate>,
}

impl Course {
    /// The most deaths that some days may hold which belong to others: those that days among or
    /// shortly before them lack, by being missing or far too low. This needs no calendar of holidays.
    /// `None` if nothing says what such a day should have had.
    pub fn possible_backlog(&self, span: DaySpan) -> Option<f64> {
        let lacking = |day: NaiveDate| {
            let nearby = [0, -1, 1, -2, 2].map(|weeks| day + TimeDelta::weeks(weeks));
            let expected = nearby.into_iter().find_map(|day| self.expected.get(day))?;
            let Some(deaths) = self.deaths.get(day) else {
                // After an outage the catching up is quick, so later days are judged as they are.
                let mut since = DaySpan { first: day, last: span.first - AFTER_OUTAGE }.days();
                let is_just_before = since.all(|day| self.deaths.get(day).is_none());
                return Some(if is_just_before { expected } else { 0.0 });
            };
            let deviations = 2.0 * (expected.sqrt() - deaths.max(0.0).sqrt());
            let has_dipped = deaths < DIP * expected && deviations >= DIP_DEVIATIONS;
            Some(if has_dipped { expected - deaths } else { 0.0 })
        };
        DaySpan { first: span.first - CATCHING_UP, ..span }.days().map(lacking).sum()
    }

    /// How far `deaths` on some days lie above the level of the weeks before them, in Poisson
    /// standard deviations. The level is relative to expected deaths, so the season is no rise.
    pub fn rise(&self, span: DaySpan, deaths: f64) -> Option<f64> {
        let ratio = |back| {
            let week = DaySpan::ending(span.first - LEVEL_GAP - TimeDelta::weeks(back), 7);
            Some(
                self.deaths.sum_over(week)?
                    / self.expected.sum_over(week).filter(|sum| *sum > 0.0)?,
            )
        };
        let level = median(&mut (0..LEVEL_WEEKS).filter_map(ratio).collect::<Vec<_>>());
        let usual = level * self.expected.sum_over(span)?;
        let rise = 1.5 * (deaths.powf(2.0 / 3.0) - usual.powf(2.0 / 3.0)) / usual.powf(1.0 / 6.0);
        rise.is_finite().then_some(rise)
    }

    /// The standard deviation of [`Self::rise`] over the newest year, for spans of one length.
    pub fn usual_rise(&self, length: i64) -> Option<f64> {
        let spans = self.deaths.iter().rev().map(|(day, _)| DaySpan::ending(day, length));
        let size = |span: DaySpan| Some(self.rise(span, self.deaths.sum_over(span)?)?.abs());
        let mut sizes: Vec<f64> = spans.take(7 * MOST_WEEKS).filter_map(size).collect();
        (sizes.len() >= 7 * LEAST_WEEKS).then(|| (SD_PER_MEDIAN * median(&mut sizes)).max(1.0))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Poisson};

    use super::*;

    /// From Monday, of 7,000 deaths a week.
    const USUAL: [f64; 7] = [1500.0, 1200.0, 1100.0, 1100.0, 1100.0, 600.0, 400.0];

    fn course() -> Course {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
        let days = NaiveDate::from_ymd_opt(2018, 1, 1).unwrap().iter_days().take(420);
        let expected: Timeline<_> = days.zip(USUAL.into_iter().cycle()).collect();
        let draw = |(day, mean)| (day, Poisson::new(mean).unwrap().sample(&mut rng));
        Course { deaths: expected.iter().map(draw).collect(), expected }
    }

    #[test]
    fn days_get_their_share_of_the_week_and_fall_in_their_interval_19_times_in_20() {
        let Course { deaths, expected } = course();
        let weekdays = Weekdays::of(&deaths).unwrap();
        let week = Predictive::Normal { mean: 7000.0, sd: 7000f64.sqrt() }.interval();
        let inside = deaths.iter().skip(20).filter(|(day, _)| {
            let span = DaySpan::ending(*day, 3);
            let (mean, predictive) =
                weekdays.forecast(span, |_| Some((7000.0, Some(week)))).unwrap();
            assert!((mean / expected.sum_over(span).unwrap() - 1.0).abs() < 0.01);
            predictive.unwrap().z(deaths.sum_over(span).unwrap()).unwrap().abs() < Z_95
        });
        assert!((368..=392).contains(&inside.count()));
    }

    #[test]
    fn a_rise_is_measured_from_the_weeks_before_and_not_from_the_baseline() {
        let Course { deaths, expected } = course();
        let high =
            Course { expected: expected.iter().map(|(day, it)| (day, it / 2.0)).collect(), deaths };
        let span = DaySpan::ending(expected.last().unwrap(), 3);
        // Friday to Sunday usually have 2,100 deaths, give or take 46.
        let rises = [2100.0, 2330.0].map(|deaths| high.rise(span, deaths).unwrap().round());
        assert_eq!(rises, [0.0, 5.0]);
        assert!((1.0..1.25).contains(&high.usual_rise(3).unwrap()));
    }

    #[test]
    fn too_few_days_give_no_pattern() {
        let Course { deaths, .. } = course();
        let first = deaths.first().unwrap();
        assert_eq!(Weekdays::of(&deaths.within(first, first + TimeDelta::weeks(9))), None);
    }
}
