//! What readers are told of causes, before the deaths are counted and after.

use crate::support::climate::{WarmTown, deaths_until};
use crate::support::{Mail, Sandbox, StandIn};

const READERS: &str = "[[recipient]]\naddress = 'all@example.org'\n\
                       [[recipient]]\naddress = 'counts@example.org'\noutlooks = false\n\
                       [[recipient]]\naddress = 'belgium@example.org'\nareas = ['BE']";

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in: {text}"));
}

#[test]
fn a_heat_wave_is_foretold_and_explained_when_it_is_counted() {
    let town = WarmTown::new(READERS);
    let sandbox = &town.sandbox;
    for today in ["2017-07-03", "2017-07-04"] {
        town.run_on(today).exits(0);
    }
    assert!(sandbox.outbox("outlook").is_empty(), "the heat is still 12 days off");
    for today in ["2017-07-07", "2017-07-14"] {
        town.run_on(today).exits(0);
    }
    let settings = std::fs::read_to_string(sandbox.path("graunt.toml")).unwrap();
    sandbox.write("graunt.toml", settings.replace("all@example", "All@Example"));
    town.run_on("2017-07-15").exits(0);
    let outlooks = sandbox.outbox("outlook");
    let [outlook, raised] = &outlooks[..] else { panic!("{outlooks:?}") };
    assert_says(&raised.subject, &["Outlook raised", "2017-W29"]);
    assert_eq!((outlook.to.as_str(), outlook.images.len()), ("all@example.org", 1));
    assert_says(
        &outlook.subject,
        &["Outlook, not a count: heat may raise deaths in town", "2017-W28"],
    );
    for body in [&outlook.text, &outlook.html] {
        assert_says(body, &["is forecast to be 9 °C warmer than usual", "Open-Meteo"]);
        assert_says(&body.to_lowercase(), &["a prediction, not a count"]);
    }
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM episodes"), 0);

    sandbox.write("town.csv", deaths_until("2017-07-16", |_| 0.0));
    town.run_on("2017-07-28").exits(0);
    let alerts = sandbox.outbox("alert");
    assert_eq!((alerts.len(), sandbox.outbox("outlook").len()), (2, 2));
    for body in [&alerts[0].text, &alerts[0].html] {
        let verdict = "extra deaths are in line with what such heat would cause";
        let record = "no other heat as severe";
        assert_says(body, &["The week was 9 °C warmer than usual.", verdict, record, "Open-Meteo"]);
        assert!(!body.contains("explain"), "{body}");
    }
    let borne_out =
        "SELECT week, min(expected, observed) > 1.1 * usual FROM outlooks WHERE observed NOTNULL";
    assert_eq!(sandbox.rows(borne_out), ["2017-W28|1"]);

    let areas = std::fs::read_dir(sandbox.path("graunt-data/site/areas")).unwrap();
    let mut files = areas.map(|entry| entry.unwrap().path());
    let page = files.find(|path| path.extension().is_some_and(|it| it == "html")).unwrap();
    let shown = ["Mean temperature", "Excess deaths by cause", "Not yet counted", "Open-Meteo"];
    let page = std::fs::read_to_string(page).unwrap();
    assert_says(&page, &shown);
    let overview = std::fs::read_to_string(sandbox.path("graunt-data/site/index.html")).unwrap();
    assert_says(overview.split("<footer>").nth(1).unwrap(), &["Open-Meteo"]);
    assert_says(&page, &["not yet known", "Another measure than the excess by cause"]);
    let summer =
        "SELECT weeks, heat_deaths, heat_upper95 FROM heat_deaths WHERE first_week > '2017'";
    assert_eq!(sandbox.rows(summer), ["4||"]);
    let judged = "SELECT verdict, beyond_range, is_record_heat FROM causes WHERE week = '2017-W28'";
    assert_eq!(sandbox.rows(judged), ["in-line|0|1"]);
}

/// The outlooks after daily forecasts from 7 July that are wrong by so many degrees.
fn outlooks_after(errors: &[f64]) -> (WarmTown, Vec<Mail>) {
    let town = WarmTown::new("");
    for (day, error) in (7..).zip(errors) {
        *town.forecast_error.lock().unwrap() = *error;
        town.run_on(&format!("2017-07-{day:02}")).exits(0);
    }
    let outlooks = town.sandbox.outbox("outlook");
    let first = "SELECT message_id FROM messages WHERE kind = 'outlook' ORDER BY number LIMIT 1";
    let threads: Vec<_> = outlooks.iter().map(|it| it.in_reply_to.clone()).collect();
    assert_eq!(threads, [None, Some(town.sandbox.value(first))]);
    (town, outlooks)
}

#[test]
fn an_outlook_is_raised_once_in_its_thread() {
    let (town, outlooks) = outlooks_after(&[-2.0, 1.0, 4.0]);
    assert_says(&outlooks[1].subject, &["Outlook raised, not a count: heat may raise deaths"]);
    assert_says(&outlooks[1].text, &["This raises the outlook of 7 July 2017."]);
    let noted = "SELECT week, date(queued_at), date(raised_at), withdrawn_at FROM outlooks";
    assert_eq!(town.sandbox.rows(noted), ["2017-W28|2017-07-07|2017-07-08|"]);
}

#[test]
fn an_outlook_is_withdrawn_once_in_its_thread() {
    let (town, outlooks) = outlooks_after(&[0.0, -9.0, 0.0]);
    assert_says(&outlooks[1].subject, &["Outlook withdrawn: a marked rise", "2017-W28"]);
    assert_says(&outlooks[1].html, &["This withdraws the outlook of 7 July 2017."]);
    assert_eq!(town.sandbox.rows("SELECT date(withdrawn_at) FROM outlooks"), ["2017-07-08"]);
}

#[test]
fn a_first_run_tells_of_no_old_heat_and_calls_a_surge_in_usual_weather_more_than_it_explains() {
    let town = WarmTown::new("");
    town.run_on("2017-09-20").exits(0);
    assert!(
        town.sandbox
            .value::<f64>("SELECT max(expected_rise_percent) FROM causes WHERE week > '2017-W25'")
            > 20.0
    );
    assert!(town.sandbox.outbox("outlook").is_empty());

    let surge = |week: &str| if week == "2017-W42" { 700.0 } else { 0.0 };
    town.sandbox.write("town.csv", deaths_until("2017-10-22", surge));
    town.run_on("2017-11-01").exits(0);
    let alerts = town.sandbox.outbox("alert");
    let range: String = town.sandbox.value(
        "SELECT format('(up to %d)', CAST(c.upper95 AS INTEGER) - round(e.expected))
         FROM causes c JOIN excess e USING (source, area, sex, age, week)
         WHERE week = '2017-W42' AND model = 'adaptive' AND verdict = 'more'",
    );
    let verdict = format!("extra deaths are more than the weather would explain {range}, by about");
    assert_says(&alerts.last().unwrap().text, &[&verdict, "Influenza is not known"]);
}

#[test]
fn a_new_installations_first_alert_says_why() {
    let town = WarmTown::new("");
    town.sandbox.write("town.csv", deaths_until("2017-07-16", |_| 0.0));
    town.run_on("2017-07-28").exits(0);
    assert_says(&town.sandbox.outbox("alert")[0].text, &["9 °C warmer than usual.", "such heat"]);
}

#[test]
fn germany_is_warned_in_june_2026_and_not_in_april() {
    for (today, expected) in [("2026-06-23", 1), ("2026-04-20", 0)] {
        let Some(stand_in) = StandIn::start(&["--as-of", today]) else { return };
        let sandbox = Sandbox::with_mirror(&stand_in.url);
        let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 1\nseasons = 0\n\
                   series = [{ countries_only = true, sexes = ['all'], ages = ['all'] }]";
        sandbox.write("pipelines/destatis.toml", fit);
        for _ in 0..3 {
            sandbox.run_line(&format!("run --only destatis --only weather --now {today}")).exits(0);
        }
        let foreseen = "SELECT count(*) FROM causes WHERE is_forecast AND area = 'DE'";
        assert!(sandbox.value::<u32>(foreseen) > 0);
        let outlooks = sandbox.outbox("outlook");
        assert_eq!(outlooks.len(), expected, "{today}");
        outlooks.iter().for_each(|it| assert_says(&it.subject, &["Germany", "2026-W26"]));
    }
}
