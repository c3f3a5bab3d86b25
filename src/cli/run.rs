//! The commands that run one cycle: `run`, `import` and `rebuild`.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, bail};
use chrono::NaiveDate;
use clap::Args;

use super::progress::Bars;
use super::{Exit, Options, options, summary};
use crate::config::ConfigError;
use crate::cycle::{self, Context, Outcome};
use crate::domain::SourceId;
use crate::store::Store;

/// The arguments of `graunt run`.
#[derive(Debug, Args)]
pub struct RunArgs {
    /// Fetch only this source; may be repeated
    #[arg(long, value_name = "SOURCE", value_delimiter = ',')]
    only: Vec<SourceId>,
}

/// The arguments of `graunt import`.
#[derive(Debug, Args)]
pub struct ImportArgs {
    /// The source whose files these are
    source: SourceId,
    /// Stored in the order given
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The day on which they were published [default: now]
    #[arg(long, value_name = "DATE", value_parser = options::date)]
    released: Option<NaiveDate>,
}

pub fn run(args: &RunArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    crate::report::check_languages(&context.config)?;
    let pipelines = context.config.chosen_pipelines(&args.only)?;
    let sources: Vec<SourceId> = pipelines.iter().map(|it| it.name.clone()).collect();
    // Whoever is at a terminal sees how it ends, and may well end it with Ctrl-C.
    let run = if std::io::stderr().is_terminal() { cycle::run } else { cycle::run_unattended };
    one_cycle(&context, |store, bars| run(&context, store, &sources, bars))
}

pub fn import(args: &ImportArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let pipeline = context.config.pipeline(&args.source)?;
    let today = context.clock.today();
    if let Some(day) = args.released.filter(|day| *day > today) {
        bail!(ConfigError(format!("--released {day} lies in the future: today is {today}")));
    }
    one_cycle(&context, |store, bars| {
        cycle::import(&context, store, pipeline, &args.files, args.released, bars)
    })
}

pub fn rebuild(options: &Options) -> Result<Exit> {
    let context = options.context()?;
    one_cycle(&context, |store, bars| cycle::rebuild(&context, store, bars))
}

pub fn one_cycle(context: &Context, cycle: impl FnOnce(&Store, &Bars) -> Outcome) -> Result<Exit> {
    let store = Store::open(&context.data_dir)?;
    let outcome = cycle(&store, &Bars::new());
    finish(context, &store, &outcome)
}

pub fn finish(context: &Context, store: &Store, outcome: &Outcome) -> Result<Exit> {
    let printed = summary::print(context, store, outcome);
    // A failure in the cycle must decide the exit status even if nobody reads the summary.
    if outcome.succeeded() { printed.map(|()| Exit::Done) } else { Ok(Exit::PartlyFailed) }
}
