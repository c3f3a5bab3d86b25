//! Addresses that change, and what servers say about them.

use crate::real_sources::{assert_sums, without_models};
use crate::support::climate::WarmTown;
use crate::support::{Publisher, Reply, Sandbox, StandIn, finish};

const OLD_CDC: &str = "[addresses]\ncurrent = 'https://data.cdc.gov/api/views/r8kw-7aab/rows.csv?accessType=DOWNLOAD'";
const TWO_WEEKS: &str = "week,deaths\n2020-W01,10\n2020-W02,11\n";
const THREE_WEEKS: &str = "week,deaths\n2020-W01,10\n2020-W02,12\n2020-W03,13\n";
const TWO_ADDRESSES: &str = "address = ['https://a.example/f', 'https://b.example/f']";

/// A source `town` with this pipeline, and the server of its addresses.
fn town(pipeline: &str) -> (Sandbox, Publisher) {
    let publisher = Publisher::start();
    let sandbox = without_models(Sandbox::with_mirror(&publisher.url));
    sandbox.write("pipelines/town.toml", pipeline);
    sandbox.configure("[alerts]\ndefault_rules = false\n[fetch]\nbackoff_seconds = 0.001");
    (sandbox, publisher)
}

fn file(text: &str) -> Reply {
    Reply::File(text.into())
}

fn with_header(status: u16, header: &str, body: &str) -> Reply {
    Reply::WithHeader(status, header.to_owned(), body.to_owned())
}

fn deaths(sandbox: &Sandbox) -> Vec<String> {
    sandbox.rows("SELECT deaths FROM weekly_deaths ORDER BY week")
}

fn operators_mail(sandbox: &Sandbox) -> String {
    sandbox.outbox("operations").into_iter().map(|it| it.text).collect()
}

#[test]
fn the_end_of_cdcs_old_address_is_told_with_its_date_and_the_new_one_changes_no_figure() {
    let serving = |day| StandIn::start(&["--current-layouts", "--as-of", day]);
    let Some((before, after)) = serving("2026-11-20").zip(serving("2026-12-25")) else { return };
    let sandbox = without_models(Sandbox::new());
    sandbox.write("pipelines/cdc.toml", OLD_CDC);
    let run = |command: &str, at: &StandIn, day: &str| {
        sandbox.run_line(&format!("{command} --only cdc --mirror {} --now {day}", at.url))
    };
    let told_of = |words| sandbox.told().iter().filter(|it| it.contains(words)).count();

    // The second answer is "not modified", and lacks the header.
    for day in ["2026-11-20", "2026-11-21"] {
        run("run", &before, day).exits(0);
    }
    assert_eq!(sandbox.told().len(), 1);
    assert!(operators_mail(&sandbox).contains("ends on 16 December 2026"));
    assert!(
        run("check --live", &before, "2026-11-21").exits(0).stdout.contains("16 December 2026")
    );

    run("run", &after, "2026-12-25").exits(1);
    assert_eq!(told_of("cdc has an address that is gone"), 1);
    let mail = operators_mail(&sandbox);
    let advice = "\"feature_deprecated\". Change `current` under [addresses] in pipelines/cdc.toml";
    assert!(mail.contains(advice), "{mail}");

    sandbox.write("pipelines/cdc.toml", "");
    run("run", &after, "2026-12-26").exits(0);
    let newest = "SELECT origin, changes, as_of FROM releases ORDER BY release_id DESC LIMIT 1";
    let export = "https://data.cdc.gov/api/v3/views/r8kw-7aab/export.csv";
    assert_eq!(sandbox.rows(newest), [format!("{export}|0|2025-03-06")]);
    assert_sums(&sandbox, "weekly_deaths cdc US all all 2020..2099 16835262");
    assert_eq!(sandbox.rows("SELECT kind FROM troubles WHERE source = 'cdc'"), ["late"]);
}

#[test]
fn cdcs_reserve_is_read_under_its_field_names_unless_it_is_cut_off() {
    let (sandbox, publisher) = town("address = 'https://a.example/f'");
    let table = |weeks: i64| {
        let last = chrono::NaiveDate::from_ymd_opt(2025, 3, 1).unwrap();
        let row = |back| {
            let day = last - chrono::TimeDelta::weeks(back);
            format!("2025-03-06T00:00:00.000,By Week,{day}T00:00:00.000,Texas,20,4000\n")
        };
        "data_as_of,group,week_ending_date,state,covid_19_deaths,total_deaths\n".to_owned()
            + &(0..weeks).map(row).collect::<String>()
    };
    let run = || sandbox.run_line("run --only cdc --now 2025-03-07");
    sandbox.write("graunt.toml", "[alerts]\ndefault_rules = false");
    publisher.serve("data.cdc.gov/resource/r8kw-7aab.csv", file(&table(1000)));
    run().exits(1).says(&["exactly 1000 rows"]);
    publisher.serve("data.cdc.gov/resource/r8kw-7aab.csv", file(&table(3)));
    let archive =
        "jurisdiction_of_occurrence,weekendingdate,allcause\nTexas,2019-12-28T00:00:00.000,3900";
    publisher.serve("data.cdc.gov/resource/3yf8-kanr.csv", file(archive));
    run().exits(0);
    assert_sums(
        &sandbox,
        "weekly_deaths cdc US-TX all all * 15900\ncovid_deaths cdc US-TX all all * 60",
    );
    assert!(publisher.requests().iter().any(|it| it.ends_with("7aab.csv?$limit=500000")));
}

#[test]
fn a_reserve_keeps_the_figures_coming_and_the_operator_hears_once() {
    let status = |status| (Reply::Status(status, String::new()), 1);
    // A file that cannot be read is kept and told of as soon as no reserve makes up for it.
    for (failure, messages) in [status(410), status(500), (file("a,b\nc,d"), 2)] {
        let (sandbox, publisher) = town(TWO_ADDRESSES);
        publisher.serve("a.example/f", file(TWO_WEEKS));
        sandbox.run_on("2020-01-20").exits(0);
        assert_eq!(publisher.requests(), ["/a.example/f"]);

        publisher.serve("a.example/f", failure);
        publisher.serve("b.example/f", file(THREE_WEEKS));
        for day in ["2020-01-27", "2020-01-28"] {
            sandbox.run_on(day).exits(0);
        }
        assert_eq!(deaths(&sandbox), ["10", "12", "13"]);
        // A short outage of the reserve is borne like any other.
        publisher.serve("b.example/f", Reply::Status(503, String::new()));
        sandbox.run_on("2020-01-29").exits(1).says(&["a reserve fails"]);
        assert_eq!(sandbox.told()[0], "town is using a reserve address");
        assert_eq!(sandbox.told().len(), messages);
        assert!(operators_mail(&sandbox).contains("now come from https://b.example/f"));

        publisher.serve("a.example/f", file(THREE_WEEKS));
        sandbox.run_on("2020-01-30").exits(0);
        assert_eq!(sandbox.told().last().unwrap(), "town has recovered");
        assert_eq!(deaths(&sandbox), ["10", "12", "13"]);
    }
}

#[test]
fn a_reserve_that_lags_takes_no_revision_back() {
    let (sandbox, publisher) = town(TWO_ADDRESSES);
    publisher.serve("a.example/f", file(THREE_WEEKS));
    publisher.serve("b.example/f", file(TWO_WEEKS));
    sandbox.run_on("2020-01-27").exits(0);
    publisher.serve("a.example/f", Reply::Status(404, String::new()));
    sandbox.run_on("2020-01-28").exits(1).says(&["b.example/f is out of date"]);
    assert_eq!(deaths(&sandbox), ["10", "12", "13"]);
}

#[test]
fn a_publisher_with_a_reader_of_its_own_has_reserves_too() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    let tables =
        "tables = ['https://data.ssb.no/old', 'https://data.ssb.no/api/pxwebapi/v2/tables']";
    sandbox.write("pipelines/ssb.toml", format!("[addresses]\n{tables}"));
    sandbox.run_line("run --only ssb --now 2025-07-23").exits(0);
    assert_sums(&sandbox, "weekly_deaths ssb NO all all 2024-* 43927");
    assert_eq!(sandbox.told(), ["ssb is using a reserve address"]);
}

#[test]
fn a_permanent_redirect_is_told_and_a_temporary_one_is_not() {
    let (sandbox, publisher) = town("address = 'https://a.example/f'");
    publisher.serve("a.example/g", file(TWO_WEEKS));
    publisher.serve("a.example/f", with_header(302, "Location: https://a.example/g", ""));
    sandbox.run_on("2020-01-20").exits(0);
    assert!(sandbox.told().is_empty());
    publisher.serve("a.example/f", with_header(301, "Location: https://a.example/g", ""));
    for day in ["2020-01-21", "2020-01-22"] {
        sandbox.run_on(day).exits(0);
    }
    assert_eq!(sandbox.told(), ["town has an address that has moved"]);
    let advice =
        "moved permanently to https://a.example/g. Change `address` in pipelines/town.toml";
    assert!(operators_mail(&sandbox).contains(advice));
    assert!(sandbox.run_line("check --live").exits(0).stdout.contains(advice));
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM blind_spots"), 0);
}

#[test]
fn a_deprecation_is_told_again_once_it_has_an_end() {
    let (sandbox, publisher) = town("address = 'https://a.example/f'");
    for (day, header, messages) in [
        ("2020-01-20", "Deprecation: @1577836800", 1),
        ("2020-01-21", "Deprecation: @1577836800", 1),
        ("2020-01-22", "Sunset: Sun, 01 Mar 2020 00:00:00 GMT", 2),
        ("2020-01-23", "Sunset: Wed, 01 Apr 2020 00:00:00 GMT", 2),
    ] {
        publisher.serve("a.example/f", with_header(200, header, TWO_WEEKS));
        sandbox.run_on(day).exits(0);
        assert_eq!(sandbox.told(), vec!["town has an address that is ending"; messages], "{day}");
    }
    let mail = operators_mail(&sandbox);
    assert!(
        mail.contains("as of 1 January 2020") && mail.contains("ends on 1 March 2020"),
        "{mail}"
    );
}

#[test]
fn a_token_goes_to_its_own_site_and_into_nothing_that_is_kept() {
    const TOKEN: &str = "t0ken-of-ours";
    let (sandbox, publisher) = town(
        "address = 'https://a.example/f'\nhosts = ['b.example']\n\
         token = { site = 'https://a.example', header = 'X-App-Token', secret = 'TOWN_TOKEN' }",
    );
    let path = sandbox.write("token", format!("{TOKEN}\n"));
    let run = |day| {
        let mut command = sandbox.command(&["run", "--log-level", "debug", "--now", day]);
        finish(command.env("GRAUNT_TOWN_TOKEN_FILE", &path))
    };
    publisher.serve("b.example/g", file(TWO_WEEKS));
    publisher.serve("a.example/f", with_header(301, "Location: https://b.example/g", ""));
    let mut kept = run("2020-01-20").exits(0).stderr;
    assert_eq!(publisher.requests_with(&format!("x-app-token: {TOKEN}")), ["/a.example/f"]);
    assert_eq!(deaths(&sandbox), ["10", "11"]);

    publisher
        .serve("a.example/f", Reply::Status(410, format!(r#"{{"message": "{TOKEN} is void"}}"#)));
    kept += &run("2020-01-21").exits(1).says(&["*** is void"]).stderr;
    kept += &operators_mail(&sandbox);
    let archive = std::fs::read_dir(sandbox.path("graunt-data/releases/town")).unwrap();
    for path in archive.map(|it| it.unwrap().path()).chain([sandbox.path("graunt-data/graunt.db")])
    {
        kept += &String::from_utf8_lossy(&std::fs::read(path).unwrap());
    }
    assert!(!kept.contains(TOKEN));
}

#[test]
fn an_overloaded_service_is_asked_again_and_its_message_is_no_release() {
    let (sandbox, publisher) = town("address = 'https://a.example/f'");
    publisher.serve("a.example/f", file("Unexpected error while streaming data: timeoutReached"));
    sandbox.run_on("2020-01-20").exits(1).says(&["timeoutReached", "tried 3 times"]);
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM releases"), 0);
}

#[test]
fn a_service_is_left_alone_for_as_long_as_the_limit_that_it_names() {
    for (limit, too_soon, late_enough) in [
        ("Hourly", "2017-07-04T06:50:00Z", "2017-07-04T07:00:00Z"),
        ("Daily", "2017-07-05T05:00:00Z", "2017-07-05T06:00:00Z"),
    ] {
        let WarmTown { sandbox, publisher, .. } = WarmTown::new("");
        sandbox.own_source("town", "fit = []\n[coordinates]\ntown = [50, 4]");
        let refusal = format!(r#"{{"error":true,"reason":"{limit} API request limit exceeded"}}"#);
        publisher.serve("archive-api.open-meteo.com/v1/archive", Reply::Status(429, refusal));
        for (time, asked) in [("2017-07-04T06:00:00Z", 1), (too_soon, 1), (late_enough, 2)] {
            sandbox.run_on(time).says(&[&format!("{limit} API request limit exceeded")]);
            assert_eq!(publisher.requests().len(), asked, "{limit} at {time}");
        }
    }
}
