//! A surge is told once, when it becomes known, whatever its publisher's rhythm.

use super::*;

/// Two years, with a cycle each week and a release every so many. Gives the weeks that lead news
/// of a rise.
fn told(mut timeline: Scenario, every: i32, delay: i32, surge: i32) -> Vec<Week> {
    let deaths = |number| if number == surge { 1300.0 } else { CALM };
    let (mut newest, mut leads) = (0, Vec::new());
    for today in delay + 1..98 {
        if (today - delay - 1) % every == 0 {
            let batch: Vec<f64> = (newest + 1..=today - delay).map(deaths).collect();
            timeline.publish(TOTAL, newest + 1, &batch);
            newest = today - delay;
        }
        timeline.cycle(today);
        let rises = timeline.news.iter().filter(|news| news.change != Change::Closed);
        leads.extend(rises.map(|news| news.lead.window.week()));
    }
    leads
}

#[test]
fn each_surge_is_told_once_by_weekly_monthly_and_quarterly_publishers() {
    // The pipeline claims to be weekly and prompt, so nothing rests on its being right.
    for (every, delay) in [(1, 0), (1, 12), (4, 4), (13, 5), (13, 30)] {
        for surge in 20..34 {
            let told = told(Scenario::new(""), every, delay, surge);
            assert_eq!(told, [week(surge)], "every {every} weeks, {delay} late");
        }
    }
}

fn quarterly() -> Scenario {
    let mut timeline = Scenario::new("");
    (timeline.pipeline.delay_days, timeline.pipeline.release_every_days) = (45, 92);
    timeline
}

#[test]
fn a_first_run_tells_of_the_newest_batch_and_not_of_the_one_before() {
    let mut it = quarterly();
    it.publish(TOTAL, 1, &[CALM; 26]).publish(TOTAL, 10, &[EXTREME]).publish(TOTAL, 15, &[HIGH]);
    assert_eq!(it.cycle(31), ["31: ann opened-and-closed high W15"]);
    assert_eq!(it.states(), ["closed 2019-W15..2019-W15"]);
}

#[test]
fn an_old_week_is_news_when_it_is_revised_upwards_but_not_by_a_little() {
    let mut it = Scenario::new("");
    it.publish(TOTAL, 1, &[CALM; 40]).publish(TOTAL, 3, &[EXTREME]).publish(TOTAL, 40, &[HIGH]);
    assert_eq!(it.cycle(40), ["40: ann opened high W40"]);
    assert_eq!(it.publish(TOTAL, 3, &[EXTREME + 20.0]).cycle(41), NOTHING);
    assert_eq!(it.publish(TOTAL, 15, &[HIGH]).cycle(42), ["42: ann opened-and-closed high W15"]);
    assert_eq!(it.states(), ["open 2019-W40..2019-W40", "closed 2019-W15..2019-W15"]);
    assert_eq!(it.publish(TOTAL, 41, &[CALM; 3]).cycle(43), ["43: ann closed high W40"]);
}

#[test]
fn after_an_upgrade_only_what_is_running_or_new_is_told() {
    let mut it = quarterly();
    // The earlier version sees two surges, and has no rule for them.
    let rules =
        std::mem::replace(&mut it.settings, toml::from_str("default_rules = false").unwrap());
    it.publish(TOTAL, 1, &[CALM; 26]).publish(TOTAL, 18, &[HIGH]).publish(TOTAL, 26, &[HIGH]);
    assert_eq!(it.cycle(30), NOTHING);
    it.settings = rules;
    it.watch = it.watch.map(|watch| Watch { upgraded: true, ..watch });
    assert_eq!(it.cycle(31), ["31: ann opened high W26"]);
    it.publish(TOTAL, 27, &[CALM; 13]).publish(TOTAL, 33, &[HIGH]);
    assert_eq!(it.cycle(44), ["44: ann closed high W26", "44: ann opened-and-closed high W33"]);
}
