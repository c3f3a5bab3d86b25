//! Compares the heights of weeks: which is much worse than another, and which is a wave of its own.

use super::last_notified::ToldCount;
use super::notice::Change;
use super::{Alert, CountryEvidence};
use crate::domain::{CalendarPeriod, SeriesKey, Span, Stratum};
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
/// So many weeks running with no figures may hide a trough, and count as one.
const UNSEEN_WEEKS: usize = 3;

/// What an alert adds to the figures of its series that were `told`, at the same level.
pub(super) fn change_since<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    told: &[ToldCount<'_, P>],
    alert: &Alert<P>,
) -> Option<Change> {
    let yardstick = yardstick(country, alert)?;
    let now = alert.against(country, yardstick)?;
    let is_parted_from =
        |told: &ToldCount<'_, P>| is_own_wave(country, yardstick, told, alert, &now) == Some(true);
    let date = |it: &&ToldCount<'_, P>| (it.alert.period(), it.alert.window().last_day());
    let newest = told.iter().max_by_key(date)?;
    if alert.period() < newest.alert.period() {
        // Its figures came late, after those of a later wave.
        return told.iter().all(is_parted_from).then_some(Change::Opened);
    }
    if !follows(country, newest, alert) {
        None
    } else if is_parted_from(newest) {
        Some(Change::Returned)
    } else {
        is_much_worse(&now, told_height(country, yardstick, newest)?).then_some(Change::Worsened)
    }
}

/// Whether a trough lies between a week that was told and an alert, whichever comes first.
fn is_own_wave<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    yardstick: &str,
    told: &ToldCount<'_, P>,
    alert: &Alert<P>,
    now: &Comparison<'_, P>,
) -> Option<bool> {
    let height = share(now, now.count.cautious());
    let mut crest = told_height(country, yardstick, told)?;
    // The week around a few high days is no trough before them.
    let last = if alert.window().is_whole() { alert.period() } else { alert.run().first }.plus(-1);
    let after = Span { first: told.alert.period().plus(1), last }.periods();
    let before =
        Span { first: alert.period().plus(1), last: told.alert.period().plus(-1) }.periods().rev();
    let mut unseen = 0;
    for week in after.chain(before) {
        let Some(week) = country.compare_whole(alert.key(), yardstick, week) else {
            unseen += 1;
            if unseen == P::as_long_as(UNSEEN_WEEKS) && height >= LEAST_WAVE {
                return Some(true);
            }
            continue;
        };
        // An incomplete week counts too, since the later of the two waves is less complete still.
        let low = share(&week, week.count.likely());
        if low < TROUGH * crest.min(height) && height >= LEAST_WAVE.max(low + least_rise(now)) {
            return Some(true);
        }
        (crest, unseen) = (crest.max(low), 0);
    }
    Some(false)
}

/// How high a week stood for those who were told of it: as they heard it, or as it is today if that
/// is lower. So a typo that has been mended masks nothing.
fn told_height<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    yardstick: &str,
    told: &ToldCount<'_, P>,
) -> Option<f64> {
    let Some(today) = told.alert.against(country, yardstick) else {
        return (told.expected > 0.0).then(|| told.deaths / told.expected - 1.0);
    };
    // A restatement of the whole past moves the count and its baseline alike.
    let drift = told.alert.today(country).map(|it| it.expectation.expected / told.expected);
    let heard = told.deaths * drift.filter(|it| it.is_finite()).unwrap_or(1.0);
    Some(share(&today, heard.min(today.count.likely())))
}

/// The model by which the heights of an alert's series are compared. It is a quiet year's if there
/// is one, since a baseline that expects influenza hides how a winter's toll grows.
fn yardstick<'a, P: CalendarPeriod>(
    country: &'a CountryEvidence<P>,
    alert: &'a Alert<P>,
) -> Option<&'a str> {
    Some(country.known(alert.key())?.quiet_model().unwrap_or(&alert.model))
}

/// Whether `later` has moved on from what was `told`. A few days are always higher than the week
/// around them, so after a window of another length most of them must be new.
fn follows<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    told: &ToldCount<'_, P>,
    later: &Alert<P>,
) -> bool {
    if (told.alert.key(), told.alert.window()) == (later.key(), later.window()) {
        return later.window().is_whole() && later.deaths(country) > told.deaths;
    }
    let (told, later) = (told.alert.window(), later.window());
    let Some(days) = later.part() else { return later.filed_under() >= told.filed_under() };
    let new_days = (days.last - told.last_day()).num_days();
    let is_as_long = told.part().is_some_and(|told| told.length() == days.length());
    if is_as_long { new_days > 0 } else { 2 * new_days > days.length() }
}

/// Whether a week, whichever it is, stands far above every figure of its series that was `told`.
pub(super) fn outgrows<'a, P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    alert: &Alert<P>,
    told: impl Iterator<Item = &'a ToldCount<'a, P>>,
) -> Option<bool> {
    let yardstick = yardstick(country, alert)?;
    let own: Vec<_> = told.filter(|it| it.alert.key().stratum == alert.key().stratum).collect();
    let has_grown = |it: &&ToldCount<'_, P>| {
        it.alert.window() != alert.window() || alert.deaths(country) > it.deaths
    };
    let crest = own.iter().filter_map(|it| told_height(country, yardstick, it)).reduce(f64::max)?;
    Some(own.iter().all(has_grown) && is_much_worse(&alert.against(country, yardstick)?, crest))
}

/// Whether an alert stands at least as high as a week that was told.
pub(super) fn is_as_high<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    alert: &Alert<P>,
    told: &ToldCount<'_, P>,
) -> bool {
    let heights = yardstick(country, alert).and_then(|yardstick| {
        let now = alert.against(country, yardstick)?;
        Some((share(&now, now.count.likely()), told_height(country, yardstick, told)?))
    });
    heights.is_some_and(|(now, then)| now >= then)
}

/// Whether a part is much worse off than a `total` that it belongs to, in the same window or, if the
/// total is not yet known for that, in its week or the one before. Beyond that, nothing shows that
/// the total accounts for the part.
pub(super) fn stands_above<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    part: &Alert<P>,
    total: &Stratum,
) -> bool {
    let key = SeriesKey { source: part.key().source.clone(), stratum: total.clone() };
    let of_week = |week| country.compare_whole(&key, &part.model, week);
    let beside = country.compare(&key, &part.model, part.window());
    let beside =
        beside.or_else(|| of_week(part.period())).or_else(|| of_week(part.period().plus(-1)));
    part.today(country)
        .zip(beside)
        .is_none_or(|(part, total)| is_much_worse(&part, share(&total, total.count.likely())))
}

/// Whether a figure that was told is much worse than its week can still turn out to be.
pub(super) fn was_overstated<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    told: &ToldCount<'_, P>,
) -> bool {
    told.alert.today(country).is_some_and(|now| {
        let (most, heard) = (now.count.at_most(), told.deaths / told.expected.max(1.0) - 1.0);
        let has_fallen = told.deaths - most >= least_rise(&now) * now.expectation.expected;
        has_fallen && heard >= much_worse_than(&now, share(&now, most))
    })
}

fn is_much_worse<P: CalendarPeriod>(now: &Comparison<'_, P>, crest: f64) -> bool {
    share(now, now.count.cautious()) >= much_worse_than(now, crest)
}

/// The least height that is much worse than another, in a series of the size of `sample`.
fn much_worse_than<P: CalendarPeriod>(sample: &Comparison<'_, P>, height: f64) -> f64 {
    (WORSE * height).max(height + least_rise(sample))
}

fn share<P: CalendarPeriod>(sample: &Comparison<'_, P>, deaths: f64) -> f64 {
    deaths / sample.expectation.expected.max(1.0) - 1.0
}

fn least_rise<P: CalendarPeriod>(now: &Comparison<'_, P>) -> f64 {
    LEAST_RISE.max(LEAST_DEVIATIONS / now.expectation.expected.max(1.0).sqrt())
}
