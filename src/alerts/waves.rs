//! When a later week of an episode is worth another message, at the same level.

use super::notice::Change;
use super::{Alert, CountryEvidence};
use crate::domain::WeekSpan;
use crate::series::Comparison;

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
    country: &CountryEvidence,
    told: &Alert,
    told_deaths: f64,
    later: &Alert,
) -> Option<Change> {
    let yardstick = yardstick(country, later)?;
    let now = later.against(country, yardstick).filter(|_| follows(told, later))?;
    let height = share(&now, now.count.cautious());
    let mut crest = match told.against(country, yardstick) {
        Some(then) => share(&then, told_deaths),
        None => told.reading.p_score? / 100.0,
    };
    let is_worse = is_much_worse(&now, crest);

    // The week around a few high days is no trough before them.
    let last = if later.window().is_whole() { later.week() } else { later.run().first - 1 };
    let between = WeekSpan { first: told.week(), last }.weeks().skip(1);
    let between = between.filter(|_| later.key().stratum == told.key().stratum);
    for week in between.filter_map(|week| country.compare_whole(later.key(), yardstick, week)) {
        let low = share(&week, week.count.likely());
        let is_trough = !week.is_incomplete() && low < TROUGH * crest.min(height);
        if is_trough && height >= LEAST_WAVE.max(low + least_rise(&now)) {
            return Some(Change::Returned);
        }
        crest = crest.max(low);
    }
    is_worse.then_some(Change::Worsened)
}

/// The model by which the heights of an alert's series are compared. It is a quiet year's if there
/// is one, since a baseline that expects influenza hides how a winter's toll grows.
fn yardstick<'a>(country: &'a CountryEvidence, alert: &'a Alert) -> Option<&'a str> {
    Some(country.known(alert.key())?.quiet_model().unwrap_or(&alert.model))
}

/// Whether `later` has moved on from what was `told`. A few days are always higher than the week
/// around them, so after a window of another length most of them must be new.
fn follows(told: &Alert, later: &Alert) -> bool {
    let (told, later) = (told.window(), later.window());
    let Some(days) = later.part() else { return later.week() >= told.week() };
    let new_days = (days.last - told.last_day()).num_days();
    let is_as_long = told.part().is_some_and(|told| told.length() == days.length());
    if is_as_long { new_days > 0 } else { 2 * new_days > days.length() }
}

/// Whether a week, whichever it is, stands far above every figure of its series that was `told`.
pub(super) fn outgrows<'a>(
    country: &CountryEvidence,
    alert: &Alert,
    told: impl Iterator<Item = &'a (&'a Alert, f64)>,
) -> Option<bool> {
    let yardstick = yardstick(country, alert)?;
    let sample = |alert: &Alert| alert.against(country, yardstick);
    let own = told.filter(|(told, _)| told.key().stratum == alert.key().stratum);
    let heights = own.filter_map(|(told, deaths)| Some(share(&sample(told)?, *deaths)));
    Some(is_much_worse(&sample(alert)?, heights.reduce(f64::max)?))
}

fn is_much_worse(now: &Comparison<'_>, crest: f64) -> bool {
    share(now, now.count.cautious()) >= (WORSE * crest).max(crest + least_rise(now))
}

fn share(sample: &Comparison<'_>, deaths: f64) -> f64 {
    deaths / sample.expectation.expected.max(1.0) - 1.0
}

fn least_rise(now: &Comparison<'_>) -> f64 {
    LEAST_RISE.max(LEAST_DEVIATIONS / now.expectation.expected.max(1.0).sqrt())
}
