use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::country::Layout;
use crate::domain::{Area, Exclusions, Sex, Stratum, Week};
use crate::models::{Forecast, Refusal, Series, Settings, Task, build, run};

const HISTORY: &str = "2012-W01..2026-W52";

/// Deaths per person and week: falling by 1.5% a year, and highest in winter.
fn true_rate(stratum: &Stratum, week: Week) -> f64 {
    let years = f64::from(week - Week::new(2020, 4).unwrap()) / Week::PER_YEAR;
    let level = 0.002 + 0.1 * (f64::from(stratum.age.youngest()) / 85.0).powi(8);
    level * (0.1 * (TAU * years).cos() - 0.015 * years).exp() / 52.0
}

/// The eight cells of a country, each of a million people.
fn country(code: &'static str, weeks: &str) -> Vec<Series> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(code.bytes().map(u64::from).product());
    let weeks = weeks.parse::<crate::domain::WeekSpan>().unwrap().weeks();
    let cell = |(sex, age)| {
        let stratum = Stratum { area: Area::from_static(code), sex, age };
        let mean = |week| Poisson::new(1e6 * true_rate(&stratum, week)).unwrap();
        let deaths = weeks.clone().map(|week| (week, mean(week).sample(&mut random))).collect();
        let population = weeks.clone().map(|week| (week, 1e6)).collect();
        Series { population, ..Series::new(stratum, deaths) }
    };
    Layout::FINEST_FIRST[0].cells().map(cell).collect()
}

fn changed(mut country: Vec<Series>, change: impl Fn(Week, f64) -> Option<f64>) -> Vec<Series> {
    let deaths = &mut country[0].deaths;
    *deaths =
        deaths.iter().filter_map(|(week, count)| Some((week, change(week, count)?))).collect();
    country
}

type Fits = BTreeMap<String, Result<Forecast, Refusal>>;

fn fit(countries: &[Vec<Series>], span: &str, settings: &[(&str, &str)]) -> Fits {
    let settings: Settings = [("paths", "1200")].iter().chain(settings).copied().collect();
    let task = Task { span: span.parse().unwrap(), exclusions: Exclusions::default() };
    let fits = run(build("lee-carter", &settings).unwrap().as_ref(), &countries.concat(), &task);
    fits.into_iter().map(|fit| (fit.stratum.to_string(), fit.outcome)).collect()
}

fn codes(fits: &Fits) -> Vec<(&str, &str)> {
    let totals = fits.iter().filter(|(name, _)| !name.contains(' '));
    totals.map(|(name, it)| (&**name, it.as_ref().map_or_else(Refusal::code, |_| "fit"))).collect()
}

#[test]
fn forecasts_across_excluded_years_week_53_and_ragged_ends() {
    let ends = [("AT", HISTORY), ("BE", "2012-W01..2026-W41"), ("CH", "2012-W09..2026-W53")];
    let countries = ends.map(|(code, weeks)| country(code, weeks));
    for (span, length) in [("2023-W01..2023-W52", 52), ("2026-W53..2027-W52", 53)] {
        let fits = fit(&countries, span, &[]);
        assert_eq!(fits.len(), 4 * 18);
        for cell in countries.iter().flatten() {
            let forecast = fits[&cell.stratum.to_string()].as_ref().unwrap();
            assert_eq!(forecast.periods.len(), length);
            for week in &forecast.periods {
                let truth = 1e6 * true_rate(&cell.stratum, week.period);
                assert!((week.expected / truth - 1.0).abs() < 0.1, "{}: {week:?}", cell.stratum);
            }
        }
        for week in fits.values().flat_map(|it| &it.as_ref().unwrap().periods) {
            let (outer, inner) = (week.interval.unwrap(), &week.columns);
            let limits = [outer.lower, inner[0].value, week.expected, inner[1].value, outer.upper];
            assert!(limits.is_sorted() && outer.upper < 1.8 * week.expected, "{week:?}");
            let z = week.predictive.as_ref().unwrap().z(outer.upper).unwrap();
            assert!((z - 1.96).abs() < 1e-3);
        }
    }
}

#[test]
fn noisy_walks_cover_95_percent_of_the_counts_that_follow() {
    let countries = ["AT", "BE", "CH"].map(|code| country(code, HISTORY));
    let fits = fit(&countries, "2019-W01..2019-W52", &[("walks", "noisy")]);
    let mut inside = 0;
    for cell in countries.iter().flatten() {
        for week in &fits[&cell.stratum.to_string()].as_ref().unwrap().periods {
            let (count, interval) = (cell.deaths.get(week.period).unwrap(), week.interval.unwrap());
            inside += u32::from((interval.lower..=interval.upper).contains(&count));
        }
    }
    let share = f64::from(inside) / (24.0 * 52.0);
    assert!((0.93..0.98).contains(&share), "{share}");
}

#[test]
fn simulated_totals_are_the_sums_of_their_parts() {
    use super::dynamics::Dynamics;
    use super::paths::{Centre, Paths};

    let series = ["AT", "BE", "CH"].map(|code| country(code, HISTORY)).concat();
    let task = Task { span: "2027-W01..2027-W06".parse().unwrap(), exclusions: Exclusions(vec![]) };
    let (panel, _) = super::Panel::choose(&series, &task, None, 5, None);
    let held = super::trend::Held { t0: None, beta: None };
    let dynamics = Dynamics::fit(&panel, task.span, held, None).unwrap();
    for seed in 0..3 {
        // The same paths again, kept whole: by week, cell and path.
        let mut paths = Paths::new(&dynamics, 600, seed);
        let mut simulate = |week| {
            let centre = |logit| Centre { exposure: 1e6 / 52.0, logit };
            let centres: Vec<_> = dynamics.central_logits(week).map(centre).collect();
            paths.step(&centres);
            let mut cells = vec![vec![0.0; 600]; 24];
            cells.iter_mut().enumerate().for_each(|(cell, sums)| paths.add_deaths(cell, sums));
            centres.into_iter().zip(cells).collect::<Vec<_>>()
        };
        let weeks: Vec<_> = task.span.weeks().map(&mut simulate).collect();
        let mut paths = Paths::new(&dynamics, 600, seed);
        for fit in super::sums::forecast(&panel, &dynamics, &mut paths, task.span) {
            let Stratum { area, sex, age } = &fit.stratum;
            let within = |part: &Stratum| {
                [&part.area, &Area::all()].contains(&area)
                    && [part.sex, Sex::All].contains(sex)
                    && age.contains(part.age)
            };
            let last = fit.outcome.unwrap().periods.pop().unwrap();
            let total = last.running_total.unwrap();
            for (from, expected, interval) in
                [(5, last.expected, last.interval), (0, total.expected, total.interval)]
            {
                let cells = weeks[from..].iter().flat_map(|cells| cells.iter().zip(&series));
                let parts = cells.filter(|(_, one)| within(&one.stratum)).map(|(part, _)| part);
                let of_path = |at: usize| parts.clone().map(|it| f64::from(it.1[at])).sum::<f64>();
                let mut sums: Vec<f64> = (0..600).map(of_path).collect();
                sums.sort_by(f64::total_cmp);
                let wanted = [parts.map(|it| it.0.deaths()).sum(), sums[15], sums[584]];
                let found = [expected, interval.unwrap().lower, interval.unwrap().upper];
                assert!(found.iter().zip(wanted).all(|(a, b)| (a / b - 1.0).abs() < 1e-5));
            }
        }
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let countries = ["AT", "BE", "CH"].map(|code| country(code, HISTORY));
    let [alone, together] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(&countries, "2027-W10..2027-W14", &[]))
    });
    assert!(alone["all"].is_ok());
    assert_eq!(alone, together);
}

#[test]
fn every_country_that_is_left_out_has_a_reason() {
    let whole = |code| country(code, HISTORY);
    let uncounted = |one: Series| Series { population: Default::default(), ..one };
    let countries = [
        whole("AT"),
        changed(whole("BE"), |week, count| Some(count * f64::from(week.index() % 200 != 0))),
        changed(whole("CH"), |week, count| (week.index() % 150 != 0).then_some(count)),
        country("DE", "2016-W01..2026-W52"),
        country("DK", "2012-W01..2025-W52"),
        changed(whole("EE"), |week, count| (week.year() != 2015).then_some(count)),
        changed(whole("FI"), |_, _| Some(40.0)),
        changed(whole("IS"), |week, _| Some(f64::from(week.index() % 3))),
        changed(whole("LU"), |_, count| Some(count * 1e4)),
        whole("NL").into_iter().map(uncounted).collect(),
        whole("NZ"),
    ];
    let fits = fit(&countries, "2027-W01..2027-W02", &[]);
    let wanted = [
        ("AT", "fit"),
        ("BE", "fit"),
        ("CH", "fit"),
        ("DE", "too-short"),
        ("DK", "gaps"),
        ("EE", "gaps"),
        ("FI", "constant"),
        ("IS", "too-few-deaths"),
        ("LU", "unsuited"),
        ("NL", "missing-input"),
        ("NZ", "unsuited"),
        ("all", "fit"),
    ];
    assert_eq!(codes(&fits), wanted);
    let named = fit(&countries, "2027-W01", &[("areas", "AT,DE,SE")]);
    let wanted = [("AT", "fit"), ("DE", "fit"), ("SE", "missing-input"), ("all", "fit")];
    assert_eq!(codes(&named), wanted);
}

#[test]
fn a_lone_series_that_is_constant_rising_or_short_gets_a_fit_or_a_reason() {
    let lone = |weeks: &str, count: fn(Week) -> f64| {
        let deaths = country("AT", weeks)[0].deaths.iter().map(|(it, _)| (it, count(it))).collect();
        let total = Series::new(Stratum::total(Area::all()), deaths);
        [vec![Series { population: country("AT", weeks).remove(0).population, ..total }]]
    };
    let code = |series: &[Vec<Series>], span| codes(&fit(series, span, &[]))[0].1.to_owned();
    let rising: fn(Week) -> f64 = |week| f64::from(week - Week::new(2000, 1).unwrap());
    assert_eq!(code(&lone(HISTORY, rising), "2027-W01..2027-W52"), "fit");
    assert_eq!(code(&lone(HISTORY, rising), "2070-W01"), "unsuited");
    assert_eq!(code(&lone("2025-W01..2026-W52", rising), "2027-W01"), "too-short");
    assert_eq!(code(&lone(HISTORY, |_| 200.0), "2027-W01"), "constant");
    assert_eq!(code(&lone(HISTORY, |_| 0.0), "2027-W01"), "too-few-deaths");
    assert!(fit(&[], "2027-W01", &[]).is_empty());
}

#[test]
fn weeks_that_are_short_of_reports_are_not_trained_on() {
    let late: Week = "2026-W50".parse().unwrap();
    let expected = |incomplete_from, share: f64| {
        let report = |cell: Series| {
            let reported = |(week, count)| (week, if week < late { count } else { share * count });
            Series { deaths: cell.deaths.iter().map(reported).collect(), incomplete_from, ..cell }
        };
        let cells = country("AT", HISTORY).into_iter().map(report).collect();
        fit(&[cells], "2027-W01..2027-W04", &[])["AT"].as_ref().unwrap().periods[0].expected
    };
    assert!(expected(None, 0.6) < 0.9 * expected(None, 1.0));
    assert_eq!(expected(Some(late), 0.6), expected(Some(late), 1.0));
}
