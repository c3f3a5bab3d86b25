//! The guides' commands work as written, and the manual's links lead somewhere.

use std::path::{Path, PathBuf};

use chrono::{NaiveDate, Weekday};
use regex::Regex;
use toml::{Table, Value};

use crate::support::{
    Daemon, Publisher, Ran, Reply, Sandbox, SmtpServer, finish, in_checkout, weekly_csv,
};

/// In the order in which a user would follow them.
const GUIDES: [&str; 5] =
    ["first-alerts", "choosing-a-model", "troubleshooting", "disk-space", "upgrading"];

fn pages_under(directory: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { pages_under(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .collect()
}

fn read(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap()
}

/// The language and the content of each fenced block.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// The first group of each match.
fn found(pattern: &str, text: &str) -> Vec<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|groups| groups[1].to_owned()).collect()
}

/// What GitHub makes of a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &String| {
        let kept = heading.chars().filter(|&it| it.is_alphanumeric() || " -_".contains(it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    found(r"(?m)^#+ (.+)$", &prose(&read(page))).iter().map(anchor).collect()
}

/// Each relative link and image of a page: its file, and any anchor.
fn links(page: &Path) -> Vec<(PathBuf, Option<String>)> {
    let without_code =
        Regex::new("`[^`]*`").unwrap().replace_all(&prose(&read(page)), "").to_string();
    let mut targets = found(r#"(?:\]\(|src="|href=")([^)"]+)"#, &without_code);
    targets.retain(|target| !target.contains("://"));
    let resolve = |target: &String| {
        let mut parts = target.splitn(2, '#');
        let file = match parts.next().unwrap() {
            "" => page.to_owned(),
            relative => page.with_file_name(relative),
        };
        (file, parts.next().map(str::to_owned))
    };
    targets.iter().map(resolve).collect()
}

#[test]
fn every_link_anchor_and_image_exists() {
    let mut pages = pages_under(&in_checkout("docs"));
    pages.extend(["README.md", "CONTRIBUTING.md"].map(in_checkout));
    let mut broken = Vec::new();
    for page in &pages {
        for (file, anchor) in links(page) {
            if !file.exists() || anchor.as_ref().is_some_and(|it| !anchors(&file).contains(it)) {
                broken.push(format!("{}: {} {anchor:?}", page.display(), file.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_index_leads_to_every_page() {
    let index = in_checkout("docs/README.md");
    let listed: Vec<PathBuf> = links(&index).into_iter().map(|(file, _)| file).collect();
    let mut unlisted = pages_under(&in_checkout("docs"));
    unlisted.retain(|page| *page != index && !listed.contains(page));
    assert!(unlisted.is_empty(), "{unlisted:#?}");
}

/// A site in the layout of the Swiss office's, with surges in April 2020 and in its newest week.
fn swiss_office() -> Publisher {
    let surge = |week: &str, deaths| match week {
        "2020-W14" | "2020-W15" | "2024-W26" => 1.6 * deaths,
        _ => deaths,
    };
    let rows = |line: &str| {
        let (week, deaths) = line.split_once(',').unwrap();
        let (year, number) = (week[..4].parse().unwrap(), week[6..].parse().unwrap());
        let end = NaiveDate::from_isoywd_opt(year, number, Weekday::Sun).unwrap();
        let (all, end) = (deaths.parse::<u32>().unwrap(), end.format("%d.%m.%Y"));
        format!("{end};0-64;{}\n{end};65+;{}\n", all / 7, all - all / 7)
    };
    let weeks = weekly_csv("2014-01-06", 547, surge);
    let table: String = weeks.lines().skip(1).map(rows).collect();
    let catalogue = serde_json::json!({ "data": [{
        "shop": { "orderNr": "ts-e-14.03.04.03-wr" },
        "bfs": { "lifecycle": { "code": "CURRENT" } },
        "links": [{ "rel": "master", "href": "https://dam-api.bfs.admin.ch/weekly.csv" }],
    }] });
    let publisher = Publisher::start();
    let serve = |path: &str, body: String| {
        publisher.serve(&format!("dam-api.bfs.admin.ch/{path}"), Reply::File(body.into()));
    };
    serve("hub/api/dam/assets", catalogue.to_string());
    serve("weekly.csv", format!("Ending;Age;NoDeaths_EP\n{table}"));
    publisher
}

/// Someone who types what the guides say, with one publisher and a mail server on loopback.
struct Reader {
    sandbox: Sandbox,
    mail: SmtpServer,
    settings: Table,
    ran: Vec<(String, Ran)>,
}

impl Reader {
    fn new(publisher: &Publisher) -> Self {
        let (sandbox, mail) =
            (Sandbox::with_mirror(&publisher.url), SmtpServer::with_tls("starttls"));
        sandbox.write("ca.pem", &mail.certificate);
        Self { sandbox, mail, settings: Table::new(), ran: Vec::new() }
    }

    fn add_settings(&mut self, block: &str) {
        self.settings.extend(block.parse::<Table>().unwrap());
        self.settings.insert("sources".into(), vec!["fso"].into());
        if let Some(Value::Table(mail)) = self.settings.get_mut("mail") {
            let login = format!("username = '{}'\nca_file = 'ca.pem'", SmtpServer::USER);
            let server = self.mail.settings().replace("[mail]", &login);
            mail.extend(server.parse::<Table>().unwrap());
        }
        self.sandbox.write("graunt.toml", self.settings.to_string());
    }

    fn type_line(&mut self, line: &str) {
        let line = line.split(" #").next().unwrap().trim();
        let words: Vec<&str> = line.split_whitespace().collect();
        let mut command = self.sandbox.command(&words[1..]);
        command.env("GRAUNT_NOW", "2024-07-10").env("GRAUNT_SMTP_PASSWORD", SmtpServer::PASSWORD);
        match words[..] {
            // The binary under test and its environment stand for these.
            ["cargo", "install", ..] => {}
            ["export", setting] if setting.starts_with("GRAUNT_SMTP_PASSWORD=") => {}
            ["graunt", "serve"] => {
                let daemon = Daemon::of(&mut command);
                assert!(daemon.get("/").contains("Switzerland"));
                daemon.stop();
            }
            ["graunt", ..] => self.ran.push((line.to_owned(), finish(&mut command).exits(0))),
            _ => panic!("this test cannot run `{line}`"),
        }
    }

    /// The first command that started so.
    fn result_of(&self, start: &str) -> &Ran {
        &self.ran.iter().find(|(line, _)| line.starts_with(start)).unwrap().1
    }
}

#[test]
fn the_guides_lead_from_nothing_to_an_alert_and_a_backup() {
    let publisher = swiss_office();
    let mut reader = Reader::new(&publisher);
    for guide in GUIDES {
        for block in blocks(&read(&in_checkout(&format!("docs/guides/{guide}.md")))) {
            match block {
                ("toml", settings) => reader.add_settings(settings),
                ("sh", lines) => lines.lines().for_each(|line| reader.type_line(line)),
                (language, _) => assert_eq!(language, "text", "in {guide}"),
            }
        }
    }

    assert!(reader.mail.received("operations")[0].subject.ends_with("test message"));
    let alerts = reader.mail.received("alert");
    let [alert] = &alerts[..] else { panic!("{alerts:#?}") };
    assert!(alert.to == "you@example.org" && alert.subject.contains("Switzerland"), "{alert:?}");
    assert_eq!(reader.result_of("graunt replay").column("change"), ["opened", "closed"]);
    let scoreboard = &reader.result_of("graunt backtest").stdout;
    assert!(scoreboard.contains("2010-2019,adaptive,"), "{scoreboard}");
    assert!(reader.sandbox.path("before-upgrade/graunt.db").exists());
}

/// These put right what has gone wrong, so only their spelling can be tried.
#[test]
fn commands_within_the_guides_sentences_are_understood() {
    let text: String = pages_under(&in_checkout("docs/guides")).iter().map(|it| read(it)).collect();
    let commands = found("`graunt ([^`]+)`", &prose(&text));
    assert!(!commands.is_empty());
    let sandbox = Sandbox::new();
    for command in commands {
        sandbox.run_line(&format!("{command} --help")).exits(0);
    }
}
