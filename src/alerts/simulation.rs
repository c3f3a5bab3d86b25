//! The default rules on simulated deaths. These tests print the tables of docs/evidence/alert-rates.md.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::*;
use crate::config::Destination;
use crate::domain::{AgeBand, Area, Exclusions, Stratum, Timeline, WeekEnd};
use crate::models::{self, Series, Settings, Task};
use crate::series::{Count, Expectation, KnownSeries};

const SIZES: [f64; 5] = [5.0, 30.0, 200.0, 1000.0, 10_000.0];
const SERIES_OF_EACH_SIZE: u64 = 20;
/// The first year watched has three years behind it, and the last has eight.
const YEARS_BEFORE: i32 = 3;
const YEARS_WATCHED: i32 = 6;
const RISE_WEEKS: i32 = 6;

fn year(offset: i32) -> WeekSpan {
    Week::new(2005 + offset, 1).unwrap().whole_year()
}

fn watched() -> WeekSpan {
    WeekSpan { first: year(YEARS_BEFORE).first, last: year(YEARS_BEFORE + YEARS_WATCHED - 1).last }
}

/// Poisson counts around a season, a trend, and log-normal noise: 3% that carries over from week
/// to week with a correlation of 0.7, and 2% that does not.
fn deaths(size: f64, rng: &mut Xoshiro256PlusPlus) -> Timeline<Week> {
    let (swing, trend) = (rng.random_range(0.05..0.2), rng.random_range(-0.01..0.02));
    let (first, mut lasting) = (year(0).first, 0.0);
    let count = |week: Week| {
        let years = f64::from(week - first) / Week::PER_YEAR;
        let [slow, quick]: [f64; 2] = std::array::from_fn(|_| StandardNormal.sample(rng));
        lasting = 0.7 * lasting + 0.03 * f64::sqrt(1.0 - 0.7 * 0.7) * slow;
        let season = swing * (TAU * (years - 0.06)).cos();
        let mean = size * (season + trend * (years - 8.0) + lasting + 0.02 * quick).exp();
        (week, Poisson::new(mean).unwrap().sample(rng))
    };
    WeekSpan { first, last: watched().last }.weeks().map(count).collect()
}

/// With each watched year forecast as in the cycle, and no counts yet.
fn forecast(stratum: Stratum, deaths: &Timeline<Week>, names: &[&str]) -> Evidence {
    let series = [Series::new(stratum.clone(), deaths.clone())];
    let key = SeriesKey { source: "simulated".parse().unwrap(), stratum };
    let (pipeline, settings) =
        (Pipeline::with_defaults("simulated").unwrap(), AlertsConfig::default());
    let known = KnownSeries::new(key, WeekEnd::default(), Some(&pipeline), &settings);
    let mut evidence = Evidence::new(known, true, &pipeline, &settings);
    evidence.watched = true;
    for model in names {
        let built = models::build(model, &Settings::default()).unwrap();
        let of_year = |offset| {
            let task = Task { span: year(offset), exclusions: Exclusions::default() };
            models::run(built.as_ref(), &series, &task).remove(0).outcome.unwrap().periods
        };
        let weeks = (YEARS_BEFORE..YEARS_BEFORE + YEARS_WATCHED).flat_map(of_year);
        evidence
            .known
            .baselines
            .insert((*model).into(), weeks.map(|it| (it.period, Expectation::from(&it))).collect());
    }
    evidence
}

/// Releases the weeks one by one, and gives those after which an episode was first mailed.
fn openings(
    settings: &AlertsConfig,
    country: &mut CountryEvidence,
    deaths: &[Timeline<Week>],
    span: WeekSpan,
) -> Vec<Week> {
    let (rules, recipients) = (settings.rules(), [Recipient::new(Destination::placeholder())]);
    let (mut episodes, mut openings) = (Vec::new(), Vec::new());
    country.series.iter_mut().for_each(|it| it.known.counts.clear());
    for week in span.weeks() {
        for (series, deaths) in country.series.iter_mut().zip(deaths) {
            let observed = deaths.get(week).unwrap();
            series.known.counts.insert(week, Count::of(observed));
            series.news = [(week, evidence::Novelty::New)].into();
        }
        let today = (week + 1).sunday();
        let judge = Judge {
            settings,
            pipelines: &[],
            rules: &rules,
            recipients: &recipients,
            silences: &[],
            today,
            not_before: None,
        };
        episodes.retain(|it| judge.remembers(it));
        let notified = judge.decide(country, &mut episodes);
        openings
            .extend(notified.iter().filter(|it| it.news.change == Change::Opened).map(|_| week));
    }
    openings
}

/// What one detector made of one series.
#[derive(Default)]
struct Trial {
    false_alarms: usize,
    /// For rises of 10% and of 20%, one a year: in which of its weeks each was mailed, if at all.
    caught: [Vec<Option<i32>>; 2],
}

fn trial(
    settings: &AlertsConfig,
    evidence: Evidence,
    calm: &Timeline<Week>,
    size: f64,
    seed: u64,
) -> Trial {
    let mut country = CountryEvidence { area: Area::all(), series: vec![evidence] };
    let false_alarms =
        openings(settings, &mut country, std::slice::from_ref(calm), watched()).len();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let caught = [0.1, 0.2].map(|share| {
        let one_rise = |offset| {
            let first = year(offset).first + rng.random_range(0..52 - RISE_WEEKS);
            let span = WeekSpan { first, last: first + RISE_WEEKS - 1 };
            // Each death brings `share` more on average, so the noise grows with the count.
            let raise = |week| {
                let count = calm.get(week).unwrap();
                (
                    week,
                    count
                        + Poisson::new((share * count).max(size * 1e-9)).unwrap().sample(&mut rng),
                )
            };
            let raised = [span.weeks().map(raise).collect()];
            openings(settings, &mut country, &raised, span).first().map(|week| *week - first + 1)
        };
        (YEARS_BEFORE..YEARS_BEFORE + YEARS_WATCHED).map(one_rise).collect()
    });
    Trial { false_alarms, caught }
}

/// False alarms in ten series-years, then the percentage of each rise caught and its mean week.
fn figures(trials: &[Trial]) -> (f64, [(f64, f64); 2]) {
    let years = trials.len() as f64 * f64::from(YEARS_WATCHED);
    let caught = [0, 1].map(|rise| {
        let weeks: Vec<i32> =
            trials.iter().flat_map(|it| &it.caught[rise]).flatten().copied().collect();
        (
            100.0 * weeks.len() as f64 / years,
            f64::from(weeks.iter().sum::<i32>()) / weeks.len() as f64,
        )
    });
    (10.0 * trials.iter().map(|it| it.false_alarms).sum::<usize>() as f64 / years, caught)
}

#[test]
fn false_alarms_are_rare_and_rises_are_caught() {
    let own_limit = "default_rules = false\n[[rule]]\nname = 'limit'\nz_score = 1.96";
    println!(
        "| Model | Rules | Deaths a week | False alarms | 10% caught | week | 20% caught | week |"
    );
    for names in [&["adaptive", "quiet"][..], &["euromomo"], &["farrington"]] {
        let model = names[0];
        let settings = ["", own_limit]
            .map(|rules| toml::from_str(&format!("model = '{model}'\n{rules}")).unwrap());
        let both_ways = |seed: u64| {
            let size = SIZES[(seed / SERIES_OF_EACH_SIZE) as usize];
            let calm = deaths(size, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
            let evidence = forecast(Stratum::total(Area::all()), &calm, names);
            settings.each_ref().map(|it| trial(it, evidence.clone(), &calm, size, seed)).into()
        };
        let seeds = (0..SERIES_OF_EACH_SIZE * SIZES.len() as u64).into_par_iter();
        let (default, limit): (Vec<Trial>, Vec<Trial>) = seeds.map(both_ways).unzip();
        let print = |rules: &str, size: &str, trials: &[Trial]| {
            let (alarms, [(ten, ten_week), (twenty, twenty_week)]) = figures(trials);
            println!(
                "| {model} | {rules} | {size} | {alarms:.2} | {ten:.0}% | {ten_week:.1} | {twenty:.0}% | {twenty_week:.1} |"
            );
        };
        let by_size: Vec<_> = default.chunks(SERIES_OF_EACH_SIZE as usize).collect();
        SIZES
            .iter()
            .zip(&by_size)
            .for_each(|(size, trials)| print("default", &size.to_string(), trials));
        print("default", "all", &default);
        print("95% limit", "all", &limit);
        // Under any baseline, the rules drop most of a bare limit's false alarms and keep large rises.
        assert!(5.0 * figures(&default).0 <= figures(&limit).0, "{model}");
        assert!(by_size[3..].iter().all(|trials| figures(trials).1[1].0 >= 90.0), "{model}");
        if model == "adaptive" {
            assert!(by_size.iter().all(|trials| figures(trials).0 <= 1.0));
        }
    }
}

/// The parts are independent, which gives them the most chances to be high by accident.
#[test]
fn twenty_series_of_one_country_do_not_multiply_the_mail() {
    const COUNTRIES: u64 = 10;
    let unadjusted = |rule| Rule { adjust_z_score: false, ..rule };
    let mut settings = [AlertsConfig::default(), AlertsConfig::default()];
    settings[1].own_rules = settings[0].rules().into_iter().map(unadjusted).collect();
    let count_openings = |seed: u64| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1000 + seed);
        let mut deaths: Vec<_> = (0..20).map(|part| deaths(SIZES[part % 4], &mut rng)).collect();
        deaths.push(Timeline::sum(&deaths.iter().collect::<Vec<_>>()));
        let ages = (0..20).map(|age| AgeBand::between(age, age).unwrap()).chain([AgeBand::ALL]);
        let strata = ages.map(|age| Stratum { age, ..Stratum::total(Area::all()) });
        let series = strata
            .zip(&deaths)
            .map(|(stratum, it)| {
                let names: &[&str] =
                    if stratum.is_total() { &["adaptive", "quiet"] } else { &["adaptive"] };
                forecast(stratum, it, names)
            })
            .collect();
        let mut country = CountryEvidence { area: Area::all(), series };
        settings.each_ref().map(|it| openings(it, &mut country, &deaths, watched()).len()).into()
    };
    let (shared, alone): (Vec<usize>, Vec<usize>) =
        (0..COUNTRIES).into_par_iter().map(count_openings).unzip();
    let [shared, alone] = [shared, alone].map(|it| it.iter().sum::<usize>());
    let years = COUNTRIES as usize * YEARS_WATCHED as usize;
    println!(
        "{years} country-years of 21 series: {shared} episodes mailed, {alone} with no adjustment"
    );
    // The total has one chance of a false alarm, and all its parts have one more.
    assert!(10 * shared <= 2 * years && 3 * shared <= alone);
}
