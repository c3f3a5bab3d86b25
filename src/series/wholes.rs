//! Regions as parts of a whole, from whose baseline they take their expected deaths.

use std::collections::{BTreeMap, HashMap};

use super::expectation::{Estimate, Expectation};
use super::known::KnownSeries;
use crate::domain::{SeriesKey, Stratum, Week, WeekSpan};
use crate::models::Predictive;
use crate::models::regions::Shares;

/// A total that trails one of its regions by more than this has stopped, and is not its whole.
const MOST_WEEKS_BEHIND: i32 = 8;
/// A total that begins after one of its regions is its whole only once it has so long a past. A sum
/// begins with its youngest part, and the region's own past would give the better baseline.
const LEAST_WEEKS_OF_LATER_WHOLE: i32 = 5 * 52;

/// For each region's total, its whole: the same source's total of the widest area around it.
#[derive(Debug, Default)]
pub struct Wholes(HashMap<SeriesKey, SeriesKey>);

impl Wholes {
    /// Each series comes with the span from its oldest week to its newest.
    pub fn among<'a>(series: impl Iterator<Item = (&'a SeriesKey, WeekSpan)>) -> Self {
        let totals: HashMap<&SeriesKey, WeekSpan> =
            series.filter(|(key, _)| key.stratum.is_total()).collect();
        let with_whole = |(&region, own): (&&SeriesKey, &WeekSpan)| {
            let around = region.stratum.area.ancestors().map(|area| SeriesKey {
                source: region.source.clone(),
                stratum: Stratum::total(area),
            });
            let is_long_enough = |whole: &WeekSpan| {
                own.last - whole.last <= MOST_WEEKS_BEHIND
                    && (whole.first - own.first <= MOST_WEEKS_BEHIND
                        || whole.last - whole.first >= LEAST_WEEKS_OF_LATER_WHOLE)
            };
            let wholes = around.filter(|key| totals.get(key).is_some_and(is_long_enough));
            Some((region.clone(), wholes.last()?))
        };
        Self(totals.iter().filter_map(with_whole).collect())
    }

    pub fn of(&self, region: &SeriesKey) -> Option<&SeriesKey> {
        self.0.get(region)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&SeriesKey, &SeriesKey)> {
        self.0.iter()
    }
}

impl KnownSeries {
    /// Gives a region that has no fit of its own its share of what a model expects of its whole.
    pub fn take_share(&mut self, model: &str, shares: &Shares, whole: &BTreeMap<Week, Estimate>) {
        let expectation = |&week: &Week| {
            let Estimate { value, interval } = *whole.get(&week)?;
            let (expected, interval) = shares.in_week(week)?.of(value, interval?);
            let predictive = Some(Predictive::log_normal(interval));
            let expectation = Expectation::new(expected, None);
            Some((week, Expectation { interval: Some(interval), predictive, ..expectation }))
        };
        let sound = self.counts.iter().filter(|(_, count)| !count.suspect).map(|(week, _)| week);
        let weeks: BTreeMap<Week, Expectation> = sound.filter_map(expectation).collect();
        if !weeks.is_empty() {
            self.baselines.insert(model.to_owned(), weeks);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_is_the_widest_total_of_the_same_source_that_reaches_as_far() {
        let now: Week = "2024-W20".parse().unwrap();
        let key = |source: &str, area: &str| SeriesKey {
            source: source.parse().unwrap(),
            stratum: Stratum::total(area.parse().unwrap()),
        };
        let whole = |country_source, late: i32, behind: i32| {
            let [lodi, lombardy] = ["ITC49", "ITC4"].map(|area| key("office", area));
            let italy = key(country_source, "IT");
            let own = WeekSpan { first: now - 400, last: now };
            let of_italy = WeekSpan { first: own.first + late, last: now - behind };
            let all = [(&lodi, own), (&lombardy, own), (&italy, of_italy)];
            Wholes::among(all.into_iter()).of(&lodi).map(|it| it.stratum.area.to_string())
        };
        assert_eq!(whole("office", 0, 8).as_deref(), Some("IT"));
        assert_eq!(whole("office", 0, 9).as_deref(), Some("ITC4"));
        assert_eq!(whole("other", 0, 0).as_deref(), Some("ITC4"));
        assert_eq!(whole("office", 140, 0).as_deref(), Some("IT"));
        assert_eq!(whole("office", 141, 0).as_deref(), Some("ITC4"));
    }
}
