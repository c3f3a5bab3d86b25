//! How far a count has yet to grow, judging by earlier ones that were once as young.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Nowcast, restatement};
use crate::config::Share;
use crate::domain::{CalendarPeriod, Grain, WeekEnd};
use crate::models::Interval;
use crate::stats::probability::distributions::StudentT;

const MOST_PRECEDENTS: usize = 26;
/// With fewer, only a stated completeness gives a correction.
pub const LEAST_PRECEDENTS: usize = 6;
/// A stated completeness stands in for the precedents that are lacking to this number.
const STATED_PRECEDENTS: usize = 12;
/// Publishers change their ways, so a precedent's weight halves with every so many newer ones.
const HALF_LIFE: f64 = 13.0;
/// It also halves if its delay differs by this many days.
const DELAY_SCALE_DAYS: f64 = 7.0;

/// The dates of one release that corrections learn from.
#[derive(Debug, Clone, Copy)]
pub(super) struct ReleaseSeen<P> {
    /// When it arrived.
    pub day: NaiveDate,
    /// The day up to which it holds reports, from which delays are reckoned.
    pub as_of: NaiveDate,
    /// The last day that this can be. It is later if the release has no date of its own.
    pub at_latest: NaiveDate,
    pub newest: P,
}

/// The logarithm of a final count over the published one.
#[derive(Debug, Clone, Copy, Default)]
struct Growth {
    centre: f64,
    variance: f64,
    /// If reports go on at the pace of the very latest revisions.
    at_latest_pace: f64,
}

/// How complete the pipeline says that a count is.
#[derive(Debug, Clone, Copy)]
pub(super) struct StatedShare {
    pub likely: Share,
    /// In percent. It is higher if the release may be newer than it is taken to be.
    pub at_most: f64,
}

impl From<StatedShare> for Growth {
    fn from(StatedShare { likely: Share { percent, spread }, at_most }: StatedShare) -> Self {
        let [centre, at_latest_pace] = [percent, at_most].map(|percent| (100.0 / percent).ln());
        Self { centre, variance: (spread / percent).powi(2), at_latest_pace }
    }
}

/// An earlier count that was once as young as the one to correct, and how it has grown since.
#[derive(Debug, Clone, Copy)]
struct Precedent {
    growth: Growth,
    weight: f64,
}

/// The whole past was scaled by a `factor` between the releases of two days.
struct Restatement {
    before: NaiveDate,
    after: NaiveDate,
    factor: f64,
}

/// The releases of a series with one count a period: that of a month, a week, or a week's last day.
pub(super) struct Past<'a, P> {
    grain: Grain,
    week_end: WeekEnd,
    /// Newest first, and never empty.
    releases: &'a [ReleaseSeen<P>],
    count_on: &'a dyn Fn(P, NaiveDate) -> Option<f64>,
    /// By a count's last day.
    stated: &'a dyn Fn(NaiveDate) -> Option<StatedShare>,
    to_come: BTreeMap<P, Growth>,
    restatements: Vec<Restatement>,
}

impl<'a, P: CalendarPeriod> Past<'a, P> {
    pub fn new(
        grain: Grain,
        week_end: WeekEnd,
        releases: &'a [ReleaseSeen<P>],
        count_on: &'a dyn Fn(P, NaiveDate) -> Option<f64>,
        stated: &'a dyn Fn(NaiveDate) -> Option<StatedShare>,
    ) -> Self {
        let between = |[after, before]: &[ReleaseSeen<P>; 2]| {
            let (newest, before, after) = (before.newest, before.day, after.day);
            let factor = restatement(newest, |it| count_on(it, before), |it| count_on(it, after));
            (factor != 1.0).then_some(Restatement { before, after, factor })
        };
        let restatements = releases.array_windows().filter_map(between).collect();
        Self { grain, week_end, releases, count_on, stated, to_come: BTreeMap::new(), restatements }
    }

    /// Corrections for the newest `weeks` counts.
    pub fn correct(mut self, weeks: i32) -> BTreeMap<P, Nowcast> {
        // Oldest first: a precedent may be unfinished, and is then completed by its own estimate.
        let newest = self.releases[0].newest;
        let weeks = (0..weeks).rev().map(|back| newest.plus(-back));
        weeks.filter_map(|week| Some((week, self.correct_one(week)?))).collect()
    }

    fn last_day(&self, period: P) -> NaiveDate {
        period.last_day().plus(self.week_end.days_after_sunday())
    }

    fn positive_count(&self, week: P, release: &ReleaseSeen<P>) -> Option<f64> {
        (self.count_on)(week, release.day).filter(|count| *count > 0.0)
    }

    /// The factor by which restatements after a release have scaled a week. One that left the week
    /// as it was did not reach back that far.
    fn restated_since(&self, week: P, release: &ReleaseSeen<P>) -> f64 {
        let has_moved =
            |it: &&Restatement| (self.count_on)(week, it.before) != (self.count_on)(week, it.after);
        let later = self.restatements.iter().filter(|it| it.before >= release.day);
        later.filter(has_moved).map(|it| it.factor).product()
    }

    fn correct_one(&mut self, week: P) -> Option<Nowcast> {
        let latest = self.releases[0];
        let count = self.positive_count(week, &latest)?;
        // Some publishers cut their data off at a fixed completeness, so that a week's place from
        // the end says how young it is. Others give what they have, so that its delay does.
        let by_place =
            self.precedents(week, |release| release.newest.plus(week.since(latest.newest)));
        let by_date = |date: fn(&ReleaseSeen<P>) -> NaiveDate| {
            self.precedents(week, |release| {
                let (days, length) =
                    (date(&latest).since(date(release)), (365.25 / P::PER_YEAR).round() as i32);
                release.newest.min(week.plus(-((days + length / 2) / length)))
            })
        };
        let by_delay = by_date(|release| release.as_of);
        let if_newer = (latest.at_latest > latest.as_of).then(|| by_date(|it| it.at_latest));
        let precedents = by_place.len().min(by_delay.len());
        let stated = (self.stated)(self.last_day(week)).map(Growth::from);
        let stand_ins = stated.map_or(0, |_| STATED_PRECEDENTS.saturating_sub(precedents));
        let grounds = precedents + stand_ins;
        if grounds < LEAST_PRECEDENTS {
            return None;
        }
        let stated = stated.unwrap_or_default();
        let blend = |said: f64, seen: f64| match precedents {
            0 => said,
            _ => seen + (said - seen) * stand_ins as f64 / grounds as f64,
        };
        let mean = |of: &dyn Fn(Growth) -> f64| {
            let all = by_place.iter().chain(&by_delay).map(|precedent| of(precedent.growth));
            all.sum::<f64>() / (by_place.len() + by_delay.len()) as f64
        };
        let medians = median(&by_place).zip(median(&by_delay));
        let centre = blend(stated.centre, medians.map_or(0.0, |(a, b)| a.midpoint(b)));
        let freedom = grounds as f64 - 1.0;
        let scatter = blend(
            stated.variance + (stated.centre - centre).powi(2),
            mean(&|growth| (growth.centre - centre).powi(2)) * (freedom + 2.0) / freedom,
        );
        // The reports still to come are a count, however regular their share has been.
        let chance = centre.exp_m1().abs() / (count * (2.0 * centre).exp());
        let variance = scatter.max(chance) + blend(0.0, mean(&|growth| growth.variance));
        // Where a series lacks its newest week, the one before only seems to be that young.
        let readings = [&by_place, &by_delay].into_iter().chain(&if_newer);
        let paces = readings.map(|it| it.first().map_or(stated, |it| it.growth).at_latest_pace);
        let at_latest_pace = paces.fold(f64::INFINITY, f64::min);
        self.to_come.insert(week, Growth { centre, variance, at_latest_pace });
        let reach = StudentT(freedom).upper_95() * variance.sqrt();
        // The median takes months to notice that a publisher has become faster, and alerts rest on
        // the lower limit, so that follows at once.
        let least = at_latest_pace.min(centre - reach);
        let [lower, deaths, upper] = [least, centre, centre + reach].map(|it| count * it.exp());
        let interval = Interval { lower, upper };
        upper.is_finite().then_some(Nowcast { deaths, interval, precedents })
    }

    /// `counterpart` picks the week that stood in an earlier release as `week` does in the latest.
    fn precedents(&self, week: P, counterpart: impl Fn(&ReleaseSeen<P>) -> P) -> Vec<Precedent> {
        let latest = &self.releases[0];
        let delay =
            |release: &ReleaseSeen<P>, week| (release.as_of - self.last_day(week)).num_days();
        let own_delay = delay(latest, week);
        // A day's count grows so fast at first that one seen a day later is no precedent.
        let most_mismatch = if self.grain == Grain::Day { own_delay / 3 } else { i64::MAX };
        // A daily publisher shows each count many times; only the most alike showing counts.
        let mut closest = BTreeMap::<P, (i64, f64)>::new();
        for release in &self.releases[1..] {
            let other = counterpart(release);
            let mismatch = (delay(release, other) - own_delay).abs();
            if other < week
                && mismatch <= most_mismatch
                && closest.get(&other).is_none_or(|(least, _)| mismatch < *least)
                && let Some(then) = self.positive_count(other, release)
            {
                closest.insert(other, (mismatch, then * self.restated_since(other, release)));
            }
            if closest.len() > MOST_PRECEDENTS + 1 {
                break;
            }
        }
        let grown = closest.into_iter().rev().filter_map(|(other, (mismatch, then))| {
            let now = self.positive_count(other, latest)?;
            let rest = self.to_come.get(&other).copied().unwrap_or_default();
            let so_far = (now / then).ln();
            let (centre, at_latest_pace) = (so_far + rest.centre, so_far + rest.at_latest_pace);
            Some((Growth { centre, at_latest_pace, ..rest }, mismatch as f64))
        });
        let weigh = |(newer, (growth, mismatch)): (usize, (Growth, f64))| {
            let likeness = 1.0 / (1.0 + (mismatch / DELAY_SCALE_DAYS).powi(2));
            Precedent { growth, weight: likeness * (-(newer as f64) / HALF_LIFE).exp2() }
        };
        grown.take(MOST_PRECEDENTS).enumerate().map(weigh).collect()
    }
}

/// The weighted median of the precedents' growth, interpolated between the two in the middle.
fn median(precedents: &[Precedent]) -> Option<f64> {
    let mut sorted = precedents.to_vec();
    sorted.sort_by(|a, b| a.growth.centre.total_cmp(&b.growth.centre));
    // How far the middle of the total weight lies past the middle of the current precedent.
    let mut left = (sorted.iter().map(|it| it.weight).sum::<f64>() - sorted.first()?.weight) / 2.0;
    for [low, high] in sorted.array_windows() {
        let step = (low.weight + high.weight) / 2.0;
        if left <= step {
            return Some(
                low.growth.centre + (high.growth.centre - low.growth.centre) * left / step,
            );
        }
        left -= step;
    }
    sorted.last().map(|it| it.growth.centre)
}
