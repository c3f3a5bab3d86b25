use crate::domain::{Counting, Week};
use crate::models::baselines::holidays::{Calendar, Closures};
use crate::models::baselines::tests::{
    CalibrationRecord, forecast, forecast_with, real_series, scaled, simulated, span,
};
use crate::models::{Series, WeekForecast};
use crate::stats::probability::sample::mean;

fn total(series: &Series, weeks: &str) -> f64 {
    let last = forecast("adaptive", series, weeks).unwrap().periods.pop();
    last.unwrap().running_total.unwrap().expected
}

#[test]
fn intervals_hold_on_five_years_from_5_to_10_000_deaths_a_week() {
    for level in [5.0, 200.0, 10_000.0] {
        let mut record = CalibrationRecord::default();
        for seed in 0..80 {
            record.add("adaptive", &simulated("2014-W01..2019-W52", seed, level, 0.04), 2019);
        }
        record.assert_calibrated(&format!("{level} a week"));
    }
}

#[test]
fn intervals_hold_on_real_years_before_and_after_the_pandemic() {
    let Some(panel) = real_series("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    for years in [2010..=2019, 2023..=2025] {
        let mut record = CalibrationRecord::default();
        for year in years.clone() {
            panel.values().for_each(|series| record.add("adaptive", series, year));
        }
        record.assert_calibrated(&format!("{years:?}"));
    }
}

#[test]
fn a_wave_that_is_running_when_training_ends_stays_excess() {
    for (wave, rise, next) in [
        ("2017-W40..2017-W52", 1.2, "2018-W01..2018-W04"),
        ("2017-W27..2017-W52", 1.1, "2018-W01..2018-W13"),
        ("2017-W10..2018-W26", 1.3, "2018-W27..2019-W26"),
        ("2018-W10..2018-W26", 2.0, "2018-W27..2019-W26"),
    ] {
        for history in ["2005-W01..2019-W52", "2013-W01..2019-W52"] {
            let learnt = |seed| {
                let calm = simulated(history, seed, 2000.0, 0.03);
                (total(&scaled(&calm, wave, rise), next) / total(&calm, next) - 1.0) / (rise - 1.0)
            };
            let share = (0..10).map(learnt).sum::<f64>() / 10.0;
            assert!(share.abs() < 0.15, "learnt {share} of {wave} from {history}");
        }
    }
}

#[test]
fn incomplete_last_weeks_do_not_lower_the_next_year() {
    let whole = simulated("2010-W01..2018-W52", 1, 2000.0, 0.03);
    let next = "2019-W01..2019-W13";
    let ratio = total(&scaled(&whole, "2018-W50..2018-W52", 0.6), next) / total(&whole, next);
    assert!((ratio - 1.0).abs() < 0.004, "{ratio}");
}

#[test]
fn a_lasting_change_of_level_is_followed() {
    let steady = simulated("2005-W01..2025-W52", 2, 2000.0, 0.03);
    for (changed, factor, next) in [
        ("2023-W01..2025-W52", 0.92, "2024-W01..2024-W52"),
        ("2023-W01..2025-W52", 1.08, "2025-W01..2025-W52"),
        ("2016-W01..2025-W52", 0.75, "2019-W01..2019-W52"),
        ("2015-W01..2025-W52", 1.3, "2019-W01..2019-W52"),
    ] {
        let ratio = total(&scaled(&steady, changed, factor), next) / total(&steady, next);
        assert!((ratio / factor - 1.0).abs() < 0.03, "{ratio} for {factor} in {changed}");
    }
}

#[test]
fn a_large_cohort_entering_a_band_is_no_excess() {
    let start = span("2015-W01").first;
    let people = |week: Week| (0.04 * f64::from((week - start).max(0)) / Week::PER_YEAR).exp();
    // The mean Z-score of 2016 to 2019.
    let drift = |age: &str, known: bool| {
        let mut band = simulated("2003-W01..2019-W52", 5, 3000.0, 0.03);
        band.stratum.age = age.parse().unwrap();
        band.deaths =
            band.deaths.iter().map(|(week, count)| (week, count * people(week))).collect();
        band.population =
            band.deaths.iter().filter(|_| known).map(|(week, _)| (week, people(week))).collect();
        let found = forecast_with("adaptive", &[("origin", "moving")], &band, "2016-W01..2019-W52");
        let score = |it: &WeekForecast| it.predictive.as_ref()?.z(band.deaths.get(it.period)?);
        mean(&found.unwrap().periods.iter().filter_map(score).collect::<Vec<_>>())
    };
    let [known, unknown, of_total] =
        [drift("75-84", true), drift("75-84", false), drift("all", false)];
    assert!(
        known.abs() < 0.25 && unknown < 0.75 && unknown < of_total,
        "{known} {unknown} {of_total}"
    );
}

#[test]
fn the_south_gets_the_forecast_of_the_north_half_a_year_later() {
    let north = simulated("2008-W01..2017-W52", 3, 2000.0, 0.04);
    let later = north.deaths.iter().map(|(week, count)| (week + 26, count)).collect();
    let south = Series { deaths: later, ..north.clone() };
    let north = forecast("adaptive", &north, "2018-W01..2018-W52").unwrap();
    let south = forecast("adaptive", &south, "2018-W27..2019-W26").unwrap();
    for (north, south) in north.periods.iter().zip(&south.periods) {
        assert!((south.expected / north.expected - 1.0).abs() < 0.002);
        assert!((south.interval.unwrap().upper / north.interval.unwrap().upper - 1.0).abs() < 0.01);
    }
}

#[test]
fn bank_holidays_explain_the_dips_and_rebounds_of_england_and_wales() {
    let Some(areas) = real_series("reference/state_space_input.csv") else { return };
    let stratum = crate::domain::Stratum::total("GB-EAW".parse().unwrap());
    let ons = Series { stratum, counting: Counting::Registration, ..areas["total"].clone() };
    let closures = Closures::new(Calendar::EnglandWales, ons.week_end, span("2014-W01..2019-W52"));
    // The mean error, in percent, of the weeks with a holiday and of the weeks after them.
    let errors = |setting| {
        let mut errors = [Vec::new(), Vec::new()];
        for year in 2014..=2019 {
            let weeks = format!("{year}-W01..{year}-W52");
            for it in
                forecast_with("adaptive", &[("holidays", setting)], &ons, &weeks).unwrap().periods
            {
                if let Some(lag) = (0..2).find(|lag| closures.closed_days(it.period - *lag) > 0.0) {
                    let error = ons.deaths.get(it.period).unwrap() / it.expected - 1.0;
                    errors[lag as usize].push(100.0 * error);
                }
            }
        }
        errors.map(|errors| errors.iter().sum::<f64>() / errors.len() as f64)
    };
    let ([dip, rebound], [plain_dip, plain_rebound]) = (errors("auto"), errors("none"));
    assert!(dip.abs() < 2.0 && rebound.abs() < 2.0, "{dip} {rebound}");
    assert!(plain_dip < -4.0 && plain_rebound > 4.0, "{plain_dip} {plain_rebound}");
}

#[test]
fn a_calendar_is_recognised_from_the_counts_alone() {
    let occurred = simulated("2014-W01..2019-W52", 4, 3000.0, 0.02);
    let closures =
        Closures::new(Calendar::EnglandWales, occurred.week_end, span("2013-W01..2020-W01"));
    let register = |(week, count): (Week, f64)| {
        (week, count * (1.0 + 0.15 * (closures.closed_days(week - 1) - closures.closed_days(week))))
    };
    let registered =
        Series { deaths: occurred.deaths.iter().map(register).collect(), ..occurred.clone() };
    let year = |series| forecast("adaptive", series, "2019-W01..2019-W52").unwrap();
    let (plain, with_holidays) = (year(&occurred), year(&registered));
    for (plain, found) in plain.periods.iter().zip(&with_holidays.periods) {
        assert!(
            (found.expected / register((plain.period, plain.expected)).1 - 1.0).abs() < 0.06,
            "{found:?}"
        );
    }
    assert!(plain.diagnostics.iter().any(|it| it.name == "holiday_terms" && it.value == 0.0));
}
