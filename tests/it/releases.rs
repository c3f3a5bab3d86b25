//! Stored figures can be put right: dates, blanks, order, `reject`, `accept` and `reread`.

use crate::support::{Daemon, Ran, SEPTEMBER, Sandbox, weekly_csv};

const WEEKS: &str = "SELECT week, deaths FROM weekly_deaths WHERE sex = 'all' ORDER BY week";
const HISTORY: &str = "SELECT period, value, known_from, known_until FROM versions ORDER BY 1, 3";
const STATES: &str = "SELECT state FROM releases ORDER BY released_at, release_id";

fn unfitted(table: &str) -> Sandbox {
    let sandbox = Sandbox::town("", "");
    set_table(&sandbox, table);
    sandbox
}

fn set_table(sandbox: &Sandbox, table: &str) {
    sandbox.own_source("town", &format!("fit = []\n[table]\n{table}"));
}

fn poll(sandbox: &Sandbox, csv: &str, day: &str) -> Ran {
    sandbox.write("town.csv", csv);
    sandbox.run_on(day)
}

fn import(sandbox: &Sandbox, csv: &str, day: &str) -> Ran {
    sandbox.write("file.csv", csv);
    sandbox.run(&["import", "town", "file.csv", "--released", day])
}

/// The weeks of 2016 and on, those of 2016 being multiplied.
fn years(weeks: u32, factor: f64) -> String {
    weekly_csv(
        "2016-01-04",
        weeks,
        |week, deaths| if week < "2017" { deaths * factor } else { deaths },
    )
}

#[test]
fn a_week_of_the_future_is_left_out_and_hides_no_surge() {
    let sandbox = Sandbox::town("", "");
    let publish = |weeks| {
        sandbox.publish(weeks);
        let csv = std::fs::read_to_string(sandbox.path("town.csv")).unwrap();
        sandbox.write("town.csv", csv + "2071-W35,1000\n");
    };
    publish(400);
    sandbox.run_on(SEPTEMBER).exits(0).says(&["left out", "2071-W35"]);
    assert_eq!(sandbox.rows("SELECT newest_week FROM sources WHERE source = 'town'"), ["2017-W35"]);
    assert!(sandbox.value::<String>("SELECT note FROM releases").contains("2071-W35"));
    publish(402);
    sandbox.run_on("2017-10-04").exits(0);
    assert_eq!(sandbox.outbox("alert").len(), 1);
}

#[test]
fn a_file_that_is_ahead_of_the_clock_gives_its_weeks_as_they_come() {
    let (sandbox, csv) = (unfitted(""), "week,deaths\n2017-W01,5\n2017-W02,6\n2017-W03,7\n");
    for (day, weeks, releases) in
        [("01-08", 1, 1), ("01-10", 2, 2), ("01-11", 2, 2), ("02-01", 3, 3)]
    {
        poll(&sandbox, csv, &format!("2017-{day}")).exits(0);
        assert_eq!(
            (sandbox.rows(WEEKS).len(), sandbox.rows(STATES).len()),
            (weeks, releases),
            "{day}"
        );
    }
}

#[test]
fn a_release_date_in_the_future_is_refused_or_mended_and_never_inherited() {
    let dates = "SELECT date(released_at) FROM releases ORDER BY release_id";
    for wrong_day in ["2037-01-01", "2017-03-01"] {
        let sandbox = unfitted("");
        poll(&sandbox, "week,deaths\n2017-W01,5\n", wrong_day).exits(0);
        poll(&sandbox, "week,deaths\n2017-W01,6\n", "2017-02-01").exits(0).says(&["in the future"]);
        poll(&sandbox, "week,deaths\n2017-W01,7\n", "2017-02-08").exits(0);
        assert_eq!(sandbox.rows(dates), ["2017-02-01", "2017-02-01", "2017-02-08"]);
        assert_eq!(sandbox.rows(WEEKS), ["2017-W01|7"]);
        import(&sandbox, "week,deaths\n2017-W01,8\n", "2171-01-01").exits(2).says(&["future"]);
        let fresh = sandbox.without_database();
        fresh.run(&["rebuild"]).exits(0);
        assert_eq!(fresh.rows(dates), sandbox.rows(dates));
    }
}

#[test]
fn a_clock_that_is_behind_the_figures_changes_nothing_and_says_so() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(60, 1.0), "2017-03-08").exits(0);
    let before = sandbox.rows(HISTORY);
    poll(&sandbox, &years(61, 1.0), "2001-01-01").exits(1).says(&["the clock says 2001-01-01"]);
    assert_eq!(sandbox.rows(HISTORY), before);
    sandbox.run_on("2017-03-15").exits(0);
    assert_eq!(sandbox.rows(WEEKS).len(), 61);
}

#[test]
fn a_blank_withdraws_its_figure_and_every_sum_that_held_it() {
    let days = |blank: u32| {
        let day = |day| format!("2017-05-{day:02},{}\n", if day == blank { "" } else { "3" });
        "date,deaths\n".to_owned() + &(1..=14).map(day).collect::<String>()
    };
    let weeks = |last: &str| format!("week,deaths\n2017-W18,21\n2017-W19,{last}\n");
    let sexes = |last: &str| {
        format!("week,sex,deaths\n2017-W18,F,11\n2017-W18,M,10\n2017-W19,F,11\n2017-W19,M,{last}\n")
    };
    let cases = [
        (weeks("21"), weeks("")),
        (days(0), days(10)),
        (days(0), days(14)),
        (sexes("10"), sexes("")),
    ];
    for (whole, blanked) in cases {
        let sandbox = unfitted("");
        poll(&sandbox, &whole, "2017-06-01").exits(0);
        assert_eq!(sandbox.rows(WEEKS), ["2017-W18|21", "2017-W19|21"]);
        poll(&sandbox, &blanked, "2017-06-02").exits(0);
        assert_eq!(sandbox.rows(WEEKS), ["2017-W18|21"], "{blanked}");
    }
}

#[test]
fn a_good_release_and_a_halved_one_give_the_same_in_either_order() {
    let (good, halved) = ((years(70, 1.0), "2017-06-01"), (years(71, 0.5), "2017-06-08"));
    let histories = [[&good, &halved], [&halved, &good]].map(|order| {
        let sandbox = unfitted("");
        import(&sandbox, &order[0].0, order[0].1).exits(0);
        import(&sandbox, &order[1].0, order[1].1).exits(1).says(&["held aside"]);
        assert_eq!(sandbox.rows(STATES), ["stored", "held"]);
        sandbox.rows(HISTORY)
    });
    assert_eq!(histories[0].len(), 70);
    assert_eq!(histories[0], histories[1]);
}

#[test]
fn files_a_b_a_end_with_a_and_the_same_command_again_adds_nothing() {
    for commands in [&["a.csv b.csv a.csv"; 2][..], &["a.csv", "b.csv", "a.csv", "a.csv"]] {
        for date in ["", "--released 2017-02-01"] {
            let sandbox = unfitted("");
            sandbox.write("a.csv", "week,deaths\n2017-W01,5\n");
            sandbox.write("b.csv", "week,deaths\n2017-W01,6\n");
            for files in commands {
                sandbox.run_line(&format!("import town {files} {date}")).exits(0);
            }
            let fresh = sandbox.without_database();
            fresh.run(&["rebuild"]).exits(0);
            for it in [sandbox, fresh] {
                assert_eq!((it.rows(WEEKS), it.rows(STATES).len()), (vec!["2017-W01|5".into()], 3));
            }
        }
    }
}

#[test]
fn an_older_release_has_only_the_next_one_read_again() {
    let sandbox = unfitted("");
    for weeks in (60..64).rev() {
        import(&sandbox, &years(weeks, 1.0), &format!("2017-04-{}", weeks - 50)).exits(0);
    }
    // Reading any but the next would now fail.
    (1..=3).for_each(|id| std::fs::remove_file(sandbox.file_of_release(id)).unwrap());
    import(&sandbox, &years(59, 1.0), "2017-04-01").exits(0);
    assert_eq!(
        sandbox.rows("SELECT changes FROM releases ORDER BY released_at"),
        ["59", "1", "1", "1", "1"]
    );
}

#[test]
fn a_release_that_restores_earlier_figures_goes_through() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(70, 1.0), "2017-06-01").exits(0);
    let good = sandbox.rows(WEEKS);
    poll(&sandbox, &years(70, 2.0), "2017-06-02").exits(1);
    sandbox.run(&["accept", "town"]).exits(0);
    poll(&sandbox, &years(71, 1.0), "2017-06-08").exits(0);
    assert_eq!(sandbox.rows(WEEKS)[..70], good);
}

#[test]
fn rejecting_a_release_undoes_it_and_corrects_its_alert_and_accept_reverses_that() {
    let sandbox = Sandbox::town("", "[bulletin]\nenabled = false");
    sandbox.run_on(SEPTEMBER).exits(0);
    let calm = sandbox.rows(HISTORY);
    sandbox.publish(402);
    sandbox.run_on("2017-10-04").exits(0);
    let surge = sandbox.rows(HISTORY);
    assert_eq!(sandbox.outbox("alert").len(), 1);

    sandbox.run_line("reject town --release 2 --now 2017-10-05").exits(0);
    assert_eq!(sandbox.rows(HISTORY), calm);
    assert_eq!(sandbox.rows(STATES), ["stored", "rejected"]);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM excess WHERE week > '2017-W35'"), 0);
    assert_eq!(
        sandbox.rows("SELECT change FROM notifications ORDER BY told_at").last().unwrap(),
        "withdrawn"
    );
    assert_eq!(
        sandbox.text_of_release(2),
        std::fs::read_to_string(sandbox.path("town.csv")).unwrap()
    );

    sandbox.run_on("2017-10-06").exits(0);
    assert_eq!(sandbox.rows(HISTORY), calm, "the publisher still serves it");
    sandbox.run_line("import town town.csv --now 2017-10-06").exits(1).says(&["was rejected"]);
    sandbox.run_line("reject town --release 9").exits(1).says(&["no release 9"]);

    sandbox.run_line("accept town --now 2017-10-07").exits(0);
    assert_eq!(sandbox.rows(HISTORY), surge);
}

#[test]
fn rejecting_a_bad_first_release_frees_the_good_one_that_it_held() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(70, 0.5), "2017-06-01").exits(0);
    poll(&sandbox, &years(71, 1.0), "2017-06-08").exits(1).says(&["graunt reject town"]);
    sandbox.run_line("reject town --release 1").exits(0);
    assert_eq!(sandbox.rows(STATES), ["rejected", "stored"]);
    assert_eq!(sandbox.rows(HISTORY).len(), 71);
}

#[test]
fn reread_mends_a_misreading_all_the_way_back_and_keeps_what_only_an_old_layout_reads() {
    let sandbox = unfitted("deaths = 'burials'");
    poll(&sandbox, "week,burials\n2017-W01,4\n", "2017-02-01").exits(0);
    set_table(&sandbox, "deaths = 'births'");
    poll(&sandbox, "week,births,funerals\n2017-W02,9,5\n", "2017-02-08").exits(0);
    poll(&sandbox, "week,births,funerals\n2017-W03,9,6\n", "2017-02-15").exits(0);

    set_table(&sandbox, "deaths = 'weddings'");
    sandbox.run(&["reread", "town"]).exits(1).says(&["no release could be read"]);
    set_table(&sandbox, "deaths = 'funerals'");
    sandbox
        .run(&["reread", "town"])
        .exits(0)
        .says(&["release 1", "keeps the [table] that read it"]);

    let fresh = sandbox.without_database();
    fresh.run(&["rebuild"]).exits(0);
    for it in [sandbox, fresh] {
        assert_eq!(
            it.rows("SELECT period, value FROM versions"),
            ["2017-W01|4", "2017-W02|5", "2017-W03|6"]
        );
    }
}

#[test]
fn a_new_day_for_the_weeks_end_comes_and_goes_with_its_release() {
    let (sandbox, ending) = (unfitted(""), "SELECT week_ending FROM weekly_deaths");
    poll(&sandbox, "week,deaths\n2017-W01,4\n", "2017-02-01").exits(0);
    set_table(&sandbox, "week_ends = 'friday'");
    sandbox.run_on("2017-02-02").exits(0);
    assert_eq!(sandbox.rows(ending), ["2017-01-06"]);
    sandbox.run_line("reject town --release 2").exits(0);
    assert_eq!(sandbox.rows(ending), ["2017-01-08"]);
}

#[test]
fn accept_reject_and_reread_work_beside_the_daemon() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(70, 1.0), "2017-06-01").exits(0);
    poll(&sandbox, &years(71, 0.5), "2017-06-08").exits(1);
    let daemon = Daemon::start(&sandbox, &["--now", "2017-06-09"]);

    let accepted = sandbox.run(&["accept", "town"]).exits(0);
    assert!(accepted.stdout.contains("53 figures changed"), "{accepted:?}");
    assert_eq!(sandbox.rows(STATES), ["stored", "stored"]);
    sandbox.run_line("reject town --release 2").exits(0);
    assert_eq!(sandbox.rows(STATES), ["stored", "rejected"]);
    sandbox.run_line("reject town --release 9").exits(1).says(&["no release 9"]);
    set_table(&sandbox, "fixed_area = 'Newtown'");
    sandbox.run_line("reread town --release 1").exits(0);
    assert_eq!(sandbox.rows("SELECT area FROM areas"), ["Newtown"]);
    daemon.stop();
}

#[test]
fn only_the_key_says_that_figures_are_made_up() {
    for (pipeline, is_said) in
        [("title = 'Synthetic opioid deaths'", false), ("synthetic = true", true)]
    {
        let sandbox = Sandbox::town(pipeline, "");
        sandbox.publish(402);
        sandbox.run_on("2017-10-04").exits(0);
        let subject = &sandbox.outbox("alert")[0].subject;
        assert_eq!(subject.starts_with("[Synthetic data]"), is_said, "{subject}");
    }
}

#[test]
fn a_clock_that_is_behind_redates_nothing_in_a_rebuild_or_for_one_week_ahead() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(60, 1.0), "2017-03-08").exits(0);
    let fresh = sandbox.without_database();
    fresh.run_line("rebuild --now 2015-01-01").exits(0);
    poll(&sandbox, &years(59, 1.0), "2017-02-15").exits(1).says(&["the clock says"]);
    assert_eq!((fresh.rows(HISTORY).len(), fresh.rows(HISTORY)), (60, sandbox.rows(HISTORY)));
}

#[test]
fn a_correction_of_doubled_weeks_takes_back_those_past_its_end_and_the_operator_hears() {
    let sandbox = unfitted("");
    let file = |weeks, factor: f64| {
        weekly_csv(
            "2014-12-29",
            weeks,
            |week, deaths| if week > "2017" { deaths * factor } else { deaths },
        )
    };
    poll(&sandbox, &file(135, 2.0), "2017-08-09").exits(0);
    poll(&sandbox, &file(134, 1.0), "2017-08-10").exits(0).says(&["taken for a correction"]);
    assert_eq!(sandbox.rows("SELECT count(*), max(deaths) < 1500 FROM weekly_deaths"), ["134|1"]);
    let subjects: Vec<_> = sandbox.outbox("operations").into_iter().map(|it| it.subject).collect();
    assert_eq!(subjects, ["Graunt operations: town has corrected its past"]);
}

#[test]
fn the_operator_hears_when_a_rejection_or_suspect_counts_leave_nothing_to_judge() {
    let low = weekly_csv(
        "2016-01-04",
        70,
        |week, deaths| if week > "2017-W14" { 0.3 * deaths } else { deaths },
    );
    let sandbox = unfitted("");
    poll(&sandbox, &low, "2017-05-17").exits(0);
    sandbox.run_line("reject town --release 1 --now 2017-05-18").exits(0);
    let subjects: Vec<_> = sandbox.outbox("operations").into_iter().map(|it| it.subject).collect();
    let expected = ["has counts that cannot be right", "has no figures"];
    assert_eq!(subjects, expected.map(|it| format!("Graunt operations: town {it}")));
}

#[test]
fn a_request_that_nobody_answered_does_not_undo_a_later_command() {
    let sandbox = unfitted("");
    poll(&sandbox, &years(70, 1.0), "2017-05-17").exits(0);
    let lock = std::fs::File::open(sandbox.path("graunt-data/graunt.lock")).unwrap();
    lock.lock().unwrap();
    let mut reject = sandbox.command(&["reject", "town", "--release", "1"]);
    let mut waiting = reject.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let log = std::io::BufReader::new(waiting.stderr.take().unwrap());
    assert!(std::io::BufRead::lines(log).any(|line| line.unwrap().contains("waiting for")));
    waiting.kill().and_then(|()| waiting.wait()).unwrap();
    lock.unlock().unwrap();
    sandbox.run_line("reject town --release 1").exits(0);
    sandbox.run_line("accept town").exits(0);

    let daemon = Daemon::start(&sandbox, &["--now", "2017-05-18"]);
    sandbox.run_line("reread town").exits(0);
    assert_eq!(sandbox.rows(STATES), ["stored"]);
    daemon.stop();
}
