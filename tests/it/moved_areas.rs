//! Areas that get a country or another name while their episodes are open, as on an upgrade.

use chrono::{NaiveDate, TimeDelta, Weekday};
use rand::{Rng as _, SeedableRng};

use crate::support::Sandbox;

const QUICK: &str = "delay_days = 2\n[[fit]]\nmodels = ['adaptive']\nyears = 1\n";

/// Each area, and the first and last week of 2019 in which its deaths are doubled.
type Surges<'a> = &'a [(&'a str, u32, u32)];

/// One reader hears of everything, and another only of `areas`.
fn registry(areas: &str, table: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.own_source("registry", &format!("{QUICK}[table]\n{table}"));
    let readers = format!(
        "[[recipient]]\naddress = 'all@example.org'\n\
         [[recipient]]\naddress = 'own@example.org'\nareas = [{areas}]\n"
    );
    let settings = format!("sources = ['registry']\n[bulletin]\nenabled = false\n{readers}");
    sandbox.write("graunt.toml", settings);
    sandbox
}

/// Runs on the Wednesday after the `last` week, which it gives.
fn publish(sandbox: &Sandbox, surges: Surges<'_>, last: u32) -> NaiveDate {
    let monday_of = |year, week| NaiveDate::from_isoywd_opt(year, week, Weekday::Mon).unwrap();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let (mut table, mut monday) = ("area,week,deaths\n".to_owned(), monday_of(2015, 1));
    while monday <= monday_of(2019, last) {
        for &(area, first, last) in surges {
            // Within these bounds, chance raises no alert.
            let usual = 135 + random.next_u32() % 30;
            let is_high = (monday_of(2019, first)..=monday_of(2019, last)).contains(&monday);
            let deaths = if is_high { 300 } else { usual };
            table += &format!("{area},{},{deaths}\n", monday.format("%G-W%V"));
        }
        monday += TimeDelta::weeks(1);
    }
    sandbox.write("registry.csv", table);
    let day = monday + TimeDelta::days(2);
    sandbox.run_line(&format!("run --now {day}")).exits(0);
    day
}

fn read_again(sandbox: &Sandbox, table: &str, day: NaiveDate) {
    sandbox.own_source("registry", &format!("{QUICK}[table]\n{table}"));
    sandbox.run_line(&format!("reread registry --now {day}")).exits(0);
    sandbox.run_line(&format!("run --now {day}")).exits(0);
}

fn told(sandbox: &Sandbox, reader: &str) -> Vec<String> {
    sandbox.rows(&format!("SELECT change FROM told WHERE recipient LIKE '{reader}@%' ORDER BY id"))
}

#[test]
fn episodes_that_meet_in_one_country_become_one_and_are_not_told_again() {
    let sandbox = registry("'Mons'", "");
    let calm = ["Aalst", "Bruges", "Liege", "Namur", "Wavre"].map(|town| (town, 50, 50));
    let surges = [&[("Ghent", 20, 23), ("Mons", 21, 23), ("Lier", 21, 21)], &calm[..]].concat();
    let day = [19, 20, 21].map(|week| publish(&sandbox, &surges, week))[2];
    let kept = || {
        let alerts = "SELECT concat_ws(' ', area, week, rule, withdrawn_at) FROM alerts ORDER BY 1";
        (sandbox.rows(alerts), told(&sandbox, "all"), told(&sandbox, "own"))
    };
    let before = kept();
    assert_eq!((before.1.len(), before.2.len()), (3, 1));

    read_again(&sandbox, "country = 'BE'\nsum_parents = false", day);
    let episodes = "SELECT country || ' ' || state FROM episodes ORDER BY episode_id";
    assert_eq!(sandbox.rows(episodes), ["BE open", "BE lapsed", "BE lapsed"]);
    assert_eq!(sandbox.rows("SELECT reason FROM closed_episodes").len(), 2);
    let after = kept();
    assert!(before.0.iter().all(|alert| after.0.contains(alert)), "{after:?}");
    assert_eq!((after.1, after.2), (before.1, before.2));

    for week in [22, 23, 28] {
        publish(&sandbox, &surges, week);
    }
    assert_eq!(sandbox.rows(episodes)[0], "BE closed");
    assert_eq!(told(&sandbox, "own"), ["opened", "closed"]);
    assert_eq!(told(&sandbox, "all"), ["opened", "opened", "opened", "closed"]);
}

#[test]
fn a_name_that_is_stored_otherwise_keeps_its_episode_readers_and_silences() {
    let sandbox = registry("'SE1', 'BE1'", "areas_are = 'countries'\nsum_parents = false");
    let surges = [("SE1", 21, 23), ("BE1", 22, 23), ("NL1", 22, 23), ("N1", 50, 50)];
    let day = [20, 21].map(|week| publish(&sandbox, &surges, week))[1];
    let silence = format!("silence add --area NL1 --until 2019-12-01 --reason test --now {day}");
    sandbox.run_line(&silence).exits(0);

    read_again(&sandbox, "areas_are = 'own'", day);
    let episodes = "SELECT concat_ws(', ', country, area, state) FROM episodes";
    assert_eq!(sandbox.rows(episodes), ["SE1 (area), SE1 (area), open"]);
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM alerts"), ["SE1 (area)"]);
    assert_eq!(told(&sandbox, "own"), ["opened"]);

    publish(&sandbox, &surges, 22);
    let countries = sandbox.rows("SELECT country FROM notifications ORDER BY 1");
    assert_eq!(countries, ["BE1 (area)", "BE1 (area)", "SE1 (area)", "SE1 (area)"]);
    assert!(sandbox.rows("SELECT cause FROM troubles").is_empty());
    let exported = sandbox.run_line("export weekly_deaths --area BE1 --from 2019-W22").exits(0);
    assert_eq!(exported.column("area"), ["BE1 (area)"]);
    let excess = "excess --area SE1 --from 2019-W21 --to 2019-W22 --now 2019-06-05 --format csv";
    assert_eq!(sandbox.run_line(excess).exits(0).numbers("observed"), [600.0]);
}
