//! Life expectancy, in its views and on the page of years.

use std::fmt::Write as _;

use chrono::{Datelike, NaiveDate, TimeDelta};

use crate::support::register::{reads, visible};
use crate::support::{Sandbox, StandIn, shared_file};

const FITS: &str = "[[fit]]\nmodels = ['mean']\nyears = 4\n\
    series = [{ ages = ['all', '0-64', '65-74', '75-84', '85+'] }]\n";
const SETTINGS: &str = "[alerts]\nmodel = 'mean'\ndefault_rules = false\n\
    [[alerts.rule]]\nname = 'doubled'\np_score = 100\n";

/// Belgium has five-year bands, France wide ones and Spain no population. Everyone lives to 85, so
/// a Belgian's life expectancy is 85 and one over the death rate: 90 years, but 89 in 2018.
fn register() -> Sandbox {
    let fives = (0..17).map(|band| format!("{}-{}", 5 * band, 5 * band + 4));
    let fives: Vec<String> = fives.chain(["85+".to_owned()]).collect();
    let wide = ["0-64", "65-84", "85+"].map(String::from).to_vec();
    let mut table = "area,age,week,deaths,population\n".to_owned();
    for (area, bands, people) in
        [("BE", &fives, "182500"), ("FR", &wide, "182500"), ("ES", &fives, "")]
    {
        for offset in 0..330 {
            let monday = NaiveDate::from_ymd_opt(2012, 12, 31).unwrap() + TimeDelta::weeks(offset);
            let (year, week) = (monday.iso_week().year(), monday.iso_week().week());
            for band in bands {
                let deaths = if band != "85+" {
                    0
                } else if monday.year() == 2018 {
                    875
                } else {
                    700
                };
                writeln!(table, "{area},{band},{year}-W{week:02},{deaths},{people}").unwrap();
            }
        }
    }
    let sandbox = Sandbox::new();
    sandbox.own_source("office", FITS);
    sandbox.write("office.csv", table);
    sandbox.write("graunt.toml", format!("sources = ['office']\n{SETTINGS}"));
    sandbox
}

#[test]
fn a_bad_year_loses_life_expectancy_against_the_deaths_that_the_year_expects() {
    let sandbox = register();
    sandbox.run_line("run --now 2019-05-10").exits(0);
    let rounded = "SELECT area, year, printf('%.2f', life_expectancy), printf('%.2f', expected),
                          printf('%.2f', abs(years_lost)) FROM life_expectancy WHERE year >= '2017'";
    assert_eq!(sandbox.rows(rounded), ["BE|2017|90.00|90.00|0.00", "BE|2018|89.00|90.00|1.00"]);
    let apart: f64 = sandbox.value(
        "SELECT max(abs(l.deaths - y.observed) + abs(l.expected_deaths - y.expected))
         FROM life_expectancy l JOIN yearly_excess y USING (model, source, area, sex, year)
         WHERE age = 'all'",
    );
    assert!(apart < 1e-6, "{apart}");
    assert_eq!(
        sandbox.rows("SELECT area, ifnull(year, '-'), reason FROM life_expectancy_gaps ORDER BY 1"),
        ["BE|2019|incomplete-year", "ES|-|no-population", "FR|-|wide-bands"]
    );
    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/years.html")).unwrap();
    let gaps = ["Spain, where no population is known", "France, where the bands are too wide."];
    reads(&visible(&page), &["Life expectancy", "Belgium", "89.0 loss 1.00", gaps[0], gaps[1]]);

    let exported = sandbox.run_line("export life_expectancy --where year=2018").exits(0);
    assert_eq!(exported.column("bands"), ["0-64 65-74 75-84 85+"]);
}

/// Statistics Norway's figures are midway between those of the sexes. ONS's are for 2020.
#[test]
fn it_agrees_with_the_statistical_offices() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let people = shared_file("data/ons/population/ukpopulationestimates18382020.xlsx").unwrap();
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    for source in ["eurostat", "ons"] {
        sandbox.write(&format!("pipelines/{source}.toml"), "fit = []\n");
    }
    sandbox.write("graunt.toml", "sources = ['eurostat', 'ons']\nareas = ['NO', 'GB-EAW']\n");
    sandbox.run(&["import", "ons", people.to_str().unwrap()]).exits(0);
    sandbox.run_line("run --now 2026-12-20").exits(0);
    for (area, sex, year, published) in [
        ("NO", "all", 2022, 82.6),
        ("NO", "all", 2023, 83.0),
        ("GB-EAW", "female", 2020, 82.6),
        ("GB-EAW", "male", 2020, 78.6),
    ] {
        let found: f64 = sandbox.value(&format!(
            "SELECT life_expectancy FROM life_expectancy
             WHERE area = '{area}' AND sex = '{sex}' AND year = '{year}'"
        ));
        assert!((found - published).abs() < 0.25, "{area}, {sex}, {year}: {found}");
    }
}
