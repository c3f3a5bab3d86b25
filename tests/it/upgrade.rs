//! Data directories that releases wrote with `tests/fixtures/write.py`, under today's binary.

use std::path::Path;

use crate::support::Sandbox;
use crate::support::archive::copy;

/// The day after the fixture's last run.
const TODAY: &str = "2017-09-28";

fn installation(format: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let fixture = format!("tests/fixtures/format-{format}/.");
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture), &sandbox.path(""));
    sandbox
}

#[test]
fn an_upgrade_keeps_everything_and_sends_nothing_again() {
    keeps_everything(installation(5), 1, 1, 1);
    keeps_everything(installation(13), 2, 3, 1);
    keeps_everything(installation(18), 2, 3, 3);
}

fn keeps_everything(sandbox: Sandbox, episodes: usize, alerts_sent: usize, to_operator: usize) {
    // Queries in the released columns, each with the number of rows that the release gives.
    let kept = [
        (
            "SELECT source, area, period, value, known_from, known_until, release_id FROM versions
          WHERE period < '2018' ORDER BY 1, 2, 3, 5",
            525,
        ),
        (
            "SELECT area, period, old_value, new_value FROM revisions WHERE source = 'towns' ORDER BY 1, 2",
            6,
        ),
        (
            "SELECT release_id, source, origin, released_at, state, sha256, file FROM releases ORDER BY 1",
            7,
        ),
        ("SELECT episode_id, country, level, state, first_week, opened_at FROM episodes", episodes),
        ("SELECT recipient, change, level, told_at FROM notifications", alerts_sent),
        ("SELECT silence_id, selector, until, reason, lifted_at FROM silences", 1),
        (
            "SELECT message_id, kind, recipient, subject FROM messages ORDER BY queued_at",
            alerts_sent + to_operator,
        ),
    ];
    let before = kept.map(|(query, _)| sandbox.rows(query));
    assert_eq!(before.each_ref().map(Vec::len), kept.map(|(_, rows)| rows));
    let alerts = "SELECT rule, area, week, level, raised_at, withdrawn_at FROM alerts";
    let alerts_before = sandbox.rows(alerts);

    for _ in 0..2 {
        sandbox.run_on(TODAY).exits(1).says(&["towns", "release 7", "held aside"]);
    }

    assert_eq!(kept.map(|(query, _)| sandbox.rows(query)), before);
    let alerts_after = sandbox.rows(alerts);
    assert!(!alerts_before.is_empty() && alerts_before.iter().all(|it| alerts_after.contains(it)));
    assert!(sandbox.outbox("alert").is_empty(), "{:?}", sandbox.outbox("alert"));
    let subjects: Vec<_> = sandbox.outbox("operations").into_iter().map(|it| it.subject).collect();
    assert_eq!(subjects, ["Graunt operations: towns has a release held aside"]);
}

#[test]
fn what_a_release_told_an_address_is_not_told_again_in_another_letter_case() {
    for format in [5, 13, 18] {
        let sandbox = installation(format);
        sandbox.execute("UPDATE told SET recipient = 'Reader@example.org' WHERE id % 2 = 1");
        let settings = std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap();
        sandbox.write("graunt.toml", settings.replace("reader@example", "READER@Example"));
        sandbox.run_on(TODAY).exits(1);
        assert!(sandbox.outbox("alert").is_empty(), "{:?}", sandbox.outbox("alert"));
        assert_eq!(sandbox.outbox("operations").len(), 1);
    }
}

#[test]
fn an_upgrade_tells_of_a_surge_that_is_running_and_not_of_one_that_is_over() {
    let sandbox = installation(5);
    // As if the release had missed Rivertown too. Hilltown's summer is recent, and over.
    let db = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch("DELETE FROM told; DELETE FROM alert; DELETE FROM episode").unwrap();
    drop(db);
    let settings = std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap();
    sandbox.write("graunt.toml", settings + "[alerts]\nrecent_weeks = 15");
    for _ in 0..2 {
        sandbox.run_on(TODAY).exits(1);
    }
    assert_eq!(sandbox.rows("SELECT country, change FROM notifications"), ["Rivertown|opened"]);
    assert_eq!(sandbox.rows("SELECT state FROM episodes WHERE country = 'Hilltown'"), ["closed"]);
}

#[test]
fn an_upgrade_takes_out_weeks_of_the_future_and_leaves_the_old_archive_readable() {
    let sandbox = installation(5);
    let newest = "SELECT newest_week FROM sources WHERE source = 'parish'";
    assert_eq!(sandbox.rows(newest), ["2071-W35"]);
    sandbox.run(&["check", "--data"]).exits(0);
    assert_eq!(sandbox.rows(newest), ["2017-W36"]);

    sandbox.run_line(&format!("reject towns --release 7 --now {TODAY}")).exits(0);
    sandbox.run_on(TODAY).exits(0);
    assert_eq!(sandbox.rows(newest), ["2017-W36"]);
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM releases"), 7);
}

#[test]
fn an_old_release_whose_layout_is_unknown_is_kept_and_is_a_loss_to_a_rebuild_until_it_is_given() {
    let sandbox = installation(5);
    let parish = "SELECT period, value FROM versions WHERE source = 'parish' ORDER BY 1";
    sandbox.run_on(TODAY).says(&["release 1", "keeps its figures", "funerals"]);
    assert_eq!(sandbox.rows(parish).len(), 5);
    sandbox
        .without_database()
        .run(&["rebuild", "--now", TODAY])
        .exits(1)
        .says(&["parish", "release 1"]);

    sandbox.own_source("parish", "fit = []\n[table]\ndeaths = 'burials'");
    sandbox.run_line(&format!("reread parish --release 1 --now {TODAY}")).exits(0);

    let fresh = sandbox.without_database();
    fresh.run(&["rebuild", "--now", TODAY]).exits(0);
    assert_eq!(
        fresh.rows("SELECT * FROM versions ORDER BY 1, 3, 7, 10"),
        sandbox.rows("SELECT * FROM versions ORDER BY 1, 3, 7, 10")
    );
}

#[test]
fn an_upgrade_does_not_read_old_releases_with_a_table_that_would_change_their_figures() {
    let sandbox = installation(5);
    let first =
        "SELECT area, period, value FROM versions WHERE source = 'towns' ORDER BY 1, 2, known_from";
    let before = sandbox.rows(first);
    let swapped = "fit = []\n[table.areas]\nHilltown = 'Rivertown'\nRivertown = 'Hilltown'";
    sandbox.own_source("towns", swapped);
    sandbox.run_line(&format!("run --only parish --now {TODAY}")).says(&["gives another figure"]);
    assert_eq!(sandbox.rows(first), before);
}

#[test]
fn a_failure_that_the_release_has_told_is_neither_told_again_nor_taken_to_be_over() {
    let sandbox = installation(5);
    let db = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch(
        "UPDATE told_trouble SET trouble = 'failing';
         INSERT INTO told_trouble VALUES ('towns', 'held');
         UPDATE source SET problem = 'no such file', failures = 5 WHERE name = 'towns'",
    )
    .unwrap();
    drop(db);
    std::fs::remove_file(sandbox.path("towns.csv")).unwrap();
    let before = sandbox.told();
    sandbox.run_line(&format!("run --only parish --now {TODAY}"));
    (0..3).for_each(|_| drop(sandbox.run_on(TODAY).exits(1)));
    assert_eq!(sandbox.told(), before);
    let listed = "SELECT kind, told FROM troubles WHERE source = 'towns'";
    assert_eq!(sandbox.rows(listed), ["failing|1", "held|1"]);
}

#[test]
fn an_upgrade_keeps_every_estimate_and_fits_nothing_again() {
    for (format, fits) in [(5, 2), (13, 6), (18, 6)] {
        let sandbox = installation(format);
        // The interval of a sum of one week is now that week's own.
        let sums = "cumulative_excess WHERE week > first_week";
        let queries = ["excess", "forecasts", sums, "fits", "model_diagnostics"].map(|rows| {
            let view = rows.split(' ').next().unwrap();
            let released = sandbox.rows(&format!("SELECT name FROM pragma_table_info('{view}')"));
            format!("SELECT {} FROM {rows}", released.join(", "))
        });
        let results = || {
            let rounded =
                |cell: &str| cell.parse().map_or(cell.into(), |it: f64| format!("{it:.8e}"));
            let row = |row: &String| row.split('|').map(rounded).collect::<Vec<String>>();
            queries.each_ref().map(|query| sandbox.rows(query).iter().map(row).collect::<Vec<_>>())
        };
        let packed = "SELECT total(length(forecast)) FROM fit";
        let (before, packed_before) = (results(), sandbox.value::<f64>(packed));
        assert!(before.iter().all(|rows| !rows.is_empty()) && before[3].len() == fits);

        sandbox.run(&["check", "--data"]);

        assert_eq!(results(), before, "format {format}");
        assert!(format == 18 || sandbox.value::<f64>(packed) < packed_before / 2.0);
        assert_eq!(sandbox.value::<i64>("PRAGMA freelist_count"), 0);
    }

    // A new week is scored against the forecasts that the release stored.
    let sandbox = installation(13);
    let fits = "SELECT * FROM fits";
    let before = sandbox.rows(fits);
    sandbox.write("towns.csv", "area,week,deaths\nHilltown,2017-W38,1000\n");
    sandbox.run_line("import towns towns.csv --now 2017-09-28");
    let scored = "SELECT count(z_score) FROM excess WHERE week = '2017-W38'";
    assert_eq!((sandbox.rows(fits), sandbox.value::<i64>(scored)), (before, 2));
}

#[test]
fn releases_that_speak_for_the_same_series_share_their_coverage() {
    let sandbox = installation(13);
    let coverages = "SELECT count(r.id), series FROM coverage c
                     LEFT JOIN raw_release r ON r.coverage_id = c.id GROUP BY c.id ORDER BY 2";
    let wanted = |towns| {
        [
            format!(r#"{towns}|{{"2012-W42":[2,3]}}"#),
            r#"1|{"2017-W22":[1]}"#.into(),
            r#"1|{"2017-W34":[1]}"#.into(),
        ]
    };
    sandbox.run(&["check", "--data"]);
    assert_eq!(sandbox.rows(coverages), wanted(4));
    sandbox.run_line(&format!("accept towns --release 7 --now {TODAY}"));
    assert_eq!(sandbox.rows(coverages)[..3], wanted(5));
}

#[test]
fn a_users_region_under_its_nuts_code_joins_its_country() {
    let sandbox = installation(18);
    let town: String = sandbox.value("SELECT area FROM episode WHERE source = 'towns'");
    let renamed = [
        "area SET code = 'DE2', country = 'DE2' WHERE code",
        "series SET area = 'DE2' WHERE area",
        "episode SET area = 'DE2', country = 'DE2' WHERE area",
    ];
    let renamed = renamed.map(|change| format!("UPDATE {change} = '{town}';")).concat();
    sandbox.execute(&format!("PRAGMA foreign_keys = OFF; {renamed}"));
    sandbox.execute(&format!("UPDATE alert SET detail = replace(detail, '{town}', 'DE2')"));
    let alerts = |area| sandbox.rows(&format!("SELECT week FROM alerts WHERE area = '{area}'"));
    let alerted = alerts("DE2");
    let weeks: usize = sandbox.rows("SELECT week FROM weekly_deaths WHERE area = 'DE2'").len();

    let exported = sandbox.run_line("export weekly_deaths --area DE2").exits(0);
    assert_eq!(exported.column("area"), vec!["DE-BY"; weeks]);
    assert!(!alerted.is_empty() && alerts("DE-BY") == alerted);
    assert!(!sandbox.rows("SELECT state FROM episodes WHERE area = 'DE-BY'").is_empty());
    assert_eq!(sandbox.rows("SELECT name FROM areas WHERE parent = 'DE'"), ["Bayern"]);
}
