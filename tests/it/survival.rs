//! Kills, full disks, broken publishers, wrong clocks, and getting back from a backup.

use std::collections::BTreeMap;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use crate::support::register::reads;
use crate::support::{
    Daemon, Publisher, Reply, SEPTEMBER, Sandbox, SmtpServer, StandIn, finish, weekly_csv,
};

/// When the town's two deadly weeks are news.
const TODAY: &str = "2017-09-27";

/// All that two installations with the same past must agree on.
fn contents(sandbox: &Sandbox) -> Vec<Vec<String>> {
    let queries = [
        "PRAGMA integrity_check",
        "SELECT source, area, period, value, known_until IS NULL FROM versions ORDER BY 1, 2, 3, 5",
        "SELECT sha256, state FROM releases ORDER BY release_id",
        "SELECT model, week, observed, expected, lower95, upper95, z_score FROM excess ORDER BY 1, 2",
        "SELECT * FROM cumulative_excess ORDER BY model, period, week",
        "SELECT rule, area, week, level FROM alerts ORDER BY 1, 2, 3",
    ];
    queries.iter().map(|sql| sandbox.rows(sql)).collect()
}

#[test]
fn the_run_after_one_that_died_tells_the_operator_before_it_can_die_itself() {
    let publisher = Publisher::start();
    let sandbox = Sandbox::with_mirror(&publisher.url);
    sandbox.write("pipelines/town.toml", "fit = []\naddress = 'https://town.example/deaths'");
    sandbox.configure("[fetch]\nstall_seconds = 86400");
    publisher.serve("town.example/deaths", Reply::Stall);
    let die_while_fetching = || {
        let asked = publisher.requests().len();
        let mut command = sandbox.command(&["run", "--now", SEPTEMBER]);
        let mut run = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while publisher.requests().len() == asked {
            assert_eq!(run.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        run.kill().and_then(|()| run.wait()).unwrap();
    };

    die_while_fetching();
    assert_eq!(sandbox.told(), [""; 0]);
    for _ in 0..2 {
        die_while_fetching();
        assert_eq!(sandbox.told(), ["a cycle has crashed"]);
    }
    let text = &sandbox.outbox("operations")[0].text;
    reads(text, &["town: the `graunt run` that began at", SEPTEMBER, "did not finish"]);

    let figures = weekly_csv("2010-01-04", 400, |_, deaths| deaths);
    publisher.serve("town.example/deaths", Reply::File(figures.into()));
    for _ in 0..2 {
        sandbox.run_on(SEPTEMBER).exits(0);
        assert_eq!(sandbox.told(), ["a cycle has crashed", "the cycle has recovered"]);
    }
}

/// Set KILLS for a longer trial.
#[test]
fn runs_killed_at_random_end_like_an_undisturbed_one() {
    let wanted: u32 = std::env::var("KILLS").map_or(8, |it| it.parse().unwrap());
    let installation = || {
        let server = SmtpServer::start();
        let settings = server.settings() + "to = ['a@example.org', 'b@example.org']";
        (Sandbox::town("", &settings), server)
    };
    // How often each alert arrived, by recipient and Message-ID.
    let alerts = |server: &SmtpServer| {
        let mut arrivals = BTreeMap::new();
        for alert in server.received("alert") {
            *arrivals.entry((alert.to, alert.subject, alert.message_id)).or_insert(0) += 1;
        }
        arrivals
    };
    let (calm, calm_server) = installation();
    let releases = [400, 402].map(|weeks| {
        calm.publish(weeks);
        let started = Instant::now();
        calm.run_on(TODAY).exits(0);
        (weeks, started.elapsed())
    });
    let news = |server: &SmtpServer| {
        alerts(server).into_keys().map(|(to, subject, _)| (to, subject)).collect::<Vec<_>>()
    };
    let expected_news = news(&calm_server);
    assert_eq!(expected_news.len(), 2);

    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1662);
    let (mut kills, mut repeats) = (0, 0);
    while kills < wanted {
        let (sandbox, server) = installation();
        let kills_before = kills;
        for (weeks, whole_run) in releases {
            sandbox.publish(weeks);
            for _ in 0..2 {
                let mut command = sandbox.command(&["run", "--now", TODAY]);
                let mut child =
                    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
                std::thread::sleep(whole_run.mul_f64(rng.random::<f64>()));
                child.kill().unwrap();
                // A run that had already finished does not count.
                kills += u32::from(child.wait().unwrap().code().is_none());
            }
            sandbox.run_on(TODAY).exits(0);
        }
        assert_eq!(contents(&sandbox), contents(&calm));
        assert_eq!(news(&server), expected_news);
        let repeated = alerts(&server).values().sum::<u32>() - 2;
        assert!(repeated <= kills - kills_before);
        repeats += repeated;
    }
    println!("{kills} kills; {repeats} alerts arrived again under the same Message-ID");
}

#[test]
fn a_full_disk_is_reported_and_loses_nothing() {
    let calm = Sandbox::town("", "");
    let sandbox = Sandbox::town("", "");
    for it in [&calm, &sandbox] {
        it.run_on(TODAY).exits(0);
        it.publish(402);
    }
    calm.run_on(TODAY).exits(0);
    for blocks in [8, 80, 160, 240] {
        let ran = sandbox.run_on_full_disk(blocks, TODAY).exits(1).says(&["disk"]);
        assert!(!ran.stderr.contains("panicked"), "{ran:?}");
    }
    sandbox.run_on(TODAY).exits(0);
    assert_eq!(contents(&sandbox), contents(&calm));
    assert_eq!(sandbox.outbox("alert").len(), 1);
}

#[test]
fn a_clock_that_jumps_neither_loses_a_release_nor_repeats_an_alert() {
    let sandbox = Sandbox::town("", "");
    sandbox.run_on("2031-01-01").exits(0);
    sandbox.publish(402);
    for day in [TODAY, "1970-01-01", TODAY, "2031-01-01", TODAY] {
        sandbox.run_on(day).exits(0);
    }
    assert_eq!(sandbox.value::<String>("SELECT max(week) FROM weekly_deaths"), "2017-W37");
    assert_eq!(sandbox.outbox("alert").len(), 1);
}

#[test]
fn every_fault_of_a_publisher_is_named_and_stays_its_own() {
    let Some(healthy) = StandIn::start(&["--as-of", "2011-02-01"]) else { return };
    let sandbox = Sandbox::town("fit = []", "[fetch]\nbackoff_seconds = 0.01");
    sandbox.write("pipelines/ons.toml", "fit = []");
    let run = |stand_in: &StandIn| {
        sandbox.run(&[
            "run",
            "--only",
            "ons,town",
            "--now",
            "2017-10-18",
            "--mirror",
            &stand_in.url,
        ])
    };
    run(&healthy).exits(0);
    let figures = "SELECT * FROM versions WHERE source = 'ons'";
    let before = sandbox.rows(figures);
    assert!(!before.is_empty());

    let faults = [
        ("404", "404"),
        ("500", "500"),
        ("html", "page"),
        ("empty", "empty"),
        ("truncate", "cut off"),
        ("stall", "timed out"),
    ];
    for (weeks, (fault, cause)) in (401..).zip(faults) {
        let faulty = StandIn::start(&[
            "--as-of",
            "2012-02-01",
            "--fault",
            &format!("www.ons.gov.uk={fault}"),
        ])
        .unwrap();
        if fault == "stall" {
            sandbox.configure("[fetch]\nbackoff_seconds = 0.01\nstall_seconds = 0.3");
        }
        sandbox.publish(weeks);
        run(&faulty).exits(1).says(&["ons: ", cause]);
        assert_eq!(sandbox.rows(figures), before, "{fault}");
        assert_eq!(
            sandbox.value::<u32>("SELECT count(*) FROM weekly_deaths WHERE source = 'town'"),
            weeks
        );
    }

    sandbox.configure("");
    let throttling =
        StandIn::start(&["--as-of", "2012-02-01", "--fault", "www.ons.gov.uk=429"]).unwrap();
    run(&throttling).exits(0);
    assert_eq!(throttling.requests()[0].1, 429);
    assert!(sandbox.rows(figures).len() > before.len());
}

#[test]
fn a_backup_taken_beside_the_daemon_restores_everything() {
    let sandbox = Sandbox::town("schedule = '* * * * * *'", "");
    sandbox.publish(402);
    let daemon = Daemon::start(&sandbox, &["--now", TODAY]);
    daemon.logs("cycle finished");
    sandbox.run(&["backup", "copy"]).exits(0);
    sandbox.run(&["backup", "alone.db"]).exits(0);
    for taken in ["copy", "alone.db", "graunt-data"] {
        sandbox.run(&["backup", taken]).exits(1).says(&["already exists"]);
    }
    daemon.stop();
    let before = contents(&sandbox);

    std::fs::remove_dir_all(sandbox.path("graunt-data")).unwrap();
    std::fs::rename(sandbox.path("copy"), sandbox.path("graunt-data")).unwrap();
    sandbox.run_on(TODAY).exits(0);
    assert_eq!(contents(&sandbox), before);
    assert_eq!(sandbox.rows("SELECT releases, fits FROM runs ORDER BY run_id DESC")[0], "0|0");
    assert!(
        sandbox.outbox("alert").is_empty(),
        "what was sent before the backup is not sent again"
    );

    for part in ["", "-wal", "-shm"] {
        std::fs::remove_file(sandbox.path(&format!("graunt-data/graunt.db{part}"))).unwrap();
    }
    sandbox.run(&["rebuild", "--now", TODAY]).exits(0);
    assert_eq!(contents(&sandbox), before);
}

#[test]
fn a_database_from_a_newer_version_is_refused_and_left_untouched() {
    let sandbox = Sandbox::town("fit = []", "");
    sandbox.run_on(SEPTEMBER).exits(0);
    let path = sandbox.path("graunt-data/graunt.db");
    rusqlite::Connection::open(&path).unwrap().pragma_update(None, "user_version", 999).unwrap();
    let before = std::fs::read(&path).unwrap();
    for command in [&["run"][..], &["serve", "--listen", "off"], &["status"], &["rebuild"]] {
        sandbox.run(command).exits(1).says(&["newer version"]);
    }
    assert!(std::fs::read(&path).unwrap() == before);
}

/// Root reads as the user `nobody`. Anyone else gives up their own right to write, which they can
/// do only once the daemon has opened its files.
#[test]
fn a_reader_without_write_rights_can_query_during_a_write_and_after_a_stop() {
    let sandbox = Sandbox::town("fit = []\nschedule = '0 0 1 1 *'", "");
    let set_mode = |path: &str, mode| {
        std::fs::set_permissions(sandbox.path(path), PermissionsExt::from_mode(mode)).unwrap()
    };
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    daemon.logs("cycle finished");
    let writer = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    writer.execute_batch("BEGIN IMMEDIATE; DELETE FROM observation").unwrap();

    // The build directory may be closed to others.
    let mut copy = Command::new("cp");
    finish(copy.arg(env!("CARGO_BIN_EXE_graunt")).arg(sandbox.path("graunt"))).exits(0);
    set_mode("", 0o755);
    set_mode("graunt-data", 0o555);
    for part in ["", "-wal", "-shm"] {
        set_mode(&format!("graunt-data/graunt.db{part}"), 0o444);
    }
    let weeks_read = || {
        let mut reader = Command::new(sandbox.path("graunt"));
        if sandbox.path("").metadata().unwrap().uid() == 0 {
            reader.uid(65534).gid(65534);
        }
        reader.args(["export", "weekly_deaths"]).current_dir(sandbox.path("")).env_clear();
        finish(&mut reader).exits(0).column("week").len()
    };
    assert_eq!(weeks_read(), 400);
    drop(writer);
    daemon.stop();
    assert_eq!(weeks_read(), 400);
    set_mode("graunt-data", 0o755);
}
