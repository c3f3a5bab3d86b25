//! The daemon.

use std::net::TcpListener;
use std::os::unix::net::UnixDatagram;

use crate::support::register::reads;
use crate::support::{
    Daemon, Mood, NOVEMBER, Publisher, Reply, SEPTEMBER, Sandbox, SmtpServer, running, signal,
    weekly_csv,
};

const EVERY_SECOND: &str = "schedule = '* * * * * *'\n";
const AT_NEW_YEAR: &str = "fit = []\nschedule = '0 0 1 1 *'\n";
const NEWEST: &str = "SELECT ifnull(max(week), '') FROM weekly_deaths WHERE source = 'town'";

#[test]
fn a_new_release_becomes_one_alert_on_a_real_mail_server() {
    let server = SmtpServer::start();
    let sandbox = Sandbox::town(EVERY_SECOND, &(server.settings() + "to = ['team@example.org']"));
    let daemon = Daemon::start(&sandbox, &["--now", "2017-09-27"]);
    daemon.logs("cycle finished");
    assert!(server.received("alert").is_empty());

    sandbox.publish(402);
    daemon.until(|| !server.received("alert").is_empty());
    let cycles = || daemon.log().matches("cycle finished").count();
    let so_far = cycles();
    daemon.until(|| cycles() >= so_far + 2);
    assert!(daemon.get("/metrics").contains("graunt_open_alerts{level=\"extreme\"} 1\n"));
    daemon.stop();

    let alerts = server.received("alert");
    assert_eq!(alerts.len(), 1);
    assert_eq!(alerts[0].to, "team@example.org");
    assert!(alerts[0].text.contains("2,000") && alerts[0].subject.contains("town"), "{alerts:?}");
    assert_eq!(sandbox.status_on("2017-09-27")["open_alerts"][0]["first_week"], "2017-W36");
}

#[test]
fn only_a_missed_visit_is_caught_up_at_the_start() {
    let sandbox = Sandbox::town(AT_NEW_YEAR, "");
    sandbox.run_on(SEPTEMBER).exits(0);
    sandbox.publish(401);
    for (day, newest) in [("2017-12-31", "2017-W35"), ("2018-01-02", "2017-W36")] {
        let daemon = Daemon::start(&sandbox, &["--now", day, "--log-level", "debug"]);
        daemon.logs("delivering mail took");
        daemon.stop();
        assert_eq!(sandbox.value::<String>(NEWEST), newest);
    }
}

#[test]
fn a_failed_source_and_failed_mail_are_tried_again_before_the_next_visit() {
    let server = SmtpServer::start();
    server.set(Mood::Greylisting);
    let settings = server.settings() + "to = ['team@example.org']\n[server]\nretry_seconds = 0.5";
    let sandbox = Sandbox::town(AT_NEW_YEAR, &settings);
    sandbox.write("town.csv", "");
    let daemon = Daemon::start(&sandbox, &["--now", NOVEMBER]);
    daemon.until(|| daemon.get("/healthz").contains("town is failing"));
    sandbox.publish(400);
    daemon.until(|| daemon.get("/healthz").contains("town is late"));
    daemon.logs("Greylisted");
    server.set(Mood::Willing);
    daemon.until(|| server.received("operations").iter().any(|it| it.subject.contains("late")));
}

#[test]
fn the_command_reload_needs_no_secret_and_gives_the_verdict_of_the_daemon() {
    let server = SmtpServer::start();
    let sandbox = Sandbox::town(AT_NEW_YEAR, &server.settings());
    // As under systemd, where the variable is set but only the daemon can see the file.
    let reload = || {
        let mut command = sandbox.command(&["reload"]);
        crate::support::finish(command.env("GRAUNT_SMTP_PASSWORD_FILE", sandbox.path("hidden")))
    };
    assert!(reload().exits(0).stdout.contains("No daemon"));
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    reload().exits(0);
    assert!(daemon.log().contains("reloaded the configuration"));
    sandbox.configure(&(server.settings() + "username = 'ann'"));
    reload().exits(1).says(&["keeps its old configuration", "GRAUNT_SMTP_PASSWORD"]);
    sandbox.configure("colour = 'red'");
    reload().exits(2).says(&["colour"]);
    daemon.stop();
    sandbox.configure("");
    assert!(reload().exits(0).stdout.contains("No daemon"));
}

#[test]
fn an_unreadable_request_is_refused_and_holds_up_no_other() {
    let sandbox = Sandbox::town(AT_NEW_YEAR, "");
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    sandbox.execute("INSERT INTO request (request) VALUES ('{\"Unheard\": 1}'), (x'ff')");
    daemon.logs("cannot read request 2");
    sandbox.run(&["mail", "retry"]).exits(0);
    let answers = sandbox.rows("SELECT answer FROM request");
    assert!(answers.len() == 2 && answers[0].contains("cannot read request 1"), "{answers:?}");
    daemon.stop();
    sandbox.execute("INSERT INTO request (request) VALUES ('')");
    sandbox.run(&["mail", "retry", "--now", SEPTEMBER]).exits(0);
}

#[test]
fn a_reload_takes_a_good_configuration_and_survives_a_bad_one() {
    let sandbox = Sandbox::town(AT_NEW_YEAR, "");
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    daemon.logs("cycle finished");
    let reload_and_publish = |answer, weeks, newest| {
        daemon.signal("HUP");
        daemon.logs(answer);
        sandbox.publish(weeks);
        daemon.until(|| sandbox.value::<String>(NEWEST) == newest);
    };
    sandbox.own_source("town", &format!("fit = []\n{EVERY_SECOND}"));
    reload_and_publish("reloaded the configuration", 401, "2017-W36");
    sandbox.configure("colour = 'red'");
    reload_and_publish("stays in force: graunt.toml, line 2", 402, "2017-W37");
    std::fs::remove_file(sandbox.path("graunt.toml")).unwrap();
    reload_and_publish("stays in force: cannot read graunt.toml", 403, "2017-W38");
    daemon.stop();
}

#[test]
fn it_serves_its_health_and_the_site_and_logs_json() {
    let sandbox = Sandbox::town(AT_NEW_YEAR, "");
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER, "--log-format", "json"]);
    daemon.until(|| {
        daemon
            .get("/metrics")
            .contains("graunt_source_freshness{source=\"town\",state=\"fresh\"} 1\n")
    });
    assert!(daemon.get("/metrics").contains("graunt_last_cycle_success 1\n"));
    let health = daemon.get("/healthz");
    assert!(health.starts_with("HTTP/1.1 200") && health.contains("\"ok\""), "{health}");
    sandbox.write("graunt-data/site/note.txt", "a page");
    assert!(daemon.get("/note.txt").ends_with("a page"));
    let feed = daemon.get("/feed.xml");
    assert!(
        feed.contains("cache-control: max-age=300") && health.contains("cache-control: no-store")
    );
    let date = feed.lines().find_map(|line| line.strip_prefix("last-modified: ")).unwrap();
    let again = daemon.get_with("/feed.xml", &format!("If-Modified-Since: {date}\r\n"));
    reads(&again, &["HTTP/1.1 304", "max-age=300"]);
    for outside in ["/graunt.db", "/../graunt.lock", "/%2e%2e/graunt.lock"] {
        assert!(daemon.get(outside).starts_with("HTTP/1.1 404"), "{outside}");
    }
    let lines: Vec<serde_json::Value> =
        daemon.log().lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert!(lines.iter().any(|it| it["message"] == "cycle finished" && it["releases"] == 1));
}

#[test]
fn a_second_writer_is_refused_while_the_other_commands_work() {
    let sandbox = Sandbox::town(EVERY_SECOND, "");
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    daemon.logs("cycle finished");
    for writer in [&["run"][..], &["serve", "--listen", "off"], &["import", "town", "town.csv"]] {
        sandbox.run(writer).exits(1).says(&["already writing"]);
    }
    assert!(sandbox.run(&["status"]).exits(0).stdout.contains("2017-W35"));
    assert_eq!(sandbox.run(&["export", "weekly_deaths"]).exits(0).column("week").len(), 400);
    sandbox.run(&["backup", "copy"]).exits(0);
    sandbox
        .run(&[
            "silence", "add", "--all", "--until", NOVEMBER, "--reason", "strike", "--now",
            SEPTEMBER,
        ])
        .exits(0);
    daemon.stop();
}

#[test]
fn a_configured_address_that_is_taken_is_an_error() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    Sandbox::town("", "")
        .run(&["serve", "--listen", &address])
        .exits(1)
        .says(&["cannot listen on", &address]);
}

#[test]
fn systemd_hears_of_readiness_life_and_a_stop_even_while_a_publisher_stalls() {
    let stalling = TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox = Sandbox::with_mirror(&format!("http://{}", stalling.local_addr().unwrap()));
    sandbox.write("pipelines/town.toml", "address = 'https://town.example/deaths.csv'");
    sandbox.configure("[fetch]\nstall_seconds = 86400");
    let systemd = UnixDatagram::bind(sandbox.path("notify")).unwrap();
    systemd.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
    let hear = || {
        let mut datagram = [0; 64];
        let length = systemd.recv(&mut datagram).unwrap();
        String::from_utf8_lossy(&datagram[..length]).trim().to_owned()
    };
    let mut command = sandbox.command(&["serve"]);
    let daemon = Daemon::of(
        command.env("NOTIFY_SOCKET", sandbox.path("notify")).env("WATCHDOG_USEC", "2000000"),
    );
    let _request = stalling.accept().unwrap();
    assert_eq!([hear(), hear(), hear()], ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    daemon.stop();
    assert_eq!(std::iter::repeat_with(hear).find(|it| it != "WATCHDOG=1").unwrap(), "STOPPING=1");
    assert_eq!(sandbox.rows("SELECT problem FROM sources WHERE source = 'town'"), [""]);
}

/// A daemon whose cycle waits on the publisher of `town`. The source `city` is well.
fn stalled(publisher: &Publisher, settings: &str) -> (Sandbox, Daemon) {
    let sandbox = Sandbox::with_mirror(&publisher.url);
    sandbox.write(
        "pipelines/town.toml",
        format!("{AT_NEW_YEAR}address = 'https://town.example/deaths'"),
    );
    sandbox.own_source("city", AT_NEW_YEAR);
    sandbox.write("city.csv", weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    sandbox.write("graunt.toml", format!("{settings}\n[fetch]\nstall_seconds = 86400"));
    publisher.serve("town.example/deaths", Reply::Stall);
    let asked = publisher.requests().len();
    let daemon = Daemon::start(&sandbox, &["--now", SEPTEMBER]);
    daemon.until(|| publisher.requests().len() > asked);
    (sandbox, daemon)
}

#[test]
#[cfg(target_os = "linux")]
fn a_cycle_that_dies_is_told_while_the_daemon_lives_on_and_stays_small() {
    for (name, cause) in
        [("KILL", "lack of memory"), ("ABRT", "SIGABRT"), ("TERM", "stopped by a signal")]
    {
        let (publisher, server) = (Publisher::start(), SmtpServer::start());
        let settings = format!(
            "sources = ['town']\n{}to = ['team@example.org']\n[server]\nretry_seconds = 0.2",
            server.settings()
        );
        let (_sandbox, daemon) = stalled(&publisher, &settings);
        signal(daemon.cycle().unwrap(), name);
        daemon.until(|| publisher.requests().len() == 2);
        reads(
            &server.received("operations")[0].text,
            &["a cycle has crashed", "town: taking in", cause],
        );
        reads(&daemon.get("/healthz"), &["HTTP/1.1 200", "a cycle has crashed", "degraded"]);

        let figures = weekly_csv("2010-01-04", 400, |_, deaths| deaths);
        publisher.serve("town.example/deaths", Reply::File(figures.into()));
        signal(daemon.cycle().unwrap(), name);
        daemon.until(|| daemon.get("/healthz").contains("\"ok\""));
        let subjects: Vec<_> =
            server.received("operations").into_iter().map(|it| it.subject).collect();
        assert_eq!(subjects[1..], ["Graunt operations: the cycle has recovered"]);
        assert!(daemon.own_kilobytes() <= 20_000, "{} kB", daemon.own_kilobytes());
        daemon.stop();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_source_whose_poll_kills_the_cycle_costs_no_other_source_its_poll() {
    let publisher = Publisher::start();
    let (sandbox, daemon) = stalled(&publisher, "sources = ['town', 'city']");
    for asked in 1..=2 {
        daemon.until(|| publisher.requests().len() == asked);
        signal(daemon.cycle().unwrap(), "KILL");
    }
    daemon.logs("cycle finished");
    assert_eq!(sandbox.rows("SELECT kind, source FROM troubles"), ["crash|town"]);
    assert_eq!(sandbox.rows("SELECT source FROM sources WHERE succeeded_at NOT NULL"), ["city"]);
    daemon.stop();
}

#[test]
#[cfg(target_os = "linux")]
fn a_cycle_ends_with_its_daemon_however_that_ends_and_is_no_crash() {
    let publisher = Publisher::start();
    for name in ["TERM", "KILL"] {
        let (sandbox, daemon) = stalled(&publisher, "sources = ['town']");
        let cycle = daemon.cycle().unwrap();
        if name == "TERM" {
            daemon.stop();
            assert_eq!(running(cycle), None);
        } else {
            daemon.signal(name);
            daemon.until(|| running(cycle).is_none());
        }
        assert_eq!(sandbox.told(), [""; 0], "{name}");
    }
}
