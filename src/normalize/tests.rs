use chrono::NaiveDate;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::domain::{Area, Week};

/// From a line such as `BE female 0-14 2020-W15 12`. A dash is a blank.
fn observation(measure: Measure, line: &str) -> Observation {
    let words: Vec<&str> = line.split(' ').collect();
    Observation::new(
        measure,
        stratum(line),
        words[3].parse().unwrap(),
        words[4].parse::<f64>().ok(),
    )
}

fn stratum(text: &str) -> Stratum {
    let words: Vec<&str> = text.split(' ').collect();
    Stratum {
        area: words[0].parse().unwrap(),
        sex: words[1].parse().unwrap(),
        age: words[2].parse().unwrap(),
    }
}

fn normalise(observations: Vec<Observation>, conventions: &Conventions) -> Result<Normalised> {
    let conventions = conventions.clone();
    normalise_reading(Reading { conventions, ..Reading::new("test", observations) })
}

fn deaths(lines: &[&str], conventions: &Conventions) -> Result<Normalised> {
    normalise(lines.iter().map(|line| observation(Measure::Deaths, line)).collect(), conventions)
}

fn values(series: &Normalised, of: &str) -> Vec<f64> {
    let matching = series.iter().filter(|(subject, _)| subject.stratum == stratum(of));
    matching.flat_map(|(_, covered)| covered.points.iter().map(|point| point.value)).collect()
}

/// A series' span and values, as in `2020-W01..2020-W03 [4.0, 5.0]`.
fn covered(series: &Normalised, of: &str) -> String {
    let (_, Covered { span, .. }) = series.iter().find(|it| it.0.stratum == stratum(of)).unwrap();
    format!("{}..{} {:?}", span.start(), span.end(), values(series, of))
}

#[test]
fn a_blank_lies_inside_the_span_of_its_series_and_of_their_sums() {
    let lines = [
        "BE female 0-64 2020-W01 1",
        "BE female 65+ 2020-W01 2",
        "BE male 0-64 2020-W01 3",
        "BE male 65+ 2020-W01 4",
        "BE female 0-64 2020-W02 1",
        "BE female 65+ 2020-W02 2",
        "BE male 0-64 2020-W02 3",
        "BE male 65+ 2020-W02 -",
        "NL female 0-64 2020-W01 1",
        "NL female 65+ 2020-W01 -",
        "NL male all 2020-W01 -",
    ];
    let series = deaths(&lines, &Conventions::default()).unwrap();
    for (of, expected) in [
        ("BE male 65+", "2020-W01..2020-W02 [4.0]"),
        ("BE all all", "2020-W01..2020-W02 [10.0]"),
        ("BE all 0-64", "2020-W01..2020-W02 [4.0, 4.0]"),
        ("NL female all", "2020-W01..2020-W01 []"),
        ("NL all all", "2020-W01..2020-W01 []"),
    ] {
        assert_eq!(covered(&series, of), expected, "{of}");
    }
    let error = deaths(&["BE all all 2020-W01 -"], &Conventions::default()).unwrap_err();
    assert_eq!(error.to_string(), "the file holds no figures");
}

#[test]
fn a_blank_is_no_zero_and_no_part_of_a_sum_and_a_first_running_total_speaks_for_nothing() {
    let lines = [
        "X all all 2020-W01 1",
        "X all all 2020-W02 2",
        "X all all 2020-W02 -",
        "X all all 2020-W04 3",
        "X all all 2020-W05 -",
    ];
    let read = |conventions| covered(&deaths(&lines, &conventions).unwrap(), "X all all");
    let sparse = Conventions { repeats_are_parts: true, absence: Absence::Zero, ..<_>::default() };
    assert_eq!(read(sparse), "2020-W01..2020-W05 [1.0, 0.0, 3.0]");
    let running = Conventions { cumulative: true, ..Conventions::default() };
    assert_eq!(read(running), "2020-W02..2020-W05 [1.0]");
}

#[test]
fn deaths_of_unknown_sex_or_age_count_in_the_totals_that_must_hold_them() {
    let of = |line, sex, age| Observation {
        unknown: crate::domain::Unknown { sex, age },
        ..observation(Measure::Deaths, &format!("X {line}"))
    };
    let mut figures = vec![
        of("all 65-74 2020-W01 100", true, false),
        of("female all 2020-W01 200", false, true),
        of("all all 2020-W01 400", true, true),
    ];
    let known = ["female", "male"].map(|sex| ["0-64", "65-74", "75+"].map(|age| (sex, age)));
    for (sex, age) in known.concat() {
        for week in ["2020-W01", "2020-W02"] {
            figures.push(observation(Measure::Deaths, &format!("X {sex} {age} {week} 1")));
        }
    }
    let series = normalise(figures, &Conventions::default()).unwrap();
    assert_eq!(values(&series, "X all all"), [706.0, 6.0]);
    assert_eq!(values(&series, "X all 65+"), [104.0, 4.0]);
    assert_eq!(values(&series, "X female all"), [203.0, 3.0]);
}

#[test]
fn further_bands_need_every_part_and_may_replace_the_files_own() {
    let bands = ["0-0 1", "1-4 2", "5-8 4", "10-14 8", "15+ 16", "12+ 20"];
    let lines = bands.map(|band| format!("X all {}", band.replace(' ', " 2020-W15 ")));
    let only = Conventions { age_sums: AgeBand::fives(10), only_age_sums: true, ..<_>::default() };
    let series = deaths(&lines.each_ref().map(String::as_str), &only).unwrap();
    let ages: Vec<String> = series.keys().map(|it| it.stratum.age.to_string()).collect();
    assert_eq!(ages, ["0-4", "10+"]);
    assert_eq!([values(&series, "X all 0-4"), values(&series, "X all 10+")], [[3.0], [24.0]]);
}

#[test]
fn a_published_total_stands_and_a_total_with_a_missing_part_does_not_exist() {
    let lines = [
        "BE female all 2020-W01 4",
        "BE male all 2020-W01 5",
        "BE all all 2020-W01 10",
        "BE female all 2020-W02 6",
        "BE male all 2020-W02 7",
        "BE female all 2020-W03 8",
    ];
    assert_eq!(
        values(&deaths(&lines, &Conventions::default()).unwrap(), "BE all all"),
        [10.0, 13.0]
    );
}

#[test]
fn a_band_that_is_split_midway_still_adds_up() {
    let lines = [
        "NO all 85-89 2020-W01 1",
        "NO all 90+ 2020-W01 2",
        "NO all 85-89 2020-W02 3",
        "NO all 90-94 2020-W02 4",
        "NO all 95+ 2020-W02 5",
    ];
    let series = deaths(&lines, &Conventions::default()).unwrap();
    assert_eq!(values(&series, "NO all 85+"), [3.0, 12.0]);
    assert_eq!(values(&series, "NO all all"), [0.0; 0]);
}

#[test]
fn repeats_must_agree_unless_they_are_parts() {
    let lines = ["BE all all 2020-W01 4", "BE all all 2020-W01 5"];
    let error = deaths(&lines, &Conventions::default()).unwrap_err().to_string();
    assert_eq!(error, "BE, 2020-W01: the file gives different figures for deaths");
    let parts = Conventions { repeats_are_parts: true, ..Conventions::default() };
    assert_eq!(values(&deaths(&lines, &parts).unwrap(), "BE all all"), [9.0]);
}

#[test]
fn a_cumulative_count_keeps_its_falls_and_does_not_bridge_gaps() {
    let lines = [
        "ES all all 2020-W01 10",
        "ES all all 2020-W02 30",
        "ES all all 2020-W03 25",
        "ES all all 2020-W05 60",
        "ES all all 2020-W06 61",
    ];
    let observations = lines.map(|line| observation(Measure::CovidDeaths, line)).to_vec();
    let series =
        normalise(observations, &Conventions { cumulative: true, ..Conventions::default() })
            .unwrap();
    assert_eq!(values(&series, "ES all all"), [20.0, -5.0, 1.0]);
}

#[test]
fn absent_rows_are_zeros_but_an_absent_day_in_a_busy_file_is_a_hole() {
    let lines = [
        "BE female all 2020-01-01 100",
        "BE male all 2020-01-01 1",
        "BE female all 2020-01-02 100",
        "BE female all 2020-01-04 100",
        "BE male all 2020-01-04 2",
    ];
    let conventions = Conventions { absence: Absence::NothingHappened, ..Conventions::default() };
    assert_eq!(values(&deaths(&lines, &conventions).unwrap(), "BE all all"), [101.0, 100.0, 102.0]);
    let quiet = ["X all all 2020-01-01 1", "X all all 2020-01-03 2"];
    assert_eq!(values(&deaths(&quiet, &conventions).unwrap(), "X all all"), [1.0, 0.0, 2.0]);
}

/// `North` is A and B, and `Land` is North and C.
fn nested_sums(absence: Absence) -> Conventions {
    let sum = |whole, parts: [&'static str; 2]| {
        (Area::from_static(whole), parts.map(Area::from_static).to_vec())
    };
    let area_sums = vec![sum("North", ["A", "B"]), sum("Land", ["North", "C"])];
    Conventions { absence, area_sums, ..Conventions::default() }
}

#[test]
fn an_area_is_left_out_if_its_gap_is_too_long_for_its_level() {
    let land = |of_b: u32, gap: std::ops::Range<u32>| {
        let line = |area, week, deaths| format!("{area} all all 2020-W{week:02} {deaths}");
        let lines = (1..=50).flat_map(|week| {
            let of_b = (!gap.contains(&week)).then(|| line("B", week, of_b));
            [line("A", week, 100), line("C", week, 100)].into_iter().chain(of_b)
        });
        let lines: Vec<String> = lines.collect();
        let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
        let series = deaths(&lines, &nested_sums(Absence::NothingHappened)).unwrap();
        assert_eq!(values(&series, "B all all").len(), values(&series, "Land all all").len());
        values(&series, "Land all all").len()
    };
    assert_eq!([land(30, 1..2), land(30, 20..21), land(30, 50..51)], [49; 3]);
    assert_eq!([land(3, 20..23), land(3, 20..30)], [50, 40]);
}

#[test]
fn a_part_that_is_not_yet_reported_takes_its_sums_with_it_but_no_published_total() {
    let mut lines = vec![
        "A all all 2024-W33 100",
        "A all all 2024-W34 100",
        "B all all 2024-W33 50",
        "B all all 2024-W34 0",
        "C all all 2024-W33 1",
        "C all all 2024-W34 1",
    ];
    let totals = |lines: &[&str]| {
        let series = deaths(lines, &nested_sums(Absence::Missing)).unwrap();
        [values(&series, "North all all"), values(&series, "Land all all")]
    };
    assert_eq!(totals(&lines), [[150.0], [151.0]]);
    lines.push("North all all 2024-W34 160");
    assert_eq!(totals(&lines), [[150.0, 160.0], [151.0, 161.0]]);
}

#[test]
fn the_newest_week_at_zero_is_not_yet_reported_unless_the_area_is_small() {
    let lines = [
        "NL all all 2024-W33 3000",
        "NL all all 2024-W34 0",
        "NL all 0-14 2024-W33 2",
        "NL all 0-14 2024-W34 0",
        "LI all all 2024-W33 4",
        "LI all all 2024-W34 0",
    ];
    let series = deaths(&lines, &Conventions::default()).unwrap();
    assert_eq!(covered(&series, "NL all all"), "2024-W33..2024-W34 [3000.0]");
    assert_eq!(values(&series, "NL all 0-14"), [2.0]);
    assert_eq!(values(&series, "LI all all"), [4.0, 0.0]);
}

#[test]
fn impossible_figures_are_refused() {
    for value in ["-1", "NaN", "inf"] {
        let error = deaths(&[&format!("BE all all 2020-W01 {value}")], &Conventions::default());
        assert!(error.unwrap_err().to_string().contains("not a possible figure"));
    }
}

#[test]
fn a_week_needs_all_seven_days() {
    let monday: NaiveDate = "2020-12-28".parse().unwrap();
    let day = |date| Point { period: Period::Day(date), value: 2.0, provisional: date == monday };
    let days: Vec<Point> = monday.iter_days().take(13).map(day).collect();
    let week = Point { period: "2020-W53".parse().unwrap(), value: 14.0, provisional: true };
    assert_eq!(weekly_sums(&days).unwrap(), [week]);
}

#[test]
fn population_is_interpolated_and_carried() {
    let estimates = [("2019-07-04", 1000.0), ("2019-07-18", 2000.0)];
    let estimates = estimates.into_iter().map(|(day, n)| (day.parse().unwrap(), n)).collect();
    let weekly: crate::domain::Timeline<crate::domain::Week> =
        population_by_period(&estimates, "2018-W01..2021-W01".parse().unwrap());
    let on = |week: &str| weekly.get(week.parse().unwrap());
    assert_eq!(on("2018-W52"), None);
    assert_eq!(on("2019-W01"), Some(1000.0));
    assert_eq!(on("2019-W28"), Some(1500.0));
    assert_eq!(on("2021-W01"), Some(2000.0));
}

#[test]
fn normalising_keeps_the_sum_of_deaths_in_any_row_order() {
    let regions = ["BE-VLG", "BE-WAL", "BE-BRU"].map(Area::from_static);
    let conventions = Conventions {
        repeats_are_parts: true,
        absence: Absence::NothingHappened,
        area_sums: vec![(Area::from_static("BE"), regions.to_vec())],
        ..Conventions::default()
    };
    for seed in 0..10 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let first = Week::new(rng.random_range(1900..2100), 50).unwrap();
        let mut rows: Vec<Observation> = (0..400)
            .map(|_| {
                let line = format!(
                    "{} {} {} {} {}",
                    regions[rng.random_range(0..3)],
                    ["female", "male"][rng.random_range(0..2)],
                    ["0-24", "25-64", "65-74", "75+"][rng.random_range(0..4)],
                    first + rng.random_range(0..6),
                    f64::from(rng.random_range(1..500)) / 10.0
                );
                observation(Measure::Deaths, &line)
            })
            .collect();
        let given: f64 = rows.iter().filter_map(|row| row.value).sum();

        let series = normalise(rows.clone(), &conventions).unwrap();
        rows.shuffle(&mut rng);

        let sum = |of| values(&series, of).iter().sum::<f64>();
        assert!((sum("BE all all") - given).abs() < 1e-6, "seed {seed}");
        assert!((sum("BE all 0-64") + sum("BE all 65+") - given).abs() < 1e-6, "seed {seed}");
        assert_eq!(normalise(rows, &conventions).unwrap(), series, "seed {seed}");
    }
}

#[test]
fn a_published_total_does_not_vouch_for_the_sum_of_one_sex() {
    let lines = [
        "A female all 2024-W33 100",
        "A female all 2024-W34 100",
        "B female all 2024-W33 50",
        "B female all 2024-W34 0",
        "North all all 2024-W33 300",
        "North all all 2024-W34 310",
    ];
    let series = deaths(&lines, &nested_sums(Absence::Missing)).unwrap();
    assert_eq!(values(&series, "North female all"), [150.0]);
    assert_eq!(values(&series, "North all all"), [300.0, 310.0]);
}

#[test]
fn an_area_that_begins_late_is_named_and_rows_of_zeros_restore_its_sums() {
    let read = |before_it_began: Option<f64>| {
        let first = Week::new(2020, 1).unwrap();
        let figures = (0..20).flat_map(|offset| {
            let of_b = if offset < 5 { before_it_began } else { Some(30.0) };
            [("A all all", Some(100.0)), ("B all all", of_b)].map(|(who, deaths)| {
                let week = Period::Week(first + offset);
                Some(Observation::new(Measure::Deaths, stratum(who), week, deaths?))
            })
        });
        let conventions = nested_sums(Absence::NothingHappened);
        let reading = Reading { conventions, ..Reading::new("test", figures.flatten().collect()) };
        let (series, notes) = normalise_with_notes(reading).unwrap();
        (values(&series, "North all all").len(), notes.concat())
    };
    let (weeks, note) = read(None);
    assert_eq!(weeks, 15);
    assert!(note.contains("B (2020-W01 to 2020-W05)"), "{note}");
    assert_eq!(read(Some(0.0)), (20, String::new()));
}
