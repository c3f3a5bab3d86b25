//! The mail queue against a real SMTP server. The news is always that the town's figures are late.

use crate::support::{Mood, NOVEMBER, Ran, Sandbox, SmtpServer, finish};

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

fn run_with_password(sandbox: &Sandbox, password: &str) -> Ran {
    let mut command = sandbox.command(&["run", "--now", NOVEMBER, "--log-level", "trace"]);
    let ran = finish(
        command
            .env("GRAUNT_SMTP_PASSWORD_FILE", sandbox.write("password", format!("{password}\n"))),
    );
    let stored =
        sandbox.rows("SELECT problem FROM messages UNION SELECT problems FROM runs").concat();
    assert!(![&ran.stdout, &ran.stderr, &stored].iter().any(|text| text.contains(password)));
    ran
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
fn a_refused_recipient_holds_up_nobody_and_ends_in_the_outbox() {
    let server = SmtpServer::start();
    server.set(Mood::Refusing("a@example.org"));
    let sandbox = town(&server, "");
    sandbox.run_on(NOVEMBER).exits(1).says(&["550", "a@example.org"]);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|queued", "b@example.org|sent"]);

    for _ in 0..4 {
        sandbox.run_on("2017-11-28").exits(1);
    }
    assert!(sandbox.outbox("operations").is_empty());
    sandbox.run_on("2017-11-28").exits(1).says(&["refused for 7 days"]);
    assert_eq!(sandbox.rows(STATES), ["a@example.org|undeliverable", "b@example.org|sent"]);
    assert_eq!(sandbox.outbox("operations")[0].to, "a@example.org");
}

#[test]
fn a_message_whose_acceptance_went_unheard_is_repeated_with_the_same_id() {
    let server = SmtpServer::start();
    let sandbox = town(&server, "");
    sandbox.run_on(crate::support::SEPTEMBER).exits(0);
    server.set(Mood::Forgetful);
    sandbox.run_on(NOVEMBER).exits(1);
    server.set(Mood::Willing);
    sandbox.run_on(NOVEMBER).exits(0);

    let queued = sandbox.value::<i64>("SELECT count(*) FROM messages");
    let all = [server.received("operations"), server.received("bulletin")].concat();
    let ids: std::collections::BTreeSet<_> = all.iter().map(|it| &it.message_id).collect();
    assert_eq!((all.len() as i64, ids.len() as i64), (queued + 1, queued));
}

#[test]
fn encryption_needs_a_trusted_certificate_and_the_right_password() {
    for tls in ["starttls", "implicit"] {
        let server = SmtpServer::with_tls(tls);
        let sandbox =
            town(&server, &format!("username = '{}'\nca_file = 'ca.pem'", SmtpServer::USER));
        sandbox.write("ca.pem", SmtpServer::start().certificate);
        run_with_password(&sandbox, SmtpServer::PASSWORD)
            .exits(1)
            .says(&["not trusted", "certificate"]);
        sandbox.write("ca.pem", &server.certificate);
        run_with_password(&sandbox, "wr0ng-h0rse")
            .exits(1)
            .says(&["refused the user name or password"]);
        sandbox.run_on(NOVEMBER).exits(1).says(&["GRAUNT_SMTP_PASSWORD"]);
        assert!(recipients(&server).is_empty());

        run_with_password(&sandbox, SmtpServer::PASSWORD).exits(0);
        assert_eq!(recipients(&server), ["a@example.org", "b@example.org"], "{tls}");
    }
}

#[test]
fn mail_never_falls_back_to_plain_text() {
    let server = SmtpServer::start();
    for (tls, cause) in
        [("'starttls'", "does not offer STARTTLS"), ("'implicit'", "suits the port")]
    {
        let settings = server.settings().replace("'none'", tls) + "to = ['a@example.org']";
        Sandbox::town("fit = []", &settings).run_on(NOVEMBER).exits(1).says(&[cause]);
    }
    assert!(recipients(&server).is_empty());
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
