//! When a later week of an episode is worth another message, at the same level.

use super::evidence::Sample;
use super::notice::Change;
use super::{Alert, Country};
use crate::domain::WeekSpan;
use crate::models::days::DaySpan;

/// An excess this many times that of the last message is much worse.
pub(super) const WORSE: f64 = 1.5;
/// A trough is under this share of the waves on both sides of it.
const TROUGH: f64 = 0.5;
/// A new wave is at least this far above expected, so counts that hover at a threshold make none.
const LEAST_WAVE: f64 = 0.15;
/// Either way the rise must come to this share of expected deaths,
const LEAST_RISE: f64 = 0.1;
/// and to this many times a week's Poisson noise.
const LEAST_DEVIATIONS: f64 = 3.0;

/// What `later` adds to a message that gave `told_deaths` for the week of `told`.
pub(super) fn change_since(
    country: &Country,
    told: &Alert,
    told_deaths: f64,
    later: &Alert,
) -> Option<Change> {
    let yardstick = country.find(later.key())?.yardstick(&later.model);
    let now = later.against(country, yardstick).filter(|_| follows(told, later))?;
    let height = share(&now, now.count.cautious());
    let mut crest = match told.against(country, yardstick) {
        Some(then) => share(&then, told_deaths),
        None => told.reading.p_score? / 100.0,
    };
    let is_worse = is_much_worse(&now, crest);

    // The week around a few high days is no trough before them.
    let last = if later.days().is_some() { later.run().first - 1 } else { later.week() };
    let between = WeekSpan { first: told.week(), last }.weeks().skip(1);
    let between = between.filter(|_| later.key().stratum == told.key().stratum);
    for week in between.filter_map(|week| country.sample(later.key(), yardstick, week)) {
        let low = share(&week, week.count.likely());
        let is_trough = !week.is_incomplete() && low < TROUGH * crest.min(height);
        if is_trough && height >= LEAST_WAVE.max(low + least_rise(&now)) {
            return Some(Change::Returned);
        }
        crest = crest.max(low);
    }
    is_worse.then_some(Change::Worsened)
}

/// A few days are always higher than the week around them, so after a longer span most of them
/// must be untold.
fn follows(told: &Alert, later: &Alert) -> bool {
    match later.days() {
        Some(days) if told.days().map(DaySpan::length) == Some(days.length()) => {
            days.last > told.last_day()
        }
        Some(days) => 2 * (days.last - told.last_day()).num_days() > days.length(),
        None => later.week() >= told.week(),
    }
}

/// Whether a week, whichever it is, stands far above every figure of its series that was `told`.
pub(super) fn outgrows<'a>(
    country: &Country,
    alert: &Alert,
    told: impl Iterator<Item = &'a (&'a Alert, f64)>,
) -> Option<bool> {
    let yardstick = country.find(alert.key())?.yardstick(&alert.model);
    let sample = |alert: &Alert| alert.against(country, yardstick);
    let own = told.filter(|(told, _)| told.key().stratum == alert.key().stratum);
    let heights = own.filter_map(|(told, deaths)| Some(share(&sample(told)?, *deaths)));
    Some(is_much_worse(&sample(alert)?, heights.reduce(f64::max)?))
}

fn is_much_worse(now: &Sample<'_>, crest: f64) -> bool {
    share(now, now.count.cautious()) >= (WORSE * crest).max(crest + least_rise(now))
}

fn share(sample: &Sample<'_>, deaths: f64) -> f64 {
    deaths / sample.estimate.expected.max(1.0) - 1.0
}

fn least_rise(now: &Sample<'_>) -> f64 {
    LEAST_RISE.max(LEAST_DEVIATIONS / now.estimate.expected.max(1.0).sqrt())
}
