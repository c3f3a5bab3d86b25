use std::sync::LazyLock;

use super::*;
use crate::testing::shared_file;

static PORTUGAL: LazyLock<Area> = LazyLock::new(|| Area::from_static("PT"));

fn reporting(pipeline: &Pipeline) -> Reporting<'_> {
    Reporting { pipeline, area: &PORTUGAL, week_end: WeekEnd::default() }
}

/// With no stated completeness.
fn correct(versions: &Versions, today: NaiveDate) -> BTreeMap<Week, Nowcast> {
    static SILENT: LazyLock<Pipeline> =
        LazyLock::new(|| Pipeline::with_defaults("office").unwrap());
    reporting(&SILENT).correct_weeks(versions, today)
}

/// A publisher that says that its newest week, ten days old, is so complete.
fn stating(percent: f64) -> Pipeline {
    let text = format!(
        "after = [{{ days = 10, percent = {percent}, spread = 3 }}, \
                  {{ days = 17, percent = 90, spread = 2 }}]"
    );
    let completeness = toml::from_str(&text).unwrap();
    Pipeline { delay_days: 10, completeness, ..Pipeline::with_defaults("office").unwrap() }
}

fn shared_rows<T: serde::de::DeserializeOwned>(name: &str) -> Option<Vec<T>> {
    let file = flate2::read::GzDecoder::new(std::fs::File::open(shared_file(name)?).unwrap());
    Some(csv::Reader::from_reader(file).deserialize().map(Result::unwrap).collect())
}

/// Counts as they were published and corrected, against the last value seen.
#[derive(Default)]
struct Trials(Vec<[f64; 4]>);

impl Trials {
    fn add<P: Copy + Ord>(
        &mut self,
        versions: &Versions<P>,
        period: P,
        day: NaiveDate,
        found: Option<&Nowcast>,
    ) {
        let [raw, last] = [day, NaiveDate::MAX].map(|it| versions.count_on(period, it).unwrap());
        let Interval { lower, upper } =
            found.map_or(Interval { lower: raw, upper: raw }, |it| it.interval);
        let corrected = found.map_or(raw, |it| it.deaths);
        let [raw, corrected] = [raw, corrected].map(|it| (it / last - 1.0).abs());
        let inside = f64::from((lower..=upper).contains(&last));
        self.0.push([raw, corrected, inside, f64::from(last < lower)]);
    }

    /// In percent: the mean error before and after, the interval's cover, and the counts below it.
    fn report(&self, name: &str) -> [f64; 4] {
        let mean = |column: usize| {
            100.0 * self.0.iter().map(|it| it[column]).sum::<f64>() / self.0.len() as f64
        };
        let means @ [raw, corrected, inside, below] = [0, 1, 2, 3].map(mean);
        println!(
            "{} {name}: {raw:.2}% off when raw, {corrected:.2}% when corrected; \
             {inside:.1}% inside the interval, {below:.1}% below it",
            self.0.len()
        );
        means
    }
}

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
    let found = correct(&versions, day(15, 12));
    let deaths = [13, 14, 15].map(|number| found[&week(number)].deaths.round());
    assert_eq!(deaths, [1000.0, 1000.0, 1500.0]);
    let Interval { lower, upper } = found[&week(15)].interval;
    // 600 reports are to come, give or take twice their square root.
    assert!((1430.0..1460.0).contains(&lower) && (1540.0..1570.0).contains(&upper), "{found:?}");
    assert!(!found.contains_key(&week(16)));
}

#[test]
fn the_lower_limit_soon_follows_a_publisher_that_has_become_prompt() {
    let mut versions = weekly(20, |_| 1000.0);
    (20..24).for_each(|number| versions.add(week(number), day(number, 10), Some(1000.0)));
    let lower = |number| correct(&versions, day(number, 10))[&week(number)].interval.lower;
    assert!(lower(21) < 1112.0 && lower(22) <= 1000.0, "{} {}", lower(21), lower(22));
}

#[test]
fn nothing_is_learned_from_too_few_releases() {
    let versions = weekly(20, |_| 1000.0);
    assert!(correct(&versions, day(5, 10)).is_empty());
    assert_eq!(correct(&versions, day(6, 10))[&week(6)].precedents, 6);
}

#[test]
fn a_daily_publisher_is_matched_by_the_day() {
    let mut versions = Versions::default();
    for (number, delay) in (0..20).flat_map(|number| (1..=10).map(move |it| (number, it))) {
        versions.add(week(number), day(number, delay), Some(100.0 * delay as f64));
    }
    for delay in [1, 4, 7] {
        let found = correct(&versions, day(15, delay));
        assert_eq!(found[&week(15)].deaths.round(), 1000.0, "after {delay} days");
    }
}

#[test]
fn a_zero_or_a_withdrawn_week_is_not_corrected_and_teaches_nothing() {
    let mut versions = weekly(16, |number| if number % 5 == 0 { 0.0 } else { 1000.0 });
    versions.add(week(12), day(15, 10), None);
    let found = correct(&versions, day(15, 10));
    assert!(!found.contains_key(&week(15)) && !found.contains_key(&week(12)));
    assert_eq!(found[&week(14)].deaths.round(), 1000.0);
}

/// Prints the figures of docs/methods/late-reports.md.
#[test]
fn real_releases_come_within_1_3_percent_of_their_final_counts() {
    let file = "data/vintages/weekly_deaths_vintages.derived.csv.gz";
    let Some(mut rows) = shared_rows::<(NaiveDate, String, i32, u32, f64)>(file) else { return };
    rows.sort_by_key(|row| row.0);
    let mut countries = BTreeMap::<String, (Versions, BTreeMap<NaiveDate, Week>)>::new();
    for (day, country, year, number, deaths) in rows {
        let (versions, releases) = countries.entry(country).or_default();
        let week = Week::new(year, number).unwrap();
        versions.add(week, day, Some(deaths));
        releases.entry(day).and_modify(|newest| *newest = week.max(*newest)).or_insert(week);
    }
    let mut trials = Trials::default();
    for (versions, releases) in countries.values() {
        for (day, newest) in releases.iter().skip(26) {
            let found = correct(versions, *day);
            for week in [*newest - 2, *newest - 1, *newest] {
                trials.add(versions, week, *day, found.get(&week));
            }
        }
    }
    let [raw, corrected, inside, below] = trials.report("weeks");
    assert!(raw > 2.5 && corrected <= 1.3);
    assert!((92.0..98.0).contains(&inside) && below <= 2.5);
}

#[test]
fn a_stated_completeness_corrects_the_first_release_however_late_in_the_week_it_is_found() {
    for found_after in [10, 16] {
        let mut versions = Versions::default();
        for (number, count) in [(1, 1000.0), (2, 900.0), (3, 600.0)] {
            versions.add(week(number), day(3, found_after), Some(count));
        }
        let found = reporting(&stating(60.0)).correct_weeks(&versions, day(3, 20));
        assert_eq!(found.values().map(|it| it.deaths.round()).collect::<Vec<_>>(), [1000.0; 2]);
        // Three points in sixty are 5%, and Student's t on 11 degrees of freedom is 2.2.
        let Nowcast { interval, precedents, .. } = found[&week(3)];
        assert_eq!(
            (interval.lower.round(), interval.upper.round(), precedents),
            (896.0, 1116.0, 0)
        );
    }
}

#[test]
fn an_old_file_is_taken_as_complete() {
    let mut versions = Versions::default();
    versions.add(week(3), day(30, 10), Some(1000.0));
    assert!(reporting(&stating(60.0)).correct_weeks(&versions, day(30, 10)).is_empty());
}

#[test]
fn stored_versions_take_over_from_a_wrong_statement_step_by_step() {
    let (versions, pipeline) = (weekly(20, |_| 1000.0), stating(40.0));
    let newest =
        |number| reporting(&pipeline).correct_weeks(&versions, day(number, 10))[&week(number)];
    let deaths: Vec<f64> = (0..=12).map(|number| newest(number).deaths.round()).collect();
    assert_eq!((deaths[0], deaths[12]), (1500.0, 1000.0));
    assert!(deaths.array_windows().all(|[a, b]| (20.0..60.0).contains(&(a - b))), "{deaths:?}");
    // From the second release on, it can raise no false alert.
    assert!((1..12).all(|number| newest(number).interval.lower < 1000.5));
}

#[test]
fn each_day_of_the_week_has_its_own_delay() {
    let share = |day: NaiveDate| if day.weekday() == chrono::Weekday::Sun { 0.5 } else { 0.8 };
    let mut versions = Versions::default();
    for day in day(0, 0).iter_days().take(70) {
        versions.add(day, day + TimeDelta::days(1), Some(300.0 * share(day)));
        versions.add(day, day + TimeDelta::days(2), Some(300.0));
    }
    let pipeline = Pipeline::with_defaults("office").unwrap();
    for today in day(8, 0).iter_days().take(7) {
        let found = reporting(&pipeline).correct_days(&versions, today);
        assert_eq!(found.keys().next_back(), today.pred_opt().as_ref());
        assert!(found.values().all(|it| it.deaths.round() == 300.0), "{today}: {found:?}");
    }
}

/// Prints the figures of docs/methods/late-reports.md. The pipeline's statement was worked out from these
/// same releases, so only the trial without it is out of sample.
#[test]
fn the_error_of_portugals_last_three_days_is_more_than_halved() {
    let file = "data/dgs/vintages.derived.csv.gz";
    let Some(rows) = shared_rows::<(NaiveDate, NaiveDate, f64)>(file) else { return };
    let shipped: toml::Table = include_str!("../../../pipelines/dgs.toml").parse().unwrap();
    let silent = Pipeline {
        delay_days: 1,
        release_every_days: 1,
        ..Pipeline::with_defaults("dgs").unwrap()
    };
    let stating = Pipeline {
        completeness: shipped["completeness"].clone().try_into().unwrap(),
        ..silent.clone()
    };
    let releases: Vec<_> = rows.chunk_by(|a, b| a.0 == b.0).collect();
    assert_eq!(releases.len(), 978);
    let store = |versions: &mut Versions<NaiveDate>, release: &[(NaiveDate, NaiveDate, f64)]| {
        for &(released, day, deaths) in release {
            if versions.count_on(day, released) != Some(deaths) {
                versions.add(day, released, Some(deaths));
            }
        }
    };
    let mut all = Versions::default();
    releases.iter().for_each(|release| store(&mut all, release));
    for (name, pipeline) in [("days, from releases alone", silent), ("days, as shipped", stating)] {
        let (mut known, mut trials) = (Versions::default(), Trials::default());
        for release in &releases {
            store(&mut known, release);
            let found = reporting(&pipeline).correct_days(&known, release[0].0);
            for &(released, day, _) in &release[release.len() - 3..] {
                trials.add(&all, day, released, found.get(&day));
            }
        }
        let [raw, corrected, inside, below] = trials.report(name);
        assert!(corrected < raw / 2.0 && (90.0..98.0).contains(&inside) && below <= 2.5);
    }
}
