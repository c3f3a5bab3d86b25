//! Pages, and the limits that keep the API's clients from harming the daemon.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use crate::support::api::RARELY;
use crate::support::{Daemon, SEPTEMBER, Sandbox, signal};

/// The town's 400 weeks.
fn town(api: &str) -> (Sandbox, Daemon) {
    let sandbox = Sandbox::town(&format!("{RARELY}fit = []"), &format!("[api]\n{api}"));
    let daemon = Daemon::at_rest(&sandbox, SEPTEMBER);
    (sandbox, daemon)
}

/// Has the view `areas` give so many rows of a kilobyte, or none however long it is read.
fn stand_in_for_areas(sandbox: &Sandbox, rows: Option<u32>) {
    let end = rows.map_or("WHERE i < 0".to_owned(), |rows| format!("LIMIT {rows}"));
    sandbox.execute(&format!(
        "DROP VIEW areas; CREATE VIEW areas AS
         WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
         SELECT hex(zeroblob(500)) AS name FROM n {end}"
    ));
}

/// Sends a request, and reads nothing.
fn begin(daemon: &Daemon, route: &str) -> TcpStream {
    let mut socket = TcpStream::connect(daemon.address()).unwrap();
    write!(socket, "GET /api/v1/{route} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        .unwrap();
    socket
}

fn niceness(process: u32) -> i32 {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    stat.rsplit_once(") ").unwrap().1.split(' ').nth(16).unwrap().parse().unwrap()
}

fn status(socket: &mut TcpStream) -> String {
    let mut line = [0; 12];
    socket.read_exact(&mut line).unwrap();
    String::from_utf8_lossy(&line[9..]).into_owned()
}

#[test]
fn pages_make_one_whole_or_are_refused_when_a_cycle_writes_between_them() {
    let (sandbox, daemon) = town("");
    let cycle = |csv: String| {
        let cycles = || daemon.log().matches("cycle finished").count();
        let so_far = cycles();
        std::fs::rename(sandbox.write("next.csv", csv), sandbox.path("town.csv")).unwrap();
        daemon.until(|| cycles() >= so_far + 2);
    };
    let first = daemon.ask("views/weekly_deaths?limit=200").is(200);
    let next = first.json()["next"].as_str().unwrap().to_owned();
    assert_eq!(first.header("link").unwrap(), format!("<{next}>; rel=\"next\""));
    assert!(daemon.ask(&next).is(200).json()["next"].is_null());
    sandbox.own_source("town", "schedule = '* * * * * *'\nfit = []");
    sandbox.run(&["reload"]).exits(0);

    let csv = std::fs::read_to_string(sandbox.path("town.csv")).unwrap() + "2017-W36,900\n";
    cycle(csv.clone());
    let (mut weeks, mut route) = (first.each("rows", "week"), Value::from(next.as_str()));
    while let Some(page) = route.as_str().map(|it| daemon.ask(it).is(200)) {
        weeks.extend(page.each("rows", "week"));
        route = page.json()["next"].clone();
    }
    assert_eq!(weeks.len(), 401);
    assert_eq!(weeks, sandbox.rows("SELECT week FROM weekly_deaths ORDER BY week"));

    // An earlier week moves every row on by one, so the second page would repeat a row.
    cycle(csv + "2009-W53,1100\n");
    assert!(daemon.ask(&next).is(409).text().contains("begin again"));
    daemon.ask(&format!("{next}&from=2017-W01")).is(409);
}

#[test]
fn a_file_is_never_cut_short_unasked() {
    let (_sandbox, daemon) = town("max_rows = 300");
    let json = daemon.ask("views/weekly_deaths").is(200);
    assert!(json.each("rows", "week").len() == 300 && json.json()["next"].is_string());
    for format in ["csv", "parquet", "xlsx"] {
        let route = format!("views/weekly_deaths?format={format}");
        assert_eq!(daemon.ask(&route).is(400).json()["parameter"], "limit");
        assert!(daemon.ask(&format!("{route}&limit=300")).is(200).header("link").is_some());
        assert!(daemon.ask(&format!("{route}&from=2017-W01")).is(200).header("link").is_none());
    }
}

#[test]
fn an_answer_that_takes_too_long_is_given_up() {
    let (sandbox, daemon) = town("answer_seconds = 0.2");
    stand_in_for_areas(&sandbox, None);
    assert!(daemon.ask("views/areas").is(503).text().contains("took too long"));
    assert_eq!(daemon.cycle(), None);
}

#[test]
fn a_crowd_is_turned_away_and_a_worker_ends_with_its_client_or_alone() {
    let (sandbox, daemon) = town("workers = 1\nqueue = 0\nanswer_seconds = 600");
    stand_in_for_areas(&sandbox, None);
    let occupy = || {
        let client = begin(&daemon, "views/areas");
        daemon.until(|| daemon.cycle().is_some());
        client
    };
    let mut client = occupy();
    assert_eq!(daemon.ask("views/weekly_deaths").is(429).header("retry-after"), Some("5"));
    assert!(daemon.get("/healthz").starts_with("HTTP/1.1 200"));
    // A worker gives way to cycles.
    let wanted = (niceness(std::process::id()) + 10).min(19);
    daemon.until(|| niceness(daemon.cycle().unwrap()) == wanted);
    signal(daemon.cycle().unwrap(), "KILL");
    assert_eq!(status(&mut client), "500");
    daemon.logs("the worker died");

    drop(occupy());
    daemon.until(|| daemon.cycle().is_none());
    daemon.ask("views/weekly_deaths").is(200);
    daemon.stop();
}

#[test]
fn slow_clients_hold_up_no_cycle_no_other_client_and_little_memory() {
    let (sandbox, daemon) = town("workers = 1\nqueue = 0");
    let before = daemon.own_kilobytes();
    stand_in_for_areas(&sandbox, Some(20_000));
    let stall = |_| {
        let mut client = begin(&daemon, "views/areas?format=csv");
        assert_eq!(status(&mut client), "200");
        client
    };
    let mut stalled = [1, 2, 3].map(stall);
    assert!(daemon.own_kilobytes() < before + 5_000, "{} kB from {before}", daemon.own_kilobytes());

    sandbox.publish(402);
    sandbox.own_source("town", "schedule = '* * * * * *'\nfit = []");
    sandbox.run(&["reload"]).exits(0);
    daemon.until(|| daemon.ask("views/weekly_deaths?from=2017-W37").text().contains("2000"));
    let mut rest = Vec::new();
    stalled[0].read_to_end(&mut rest).unwrap();
    assert_eq!(rest.split(|it| *it == b'\n').filter(|line| line.len() == 1000).count(), 20_000);

    // More connections than the daemon keeps, none of which finishes its request.
    let dawdle = |_| {
        let mut socket = TcpStream::connect(daemon.address()).unwrap();
        socket.write_all(b"GET /api/v1/vie").unwrap();
        socket
    };
    let _dawdlers: Vec<TcpStream> = (0..320).map(dawdle).collect();
    assert!(daemon.get("/healthz").starts_with("HTTP/1.1 200"));
    daemon.ask("views/weekly_deaths").is(200);
    rest.clear();
    let _ = stalled[1].read_to_end(&mut rest);
    assert!(rest.len() < 20_000_000, "the oldest connections make way");
    daemon.stop();
}
