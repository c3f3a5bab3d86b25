//! `graunt silence`: mutes series until a date. It works beside the daemon.

use std::io::Write;

use anyhow::{Result, bail, ensure};
use chrono::NaiveDate;
use clap::{ArgGroup, Args, Subcommand};

use super::{Exit, Options, options};
use crate::alerts::Silence;
use crate::config::ConfigError;
use crate::cycle::Context;
use crate::domain::{AgeBand, Area, Grain, Measure, Selector, Sex, SourceId};
use crate::mail::one_line;
use crate::store::Store;

/// The arguments of `graunt silence`.
#[derive(Debug, Args)]
pub struct SilenceArgs {
    /// [default: list]
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Send no alerts about some series until a date
    Add(AddArgs),
    /// Show the silences in force
    List,
    /// End a silence now
    Lift {
        /// Its number, as `list` shows it
        id: i64,
    },
}

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("series").required(true).multiple(true)))]
struct AddArgs {
    /// The last silent day
    #[arg(long, value_name = "DATE", value_parser = options::date)]
    until: NaiveDate,
    /// Why, for whoever wonders later
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// Only this source; like the next three, it may be repeated
    #[arg(long, group = "series")]
    source: Vec<SourceId>,
    /// Only this area; a country includes its regions
    #[arg(long, group = "series")]
    area: Vec<Area>,
    /// Only this sex
    #[arg(long, group = "series")]
    sex: Vec<Sex>,
    /// Only this age band
    #[arg(long, group = "series")]
    age: Vec<AgeBand>,
    /// Every series
    #[arg(long, group = "series", conflicts_with_all = ["source", "area", "sex", "age"])]
    all: bool,
}

pub fn silence(args: SilenceArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let store = Store::open_beside(&context.data_dir)?;
    let mut out = std::io::stdout().lock();
    match args.action.unwrap_or(Action::List) {
        Action::Add(args) => writeln!(out, "{}", add(args, &context, &store)?)?,
        Action::List => {
            let silences = store.alerting().silences(context.clock.today())?;
            if silences.is_empty() {
                tracing::info!("no silence is in force");
            }
            silences.iter().try_for_each(|it| writeln!(out, "{it}"))?;
        }
        Action::Lift { id } => {
            let lifted = store.alerting().lift_silence(id, context.clock.now())?;
            ensure!(
                lifted,
                "no silence {id} is in force: `graunt silence list` shows those that are"
            );
            writeln!(out, "Silence {id} is lifted")?;
        }
    }
    Ok(Exit::Done)
}

fn add(args: AddArgs, context: &Context, store: &Store) -> Result<Silence> {
    let AddArgs { until, reason, source: sources, area: areas, sex: sexes, age: ages, .. } = args;
    let today = context.clock.today();
    if until < today {
        bail!(ConfigError(format!("--until {until} has passed: today is {today}")));
    }
    let reason = one_line(&reason);
    if reason.is_empty() {
        bail!(ConfigError("--reason is empty".into()));
    }
    sources.iter().try_for_each(|it| context.config.pipeline(it).map(drop))?;
    context.config.check_areas(&areas).map_err(ConfigError)?;
    let selector = Selector { sources, areas, sexes, ages, ..Selector::default() };
    let silence = store.alerting().add_silence(selector, until, reason, context.clock.now())?;
    let stored = store.figures().series(None, Measure::Deaths, Grain::Week)?;
    if !stored.iter().any(|it| silence.mutes(&it.key, today)) {
        tracing::warn!("this silence matches no series that is stored so far");
    }
    Ok(silence)
}
