//! `[completeness]`: how much of a count a publisher usually has, by its delay.

use serde::Deserialize;

use crate::domain::{Area, Grain};

/// How complete a source's newest counts are, as its pipeline states it for some areas.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Completeness {
    of: Periods,
    /// Empty for every area.
    areas: Vec<Area>,
    after: Curve,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Periods {
    #[default]
    Weeks,
    Days,
}

/// In order of delay.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(try_from = "Vec<CompletenessPoint>")]
struct Curve(Vec<CompletenessPoint>);

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct CompletenessPoint {
    days: u16,
    percent: f64,
    spread: f64,
}

/// Of a final count, and its standard deviation from one release to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    pub percent: f64,
    pub spread: f64,
}

impl TryFrom<Vec<CompletenessPoint>> for Curve {
    type Error = String;

    fn try_from(points: Vec<CompletenessPoint>) -> Result<Self, String> {
        for &CompletenessPoint { days, percent, spread } in &points {
            // A share written as a fraction would multiply every count by a hundred.
            if !(percent > 1.0 && percent <= 100.0) {
                return Err(format!(
                    "after {days} days, percent must be above 1 and at most 100: write 87 for 87%"
                ));
            } else if !(spread > 0.0 && spread < percent) {
                return Err(format!(
                    "after {days} days, spread must be above 0 and below percent: it is a \
                     standard deviation, in percentage points"
                ));
            }
        }
        for [early, late] in points.array_windows() {
            if late.days <= early.days {
                return Err(format!("days must rise, but {} follows {}", late.days, early.days));
            } else if late.percent < early.percent {
                return Err(format!(
                    "percent falls after {} days: give the share that is in by then, not the \
                     share that is added or missing",
                    late.days
                ));
            }
        }
        Ok(Self(points))
    }
}

impl Curve {
    /// On the straight line between two points. `None` before the first and after the last.
    fn at(&self, delay: i64) -> Option<Share> {
        let next = self.0.iter().position(|point| i64::from(point.days) >= delay)?;
        let late = self.0[next];
        if i64::from(late.days) == delay {
            return Some(Share { percent: late.percent, spread: late.spread });
        }
        let early = self.0[next.checked_sub(1)?];
        let way = (delay as f64 - f64::from(early.days)) / f64::from(late.days - early.days);
        let between = |from: f64, to: f64| from + way * (to - from);
        Some(Share {
            percent: between(early.percent, late.percent),
            spread: between(early.spread, late.spread),
        })
    }
}

impl Completeness {
    pub fn is_stated(&self) -> bool {
        !self.after.0.is_empty()
    }

    /// What is in, `delay` days after the last day of a week or after a day.
    pub fn share(&self, area: &Area, grain: Grain, delay: i64) -> Option<Share> {
        let newest = self
            .after
            .at(delay)
            .filter(|_| self.areas.is_empty() || self.areas.iter().any(|it| it.means(area)))?;
        match (self.of, grain) {
            (Periods::Weeks, Grain::Week) | (Periods::Days, Grain::Day) => Some(newest),
            (Periods::Weeks, Grain::Day) | (_, Grain::Month) => None,
            (Periods::Days, Grain::Week) => {
                let whole = Share { percent: 100.0, spread: 0.0 };
                let days = (delay..delay + 7).map(|older| self.after.at(older).unwrap_or(whole));
                let mean = |of: fn(Share) -> f64| days.clone().map(of).sum::<f64>() / 7.0;
                Some(Share { percent: mean(|day| day.percent), spread: mean(|day| day.spread) })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: &str = "after = [{ days = 1, percent = 70, spread = 6 }, \
                                   { days = 3, percent = 90, spread = 2 }]";

    fn percent(keys: &str, grain: Grain, delay: i64) -> Option<f64> {
        let stated: Completeness = toml::from_str(&format!("{keys}\n{POINTS}")).unwrap();
        stated.share(&Area::from_static("PT"), grain, delay).map(|share| share.percent)
    }

    #[test]
    fn a_share_is_read_between_the_stated_delays_and_only_there() {
        let of_weeks = [0, 1, 2, 3, 4].map(|delay| percent("", Grain::Week, delay));
        assert_eq!(of_weeks, [None, Some(70.0), Some(80.0), Some(90.0), None]);
        assert_eq!(percent("", Grain::Day, 1), None);
        assert_eq!(percent("areas = ['ES']", Grain::Week, 1), None);
    }

    #[test]
    fn a_week_is_as_complete_as_its_seven_days() {
        assert_eq!(percent("of = 'days'", Grain::Day, 2), Some(80.0));
        assert_eq!(percent("of = 'days'", Grain::Week, 1), Some(640.0 / 7.0));
    }

    #[test]
    fn figures_that_cannot_be_a_completeness_are_refused() {
        for (right, wrong, fault) in [
            ("percent = 70", "percent = 0.7", "write 87 for 87%"),
            ("percent = 90", "percent = 101", "after 3 days, percent must be"),
            ("percent = 90", "percent = nan", "after 3 days, percent must be"),
            ("percent = 90", "percent = 20", "percent falls after 3 days"),
            ("spread = 6", "spread = 0", "spread must be above 0"),
            (", spread = 6", "", "missing field `spread`"),
            ("days = 3", "days = 1", "days must rise"),
            ("after", "of = 'months'\nafter", "expected `weeks` or `days`"),
        ] {
            let error = toml::from_str::<Completeness>(&POINTS.replace(right, wrong)).unwrap_err();
            assert!(error.message().contains(fault), "{wrong}: {error}");
        }
    }
}
