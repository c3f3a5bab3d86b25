//! What each format of webhook is told, beside the same news by mail; and recipients' choices.

use serde_json::Value;

use crate::months::{rows, usual};
use crate::support::climate::WarmTown;
use crate::support::receiver::{Receiver, SIGNING_KEY};
use crate::support::register::{Register, TO_W35, area_rows, reads};
use crate::support::{Sandbox, weekly_csv};

const MAIL_AND_SITE: &str =
    "[mail]\nto = ['a@example.org']\n[report]\nsite_url = 'https://example.org/deaths/'\n";
/// A Monday, on which 2017-W35 is the newest week and a bulletin is due.
const RUN: &str = "run --only register --now 2017-09-18";

fn register(settings: &str, rows: &[String]) -> Register {
    let register = Register::new("");
    register.0.write("graunt.toml", format!("sources = ['register']\n{settings}"));
    register.publish(rows);
    register
}

/// Checks a period's numbers against the view `excess`.
#[track_caller]
fn assert_as_in_view(sandbox: &Sandbox, item: &Value, columns: &[&str]) {
    let (series, figures) = (&item["series"], &item["figures"]);
    let [area, week, model] =
        [&series["area"], &figures["period"], &figures["model"]].map(|it| it.as_str().unwrap());
    for column in columns {
        let stored: f64 = sandbox.value(&format!(
            "SELECT {column} FROM excess WHERE area = '{area}' AND week = '{week}' AND model = '{model}'"
        ));
        let sent = figures[column].as_f64().unwrap();
        assert!((sent - stored).abs() <= 1e-9 * stored.abs(), "{column}: {sent} is not {stored}");
    }
}

#[test]
fn an_alert_and_a_bulletin_have_the_mails_sentence_and_the_views_numbers() {
    const COLUMNS: [&str; 7] =
        ["observed", "expected", "lower95", "upper95", "excess", "p_score", "z_score"];
    let receiver = Receiver::start();
    let rows = [
        area_rows("Northam", TO_W35, 1.0, &[("2017-W34", 1.4), ("2017-W35", 1.5)]),
        area_rows("Southam", TO_W35, 0.5, &[]),
        area_rows("Stopham", TO_W35 - 20, 0.5, &[]),
    ];
    let register = register(&format!("{MAIL_AND_SITE}{}", Receiver::settings("")), &rows);
    let sandbox = &register.0;
    receiver.run(sandbox, RUN).exits(0);
    receiver.verify(SIGNING_KEY);

    let (mail, event) =
        (sandbox.outbox("alert").remove(0), receiver.posts("json", "alert")[0].json());
    let (alert, page) = (&event["data"]["alerts"][0], event["link"].as_str().unwrap());
    assert_eq!([&event["type"], &event["subject"]], ["graunt.alert", &mail.subject]);
    assert_eq!([&alert["change"], &alert["figures"]["last_day"]], ["opened", "2017-09-03"]);
    assert_as_in_view(sandbox, alert, &COLUMNS);
    let total: f64 = sandbox.value("SELECT total_excess FROM episodes");
    assert!((alert["total"]["excess"].as_f64().unwrap() - total).abs() < 1e-6, "{alert}");
    assert!(
        mail.subject.contains(&format!("{:.0}%", alert["figures"]["p_score"].as_f64().unwrap()))
    );
    assert!(
        register
            .page(page.strip_prefix("https://example.org/deaths/").unwrap())
            .contains("Northam")
    );
    let deaths = register.figure("observed", "Northam", "2017-W35");
    for name in ["slack", "teams"] {
        let card = receiver.posts(name, "alert")[0].card();
        assert_eq!(card[0], mail.subject);
        reads(&card.join("\n"), &["Northam", &deaths, page, "Source: "]);
    }

    let (mail, event) =
        (sandbox.outbox("bulletin").remove(0), receiver.posts("json", "bulletin")[0].json());
    assert_eq!(event["subject"], mail.subject);
    assert_as_in_view(sandbox, &event["data"]["episodes"][0], &COLUMNS[..6]);
    let [_, calm, stopped] = &event["data"]["areas"].as_array().unwrap()[..] else {
        panic!("{event}")
    };
    assert_as_in_view(sandbox, calm, &COLUMNS[..6]);
    assert!(calm["judged"] == true && stopped["judged"] == false && stopped["figures"].is_null());
    for name in ["slack", "teams"] {
        let card = receiver.posts(name, "bulletin")[0].card();
        assert_eq!(card[0], mail.subject);
        reads(
            &card.join("\n"),
            &["Northam", "Not known to be calm: Stopham", "https://example.org/deaths/"],
        );
    }
}

#[test]
fn a_webhook_of_one_country_gets_its_language_and_the_opening_of_its_report() {
    let receiver = Receiver::start();
    let choices = "areas = ['Northam']\nlanguage = 'de'\n";
    let reader = format!("[[recipient]]\naddress = 'a@example.org'\n{choices}");
    let rows = [area_rows("Northam", TO_W35, 1.0, &[("2017-W35", 1.5)])];
    let register =
        register(&[MAIL_AND_SITE, &reader, &Receiver::settings(choices)].concat(), &rows);
    receiver.run(&register.0, RUN).exits(0);
    for kind in ["alert", "bulletin"] {
        let (mail, event) =
            (register.0.outbox(kind).remove(0), receiver.posts("json", kind)[0].json());
        assert_eq!([&event["language"], &event["subject"]], ["de", &mail.subject]);
        assert!(mail.text.contains(event["link"].as_str().unwrap()), "{event}");
        for name in ["slack", "teams"] {
            let card = receiver.posts(name, kind)[0].card();
            assert_eq!(card[0], mail.subject);
            assert!(
                !card.concat().contains("expected") && !card.concat().contains("More on"),
                "{card:?}"
            );
            let [mail, card] =
                [&mail.text, &card[1]].map(|it| Vec::from_iter(it.split_whitespace()));
            assert!(mail.starts_with(&card), "{card:?}");
        }
    }
}

#[test]
fn a_withdrawal_has_the_figures_before_and_after() {
    let receiver = Receiver::start();
    let northam = |by| [area_rows("Northam", TO_W35, 1.0, &[("2017-W35", by)])];
    let register = register(&Receiver::settings("bulletin = false"), &northam(1.4));
    receiver.run(&register.0, RUN).exits(0);
    register.publish(&northam(1.0));
    receiver.run(&register.0, "run --now 2017-09-19").exits(0);
    receiver.verify(SIGNING_KEY);
    let alerts = Vec::from_iter(
        receiver.posts("json", "").iter().map(|it| it.json()["data"]["alerts"][0].clone()),
    );
    let [opened, withdrawn] = &alerts[..] else { panic!("{alerts:?}") };
    assert_eq!(withdrawn["change"], "withdrawn");
    assert_eq!(withdrawn["before_revision"]["observed"], opened["figures"]["observed"]);
    assert_as_in_view(&register.0, withdrawn, &["observed", "p_score"]);
    assert!(withdrawn["total"].is_null() && withdrawn["link"].is_null());
    assert!(!register.0.path("graunt-data/outbox").exists(), "no mail is needed");
}

#[test]
fn months_are_told_as_months() {
    let (receiver, sandbox) = (Receiver::start(), Sandbox::new());
    sandbox.own_source("town", "");
    sandbox.configure(&Receiver::settings(""));
    let deaths =
        |year, month| usual(year, month) * if (year, month) == (2019, 12) { 1.5 } else { 1.0 };
    sandbox.write("town.csv", format!("area,month,deaths\n{}", rows("town", 2012..=2019, deaths)));
    receiver.run(&sandbox, "run --now 2020-01-20").exits(0);
    receiver.verify(SIGNING_KEY);
    let data = |kind| receiver.posts("json", kind)[0].json()["data"].clone();
    for figures in
        [&data("alert")["alerts"][0]["figures"], &data("bulletin")["areas"][0]["figures"]]
    {
        assert_eq!(
            [&figures["grain"], &figures["period"], &figures["last_day"]],
            ["month", "2019-12", "2019-12-31"]
        );
        assert_eq!(figures["observed"], deaths(2019, 12));
    }
    assert!(receiver.posts("teams", "alert")[0].card()[0].ends_with("December 2019"));
}

#[test]
fn the_name_of_an_area_stays_text() {
    const NAMES: [&str; 3] =
        ["<!channel>", "[x](http://a.invalid)", "*A* & {{DATE(2017-01-01T00:00:00Z)}}"];
    let receiver = Receiver::start();
    let rows = NAMES.map(|name| area_rows(name, TO_W35, 1.0, &[("2017-W35", 1.5)]));
    let register = register(&format!("{MAIL_AND_SITE}{}", Receiver::settings("")), &rows);
    receiver.run(&register.0, RUN).exits(0);
    for kind in ["alert", "bulletin"] {
        let slack = receiver.posts("slack", kind).remove(0);
        assert!(slack.body.contains("&lt;!channel&gt;") && !slack.body.contains("<!"));
        assert_eq!(slack.json()["mrkdwn"], false);
        for block in slack.json()["blocks"].as_array().unwrap() {
            let text = block["text"]["text"].as_str().unwrap_or_default();
            if block["text"]["type"] == "mrkdwn" {
                let label = text.strip_prefix("<https://example.org/deaths/").unwrap();
                assert!(!label.strip_suffix('>').unwrap().contains(['<', '>', '*']), "{text}");
                assert_eq!(block["text"]["verbatim"], true);
            }
        }
        // Only a TextBlock or a FactSet is read as Markdown.
        let teams = receiver.posts("teams", kind).remove(0);
        assert!(
            teams.card().join(" ").contains(NAMES[1]) && !teams.card().join(" ").contains("{{")
        );
        for element in teams.json()["attachments"][0]["content"]["body"].as_array().unwrap() {
            let url = element["actions"][0]["url"].as_str().unwrap_or_default();
            assert!(
                element["type"] == "RichTextBlock"
                    || url.starts_with("https://example.org/deaths/")
            );
        }
    }
    let alerts = receiver.posts("json", "alert")[0].json()["data"]["alerts"].clone();
    let names =
        Vec::from_iter(alerts.as_array().unwrap().iter().map(|it| &it["series"]["area_name"]));
    assert!(NAMES.iter().all(|name| names.contains(&&Value::from(*name))), "{names:?}");
}

#[test]
fn an_outlook_says_that_it_is_no_count_and_has_the_views_prediction() {
    let receiver = Receiver::start();
    let town = WarmTown::new(&format!("{MAIL_AND_SITE}{}", Receiver::settings("")));
    crate::support::finish(&mut receiver.with_secrets(town.command_on("2017-07-07"))).exits(0);
    receiver.verify(SIGNING_KEY);
    let (mail, event) =
        (town.sandbox.outbox("outlook").remove(0), receiver.posts("json", "outlook")[0].json());
    let week = &event["data"]["outlooks"][0]["weeks"][0];
    let stored: f64 = town.sandbox.value("SELECT expected FROM outlooks WHERE week = '2017-W28'");
    assert_eq!(
        (week["week"].as_str(), week["predicted"].as_f64()),
        (Some("2017-W28"), Some(stored))
    );
    for name in ["slack", "teams"] {
        let card = receiver.posts(name, "outlook")[0].card().join("\n");
        reads(&card, &[&mail.subject, "a prediction, not a count", "9 °C warmer", "Open-Meteo"]);
    }
}

#[test]
fn a_recipient_of_either_kind_chooses_ages_and_declines_the_bulletin() {
    let receiver = Receiver::start();
    let reader = |name: &str, choices: &str| {
        format!("[[recipient]]\naddress = '{name}@example.org'\n{choices}\n")
    };
    let settings = [
        reader("any", ""),
        reader("children", "ages = ['0-14']"),
        reader("old", "ages = ['65+']\nbulletin = false"),
        reader("total", "ages = ['all']\nbulletin = false"),
        reader("nobody", "ages = ['90+']\nareas = ['Northam']\nbulletin = false"),
        Receiver::settings("ages = ['85+']\nbulletin = false"),
    ];
    let register = register(&settings.concat(), &[]);
    let band = |(age, size, rise): (&str, f64, f64)| {
        let csv = weekly_csv("2010-01-04", TO_W35, |week, usual| {
            usual * size * if week == "2017-W35" { rise } else { 1.0 }
        });
        csv.lines().skip(1).map(|row| format!("Northam,{age},{row}\n")).collect::<String>()
    };
    let bands = [("0-14", 0.1, 1.0), ("15-84", 1.0, 1.0), ("85+", 1.0, 1.8)].map(band);
    let sandbox = &register.0;
    sandbox.write("register.csv", format!("area,age,week,deaths\n{}", bands.concat()));
    receiver.run(sandbox, RUN).exits(0);

    let alerts = sandbox.outbox("alert");
    let mut told = Vec::from_iter(alerts.iter().map(|it| {
        (
            it.to.as_str(),
            it.subject.contains("85"),
            it.text.contains("85+") || it.text.contains("85 and"),
        )
    }));
    told.sort();
    assert_eq!(
        told,
        [
            ("any@example.org", false, true),
            ("old@example.org", true, true),
            ("total@example.org", false, false)
        ]
    );
    let posts = receiver.posts("json", "");
    assert_eq!(
        (posts.len(), &posts[0].json()["data"]["alerts"][0]["series"]["age"]),
        (1, &"85+".into())
    );
    let bulletins =
        sandbox.rows("SELECT recipient FROM messages WHERE kind = 'bulletin' ORDER BY 1");
    assert_eq!(bulletins, ["any@example.org", "children@example.org"]);
    // A choice that nothing can meet must not pass for calm.
    assert_eq!(sandbox.told(), ["Northam aged 90+ is not watched"]);
}

#[test]
fn a_surge_that_a_choice_of_ages_would_hide_is_a_blind_spot() {
    let settings = "[[recipient]]\naddress = 'old@example.org'\nages = ['65+']\n";
    let (register, surge) = (register(settings, &[]), [("2017-W35", 1.8)]);
    let aged = |age: &str, rows: String| -> String {
        rows.lines().map(|row| format!("{age},{row}\n")).collect()
    };
    let rows = [
        aged("all", area_rows("BE", TO_W35, 1.0, &surge)),
        // Its bands have stopped, and its total goes on.
        aged("all", area_rows("FR", TO_W35, 1.0, &surge)),
        aged("85+", area_rows("FR", TO_W35 - 20, 0.5, &[])),
        aged("0-84", area_rows("DE", TO_W35, 1.0, &[])),
        aged("85+", area_rows("DE", TO_W35, 1.0, &[])),
    ];
    let sandbox = &register.0;
    sandbox.write("register.csv", format!("age,area,week,deaths\n{}", rows.concat()));
    sandbox.run_line(RUN).exits(0);

    assert!(sandbox.outbox("alert").is_empty());
    assert!(sandbox.told()[0].contains("not everyone aged 65+ is watched"), "{:?}", sandbox.told());
    reads(
        &sandbox.outbox("operations")[0].text,
        &["old@example.org has 65+", "for Belgium, France ("],
    );
    reads(&sandbox.outbox("bulletin")[0].text, &["Ages 65 and over, in some or all countries"]);
}
