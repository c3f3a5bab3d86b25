//! Whether a source's figures are as recent as they should be.

use chrono::{Datelike, NaiveDate, TimeDelta};

use super::named_variants;

/// Whether a source is up to date, and if not, why.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Freshness {
    Fresh,
    /// The publisher answers, but its next release is overdue.
    Late,
    /// The last poll failed.
    Failing,
    /// An archive that no longer grows.
    Frozen,
    /// Left out on purpose: it is disabled, or lacks credentials.
    Skipped,
    /// Nothing is stored yet.
    Never,
}

named_variants!(Freshness: Fresh = "fresh", Late = "late", Failing = "failing", Frozen = "frozen",
    Skipped = "skipped", Never = "never");

/// How a publisher usually releases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rhythm {
    Frozen,
    Regular {
        delay_days: u16,
        every_days: u16,
    },
    /// It gives single days, more often than weekly, and is reckoned by them.
    Daily {
        delay_days: u16,
        every_days: u16,
    },
}

/// How the last poll of a source ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LastPoll {
    None,
    Succeeded,
    Failed,
    Skipped,
}

impl Rhythm {
    /// The first day on which a source is late, if its figures still end on `newest_day`.
    pub fn late_from(self, newest_day: NaiveDate) -> Option<NaiveDate> {
        let days = |count: u16| TimeDelta::days(count.into());
        let due = |delay_days, every_days| newest_day + days(every_days) + days(delay_days);
        let last_forgiven = match self {
            Self::Frozen => return None,
            // One skipped weekly release, and a public holiday on top of it.
            Self::Regular { delay_days, every_days } => {
                after_christmas(due(delay_days, every_days)) + days((every_days / 2).max(8))
            }
            // A weekend with a public holiday on either side.
            Self::Daily { delay_days, every_days } => due(delay_days, every_days) + days(4),
        };
        Some(last_forgiven + days(1))
    }
}

/// Publishers fall silent from mid-December, and catch up in the second week of January.
fn after_christmas(due: NaiveDate) -> NaiveDate {
    let year = if (due.month(), due.day()) >= (12, 15) { due.year() + 1 } else { due.year() };
    NaiveDate::from_ymd_opt(year, 1, 10).map_or(due, |resumed| due.max(resumed))
}

impl Freshness {
    pub const ALL: [Self; 6] =
        [Self::Fresh, Self::Late, Self::Failing, Self::Frozen, Self::Skipped, Self::Never];

    /// `newest_day` is the last day of the source's newest week or, if it is daily, its newest day.
    pub fn judge(
        rhythm: Rhythm,
        poll: LastPoll,
        newest_day: Option<NaiveDate>,
        today: NaiveDate,
    ) -> Self {
        match (poll, newest_day.map(|day| rhythm.late_from(day))) {
            (LastPoll::Skipped, _) => Self::Skipped,
            (LastPoll::Failed, _) => Self::Failing,
            (_, None) => Self::Never,
            (_, Some(None)) => Self::Frozen,
            (_, Some(Some(late_from))) if today >= late_from => Self::Late,
            _ => Self::Fresh,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WEEKLY: Rhythm = Rhythm::Regular { delay_days: 12, every_days: 7 };

    fn judge(rhythm: Rhythm, poll: LastPoll, newest: &str, today: &str) -> Freshness {
        Freshness::judge(rhythm, poll, newest.parse().ok(), today.parse().unwrap())
    }

    fn weekly(newest: &str, today: &str) -> Freshness {
        judge(WEEKLY, LastPoll::Succeeded, newest, today)
    }

    #[test]
    fn one_skipped_release_is_forgiven_and_two_are_not() {
        // The week ending 1 August is due on the 13th, and the one after it on the 20th.
        assert_eq!(weekly("2025-07-25", "2025-08-21"), Freshness::Fresh);
        assert_eq!(weekly("2025-07-25", "2025-08-22"), Freshness::Late);
    }

    #[test]
    fn the_christmas_pause_is_not_lateness() {
        // The ONS published on 17 December 2025, 8 January and 14 January.
        assert_eq!(weekly("2025-12-05", "2026-01-08"), Freshness::Fresh);
        assert_eq!(weekly("2025-12-12", "2026-01-14"), Freshness::Fresh);
        assert_eq!(weekly("2025-12-05", "2026-01-19"), Freshness::Late);
    }

    #[test]
    fn christmas_does_not_excuse_a_source_that_stopped_before_it() {
        assert_eq!(weekly("2025-11-14", "2025-12-25"), Freshness::Late);
    }

    #[test]
    fn a_monthly_source_gets_half_a_month_of_grace() {
        let monthly = Rhythm::Regular { delay_days: 30, every_days: 31 };
        let late_from = monthly.late_from("2025-03-31".parse().unwrap()).unwrap();
        assert_eq!(late_from.to_string(), "2025-06-16");
    }

    #[test]
    fn only_a_running_source_with_figures_can_be_late() {
        for (rhythm, poll, newest, freshness) in [
            (Rhythm::Frozen, LastPoll::Succeeded, "2020-01-05", Freshness::Frozen),
            (Rhythm::Frozen, LastPoll::Failed, "", Freshness::Failing),
            (WEEKLY, LastPoll::Skipped, "2020-01-05", Freshness::Skipped),
            (WEEKLY, LastPoll::None, "", Freshness::Never),
            (WEEKLY, LastPoll::None, "2020-01-05", Freshness::Late),
        ] {
            assert_eq!(judge(rhythm, poll, newest, "2025-06-01"), freshness);
        }
    }
}
