//! The sources of temperatures and respiratory infections.

use crate::real_sources::without_models;
use crate::support::climate::{WarmTown, day, deaths_until, temperature};
use crate::support::register::reads;
use crate::support::{Publisher, Reply, Sandbox, finish};

fn town_without_models() -> WarmTown {
    let town = WarmTown::new("[fetch]\nattempts = 1");
    town.sandbox.own_source("town", "fit = []\n[coordinates]\ntown = [[50, 4], [51, 5]]");
    town.sandbox.write("town.csv", "week,deaths\n2017-W24,1000\n2017-W25,1000\n");
    town
}

#[test]
fn forecasts_lose_their_offset_and_give_way_to_era5() {
    let town = town_without_models();
    let sandbox = &town.sandbox;
    let stored = || {
        sandbox.rows(
            "SELECT round(temperature, 1), forecast FROM temperatures WHERE period = '2017-07-05'",
        )
    };
    let truth = temperature(day("2017-07-05"));
    town.run_on("2017-07-03").exits(0).says(&["non-commercial"]);
    assert_eq!(stored(), [format!("{truth:?}|1")]);
    let span = "SELECT min(period), max(period) FROM temperatures WHERE area = 'town'";
    assert_eq!(sandbox.rows(span), ["2003-07-07|2017-07-16"]);

    town.run_on("2017-07-03").exits(0);
    assert_eq!(town.asked.lock().unwrap().len(), 2);
    town.run_on("2017-07-12").exits(0);
    assert_eq!(stored(), [format!("{truth:?}|0")]);
    let versions = "SELECT count(*) FROM versions WHERE period = '2017-07-05'";
    assert_eq!(sandbox.value::<u32>(versions), 2);
    assert_eq!(sandbox.rows("SELECT area, headline_source FROM areas"), ["town|town"]);
    let status = sandbox.status_on("2017-07-12");
    let mut sources = status["sources"].as_array().unwrap().iter();
    assert!(sources.find(|it| it["source"] == "weather").unwrap().to_string().contains("fresh"));

    let everything = "SELECT area, period, temperature, forecast FROM temperatures ORDER BY period";
    let before = sandbox.rows(everything);
    sandbox.run_line("rebuild --now 2017-07-12").exits(0);
    assert_eq!(sandbox.rows(everything), before);
}

#[test]
fn a_country_with_a_surge_is_loaded_first() {
    let town = WarmTown::new("");
    let fit =
        "[[fit]]\nmodels = ['adaptive']\nyears = 1\nseasons = 0\n[table]\nareas_are = 'countries'";
    town.sandbox.own_source("town", fit);
    let mut table = "area,week,deaths\n".to_owned();
    for (area, surge) in [("AL", 0.0), ("LV", 900.0)] {
        let rows = deaths_until("2017-06-25", |week| if week == "2017-W25" { surge } else { 0.0 });
        table.extend(rows.lines().skip(1).map(|row| format!("{area},{row}\n")));
    }
    town.sandbox.write("town.csv", table);
    town.run_on("2017-07-03").exits(0);
    assert!(town.asked.lock().unwrap()[0].contains("latitude=56.95&"));
}

#[test]
fn a_surge_that_a_slow_publisher_tells_of_months_later_still_comes_before_calm_countries() {
    let town = WarmTown::new("");
    let fit = "delay_days = 60\nrelease_every_days = 90\n[[fit]]\nmodels = ['adaptive']\n\
               years = 1\nseasons = 0\n[table]\nareas_are = 'countries'";
    town.sandbox.own_source("town", fit);
    let mut table = "area,week,deaths\n".to_owned();
    for (area, surge) in [("AL", 0.0), ("IS", 400.0), ("LV", 900.0)] {
        let rows = deaths_until("2017-06-25", |week| if week == "2017-W22" { surge } else { 0.0 });
        table.extend(rows.lines().skip(1).map(|row| format!("{area},{row}\n")));
    }
    town.sandbox.write("town.csv", table);
    town.run_on("2017-09-04").exits(0);
    let riga = "latitude=56.95&";
    assert!(town.asked.lock().unwrap()[0].contains(riga));
}

#[test]
fn the_key_goes_to_the_paying_hosts_and_nowhere_else() {
    const KEY: &str = "k3y-of-ours";
    let town = town_without_models();
    let run = |today| {
        let mut command = town.command_on(today);
        finish(command.args(["--log-level", "debug"]).env("GRAUNT_OPEN_METEO_KEY", KEY))
    };
    let mut printed = run("2017-07-03").exits(0).stderr;
    let asked = town.asked.lock().unwrap().clone();
    assert!(
        asked.len() == 2 && asked.iter().all(|it| it.starts_with("customer-") && it.ends_with(KEY))
    );
    let refusal = format!(r#"{{"error":true,"reason":"{KEY} has expired"}}"#);
    for reply in [Reply::Status(400, refusal.clone()), Reply::File(refusal.into())] {
        town.publisher.serve("customer-api.open-meteo.com/v1/forecast", reply);
        printed += &run("2017-07-04").exits(1).says(&["*** has expired"]).stderr;
    }
    town.publisher.serve("customer-api.open-meteo.com/v1/forecast", Reply::CutOff(vec![0; 9]));
    printed += &run("2017-07-05").exits(1).stderr;
    assert!(!printed.contains(KEY) && !printed.contains("non-commercial"), "{printed}");

    let archive = std::fs::read_dir(town.sandbox.path("graunt-data/releases/weather")).unwrap();
    for path in archive
        .map(|entry| entry.unwrap().path())
        .chain([town.sandbox.path("graunt-data/graunt.db")])
    {
        let mut bytes = std::fs::read(&path).unwrap();
        if path.extension().is_some_and(|it| it == "gz") {
            let unpacker = flate2::read::GzDecoder::new(&bytes[..]);
            bytes = std::io::read_to_string(unpacker).unwrap().into();
        }
        assert!(!String::from_utf8_lossy(&bytes).contains(KEY), "{}", path.display());
    }
}

#[test]
fn a_surge_is_told_while_the_weather_fails() {
    let town = WarmTown::new("");
    let forecast = "api.open-meteo.com/v1/forecast";
    town.publisher.serve(forecast, Reply::Status(503, String::new()));
    town.run_on("2017-07-03").exits(0).says(&["503", "left for the next visit"]);
    let asked = town.publisher.requests().into_iter().filter(|it| it.contains(forecast));
    assert_eq!(asked.count(), 1, "a first run does not wait to try again");
    town.publisher.serve(forecast, Reply::File("<html>Busy</html>".into()));
    town.sandbox.write("town.csv", deaths_until("2017-07-16", |_| 0.0));
    town.run_on("2017-07-24").exits(1).says(&["weather", "web page"]);
    let alerts = town.sandbox.outbox("alert");
    assert!(matches!(&alerts[..], [alert] if !alert.text.contains("explain")), "{alerts:?}");
    reads(&alerts[0].text, &["No cause can be given yet", "have not been fetched"]);
}

#[test]
fn an_alert_says_why_it_has_no_cause() {
    let town = WarmTown::new("");
    let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 1\n[coordinates]\ncalm = [50, 4]";
    town.sandbox.own_source("town", fit);
    let mut table = "area,week,deaths,temperature\n".to_owned();
    // `young` has its own temperatures for too few weeks, and `gap` lacks that of the surge.
    for area in ["calm", "remote", "young", "gap"] {
        let surge = |week: &str| if week == "2017-W25" && area != "calm" { 900.0 } else { 0.0 };
        for (number, row) in deaths_until("2017-06-25", surge).lines().enumerate().skip(1) {
            let is_measured = match area {
                "young" => row > "2017",
                "gap" => row < "2017-W25",
                _ => false,
            };
            let mean = is_measured.then(|| (number * number % 17).to_string());
            table += &format!("{area},{row},{}\n", mean.unwrap_or_default());
        }
    }
    town.sandbox.write("town.csv", table);
    town.run_on("2017-07-03").exits(0);
    let alert = town.sandbox.outbox("alert").remove(0);
    for reason in ["are collected there", "could not be estimated", "of that time are missing"] {
        reads(&alert.text, &["No cause can be given, because", reason]);
    }
}

#[test]
fn the_operator_is_told_of_the_terms_and_of_coordinates_that_lead_nowhere() {
    let town = town_without_models();
    assert!(town.sandbox.run(&["check"]).exits(0).stdout.contains("non-commercial use only"));
    town.sandbox.own_source("town", "fit = []\n[coordinates]\ntwon = [50, 4]");
    town.run_on("2017-07-04").exits(0).says(&["[coordinates] names twon", "weather is skipped"]);
    town.sandbox.own_source("town", "[coordinates]\ntown = [151.2, -33.9]");
    town.run_on("2017-07-04").exits(2).says(&["town.toml, line 3", "[latitude, longitude]"]);
}

#[test]
fn erviss_keeps_what_is_dropped_and_leaves_unreported_weeks_unknown() {
    const DATA: &str =
        "raw.githubusercontent.com/EU-ECDC/Respiratory_viruses_weekly_data/main/data";
    let publisher = Publisher::start();
    let sandbox = without_models(Sandbox::with_mirror(&publisher.url));
    sandbox.write("graunt.toml", "sources = ['erviss']\n[alerts]\ndefault_rules = false");
    // Each is a week's number, tests and positivity. Sweden reports no consultations.
    let publish = |weeks: &[(u32, u32, u32)], today| {
        let mut rates = "survtype,countryname,yearweek,indicator,age,value\n".to_owned();
        let mut samples = rates.replace("indicator", "pathogen,pathogentype,indicator");
        for (week, tests, positivity) in weeks {
            for (country, kind) in [("Belgium", "ILI"), ("Germany", "ARI"), ("Sweden", "no")] {
                let row = format!("primary care,{country},2025-W{week:02}");
                rates += &format!("{row},{kind}consultationrate,total,200\n");
                samples += &format!("{row},Influenza,Influenza,tests,total,{tests}\n");
                samples += &format!("{row},Influenza,Influenza,positivity,total,{positivity}\n");
            }
        }
        publisher.serve(&format!("{DATA}/ILIARIRates.csv"), Reply::File(rates.into()));
        let address = format!("{DATA}/sentinelTestsDetectionsPositivity.csv");
        publisher.serve(&address, Reply::File(samples.into()));
        sandbox.run(&["run", "--only", "erviss", "--now", today]).exits(0);
    };
    publish(&[(1, 50, 10), (2, 50, 20)], "2025-01-17");
    publish(&[(2, 50, 30), (4, 2, 50), (5, 50, 0)], "2025-02-07");
    let of = |area| {
        let columns = "week, indicator, influenza";
        sandbox
            .rows(&format!("SELECT {columns} FROM influenza WHERE area = '{area}' ORDER BY week"))
    };
    assert_eq!(
        of("BE"),
        ["2025-W01|ili_plus|20.0", "2025-W02|ili_plus|60.0", "2025-W05|ili_plus|0.0"]
    );
    assert_eq!(
        [&of("DE")[0], &of("SE")[0]],
        ["2025-W01|ari_plus|20.0", "2025-W01|positivity|10.0"]
    );
    assert_eq!(sandbox.value::<u32>("SELECT count(headline_source) FROM areas"), 0);

    sandbox.run_line("run --only erviss --now 2025-04-01").exits(0);
    assert!(sandbox.outbox("operations")[0].text.contains("Deaths are watched as before"));
}

#[test]
fn a_table_brings_its_own_temperatures_and_indicator() {
    let sandbox = without_models(Sandbox::new());
    sandbox.own_source("town", "");
    let rows = (0..)
        .zip(day("2020-12-28").iter_days().take(10))
        .map(|(number, on)| format!("{on},{},{number},4\n", if number < 7 { "20" } else { "" }));
    sandbox.write(
        "town.csv",
        "date,deaths,temperature,influenza\n".to_owned() + &rows.collect::<String>(),
    );
    sandbox.run_line("run --only town --now 2021-01-05").exits(0);
    let forecast = sandbox.rows("SELECT period, temperature FROM temperatures WHERE forecast");
    assert_eq!(forecast, ["2021-01-05|8", "2021-01-06|9"]);
    let influenza = sandbox.rows("SELECT week, indicator, influenza FROM influenza");
    assert_eq!(influenza, ["2020-W53|own|4.0", "2021-W01|own|4.0"]);
}
