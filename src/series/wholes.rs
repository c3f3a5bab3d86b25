//! Regions as parts of a whole, from whose baseline they take their expected deaths.

use std::collections::{BTreeMap, HashMap};

use super::expectation::{Estimate, Expectation};
use super::known::KnownSeries;
use crate::domain::{SeriesKey, Stratum, Week};
use crate::models::Predictive;
use crate::models::regions::Shares;

/// A total that trails one of its regions by more than this has stopped, and is not its whole.
const MOST_WEEKS_BEHIND: i32 = 8;

/// For each region's total, its whole: the same source's total of the widest area around it.
#[derive(Debug, Default)]
pub struct Wholes(HashMap<SeriesKey, SeriesKey>);

impl Wholes {
    /// `newest` gives each series' newest week.
    pub fn among<'a>(newest: impl Iterator<Item = (&'a SeriesKey, Week)>) -> Self {
        let totals: HashMap<&SeriesKey, Week> =
            newest.filter(|(key, _)| key.stratum.is_total()).collect();
        let with_whole = |(&region, &ends): (&&SeriesKey, &Week)| {
            let around = region.stratum.area.ancestors().map(|area| SeriesKey {
                source: region.source.clone(),
                stratum: Stratum::total(area),
            });
            let keeps_up =
                |key: &SeriesKey| totals.get(key).is_some_and(|it| ends - *it <= MOST_WEEKS_BEHIND);
            Some((region.clone(), around.filter(keeps_up).last()?))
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
    fn the_whole_is_the_widest_total_of_the_same_source_that_has_not_stopped() {
        let now: Week = "2024-W20".parse().unwrap();
        let key = |source: &str, area: &str| SeriesKey {
            source: source.parse().unwrap(),
            stratum: Stratum::total(area.parse().unwrap()),
        };
        let whole = |country_source, behind: i32| {
            let [lodi, lombardy] = ["ITC49", "ITC4"].map(|area| key("office", area));
            let italy = key(country_source, "IT");
            let all = [(&lodi, now), (&lombardy, now), (&italy, now - behind)];
            Wholes::among(all.into_iter()).of(&lodi).map(|it| it.stratum.area.to_string())
        };
        assert_eq!(whole("office", 8).as_deref(), Some("IT"));
        assert_eq!(whole("office", 9).as_deref(), Some("ITC4"));
        assert_eq!(whole("other", 0).as_deref(), Some("ITC4"));
    }
}
