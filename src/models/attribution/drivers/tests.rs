use chrono::Days;

use super::*;
use crate::domain::{Counting, Exclusions, Timeline, Week};
use crate::models::attribution::Causes;
use crate::models::attribution::simulation::{daily_deaths, place, temperatures};
use crate::models::baselines::tests::{scaled, span};

const HOT_WEEK: &str = "2019-W30..2019-W30";

/// Each degree of a day above 20 °C adds `per_degree` to the log of its deaths.
fn town(weeks: &str, seed: u64, level: f64, per_degree: f64) -> Place {
    let days = temperatures(span(weeks), seed);
    let mean = |day| level * (per_degree * (days.get(day).unwrap() - 20.0).max(0.0)).exp();
    place(&daily_deaths(span(weeks), seed, mean), &days)
}

fn with_hot_week(place: &Place, degrees: f64) -> Place {
    let hot = span(HOT_WEEK).first.monday().iter_days().take(7).map(|day| (day, degrees));
    Place { temperatures: place.temperatures.iter().chain(hot).collect(), ..place.clone() }
}

/// The fit of the first place, which is trained before 2019.
fn fitted(places: &[Place]) -> Fitted {
    let pasts: Vec<_> =
        places.iter().map(|it| it.before(span(HOT_WEEK).first.whole_year().first)).collect();
    fit(&pasts, &Exclusions::default()).remove(0).unwrap()
}

fn week_of(fit: &Fitted, place: &Place, week: &str) -> Option<Causes> {
    let week: Week = week.parse().unwrap();
    fit.causes(place).into_iter().find(|it| it.week == week)
}

fn hot_rise(fit: &Fitted, place: &Place, degrees: f64) -> f64 {
    week_of(fit, &with_hot_week(place, degrees), "2019-W30").unwrap().rise_percent()
}

#[test]
fn finds_the_effect_of_heat_and_steepens_past_the_record() {
    let town = town("2013-W01..2019-W52", 1, 300.0, 0.03);
    let fit = fitted(std::slice::from_ref(&town));

    let hot = week_of(&fit, &with_hot_week(&town, 25.0), "2019-W30").unwrap();
    let truth = 2100.0 * (0.03_f64 * 5.0).exp();
    assert!((hot.expected() / truth - 1.0).abs() < 0.05, "{hot:?}");
    assert!(hot.heat > 5.0 * hot.cold.abs() && hot.influenza.is_none(), "{hot:?}");
    assert!((hot.temperature_anomaly - 6.0).abs() < 1.0, "{hot:?}");

    let rises = [26.0, 29.0, 32.0, 35.0].map(|degrees| hot_rise(&fit, &town, degrees));
    let steps: Vec<f64> = rises.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(steps[0] > 5.0 && steps.is_sorted(), "{rises:?}");
}

#[test]
fn only_heat_beyond_that_of_training_is_a_record_and_so_is_the_week_after_it() {
    let town = town("2013-W01..2019-W52", 1, 300.0, 0.03);
    let fit = fitted(std::slice::from_ref(&town));
    let records = |degrees| {
        let weeks = fit.causes(&with_hot_week(&town, degrees)).into_iter();
        let records = weeks
            .filter(|it| it.is_record_heat && it.week.year() == 2019)
            .map(|it| it.week.to_string());
        records.collect::<Vec<_>>()
    };
    assert_eq!(records(33.0)[..2], ["2019-W30", "2019-W31"]);
    assert!(records(20.0).is_empty());

    let hot = with_hot_week(&town, 33.0);
    let later = super::fit(&[hot.before(span(HOT_WEEK).first + 1)], &Exclusions::default());
    let records =
        later[0].as_ref().unwrap().causes(&hot).into_iter().filter(|it| it.is_record_heat);
    assert_eq!(
        records.map(|it| it.week).min(),
        Some(span(HOT_WEEK).first),
        "once it is learned from"
    );

    // Three days at the end of a cool week add little to its sum.
    let (cool, friday) = (with_hot_week(&town, 15.0), span(HOT_WEEK).first.sunday() - Days::new(2));
    let hottest = town.temperatures.iter().map(|it| it.1).fold(0.0, f64::max);
    let weekend = friday.iter_days().take(3).map(|day| (day, hottest + 0.5));
    let town = Place { temperatures: cool.temperatures.iter().chain(weekend).collect(), ..cool };
    assert!(week_of(&fit, &town, "2019-W30").unwrap().is_record_heat);
}

#[test]
fn stored_weeks_give_nearly_the_interval_of_a_forecasts_sum() {
    let town = with_hot_week(&town("2013-W01..2019-W52", 1, 300.0, 0.03), 27.0);
    let fit = fitted(std::slice::from_ref(&town));
    for (weeks, most) in [(HOT_WEEK, 1.0), ("2019-W30..2019-W31", 1.1), ("2019-W22..2019-W35", 1.2)]
    {
        let mut causes = fit.causes(&town);
        causes.retain(|it| span(weeks).contains(it.week));
        let forecast = fit.forecast(&town, span(weeks)).periods.pop().unwrap();
        let [stored, exact] =
            [interval_of_sum(&[causes]), forecast.running_total.unwrap().interval.unwrap()];
        let ratio = (stored.upper - stored.lower) / (exact.upper - exact.lower);
        assert!((1.0 - 1e-9..most + 1e-9).contains(&ratio), "{weeks}: {ratio}");
    }
}

#[test]
fn a_short_history_borrows_the_effect_of_heat_from_its_neighbours() {
    let young = town("2018-W01..2019-W52", 2, 5.0, 0.03);
    let among = |per_degree: f64| {
        let old = (3..7).map(|seed| town("2015-W01..2018-W52", seed, 300.0, per_degree));
        hot_rise(&fitted(&[young.clone()].into_iter().chain(old).collect::<Vec<_>>()), &young, 26.0)
    };
    let (hardy, alone, frail) =
        (among(0.0), hot_rise(&fitted(std::slice::from_ref(&young)), &young, 26.0), among(0.08));
    assert!(hardy + 5.0 < alone && alone + 5.0 < frail, "{hardy} {alone} {frail}");
}

#[test]
fn a_pandemic_that_is_not_excluded_hardly_moves_the_forecast() {
    let calm = town("2013-W01..2019-W52", 8, 300.0, 0.03);
    let series =
        scaled(&scaled(&calm.series, "2017-W13..2017-W19", 1.8), "2017-W44..2017-W50", 1.5);
    let [calm, struck] = [calm.clone(), Place { series, ..calm }].map(|place| {
        let fit = fitted(std::slice::from_ref(&place));
        ["2019-W16", "2019-W30", "2019-W47"].map(|week| week_of(&fit, &place, week).unwrap().usual)
    });
    assert!(
        calm.iter().zip(struck).all(|(a, b)| (b / a - 1.0).abs() < 0.03),
        "{calm:?} {struck:?}"
    );
}

#[test]
fn influenza_is_counted_against_a_normal_season_on_any_scale_and_unknown_is_not_none() {
    let weeks = span("2013-W01..2019-W52");
    let wave = |week: Week| {
        let height = [1.0, 0.3, 2.0, 0.6, 1.5, 0.5, 2.5][(week.year() - 2013) as usize];
        height * (-(f64::from(week.number()) - 7.0).powi(2) / 18.0).exp()
    };
    let mean = |day| 300.0 * (1.0 + 0.1 * wave(Week::containing(day)));
    let town = place(&daily_deaths(weeks, 9, mean), &temperatures(weeks, 9));
    let peak = |scale: f64, last: &str| {
        let reported = weeks.weeks().filter(|week| *week <= last.parse().unwrap());
        let town = Place {
            influenza: reported.map(|it| (it, scale * wave(it))).collect(),
            ..town.clone()
        };
        week_of(&fitted(std::slice::from_ref(&town)), &town, "2019-W07").unwrap()
    };

    let (known, rescaled, stale) =
        (peak(1.0, "2019-W52"), peak(400.0, "2019-W52"), peak(1.0, "2019-W03"));

    let beyond_normal = 2100.0 * 0.1 * (2.5 - 1.0);
    assert!((known.influenza.unwrap() / beyond_normal - 1.0).abs() < 0.3, "{known:?}");
    assert!((known.expected() - rescaled.expected()).abs() < 1e-6);
    assert_eq!(stale.influenza, None);
    assert!((stale.expected() / (2100.0 * 1.1) - 1.0).abs() < 0.04, "{stale:?}");
    assert!(
        stale.interval.upper - stale.interval.lower > known.interval.upper - known.interval.lower
    );
}

#[test]
fn small_counts_are_expected_without_bias() {
    let village = town("2010-W01..2019-W52", 10, 0.3, 0.03);
    let causes = fitted(std::slice::from_ref(&village)).causes(&village);
    let expected: f64 = causes.iter().map(Causes::expected).sum();
    let observed: f64 = village.series.deaths.iter().map(|(_, count)| count).sum();
    assert!((expected / observed - 1.0).abs() < 0.04, "{expected} {observed}");
}

#[test]
fn a_week_needs_all_its_days_and_says_when_some_were_forecast() {
    let town = town("2017-W01..2019-W52", 11, 300.0, 0.03);
    let (fit, sunday) = (fitted(std::slice::from_ref(&town)), span(HOT_WEEK).first.sunday());
    let forecast = Place { forecast_from: Some(sunday), ..town.clone() };
    let flags =
        ["2019-W29", "2019-W30"].map(|it| week_of(&fit, &forecast, it).unwrap().is_forecast);
    assert_eq!(flags, [false, true]);

    let missing = sunday - Days::new(3);
    let holed = Place { temperatures: town.temperatures.only(|day| day != missing), ..town };
    assert!(week_of(&fit, &holed, "2019-W30").is_none());
    assert!(week_of(&fit, &holed, "2019-W31").is_some());
}

#[test]
fn registrations_follow_the_heat_a_week_later() {
    let mut town = town("2017-W01..2019-W52", 12, 3.0, 0.0);
    town.series.counting = Counting::Registration;
    let (fit, hot) = (fitted(std::slice::from_ref(&town)), with_hot_week(&town, 28.0));
    let [during, after] = ["2019-W30", "2019-W31"].map(|it| week_of(&fit, &hot, it).unwrap().heat);
    assert!(after > 1.5 * during && during > 0.0, "{during} {after}");
}

#[test]
fn refuses_a_place_without_a_year_of_deaths_and_temperatures() {
    let task = Task { span: span(HOT_WEEK), exclusions: Exclusions::default() };
    let long = town("2017-W01..2019-W52", 13, 30.0, 0.0);
    let places = [
        town("2019-W01..2019-W52", 13, 30.0, 0.0),
        Place { temperatures: Timeline::default(), ..long.clone() },
        long.before(task.span.first),
        long,
    ];
    let codes = run(&places, &task).into_iter().map(|fit| fit.outcome.err().map(|it| it.code()));
    let wanted = [Some("too-short"), Some("missing-input"), Some("missing-input"), None];
    assert_eq!(codes.collect::<Vec<_>>(), wanted);
}
