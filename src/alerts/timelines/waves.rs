//! An open episode mutes nothing that is worth hearing.

use super::*;

#[test]
fn an_episode_is_told_again_when_it_grows_by_half() {
    let mut it = Timeline::new("");
    assert_eq!(
        it.weekly(1, &[1150.0, 1200.0, 1230.0, 1260.0, 1350.0, 1395.0]),
        ["1: ann opened high W1", "4: ann worsened high W4", "6: ann worsened high W6"]
    );
}

#[test]
fn a_wave_after_a_trough_is_told_though_it_is_lower_than_the_first() {
    let mut it = Timeline::new("");
    assert_eq!(
        it.weekly(1, &[EXTREME, 1350.0, 1500.0, 1200.0, 1100.0, 1180.0, 1250.0, 1260.0]),
        ["1: ann opened extreme W1", "7: ann returned high W7"]
    );
    assert_eq!(it.weekly(9, &[CALM; 3]), ["11: ann closed extreme W1"]);
}

#[test]
fn an_episode_of_one_age_does_not_mute_its_country() {
    let mut it = Timeline::new("");
    it.publish("office BE 85+", 1, &[EXTREME]);
    assert_eq!(it.weekly(1, &[CALM]), ["1: ann opened extreme W1"]);
    it.publish("office BE 85+", 2, &[EXTREME]);
    assert_eq!(it.weekly(2, &[HIGH]), ["2: ann widened high W2"]);
    assert_eq!(it.news[0].lead.series, key(TOTAL));
}

#[test]
fn a_message_leads_with_the_peak_and_not_the_newest_week() {
    let mut it = Timeline::new("");
    assert_eq!(it.publish(TOTAL, 1, &[HIGH, 1360.0, 1270.0]).cycle(3), ["3: ann opened high W2"]);
    assert_eq!((it.news[0].newest.week, it.news[0].total.excess), (week(3), 830.0));
}

#[test]
fn a_worse_wave_that_comes_with_its_end_is_not_told_as_a_mere_close() {
    let mut it = Timeline::new("");
    it.weekly(1, &[HIGH]);
    it.publish(TOTAL, 2, &[1380.0, CALM, CALM, CALM]);
    assert_eq!(it.cycle(5), ["5: ann opened-and-closed high W2"]);
}

#[test]
fn a_week_that_was_told_is_corrected_though_the_level_stands() {
    let mut it = Timeline::new("");
    assert_eq!(it.weekly(1, &[HIGH, 1350.0]).len(), 2);
    it.series(TOTAL).counts.remove(&week(2));
    assert_eq!(it.cycle(2), ["2: ann corrected high W2"]);
    assert!(it.news[0].count_withdrawn);
}
