//! Hearing sooner: a stated completeness, and days that are judged before their week is whole.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, TimeDelta};

use crate::real_sources::without_models;
use crate::support::{Sandbox, StandIn, shared_file};

const FEW_FITS: &str = "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0\n";

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_first_run_tells_of_portugals_heat_before_its_week_has_ended() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2022-07-15"]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.write("pipelines/dgs.toml", format!("enabled = true\n{FEW_FITS}"));
    sandbox.run_line("run --only dgs --now 2022-07-15").exits(0);
    let alerts = "SELECT DISTINCT area, level, first_day, last_day, observed FROM alerts
                  WHERE week = '2022-W28'";
    assert_eq!(sandbox.rows(alerts), ["PT|high|2022-07-08|2022-07-14|2501.0"]);
    let newest =
        "SELECT deaths, round(corrected) FROM corrected_daily_deaths WHERE date = '2022-07-14'";
    assert_eq!(sandbox.rows(newest), ["408|468.0"]);
    let [mail] = &sandbox.outbox("alert")[..] else { panic!("one message is due") };
    assert!(mail.subject.ends_with("7 days to 14 July (in 2022-W28)"), "{}", mail.subject);
    let told = "2,501 deaths have been reported so far for the 7 days from 8 to 14 July 2022";
    assert!(on_one_line(&mail.text).contains(told), "{}", mail.text);
}

/// Four years of 100 deaths a day, and 160 from Monday 6 to Wednesday 8 July 2015.
fn town_up_to(sandbox: &Sandbox, last: &str) {
    let days = date("2011-07-04").iter_days().take_while(|day| *day <= date(last));
    let row = |day: NaiveDate| {
        let usual = 93 + day.num_days_from_ce() * 7 % 15;
        let is_hot = (date("2015-07-06")..=date("2015-07-08")).contains(&day);
        format!("{day},{}\n", if is_hot { 160 } else { usual })
    };
    sandbox.write("town.csv", "date,deaths\n".to_owned() + &days.map(row).collect::<String>());
    sandbox
        .run_line(&format!("run --only town --now {}", date(last) + TimeDelta::days(1)))
        .exits(0);
}

#[test]
fn days_are_named_in_the_mail_and_on_the_site_and_are_not_told_again_with_their_week() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", &format!("delay_days = 1\nrelease_every_days = 1\n{FEW_FITS}"));
    town_up_to(&sandbox, "2015-07-08");
    let [mail] = &sandbox.outbox("alert")[..] else { panic!("one message is due") };
    assert!(
        mail.subject.ends_with("above expected, 3 days to 8 July (in 2015-W28)"),
        "{}",
        mail.subject
    );
    let site = std::fs::read_to_string(sandbox.path("graunt-data/site/index.html")).unwrap();
    for text in [&mail.text, &mail.html, &site] {
        let told = "480 people died in the 3 days from 6 to 8 July 2015";
        assert!(on_one_line(text).contains(told), "{text}");
    }
    assert!(mail.text.contains("- Tue 7 Jul: 160 against 10"), "{}", mail.text);

    town_up_to(&sandbox, "2015-07-12");
    let of_week = "SELECT count(*) FROM alerts WHERE week = '2015-W28' AND level = 'high' AND last_day IS NULL";
    assert!(sandbox.value::<u32>(of_week) > 0);
    assert_eq!(sandbox.outbox("alert").len(), 1);

    let replayed = sandbox.run_line("replay --from 2015-W27 --to 2015-W28").exits(0);
    assert_eq!(replayed.column("date")[0], "2015-07-07");
    assert!(replayed.column("last_day").iter().all(|day| day.starts_with("2015-07-0")));
}

#[test]
fn a_stated_completeness_is_used_from_the_first_release_and_checked() {
    let sandbox = without_models(Sandbox::new());
    let state = |percent| {
        let point = format!("{{ days = 3, percent = {percent}, spread = 0.1 }}");
        sandbox.own_source("town", &format!("delay_days = 3\n[completeness]\nafter = [{point}]"));
    };
    sandbox.write("town.csv", "week,deaths\n2020-W01,100\n2020-W02,60\n");
    for (percent, corrected) in [("60", "2020-W02|100.0"), ("50", "2020-W02|120.0")] {
        state(percent);
        sandbox.run_line("run --only town --now 2020-01-17").exits(0);
        assert_eq!(
            sandbox.rows("SELECT week, round(corrected) FROM corrected_deaths"),
            [corrected]
        );
    }
    state("0.6");
    sandbox.run_line("run --only town").exits(2).says(&["town.toml", "write 87 for 87%"]);
}

#[test]
fn cdcs_first_release_is_corrected_for_the_country_and_not_for_its_states() {
    let Some(file) = shared_file("data/cdc/r8kw-7aab_2025-03-06.csv.gz") else { return };
    let sandbox = without_models(Sandbox::new());
    sandbox.run(&["import", "cdc", file.to_str().unwrap(), "--released", "2025-03-06"]).exits(0);
    sandbox.run_line("run --only cdc --now 2025-03-07");
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM corrected_deaths"), ["US"]);
    // Of three releases, the newest week had 32% to 39% of its deaths.
    let covers = "SELECT deaths = 23179 AND lower95 < deaths / 0.39 AND deaths / 0.32 < upper95
                  FROM corrected_deaths WHERE week = '2025-W09'";
    assert!(sandbox.value::<bool>(covers));
}

/// Daily deaths, set against the median of the 43 days around them.
struct Record(BTreeMap<NaiveDate, f64>);

impl Record {
    fn rise(&self, first: NaiveDate, last: NaiveDate) -> f64 {
        let (middle, reach) = (first + (last - first) / 2, TimeDelta::days(21));
        let mut around: Vec<f64> =
            self.0.range(middle - reach..=middle + reach).map(|it| *it.1).collect();
        around.sort_by(f64::total_cmp);
        let days = self.0.range(first..=last).map(|it| *it.1);
        days.clone().sum::<f64>() / days.count() as f64 / around[around.len() / 2] - 1.0
    }

    /// The first days of the largest three-day peaks of the summers since 1997.
    fn peaks(&self, number: usize) -> Vec<NaiveDate> {
        let summer =
            self.0.keys().filter(|day| day.year() >= 1997 && (6..=8).contains(&day.month()));
        let mut rises: Vec<_> =
            summer.map(|day| (self.rise(*day, *day + TimeDelta::days(2)), *day)).collect();
        rises.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut peaks: Vec<NaiveDate> = Vec::new();
        for (_, day) in rises {
            if peaks.len() < number && peaks.iter().all(|peak| (day - *peak).num_days().abs() > 14)
            {
                peaks.push(day);
            }
        }
        peaks
    }
}

/// Prints figures of docs/evidence/alert-rates.md.
#[test]
fn replay_mails_twelve_of_thirteen_summer_peaks_and_few_unfounded_episodes() {
    let mut missed = Vec::new();
    for (file, format, last_year, peaks) in [
        ("data/statbel/derived/belgium_daily_deaths_1992_2025.csv", "%d/%m/%Y", 2025, 10),
        ("data/ons/daily/daily_deaths_1970-2018.csv", "%Y-%m-%d", 2018, 3),
    ] {
        let Some(path) = shared_file(file) else { return };
        let rows = csv::Reader::from_path(path).unwrap().into_deserialize::<(String, f64)>();
        let rows = rows.map(Result::unwrap);
        let record = Record(
            rows.map(|(day, deaths)| (NaiveDate::parse_from_str(&day, format).unwrap(), deaths))
                .collect(),
        );
        let sandbox = Sandbox::new();
        let rows: String =
            record.0.iter().map(|(day, deaths)| format!("{day},{deaths}\n")).collect();
        sandbox.write("days.csv", format!("date,deaths\n{rows}"));
        let replay = format!("replay --input days.csv --from 1997-W01 --to {last_year}-W52");
        let sent = sandbox.run_line(&replay).exits(0);
        let [changes, weeks, firsts, lasts] =
            ["change", "week", "first_day", "last_day"].map(|it| sent.column(it));

        let is_news =
            |row: &usize| !["closed", "corrected", "withdrawn"].contains(&&*changes[*row]);
        let told: Vec<&String> =
            (0..changes.len()).filter(is_news).map(|row| &weeks[row]).collect();
        let is_told = |day: NaiveDate| told.contains(&&day.format("%G-W%V").to_string());
        missed.extend(
            record.peaks(peaks).into_iter().filter(|first| !first.iter_days().take(3).any(is_told)),
        );

        let opened = (0..changes.len())
            .filter(|row| changes[*row].starts_with("opened") && !lasts[*row].is_empty());
        let rises: Vec<f64> =
            opened.map(|row| record.rise(date(&firsts[row]), date(&lasts[row]))).collect();
        let unfounded = rises.iter().filter(|rise| **rise < 0.08).count() as i32;
        println!("{file}: days opened {} episodes, {unfounded} unfounded", rises.len());
        assert!(10 * unfounded <= last_year - 1996);
    }
    println!("missed: {missed:?}");
    assert!(missed.len() <= 1 && !missed.contains(&date("2019-07-24")));
}

#[test]
fn worse_days_after_graunt_close_reopen_the_episode_and_are_not_said_to_be_over() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", &format!("delay_days = 1\nrelease_every_days = 1\n{FEW_FITS}"));
    town_up_to(&sandbox, "2015-07-08");
    sandbox.run_line("close 1 --reason stopped --now 2015-07-09").exits(0);
    sandbox.run_line("run --only town --now 2015-07-10").exits(0);
    assert_eq!(sandbox.rows("SELECT state FROM episodes"), ["lapsed"]);

    let so_far = std::fs::read_to_string(sandbox.path("town.csv")).unwrap();
    sandbox.write("town.csv", so_far + "2015-07-09,300\n2015-07-10,300\n");
    sandbox.run_line("run --only town --now 2015-07-11").exits(0);

    assert_eq!(sandbox.rows("SELECT state FROM episodes"), ["open"]);
    let changes = sandbox.rows("SELECT change FROM notifications ORDER BY told_at");
    assert_eq!(changes, ["opened", "rose"]);
}
