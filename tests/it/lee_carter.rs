//! The Lee-Carter forecast against Vanella, Basellini and Lange (2020), and in the cycle.

use std::collections::HashMap;
use std::fmt::Write;

use chrono::{NaiveDate, Weekday};
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};

use crate::support::{Ran, Sandbox, shared_file};

const ALL_BUT_SLOVENIA: &str = "AT,BE,CH,EE,ES,FI,FR,GB-SCT,HU,IL,LT,LV,NL,NO,PL,PT,SE,SK";

#[test]
fn the_papers_panel_gives_the_papers_figures() {
    let Some(file) = shared_file("data/hmd/stmf_2020-09-30.derived.csv.gz") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/hmd.toml", "fit = []\n");
    sandbox.run(&["import", "hmd", file.to_str().unwrap()]).exits(0);
    let fit = |more: &str| {
        let held = "--from 2020-W01 --to 2020-W25 --set t0=220 --set beta=482.05";
        let areas = format!("--set areas={ALL_BUT_SLOVENIA}{more}");
        sandbox.run_line(&format!("fit lee-carter --source hmd {held} {areas}")).exits(0)
    };
    assert_estimates(&fit(",SI --set paths=200 --diagnostics"));
    let high = [("BE", 14..=16), ("ES", 13..=16), ("FR", 14..=15), ("NL", 13..=15)];
    let scotland = [("GB-SCT", 2..=2), ("GB-SCT", 15..=15)];
    assert_high_weeks(&fit(",SI"), |area| area != "all", &[&high[..], &scotland].concat());
    assert_high_weeks(&fit(""), |area| area == "all", &[("all", 13..=16)]);
}

/// Each must round to the figure, at the decimals to which that is written.
fn assert_estimates(ran: &Ran) {
    let found: HashMap<_, _> = ran.column("name").into_iter().zip(ran.numbers("value")).collect();
    let wanted = "weeks=1039 series=152 first_component_percent=54.9 phase_week=31
        r2_cosine=0.3037 r2_logistic=0.9153 r2_seasons=0.9280
        aic_cosine=3707 aic_logistic=1520 aic_seasons=1358
        bic_cosine=3722 bic_logistic=1539 bic_seasons=1392
        intercept=32.96 cosine=1.05 logistic=9.73 spring=0.71 summer=0.55 autumn=0.50
        ma=-0.256 seasonal_ar=0.165 sigma=0.319";
    for (name, figure) in wanted.split_whitespace().map(|it| it.split_once('=').unwrap()) {
        let decimals = figure.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        assert_eq!(format!("{:.decimals$}", found[name]), figure, "{name}");
    }
}

/// A week within 1% of its limit may fall on either side: that is the error of 10,000 paths.
fn assert_high_weeks(
    ran: &Ran,
    among: fn(&str) -> bool,
    wanted: &[(&str, std::ops::RangeInclusive<u32>)],
) {
    let (mut clearly_high, mut seen) = (0, 0);
    for line in ran.stdout.lines().filter(|line| line.contains(",all,all,")) {
        let cells: Vec<&str> = line.split(',').collect();
        if among(cells[0]) {
            let (area, week): (_, u32) = (cells[0], cells[3]["2020-W".len()..].parse().unwrap());
            let ratio = cells[4].parse::<f64>().unwrap() / cells[7].parse::<f64>().unwrap();
            let listed = wanted.iter().any(|(it, weeks)| *it == area && weeks.contains(&week));
            assert!(if listed { ratio > 0.99 } else { ratio < 1.01 }, "{line}");
            clearly_high += usize::from(ratio > 1.01);
            seen += usize::from(listed);
        }
    }
    assert_eq!(seen, wanted.iter().map(|(_, weeks)| weeks.clone().count()).sum::<usize>());
    assert!(clearly_high + 2 >= seen, "{clearly_high} of {seen}");
}

/// HMD's pooled file for four countries, to this week of 2027. Two of them start late.
fn pooled_file(last_week: u32) -> String {
    let mut text = "CountryCode,Year,Week,Sex,D0_14,D15_64,D65_74,D75_84,D85p,DTotal,\
                    R0_14,R15_64,R65_74,R75_84,R85p,RTotal,Split,SplitSex,Forecast\n"
        .to_owned();
    let people = [8e5, 3e6, 5e5, 3e5, 1e5, 4.7e6];
    for (code, first_year) in [("AUT", 2016), ("BEL", 2016), ("DEUTNP", 2023), ("NOR", 2024)] {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(code.as_bytes()[0].into());
        let exists = |&(year, week): &(i32, u32)| {
            NaiveDate::from_isoywd_opt(year, week, Weekday::Mon).is_some()
                && (year, week) <= (2027, last_week)
        };
        let weeks = (first_year..=2027).flat_map(|year| (1..=53).map(move |week| (year, week)));
        for (year, week) in weeks.filter(exists) {
            let season = 1.0 + 0.1 * (f64::from(week) * std::f64::consts::TAU / 52.0).cos();
            let mut draw = |mean: f64| Poisson::new(mean * season).unwrap().sample(&mut random);
            let [male, female] = [(); 2].map(|()| [3.0, 120.0, 150.0, 250.0, 300.0].map(&mut draw));
            let both = std::array::from_fn(|band| male[band] + female[band]);
            for (sex, bands, sexes) in [("m", male, 1.0), ("f", female, 1.0), ("b", both, 2.0)] {
                let deaths = bands.into_iter().chain([bands.iter().sum()]);
                let rates = deaths.clone().zip(people).map(|(it, of)| 52.0 * it / (sexes * of));
                let figures: Vec<_> = deaths.chain(rates).map(|it| it.to_string()).collect();
                writeln!(text, "{code},{year},{week},{sex},{},0,0,0", figures.join(",")).unwrap();
            }
        }
    }
    text
}

#[test]
fn the_default_cycle_forecasts_2027_and_says_which_country_it_left_out() {
    let sandbox = Sandbox::new();
    let import = |last_week: u32, today: &str| {
        sandbox.write("stmf.csv", pooled_file(last_week));
        sandbox.run_line(&format!("import hmd stmf.csv --now {today}")).exits(0);
    };
    import(8, "2027-04-01");
    let ours = "model = 'lee-carter' AND sex = 'all' AND age = 'all'";
    let fits = format!(
        "SELECT area, refusal, date(fitted_at) FROM fits
         WHERE {ours} AND first_week = '2027-W01' ORDER BY area"
    );
    let first = [
        "AT||2027-04-01",
        "BE||2027-04-01",
        "DE||2027-04-01",
        "NO|too-short|2027-04-01",
        "all||2027-04-01",
    ];
    assert_eq!(sandbox.rows(&fits), first);
    let misses = format!(
        "SELECT max(abs(p_score)) FROM excess WHERE {ours} AND area = 'all' AND week >= '2026-W50'"
    );
    assert!(sandbox.value::<f64>(&misses) < 8.0);
    let signed = "CASE area WHEN 'all' THEN -1 ELSE 1 END";
    let balance = format!(
        "SELECT count(*), round(abs(sum({signed} * expected))), sum({signed} * observed),
                sum(own_columns ->> 'upper75' BETWEEN expected AND upper95)
         FROM excess WHERE {ours} AND week = '2026-W53'"
    );
    assert_eq!(sandbox.rows(&balance), ["3|0.0|0|3"]);

    import(9, "2027-04-08");
    assert_eq!(sandbox.rows(&fits), first);
    let newest = format!("SELECT max(week) FROM excess WHERE {ours} AND area = 'all'");
    assert_eq!(sandbox.rows(&newest), ["2027-W09"]);
}

#[test]
fn a_default_installation_runs_it_on_eurostats_ages() {
    let files = ["demo_r_mwk_05_norway.reconstructed.tsv.gz", "demo_pjangroup_2025_sdmx.csv.gz"];
    let sandbox = Sandbox::new();
    let mut import = sandbox.command(&["import", "eurostat"]);
    for name in files {
        let Some(file) = shared_file(&format!("data/eurostat/{name}")) else { return };
        import.arg(file);
    }
    crate::support::finish(&mut import).exits(0);
    let ages = "SELECT age, abs(avg(p_score)) < 15 FROM excess
                WHERE model = 'lee-carter' AND sex = 'all' GROUP BY age";
    assert_eq!(sandbox.rows(ages), ["0-64|1", "65+|1", "65-74|1", "75-84|1", "85+|1", "all|1"]);
}
