//! `graunt demo`: the real cycle, on seeded synthetic releases.

use std::fmt::Write as _;
use std::io::Write as _;

use anyhow::{Result, ensure};
use chrono::TimeDelta;
use rand::SeedableRng;
use rand_distr::{Distribution, Normal, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::run::one_cycle;
use super::{Exit, Options};
use crate::cycle::{self, NoProgress};
use crate::domain::{Clock, Grain, Measure, Week, WeekSpan};
use crate::store::{Store, write_atomically};

const CONFIG: &str =
    "# Written by `graunt demo`. With no [mail], messages go to outbox/.\nsources = [\"demo\"]\n";
const PIPELINE: &str = r#"title = "Graunt demo (synthetic data)"
credit = "Synthetic data from `graunt demo`: these places and deaths are not real"
path = "../synthetic-deaths.csv"
delay_days = 7
synthetic = true
"#;

/// Name, deaths in an ordinary week, and how far the wave lifts the oldest at its height.
const PLACES: [(&str, f64, f64); 3] =
    [("Demoland", 2000.0, 0.6), ("Examplia", 900.0, 0.0), ("Sample Isles", 120.0, 0.0)];
/// Band, share of deaths, and how strongly it feels winter and the wave.
const AGES: [(&str, f64, f64); 4] =
    [("0-64", 0.15, 0.3), ("65-74", 0.17, 0.7), ("75-84", 0.28, 0.9), ("85+", 0.40, 1.0)];
const HISTORY_WEEKS: i32 = 12 * 52;
const WAVE_WEEKS: i32 = 4;

pub fn demo(options: &Options) -> Result<Exit> {
    let root = options.data_dir.clone().unwrap_or_else(|| "graunt-demo".into());
    let inputs = root.join("demo-inputs");
    let mut options = options.clone();
    (options.data_dir, options.config) = (Some(root), Some(inputs.join("graunt.toml")));
    let (data_dir, source) = (options.data_dir(), "demo".parse()?);
    let stored = Store::open(&data_dir)?.figures().series(None, Measure::Deaths, Grain::Week)?;
    ensure!(
        stored.iter().all(|it| it.key.source == source),
        "{} holds real data, which must not be mixed with synthetic: give another --data-dir",
        data_dir.root().display()
    );
    write_atomically(&inputs.join("graunt.toml"), CONFIG.as_bytes())?;
    write_atomically(&inputs.join("pipelines/demo.toml"), PIPELINE.as_bytes())?;

    let (context, sources) = (options.context()?, [source]);
    let newest = Week::containing(context.clock.today()) - 2;
    let publish = |last| {
        write_atomically(&inputs.join("synthetic-deaths.csv"), release(newest, last)?.as_bytes())
    };
    if stored.is_empty() {
        // A calm release first, so that the wave arrives as news and a bulletin falls due.
        publish(newest - WAVE_WEEKS)?;
        let clock = Clock::starting_at(context.clock.now() - TimeDelta::weeks(WAVE_WEEKS.into()));
        let earlier = cycle::Context { clock, ..context.clone() };
        cycle::run(&earlier, &Store::open(&data_dir)?, &sources, &NoProgress);
    }
    publish(newest)?;
    let status = one_cycle(&context, |store, bars| cycle::run(&context, store, &sources, bars))?;
    writeln!(
        std::io::stdout(),
        "All of this is synthetic: the places and the deaths are not real."
    )?;
    Ok(status)
}

/// The weeks up to `last` of a history in which a wave builds until `newest`.
fn release(newest: Week, last: Week) -> Result<String> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1662);
    let shock = Normal::new(0.0, 0.012)?;
    let mut weather = [0.0; PLACES.len()];
    let mut csv = "area,age,week,deaths\n".to_owned();
    for week in (WeekSpan { first: newest - HISTORY_WEEKS, last }).weeks() {
        let winter =
            (std::f64::consts::TAU * (f64::from(week.number()) - 4.0) / Week::PER_YEAR).cos();
        let wave = f64::from((week - newest + WAVE_WEEKS).max(0)) / f64::from(WAVE_WEEKS);
        for ((area, level, height), weather) in PLACES.iter().zip(&mut weather) {
            *weather = 0.6 * *weather + shock.sample(&mut rng);
            for (age, share, frailty) in AGES {
                let lift =
                    (1.0 + frailty * (0.14 * winter + *weather)) * (1.0 + frailty * height * wave);
                writeln!(
                    csv,
                    "{area},{age},{week},{}",
                    Poisson::new(level * share * lift)?.sample(&mut rng)
                )?;
            }
        }
    }
    Ok(csv)
}
