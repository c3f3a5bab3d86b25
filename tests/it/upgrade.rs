//! A data directory that the release of format 5 wrote, under today's binary.

use std::process::Command;

use crate::support::{Sandbox, finish};

/// The day after the fixture's last run.
const TODAY: &str = "2017-09-28";

fn released_installation() -> Sandbox {
    let (sandbox, fixture) = (Sandbox::new(), "/tests/fixtures/format-5/.");
    let mut copy = Command::new("cp");
    finish(
        copy.arg("-r").arg(env!("CARGO_MANIFEST_DIR").to_owned() + fixture).arg(sandbox.path("")),
    )
    .exits(0);
    sandbox
}

#[test]
fn an_upgrade_keeps_everything_and_sends_nothing_again() {
    let sandbox = released_installation();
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
        ("SELECT episode_id, country, level, state, first_week, opened_at FROM episodes", 1),
        ("SELECT recipient, change, level, told_at FROM notifications", 1),
        ("SELECT silence_id, selector, until, reason, lifted_at FROM silences", 1),
        ("SELECT message_id, kind, recipient, subject FROM messages ORDER BY queued_at", 2),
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
