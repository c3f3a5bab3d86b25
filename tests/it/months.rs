//! Monthly tables, through the commands that read a file.

use std::f64::consts::TAU;

use chrono::{Datelike, NaiveDate};

use crate::support::{Ran, Sandbox, shared_file};

/// 100 deaths a day, and a tenth more in winter. The remainder stands in for chance.
pub fn usual(year: i32, month: u32) -> f64 {
    let days = NaiveDate::from_ymd_opt(year, month, 1).unwrap().num_days_in_month();
    let season = 1.0 + 0.1 * (TAU * f64::from(month - 1) / 12.0).cos();
    (100.0 * f64::from(days) * season).round() + f64::from((year as u32 * 12 + month).pow(2) % 97)
}

/// Rows of `area,month,deaths`.
pub fn rows(
    area: &str,
    years: std::ops::RangeInclusive<i32>,
    count: impl Fn(i32, u32) -> f64,
) -> String {
    let months = years.flat_map(|year| (1..=12).map(move |month| (year, month)));
    months
        .map(|(year, month)| format!("{area},{year}-{month:02},{}\n", count(year, month)))
        .collect()
}

fn on_table(table: &str, command: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("town.csv", table);
    sandbox.run(&command.split(' ').collect::<Vec<_>>())
}

fn town() -> String {
    format!("area,month,deaths\n{}", rows("town", 2016..=2019, usual))
}

#[test]
fn four_baselines_fit_three_years_of_months_and_the_others_say_that_they_cannot() {
    let fit = |model: &str, more: &str| {
        on_table(
            &town(),
            &format!("fit {model} --input town.csv --from 2019-01 --to 2019-12{more}"),
        )
    };
    for model in ["adaptive", "mean", "serfling", "linear-trend"] {
        let months = fit(model, "").exits(0);
        assert_eq!(months.column("month")[1], "2019-02");
        for (expected, observed) in
            months.numbers("expected").iter().zip(months.numbers("observed"))
        {
            assert!((expected / observed - 1.0).abs() < 0.06, "{model}: {expected}, {observed}");
        }
        assert_eq!(fit(model, " --totals").exits(0).column("month"), ["2019-01..2019-12"]);
    }
    for model in ["farrington", "quiet", "peaks", "dlnm"] {
        fit(model, "").exits(2).says(&["does not work on months", "adaptive, mean, serfling"]);
    }
    fit("mean", " --exclude 2017-01..2017-12").exits(1).says(&["12 months are excluded"]);
}

#[test]
fn the_span_chooses_between_the_monthly_and_the_weekly_areas() {
    let weeks = (2016..=2018).flat_map(|year| (1..=52).map(move |week| (year, week)));
    let weekly: String =
        weeks.map(|(year, week)| format!("city,{year}-W{week:02},700\n")).collect();
    let mixed = town().replace("month", "period") + &weekly;
    let fit =
        |table: &str, span: &str| on_table(table, &format!("fit mean --input town.csv {span}"));
    let (months, weeks) = ("--from 2019-01 --to 2019-01", "--from 2019-W01 --to 2019-W01");
    assert_eq!(
        fit(&mixed, months).exits(0).says(&["of city are left out"]).column("area"),
        ["town"]
    );
    let of_weeks = fit(&mixed, weeks).exits(0).says(&["monthly deaths of town are left out"]);
    assert_eq!(of_weeks.numbers("expected"), [700.0]);
    fit(&town(), weeks).exits(1).says(&["the table is monthly", "a month such as 2019-03"]);
    fit(&town(), "--from 2019-01 --to 2019-W09").exits(2).says(&["both be months"]);

    let seen = on_table(&mixed, "inspect town.csv").exits(0).stdout;
    for part in [
        "calendar months\n  from 2016-01 to 2019-12\n  in town",
        "36400 in 52 weeks",
        "in 12 months",
    ] {
        assert!(seen.contains(part), "{seen}");
    }
}

#[test]
fn the_backtest_of_a_monthly_table_scores_months() {
    for span in ["", " --from 2019-01"] {
        let scores = on_table(&town(), &format!("backtest --input town.csv --model mean{span}"));
        let scores = scores.exits(0);
        assert_eq!(scores.numbers("area_years"), [1.0]);
        assert!(scores.numbers("month_error")[0] < 3.0);
    }
}

#[test]
fn adaptive_forecasts_the_worlds_months_better_than_the_published_baseline() {
    let Some(file) = shared_file("data/wmd/world_mortality_2026-08.csv.gz") else { return };
    let flags =
        "--table skip.year=0 --from 2018-01 --years 2018,2019,2023,2024 --model adaptive,mean";
    let words = ["backtest", "--input", file.to_str().unwrap()].into_iter().chain(flags.split(' '));
    let scores = Sandbox::new().run(&words.collect::<Vec<_>>()).exits(0);
    let of_adaptive = |column| scores.numbers(column).into_iter().step_by(2).collect::<Vec<_>>();
    let bars =
        [("month_score", [53.0, 56.0, 70.0, 50.0]), ("year_score", [23.0, 28.0, 58.0, 20.0])];
    for (column, bars) in bars {
        let found = of_adaptive(column);
        assert!(
            found.len() == 4 && found.iter().zip(bars).all(|(it, bar)| *it <= bar),
            "{found:?}"
        );
    }
    assert!(of_adaptive("month_cover").iter().all(|it| (92.0..=97.5).contains(it)));
}
