//! When the weekly bulletin goes out.

use chrono::{DateTime, Datelike, NaiveTime, TimeDelta, Utc, Weekday};
use serde::Deserialize;

use crate::domain::Week;

/// The `[bulletin]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BulletinConfig {
    pub enabled: bool,
    pub day: Weekday,
    hour: Hour,
    /// Default: as `enabled`.
    editions: Option<bool>,
}

impl Default for BulletinConfig {
    fn default() -> Self {
        Self { enabled: true, day: Weekday::Mon, hour: Hour(7), editions: None }
    }
}

/// An hour of the day, in UTC.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "i64")]
struct Hour(i64);

impl TryFrom<i64> for Hour {
    type Error = String;

    fn try_from(hour: i64) -> Result<Self, String> {
        if (0..24).contains(&hour) {
            Ok(Self(hour))
        } else {
            Err(format!("{hour} is not an hour from 0 to 23"))
        }
    }
}

impl BulletinConfig {
    pub fn keeps_editions(&self) -> bool {
        self.editions.unwrap_or(self.enabled)
    }

    /// The week by which the latest bulletin, and its editions, are named.
    pub fn last_week(&self, now: DateTime<Utc>) -> Week {
        Week::containing(self.last_due(now).date_naive())
    }

    /// The latest moment, up to `now`, at which a bulletin fell due.
    pub fn last_due(&self, now: DateTime<Utc>) -> DateTime<Utc> {
        let day = now.date_naive() - TimeDelta::days(now.weekday().days_since(self.day).into());
        let due = day.and_time(NaiveTime::MIN).and_utc() + TimeDelta::hours(self.hour.0);
        if due <= now { due } else { due - TimeDelta::weeks(1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_due(settings: &str, now: &str) -> String {
        let config: BulletinConfig = toml::from_str(settings).unwrap();
        config.last_due(now.parse().unwrap()).format("%F %R").to_string()
    }

    #[test]
    fn it_falls_due_on_the_hour() {
        assert_eq!(last_due("", "2027-01-04T06:59:59Z"), "2026-12-28 07:00");
        assert_eq!(last_due("", "2027-01-04T07:00:00Z"), "2027-01-04 07:00");
        assert_eq!(
            last_due("day = 'friday'\nhour = 23", "2027-01-04T07:00:00Z"),
            "2027-01-01 23:00"
        );
    }

    #[test]
    fn an_impossible_time_is_refused() {
        let error = toml::from_str::<BulletinConfig>("hour = 24").unwrap_err();
        assert_eq!(error.message(), "24 is not an hour from 0 to 23");
        assert!(toml::from_str::<BulletinConfig>("day = 'someday'").is_err());
    }
}
