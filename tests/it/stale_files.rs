//! Files that are much older than the day on which they are fetched.

use crate::support::{Publisher, Reply, Sandbox, StandIn, weekly_csv};

const PIPELINE: &str = "address = 'https://a.example/f'\ndelay_days = 5\nprovisional_weeks = 2\n\
    [[fit]]\nmodels = ['adaptive']\nyears = 1\n\
    [completeness]\nafter = [{ days = 5, percent = 50, spread = 2 }, { days = 12, percent = 80, spread = 2 }]";

fn town() -> (Sandbox, Publisher) {
    let publisher = Publisher::start();
    let sandbox = Sandbox::with_mirror(&publisher.url);
    sandbox.write("pipelines/town.toml", PIPELINE);
    sandbox.configure("");
    (sandbox, publisher)
}

/// Weeks of 1,000 deaths up to 2017-W35, which ended on 3 September. Its last two are part reported.
fn half_reported() -> String {
    weekly_csv("2010-01-04", 400, |week, usual| match week {
        "2017-W34" => 800.0,
        "2017-W35" => 500.0,
        _ => usual,
    })
}

fn with_column(table: &str, heading: &str, value: &str) -> String {
    let (header, rows) = table.split_once('\n').unwrap();
    format!("{header},{heading}\n{}", rows.replace('\n', &format!(",{value}\n")))
}

#[test]
fn the_newest_weeks_are_as_old_as_the_file_or_its_server_says_or_else_as_is_usual() {
    let modified =
        |day| Reply::WithHeader(200, format!("Last-Modified: {day} 10:00:00 GMT"), half_reported());
    let dated = |day| Reply::File(with_column(&half_reported(), "Data as of", day).into());
    // 500 is 50% of 1,000 after five days, and 80% of 625 after twelve.
    for (reply, expected) in [
        (Reply::File(half_reported().into()), "|2017-W34|1000.0"),
        (dated("2017-09-15"), "2017-09-15|2017-W35|625.0"),
        (modified("Fri, 15 Sep 2017"), "2017-09-15|2017-W35|625.0"),
        (dated("2018-01-15"), "2018-01-15||"),
        (dated("2016-01-15"), "|2017-W34|1000.0"),
    ] {
        let (sandbox, publisher) = town();
        publisher.serve("a.example/f", reply);
        let judged = "SELECT as_of, (SELECT max(provisional_from) FROM series),
            (SELECT round(corrected) FROM corrected_deaths WHERE week = '2017-W35') FROM releases";
        for command in ["run", "rebuild"] {
            sandbox.run(&[command, "--now", "2018-06-01"]).exits(0);
            assert_eq!(sandbox.rows(judged), [expected], "{command}");
        }
    }
}

#[test]
fn a_surge_is_told_when_it_arrives_however_old_the_files_date() {
    for date in ["2017-09-01", "2017-09-22"] {
        let (sandbox, publisher) = town();
        let serve = |weeks, date| {
            let deaths = |week: &str, usual| if week == "2017-W35" { 2000.0 } else { usual };
            let table = with_column(&weekly_csv("2010-01-04", weeks, deaths), "Data as of", date);
            publisher.serve("a.example/f", Reply::File(table.into()));
        };
        sandbox.write("pipelines/town.toml", PIPELINE.split("[completeness]").next().unwrap());
        serve(399, "2017-09-01");
        sandbox.run_on("2017-09-01").exits(0);
        assert!(sandbox.outbox("alert").is_empty());
        serve(402, date);
        sandbox.run_on("2018-03-01").exits(0);
        assert_eq!(sandbox.outbox("alert").len(), 1, "{date}");
    }
}

#[test]
fn counts_that_are_seen_to_grow_are_not_corrected_as_if_they_were_new() {
    let (sandbox, publisher) = town();
    publisher.serve("a.example/f", Reply::File(half_reported().into()));
    for day in ["2017-09-08", "2017-09-21"] {
        sandbox.run_on(day).exits(0);
    }
    let whole = weekly_csv("2010-01-04", 400, |_, usual| usual);
    publisher.serve("a.example/f", Reply::File(whole.into()));
    sandbox.run_on("2017-09-22").exits(0);
    assert!(sandbox.outbox("alert").is_empty());
}

#[test]
fn cdcs_half_reported_weeks_are_no_fall_a_year_and_a_half_later() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2026-08-24"]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 1\nseries = [{ areas = ['US', 'US-TX'] }]";
    sandbox.write("pipelines/cdc.toml", fit);
    sandbox.run_line("run --only cdc --now 2026-08-24").exits(0);
    // The file of 6 March 2025 ends with 2025-W09, and its last nine weeks are provisional.
    let first = "SELECT DISTINCT provisional_from FROM series WHERE area IN ('US', 'US-TX')
                 AND measure = 'deaths'";
    assert_eq!(sandbox.rows(first), ["2025-W01"]);
    let corrected =
        "SELECT round(corrected, 1) FROM corrected_deaths WHERE area = 'US' AND week = '2025-W09'";
    assert_eq!(sandbox.value::<f64>(corrected), 23_179.0 / 0.4);
}
