//! Encryption, passwords and tokens, against a real SMTP server. The news is that a town is late.

use crate::support::{Mood, NOVEMBER, Publisher, Ran, Reply, Sandbox, SmtpServer, finish};

const WRONG: &str = "wr0ng-h0rse";

fn town(server: &SmtpServer, mail: &str) -> Sandbox {
    let settings =
        format!("{}to = ['a@example.org']\n{mail}\n[bulletin]\nenabled = false", server.settings());
    Sandbox::town("fit = []", &settings)
}

fn town_with_password(server: &SmtpServer) -> Sandbox {
    let sandbox = town(server, &format!("username = '{}'\nca_file = 'ca.pem'", SmtpServer::USER));
    sandbox.write("ca.pem", &server.certificate);
    sandbox
}

/// Runs a command at a time of one day, and checks that the secret is neither shown nor stored.
fn with_secret(sandbox: &Sandbox, command: &str, time: &str, secret: &str) -> Ran {
    let mut command = sandbox.command(&command.split(' ').collect::<Vec<_>>());
    command.args(["--now", &format!("{NOVEMBER}T{time}:00Z"), "--log-level", "trace"]);
    let file = sandbox.write("secret", format!("{secret}\n"));
    let ran = finish(
        command
            .env("GRAUNT_SMTP_PASSWORD_FILE", &file)
            .env("GRAUNT_SMTP_CLIENT_SECRET_FILE", &file),
    );
    let stored = std::fs::read(sandbox.path("graunt-data/graunt.db")).unwrap();
    let stored = String::from_utf8_lossy(&stored).into_owned();
    assert!(![&ran.stdout, &ran.stderr, &stored].iter().any(|text| text.contains(secret)));
    ran
}

#[test]
fn encryption_needs_a_trusted_certificate_and_the_right_password() {
    for tls in ["starttls", "implicit"] {
        let server = SmtpServer::with_tls(tls);
        let sandbox = town_with_password(&server);
        let run = |password| with_secret(&sandbox, "run", "12:00", password);
        sandbox.write("ca.pem", SmtpServer::start().certificate);
        run(SmtpServer::PASSWORD).exits(1).says(&["not trusted", "certificate"]);
        sandbox.write("ca.pem", &server.certificate);
        run(WRONG).exits(1).says(&["refused the login", "535 *** is wrong"]);
        sandbox.run_on(NOVEMBER).exits(1).says(&["GRAUNT_SMTP_PASSWORD"]);
        assert!(server.received("operations").is_empty());

        run(SmtpServer::PASSWORD).exits(0);
        assert_eq!(server.received("operations").len(), 1, "{tls}");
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
    assert!(server.received("operations").is_empty());
}

#[test]
fn a_refused_login_is_quoted_and_rests_for_hours_unless_the_operator_retries() {
    let server = SmtpServer::with_tls("starttls");
    server.set(Mood::RefusingPasswords);
    let sandbox = town_with_password(&server);
    let logins = ["12:00", "12:01", "12:55", "13:05", "14:55", "15:10"].map(|time| {
        let ran = with_secret(&sandbox, "run", time, SmtpServer::PASSWORD).exits(1);
        ran.says(&["550 5.7.30 Basic authentication is not supported", "graunt mail retry"]);
        server.logins()
    });
    assert_eq!(logins, [1, 1, 1, 2, 2, 3]);
    assert_eq!(sandbox.rows("SELECT kind FROM blind_spots ORDER BY 1"), ["late", "mail"]);

    server.set(Mood::Willing);
    with_secret(&sandbox, "mail retry", "15:11", SmtpServer::PASSWORD).exits(0);
    assert_eq!(server.received("operations").len(), 1);
}

#[test]
fn a_token_is_fetched_with_the_clients_secret_and_shown_in_place_of_a_password() {
    const SECRET: &str = "cl1ent-s3cret";
    let (server, service) = (SmtpServer::start(), Publisher::start());
    server.set(Mood::WantingToken);
    let oauth = format!("[mail.oauth]\ntoken_url = '{}/token'\nclient_id = 'watch'", service.url);
    let sandbox = town(&server, &oauth);
    sandbox.run(&["check"]).exits(2).says(&["GRAUNT_SMTP_CLIENT_SECRET"]);
    let answering = |status, answer: serde_json::Value, command| {
        service.serve("token", Reply::Status(status, answer.to_string()));
        with_secret(&sandbox, command, "12:00", SECRET)
    };
    let token = |token: &str| serde_json::json!({ "token_type": "Bearer", "access_token": token });
    let refusal = serde_json::json!({ "error": "invalid_client", "error_description": format!("{SECRET} has expired") });

    answering(503, serde_json::Value::Null, "run").exits(1).says(&["token service", "503"]);
    answering(401, refusal, "run").exits(1).says(&["invalid_client *** has expired", "rests"]);
    let refused = answering(200, token("stale-token"), "mail retry").exits(1);
    refused.says(&["535 5.7.3 Authentication unsuccessful: AUTH XOAUTH2 ***."]);
    answering(200, token(SmtpServer::TOKEN), "mail retry").exits(0);

    assert_eq!(server.received("operations").len(), 1);
    let asked = format!(
        "/token grant_type=client_credentials&client_id=watch&client_secret={SECRET}\
         &scope=https%3A%2F%2Foutlook.office365.com%2F.default"
    );
    assert_eq!(service.requests(), [asked.as_str(); 4]);

    let in_the_clear = town(&server, &oauth.replace(&service.url, "http://login.example.org"));
    let mut check = in_the_clear.command(&["check"]);
    finish(check.env("GRAUNT_SMTP_CLIENT_SECRET", SECRET)).exits(2).says(&["https://"]);
}
