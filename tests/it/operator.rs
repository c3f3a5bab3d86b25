//! What the operator is told, and can ask.

use crate::support::{NOVEMBER, Publisher, Reply, SEPTEMBER, Sandbox, finish, weekly_csv};

fn town() -> Sandbox {
    Sandbox::town("fit = []", "")
}

fn town_status(sandbox: &Sandbox, day: &str) -> serde_json::Value {
    let status = sandbox.status_on(day);
    status["sources"].as_array().unwrap().iter().find(|it| it["source"] == "town").unwrap().clone()
}

#[test]
fn a_source_that_keeps_failing_gets_one_message_and_one_on_recovery() {
    let sandbox = town();
    sandbox.run_on(SEPTEMBER).exits(0);
    let mut expected = Vec::new();
    // A blip is no news; the same trouble twice over is news twice.
    for failures in [2, 5, 3] {
        sandbox.write("town.csv", "");
        (0..failures).for_each(|_| drop(sandbox.run_on(SEPTEMBER).exits(1)));
        assert_eq!(town_status(&sandbox, SEPTEMBER)["freshness"], "failing");
        sandbox.publish(400);
        sandbox.run_on(SEPTEMBER).exits(0);
        if failures >= 3 {
            expected.extend(["town keeps failing", "town has recovered"]);
        }
        assert_eq!(sandbox.told(), expected);
    }
}

#[test]
fn a_new_layout_is_told_at_once_and_only_once() {
    let sandbox = town();
    for edition in 0..4 {
        sandbox.write("town.csv", format!("colour,shape\nred,{edition}\n"));
        sandbox.run_on(SEPTEMBER).exits(1);
        assert_eq!(sandbox.told(), ["town sent a file that cannot be read"]);
    }
    assert_eq!(town_status(&sandbox, SEPTEMBER)["unsettled_releases"].as_array().unwrap().len(), 1);
    sandbox.publish(400);
    sandbox.run_on(SEPTEMBER).exits(0);
    assert_eq!(sandbox.told()[1..], ["town has recovered"]);
    assert_eq!(town_status(&sandbox, SEPTEMBER)["unsettled_releases"], serde_json::json!([]));
}

#[test]
fn a_held_release_is_told_with_the_command_that_accepts_it() {
    let sandbox = town();
    sandbox.run_on(SEPTEMBER).exits(0);
    let halved = |week: &str, usual| if week.starts_with("2012") { usual / 2.0 } else { usual };
    sandbox.write("town.csv", weekly_csv("2010-01-04", 400, halved));
    sandbox.run_on(SEPTEMBER).exits(1);
    assert!(sandbox.outbox("operations")[0].text.contains("graunt accept town"));
    assert!(sandbox.run(&["status"]).exits(0).stdout.contains("held     town release 2"));
    sandbox.run(&["accept", "town", "--now", SEPTEMBER]).exits(0);
    sandbox.run_on(SEPTEMBER).exits(0);
    assert_eq!(sandbox.told(), ["town has a release held aside", "town has recovered"]);
}

#[test]
fn lateness_is_told_once_and_christmas_is_not_lateness() {
    let sandbox = town();
    for day in [SEPTEMBER, NOVEMBER, "2017-11-27"] {
        sandbox.run_on(day).exits(0);
    }
    assert_eq!(sandbox.told(), ["town is late"]);
    assert_eq!(town_status(&sandbox, NOVEMBER)["freshness"], "late");

    sandbox.publish(413);
    for day in ["2017-12-17", "2018-01-03", "2018-01-14"] {
        sandbox.run_on(day).exits(0);
    }
    assert_eq!(sandbox.told(), ["town is late", "town has recovered"]);
    assert_eq!(town_status(&sandbox, "2018-01-14")["week_ending"], "2017-12-03");
}

#[test]
fn stale_sources_share_one_message_that_spares_frozen_and_unvisited_ones() {
    let sandbox = town();
    for (name, more) in [("city", ""), ("archive", "frozen = true"), ("village", "")] {
        sandbox.own_source(name, &format!("fit = []\n{more}"));
        std::fs::copy(sandbox.path("town.csv"), sandbox.path(&format!("{name}.csv"))).unwrap();
    }
    sandbox.write("graunt.toml", "sources = ['town', 'city', 'archive', 'village']\n[operations]\nto = ['operator@example.org']");
    sandbox.run(&["run", "--only", "village", "--now", SEPTEMBER]).exits(0);
    sandbox.run(&["run", "--only", "town,city,archive", "--now", "2019-06-01"]).exits(0);
    assert_eq!(sandbox.told(), ["city is late; town is late"]);
    assert_eq!(sandbox.outbox("operations")[0].to, "operator@example.org");
    assert!(sandbox.outbox("alert").is_empty());
}

#[test]
fn check_points_to_the_line_at_fault() {
    for mistake in [
        "[mail]\nsmtp_prot = 25",
        "[mail]\nto = ['nobody']",
        "[fetch]\nattempts = 0",
        "[server]\nlisten = 'x'",
    ] {
        Sandbox::town("", mistake).run(&["check"]).exits(2).says(&["graunt.toml, line 3"]);
    }
}

#[test]
fn a_live_check_reads_and_stores_nothing() {
    let sandbox = town();
    let ran = sandbox.run(&["check", "--live"]).exits(0);
    assert!(ran.stdout.contains("town: ok") && ran.stdout.contains("up to 2017-W35"), "{ran:?}");
    sandbox.write("town.csv", "colour,shape\nred,1\n");
    sandbox.run(&["check", "--live"]).exits(1).says(&["town: cannot read"]);
    assert!(!sandbox.path("graunt-data").exists());
}

#[test]
fn the_ping_follows_the_outcome_and_never_fails_a_run() {
    let monitor = Publisher::start();
    monitor.serve("s3cret", Reply::File(b"OK".to_vec()));
    let settings = format!(
        "[operations]\nping_url = '{0}/s3cret'\nping_failure_url = '{0}/s3cret/fail'",
        monitor.url
    );
    let sandbox = Sandbox::town("fit = []", &settings);
    let unmirrored =
        || finish(sandbox.command(&["run", "--log-level", "debug"]).env_remove("GRAUNT_MIRROR"));
    sandbox.run_on(SEPTEMBER).exits(0).says(&["no ping is sent"]);
    unmirrored().exits(0).says(&["pinged 127.0.0.1"]);
    sandbox.write("town.csv", "");
    let failed = unmirrored().exits(1).says(&["cannot ping 127.0.0.1", "404"]);
    assert!(!failed.stderr.contains("s3cret"));

    // With no address for failures, the monitor is left to notice the silence.
    sandbox.configure(&format!("[operations]\nping_url = '{}/s3cret'", monitor.url));
    unmirrored().exits(1);
    assert_eq!(monitor.requests(), ["/s3cret", "/s3cret/fail"]);
}

#[test]
fn completions_and_the_manual_know_the_commands() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&["completions", "bash"]).exits(0).stdout.contains("--listen"));
    assert!(sandbox.run(&["manual"]).exits(0).stdout.contains(".TH graunt 1"));
    sandbox.run(&["manual", "--output", "man"]).exits(0);
    assert!(sandbox.path("man/graunt-serve.1").exists());
}
