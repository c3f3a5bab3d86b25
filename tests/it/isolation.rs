//! No one series can stop a cycle, even by ending the process that fits it.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Daemon, Sandbox, running, signal, weekly_csv};

const RUN: [&str; 3] = ["run", "--now", "2017-09-20"];
/// Takes long enough to be caught in the act.
const SLOW: &str = "[[fit]]\nmodels = ['relative-risk']\nsettings = { draws = 100000 }";
const QUICK: &str = "[[fit]]\nmodels = ['mean']\nyears = 1";

fn installation(sources: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let names: Vec<&str> = sources.iter().map(|(name, _)| *name).collect();
    sandbox.write("graunt.toml", format!("sources = {names:?}"));
    for (name, pipeline) in sources {
        sandbox.own_source(name, pipeline);
        sandbox.write(&format!("{name}.csv"), weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    }
    sandbox
}

/// The limit only turns a hang into a failure.
#[track_caller]
fn until<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        match found() {
            Some(it) => return it,
            None => assert!(started.elapsed().as_secs() < 90, "waited in vain"),
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Waits for a child of `run` to be well into a fit.
fn busy_worker(run: &Child) -> u32 {
    until(|| {
        let entries = std::fs::read_dir("/proc").unwrap().flatten();
        let mut processes = entries.filter_map(|it| it.file_name().to_str()?.parse().ok());
        processes.find(|it| {
            running(*it).is_some_and(|(parent, ticks)| parent == run.id() && ticks > 100)
        })
    })
}

fn start(sandbox: &Sandbox, args: &[&str]) -> Child {
    sandbox.command(args).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn a_running_total_that_falls_is_kept_and_scored_by_no_model() {
    let models = "['adaptive', 'quiet', 'mean', 'serfling', 'farrington', 'euromomo']";
    let pipeline = format!("[table]\ncumulative = true\n[[fit]]\nmodels = {models}\nyears = 2");
    let sandbox = installation(&[("town", &pipeline)]);
    let total = std::cell::Cell::new(0.0);
    let running_total = |week: &str, deaths| {
        total.set(total.get() + if week == "2016-W20" { -5.0 } else { deaths });
        total.get()
    };
    sandbox.write("town.csv", weekly_csv("2010-01-04", 400, running_total));
    sandbox.run(&RUN).exits(0);
    let kept = "SELECT deaths, suspect FROM weekly_deaths WHERE week = '2016-W20'";
    assert_eq!(sandbox.rows(kept), ["-5|a negative count"]);
    assert_eq!(sandbox.rows("SELECT model FROM excess WHERE week = '2016-W20'"), [""; 0]);
    assert_eq!(
        sandbox.value::<i64>("SELECT count(z_score) FROM excess WHERE week = '2017-W20'"),
        6
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_crash_costs_one_fit_is_told_and_is_tried_again_the_next_day() {
    let sandbox = installation(&[("heavy", SLOW), ("light", QUICK)]);
    let mut run = start(&sandbox, &RUN);
    for name in ["KILL", "ABRT"] {
        let worker = busy_worker(&run);
        signal(worker, name);
        until(|| running(worker).is_none().then_some(()));
    }
    assert_eq!(run.wait().unwrap().code(), Some(1));
    assert_eq!(
        sandbox.rows("SELECT DISTINCT source, refusal FROM fits WHERE model IN ('relative-risk', 'mean') ORDER BY 1"),
        ["heavy|crashed", "light|"]
    );
    let told = sandbox.outbox("operations");
    assert!(
        told.iter().any(|it| it.text.contains("relative-risk") && it.text.contains("SIGABRT")),
        "{told:?}"
    );

    sandbox.run(&RUN).exits(1).says(&["relative-risk", "heavy", "died twice"]);
    assert_eq!(sandbox.value::<i64>("SELECT fits FROM runs ORDER BY run_id DESC"), 0);

    let mut next_day = start(&sandbox, &["run", "--now", "2017-09-21"]);
    busy_worker(&next_day);
    next_day.kill().unwrap();
    next_day.wait().unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn a_worker_ends_with_its_parent_in_the_middle_of_a_fit() {
    let sandbox = installation(&[("heavy", SLOW)]);
    let mut run = start(&sandbox, &RUN);
    let worker = busy_worker(&run);
    let (_, before) = running(worker).unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    until(|| match running(worker) {
        Some((_, ticks)) => {
            assert!(ticks < before + 100, "it works on");
            None
        }
        None => Some(()),
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_daemon_whose_binary_was_replaced_still_fits_in_workers() {
    let sandbox = installation(&[("town", &format!("schedule = '* * * * * *'\n{QUICK}"))]);
    let binary = sandbox.path("graunt");
    let mut copy = Command::new("cp");
    assert!(copy.arg(env!("CARGO_BIN_EXE_graunt")).arg(&binary).status().unwrap().success());
    let mut serve = Command::new(&binary);
    serve.args(["serve", "--now", RUN[2], "--mirror", "http://127.0.0.1:0"]);
    let daemon = Daemon::of(serve.current_dir(sandbox.path("")).env_clear());
    daemon.logs("cycle finished");

    std::fs::rename(sandbox.write("upgrade", "not a program"), &binary).unwrap();
    let higher = weekly_csv("2010-01-04", 400, |_, deaths| deaths + 1.0);
    let expected =
        || sandbox.rows("SELECT expected FROM excess WHERE model = 'mean' AND week = '2017-W20'");
    let before = expected();
    std::fs::rename(sandbox.write("new.csv", higher), sandbox.path("town.csv")).unwrap();
    daemon.until(|| expected() != before);
    assert_eq!(expected().len(), 1);
    assert!(!daemon.log().contains("fitting in this process"), "{}", daemon.log());
    daemon.stop();
}

#[test]
fn a_source_whose_years_or_causes_fail_stops_no_other_and_is_one_trouble() {
    let sandbox = installation(&[("first", QUICK), ("second", QUICK)]);
    let publish = |weeks| {
        let csv = weekly_csv("2010-01-04", weeks, |_, deaths| deaths);
        let rows = csv.lines().zip(0..).map(|(row, number)| match number {
            0 => format!("{row},temperature\n"),
            _ => format!("{row},{}\n", number * number % 17),
        });
        let csv: String = rows.collect();
        sandbox.write("first.csv", &csv);
        sandbox.write("second.csv", &csv);
    };
    publish(399);
    sandbox.run(&RUN).exits(0);
    let db = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    for table in ["year_total", "cause_week"] {
        db.execute_batch(&format!(
            "CREATE TRIGGER bad_{table} BEFORE INSERT ON {table}
             WHEN (SELECT source FROM series WHERE id = new.series_id) = 'first'
             BEGIN SELECT raise(FAIL, 'bad sector'); END"
        ))
        .unwrap();
    }
    // Format 13 kept such a failure under no source.
    db.execute_batch(
        "INSERT INTO trouble
         VALUES ('stage', NULL, NULL, 'adding up years', 'bad sector', 0, '2017-09-19T00:00:00Z', 1)",
    )
    .unwrap();
    let before = sandbox.told().len();

    publish(400);
    sandbox.run(&RUN).exits(1);
    let newest = "SELECT source, max(week) FROM causes GROUP BY source";
    assert_eq!(sandbox.rows(newest), ["first|2017-W34", "second|2017-W35"]);
    let days = "SELECT source, min(days) FROM yearly_excess WHERE year = '2017' GROUP BY source";
    assert_eq!(sandbox.rows(days), ["first|238", "second|245"]);
    let failing = "SELECT source, part FROM trouble WHERE kind = 'stage' ORDER BY part";
    assert_eq!(sandbox.rows(failing), ["|adding up years", "first|attributing deaths"]);
    assert_eq!(sandbox.told()[before..], ["part of the cycle fails"]);
    assert!(!sandbox.outbox("operations").pop().unwrap().text.contains("adding up years"));

    db.execute_batch("DROP TRIGGER bad_year_total; DROP TRIGGER bad_cause_week").unwrap();
    sandbox.run(&RUN).exits(0);
    assert_eq!(sandbox.rows(days), ["first|245", "second|245"]);
    assert_eq!(sandbox.rows(newest), ["first|2017-W35", "second|2017-W35"]);
}
