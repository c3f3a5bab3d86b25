use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use super::*;
use crate::domain::{Timeline, Week};
use crate::models::attribution::Burden;
use crate::models::attribution::simulation::{daily_deaths, place, temperatures};
use crate::models::baselines::tests::{figure, peer_file, read_rows, span};

/// Over all lags. Heat acts within two days, and cold over two weeks.
fn true_risk(temperature: f64) -> f64 {
    (temperature - 17.0).powi(2) * if temperature > 17.0 { 0.004 } else { 0.0008 }
}

fn city(weeks: &str, seed: u64) -> (Timeline<NaiveDate>, Timeline<NaiveDate>) {
    let days = temperatures(span(weeks), seed);
    let risk = |day: NaiveDate, lag: u64| match days.get(day - Days::new(lag)).unwrap() {
        hot if hot > 17.0 => true_risk(hot) * [0.6, 0.4, 0.0][lag.min(2) as usize],
        cold => true_risk(cold) * (14 - lag) as f64 / 105.0,
    };
    let mean = |day| 2000.0 * (0..14).map(|lag| risk(day, lag)).sum::<f64>().exp();
    (daily_deaths(span(weeks), seed, mean), days)
}

fn assert_finds_the_curve(surface: &Surface) {
    assert!((surface.centre - 17.0).abs() < 2.0, "{}", surface.centre);
    for temperature in [0.0, 8.0, 24.0] {
        let LogRisk { log, standard_error } = surface.risk(temperature, None);
        assert!((log - true_risk(temperature)).abs() < 0.03, "{temperature}: {log}");
        assert!((0.001..0.03).contains(&standard_error), "{temperature}: {standard_error}");
    }
}

#[test]
fn finds_a_known_curve_and_its_deaths_in_either_direction() {
    let (deaths, days) = city("2015-W01..2018-W52", 1);
    let record = Record::daily(&deaths, &days);
    let surface = Dlnm::default().fit(&record, |_| true).unwrap().surface;

    assert_finds_the_curve(&surface);
    let truth: f64 = deaths.iter().map(|(_, count)| count - 2000.0).sum();
    for direction in [Direction::Backward, Direction::Forward] {
        let attribution = Attribution::new(&surface, &record, direction);
        let [heat, cold, both] = attribution.burdens(&attribution.shares(|_| true));
        assert!(0.0 < heat.interval.lower && heat.deaths < cold.deaths, "{heat:?} {cold:?}");
        assert!((both.interval.lower..both.interval.upper).contains(&truth), "{both:?} {truth}");
    }
}

/// A fit's figures, under the names that benches/general_peers.R gives them.
fn figures(record: &Record) -> BTreeMap<String, f64> {
    let DlnmFit { surface, diagnostics, .. } = Dlnm::default().fit(record, |_| true).unwrap();
    let mut figures = BTreeMap::from([
        ("centre".to_owned(), surface.centre),
        ("dispersion".to_owned(), figure(&diagnostics, "dispersion")),
    ]);
    for degrees in (0..=24).step_by(4) {
        let LogRisk { log, standard_error } = surface.risk(f64::from(degrees), None);
        figures.insert(format!("log_risk_{degrees}"), log);
        figures.insert(format!("error_{degrees}"), standard_error);
    }
    let attribution = Attribution::new(&surface, record, Dlnm::default().direction(record.grain));
    let shares = attribution.shares(|_| true);
    let all: f64 = shares.iter().map(|share| share.deaths).sum();
    for (cause, Burden { deaths, interval }) in
        ["heat", "cold", "both"].iter().zip(attribution.burdens(&shares))
    {
        let parts = [("percent", deaths), ("lower95", interval.lower), ("upper95", interval.upper)];
        figures
            .extend(parts.map(|(part, deaths)| (format!("{cause}_{part}"), 100.0 * deaths / all)));
    }
    figures
}

#[test]
fn days_and_weeks_give_what_base_r_does_from_the_definition() {
    // Both iterate to far less than this, and R's figures are written to nine digits.
    const TOLERANCE: f64 = 1e-5;
    let rows = read_rows(peer_file("weather.csv"));
    let column = |name: &str| -> Timeline<NaiveDate> {
        rows.iter().map(|row| (row["date"].parse().unwrap(), row[name].parse().unwrap())).collect()
    };
    let (deaths, days) = (column("deaths"), column("temperature"));
    let peer = read_rows(peer_file("dlnm.csv"));
    for record in [Record::daily(&deaths, &days), Record::weekly(&place(&deaths, &days))] {
        let (grain, found) = (record.grain.to_string(), figures(&record));
        let wanted: Vec<_> = peer.iter().filter(|row| row["grain"] == grain).collect();
        assert_eq!(wanted.len(), found.len());
        for row in wanted {
            let (found, wanted) = (found[&row["name"]], row["value"].parse::<f64>().unwrap());
            assert!((found - wanted).abs() < TOLERANCE, "{found} against {row:?}");
        }
    }
}

#[test]
fn excluded_years_and_missing_days_leave_the_curve_as_it_is() {
    let (deaths, days) = city("2014-W01..2019-W52", 2);
    let excluded = span("2016-W10..2017-W52");
    let pandemic = |(day, count): (NaiveDate, f64)| {
        (day, if excluded.contains(Week::containing(day)) { 3.0 * count } else { count })
    };
    let holed = days.only(|day| !day.to_string().ends_with("-10-09"));
    let record = Record::daily(&deaths.iter().map(pandemic).collect(), &holed);
    assert_finds_the_curve(
        &Dlnm::default().fit(&record, |it| !excluded.contains(it)).unwrap().surface,
    );
}

#[test]
fn a_summer_is_counted_as_far_as_the_deaths_after_it_are_settled() {
    let (deaths, days) = city("2015-W01..2019-W40", 3);
    let mut city = place(&deaths, &days);
    city.series.incomplete_from = "2019-W34".parse().ok();
    let surface = Dlnm::default().fit(&Record::weekly(&city), |_| true).unwrap().surface;

    let summers = surface.summers(&city);

    let last_two: Vec<_> = summers[3..].iter().map(|it| (it.weeks, it.complete)).collect();
    assert_eq!(last_two, [(span("2018-W22..2018-W35"), true), (span("2019-W22..2019-W30"), false)]);
    let mut shares = summers.iter().map(|it| it.heat.unwrap().deaths / it.observed);
    assert!(shares.all(|share| 0.0 < share && share < 0.1), "{summers:?}");

    // A week counts once the next three are settled, and a summer once half of its 14 weeks do.
    for (incomplete_from, summed, is_known) in [("2019-W31", 6, false), ("2019-W32", 7, true)] {
        city.series.incomplete_from = incomplete_from.parse().ok();
        let last = surface.summers(&city).pop().unwrap();
        assert_eq!((last.weeks_summed, last.heat.is_some()), (summed, is_known));
    }
}

#[test]
fn refuses_what_it_cannot_fit() {
    let (deaths, days) = city("2017-W01..2018-W10", 4);
    let every =
        |values: &Timeline<NaiveDate>, value| values.iter().map(|it| (it.0, value)).collect();
    let code = |record: Record| Dlnm::default().fit(&record, |_| true).unwrap_err().code();
    assert_eq!(code(Record::weekly(&place(&deaths, &days))), "too-short");
    assert_eq!(code(Record::daily(&deaths, &Timeline::default())), "too-short");
    assert_eq!(code(Record::daily(&deaths, &every(&days, 12.0))), "unsuited");
    assert_eq!(code(Record::daily(&every(&deaths, 0.0), &days)), "not-converged");
}
