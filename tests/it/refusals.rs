//! A mail server that refuses the sender only after the recipient is named, or after the message.

use crate::support::register::reads;
use crate::support::{Mood, Sandbox, SmtpServer};

const RELAY_DENIED: &str = "554 5.7.1 Relay access denied";

/// A town with a surge to tell on 2 October. `addresses` is TOML that follows `[mail]`.
fn town(server: &SmtpServer, addresses: &str) -> Sandbox {
    let settings = format!("{}{addresses}\n[bulletin]\nenabled = false", server.settings());
    let fit = "delay_days = 60\n[[fit]]\nmodels = ['adaptive']\nyears = 2";
    let sandbox = Sandbox::town(fit, &settings);
    sandbox.publish(402);
    sandbox
}

/// Runs twice a day from 2 to 11 October, and returns the exit statuses.
fn ten_days(sandbox: &Sandbox) -> Vec<i32> {
    let times = (2..12).flat_map(|day| ["06", "18"].map(|hour| (day, hour)));
    let run = |(day, hour)| sandbox.run_on(&format!("2017-10-{day:02}T{hour}:00:00Z"));
    times.map(|time| run(time).code.unwrap()).collect()
}

fn alerted(server: &SmtpServer) -> Vec<String> {
    server.received("alert").into_iter().map(|it| it.to).collect()
}

#[test]
fn after_ten_days_of_a_refused_sender_the_alert_arrives_once() {
    let (one, two) = ("to = ['a@example.org']", "to = ['a@example.org', 'b@example.org']");
    let with_operator = "to = ['a@example.org']\n[operations]\nto = ['operator@example.org']";
    for (mood, addresses, readers) in [
        (Mood::AfterData("554 5.2.252 SendAsDenied"), with_operator, 1),
        (Mood::AtRcpt("553 5.7.1 Sender address rejected", ""), with_operator, 1),
        (Mood::AtRcpt("454 4.7.1 Relay access denied", ""), one, 1),
        (Mood::AtRcpt("550 Relay access denied", ""), two, 2),
    ] {
        let (Mood::AfterData(reply) | Mood::AtRcpt(reply, _)) = mood else { unreachable!() };
        let server = SmtpServer::start();
        server.set(mood);
        let sandbox = town(&server, addresses);
        assert_eq!(ten_days(&sandbox), [1; 20], "{reply}");
        assert_eq!(sandbox.rows("SELECT kind, blind_spot FROM troubles"), ["mail|1"], "{reply}");
        reads(&sandbox.run_line("status --now 2017-10-12").stdout, &["mail", reply]);

        // The ten days are not held against a reader who is then put off once.
        server.set(Mood::Greylisting);
        sandbox.run_on("2017-10-12T06:00:00Z").exits(1);
        server.set(Mood::Willing);
        for day in ["2017-10-12", "2017-10-13"] {
            sandbox.run_on(day).exits(0);
        }
        assert_eq!(alerted(&server), ["a@example.org", "b@example.org"][..readers], "{reply}");
        assert_eq!(sandbox.told(), ["mail is held up", "mail has recovered"], "{reply}");
        reads(&server.received("operations")[0].text, &[reply]);
        assert!(sandbox.outbox("alert").is_empty(), "{reply}");
    }
}

#[test]
fn a_reader_who_is_blamed_at_first_is_cleared_when_the_operator_is_refused_too() {
    let server = SmtpServer::start();
    server.set(Mood::AtRcpt("550 relay not permitted", ""));
    let sandbox = town(&server, "to = ['a@example.org']\n[operations]\nto = ['b@example.org']");
    assert_eq!(ten_days(&sandbox), [1; 20]);
    assert_eq!(sandbox.rows("SELECT kind FROM blind_spots"), ["mail"]);
    server.set(Mood::Willing);
    sandbox.run_on("2017-10-12").exits(0);
    assert_eq!(alerted(&server), ["a@example.org"]);
}

#[test]
fn mail_that_the_server_will_not_relay_waits_while_other_mail_goes_out() {
    let server = SmtpServer::start();
    server.set(Mood::AtRcpt(RELAY_DENIED, "@example.net"));
    let sandbox = town(&server, "to = ['far@example.net', 'near@example.org']");
    assert_eq!(ten_days(&sandbox), [0; 20]);
    assert_eq!(sandbox.told(), ["mail to far@example.net is refused"]);
    reads(&server.received("operations")[0].text, &[RELAY_DENIED]);

    server.set(Mood::Answering("far@example.net", 451));
    sandbox.run_on("2017-10-12").exits(0);
    server.set(Mood::Willing);
    sandbox.run_on("2017-10-13").exits(0);
    assert_eq!(alerted(&server), ["near@example.org", "far@example.net"]);
}

#[test]
fn dead_mailboxes_are_still_given_up_and_are_not_taken_for_a_refused_sender() {
    for (reply, to, status) in [
        ("550 Unknown user", "['a@example.org', 'b@example.net', 'c@example.net']", 0),
        ("550 5.1.1 Unknown user", "['b@example.net']", 1),
    ] {
        let server = SmtpServer::start();
        server.set(Mood::AtRcpt(reply, "@example.net"));
        let sandbox = town(&server, &format!("to = {to}"));
        assert_eq!(ten_days(&sandbox)[..14], [status; 14], "{reply}");
        let states = "SELECT DISTINCT state FROM messages WHERE recipient LIKE '%.net'";
        assert_eq!(sandbox.rows(states), ["undeliverable"], "{reply}");
        assert_eq!(sandbox.rows("SELECT DISTINCT kind FROM troubles"), ["mailbox"], "{reply}");
    }
}
