//! What the newest weeks will come to once late reports are in, learned from earlier revisions.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::Interval;
use crate::domain::{Week, WeekEnd};
use crate::stats::probability::distributions::{StudentT, Z_95};

/// Raised whenever a change to the code changes results.
pub const VERSION: u32 = 1;
/// How far before a series' newest week its versions are of use.
pub const HISTORY_WEEKS: i32 = 104;
/// How many of the newest weeks are corrected.
const HORIZON_WEEKS: i32 = 12;
const MOST_PRECEDENTS: usize = 26;
pub const LEAST_PRECEDENTS: usize = 6;
/// Publishers change their ways, so a precedent's weight halves with every so many newer ones.
const HALF_LIFE: f64 = 13.0;
/// It also halves if its delay differs by this many days.
const DELAY_SCALE_DAYS: f64 = 7.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nowcast {
    pub deaths: f64,
    pub interval: Interval,
    /// How many earlier weeks it was learned from.
    pub precedents: usize,
}

/// Every count that a series has had for each week, with the day on which it became known.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Versions(BTreeMap<Week, Vec<(NaiveDate, Option<f64>)>>);

impl Versions {
    /// Versions of one week are added oldest first. No count means that it was withdrawn.
    pub fn add(&mut self, week: Week, known_from: NaiveDate, count: Option<f64>) {
        self.0.entry(week).or_default().push((known_from, count));
    }

    pub fn count_on(&self, week: Week, day: NaiveDate) -> Option<f64> {
        self.0.get(&week)?.iter().rev().find(|(known_from, _)| *known_from <= day)?.1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Week, &[(NaiveDate, Option<f64>)])> {
        self.0.iter().map(|(week, versions)| (*week, &versions[..]))
    }

    pub fn first_day(&self) -> Option<NaiveDate> {
        self.0.values().filter_map(|versions| versions.first()).map(|(day, _)| *day).min()
    }

    /// The days on which anything changed.
    pub fn days(&self) -> BTreeSet<NaiveDate> {
        self.0.values().flatten().map(|(day, _)| *day).collect()
    }

    fn newest_on(&self, day: NaiveDate) -> Option<Week> {
        let begun = self.0.range(..=Week::containing(day)).rev().map(|(week, _)| *week);
        begun.into_iter().find(|week| self.count_on(*week, day).is_some())
    }

    /// The days up to `today` on which recent weeks changed, newest first.
    fn releases(&self, today: NaiveDate) -> Vec<Release> {
        let Some(newest) = self.newest_on(today) else { return Vec::new() };
        let recent = self.0.range(newest - HISTORY_WEEKS..).flat_map(|(_, versions)| versions);
        let mut days: Vec<NaiveDate> = recent.map(|it| it.0).filter(|day| *day <= today).collect();
        days.sort_unstable_by(|a, b| b.cmp(a));
        days.dedup();
        let release = |day| Some(Release { day, newest: self.newest_on(day)? });
        days.into_iter()
            .filter_map(release)
            .filter(|it| it.newest > newest - HISTORY_WEEKS)
            .collect()
    }
}

#[derive(Debug, Clone, Copy)]
struct Release {
    day: NaiveDate,
    newest: Week,
}

/// The logarithm of a week's final count over its published one.
#[derive(Debug, Clone, Copy, Default)]
struct Growth {
    centre: f64,
    variance: f64,
    /// If reports go on at the pace of the very latest revisions.
    at_latest_pace: f64,
}

/// An earlier week that was once as young as the week to correct, and how it has grown since.
#[derive(Debug, Clone, Copy)]
struct Precedent {
    growth: Growth,
    weight: f64,
}

/// Corrections for the newest weeks known on `today`, as far as there are precedents for them.
pub fn correct(
    versions: &Versions,
    week_end: WeekEnd,
    today: NaiveDate,
) -> BTreeMap<Week, Nowcast> {
    let releases = versions.releases(today);
    let Some((latest, earlier)) = releases.split_first() else { return BTreeMap::new() };
    let mut past = Past { versions, week_end, latest: *latest, earlier, to_come: BTreeMap::new() };
    // Oldest first: a precedent may itself be unfinished, and is then completed by its own estimate.
    let weeks = (0..HORIZON_WEEKS).rev().map(|back| latest.newest - back);
    weeks.filter_map(|week| Some((week, past.correct(week)?))).collect()
}

struct Past<'a> {
    versions: &'a Versions,
    week_end: WeekEnd,
    latest: Release,
    earlier: &'a [Release],
    to_come: BTreeMap<Week, Growth>,
}

impl Past<'_> {
    fn correct(&mut self, week: Week) -> Option<Nowcast> {
        let count = self.versions.count_on(week, self.latest.day).filter(|it| *it > 0.0)?;
        // Some publishers cut their data off at a fixed completeness, so that a week's place from
        // the end says how young it is. Others give what they have, so that its delay does.
        let by_place = self.precedents(week, |it| it.newest - (self.latest.newest - week));
        let by_delay = self.precedents(week, |it| {
            let weeks_earlier = ((self.latest.day - it.day).num_days() as i32 + 3) / 7;
            it.newest.min(week - weeks_earlier)
        });
        let precedents = by_place.len().min(by_delay.len());
        if precedents < LEAST_PRECEDENTS {
            return None;
        }
        let centre = (median(&by_place)? + median(&by_delay)?) / 2.0;
        let mean = |of: &dyn Fn(Growth) -> f64| {
            let all = by_place.iter().chain(&by_delay).map(|it| of(it.growth));
            all.sum::<f64>() / (by_place.len() + by_delay.len()) as f64
        };
        let freedom = precedents as f64 - 1.0;
        let scatter = mean(&|it| (it.centre - centre).powi(2)) * (freedom + 2.0) / freedom;
        // The reports still to come are a count, however regular their share has been.
        let chance = centre.exp_m1().abs() / (count * (2.0 * centre).exp());
        let variance = scatter.max(chance) + mean(&|it| it.variance);
        let at_latest_pace = by_place.first()?.growth.at_latest_pace;
        self.to_come.insert(week, Growth { centre, variance, at_latest_pace });
        let reach = StudentT(freedom).at_score(Z_95) * variance.sqrt();
        // The median takes months to notice that a publisher has become faster, and alerts rest on
        // the lower limit, so that follows at once.
        let least = at_latest_pace.min(centre - reach);
        let [lower, deaths, upper] = [least, centre, centre + reach].map(|it| count * it.exp());
        upper.is_finite().then_some(Nowcast {
            deaths,
            interval: Interval { lower, upper },
            precedents,
        })
    }

    /// `counterpart` picks the week that stood in an earlier release as `week` does in the latest.
    fn precedents(&self, week: Week, counterpart: impl Fn(&Release) -> Week) -> Vec<Precedent> {
        let delay =
            |release: &Release, week| (release.day - self.week_end.last_day(week)).num_days();
        // A daily publisher shows each week many times; only the most alike showing counts.
        let mut closest = BTreeMap::<Week, (i64, f64)>::new();
        for release in self.earlier {
            let other = counterpart(release);
            let mismatch = (delay(release, other) - delay(&self.latest, week)).abs();
            if other < week
                && closest.get(&other).is_none_or(|(least, _)| mismatch < *least)
                && let Some(then) =
                    self.versions.count_on(other, release.day).filter(|it| *it > 0.0)
            {
                closest.insert(other, (mismatch, then));
            }
        }
        let grown = closest.into_iter().rev().filter_map(|(other, (mismatch, then))| {
            let now = self.versions.count_on(other, self.latest.day).filter(|it| *it > 0.0)?;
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

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;
    use crate::testing::shared_file;

    fn week(number: i32) -> Week {
        Week::new(2018, 1).unwrap() + number
    }

    fn day(number: i32, delay: i64) -> NaiveDate {
        week(number).sunday() + TimeDelta::days(delay)
    }

    /// Weekly releases in which the newest week is 60% complete, and the one before 90%.
    fn weekly(releases: i32, deaths: impl Fn(i32) -> f64) -> Versions {
        let mut versions = Versions::default();
        for number in -20..releases {
            for (later, share) in (0..).zip([0.6, 0.9, 1.0]) {
                let count = Some(deaths(number) * share);
                versions.add(week(number), day((number + later).max(0), 10), count);
            }
        }
        versions
    }

    #[test]
    fn a_steady_delay_is_undone_and_a_rise_shows_through_it() {
        let versions = weekly(20, |number| if number == 15 { 1500.0 } else { 1000.0 });
        let found = correct(&versions, WeekEnd::default(), day(15, 12));
        let deaths = [13, 14, 15].map(|number| found[&week(number)].deaths.round());
        assert_eq!(deaths, [1000.0, 1000.0, 1500.0]);
        let Interval { lower, upper } = found[&week(15)].interval;
        // 600 reports are to come, give or take twice their square root.
        assert!(
            (1430.0..1460.0).contains(&lower) && (1540.0..1570.0).contains(&upper),
            "{found:?}"
        );
        assert!(!found.contains_key(&week(16)));
    }

    #[test]
    fn the_lower_limit_soon_follows_a_publisher_that_has_become_prompt() {
        let mut versions = weekly(20, |_| 1000.0);
        (20..24).for_each(|number| versions.add(week(number), day(number, 10), Some(1000.0)));
        let lower = |number| {
            correct(&versions, WeekEnd::default(), day(number, 10))[&week(number)].interval.lower
        };
        assert!(lower(21) < 1112.0 && lower(22) <= 1000.0, "{} {}", lower(21), lower(22));
    }

    #[test]
    fn nothing_is_learned_from_too_few_releases() {
        let versions = weekly(20, |_| 1000.0);
        assert!(correct(&versions, WeekEnd::default(), day(5, 10)).is_empty());
        assert_eq!(correct(&versions, WeekEnd::default(), day(6, 10))[&week(6)].precedents, 6);
    }

    #[test]
    fn a_daily_publisher_is_matched_by_the_day() {
        let mut versions = Versions::default();
        for (number, delay) in (0..20).flat_map(|number| (1..=10).map(move |it| (number, it))) {
            versions.add(week(number), day(number, delay), Some(100.0 * delay as f64));
        }
        for delay in [1, 4, 7] {
            let found = correct(&versions, WeekEnd::default(), day(15, delay));
            assert_eq!(found[&week(15)].deaths.round(), 1000.0, "after {delay} days");
        }
    }

    #[test]
    fn a_zero_or_a_withdrawn_week_is_not_corrected_and_teaches_nothing() {
        let mut versions = weekly(16, |number| if number % 5 == 0 { 0.0 } else { 1000.0 });
        versions.add(week(12), day(15, 10), None);
        let found = correct(&versions, WeekEnd::default(), day(15, 10));
        assert!(!found.contains_key(&week(15)) && !found.contains_key(&week(12)));
        assert_eq!(found[&week(14)].deaths.round(), 1000.0);
    }

    /// Prints the figures of docs/late-reports.md.
    #[test]
    fn real_releases_come_within_1_3_percent_of_their_final_counts() {
        let Some(path) = shared_file("data/vintages/weekly_deaths_vintages.derived.csv.gz") else {
            return;
        };
        let file = flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap());
        let mut rows: Vec<(NaiveDate, String, i32, u32, f64)> =
            csv::Reader::from_reader(file).deserialize().map(Result::unwrap).collect();
        rows.sort_by_key(|row| row.0);
        let mut countries = BTreeMap::<String, (Versions, BTreeMap<NaiveDate, Week>)>::new();
        for (day, country, year, number, deaths) in rows {
            let (versions, releases) = countries.entry(country).or_default();
            let week = Week::new(year, number).unwrap();
            versions.add(week, day, Some(deaths));
            releases.entry(day).and_modify(|newest| *newest = week.max(*newest)).or_insert(week);
        }
        let mut trials = Vec::new();
        for (versions, releases) in countries.values() {
            for (day, newest) in releases.iter().skip(26) {
                let found = correct(versions, WeekEnd::default(), *day);
                for week in [*newest - 2, *newest - 1, *newest] {
                    let [raw, last] =
                        [*day, NaiveDate::MAX].map(|it| versions.count_on(week, it).unwrap());
                    let Interval { lower, upper } = found
                        .get(&week)
                        .map_or(Interval { lower: raw, upper: raw }, |it| it.interval);
                    let corrected = found.get(&week).map_or(raw, |it| it.deaths);
                    let [raw, corrected] = [raw, corrected].map(|it| (it / last - 1.0).abs());
                    let inside = f64::from((lower..=upper).contains(&last));
                    trials.push([raw, corrected, inside, f64::from(last < lower)]);
                }
            }
        }
        let [raw, corrected, inside, below] = [0, 1, 2, 3].map(|column| {
            100.0 * trials.iter().map(|it| it[column]).sum::<f64>() / trials.len() as f64
        });
        println!(
            "{} counts: {raw:.2}% off when raw, {corrected:.3}% when corrected; \
             {inside:.1}% inside the interval, {below:.1}% below it",
            trials.len()
        );
        assert!(raw > 2.5 && corrected <= 1.3);
        assert!((92.0..98.0).contains(&inside) && below <= 2.5);
    }
}
