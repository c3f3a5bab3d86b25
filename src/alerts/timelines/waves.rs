//! An open episode mutes nothing that is worth hearing.

use super::*;

#[test]
fn an_episode_is_told_again_when_it_grows_by_half() {
    let mut it = Scenario::new("");
    assert_eq!(
        it.weekly(1, &[1150.0, 1200.0, 1230.0, 1260.0, 1350.0, 1395.0]),
        ["1: ann opened high W1", "4: ann worsened high W4", "6: ann worsened high W6"]
    );
}

#[test]
fn a_wave_after_a_trough_is_told_though_it_is_lower_than_the_first() {
    let mut it = Scenario::new("");
    assert_eq!(
        it.weekly(1, &[EXTREME, 1350.0, 1500.0, 1200.0, 1100.0, 1180.0, 1250.0, 1260.0]),
        ["1: ann opened extreme W1", "7: ann returned high W7"]
    );
    assert_eq!(it.weekly(9, &[CALM; 3]), ["11: ann closed extreme W1"]);
}

#[test]
fn a_reopened_episode_knows_that_its_peak_was_earlier() {
    let mut it = Scenario::new("");
    it.weekly(1, &[1350.0]);
    assert!(!it.news[0].peaked_earlier);
    assert_eq!(it.weekly(2, &[CALM; 3]), ["4: ann closed high W1"]);
    assert_eq!(it.publish(TOTAL, 4, &[HIGH, CALM]).cycle(5), ["5: ann opened high W4"]);
    assert!(it.news[0].peaked_earlier);
}

#[test]
fn a_reopened_episode_does_not_repeat_its_old_peak_and_can_rise_anew() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[EXTREME, CALM, CALM, CALM]).len(), 2);
    assert_eq!(it.publish(TOTAL, 4, &[HIGH]).cycle(4), ["4: ann opened high W4"]);
    assert_eq!(it.publish(TOTAL, 1, &[EXTREME + 5.0]).cycle(4), NOTHING);
    assert_eq!(it.weekly(5, &[1450.0]), ["5: ann rose extreme W5"]);
    assert_eq!(it.publish(TOTAL, 1, &[CALM]).cycle(5), ["5: ann corrected extreme W1"]);
}

#[test]
fn an_episode_of_one_age_does_not_mute_its_country() {
    let mut it = Scenario::new("");
    it.publish("office BE 85+", 1, &[EXTREME]);
    assert_eq!(it.weekly(1, &[CALM]), ["1: ann opened extreme W1"]);
    it.publish("office BE 85+", 2, &[EXTREME]);
    assert_eq!(it.weekly(2, &[HIGH]), ["2: ann widened high W2"]);
    assert_eq!(it.news[0].lead.series, key(TOTAL));
}

#[test]
fn a_message_leads_with_the_peak_and_not_the_newest_week() {
    let mut it = Scenario::new("");
    assert_eq!(it.publish(TOTAL, 1, &[HIGH, 1360.0, 1270.0]).cycle(3), ["3: ann opened high W2"]);
    assert_eq!((it.news[0].newest.window.week(), it.news[0].total.excess), (week(3), 830.0));
}

#[test]
fn a_worse_wave_that_comes_with_its_end_is_not_told_as_a_mere_close() {
    let mut it = Scenario::new("");
    it.weekly(1, &[HIGH]);
    it.publish(TOTAL, 2, &[1380.0, CALM, CALM, CALM]);
    assert_eq!(it.cycle(5), ["5: ann opened-and-closed high W2"]);
}

#[test]
fn a_week_that_was_told_is_corrected_though_the_level_stands() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[HIGH, 1350.0]).len(), 2);
    it.series(TOTAL).known.counts.remove(&week(2));
    assert_eq!(it.cycle(2), ["2: ann corrected high W2"]);
    assert!(it.news[0].count_withdrawn);
}

#[test]
fn an_earlier_week_that_is_revised_far_upwards_is_told_even_after_the_close() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[CALM, HIGH, 1250.0]), ["2: ann opened high W2"]);
    it.publish(TOTAL, 1, &[1390.0]);
    assert_eq!(it.cycle(3), ["3: ann worsened high W1"]);

    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[EXTREME, CALM, CALM, CALM]).len(), 2);
    it.publish(TOTAL, 1, &[1700.0]);
    assert_eq!(it.cycle(4), [""; 0]);
    it.publish(TOTAL, 1, &[2500.0]);
    assert_eq!(it.cycle(4), ["4: ann opened-and-closed extreme W1"]);
    assert_eq!(it.news[0].lead.observed, 2500.0);
}

#[test]
fn one_region_does_not_mute_another_and_those_that_rise_together_share_a_message() {
    let mut it = Scenario::new("");
    it.publish("office BE-BRU all", 1, &[2000.0]).publish("office BE-VLG all", 1, &[EXTREME]);
    assert_eq!(it.weekly(1, &[CALM]), ["1: ann opened extreme W1"]);
    it.publish("office BE-WAL all", 2, &[EXTREME]).publish("office BE-VLG all", 2, &[EXTREME]);
    assert_eq!(it.weekly(2, &[CALM]), ["2: ann opened extreme W2"]);
    assert_eq!(it.news[0].lead.series, key("office BE-WAL all"));
}

#[test]
fn history_that_is_restated_by_a_little_stays_history() {
    let mut it = Scenario::new("");
    assert_eq!(it.publish(TOTAL, 1, &[EXTREME]).publish(TOTAL, 2, &[CALM; 39]).cycle(40), [""; 0]);
    assert_eq!(it.publish(TOTAL, 1, &[1.04 * EXTREME]).cycle(41), [""; 0]);
    assert_eq!(
        it.publish(TOTAL, 1, &[1.5 * EXTREME]).cycle(42),
        ["42: ann opened-and-closed extreme W1"]
    );
}

#[test]
fn the_level_of_a_series_never_falls_while_its_deaths_rise() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[1650.0]), ["1: ann opened extreme W1"]);
    let unsure = Expectation::new(CALM, Some(Predictive::Normal { mean: CALM, sd: 300.0 }));
    it.series(TOTAL).known.baselines.get_mut("adaptive").unwrap().insert(week(2), unsure);
    assert_eq!(it.weekly(2, &[2000.0]), ["2: ann worsened extreme W2"]);
}

#[test]
fn a_part_is_news_only_if_the_country_does_not_account_for_it() {
    let mut it = Scenario::new("");
    assert_eq!(it.weekly(1, &[HIGH]).len(), 1);
    assert_eq!(it.publish("office BE 85+", 2, &[1250.0]).weekly(2, &[HIGH]), NOTHING);
    it.publish("office BE 0-14", 3, &[1380.0]);
    assert_eq!(it.weekly(3, &[HIGH]), ["3: ann opened high W3"]);
    assert_eq!(it.news[0].lead.series, key("office BE 0-14"));
}

#[test]
fn an_episode_is_not_over_while_its_weeks_may_be_high_or_the_newest_is() {
    let mut it = Scenario::new("");
    it.weekly(1, &[1300.0, CALM, CALM]);
    let interval = Interval { lower: 1040.0, upper: 1070.0 };
    it.publish(TOTAL, 4, &[1040.0]).count(4).nowcast =
        Some(Nowcast { deaths: 1050.0, interval, precedents: 20 });
    assert_eq!(it.cycle(4), NOTHING);
    assert_eq!(it.publish(TOTAL, 4, &[1045.0, 1065.0]).cycle(5), NOTHING);
    assert_eq!(it.weekly(6, &[CALM]), ["6: ann closed high W1"]);
}
