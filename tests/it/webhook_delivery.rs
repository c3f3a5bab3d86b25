//! The queue against webhooks that fail, alone and beside a mail server.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::receiver::{FORMATS, Receiver, SIGNING_KEY, TOKEN};
use crate::support::{
    Daemon, Mood, NOVEMBER, Publisher, Reply, SEPTEMBER, Sandbox, SmtpServer, finish,
};

const FIT: &str = "[[fit]]\nmodels = ['adaptive']\nyears = 1";
const NO_BULLETIN: &str = "[bulletin]\nenabled = false\n";
const JSON: &str = "[[webhook]]\nname = 'json'\nformat = 'json'\n";

fn ok() -> Reply {
    Reply::Status(200, "ok".into())
}

/// In November its only news is that its figures are late, and `operators` are told of that.
fn late_town(operators: &str, settings: &str) -> Sandbox {
    Sandbox::town("fit = []", &format!("{NO_BULLETIN}[operations]\nto = [{operators}]\n{settings}"))
}

fn run_at(receiver: &Receiver, sandbox: &Sandbox, time: &str) -> crate::support::Ran {
    receiver.run(sandbox, &format!("run --now {NOVEMBER}T{time}Z"))
}

/// A run in the background, killed when it is dropped.
struct Running(Child);

impl Running {
    fn start(receiver: &Receiver, sandbox: &Sandbox, now: &str) -> Self {
        let mut command = receiver.command(sandbox, &format!("run --now {now}"));
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    /// The limit only turns a hang into a failure.
    #[track_caller]
    fn until(&mut self, holds: impl Fn() -> bool) {
        let started = Instant::now();
        while !holds() {
            assert!(self.0.try_wait().unwrap().is_none() || holds(), "the run has ended");
            assert!(started.elapsed().as_secs() < 300, "waited in vain");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn through_an_outage_and_a_kill_each_format_gets_every_alert_once_or_twice_under_one_id() {
    let receiver = Receiver::start();
    let sandbox = Sandbox::town(FIT, &format!("{NO_BULLETIN}{}", Receiver::settings("")));
    let run_on = |day: &str| receiver.run(&sandbox, &format!("run --now {day}"));
    run_on(SEPTEMBER).exits(0);

    // The surge begins while nothing listens, and then the receivers are overloaded.
    sandbox.publish(401);
    let mut unreachable = receiver.command(&sandbox, "run --now 2017-09-21");
    for name in ["JSON", "SLACK", "TEAMS"] {
        unreachable.env(format!("GRAUNT_WEBHOOK_{name}_URL"), "http://127.0.0.1:0/");
    }
    finish(&mut unreachable).exits(1).says(&["webhook:teams cannot be reached", "in the queue"]);
    receiver.all_answer(&Reply::Status(503, String::new()));
    run_on("2017-09-22").exits(1).says(&["webhook:slack answered HTTP 503"]);
    let refused = FORMATS.map(|name| receiver.posts(name, "alert"));

    // It is over before they recover. Graunt is killed as they take the first alert.
    sandbox.publish(406);
    receiver.all_answer(&Reply::Stall);
    let mut run = Running::start(&receiver, &sandbox, "2017-10-25");
    run.until(|| FORMATS.iter().all(|name| receiver.posts(name, "alert").len() == 2));
    drop(run);
    receiver.all_answer(&ok());
    run_on("2017-10-26").exits(0);
    run_on("2017-10-27").exits(0);

    for (name, refused) in FORMATS.iter().zip(refused) {
        let sent = sandbox.rows(&format!(
            "SELECT message_id FROM messages WHERE kind = 'alert' AND state = 'sent'
             AND recipient = 'webhook:{name}' ORDER BY number"
        ));
        let told = format!("SELECT change FROM notifications WHERE recipient = 'webhook:{name}'");
        assert_eq!(sandbox.rows(&told), ["opened", "closed"]);
        let taken = receiver.posts(name, "alert").split_off(refused.len());
        let ids: Vec<&String> = taken.iter().map(|it| &it.id).collect();
        assert_eq!(ids, [&sent[0], &sent[0], &sent[1]], "{name}");
        assert!(taken[0].body == taken[1].body && taken[0].body == refused[0].body);
        assert_eq!(refused[0].id, sent[0]);
    }
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM messages WHERE state = 'queued'"), 0);
    receiver.verify(SIGNING_KEY);
}

#[test]
fn a_webhook_that_hangs_holds_up_no_mail_and_a_mail_server_that_hangs_no_webhook() {
    let (receiver, server) = (Receiver::start(), SmtpServer::start());
    let patient =
        format!("{}timeout_seconds = 900\n[fetch]\nstall_seconds = 900\n", server.settings());
    let settings = patient + &Receiver::settings("");
    let everyone = "'webhook:json', 'a@example.org', 'webhook:teams'";
    let sent = |sandbox: &Sandbox| {
        sandbox.rows("SELECT recipient FROM messages WHERE state = 'sent' ORDER BY 1")
    };

    let sandbox = late_town(everyone, &settings);
    receiver.answer("json", Reply::Stall);
    let mut run = Running::start(&receiver, &sandbox, NOVEMBER);
    run.until(|| !receiver.posts("json", "").is_empty());
    run.until(|| sent(&sandbox) == ["a@example.org", "webhook:teams"]);

    let sandbox = late_town(everyone, &settings);
    receiver.answer("json", ok());
    server.set(Mood::Silent);
    let mut run = Running::start(&receiver, &sandbox, NOVEMBER);
    run.until(|| receiver.posts("json", "").len() == 2);
    run.until(|| sent(&sandbox) == ["webhook:json", "webhook:teams"]);
}

#[test]
fn a_dead_mail_server_is_reported_through_a_webhook() {
    let (receiver, server) = (Receiver::start(), SmtpServer::start());
    let operator = "[[webhook]]\nname = 'slack'\nformat = 'slack'\noperations_only = true\n";
    let titles =
        || Vec::from_iter(receiver.posts("slack", "").iter().map(|it| it.card().remove(0)));
    // That a webhook gets its messages must not turn the blame on the mailboxes.
    for mood in [Mood::Down, Mood::AtRcpt("550 relay not permitted", "")] {
        let settings =
            format!("{NO_BULLETIN}{}to = ['a@example.org']\n{operator}", server.settings());
        let (sandbox, before) = (Sandbox::town("fit = []", &settings), titles().len());
        server.set(mood);
        run_at(&receiver, &sandbox, "08:00:00").exits(1);
        run_at(&receiver, &sandbox, "13:00:00").exits(1);
        server.set(Mood::Willing);
        run_at(&receiver, &sandbox, "14:00:00").exits(0);
        let told = ["town is late", "mail is held up", "mail has recovered"];
        assert_eq!(
            titles()[before..],
            told.map(|it| format!("Graunt operations: {it}")),
            "{mood:?}"
        );
    }
}

#[test]
fn a_dead_webhook_is_a_blind_spot_and_is_reported_through_mail() {
    let (receiver, server) = (Receiver::start(), SmtpServer::start());
    let sandbox = late_town("'webhook:json', 'a@example.org'", &(server.settings() + JSON));
    receiver.answer("json", Reply::Status(502, "Bad gateway".into()));
    run_at(&receiver, &sandbox, "08:00:00").exits(1);
    assert_eq!(sandbox.told(), ["town is late"], "it may be only a restart");
    run_at(&receiver, &sandbox, "13:00:00").exits(1);
    let mail = server.received("operations").pop().unwrap();
    assert_eq!(mail.subject, "Graunt operations: webhook:json takes no messages");
    assert!(mail.text.contains("HTTP 502 \"Bad gateway\""), "{}", mail.text);
    let blind = sandbox.status_on(NOVEMBER)["blind_spots"].to_string();
    assert!(
        blind.contains(r#""kind":"webhook""#) && !blind.contains(r#""kind":"mail""#),
        "{blind}"
    );
    assert!(sandbox.run_line("mail").stdout.contains("operations to webhook:json"));

    // However long it is down, nothing expires.
    for day in 21..=29 {
        receiver.run(&sandbox, &format!("run --now 2017-11-{day}")).exits(1);
    }
    let tried = receiver.posts("json", "").len();
    receiver.answer("json", ok());
    receiver.run(&sandbox, "run --now 2017-11-30").exits(0);
    assert_eq!(sandbox.told().last().unwrap(), "webhook:json has recovered");
    assert_eq!(receiver.posts("json", "").len() - tried, 3);
}

#[test]
fn retry_after_is_kept_across_runs_and_a_short_wait_is_sat_out() {
    let (receiver, sandbox) = (Receiver::start(), late_town("'webhook:json'", JSON));
    let busy = |seconds| Reply::WithHeader(429, format!("Retry-After: {seconds}"), String::new());
    receiver.answer("json", busy(3600));
    run_at(&receiver, &sandbox, "08:00:00").exits(1).says(&["HTTP 429", "until 2017-11-20 09:0"]);
    run_at(&receiver, &sandbox, "08:55:00").exits(1);
    assert_eq!(receiver.posts("json", "").len(), 1);

    receiver.answer("json", busy(0));
    run_at(&receiver, &sandbox, "09:10:00").exits(1);
    assert_eq!(receiver.posts("json", "").len(), 1 + 3, "as many as `attempts` of [fetch]");
    receiver.answer("json", ok());
    run_at(&receiver, &sandbox, "09:20:00").exits(0);
    let ids: BTreeSet<String> = receiver.posts("json", "").into_iter().map(|it| it.id).collect();
    assert_eq!(
        Vec::from_iter(ids),
        sandbox.rows("SELECT message_id FROM messages WHERE state = 'sent'")
    );
}

#[test]
fn a_webhooks_pauses_together_hold_a_cycle_no_longer_than_one_may() {
    let settings = format!("[fetch]\nattempts = 8\nmax_wait_seconds = 3\n{JSON}");
    let (receiver, sandbox) = (Receiver::start(), late_town("'webhook:json'", &settings));
    receiver.answer("json", Reply::WithHeader(429, "Retry-After: 2".into(), String::new()));
    run_at(&receiver, &sandbox, "08:00:00").exits(1).says(&["HTTP 429", "stays in the queue"]);
    assert_eq!(receiver.posts("json", "").len(), 2);
}

#[test]
fn after_410_nothing_is_posted_until_the_address_changes_or_the_operator_says_so() {
    let (receiver, server) = (Receiver::start(), SmtpServer::start());
    let sandbox = late_town("'webhook:json', 'a@example.org'", &(server.settings() + JSON));
    receiver.answer("json", Reply::Status(410, "channel_is_archived".into()));
    run_at(&receiver, &sandbox, "08:00:00").exits(0).says(&["HTTP 410 \"channel_is_archived\""]);
    assert_eq!(sandbox.told(), ["town is late", "webhook:json takes no messages"]);
    for day in [21, 22, 23, 24, 28] {
        receiver.run(&sandbox, &format!("run --now 2017-11-{day}")).exits(0);
    }
    assert_eq!(receiver.posts("json", "").len(), 1);
    let states = "SELECT DISTINCT state FROM messages WHERE recipient = 'webhook:json'";
    assert_eq!(sandbox.rows(states), ["undeliverable"]);
    let files = std::fs::read_dir(sandbox.path("graunt-data/outbox")).unwrap();
    assert_eq!(files.flatten().filter(|it| it.path().extension().unwrap() == "json").count(), 2);

    receiver.run(&sandbox, "mail retry --to webhook:json --now 2017-11-29").exits(0);
    assert_eq!(receiver.posts("json", "").len(), 2);

    // The new address is a channel's, and what has waited goes there in the new format.
    sandbox.configure(&format!(
        "{NO_BULLETIN}[operations]\nto = ['webhook:json']\n{}",
        JSON.replace("format = 'json'", "format = 'slack'")
    ));
    let mut moved = receiver.command(&sandbox, "run --now 2017-11-30");
    finish(moved.env("GRAUNT_WEBHOOK_JSON_URL", receiver.address("slack"))).exits(0);
    assert_eq!(receiver.posts("slack", "")[0].card()[0], "Graunt operations: town is late");
    assert_eq!(sandbox.rows(states), ["sent"]);
}

#[test]
fn a_redirect_is_not_followed() {
    let (receiver, elsewhere) = (Receiver::start(), Publisher::start());
    let sandbox = late_town("'webhook:json'", JSON);
    for status in [301, 302, 303, 307, 308] {
        let location = format!("Location: {}/moved", elsewhere.url);
        receiver.answer("json", Reply::WithHeader(status, location, String::new()));
        run_at(&receiver, &sandbox, "08:00:00")
            .exits(1)
            .says(&[&format!("HTTP {status}, a redirect")]);
    }
    assert_eq!((receiver.posts("json", "").len(), elsewhere.requests().len()), (5, 0));
}

#[test]
fn the_daemon_tries_again_by_itself_and_a_post_without_an_answer_keeps_its_id() {
    let receiver = Receiver::start();
    let sandbox = late_town("'webhook:json'", &format!("[fetch]\nstall_seconds = 2\n{JSON}"));
    receiver.answer("json", Reply::Stall);
    let daemon = Daemon::of(&mut receiver.command(&sandbox, &format!("serve --now {NOVEMBER}")));
    daemon.logs("webhook:json gave no answer");
    receiver.answer("json", ok());
    daemon.logs("posted operations message to webhook:json");
    daemon.stop();
    let posts = receiver.posts("json", "");
    assert_eq!((&posts[0].id, &posts[0].body), (&posts[1].id, &posts[1].body));
}

#[test]
fn a_channel_that_does_not_answer_is_spared_copies_and_a_program_is_not() {
    let receiver = Receiver::start();
    let settings = format!("[fetch]\nstall_seconds = 1\n{}", Receiver::settings(""));
    let sandbox = late_town("'webhook:json', 'webhook:teams'", &settings);
    receiver.all_answer(&Reply::Stall);
    for time in ["08:00:00", "08:10:00", "08:20:00", "08:30:00"] {
        run_at(&receiver, &sandbox, time).exits(1);
    }
    let attempts = "SELECT recipient, attempts FROM messages ORDER BY 1";
    assert_eq!(sandbox.rows(attempts), ["webhook:json|4", "webhook:teams|2"]);
    receiver.all_answer(&ok());
    run_at(&receiver, &sandbox, "09:20:00").exits(0);
    assert_eq!(sandbox.rows("SELECT state FROM messages"), ["sent", "sent"]);
}

#[test]
fn a_message_that_is_refused_for_its_content_holds_up_no_other() {
    let (receiver, sandbox) = (Receiver::start(), late_town("'webhook:json'", JSON));
    receiver.answer("json", Reply::Status(400, "invalid_payload".into()));
    run_at(&receiver, &sandbox, "08:00:00").exits(1).says(&["no operator can be reached"]);
    let ids: BTreeSet<String> = receiver.posts("json", "").into_iter().map(|it| it.id).collect();
    assert_eq!(ids.len(), 2, "word of the refusal was tried too");
}

#[test]
fn the_messages_of_a_webhook_that_was_removed_are_set_aside() {
    let (receiver, sandbox) = (Receiver::start(), late_town("'webhook:json'", JSON));
    receiver.answer("json", Reply::Status(500, String::new()));
    run_at(&receiver, &sandbox, "08:00:00").exits(1);
    sandbox.configure(NO_BULLETIN);
    sandbox.run_on("2017-11-21").exits(0).says(&["webhook:json is no longer in the configuration"]);
    assert_eq!(sandbox.rows("SELECT state FROM messages"), ["undeliverable"]);
    sandbox.run_line("mail drop --to webhook:json --now 2017-11-21").exits(0);
    assert_eq!(sandbox.rows("SELECT state FROM messages"), ["dropped"]);
}

#[test]
fn check_sends_a_test_to_each_and_names_a_secret_that_will_not_do() {
    let receiver = Receiver::start();
    let sandbox = Sandbox::town("fit = []", &Receiver::settings(""));
    receiver.run(&sandbox, "check").exits(0).says(&["nobody hears of trouble"]);
    assert!(receiver.0.requests().is_empty());

    // While a key is being replaced, either will do.
    const OLD_KEY: &str = "YW4tb2xkZXIta2V5LW9mLTI0LWJ5dGVz";
    let mut check = receiver.command(&sandbox, "check --webhooks");
    let checked =
        finish(check.env("GRAUNT_WEBHOOK_JSON_SECRET", format!("{SIGNING_KEY} {OLD_KEY}")))
            .exits(0);
    for name in FORMATS {
        assert!(checked.stdout.contains(&format!("Test message: posted to webhook:{name}")));
        assert!(receiver.posts(name, "operations")[0].body.contains("Nothing is wrong"));
    }
    [SIGNING_KEY, OLD_KEY].iter().for_each(|key| receiver.verify(key));
    receiver.answer("slack", Reply::Status(404, "no_service".into()));
    receiver.run(&sandbox, "check --mail").exits(1).says(&["HTTP 404 \"no_service\""]);
    assert_eq!(receiver.posts("teams", "").len(), 2);

    // None of these commands posts anything.
    for (variable, value, cause) in [
        ("TEAMS_URL", "", "GRAUNT_WEBHOOK_TEAMS_URL is not set"),
        ("TEAMS_URL", "http://hooks.invalid/s3cret", "plain http goes only to loopback"),
        ("TEAMS_URL", "hooks.invalid/s3cret", "begins with https://"),
        ("JSON_SECRET", "", "GRAUNT_WEBHOOK_JSON_SECRET is not set"),
        ("JSON_SECRET", "whsec_s3cret00", "24 to 64 bytes"),
    ] {
        for line in ["check", "serve --listen off"] {
            let mut command = receiver.command(&sandbox, line);
            let ran = finish(command.env(format!("GRAUNT_WEBHOOK_{variable}"), value));
            assert!(!ran.exits(2).says(&[cause]).stderr.contains("s3cret"));
        }
    }
    let mut check = receiver.command(&sandbox, "check");
    check.env("GRAUNT_WEBHOOK_TEAMS_URL", "https://hooks.invalid/s3cret");
    finish(&mut check)
        .exits(0)
        .says(&["webhook:teams is not on this machine, and --mirror allows"]);
    check.env_remove("GRAUNT_WEBHOOK_TEAMS_URL");
    check.env("GRAUNT_WEBHOOK_TEAMS_URL_FILE", "https://hooks.invalid/s3cret");
    assert!(!finish(&mut check).exits(2).says(&["_FILE: cannot read"]).stderr.contains("s3cret"));
    // A run does its work all the same.
    sandbox.run_on(SEPTEMBER).exits(1).says(&["GRAUNT_WEBHOOK_SLACK_URL is not set"]);
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM weekly_deaths"), 400);
}

/// All files under a directory, as text.
fn contents(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| contents(&entry.unwrap().path())).collect(),
        Err(_) => String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned(),
    }
}

#[test]
fn the_address_and_the_key_reach_no_log_file_or_message() {
    let receiver = Receiver::start();
    let operators = "'webhook:json', 'webhook:slack', 'webhook:teams', 'a@example.org'";
    let sandbox =
        late_town(operators, &format!("[fetch]\nstall_seconds = 1\n{}", Receiver::settings("")));
    let address = receiver.address("slack");
    let file = sandbox.write("secrets/slack", format!("{address}\n"));
    let echo =
        format!("cannot POST {address}, or {}, with {SIGNING_KEY}", address.replace('/', "\\/"));
    let mut seen = String::new();
    let replies = [
        Reply::Stall,
        Reply::Status(500, echo.replace(SIGNING_KEY, TOKEN)),
        Reply::WithHeader(307, format!("Location: {address}"), address.clone()),
        Reply::WithHeader(410, "Bad header\0".into(), String::new()),
        Reply::Status(410, echo.replace(SIGNING_KEY, TOKEN)),
    ];
    for (day, reply) in (20..).zip(replies) {
        receiver.all_answer(&reply);
        receiver.answer("json", Reply::Status(403, echo.clone()));
        for line in
            ["run", "check --webhooks", "status --json", "mail", &format!("backup backups/{day}")]
        {
            let mut command = receiver
                .command(&sandbox, &format!("{line} --now 2017-11-{day} --log-level trace"));
            command
                .env_remove("GRAUNT_WEBHOOK_SLACK_URL")
                .env("GRAUNT_WEBHOOK_SLACK_URL_FILE", &file);
            command.env("GRAUNT_WEBHOOK_TEAMS_URL", format!("http://127.0.0.1:0/{TOKEN}"));
            let ran = finish(command.env("RUST_LOG", "trace"));
            seen += &(ran.stdout + &ran.stderr);
        }
    }
    for cause in ["gave no answer", "cannot be reached", "cannot POST", "a redirect", "HTTP 410"] {
        assert!(seen.contains(cause), "{cause}");
    }
    seen.extend(["graunt-data", "backups"].map(|it| contents(&sandbox.path(it))));
    seen.extend(sandbox.outbox("operations").into_iter().map(|it| it.text));
    seen.extend(FORMATS.iter().flat_map(|name| receiver.posts(name, "")).map(|it| it.body));
    for secret in [&TOKEN[..8], &SIGNING_KEY[6..20], &receiver.0.url["http://".len()..]] {
        assert!(!seen.contains(secret), "{secret}");
    }
}
