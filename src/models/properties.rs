//! Every model and distribution, on counts that are negative, zero, huge or fractional.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::baselines::tests::{simulated, span};
use super::peaks::{Counts, Peaks};
use super::{Interval, Predictive, Refusal, Series, Settings, Task, build, names, run, score};
use crate::domain::{Exclusions, WeekEnd};
use crate::stats::probability::distributions::{NegativeBinomial, StudentT};
use crate::stats::probability::poisson;

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1662);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

fn odd_count() -> impl Strategy<Value = f64> {
    prop_oneof![
        select(vec![0.0, -0.0, -1.0, -5.0, -1e12, 1e-300, 1e9, 1e15, 1e300, f64::MAX]),
        -3.0..3.0,
        (0..5000).prop_map(f64::from),
    ]
}

/// Five ordinary years, rescaled, with runs of odd counts in them and in the weeks to estimate.
fn odd_series() -> impl Strategy<Value = Series> {
    let scale = select(vec![1.0, 1.0, 1.0, 1.0, 0.37, 1e-3, 1e7, 1e200, 0.0, -1.0]);
    let start = prop_oneof![0..260_usize, 245..275_usize];
    let runs = prop::collection::vec((start, select(vec![1, 1, 2, 60]), odd_count()), 1..4);
    (any::<u64>(), scale, runs).prop_map(|(seed, scale, runs)| {
        let ordinary = simulated("2014-W01..2019-W13", seed, 300.0, 0.03);
        let spoil = |(index, (week, count)): (usize, (_, f64))| {
            let run =
                runs.iter().find(|(start, length, _)| (*start..start + length).contains(&index));
            (week, run.map_or(scale * count, |(_, _, odd)| *odd))
        };
        Series {
            deaths: ordinary.deaths.iter().enumerate().map(spoil).collect(),
            population: ordinary.deaths.iter().map(|(week, _)| (week, 2e6)).collect(),
            ..ordinary
        }
    })
}

/// Few draws and paths, for speed.
fn light_settings(model: &str) -> Settings {
    let settings = match model {
        "lee-carter" | "state-space" => Some(("paths", "200")),
        "relative-risk" => Some(("draws", "200")),
        _ => None,
    };
    settings.into_iter().collect()
}

fn is_fault(refusal: &Refusal) -> bool {
    matches!(refusal, Refusal::Panicked(_))
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn every_model_gives_sound_figures_or_a_named_refusal(series in odd_series()) {
        let task = Task { span: span("2019-W01..2019-W13"), exclusions: Exclusions::default() };
        for name in names() {
            let model = build(name, &light_settings(name)).unwrap();
            let outcome = run(model.as_ref(), std::slice::from_ref(&series), &task).remove(0).outcome;
            prop_assert!(!outcome.as_ref().is_err_and(is_fault), "{name}: {outcome:?}");
            for week in outcome.iter().flat_map(|it| score(it, &series, task.span)) {
                let Interval { lower, upper } =
                    week.forecast.interval.unwrap_or(Interval { lower: 0.0, upper: 0.0 });
                let is_sound = week.forecast.expected >= 0.0 && (0.0..=upper).contains(&lower);
                prop_assert!(is_sound, "{name}: {week:?}");
                let scores = week.scores.unwrap();
                let all = [scores.p_score, scores.z_score, scores.poisson_z, scores.per_million];
                prop_assert!(all.into_iter().flatten().all(f64::is_finite), "{name}: {week:?}");
                prop_assert!(week.observed >= Some(0.0) || scores.z_score.is_none(), "{name}: {week:?}");
            }
        }
    }

    #[test]
    fn peaks_are_finite_or_refused_by_name(series in odd_series(), smooth in select(vec!["0", "0", "1", "2"])) {
        let peaks = Peaks::new(&[("smooth", smooth)].into_iter().collect()).unwrap();
        match Counts::Weekly(series.deaths, WeekEnd::default()).analyse(peaks) {
            Ok(found) => {
                prop_assert!(found.fit.iter().all(|(_, fit)| fit.is_finite()));
                prop_assert!(found.epidemics.iter().all(|it| it.excess.is_finite()));
            }
            Err(refusal) => prop_assert!(!is_fault(&refusal), "{refusal}"),
        }
    }
}

proptest! {
    #![proptest_config(config(1000))]

    /// Most of all, that every call returns.
    #[test]
    fn distributions_take_any_numbers(a in odd_count(), b in odd_count(), c in odd_count(), count in odd_count()) {
        for predictive in [
            Predictive::Normal { mean: a, sd: b },
            Predictive::StudentT { mean: a, scale: b, freedom: c },
            Predictive::NegativeBinomial { mean: a, variance: b },
            Predictive::LogNormal { centre: a, scale: b },
            Predictive::TwoThirds { centre: a, scale: b, stretch: c },
        ] {
            let Interval { lower, upper } = predictive.interval();
            prop_assert!([lower, upper].iter().all(|end| *end >= 0.0 || end.is_nan()), "{predictive:?}");
            prop_assert!(predictive.z(count).is_none_or(|z| z.is_finite() && count >= 0.0));
        }
        prop_assert!(poisson::score(count, a).is_none_or(f64::is_finite));
    }

    #[test]
    fn a_higher_count_never_scores_lower(
        mean in 0.01..1e5_f64, dispersion in 1.0..50.0_f64, freedom in 1.0..300.0_f64,
        count in odd_count(), more in 0.5..1e4_f64,
    ) {
        let (low, high) = (count.abs().min(1e12), count.abs().min(1e12) * 1.001 + more);
        let counts = NegativeBinomial::new(mean, dispersion * mean);
        prop_assert!(counts.score(low) <= counts.score(high));
        prop_assert!(StudentT(freedom).score(low - mean) <= StudentT(freedom).score(high - mean));
        prop_assert!(poisson::score(low, mean) <= poisson::score(high, mean));
    }
}
