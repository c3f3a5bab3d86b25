//! When a message that failed is tried again, and when it is given up.

use chrono::{DateTime, TimeDelta, Utc};

use crate::domain::DeliveryFaultKind;
use crate::store::Unsent;

const FIRST_RETRY: TimeDelta = TimeDelta::seconds(5);
const SLOWEST_RETRY: TimeDelta = TimeDelta::minutes(30);
/// A refusal "for good" is often a setting that the operator can mend, so it too is tried again.
pub const REFUSALS_BORNE_FOR: TimeDelta = TimeDelta::days(7);
/// There must also have been this many, so that a clock that leaps ahead does not use up the week.
const REFUSALS_BORNE: u32 = 5;

/// Whether its recipient has refused a message often enough, and for long enough, to give it up.
pub(super) fn has_expired(unsent: &Unsent, now: DateTime<Utc>) -> bool {
    unsent.refusals >= REFUSALS_BORNE
        && unsent.refused_at.is_some_and(|since| now - since >= REFUSALS_BORNE_FOR)
}

/// How long the daemon leaves a message before it tries again.
pub fn wait_before_retry(unsent: &Unsent, now: DateTime<Utc>) -> TimeDelta {
    rest_of(backoff(unsent.attempts), unsent.attempted_at, now).max(wait_before_copy(unsent, now))
}

/// Each unconfirmed attempt may put another copy in the mailbox. From the second on, even a run
/// waits: an hour, and then twice as long each time.
pub(super) fn wait_before_copy(unsent: &Unsent, now: DateTime<Utc>) -> TimeDelta {
    let is_unconfirmed = unsent.fault == Some(DeliveryFaultKind::Unconfirmed);
    let doublings = unsent.unconfirmed.checked_sub(2).filter(|_| is_unconfirmed);
    let wait = doublings.map(|it| TimeDelta::hours(1 << it.min(6)));
    rest_of(wait.unwrap_or_default(), unsent.attempted_at, now)
}

fn backoff(attempts: u32) -> TimeDelta {
    (FIRST_RETRY * (1 << attempts.saturating_sub(1).min(16))).min(SLOWEST_RETRY)
}

/// How much is left at `now` of a wait that began at `since`.
fn rest_of(wait: TimeDelta, since: Option<DateTime<Utc>>, now: DateTime<Utc>) -> TimeDelta {
    // An attempt in the future means that the clock has gone back.
    let waited = since.map(|then| now - then).filter(|it| (TimeDelta::zero()..wait).contains(it));
    waited.map(|waited| wait - waited).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_slow_down_to_a_limit_and_survive_a_clock_that_goes_back() {
        let then = DateTime::UNIX_EPOCH;
        let wait = |attempts, seconds| {
            rest_of(backoff(attempts), Some(then), then + TimeDelta::seconds(seconds)).num_seconds()
        };
        assert_eq!([wait(1, 0), wait(3, 5), wait(3, 99), wait(900, 0)], [5, 15, 0, 1800]);
        assert_eq!(wait(3, -60), 0);
    }
}
