//! What the live publishers are known to do, beyond serving their files.

use crate::real_sources::{assert_sums, without_models};
use crate::support::{Publisher, Reply, Sandbox, StandIn};

#[test]
fn a_side_file_that_is_gone_is_a_warning_and_a_main_one_a_failure() {
    let gone = ["12954", "T79JDEC", "casedistribution", "DEMO_DEATH_OPEN", "TF_DEATHS"];
    let Some(stand_in) = StandIn::start(&gone.map(|text| ["--gone", text]).concat()) else {
        return;
    };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    for _ in 0..2 {
        let ran = sandbox.run_line("run --only ssb --only insee --only ecdc --now 2026-12-20");
        ran.exits(0).says(&["file that is gone", gone[0], gone[1], gone[2]]);
    }
    assert_sums(
        &sandbox,
        "weekly_deaths ssb   NO all all 2024-*   43927
         daily_deaths  insee FR all all 2024-*   643168
         covid_deaths  ecdc  US all all 2021-W15 4683",
    );
    let ran = sandbox.run_line("run --only statbel --now 2026-12-20").exits(1);
    let is_excused =
        |file| ran.stderr.lines().any(|line| line.contains(file) && line.contains("is gone"));
    assert!(is_excused("TF_DEATHS") && !is_excused("DEMO_DEATH_OPEN"), "{}", ran.stderr);
}

#[test]
fn eurostat_gives_germany_the_years_before_destatis_begins() {
    let gone = ["5126108", "sdmx"].map(|text| ["--gone", text]).concat();
    let Some(stand_in) = StandIn::start(&gone) else { return };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    sandbox.run_line("run --only eurostat --now 2026-12-20").exits(1);
    let fit = "[[fit]]\nmodels = ['mean']\nseries = [{ sexes = ['all'], ages = ['all'] }]";
    sandbox.write("pipelines/destatis.toml", fit);
    // Destatis ends too long before Eurostat to be the headline, so its own results show the fill.
    sandbox.run_line("run --only destatis --now 2026-12-20").exits(0);
    assert_eq!(sandbox.rows("SELECT accepted FROM splices WHERE source = 'destatis'"), ["1"]);
    let first = "SELECT min(week) FROM excess WHERE source = 'destatis'";
    assert_eq!(sandbox.rows(first), ["2021-W01"]);
}

/// A sandbox in which each of a source's addresses gives this answer.
fn answering(source: &str, names: &[&str], answer: &str) -> (Sandbox, Publisher) {
    let publisher = Publisher::start();
    publisher.serve("office.example/file", Reply::File(answer.into()));
    let sandbox = without_models(Sandbox::with_mirror(&publisher.url));
    let line = |name: &&str| format!("{name} = 'https://office.example/file'\n");
    let addresses: String = names.iter().map(line).collect();
    sandbox.write(&format!("pipelines/{source}.toml"), format!("[addresses]\n{addresses}"));
    (sandbox, publisher)
}

#[test]
fn a_request_that_eurostat_queues_is_no_release_and_no_failure_until_it_is_overdue() {
    let queued = "<env:Envelope><queued><id>1</id><status>SUBMITTED</status></queued>";
    let (sandbox, publisher) =
        answering("eurostat", &["by_sex", "totals", "by_age", "population"], queued);
    let run = |day| sandbox.run(&["run", "--only", "eurostat", "--now", day]);
    run("2020-02-01").exits(0).says(&["queued the request"]);
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM releases"), 0);

    let table = "freq,sex,unit,geo\\TIME_PERIOD\t2020-W01\nW,T,NR,BE\t2000\n";
    publisher.serve("office.example/file", Reply::File(table.into()));
    run("2020-02-02").exits(0);
    publisher.serve("office.example/file", Reply::File(queued.into()));
    run("2020-02-10").exits(0);
    run("2020-02-20").exits(1).says(&["queued the request"]);
}

#[test]
fn statbels_challenge_is_named_with_the_way_round_it() {
    let page = "<!DOCTYPE html><html><script src='/TSPD/08ab?type=7'></script></html>";
    let (sandbox, _publisher) = answering("statbel", &["weekly", "yearly"], page);
    let ran = sandbox.run_line("run --only statbel").exits(1);
    ran.says(&["JavaScript challenge", "graunt import statbel FILE"]);
}
