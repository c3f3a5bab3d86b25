//! The mail queue against a real SMTP server. The news is always that the town's figures are late.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::register::{Register, TO_W35, area_rows, reads};
use crate::support::{Daemon, Mood, NOVEMBER, SEPTEMBER, Sandbox, SmtpServer, finish, outbox};

const NO_BULLETIN: &str = "[bulletin]\nenabled = false";
const STATES: &str =
    "SELECT recipient, state FROM messages WHERE subject LIKE '%is late' ORDER BY 1";

fn town(server: &SmtpServer, mail: &str) -> Sandbox {
    Sandbox::town(
        "fit = []",
        &format!("{}to = ['a@example.org', 'b@example.org']\n{mail}", server.settings()),
    )
}

fn recipients(server: &SmtpServer) -> Vec<String> {
    server.received("operations").into_iter().map(|it| it.to).collect()
}

fn message_ids(server: &SmtpServer) -> BTreeSet<String> {
    let all = [server.received("operations"), server.received("bulletin")].concat();
    all.into_iter().map(|it| it.message_id).collect()
}

#[test]
fn a_server_in_trouble_delays_mail_and_loses_none() {
    let server = SmtpServer::start();
    let sandbox = town(&server, "");
    for (mood, cause) in
        [(Mood::Down, "mail server 127.0.0.1"), (Mood::Greylisting, "451 Greylisted")]
    {
        server.set(mood);
        sandbox.run_on(NOVEMBER).exits(1).says(&[cause, "in the queue"]);
    }
    let status = sandbox.status_on(NOVEMBER);
    assert_eq!(status["unsent_mail"][0]["attempts"], 2);
    assert!(status["unsent_mail"][0]["problem"].as_str().unwrap().contains("Greylisted"));

    server.set(Mood::Willing);
    sandbox.run_on(NOVEMBER).exits(0);
    sandbox.run_on(NOVEMBER).exits(0);
    assert_eq!(recipients(&server), ["a@example.org", "b@example.org"]);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|sent", "b@example.org|sent"]);
    assert!(sandbox.outbox("operations").is_empty());
}

#[test]
fn a_silent_or_absent_server_is_named_and_the_outbox_can_take_over() {
    let server = SmtpServer::start();
    server.set(Mood::Silent);
    let sandbox = town(&server, "timeout_seconds = 0.2");
    sandbox.run_on(NOVEMBER).exits(1).says(&["timed out after 200ms"]);

    // A connected socket keeps its port, and nothing listens there.
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let holder = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let port = holder.local_addr().unwrap().port();
    sandbox.configure(&format!(
        "[mail]\nsmtp_host = '127.0.0.1'\nsmtp_port = {port}\nto = ['a@example.org']"
    ));
    sandbox.run_on(NOVEMBER).exits(1).says(&["cannot be reached", "refused"]);

    sandbox.configure("");
    sandbox.run_on(NOVEMBER).exits(0);
    assert_eq!(sandbox.outbox("operations").len(), 2);
}

#[test]
fn one_bad_mailbox_holds_up_nobody_fails_no_cycle_is_told_once_and_its_mail_expires() {
    const BAD: &str = "a@example.org";
    let moods = [
        Mood::Answering(BAD, 452),
        Mood::Answering(BAD, 421),
        Mood::HangingUpOn(BAD),
        Mood::Refusing(BAD),
    ];
    for mood in moods {
        let server = SmtpServer::start();
        server.set(mood);
        let sandbox = town(&server, NO_BULLETIN);
        sandbox.run_on(NOVEMBER).exits(0).says(&["the message to a@example.org stays"]);
        assert_eq!(sandbox.rows(STATES), ["a@example.org|queued", "b@example.org|sent"]);
        // What may be greylisting is no news yet.
        assert_eq!(sandbox.told().len(), if mood == Mood::Refusing(BAD) { 2 } else { 1 });

        for day in [21, 22, 23, 24, 26] {
            sandbox.run_on(&format!("2017-11-{day}")).exits(0);
        }
        assert!(sandbox.outbox("operations").is_empty(), "{mood:?}");
        sandbox.run_on("2017-11-29").exits(0).says(&["refused for 7 days"]);
        assert_eq!(sandbox.rows(STATES), ["a@example.org|undeliverable", "b@example.org|sent"]);
        assert_eq!(sandbox.outbox("operations")[0].to, BAD);
        assert_eq!(sandbox.told(), ["town is late", "mail to a@example.org is refused"]);
        assert_eq!(recipients(&server), ["b@example.org"; 2]);
        assert_eq!(sandbox.status_on(NOVEMBER)["other_troubles"][0]["part"], BAD);
    }
}

#[test]
fn a_mailbox_that_works_again_is_told_with_what_it_missed_and_can_be_sent_that() {
    let server = SmtpServer::start();
    server.set(Mood::Refusing("a@example.org"));
    let sandbox = Sandbox::town(
        "fit = []",
        &format!(
            "{}to = ['a@example.org']\n[operations]\nto = ['b@example.org']",
            server.settings()
        ),
    );
    for day in [20, 21, 22, 23, 24, 28] {
        sandbox.run_on(&format!("2017-11-{day}")).exits(0);
    }
    let listed = sandbox.run(&["mail"]).exits(0).stdout;
    reads(
        &listed,
        &["Queued: 1", "bulletin to a@example.org", "Set aside: 1", "1: bulletin", "550"],
    );

    server.set(Mood::Willing);
    sandbox.run_on("2017-11-28").exits(0);
    let news = server.received("operations").pop().unwrap();
    reads(&news.subject, &["mail to a@example.org has recovered"]);
    reads(&news.text, &["graunt mail retry --to a@example.org", "- Weekly bulletin"]);
    assert_eq!(server.received("bulletin").len(), 1);
    sandbox.run_line("mail retry --to a@example.org --now 2017-11-28").exits(0);
    assert_eq!(server.received("bulletin").len(), 2);
    assert_eq!(sandbox.told().len(), 2);
}

#[test]
fn messages_are_dropped_and_retried_beside_the_daemon() {
    let server = SmtpServer::start();
    server.set(Mood::Forgetful);
    let sandbox = town(&server, NO_BULLETIN);
    // After two unconfirmed copies, the daemon would leave them for an hour.
    (0..2).for_each(|_| drop(sandbox.run_on(NOVEMBER).exits(1)));
    server.set(Mood::Willing);
    let daemon = Daemon::start(&sandbox, &["--now", "2017-11-20T12:30:00Z"]);
    sandbox.run_line("mail drop").exits(2);
    sandbox.run_line("mail drop 9").exits(1).says(&["no message 9"]);
    sandbox.run_line("mail drop 1").exits(0);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|dropped", "b@example.org|queued"]);
    sandbox.run_line("mail retry").exits(0);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|dropped", "b@example.org|sent"]);
    assert_eq!(recipients(&server)[4..], ["b@example.org"]);
    daemon.stop();
}

#[test]
fn a_refused_sender_is_blamed_on_no_reader_and_no_message_expires() {
    let server = SmtpServer::start();
    server.set(Mood::RefusingSenders);
    let sandbox = town(&server, NO_BULLETIN);
    for day in [20, 21, 22, 23, 24, 29] {
        let ran = sandbox.run_on(&format!("2017-11-{day}")).exits(1);
        ran.says(&["takes no mail from graunt@example.org", "553 5.7.1 Sender not owned"]);
    }
    server.set(Mood::Willing);
    sandbox.run_on("2017-11-30").exits(0);
    assert_eq!(sandbox.told(), ["town is late", "mail is held up", "mail has recovered"]);
    assert_eq!(recipients(&server).len(), 6);
}

#[test]
fn a_relay_that_is_slow_to_accept_is_waited_for() {
    let server = SmtpServer::start();
    server.set(Mood::Slow(std::time::Duration::from_millis(1500)));
    let sandbox = town(&server, &format!("timeout_seconds = 1\n{NO_BULLETIN}"));
    sandbox.run_on(NOVEMBER).exits(0);
    assert_eq!(recipients(&server), ["a@example.org", "b@example.org"]);

    let impatient = town(&server, &format!("accept_seconds = 0.2\n{NO_BULLETIN}"));
    impatient.run_on(NOVEMBER).exits(1).says(&["accept_seconds", "to a@", "to b@"]);
}

#[test]
fn copies_whose_acceptance_goes_unheard_share_their_id_and_thin_out() {
    let server = SmtpServer::start();
    server.set(Mood::Forgetful);
    let sandbox = town(&server, NO_BULLETIN);
    let copies = ["12:00", "12:01", "12:02", "12:50", "13:10", "14:30", "15:20"].map(|time| {
        sandbox.run_on(&format!("{NOVEMBER}T{time}:00Z"));
        recipients(&server).len() / 2
    });
    assert_eq!(copies, [1, 2, 2, 2, 3, 3, 4]);
    assert_eq!(message_ids(&server).len(), 2);
}

#[test]
fn two_installations_with_one_sender_share_no_message_id() {
    let server = SmtpServer::start();
    for _ in 0..2 {
        town(&server, "").run_on(NOVEMBER).exits(0);
    }
    assert_eq!(message_ids(&server).len(), 8);
}

#[test]
fn the_greeting_suits_a_strict_server_and_can_be_set() {
    let server = SmtpServer::start();
    server.set(Mood::Strict);
    for setting in ["", "ehlo_name = 'watch.example.org'", "ehlo_name = '192.0.2.7'"] {
        town(&server, setting).run(&["check", "--mail"]).exits(0);
    }
    let names: Vec<String> = server.received("operations").into_iter().map(|it| it.hello).collect();
    assert_eq!(names[3..5], ["watch.example.org", "[192.0.2.7]"]);
    town(&server, "ehlo_name = 'bare'").run(&["check", "--mail"]).exits(1).says(&["504"]);
}

/// `check` alone connects to nothing.
#[test]
fn check_refuses_a_sender_at_localhost_for_a_server_elsewhere() {
    let check = |mail: &str| Sandbox::town("", &format!("[mail]\n{mail}")).run(&["check"]);
    check("smtp_host = 'mail.example.org'").exits(2).says(&["graunt@localhost", "`from`"]);
    check("smtp_host = 'mail.example.org'\nfrom = 'graunt@example.org'").exits(0);
    check("smtp_host = '127.0.0.1'").exits(0);
}

#[test]
fn a_name_like_an_encoded_word_stays_as_it_is_and_no_name_spoils_the_feed() {
    const NAME: &str = "=?utf-8?q?Paris?= \u{ffff}é";
    let server = SmtpServer::start();
    let register = Register::new("");
    register.0.write("graunt.toml", server.settings() + "to = ['a@example.org']");
    register
        .publish(&[area_rows(NAME, TO_W35, 1.0, &[("2017-W35", 2.0)])])
        .run_on(SEPTEMBER)
        .exits(0);
    reads(&server.received("alert")[0].subject, &[NAME]);
    let feed = register.page("feed.xml");
    assert!(feed.contains("?= \u{fffd}é") && !feed.contains('\u{ffff}'), "{feed}");
}

#[test]
fn sendmail_gets_each_message_whole_and_its_exit_status_is_heeded() {
    let settings = "[mail]\nsendmail = 'sendmail'\nfrom = 'graunt@example.org'\nto = ['a@example.org', 'b@example.org']";
    let sandbox = Sandbox::town("fit = []", &format!("{settings}\n{NO_BULLETIN}"));
    sandbox.run(&["check"]).exits(2).says(&["sendmail", "is not a program"]);
    let install = |script: &str| {
        // By another process: a program cannot be run while one of this one's forks has it open.
        sandbox.write("script", format!("#!/bin/sh\n{script}"));
        finish(Command::new("install").args([sandbox.path("script"), sandbox.path("sendmail")]))
            .exits(0);
    };
    install("echo queue is damaged >&2; exit 78");
    sandbox.run_on(NOVEMBER).exits(1).says(&["queue is damaged", "2 messages stay"]);

    install(
        "[ $5 = a@example.org ] && echo no such user >&2 && exit 67\necho \"$* $GRAUNT_HMD_PASSWORD\" >> calls; cat > got-$$.eml",
    );
    finish(sandbox.command(&["run", "--now", NOVEMBER]).env("GRAUNT_HMD_PASSWORD", "s3cret"))
        .exits(0);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|queued", "b@example.org|sent"]);
    let calls = std::fs::read_to_string(sandbox.path("calls")).unwrap();
    assert_eq!(calls, "-i -f graunt@example.org -- b@example.org \n".repeat(2));
    let texts: String =
        outbox(&sandbox.path(""), "operations").into_iter().map(|it| it.text).collect();
    assert!(texts.contains("town is late") && texts.contains("no such user"), "{texts}");
}

#[test]
fn check_sends_a_test_message_and_stores_nothing() {
    let server = SmtpServer::start();
    let sandbox = town(&server, "");
    sandbox.run(&["check"]).exits(0);
    assert!(recipients(&server).is_empty());
    server.set(Mood::Refusing("a@example.org"));
    sandbox.run(&["check", "--mail"]).exits(1).says(&["a@example.org", "550"]);
    assert_eq!(recipients(&server), ["b@example.org"]);
    assert!(!sandbox.path("graunt-data").exists());
}

#[test]
fn another_letter_case_is_the_same_reader() {
    let server = SmtpServer::start();
    let sandbox = Sandbox::town("[[fit]]\nmodels = ['adaptive']\nyears = 2", "");
    sandbox.publish(402);
    let run_for = |to: &str| {
        sandbox.configure(&format!("[mail]\nto = {to}\n[bulletin]\nday = 'monday'"));
        sandbox.run_on("2017-10-02").exits(0);
        sandbox.rows("SELECT kind, recipient FROM messages ORDER BY 1, 2")
    };
    let first = run_for("['Ann@Example.org', 'Élise@example.org']");
    assert_eq!(first.len(), 4, "{first:?}");
    assert_eq!(run_for("['ann@example.org', 'élise@example.org', 'ÉLISE@example.org']"), first);

    // A server that minds the case gets waiting mail under the corrected spelling.
    server.set(Mood::Refusing("A@example.org"));
    let sandbox = town(&server, NO_BULLETIN);
    let run_for = |reader: &str| {
        let to = format!("to = ['{reader}', 'b@example.org']");
        sandbox.configure(&format!("{}{to}\n{NO_BULLETIN}", server.settings()));
        sandbox.run_on(NOVEMBER).exits(0);
    };
    run_for("A@example.org");
    run_for("a@example.org");
    let about_a = ["mail to a@example.org is refused", "mail to a@example.org has recovered"];
    assert_eq!(sandbox.told()[1..], about_a);
    assert_eq!(recipients(&server).iter().filter(|it| *it == "a@example.org").count(), 3);
}

#[test]
fn a_disk_that_is_nearly_full_sends_nothing_twice() {
    let server = SmtpServer::start();
    server.set(Mood::Down);
    let sandbox = town(&server, "");
    sandbox.run_on(NOVEMBER).exits(1);
    server.set(Mood::Willing);
    // Each run may write one more page of 4 kB than the last.
    let mut limits = (64..2000).step_by(8);
    let mut was_explained = false;
    while sandbox.value::<u32>("SELECT count(*) FROM messages WHERE state = 'queued'") > 0 {
        let ran = sandbox.run_on_full_disk(limits.next().unwrap(), NOVEMBER);
        was_explained |= ran.stderr.contains("its delivery could not be recorded");
        let recorded: u32 = sandbox.value("SELECT count(*) FROM messages WHERE state = 'sent'");
        assert_eq!(server.all_received().len(), recorded as usize, "{ran:?}");
        // The log is emptied, so that only the limit decides how much the next run can write.
        sandbox.execute("PRAGMA wal_checkpoint(TRUNCATE)");
    }
    assert!(was_explained);
    assert_eq!((server.all_received().len(), message_ids(&server).len()), (4, 4));
}

#[test]
fn a_damaged_row_holds_up_no_other_message_and_is_reported() {
    let server = SmtpServer::start();
    server.set(Mood::Down);
    let sandbox = town(&server, "");
    sandbox.run_on(NOVEMBER).exits(1);
    sandbox.execute(
        "UPDATE outbox SET queued_at = 'Monday' WHERE id = 1;
         UPDATE outbox SET content = NULL WHERE id = 2;
         UPDATE trouble SET kind = 'unheard of' WHERE kind = 'mail'",
    );
    server.set(Mood::Willing);
    sandbox.run_on(NOVEMBER).exits(1).says(&["message 1 cannot be", "message 2 cannot be"]);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|sent", "b@example.org|sent"]);
    let news = server.received("operations").pop().unwrap();
    reads(&news.text, &["queued message 1 cannot be read", "graunt mail drop 1"]);
    reads(&sandbox.run(&["mail"]).exits(0).stdout, &["Unreadable: 1", "message 1"]);
    sandbox.run(&["mail", "drop", "1", "2", "--now", NOVEMBER]).exits(0);
    assert_eq!(sandbox.told().last().unwrap(), "mail has recovered");
}

#[test]
fn a_body_is_stored_once_and_only_while_someone_waits_for_it() {
    let server = SmtpServer::start();
    server.set(Mood::Down);
    let settings = server.settings() + "to = ['a@example.org', 'b@example.org', 'c@example.org']";
    let sandbox = Sandbox::town("[[fit]]\nmodels = ['adaptive']\nyears = 2", &settings);
    sandbox.publish(402);
    let stored = "SELECT count(content), (SELECT count(*) FROM message_body) FROM outbox
                  WHERE kind <> 'operations'";
    sandbox.run_on("2017-10-02").exits(1);
    assert_eq!(sandbox.rows(stored), ["6|2"]);
    server.set(Mood::Answering("b@example.org", 452));
    sandbox.run_on("2017-10-02").exits(0);
    assert_eq!(sandbox.rows(stored), ["2|2"]);
    server.set(Mood::Willing);
    sandbox.run_on("2017-10-02").exits(0);
    assert_eq!(sandbox.rows(stored), ["0|0"]);
    let texts: Vec<_> = server.received("alert").into_iter().map(|it| it.text).collect();
    assert!(texts.len() == 3 && texts.iter().all(|it| *it == texts[0] && it.contains("deaths")));
}
