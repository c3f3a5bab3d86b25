//! Monthly sources in the cycle, the World Mortality Dataset, and the page of the world.

use crate::months::{rows, usual};
use crate::support::{Sandbox, shared_file};

const HEADER: &str = "iso3c,country_name,year,time,time_unit,deaths\n";

/// Japan's months of 2015 to 2023, with March 2021 doubled.
fn japan() -> String {
    let count =
        |year, month| usual(year, month) * if (year, month) == (2021, 3) { 2.0 } else { 1.0 };
    let months = (2015..=2023).flat_map(|year| (1..=12).map(move |month| (year, month)));
    months
        .map(|(year, month)| format!("JPN,Japan,{year},{month},monthly,{}\n", count(year, month)))
        .collect()
}

fn peru(unit: &str, periods: u32, deaths: u32) -> String {
    let all = (2018..=2019).flat_map(|year| (1..=periods).map(move |place| (year, place)));
    all.map(|(year, place)| format!("PER,Peru,{year},{place},{unit},{deaths}\n")).collect()
}

fn import(sandbox: &Sandbox, source: &str, text: String, day: &str) {
    sandbox.write("release.csv", text);
    sandbox.run_line(&format!("import {source} release.csv --now {day}")).exits(0);
}

#[test]
fn a_countrys_months_have_one_excess_in_the_views_the_command_and_the_page() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "sources = ['wmd', 'worldbank']");
    let people =
        "Country Name,Country Code,Year,Value\nJapan,JPN,2019,4000000\nWorld,WLD,2019,8000000000\n";
    import(&sandbox, "worldbank", people.into(), "2024-01-05");
    import(&sandbox, "wmd", format!("{HEADER}{}", japan()), "2024-01-05");

    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM monthly_deaths"), 9 * 12);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM weekly_deaths"), 0);
    let stored: f64 = sandbox
        .value("SELECT excess FROM monthly_excess WHERE model = 'adaptive' AND month = '2021-03'");
    assert!((stored / usual(2021, 3) - 1.0).abs() < 0.06, "{stored}");
    let excess = |from: &str, to: &str| {
        let line =
            format!("excess --area JP --from {from} --to {to} --format csv --now 2024-01-05");
        sandbox.run_line(&line).exits(0)
    };
    let march = excess("2021-03", "2021-03");
    assert!((march.numbers("excess")[0] - stored).abs() < 0.1);
    assert!((march.numbers("excess_per_100k")[0] - stored / 40.0).abs() < 0.1);
    let year: f64 = sandbox
        .value("SELECT excess FROM yearly_excess WHERE model = 'adaptive' AND year = '2021'");
    assert!((excess("2021", "2021").numbers("excess")[0] - year).abs() < 0.1);
    assert!(excess("2021-W10", "2021-W11").stdout.contains("part-of-month"));

    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/world.html")).unwrap();
    for part in ["Mar: +", "to 31 Dec 2023", "no world total", "World Bank"] {
        assert!(page.contains(part), "{part}");
    }
    let overview = std::fs::read_to_string(sandbox.path("graunt-data/site/index.html")).unwrap();
    assert!(overview.contains("world.html") && !overview.contains("Japan"));
}

#[test]
fn the_worlds_populations_give_a_users_months_a_rate_and_leave_their_baseline_alone() {
    let year_of = |people: &str| {
        let sandbox = Sandbox::new();
        sandbox.own_source("office", "");
        if !people.is_empty() {
            let table = format!("Country Name,Country Code,Year,Value\n{people}");
            import(&sandbox, "worldbank", table, "2020-01-15");
        }
        let deaths = format!("area,month,deaths\n{}", rows("JP", 2015..=2019, usual));
        import(&sandbox, "office", deaths, "2020-01-15");
        let line = "excess --area JP --from 2019 --to 2019 --format csv --now 2020-01-15";
        sandbox.run_line(line).exits(0)
    };
    let people = [(2014, 5), (2015, 5), (2016, 5), (2017, 5), (2018, 4), (2019, 4), (2020, 4)];
    let people = people.map(|(year, millions)| format!("Japan,JPN,{year},{millions}000000\n"));
    let (with, without) = (year_of(&people.concat()), year_of(""));
    let excess = with.numbers("excess")[0];
    assert_eq!(excess, without.numbers("excess")[0]);
    assert!((with.numbers("excess_per_100k")[0] - excess / 40.0).abs() < 0.1);
}

#[test]
fn history_is_never_a_headline_never_late_and_raises_no_alert() {
    let sandbox = Sandbox::new();
    let weeks = (2015..=2019).flat_map(|year| (1..=52).map(move |week| (year, week)));
    let row = |(year, week): (i32, u32)| {
        let deaths = if (year, week) > (2019, 48) { 9000 } else { 3000 + week * week % 90 };
        format!("PER,Peru,{year},{week},weekly,{deaths}\n")
    };
    import(
        &sandbox,
        "wmd",
        format!("{HEADER}{}", weeks.map(row).collect::<String>()),
        "2020-01-03",
    );
    assert!(sandbox.value::<f64>("SELECT max(z_score) FROM excess") > 5.0);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM alerts"), 0);
    assert_eq!(sandbox.value::<i64>("SELECT count(headline_source) FROM areas"), 0);
    let status = sandbox.run_line("status --now 2023-01-01").stdout;
    assert!(
        status.contains("wmd        frozen") && status.contains("Blind spots: none"),
        "{status}"
    );
}

#[test]
fn a_country_that_changes_its_unit_is_not_counted_twice() {
    let sandbox = Sandbox::new();
    let sums = || {
        ["weekly_deaths", "monthly_deaths"]
            .map(|view| sandbox.value::<f64>(&format!("SELECT total(deaths) FROM {view}")))
    };
    import(&sandbox, "wmd", format!("{HEADER}{}", peru("monthly", 12, 1300)), "2022-01-05");
    import(&sandbox, "wmd", format!("{HEADER}{}", peru("weekly", 52, 300)), "2022-02-05");
    assert_eq!(sums(), [31_200.0, 0.0]);
    import(&sandbox, "wmd", format!("{HEADER}{}", peru("monthly", 12, 1310)), "2022-03-05");
    assert_eq!(sums(), [0.0, 31_440.0]);
}

#[test]
fn a_release_that_halves_settled_months_is_held() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    let table = |share: f64| {
        format!("area,month,deaths\n{}", rows("town", 2018..=2019, |_, _| 3000.0 * share))
    };
    import(&sandbox, "town", table(1.0), "2020-01-15");
    sandbox.write("halved.csv", table(0.5));
    sandbox.run_line("import town halved.csv --now 2020-01-16").says(&["held"]);
    assert_eq!(sandbox.value::<f64>("SELECT total(deaths) FROM monthly_deaths"), 72_000.0);
}

#[test]
fn the_real_releases_follow_each_other() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "areas = ['TR']");
    for (release, day) in
        [("2022-03", "2022-03-26"), ("2024-05", "2024-05-26"), ("2026-08", "2026-08-15")]
    {
        let Some(file) = shared_file(&format!("data/wmd/world_mortality_{release}.csv.gz")) else {
            return;
        };
        sandbox.run(&["import", "wmd", file.to_str().unwrap(), "--now", day]).exits(0);
    }
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM weekly_deaths"), 26_464);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM monthly_deaths"), 7_959 - 12);
    let quake = "SELECT observed FROM monthly_excess WHERE area = 'TR' AND month = '2023-02' AND z_score > 5";
    assert_eq!(sandbox.value::<f64>(quake), 85_624.0);
}

#[test]
fn the_world_is_not_fetched_for_countries_that_have_better_sources() {
    for (areas, is_fetched) in
        [("['BE', 'GB-EAW']", false), ("['BE', 'JP']", true), ("['GE']", true), ("['AL']", true)]
    {
        let sandbox = Sandbox::new();
        sandbox.write("graunt.toml", format!("areas = {areas}"));
        sandbox.own_source("town", "watch = []");
        import(
            &sandbox,
            "town",
            format!("area,month,deaths\n{}", rows("town", 2019..=2019, usual)),
            "2020-01-15",
        );
        let status = sandbox.run_line("status").stdout;
        let lines =
            status.lines().filter(|it| it.starts_with("wmd") || it.starts_with("worldbank"));
        assert_eq!(lines.filter(|it| it.contains("never")).count() == 2, is_fetched, "{status}");
        assert_eq!(status.contains("have better sources"), !is_fetched, "{status}");
    }
}

#[test]
fn a_month_that_had_not_ended_is_no_fall() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    let count =
        |year, month| usual(year, month) * if (year, month) == (2019, 12) { 0.95 } else { 1.0 };
    sandbox.write("town.csv", format!("area,month,deaths\n{}", rows("town", 2015..=2019, count)));
    sandbox.run_line("run --only town --now 2019-12-29");
    assert_eq!(sandbox.rows("SELECT month FROM monthly_deaths WHERE provisional"), ["2019-12"]);
    let year =
        sandbox.run_line("excess --area town --from 2019 --to 2019 --format csv --now 2020-01-09");
    assert!(year.stdout.contains("2019-12-01..2019-12-31 incomplete"), "{}", year.stdout);
}

#[test]
fn a_monthly_source_is_watched_from_a_surge_to_its_end_and_its_silence_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "sources = ['town']");
    sandbox.own_source("town", "");
    let count = |year, month| match (year, month) {
        (2018, 9) | (2019, 10) => (1.3 * usual(year, month)).round(),
        _ => usual(year, month),
    };
    let publish = |months_of_2019: usize, day: &str| {
        let all = rows("town", 2015..=2019, count);
        let lines: Vec<&str> = all.lines().take(48 + months_of_2019).collect();
        sandbox.write("town.csv", format!("area,month,deaths\n{}\n", lines.join("\n")));
        sandbox.run_line(&format!("run --only town --now {day}"));
        sandbox.outbox("alert")
    };
    assert_eq!(publish(9, "2019-10-15").len(), 0, "a first run sends no history");
    assert_eq!(publish(9, "2019-11-13").len(), 0);
    assert_eq!(sandbox.told(), [""; 0], "a month is not late before the next is due");

    let alert = publish(10, "2019-11-15").remove(0);
    assert!(
        alert.subject.starts_with("town: deaths") && alert.subject.ends_with("October 2019"),
        "{alert:?}"
    );
    assert_eq!(alert.images.len(), 1);
    assert_eq!(publish(10, "2019-11-19").len(), 1);
    let overview = std::fs::read_to_string(sandbox.path("graunt-data/site/index.html")).unwrap();
    for text in [overview, sandbox.outbox("bulletin").pop().unwrap().subject] {
        assert!(
            text.contains("town: deaths") && !text.to_lowercase().contains("no alert"),
            "{text}"
        );
    }
    assert!(sandbox.run_line("status --now 2019-11-19").stdout.contains("2019-10 to 2019-10"));
    assert!(publish(11, "2019-12-15")[1].subject.contains("episode over"));
    let episodes = sandbox
        .rows("SELECT state || ' ' || first_month || ' ' || last_month FROM monthly_episodes");
    assert_eq!(episodes, ["closed 2019-10 2019-10"]);

    let replayed = sandbox
        .run_line("replay --source town --from 2019-01 --to 2019-12 --now 2019-12-15")
        .exits(0);
    assert_eq!(replayed.column("change"), ["opened", "closed"]);
    assert_eq!(replayed.column("month"), ["2019-10"; 2]);

    publish(11, "2020-02-20");
    assert!(sandbox.outbox("operations").iter().any(|it| it.text.contains("overdue")));
}

#[test]
fn a_monthly_series_too_short_for_a_baseline_is_a_blind_spot() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    sandbox.write("town.csv", format!("area,month,deaths\n{}", rows("town", 2019..=2019, usual)));
    sandbox.run_line("run --only town --now 2020-01-15");
    let status = sandbox.run_line("status --now 2020-01-15").stdout;
    assert!(status.contains("2019-12 has no baseline"), "{status}");
}

#[test]
fn months_that_always_come_a_fifth_short_are_corrected_and_a_surge_is_seen_through_that() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    for newest in 1..=9 {
        let count = |year, month| match (year, month) {
            (2019, 9) => (0.8 * 1.25 * usual(year, month)).round(),
            _ if (year, month) == (2019, newest) => (0.8 * usual(year, month)).round(),
            _ => usual(year, month),
        };
        let all = rows("town", 2015..=2019, count);
        let lines: Vec<&str> = all.lines().take(48 + newest as usize).collect();
        sandbox.write("town.csv", format!("area,month,deaths\n{}\n", lines.join("\n")));
        sandbox.run_line(&format!("run --only town --now 2019-{:02}-15", newest + 1));
    }
    let september = sandbox
        .run_line("excess --area town --from 2019-09 --to 2019-09 --format csv --now 2019-10-15");
    let percent = september.exits(0).numbers("p_score")[0];
    assert!((percent - 25.0).abs() < 4.0, "{percent}");
    let [alert] = &sandbox.outbox("alert")[..] else { panic!("not one alert") };
    assert!(
        alert.subject.ends_with("September 2019") && alert.text.contains("Late reports"),
        "{alert:?}"
    );
}

#[test]
fn the_page_tells_countries_that_are_not_followed_from_those_without_figures() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "areas = ['JP', 'CN']");
    import(&sandbox, "wmd", format!("{HEADER}{}", japan()), "2024-01-05");
    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/world.html")).unwrap();
    assert!(page.contains("follows only some countries") && page.contains("Peru: not followed"));
    assert!(page.contains("China: ") && !page.contains("China: not followed"));
}
