use super::*;
use crate::config::AlertsConfig;
use crate::domain::{Area, Month, Stratum, WeekEnd, WeekSpan};
use crate::models::nowcast::Nowcast;
use crate::models::totals::Years;
use crate::series::{Accounts, DailyCounts, Expectation};

fn around(value: f64, margin: f64) -> Total {
    Total {
        expected: value,
        interval: Some(Interval { lower: value - margin, upper: value + margin }),
    }
}

fn week(name: &str) -> Week {
    name.parse().unwrap()
}

/// 700 deaths are expected each week, give or take 50, and weeks err independently. 770 die.
fn ledger(weeks: &str, change: impl FnOnce(&mut KnownSeries)) -> Ledger {
    let weeks: WeekSpan = weeks.parse().unwrap();
    let stratum = Stratum::total(Area::from_static("DE"));
    let key = SeriesKey { source: "office".parse().unwrap(), stratum };
    let mut known = KnownSeries::new(key, WeekEnd::default(), None, &AlertsConfig::default());
    let usual = around(700.0, 50.0);
    let expectation = Expectation { interval: usual.interval, ..Expectation::new(700.0, None) };
    known.counts = weeks.weeks().map(|week| (week, Count::of(770.0))).collect();
    known
        .baselines
        .insert("adaptive".into(), weeks.weeks().map(|it| (it, expectation.clone())).collect());
    change(&mut known);
    let fitted = |week: Week| {
        let so_far = f64::from(week.number());
        let running_total = Some(around(700.0 * so_far, 50.0 * so_far.sqrt()));
        (
            week,
            FittedPeriod {
                expected: usual,
                running_total,
                population: Some(4e6),
                share_reported: 1.0,
            },
        )
    };
    let years =
        WeekSpan { first: weeks.first.whole_year().first, last: weeks.last.whole_year().last };
    Ledger::new(known.into(), "adaptive", years.weeks().map(fitted).collect())
}

fn sum(ledger: &Ledger, weeks: &str) -> Toll {
    ledger.sum_of(weeks.parse().unwrap())
}

fn margins(toll: &Toll) -> [f64; 2] {
    let Margin { below, above } = Margin::of(toll.expected).unwrap();
    [below, above].map(|it| (it * 1e6).round() / 1e6)
}

#[test]
fn the_interval_is_that_of_the_sum_wherever_the_span_lies() {
    let ledger = ledger("2015-W01..2019-W52", |_| ());
    for (weeks, margin) in
        [("2016-W30", 50.0), ("2016-W30..2016-W33", 100.0), ("2016-W45..2017-W08", 200.0)]
    {
        assert_eq!(margins(&sum(&ledger, weeks)), [margin; 2], "{weeks}");
    }
    // Years in a row err together.
    let [one, two] =
        ["2016-W01..2016-W52", "2016-W01..2017-W52"].map(|it| margins(&sum(&ledger, it))[0]);
    assert!((two - 2.0 * one).abs() < 1e-5);
}

#[test]
fn a_week_at_new_year_is_shared_by_its_days_and_years_add_up() {
    // 2020-W53 has four days in 2020, and three in 2021.
    let ledger = ledger("2020-W01..2023-W10", |known| {
        known.counts.insert(week("2020-W53"), Count::of(1470.0));
    });
    let excess = |years: Years| ledger.sum(years.dates()).excess().round();
    let each = [2020, 2021, 2022].map(|year| excess(Years::one(year)));
    assert_eq!(each, [3660.0 + 400.0, 3650.0 + 300.0, 3650.0]);
    assert_eq!(excess(Years::PANDEMIC), each.iter().sum::<f64>());
    let year = ledger.sum(Years::one(2021).dates());
    assert!(year.is_complete() && year.is_prorated);
    assert_eq!(year.per_100k().map(|it| (it * 100.0).round()), Some(9875.0));
}

#[test]
fn a_part_of_a_week_has_its_own_days_where_there_are_some() {
    let ledger = ledger("2019-W01..2019-W52", |known| {
        let hot: NaiveDate = "2019-03-01".parse().unwrap();
        let days = "2018-12-31..2019-12-31".parse::<DaySpan>().unwrap().days();
        let count = |day| (day, Count::of(if day == hot { 400.0 } else { 110.0 }));
        known.days = DailyCounts::new(days.map(count).collect());
    });
    let toll = ledger.sum("2019-03-01..2019-03-02".parse().unwrap());
    assert_eq!((toll.deaths, toll.is_prorated), (510.0, false));
    assert!((toll.expected.expected - 200.0).abs() < 5.0);
    // The last two days lie in a week that is not yet published whole.
    let year = ledger.sum("2019-01-01..2020-01-05".parse().unwrap());
    assert_eq!((year.days, year.omissions().as_str()), (365, "2020-01-01..2020-01-05 awaited"));
}

#[test]
fn a_sum_goes_on_past_a_gap_and_says_what_it_leaves_out() {
    let ledger = ledger("2025-W01..2025-W12", |known| {
        known.counts.insert(week("2025-W01"), Count { suspect: true, ..Count::of(0.0) });
        known.counts.remove(&week("2025-W04"));
        known.baselines.get_mut("adaptive").unwrap().remove(&week("2025-W06"));
        known.counts.insert(week("2025-W12"), Count { young: true, ..Count::of(300.0) });
    });
    let toll = sum(&ledger, "2025-W01..2025-W13");
    assert_eq!((toll.days, toll.excess(), toll.is_complete()), (8 * 7, 8.0 * 70.0, false));
    assert_eq!(
        toll.omissions(),
        "2024-12-30..2025-01-05 suspect; 2025-01-20..2025-01-26 no-count; \
         2025-02-03..2025-02-09 no-baseline; 2025-03-17..2025-03-23 incomplete; \
         2025-03-24..2025-03-30 awaited"
    );
    assert!(toll.is_known() && !sum(&ledger, "2025-W01..2025-W17").is_known());
    assert_eq!(ledger.parts_from_fit(week("2025-W01").whole_year()), Some(week("2025-W01")));
    let running = ledger.running_sums("2025-W01..2025-W13".parse().unwrap());
    assert_eq!(running.last().unwrap().1, sum(&ledger, "2025-W01..2025-W11"));
}

#[test]
fn late_reports_count_and_widen_the_interval_and_a_lower_bound_shows_only_a_rise() {
    let with_newest = |count: Count| {
        let ledger = ledger("2025-W01..2025-W12", |known| {
            known.counts.insert(week("2025-W12"), Count { young: true, ..count });
        });
        sum(&ledger, "2025-W12")
    };
    let interval = Interval { lower: 800.0, upper: 920.0 };
    let nowcast = Some(Nowcast { deaths: 800.0, interval, precedents: 9 });
    let toll = with_newest(Count { nowcast, ..Count::of(500.0) });
    assert_eq!(
        (toll.excess(), toll.late_reports, toll.reporting),
        (100.0, 300.0, Reporting::Estimated)
    );
    assert_eq!(toll.excess_interval(), Some(Interval { lower: 50.0, upper: 230.0 }));
    assert_eq!(with_newest(Count::of(750.0)).reporting, Reporting::LowerBound);
    assert!(!with_newest(Count::of(650.0)).is_known());
}

#[test]
fn another_source_gives_the_days_before_and_after_but_fills_no_hole() {
    let first = ledger("2019-W01..2019-W20", |known| drop(known.counts.remove(&week("2019-W10"))));
    let second = ledger("2018-W01..2019-W30", |known| {
        known.counts.values_mut().for_each(|count| count.observed = 701.0);
    });
    let toll =
        Accounts(vec![first.into(), second.into()]).sum_of("2018-W51..2019-W33".parse().unwrap());
    assert_eq!(toll.excess(), 2.0 + 19.0 * 70.0 + 10.0);
    assert_eq!(toll.omissions(), "2019-03-04..2019-03-10 no-count; 2019-07-29..2019-08-18 awaited");
}

#[test]
fn weeks_and_months_meet_at_a_months_end() {
    // These run from 4 February to 7 April, with an excess of 10 a day.
    let weeks = ledger("2019-W06..2019-W14", |_| ());
    let fitted = weeks.fitted.clone().split_off(&week("2019-W06"));
    let weeks = Ledger { fitted, ..weeks };
    let months: Span<Month> = "2019-01..2019-05".parse().unwrap();
    let (key, settings) = (weeks.key().clone(), AlertsConfig::default());
    let mut known = KnownSeries::<Month>::new(key, WeekEnd::default(), None, &settings);
    known.counts = months.periods().map(|it| (it, Count::of(3001.0))).collect();
    let expected = months.periods().map(|it| (it, Expectation::new(3000.0, None)));
    known.baselines.insert("adaptive".into(), expected.collect());
    let monthly = Ledger::new(known.into(), "adaptive", BTreeMap::new());
    let accounts = Accounts(vec![weeks.into(), monthly.into()]);

    let toll = accounts.sum(months.covering());
    assert_eq!((toll.days, toll.excess().round()), (151, 2.0 + 310.0 + 2.0));
    // A span that holds only a part of that month keeps its weeks.
    assert_eq!(accounts.sum_of("2019-W14..2019-W15".parse().unwrap()).excess(), 70.0);
}
