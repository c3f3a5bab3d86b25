//! `graunt excess`: how many more died than expected, in any span.

use std::path::PathBuf;

use anyhow::Result;
use chrono::NaiveDate;
use clap::Args;

use super::{Exit, Options, options, output};
use crate::config::ConfigError;
use crate::cycle::{self, Context};
use crate::domain::Area;
use crate::report::Reporter;
use crate::report::excess::{Against, Bound, By, Form, Question, only_meaning};
use crate::store::{Dataset, Store};

/// The arguments of `graunt excess`.
#[derive(Debug, Args)]
pub struct ExcessArgs {
    /// An area's code, such as DE or EUROPE; several give each and their total
    #[arg(long, required = true)]
    area: Vec<Area>,
    /// The first date, week, month or year: 2026-06-22, 2026-W26, 2026-06 or 2026
    #[arg(long, value_name = "WHEN")]
    from: Bound,
    /// The last date, week, month or year, which is included
    #[arg(long, value_name = "WHEN")]
    to: Bound,
    /// Divide the total
    #[arg(long)]
    by: Option<By>,
    /// The baseline
    #[arg(long, default_value = "usual")]
    against: Against,
    /// Use only the releases known by the end of this day; this fits the models again
    #[arg(long, value_name = "DATE", value_parser = options::date)]
    as_of: Option<NaiveDate>,
    /// [default: by the output's extension, else text]
    #[arg(long)]
    format: Option<Form>,
    /// [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn excess(args: &ExcessArgs, options: &Options) -> Result<Exit> {
    let path = args.output.as_deref();
    let form = output::format_of(args.format, path)?.unwrap_or(Form::Text);
    form.table().map(|format| output::refuse_terminal(format, path)).transpose()?;
    let ask = |areas: &[Area]| {
        Question::new(areas, (args.from, args.to), args.by, args.against).map_err(ConfigError)
    };
    // A question that cannot be answered is refused before any database is looked for.
    ask(&args.area)?;
    let context = options.context()?;
    let store = Store::open_beside(&context.data_dir)?;
    let question = ask(&args.area.iter().map(only_meaning).collect::<Result<Vec<_>, _>>()?)?;
    let answer = |context: &Context, store: &Store| {
        store.snapshot(|| {
            let reporter = Reporter::for_operator(store, &context.config, context.clock.now())?;
            let rows = reporter.excess(&question)?;
            output::write_to(path, |out| reporter.write_excess(&question, &rows, form, out))?;
            reporter.check_whole()
        })
    };
    match args.as_of {
        Some(day) => cycle::as_of(&context, &store, day, &[Dataset::Years, Dataset::Pool], answer)?,
        None => answer(&context, &store)?,
    }
    Ok(Exit::Done)
}
