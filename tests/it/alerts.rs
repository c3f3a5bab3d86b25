//! Releases in, alert messages out, through the binary and its database.

use chrono::{NaiveDate, TimeDelta};

use crate::support::register::reads;
use crate::support::{Mail, Sandbox, StandIn, shared_file, weekly_csv};

const FIRST_MONDAY: &str = "2011-01-03";
/// From 2011-W01 to the end of 2018.
const WEEKS_BEFORE_2019: u32 = 417;

/// Ten days after the end of a week of 2019.
fn day(week: u32) -> String {
    let sunday = NaiveDate::from_isoywd_opt(2019, 1, chrono::Weekday::Sun).unwrap();
    let day = sunday + TimeDelta::days(7 * (i64::from(week) - 1) + 10);
    day.to_string()
}

/// A source of one's own, `town`, whose weeks of 2019 are released one by one.
struct Town(Sandbox);

impl Town {
    fn new(config: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.own_source(
            "town",
            "delay_days = 10\n[[fit]]\nmodels = ['adaptive', 'mean']\nyears = 2",
        );
        sandbox.write("graunt.toml", format!("sources = ['town']\n{config}"));
        Self(sandbox)
    }

    /// Publishes up to a week, with some weeks scaled.
    fn publish(&self, newest: u32, scaled: &[(u32, f64)]) {
        let deaths = |week: &str, ordinary: f64| {
            let factors = scaled.iter().filter(|(number, _)| week == format!("2019-W{number:02}"));
            factors.fold(ordinary, |count, (_, factor)| count * factor)
        };
        self.0.write("town.csv", weekly_csv(FIRST_MONDAY, WEEKS_BEFORE_2019 + newest, deaths));
    }

    /// Runs a cycle after a week, and returns the alerts that it wrote.
    fn run(&self, week: u32) -> Vec<Mail> {
        let _ = std::fs::remove_dir_all(self.0.path("graunt-data/outbox"));
        self.0.run(&["run", "--now", &day(week)]).exits(0);
        self.0.outbox("alert")
    }

    fn release(&self, newest: u32, scaled: &[(u32, f64)]) -> Vec<Mail> {
        self.publish(newest, scaled);
        self.run(newest)
    }

    fn told(&self) -> Vec<String> {
        self.0.rows("SELECT substr(told_at, 1, 10), change, level FROM notifications")
    }
}

#[test]
fn an_episode_is_mailed_as_it_opens_rises_and_closes_and_a_replay_agrees() {
    let (town, wave) = (Town::new(""), [(20, 1.3), (21, 1.3), (22, 1.9)]);
    let mailed: Vec<usize> = (19..=26).map(|week| town.release(week, &wave).len()).collect();
    assert_eq!(mailed, [0, 1, 0, 1, 0, 0, 1, 0]);
    assert!(town.run(27).is_empty());
    let told = [(20, "opened|high"), (22, "rose|extreme"), (25, "closed|extreme")];
    assert_eq!(town.told(), told.map(|(week, what)| format!("{}|{what}", day(week))));
    assert_eq!(
        town.0.rows("SELECT country, level, state, first_week, last_week FROM episodes"),
        ["town|extreme|closed|2019-W20|2019-W22"]
    );
    let summed: f64 = town.0.value(
        "SELECT sum(excess) FROM excess WHERE model = 'adaptive' AND week BETWEEN '2019-W20' AND '2019-W22'",
    );
    assert!((town.0.value::<f64>("SELECT total_excess FROM episodes") - summed).abs() < 1e-6);
    assert_eq!(
        town.0.rows(
            "SELECT rule, model, a.source, week, models_agreeing, models_asked, substr(released_at, 1, 10)
             FROM alerts a JOIN releases USING (release_id) WHERE level = 'extreme' ORDER BY rule"
        ),
        // The pipeline does not list `quiet`, which is fitted all the same and has no vote.
        ["extreme-rise|adaptive|town|2019-W22|1|1", "extreme-toll|quiet|town|2019-W22|2|2"]
            .map(|alert| format!("{alert}|{}", day(22)))
    );

    let database = || std::fs::read(town.0.path("graunt-data/graunt.db")).unwrap();
    let before = database();
    let replay = town.0.run(&["replay", "--from", "2019-W01", "--to", "2019-W26"]).exits(0);
    let [dates, changes, levels] = ["date", "change", "level"].map(|it| replay.column(it));
    let replayed: Vec<_> = (0..dates.len())
        .map(|it| format!("{}|{}|{}", dates[it], changes[it], levels[it]))
        .collect();
    assert_eq!(replayed, town.told());
    assert!(database() == before && town.0.outbox("alert").is_empty());
}

#[test]
fn a_revision_is_corrected_and_a_replay_sees_the_figure_of_the_day() {
    let town = Town::new("");
    assert_eq!(town.release(20, &[(20, 1.3)]).len(), 1);
    assert_eq!(town.release(21, &[]).len(), 1);
    assert_eq!(town.0.rows("SELECT state FROM episodes"), ["withdrawn"]);
    assert_eq!(town.0.value::<i64>("SELECT count(*) FROM alerts WHERE withdrawn_at IS NULL"), 0);
    let changes = |to: &str| {
        town.0.run(&["replay", "--from", &day(15), "--to", to]).exits(0).column("change")
    };
    assert_eq!(changes(&day(20)), ["opened"]);
    assert_eq!(changes(&day(21)), ["opened", "withdrawn"]);
}

#[test]
fn weeks_that_are_old_or_have_not_ended_raise_nothing() {
    let town = Town::new("");
    town.publish(30, &[(10, 2.0), (30, 2.0)]);
    assert!(town.run(28).is_empty());
    assert_eq!(town.0.value::<i64>("SELECT count(*) FROM alerts"), 0);
    // Only the date has changed.
    assert_eq!(town.run(29).len(), 1);
    // Nor does a rehearsal of an earlier day take the alert back.
    assert!(town.run(28).is_empty());
}

#[test]
fn a_late_batch_is_told_in_the_past_tense_and_a_replay_follows_the_rhythm() {
    let town = Town::new("");
    town.publish(13, &[]);
    town.run(18);
    town.publish(26, &[(15, 1.3)]);
    let [alert] = &town.run(31)[..] else { panic!("not one alert") };
    reads(&alert.text, &["town: deaths were", "have since eased", "14 April 2019, 17 weeks ago"]);
    assert!(town.run(32).is_empty());

    let line = "replay --input town.csv --from 2019-W01 --to 2019-W26 --delay-days 45 --release-every-days 92";
    let replay = town.0.run_line(line).exits(0);
    assert_eq!(
        [replay.column("date"), replay.column("change")],
        [["2019-08-14"], ["opened-and-closed"]]
    );
}

#[test]
fn history_is_not_mailed_when_it_is_imported_read_again_or_rebuilt() {
    let town = Town::new("");
    assert!(town.release(40, &[(20, 2.0)]).is_empty());
    // Beside an earlier release, the surge looks as if it had come with the later one.
    town.0.write("old.csv", weekly_csv(FIRST_MONDAY, WEEKS_BEFORE_2019 + 10, |_, count| count));
    town.0.run(&["import", "town", "old.csv", "--released", &day(10), "--now", &day(41)]).exits(0);
    town.0.run(&["reread", "town", "--now", &day(41)]).exits(0);
    let rebuilt = town.0.without_database();
    rebuilt.run(&["rebuild", "--now", &day(41)]).exits(0);
    for sandbox in [&town.0, &rebuilt] {
        assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM releases WHERE state = 'stored'"), 2);
        assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM alerts"), 0);
    }
}

#[test]
fn an_alert_is_corrected_when_its_series_has_no_count_left() {
    let town = Town::new("");
    assert_eq!(town.release(20, &[(20, 1.3)]).len(), 1);
    town.0.run(&["reject", "town", "--release", "1", "--now", &day(21)]).exits(0);
    assert_eq!(town.0.value::<i64>("SELECT count(*) FROM weekly_deaths"), 0);
    reads(&town.0.outbox("alert")[1].subject, &["Correction for town: the count was withdrawn"]);
    assert_eq!(town.0.rows("SELECT state FROM episodes"), ["withdrawn"]);
}

#[test]
fn a_heavy_toll_that_comes_each_year_gets_both_answers_and_no_expected_count() {
    let town = Town::new("");
    let winter = |week: &str, count: f64| {
        let bad_year = week[..4].parse::<u32>().unwrap() % 2 == 1;
        if bad_year && ("W04"..="W09").contains(&&week[5..]) { 1.27 * count } else { count }
    };
    town.0.write("town.csv", weekly_csv(FIRST_MONDAY, WEEKS_BEFORE_2019 + 5, winter));
    let [alert] = &town.run(5)[..] else { panic!("not one alert") };
    reads(&alert.subject, &["% above a quiet year"]);
    reads(&alert.text, &["How heavy?", "no epidemic or heatwave", "How unusual?", "time of year"]);
    let (story, _) = alert.text.split_once("Data:").unwrap();
    assert!(!story.contains("expect"), "{story}");
}

#[test]
fn a_rise_that_an_empty_week_explains_only_in_part_is_told_as_a_possible_backlog() {
    let alerts = Town::new("").release(20, &[(19, 0.0), (20, 3.0)]);
    reads(&alerts[0].text, &["The week before had no deaths reported", "backlog"]);
}

#[test]
fn each_recipient_gets_one_message_about_their_own_areas() {
    let town = Town::new(
        "[mail]\nto = ['all@example.org']
         [[recipient]]\naddress = 'be@example.org'\nareas = ['BE']
         [[recipient]]\naddress = 'worst@example.org'\nareas = ['BE']\nlowest_level = 'extreme'",
    );
    let mut table = "area,week,deaths\n".to_owned();
    for (area, factor) in [("BE", 1.3), ("NL", 1.9), ("NO", 1.0)] {
        let scale = |week: &str, count| if week == "2019-W20" { count * factor } else { count };
        let rows = weekly_csv(FIRST_MONDAY, WEEKS_BEFORE_2019 + 20, scale);
        rows.lines().skip(1).for_each(|row| table += &format!("{area},{row}\n"));
    }
    town.0.write("town.csv", table);
    let mail = town.run(20);
    let about = |mail: &Mail| ["Belgium", "Netherlands", "Norway"].map(|it| mail.text.contains(it));
    let mut found: Vec<_> = mail.iter().map(|it| (it.to.as_str(), about(it))).collect();
    found.sort_unstable();
    assert_eq!(
        found,
        [("all@example.org", [true, true, false]), ("be@example.org", [true, false, false])]
    );
}

#[test]
fn a_silence_holds_an_alert_back_until_it_is_lifted() {
    let town = Town::new("");
    town.release(19, &[]);
    let silence = |args: &[&str]| town.0.run(&[&["--now", &day(19), "silence"], args].concat());
    let add = ["add", "--area", "town", "--reason", "a known backlog", "--until"];
    silence(&[&add[..], &["2019-01-01"]].concat()).exits(2).says(&["has passed"]);
    silence(&["add", "--reason", "of nothing", "--until", "2019-12-31"]).exits(2);
    silence(&[&add[..], &["2019-12-31"]].concat()).exits(0);
    assert_eq!(
        silence(&["list"]).exits(0).stdout,
        "Silence 1, of area town, until 2019-12-31: a known backlog\n"
    );

    assert!(town.release(20, &[(20, 1.3)]).is_empty());
    assert_eq!(town.0.rows("SELECT state FROM episodes"), ["open"]);
    silence(&["lift", "1"]).exits(0);
    silence(&["lift", "1"]).exits(1).says(&["no silence 1"]);
    assert_eq!(town.run(20).len(), 1);
}

#[test]
fn a_rise_shows_through_incomplete_weeks() {
    let town = Town::new("");
    let late = |newest: u32| [(newest, 0.7), (newest - 1, 0.9), (20, 1.4)];
    assert!((10..20).all(|week| town.release(week, &late(week)).is_empty()));
    assert_eq!(town.release(20, &late(20)).len(), 1);
    let ratios = town.0.rows(
        "SELECT round(c.corrected / deaths, 1), c.lower95 > e.upper95, deaths < e.upper95
         FROM corrected_deaths c JOIN excess e USING (week) WHERE week = '2019-W20' AND model = 'adaptive'",
    );
    assert_eq!(ratios, ["1.4|1|1"]);
    let replay = town.0.run(&["replay", "--from", &day(10), "--to", &day(20)]).exits(0);
    assert_eq!(replay.column("date"), [day(20)]);

    town.0.own_source("town", "corrects_itself = true");
    town.run(20);
    assert_eq!(town.0.value::<i64>("SELECT count(*) FROM corrected_deaths"), 0);
}

#[test]
fn a_series_that_no_rule_can_judge_is_not_passed_over_in_silence() {
    let town = Town::new("");
    town.0.write("town.csv", weekly_csv("2018-12-31", 20, |_, count| count));
    town.0.run(&["run", "--now", &day(20)]).exits(0).says(&["town town can raise no alert"]);
    town.0
        .run(&["replay", "--from", "2019-W01", "--to", "2019-W20"])
        .exits(1)
        .says(&["nothing was judged"]);
    town.0.write("graunt.toml", "[[alerts.rule]]\nname = 'mine'\nmodel = 'meen'\nz_score = 3");
    town.0.run(&["run"]).exits(2).says(&["alert rule \"mine\"", "meen"]);
}

/// The country and week of each episode that a replay mails.
fn openings(sandbox: &Sandbox, args: &[&str]) -> Vec<(String, String)> {
    let replay = sandbox.run(&[&["replay"], args].concat()).exits(0);
    let rows = replay.column("country").into_iter().zip(replay.column("week"));
    rows.zip(replay.column("change"))
        .filter(|it| it.1.starts_with("opened"))
        .map(|it| it.0)
        .collect()
}

fn panel(from: &str, to: &str) -> Option<Vec<(String, String)>> {
    let file = shared_file("data/eurostat/weekly_panel_2000-2025.derived.csv")?;
    Some(openings(
        &Sandbox::new(),
        &["--input", file.to_str().unwrap(), "--from", from, "--to", to],
    ))
}

#[test]
fn surges_that_the_season_or_an_open_episode_hid_are_told() {
    let Some(file) = shared_file("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    for (country, from, during) in [
        ("ES", "2003-W20", ["2003-W31", "2003-W34"]),
        ("FI", "2010-W20", ["2010-W28", "2010-W31"]),
        ("DE", "2018-W01", ["2018-W07", "2018-W11"]),
        ("DE", "2018-W20", ["2018-W30", "2018-W32"]),
        ("ES", "2020-W09", ["2021-W01", "2021-W04"]),
        ("PT", "2020-W09", ["2021-W01", "2021-W04"]),
    ] {
        let input = ["replay", "--input", file.to_str().unwrap(), "--area", country];
        let replay =
            Sandbox::new().run(&[&input[..], &["--from", from, "--to", during[1]]].concat());
        let replay = replay.exits(0);
        let mut news = replay.column("change").into_iter().zip(replay.column("week"));
        let is_told = news.any(|(change, week)| change != "closed" && week.as_str() >= during[0]);
        assert!(is_told, "{country} {during:?}: {}", replay.stdout);
    }
}

#[test]
fn twenty_countries_get_at_most_three_messages_in_two_ordinary_years() {
    let Some(file) = shared_file("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    let args =
        ["replay", "--input", file.to_str().unwrap(), "--from", "2010-W01", "--to", "2019-W52"];
    let messages = Sandbox::new().run(&args).exits(0).column("change").len();
    assert!((100..=300).contains(&messages), "{messages}");
}

#[test]
fn spring_2020_is_caught_where_it_struck_and_not_in_norway() {
    let Some(episodes) = panel("2020-W09", "2020-W26") else { return };
    let first = |country: &str| episodes.iter().find(|it| it.0 == country).map(|it| it.1.as_str());
    for country in ["BE", "NL", "ES"] {
        assert!(first(country).is_some_and(|week| week <= "2020-W13"), "{country}: {episodes:?}");
    }
    assert_eq!(first("NO"), None);
}

#[test]
fn england_and_wales_are_caught_by_week_14_and_never_for_a_bank_holiday() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2020-04-28"]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.run(&["run", "--now", "2020-04-28", "--only", "ons"]).exits(0);
    let found = openings(&sandbox, &["--from", "2019-W01", "--to", "2020-W16"]);
    // London's toll opens the episode, a week before the country's.
    assert_eq!(found, [("GB-EAW".to_owned(), "2020-W13".to_owned())]);
}

#[test]
fn the_winter_of_2022_is_told_in_england_and_wales() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2023-01-31"]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    // A replay makes its own fits.
    sandbox.write("pipelines/ons.toml", "fit = []");
    sandbox.run(&["run", "--now", "2023-01-31", "--only", "ons"]).exits(0);
    let replay = sandbox.run_line("replay --model adaptive --from 2022-W30 --to 2023-W02").exits(0);
    let [areas, changes, weeks] = ["area", "change", "week"].map(|name| replay.column(name));
    let is_told = (0..areas.len()).any(|row| {
        areas[row] == "GB-EAW" && changes[row] != "closed" && weeks[row].as_str() >= "2022-W50"
    });
    assert!(is_told, "{}", replay.stdout);
}

#[test]
fn eurostats_batch_of_august_2026_is_told_a_week_after_it_came_out() {
    let Some(file) = shared_file("data/eurostat/demo_r_mwk_ts_2026-08-17.json") else { return };
    let sandbox = Sandbox::new();
    sandbox
        .write("pipelines/eurostat.toml", "[[fit]]\nmodels = ['adaptive']\nyears = 1\nseasons = 0");
    sandbox.run(&["import", "eurostat", file.to_str().unwrap(), "--now", "2026-08-24"]).exits(0);
    let [alert] = &sandbox.outbox("alert")[..] else { panic!("not one alert") };
    reads(&alert.text, &["] France", "16,132 deaths, week to 28 June", "Germany", "23,932"]);
    assert!(!alert.text.contains("Portugal"), "its winter is history");
    let bulletin = sandbox.outbox("bulletin").remove(0).text;
    reads(&bulletin, &["more people died than expected", "] Belgium", "+60%, 3,139 deaths"]);
    assert!(bulletin.matches("incomplete").count() <= 3, "{bulletin}");
}

#[test]
fn the_heat_of_august_2003_is_caught_in_france() {
    let Some(file) = shared_file("data/insee/T79JDEC_1968-2019.csv") else { return };
    let sandbox = Sandbox::new();
    sandbox.run(&["import", "insee", file.to_str().unwrap()]).exits(0);
    let found = openings(&sandbox, &["--from", "2003-W20", "--to", "2003-W40"]);
    // INSEE publishes by the month, so the peak comes with the week in which the heat began.
    assert_eq!(found, [("FR".to_owned(), "2003-W33".to_owned())]);
}
