//! Real files that are obtained by hand give, once imported, the figures known to be in them.

use crate::real_sources::{assert_sums, without_models};
use crate::support::{Sandbox, shared_file};

/// `None`, and the test is skipped, where the real files are not at hand.
fn imported(source: &str, files: &[&str]) -> Option<Sandbox> {
    let sandbox = without_models(Sandbox::new());
    for file in files {
        let path = shared_file(&format!("data/{source}/{file}"))?;
        sandbox.run(&["import", source, path.to_str().unwrap()]).exits(0);
    }
    Some(sandbox)
}

#[test]
fn ons_days_stay_apart_from_its_weeks_and_its_population_gives_rates() {
    let files = [
        "weekly/publishedweek522018withupdatedrespiratoryrow.xls",
        "daily/daily_deaths_1970-2018.csv",
        "daily/dailydeathoccurrences2015to2018.xlsx",
        "population/ukpopulationestimates18382020.xlsx",
    ];
    let Some(sandbox) = imported("ons", &files) else { return };
    assert_sums(
        &sandbox,
        "daily_deaths  ons GB-EAW all  all *          27042000
         daily_deaths  ons GB-EAW all  all 2018-*     535857
         weekly_deaths ons GB-EAW all  all *          539340
         population    ons GB-EAW all  all 2020-07-01 59719724
         population    ons GB-EAW male all 2020-07-01 29546342
         population    ons GB-EAW all  90+ 2020-07-01 551827",
    );
    let unrated = "SELECT area, sex, age FROM weekly_deaths WHERE area LIKE 'GB-%'
                   EXCEPT SELECT area, sex, age FROM death_rates";
    assert_eq!(sandbox.rows(unrated), [""; 0]);
}

#[test]
fn insees_department_files_become_days_and_yield_to_its_final_figures() {
    let files = [
        "T79JDEC_1968-2019.csv",
        "2020-05-07_deces_quotidiens_departement_csv.csv",
        "2020-05-22_deces_quotidiens_departement_csv.csv",
    ];
    let Some(sandbox) = imported("insee", &files) else { return };
    assert_sums(
        &sandbox,
        "daily_deaths insee FR   all all 2019-*                 613243
         daily_deaths insee FR   all all 2020-02-*              none
         daily_deaths insee FR   all all 2020-03-01             1777
         daily_deaths insee FR   all all 2020-03-01..2020-04-27 123893
         daily_deaths insee FR   all all 2020-*                 145388
         daily_deaths insee FR-* all all 2020-*                 145388",
    );
    let later = "derived/deces_quotidiens_departement_2021-05_economist.csv";
    let Some(sandbox) = imported("insee", &[later]) else { return };
    assert_sums(
        &sandbox,
        "daily_deaths insee FR all all 2021-01-01 2140
         daily_deaths insee FR all all 2021-*     229999",
    );
}

#[test]
fn ssbs_exported_table_is_revised_by_a_later_one() {
    let files = ["07995_v1_to-2020-W21.transcribed.csv", "07995_v1_2020-06-18.transcribed.csv"];
    let Some(sandbox) = imported("ssb", &files) else { return };
    assert_sums(
        &sandbox,
        "weekly_deaths ssb NO all all *              851281
         weekly_deaths ssb NO all all 2020-W23..2099 528",
    );
    let revised = "SELECT old_value, new_value FROM revisions WHERE period = '2020-W21'";
    assert_eq!(sandbox.rows(revised), ["550|705"]);
}

#[test]
fn eurostats_old_bulk_file_keeps_its_flags_and_has_no_week_99() {
    let Some(sandbox) = imported("eurostat", &["demo_r_mwk_ts_2020-12_oldbulk.tsv"]) else {
        return;
    };
    let belgium = "SELECT deaths, provisional FROM weekly_deaths
                   WHERE area = 'BE' AND sex = 'all' AND week = '2020-W15'";
    assert_eq!(sandbox.rows(belgium), ["4283|1"]);
    assert_sums(&sandbox, "weekly_deaths eurostat * * * 2020-W51..2099 none");
}

#[test]
fn destatiss_older_workbooks_revise_each_other_and_yield_to_todays() {
    let files = [
        "sonderauswertung-sterbefaelle_to_2020-08-02.xlsx",
        "csv-12613-01_2026-04.csv",
        "sonderauswertung-sterbefaelle_2022-10.xlsx",
    ];
    let Some(sandbox) = imported("destatis", &files) else { return };
    assert_sums(
        &sandbox,
        "daily_deaths  destatis DE all all 2020-* 985572
         daily_deaths  destatis DE all all 2021-* 1023687
         weekly_deaths destatis DE all all 2022-* 1064232",
    );
    let revised = "SELECT old_value, new_value FROM revisions
                   WHERE area = 'DE' AND age = 'all' AND period = '2020-01-01'";
    assert_eq!(sandbox.rows(revised), ["2687|2685"]);
}
