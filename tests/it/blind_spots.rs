//! Whatever should be watched and cannot raise an alert is shown everywhere, and told twice: when
//! it starts and when it ends.

use chrono::{NaiveDate, TimeDelta};

use crate::support::register::{Register, TO_W35, area_rows, reads};
use crate::support::{Daemon, Publisher, Reply, SEPTEMBER, Sandbox, weekly_csv};

const LISTED: &str = "SELECT kind, source, area, part FROM blind_spots";

/// The Monday on which so many weeks from 2010-W01 are fresh.
fn day_of(weeks: u32) -> String {
    let first: NaiveDate = "2010-01-04".parse().unwrap();
    (first + TimeDelta::weeks((weeks + 2).into())).to_string()
}

/// With one quick model, for which a week 50% too high is an alert.
fn register(pipeline: &str) -> Register {
    let sandbox = Sandbox::new();
    sandbox.own_source("register", &format!("{pipeline}\n[[fit]]\nmodels = ['mean']\nyears = 1"));
    let rule = "[[alerts.rule]]\nname = 'high'\np_score = 50";
    sandbox.write(
        "graunt.toml",
        format!("sources = ['register']\n[alerts]\nmodel = 'mean'\ndefault_rules = false\n{rule}"),
    );
    Register(sandbox)
}

fn ordinary(weeks: u32) -> Reply {
    Reply::File(weekly_csv("2010-01-04", weeks, |_, deaths| deaths).into())
}

/// A town whose figures come from a web server. `pipeline` says where.
fn web_town(publisher: &Publisher, pipeline: &str) -> Sandbox {
    let sandbox = Sandbox::with_mirror(&publisher.url);
    sandbox.write("pipelines/town.toml", format!("fit = []\n{pipeline}"));
    sandbox.configure("[fetch]\nattempts = 1");
    sandbox
}

#[test]
fn a_country_that_stops_inside_a_source_is_shown_everywhere_and_history_is_not() {
    let register = register("");
    let sandbox = &register.0;
    let publish = |weeks, dutch_weeks| {
        let dutch = area_rows("NL", dutch_weeks, 1.0, &[("2017-W36", 2.0)]);
        register.publish(&[
            area_rows("BE", weeks, 1.0, &[]),
            dutch,
            area_rows("ES", 300, 1.0, &[]),
        ]);
        register.run_on(&day_of(weeks)).exits(0);
    };
    for weeks in TO_W35..=TO_W35 + 3 {
        publish(weeks, weeks.min(TO_W35 + 1));
    }
    assert_eq!(sandbox.told(), [""; 0]);
    for weeks in TO_W35 + 4..=TO_W35 + 5 {
        publish(weeks, TO_W35 + 1);
    }
    assert_eq!(sandbox.told(), ["register has stopped for Netherlands"]);
    reads(&sandbox.outbox("operations")[0].text, &["end in 2017-W36", "graunt close 1 --reason"]);
    assert_eq!(sandbox.rows(LISTED), ["stopped|register|NL|"]);
    let today = day_of(TO_W35 + 5);
    assert_eq!(sandbox.status_on(&today)["blind_spots"][0]["since"], "2017-10-11T00:00:00Z");
    let status = sandbox.run(&["status", "--now", &today]).stdout;
    reads(
        &status,
        &["register fresh", "see the blind spots", "stopped register, Netherlands", "episode 1"],
    );
    let bulletin = sandbox.outbox("bulletin").pop().unwrap();
    reads(&bulletin.text, &["NOT BEING WATCHED", "Netherlands: no new figures, since 11 Oct 2017"]);
    assert!(bulletin.subject.ends_with("; not all is watched"), "{}", bulletin.subject);
    reads(&bulletin.html, &["Not being watched", "Netherlands: no new figures"]);

    let daemon = Daemon::start(sandbox, &["--now", &today]);
    reads(
        &daemon.get("/healthz"),
        &["\"area\":\"NL\"", "areas that can raise no alert", "degraded"],
    );
    reads(
        &daemon.get("/metrics"),
        &["graunt_blind_spots 1", "{kind=\"stopped\",source=\"register\",area=\"NL\"} 1507680000"],
    );
    sandbox.run(&["close", "2", "--reason", "none"]).exits(1).says(&["no episode 2"]);
    sandbox.run(&["close", "1", "--reason", "The office has stopped"]).exits(0);
    daemon.stop();
    let closed = "SELECT state, reason FROM episodes JOIN closed_episodes USING (episode_id)";
    assert_eq!(sandbox.rows(closed), ["lapsed|The office has stopped"]);

    publish(TO_W35 + 6, TO_W35 + 6);
    assert_eq!(sandbox.told()[1..], ["register has recovered"]);
    assert_eq!(sandbox.rows(LISTED), [""; 0]);
    assert_eq!(sandbox.rows("SELECT change FROM notifications"), ["opened"]);
}

#[test]
fn a_sex_that_ended_long_ago_is_history_even_while_its_country_has_an_episode() {
    let register = register("[[watch]]\nareas = ['BE']");
    let of_sex = |sex: &str, rows: String| rows.replace("\"BE\"", &format!("BE,{sex}"));
    let total = of_sex("all", area_rows("BE", TO_W35, 1.0, &[("2017-W35", 2.0)]));
    let women = of_sex("female", area_rows("BE", 300, 0.5, &[]));
    register.0.write("register.csv", format!("area,sex,week,deaths\n{total}{women}"));
    register.run_on(SEPTEMBER).exits(0);
    assert_eq!(register.0.rows("SELECT state FROM episodes"), ["open"]);
    assert_eq!(register.0.rows(LISTED), [""; 0]);
}

#[test]
fn a_followed_country_that_no_source_has_is_a_blind_spot_until_one_does() {
    let register = register("");
    let sandbox = &register.0;
    let settings = std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap();
    sandbox.write("graunt.toml", format!("areas = ['BE', 'BR', 'ES', 'NL']\n{settings}"));
    sandbox.run(&["init"]).exits(0);
    assert_eq!(sandbox.status_on(SEPTEMBER)["blind_spots"], serde_json::json!([]));
    let silence = format!("silence add --area NL --until 2018-12-31 --reason r --now {SEPTEMBER}");
    sandbox.run_line(&silence).exits(0);

    let publish = |weeks, spanish_weeks| {
        register
            .publish(&[area_rows("BE", weeks, 1.0, &[]), area_rows("ES", spanish_weeks, 1.0, &[])]);
        register.run_on(&day_of(weeks)).exits(0);
    };
    publish(TO_W35, 300);
    publish(TO_W35 + 1, 300);
    assert_eq!(sandbox.told(), ["Brazil is not watched; Spain is not watched"]);
    assert_eq!(sandbox.rows(LISTED), ["uncovered||BR|", "uncovered||ES|"]);
    reads(&sandbox.outbox("bulletin").pop().unwrap().text, &["Brazil", ": no figures"]);
    let status = sandbox.run(&["status", "--now", &day_of(TO_W35 + 1)]).stdout;
    assert!(status.contains("uncovered  Brazil") && !status.contains("see the blind"), "{status}");

    publish(TO_W35 + 2, TO_W35 + 2);
    assert_eq!(sandbox.told()[1..], ["Spain has recovered"]);
}

#[test]
fn a_country_that_reports_by_the_month_has_not_stopped_in_between() {
    let register = register("");
    for weeks in TO_W35..TO_W35 + 13 {
        let dutch_weeks = weeks - weeks % 4 - 2;
        register
            .publish(&[area_rows("BE", weeks, 1.0, &[]), area_rows("NL", dutch_weeks, 1.0, &[])]);
        register.run_on(&day_of(weeks)).exits(0);
    }
    assert_eq!(register.0.told(), [""; 0]);
}

#[test]
fn areas_without_a_baseline_make_one_message_and_a_silence_takes_one_off_the_list() {
    let register = register("");
    let young = |name: &str| -> String {
        area_rows(name, TO_W35, 1.0, &[]).lines().skip(390).map(|row| format!("{row}\n")).collect()
    };
    let mut rows = ["A \"1\"", "B", "C", "D"].map(young).to_vec();
    rows.push(area_rows("BE", TO_W35, 1.0, &[]));
    register.publish(&rows).run_on(SEPTEMBER).exits(0);
    assert_eq!(register.0.told(), ["register can raise no alert for 4 series"]);
    reads(
        &register.0.outbox("operations")[0].text,
        &["- B: mean gives no result for 2017-W35: ", "- D"],
    );
    let daemon = Daemon::start(&register.0, &["--now", "2017-09-20T13:00:00Z"]);
    reads(&daemon.get("/metrics"), &["graunt_blind_spots 4", r#"area="A \"1\""}"#]);
    daemon.stop();

    register
        .0
        .run_line(&format!(
            "silence add --area D --until 2018-12-31 --reason young --now {SEPTEMBER}"
        ))
        .exits(0);
    rows.push(young("E"));
    register.publish(&rows).run_on("2017-09-21").exits(0);
    assert_eq!(register.0.told()[1..], ["register can raise no alert for E"]);
    assert_eq!(register.0.rows("SELECT area FROM blind_spots"), ["A \"1\"", "B", "C", "E"]);
}

#[test]
fn each_stage_that_fails_is_told_and_none_hides_the_next() {
    let register = register("");
    let sandbox = &register.0;
    let run = |weeks| register.publish(&[area_rows("BE", weeks, 1.0, &[])]).run_on(&day_of(weeks));
    run(TO_W35).exits(0);
    let db = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    let faults = [
        ("writing the bulletin", "outbox WHEN new.kind = 'bulletin'"),
        ("correcting late reports", "derivation WHEN new.dataset = 'late_reports'"),
        ("fitting models", "estimate"),
    ];
    for (weeks, (stage, table)) in (TO_W35 + 1..).zip(faults) {
        let trigger = format!(
            "CREATE TRIGGER '{stage}' BEFORE INSERT ON {table} BEGIN SELECT raise(FAIL, 'bad sector'); END"
        );
        db.execute_batch(&trigger).unwrap();
        run(weeks).exits(1);
        let told = sandbox.outbox("operations").pop().unwrap();
        reads(&told.text, &["part of the cycle fails", stage, "bad sector"]);
        assert!(sandbox.run(&["status", "--now", &day_of(weeks)]).stdout.contains(stage));
    }
    let blind = [
        "stage|register||correcting late reports",
        "stage|register||fitting models",
        "unjudged|register|BE|",
    ];
    assert_eq!(sandbox.rows(LISTED), blind);
    run(TO_W35 + 3).exits(1);
    assert_eq!(sandbox.told().len(), 3);

    faults
        .iter()
        .for_each(|(stage, _)| db.execute_batch(&format!("DROP TRIGGER '{stage}'")).unwrap());
    run(TO_W35 + 3).exits(0);
    assert_eq!(sandbox.told()[3..], ["register has recovered; the cycle has recovered"]);
}

#[test]
fn a_missing_side_file_does_not_hide_that_the_main_file_stops_and_then_vanishes() {
    let publisher = Publisher::start();
    let addresses =
        "[addresses]\nmain = 'https://town.example/main'\nside = 'https://town.example/side'";
    let sandbox = web_town(&publisher, addresses);
    let run_daily = |from: u32, month: u32| {
        (from..from + 4)
            .for_each(|day| drop(sandbox.run_on(&format!("2017-{month:02}-{day:02}")).exits(1)));
        sandbox.told()
    };
    publisher.serve("town.example/main", ordinary(400));
    assert_eq!(run_daily(18, 9), ["town keeps failing"]);
    assert_eq!(run_daily(10, 10)[1..], ["town is late"]);
    publisher.serve("town.example/main", Reply::Status(404, String::new()));
    assert_eq!(run_daily(20, 10)[2..], ["town keeps failing"]);
    reads(&sandbox.outbox("operations")[2].text, &["town.example/main", "404"]);

    publisher.serve("town.example/main", ordinary(406));
    assert_eq!(run_daily(25, 10)[3..], ["town has partly recovered"]);
    assert_eq!(sandbox.rows(LISTED), ["failing|town||side"]);
}

#[test]
fn an_outage_is_told_only_once_it_threatens_a_release() {
    let publisher = Publisher::start();
    let sandbox = web_town(&publisher, "address = 'https://town.example/deaths'");
    let outage = |times: &[&str], back: &str| {
        publisher.serve("town.example/deaths", Reply::Status(503, String::new()));
        times.iter().for_each(|time| drop(sandbox.run_on(&format!("2017-09-{time}:00Z")).exits(1)));
        assert_eq!(sandbox.rows(LISTED), ["failing|town||table"]);
        publisher.serve("town.example/deaths", ordinary(400));
        sandbox.run_on(&format!("2017-09-{back}:00Z")).exits(0);
        sandbox.told()
    };
    publisher.serve("town.example/deaths", ordinary(400));
    sandbox.run_on("2017-09-17").exits(0);
    // The next release is due on the 24th.
    assert_eq!(outage(&["18T06:00", "19T06:00", "20T06:00"], "21T06:00"), [""; 0]);
    assert_eq!(outage(&["24T06:00", "24T06:15", "24T07:15"], "24T11:15"), [""; 0]);
    let told = outage(&["25T06:00", "25T06:15", "25T07:15", "26T03:15"], "26T06:00");
    assert_eq!(told, ["town keeps failing", "town has recovered"]);

    sandbox.configure("[fetch]\nattempts = 1\n[operations]\nfailures_before_message = 2");
    assert_eq!(outage(&["27T06:00", "27T06:15"], "27T07:15").len(), 4);
}

#[test]
fn a_failure_that_moves_from_one_file_to_another_is_no_recovery() {
    let publisher = Publisher::start();
    let addresses =
        "[addresses]\nmain = 'https://town.example/main'\nside = 'https://town.example/side'";
    let sandbox = web_town(&publisher, addresses);
    publisher.serve("town.example/main", ordinary(400));
    (18..22).for_each(|day| drop(sandbox.run_on(&format!("2017-09-{day}")).exits(1)));
    publisher.serve("town.example/side", ordinary(400));
    publisher.serve("town.example/main", Reply::Status(503, String::new()));
    sandbox.run_on("2017-09-22").exits(1);
    publisher.serve("town.example/main", ordinary(400));
    sandbox.run_on("2017-09-23").exits(0);
    assert_eq!(sandbox.told(), ["town keeps failing", "town keeps failing", "town has recovered"]);
}

#[test]
fn damage_that_spoils_the_search_for_blind_spots_is_itself_one() {
    let register = register("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on(SEPTEMBER).exits(0);
    let db = rusqlite::Connection::open(register.0.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch("DROP TABLE silence").unwrap();
    register.run_on("2017-09-21").exits(1);
    assert_eq!(register.0.told(), ["part of the cycle fails"]);
    assert_eq!(register.0.rows(LISTED), ["stage|||judging", "stage|||looking for blind spots"]);
}

fn daily_register() -> Register {
    let register = Register(Sandbox::new());
    register.0.own_source("register", "delay_days = 1\nrelease_every_days = 1\nfit = []");
    register.0.write("graunt.toml", "sources = ['register']");
    register
}

/// Publishes the days of Belgium and the Netherlands up to their `ends`, and runs a cycle.
fn cycle(register: &Register, ends: [&str; 2], today: &str) {
    let rows = ["BE", "NL"].into_iter().zip(ends).flat_map(|(area, end)| {
        let days = "2017-06-05".parse::<NaiveDate>().unwrap().iter_days();
        let days = days.take_while(move |day| *day <= end.parse().unwrap());
        days.map(move |day| format!("{area},{day},100\n"))
    });
    register
        .0
        .write("register.csv", "country,date,deaths\n".to_owned() + &rows.collect::<String>());
    register.run_on(today).exits(0);
}

#[test]
fn a_daily_source_is_late_a_week_after_its_last_day_on_any_weekday_and_at_christmas() {
    for (last, still_fresh, late) in [
        ("2017-09-03", "2017-09-09", "2017-09-10"),
        ("2017-09-09", "2017-09-15", "2017-09-16"),
        ("2017-12-20", "2017-12-26", "2017-12-27"),
    ] {
        let register = daily_register();
        cycle(&register, [last; 2], still_fresh);
        assert_eq!(register.0.told(), [""; 0], "{last}");
        cycle(&register, [last; 2], late);
        assert_eq!(register.0.told(), ["register is late"], "{last}");
        reads(&register.0.outbox("operations")[0].text, &[&format!("its days end on {last}")]);
    }
}

#[test]
fn an_area_of_a_daily_source_has_stopped_a_week_after_its_last_day() {
    let register = daily_register();
    cycle(&register, ["2017-09-01"; 2], "2017-09-02");
    cycle(&register, ["2017-09-02"; 2], "2017-09-03");
    cycle(&register, ["2017-09-03"; 2], "2017-09-04");
    cycle(&register, ["2017-09-08", "2017-09-03"], "2017-09-09");
    assert_eq!(register.0.told(), [""; 0]);
    cycle(&register, ["2017-09-09", "2017-09-03"], "2017-09-10");
    assert_eq!(register.0.told(), ["register has stopped for Netherlands"]);
    cycle(&register, ["2017-09-10"; 2], "2017-09-11");
    assert_eq!(register.0.told()[1..], ["register has recovered"]);
}

#[test]
fn weeks_are_not_awaited_daily_because_their_file_may_change_daily() {
    let register = register("delay_days = 1\nrelease_every_days = 1");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on("2017-09-12").exits(0);
    assert_eq!(register.0.told(), [""; 0]);
}
