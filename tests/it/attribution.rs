//! `drivers` and `dlnm`: against the reference results, on real years, and in the cycle.

use std::collections::HashMap;
use std::io::Read;

use chrono::{Datelike, NaiveDate, TimeDelta};

use crate::support::{Ran, Sandbox, shared_file, weekly_csv};

type Row = HashMap<String, String>;

fn reference(file: &str) -> Option<String> {
    Some(std::fs::read_to_string(shared_file(&format!("reference/attribution/{file}"))?).unwrap())
}

fn rows(table: &str) -> Vec<Row> {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A reference input, with Graunt's names for its columns.
fn with_input(file: &str) -> Option<Sandbox> {
    let (table, sandbox) = (reference(&format!("input/{file}.csv"))?, Sandbox::new());
    sandbox
        .write("input.csv", table.replacen("tmean", "temperature", 1).replacen("geo", "area", 1));
    Some(sandbox)
}

/// Compares printed columns with the reference's, each pair within its own tolerance.
#[track_caller]
fn assert_agrees(ran: &Ran, wanted: &[Row], columns: &[(&str, &str, f64)]) {
    for (ours, theirs, tolerance) in columns {
        let found = ran.numbers(ours);
        assert!(!found.is_empty() && found.len() == wanted.len(), "{ours}: {}", ran.stdout);
        for (found, row) in found.iter().zip(wanted) {
            let miss = (found - row[*theirs].parse::<f64>().unwrap()).abs();
            assert!(miss <= *tolerance, "{ours} is {found} for {row:?}");
        }
    }
}

fn daily_case(case: &str, input: &str, settings: &str) {
    let Some(sandbox) = with_input(input) else { return };
    let fit =
        |more| sandbox.run_line(&format!("fit dlnm --input input.csv {settings} {more}")).exits(0);
    let wanted = |file: &str| {
        let all = rows(&reference(&format!("output/daily_{file}.csv")).unwrap());
        all.into_iter().filter(|row| row["case"] == case).collect::<Vec<_>>()
    };
    let backward = [
        ("minimum_mortality_temperature", "centre", 1e-5),
        ("periods", "rows_fitted", 0.0),
        ("heat_percent", "af_back_heat", 1e-3),
        ("cold_percent", "af_back_cold", 1e-3),
        ("total_percent", "af_back", 1e-3),
        ("total_percent_lower95", "af_back_low", 0.3),
        ("total_percent_upper95", "af_back_high", 0.3),
    ];
    assert_agrees(&fit("--totals"), &wanted("summary"), &backward);
    let forward = [("heat_percent", "af_forw_heat", 1e-3), ("cold_percent", "af_forw_cold", 1e-3)];
    assert_agrees(&fit("--totals --set attribution=forward"), &wanted("summary"), &forward);
    let risks = [
        ("temperature", "tmean", 1e-5),
        ("log_risk", "log_rr", 1e-5),
        ("standard_error", "se", 1e-5),
    ];
    let mut whole_degrees = wanted("curves");
    whole_degrees.retain(|row| !row["tmean"].contains('.'));
    assert_agrees(&fit("--curve"), &whole_degrees, &risks);
    assert_agrees(&fit("--lags"), &wanted("lags"), &risks);
}

#[test]
fn dlnm_gives_londons_figures_of_2014() {
    let settings = "--set lag=25 --set even_knots=2 --set time_df=10 --set centre=20";
    daily_case("london_2014", "london_1993_2006", settings);
}

#[test]
fn dlnm_agrees_with_r_on_days() {
    for input in [
        "london_1993_2006",
        "england_wales_1993_2006",
        "belgium_2010_2019",
        "france_2000_2009",
        "chicago_1987_2000",
    ] {
        daily_case(input.rsplitn(3, '_').last().unwrap(), input, "");
    }
}

#[test]
fn dlnm_gives_each_day_of_frances_summer_of_2003() {
    let Some(sandbox) = with_input("france_2000_2009") else { return };
    let mut wanted = rows(&reference("output/france_summer_2003.csv").unwrap());
    wanted.retain(|row| ("2003-06-02"..="2003-08-31").contains(&row["date"].as_str()));
    let ran = sandbox.run_line("fit dlnm --input input.csv --from 2003-W23 --to 2003-W35").exits(0);
    assert_agrees(
        &ran,
        &wanted,
        &[("fitted", "fitted", 1e-3), ("heat_deaths", "heat_deaths_back", 1e-3)],
    );
}

#[test]
fn dlnm_agrees_with_r_on_weeks() {
    let Some(sandbox) = with_input("weekly_2015_2022") else { return };
    let fit = |more| {
        sandbox
            .run_line(&format!("fit dlnm --input input.csv --exclude 2020-W04..2022-W52 {more}"))
            .exits(0)
    };
    let wanted = |file: &str| {
        let mut all = rows(&reference(&format!("output/weekly_{file}.csv")).unwrap());
        all.sort_by_key(|row| row["geo"].clone());
        all
    };
    let totals =
        [("minimum_mortality_temperature", "mmt", 1e-5), ("heat_deaths", "heat_deaths_2022", 1e-3)];
    assert_agrees(&fit("--totals --from 2022-W22 --to 2022-W35"), &wanted("summary"), &totals);
    let risks = [("log_risk", "log_rr", 1e-5), ("standard_error", "se", 1e-5)];
    assert_agrees(&fit("--curve"), &wanted("curves"), &risks);
}

/// `drivers` on some real areas, with the temperatures of the years from `first_year`.
fn real_drivers(areas: &[&str], first_year: &str, arguments: &str) -> Option<Ran> {
    let packed = shared_file("data/weather/daily_mean_temperature.derived.csv.gz")?;
    let (sandbox, mut all) = (Sandbox::new(), String::new());
    flate2::read::GzDecoder::new(std::fs::File::open(packed).unwrap())
        .read_to_string(&mut all)
        .unwrap();
    let mut days = "area,date,temperature\n".to_owned();
    for cells in all.lines().map(|line| line.split(',').collect::<Vec<_>>()) {
        if areas.contains(&cells[0]) && cells[1] == "ecad" && cells[2] >= first_year {
            days += &format!("{},{},{}\n", cells[0], cells[2], cells[3]);
        }
    }
    sandbox.write("days.csv", days);
    let deaths = reference("input/weekly_deaths.csv")?;
    let deaths =
        deaths.lines().filter(|line| line.starts_with("area") || areas.contains(&&line[..2]));
    sandbox.write("deaths.csv", deaths.collect::<Vec<_>>().join("\n"));
    let weeks = rows(&reference("input/influenza_2014_2019.csv")?);
    let weeks =
        weeks.iter().map(|row| format!("{},{},{}\n", row["geo"], row["week"], row["ili_plus"]));
    sandbox.write("influenza.csv", "area,week,influenza\n".to_owned() + &weeks.collect::<String>());
    let line = format!("fit drivers --input deaths.csv --temperature days.csv {arguments}");
    Some(sandbox.run_line(&line).exits(0))
}

#[test]
fn drivers_foresees_most_of_frances_august_2003() {
    let Some(ran) = real_drivers(&["FR"], "1998", "--from 2003-W31 --to 2003-W34 --totals") else {
        return;
    };
    let [observed, expected, usual, heat, cold] =
        ["observed", "expected", "usual", "heat", "cold"].map(|column| ran.numbers(column)[0]);
    assert!((usual + heat + cold - expected).abs() < 1e-3);
    assert!((0.55..1.2).contains(&(heat / (observed - usual))), "{}", ran.stdout);
}

#[test]
fn drivers_explains_a_real_winter_better_with_influenza() {
    let winter = |more: &str| {
        real_drivers(&["BE", "NL"], "2007", &format!("--from 2017-W40 --to 2018-W20 {more}"))
    };
    let Some((without, with)) = winter("").zip(winter("--influenza influenza.csv")) else { return };
    let error = |ran: &Ran, column: &str| {
        let pairs = ran.numbers("observed").into_iter().zip(ran.numbers(column));
        pairs.map(|(observed, expected)| (observed / expected).ln().powi(2)).sum::<f64>()
    };
    assert!(error(&without, "expected") < 0.8 * error(&without, "usual"));
    assert!(error(&with, "expected") < 0.8 * error(&without, "expected"));
    assert!(!without.stdout.contains("influenza"));
}

/// Days from 2015 of which heat kills, with deaths up to `counted` and temperatures up to `measured`.
/// The week from 22 July 2019 is the hottest.
fn town_days(counted: &str, measured: &str) -> String {
    let [first, counted, measured] =
        ["2015-01-05", counted, measured].map(|it| it.parse::<NaiveDate>().unwrap());
    let row = |offset: i64| {
        let (day, t) = (first + TimeDelta::days(offset), offset as f64);
        let usual = 11.0 - 8.0 * ((f64::from(day.ordinal()) - 20.0) / 58.13).cos();
        let temperature = match (day.year(), day.iso_week().week()) {
            (2019, 30) => 28.0,
            _ => usual + 3.0 * (t / 3.7).sin() + 2.0 * (t / 11.3).sin(),
        };
        let deaths = 300.0 * (0.04 * (temperature - 19.0).max(0.0)).exp() + 12.0 * (t * t).sin();
        let deaths = if day <= counted { format!("{deaths:.0}") } else { String::new() };
        format!("{day},{deaths},{temperature:.1}\n")
    };
    "date,deaths,temperature\n".to_owned()
        + &(0..=(measured - first).num_days()).map(row).collect::<String>()
}

#[test]
fn the_cycle_looks_past_the_deaths_and_fits_again_only_for_a_new_past() {
    let sandbox = Sandbox::town("provisional_weeks = 0\nfit = []", "");
    let run_on = |day: &str, table: String| {
        sandbox.write("town.csv", table);
        sandbox.run_on(day).exits(0);
        sandbox
            .rows("SELECT model, substr(fitted_at, 6, 5), refusal FROM cause_fits ORDER BY model")
    };
    let first_fits = ["dlnm|07-27|", "drivers|07-27|"];
    assert_eq!(run_on("2019-07-27", town_days("2019-07-14", "2019-07-26")), first_fits);
    assert_eq!(sandbox.rows("SELECT max(week) FROM causes"), ["2019-W29"]);

    assert_eq!(run_on("2019-07-29", town_days("2019-07-21", "2019-07-28")), first_fits);
    let hot = "SELECT week, observed, influenza, expected_rise_percent BETWEEN 20 AND 70,
                      round(temperature_anomaly) FROM causes WHERE temperature > 27";
    assert_eq!(sandbox.rows(hot), ["2019-W30|||1|9.0"]);
    assert!(sandbox.value::<f64>("SELECT avg(abs(unexplained / expected)) FROM causes") < 0.02);
    let summers =
        "SELECT last_week, complete, heat_deaths > 0 FROM heat_deaths ORDER BY 1 DESC LIMIT 2";
    assert_eq!(sandbox.rows(summers), ["2019-W26|0|", "2018-W35|1|1"]);
    let printed =
        sandbox.run_line("fit drivers --source town --from 2019-W27 --to 2019-W30").exits(0);
    let stored: f64 = sandbox.value("SELECT expected FROM causes WHERE week = '2019-W30'");
    assert!((printed.numbers("expected")[3] - stored).abs() < 1e-3);

    let revised = town_days("2019-07-21", "2019-07-28").replace("\n2016-03-01,", "\n2016-03-01,1");
    assert_eq!(run_on("2019-07-30", revised), ["dlnm|07-30|", "drivers|07-30|"]);

    sandbox.own_source("town", "provisional_weeks = 0\nfit = []\nwatch = []");
    sandbox.run_on("2019-07-30").exits(0);
    let left =
        "SELECT 1 FROM causes UNION SELECT 1 FROM heat_deaths UNION SELECT 1 FROM cause_fits";
    assert!(sandbox.rows(left).is_empty());
}

#[test]
fn the_last_week_of_a_half_year_is_not_learned_from_while_it_is_the_newest() {
    let sandbox = Sandbox::town("provisional_weeks = 1\nfit = []", "");
    for (today, sunday) in [("2017-07-03", "2017-07-02"), ("2017-07-10", "2017-07-09")] {
        sandbox.write("town.csv", town_days(sunday, sunday));
        sandbox.run_on(today).exits(0);
    }
    let fitted = "SELECT substr(fitted_at, 1, 10) FROM cause_fits WHERE refusal IS NULL";
    assert_eq!(sandbox.rows(fitted), ["2017-07-03"; 2]);
    let newest = "SELECT week, provisional FROM causes ORDER BY week DESC LIMIT 2";
    assert_eq!(sandbox.rows(newest), ["2017-W27|1", "2017-W26|0"]);
}

/// Weeks from 2015-W02 to 2017-W52, each with a mean that is far from its neighbours'.
fn weekly_temperatures() -> Vec<(String, f64)> {
    let table = weekly_csv("2015-01-05", 156, |_, deaths| deaths);
    let mean = |(row, t): (Row, i32)| {
        let t = f64::from(t);
        (row["week"].clone(), (11.0 - 8.0 * (t / 8.3).cos() + 4.0 * (t * t).sin()).round())
    };
    rows(&table).into_iter().zip(0..).map(mean).collect()
}

#[test]
fn a_weeks_temperature_stays_in_the_publishers_week() {
    let sandbox = Sandbox::town("fit = []\n[table]\nweek_ends = 'friday'", "");
    let (means, deaths) =
        (weekly_temperatures(), weekly_csv("2015-01-05", 156, |_, deaths| deaths));
    let lines =
        deaths.lines().skip(1).zip(&means).map(|(line, (_, mean))| format!("{line},{mean}\n"));
    sandbox.write("town.csv", "week,deaths,temperature\n".to_owned() + &lines.collect::<String>());
    sandbox.run_on("2018-01-05").exits(0);
    let wanted: Vec<_> =
        means[100..].iter().map(|(week, mean)| format!("{week}|{mean:.1}")).collect();
    let stored = format!(
        "SELECT week, format('%.1f', temperature) FROM causes WHERE week >= '{}' ORDER BY week",
        means[100].0
    );
    assert_eq!(sandbox.rows(&stored), wanted);
}

#[test]
fn dlnm_takes_weekly_temperatures_for_no_days_and_days_of_lag_for_no_weeks() {
    let sandbox = Sandbox::new();
    sandbox.write("days.csv", town_days("2017-12-31", "2017-12-31"));
    let lines = weekly_temperatures().into_iter().map(|(week, mean)| format!("{week},{mean}\n"));
    sandbox.write("weeks.csv", "week,temperature\n".to_owned() + &lines.collect::<String>());
    let fit = |more| {
        sandbox.run_line(&format!("fit dlnm --input days.csv --temperature weeks.csv {more}"))
    };
    assert_eq!(fit("").exits(0).column("week")[0], "2015-W02");
    fit("--set grain=day").exits(1).says(&["daily temperatures"]);
    fit("--set lag=21").exits(1).says(&["lags are weeks", "at most 8"]);
}

#[test]
fn a_filled_week_is_learned_from_and_not_shown_as_observed() {
    let sandbox = Sandbox::new();
    let fill = "[[fill]]\narea = 'X'\nfrom = 'donor'\nmin_overlap_weeks = 52\nmax_difference_percent = 1.0";
    sandbox.own_source("town", &format!("fit = []\npriority = 1\n{fill}"));
    sandbox.own_source("donor", "fit = []");
    let weeks = weekly_csv("2015-01-05", 156, |_, deaths| deaths);
    let whole = format!("area,{}", weeks.trim_end().replace('\n', "\nX,"));
    let holed: Vec<_> = whole.lines().filter(|line| !line.contains("2017-W02")).collect();
    sandbox.write("town.csv", holed.join("\n"));
    sandbox.write("donor.csv", &whole);
    sandbox.write("days.csv", town_days("2017-12-31", "2017-12-31"));
    sandbox.run_line("run --only town,donor --now 2018-01-10").exits(0);
    assert_eq!(sandbox.rows("SELECT week FROM headline_deaths WHERE filled"), ["2017-W02"]);
    let line = "fit drivers --source town --temperature days.csv --from 2017-W01 --to 2017-W02";
    let observed = sandbox.run_line(line).exits(0).column("observed");
    assert_eq!([observed[0].is_empty(), observed[1].is_empty()], [false, true]);
}

#[test]
fn a_history_too_short_is_refused_by_name_and_fails_nothing() {
    let sandbox = Sandbox::town("fit = []", "");
    sandbox.write("town.csv", town_days("2015-09-27", "2015-09-27"));
    sandbox.run_on("2015-09-30").exits(0);
    assert_eq!(sandbox.rows("SELECT refusal FROM cause_fits"), ["too-short"; 2]);
}

#[test]
fn fit_says_what_is_missing_or_misplaced() {
    let sandbox = Sandbox::town("", "");
    sandbox.write("days.csv", town_days("2017-12-31", "2017-12-31"));
    let span = "--from 2017-W01 --to 2017-W10";
    let fit = |line: &str| sandbox.run_line(&format!("fit {line} {span}"));
    let past_the_end = "fit drivers --input days.csv --from 2017-W51 --to 2018-W03";
    sandbox.run_line(past_the_end).exits(0).says(&["3 weeks are left out"]);
    fit("drivers --input town.csv").exits(1).says(&["--temperature"]);
    fit("drivers --input days.csv --influenza days.csv")
        .exits(1)
        .says(&["days.csv has no column of influenza"]);
    sandbox.write("flu.csv", "week,influenza\n2016-W52,-99\n2017-W01,4\n");
    fit("drivers --input days.csv --influenza flu.csv").exits(1).says(&["--table 'missing="]);
    fit("drivers --input days.csv --influenza flu.csv --table missing=[\"-99\"]")
        .exits(0)
        .says(&["influenza is taken as normal"]);
    fit("mean --input town.csv --temperature days.csv")
        .exits(2)
        .says(&["only for drivers and dlnm"]);
    fit("drivers --input days.csv --set lag=3").exits(2).says(&["unknown setting"]);
    fit("dlnm --input days.csv --exclude 2015-W10..2017-W52").exits(1).says(&["--exclude none"]);
    sandbox
        .run_line("fit dlnm --input days.csv --from 2019-W01")
        .exits(1)
        .says(&["in those weeks"]);
    assert_eq!(
        fit("drivers --input town.csv --temperature days.csv").exits(0).numbers("heat").len(),
        10
    );
}
