//! `fit`, `init`, `demo`, and the configuration that every command reads.

use crate::support::{Sandbox, finish, outbox, weekly_csv};

fn fit_mean(csv: &str, more: &[&str]) -> crate::support::Ran {
    let sandbox = Sandbox::new();
    sandbox.write("deaths.csv", csv);
    sandbox.run(&[&["fit", "mean", "--input", "deaths.csv"], more].concat())
}

/// From 2010-W01 to 2017-W35: 100 deaths a week in 2010, 110 in 2011, and so on.
fn steps() -> String {
    weekly_csv("2010-01-04", 400, |week, _| {
        100.0 + 10.0 * (week[..4].parse::<f64>().unwrap() - 2010.0)
    })
}

#[test]
fn fit_prints_the_fixed_columns_and_leaves_future_counts_empty() {
    let ran = fit_mean(&steps(), &["--from", "2017-W35", "--to", "2017-W36"]).exits(0);
    assert!(ran.stdout.starts_with("area,sex,age,week,observed,expected,lower95,upper95,"));
    assert_eq!(ran.column("observed"), ["170", ""]);
    assert_eq!(ran.column("expected"), ["140", "140"]);
    assert_eq!(ran.column("excess"), ["30", ""]);
}

#[test]
fn totals_and_exclusions() {
    let span = ["--from", "2017-W01", "--to", "2017-W10", "--totals"];
    let ran = fit_mean(&steps(), &span).exits(0);
    assert_eq!(
        [ran.column("week"), ran.column("observed"), ran.column("expected")].concat(),
        ["2017-W01..2017-W10", "1700", "1400"]
    );
    let without_2016 =
        fit_mean(&steps(), &[&span[..], &["--exclude", "2016-W01..2016-W52"]].concat());
    assert_eq!(without_2016.exits(0).column("expected"), ["1300"]);
}

#[test]
fn fit_names_what_is_wrong() {
    let span = ["--from", "2017-W01", "--to", "2017-W10"];
    fit_mean(&steps(), &[&span[..], &["--set", "yeers=3"]].concat())
        .exits(2)
        .says(&["yeers", "years"]);
    fit_mean(&steps(), &["--from", "2017-W53", "--to", "2018-W01"]).exits(2).says(&["2017-W53"]);
    fit_mean(&steps(), &["--from", "2017-W02", "--to", "2017-W01"]).exits(2).says(&["lies after"]);
    fit_mean(&steps(), &["--from", "2010-W20", "--to", "2010-W21"])
        .exits(1)
        .says(&["too little history"]);
}

#[test]
fn fit_on_a_stored_source_agrees_with_the_cycle() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    sandbox.write("town.csv", weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    sandbox.run(&["run", "--only", "town"]).exits(0);
    let ran = sandbox
        .run(&["fit", "serfling", "--source", "town", "--from", "2017-W01", "--to", "2017-W01"]);
    let printed: f64 = ran.exits(0).column("z_score")[0].parse().unwrap();
    let stored: f64 =
        sandbox.value("SELECT z_score FROM excess WHERE model = 'serfling' AND week = '2017-W01'");
    assert!((printed - stored).abs() < 1e-5, "{printed} against {stored}");
}

#[test]
fn the_demo_writes_one_labelled_alert_and_keeps_out_of_real_data() {
    for today in ["2026-07-01", "2027-01-12"] {
        let sandbox = Sandbox::new();
        sandbox.write("graunt.toml", "[mail]\nsmtp_host = \"127.0.0.1\"\nsmtp_port = 0\n");
        let ran = sandbox.run(&["demo", "--now", today]).exits(0);
        assert!(
            ran.stdout.contains("graunt-demo/graunt.db") && ran.stdout.contains(".eml"),
            "{}",
            ran.stdout
        );
        sandbox.run(&["demo", "--now", today]).exits(0);

        let alerts = outbox(&sandbox.path("graunt-demo/outbox"), "alert");
        assert_eq!(alerts.len(), 1, "{alerts:?}");
        assert!(alerts[0].subject.contains("Demoland") && !alerts[0].text.contains("Examplia"));
        assert!(alerts[0].text.to_lowercase().contains("synthetic"));
        assert!(!sandbox.path("graunt-data").exists());
    }

    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    sandbox.write("town.csv", "week,deaths\n2017-W01,5\n");
    sandbox.run(&["run", "--only", "town"]).exits(0);
    sandbox.run(&["demo", "--data-dir", "graunt-data"]).exits(1).says(&["holds real data"]);
}

#[test]
fn init_replaces_nothing_and_every_commented_setting_is_valid() {
    let sandbox = Sandbox::new();
    sandbox.run(&["init", "--pipeline", "ons", "--pipeline", "defaults"]).exits(0);
    assert!(sandbox.path("pipelines/ons.toml").exists());
    let template = std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap();
    // A setting is commented out with no space after the mark; prose has one.
    let uncomment = |line: &'_ str| match line.strip_prefix('#') {
        Some(setting) if !setting.starts_with(' ') => format!("{setting}\n"),
        _ => format!("{line}\n"),
    };
    let everything: String = template.lines().map(uncomment).collect();
    assert!(everything.contains("\nsmtp_host = "));
    sandbox.write("graunt.toml", &everything);
    std::fs::create_dir(sandbox.path("templates")).unwrap();
    let secrets = [
        ("GRAUNT_SMTP_PASSWORD", "secret"),
        ("GRAUNT_WEBHOOK_DUTY_URL", "http://127.0.0.1:0/duty"),
    ];
    finish(sandbox.command(&["check"]).envs(secrets)).exits(0);

    sandbox.run(&["init"]).exits(0);
    assert_eq!(std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap(), everything);
}

#[test]
fn the_code_page_of_settings_is_guessed_with_a_warning() {
    let sandbox = Sandbox::new();
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "très élevé à Liège"),
        (encoding_rs::WINDOWS_1251, "высокая смертность в Москве"),
        (encoding_rs::GBK, "北京市死亡人数过高"),
        (encoding_rs::EUC_KR, "서울의 사망자 수가 많음"),
    ] {
        // A rule without a threshold is refused by its name.
        let text = format!("[[alerts.rule]]\nname = '{name}'\n");
        sandbox.write("graunt.toml", encoding.encode(&text).0);
        sandbox.run(&["check"]).exits(2).says(&[name, encoding.name(), "save it as UTF-8"]);
        sandbox.write("graunt.toml", text);
        assert!(!sandbox.run(&["check"]).says(&[name]).stderr.contains("UTF-8"));
    }
}

#[test]
fn settings_may_have_a_mark_and_crlf_and_faults_name_their_line() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}# caf\u{e9}\r\n[models]\r\nexclude = []\r\n";
    sandbox.write("graunt.toml", text);
    sandbox.run(&["check"]).exits(0);
    sandbox
        .write("graunt.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.run(&["check"]).exits(0);

    sandbox.write("graunt.toml", format!("{text}exclood = []\r\n"));
    sandbox.run(&["run"]).exits(2).says(&["graunt.toml, line 4", "exclood"]);
    sandbox.write("graunt.toml", "");
    for (pipeline, fault) in [
        ("delay_days = 3\nschedule = \"daily\"\n", "ons.toml, line 2"),
        ("\n\ndelay = 3\n", "ons.toml, line 3"),
        ("[[fit]]\nmodels = [\"meen\"]\n", "unknown model \"meen\""),
        ("[covid]\nsource = \"hwo\"\n", "unknown source \"hwo\""),
    ] {
        sandbox.write("pipelines/ons.toml", pipeline);
        sandbox.run(&["check"]).exits(2).says(&[fault]);
    }
    assert!(!sandbox.path("graunt-data").exists());
}
