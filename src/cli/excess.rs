//! `graunt excess`: how many more died than expected, in any span.

use std::io::{self, Write};

use anyhow::Result;
use chrono::NaiveDate;
use clap::{Args, ValueEnum};

use super::{Exit, Options, options};
use crate::config::ConfigError;
use crate::cycle::{self, Context};
use crate::domain::Area;
use crate::report::excess::{self, Against, Bound, By, Question};
use crate::report::{Reporter, export};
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
    #[arg(long, default_value = "text")]
    format: ExcessFormat,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum ExcessFormat {
    Text,
    Csv,
    Json,
}

pub fn excess(args: &ExcessArgs, options: &Options) -> Result<Exit> {
    let ask = |areas: &[Area]| {
        Question::new(areas, (args.from, args.to), args.by, args.against).map_err(ConfigError)
    };
    // A question that cannot be answered is refused before any database is looked for.
    ask(&args.area)?;
    let context = options.context()?;
    let store = Store::open_beside(&context.data_dir)?;
    let question = ask(&args.area.iter().map(only_meaning).collect::<Result<Vec<_>, _>>()?)?;
    let answer = |context: &Context, store: &Store| {
        store.snapshot(|| print(&question, args.format, context, store))
    };
    match args.as_of {
        Some(day) => cycle::as_of(&context, &store, day, &[Dataset::Years, Dataset::Pool], answer)?,
        None => answer(&context, &store)?,
    }
    Ok(Exit::Done)
}

/// The areas of a question are added up, so a name must not bring in a namesake.
fn only_meaning(name: &Area) -> Result<Area, ConfigError> {
    let areas = name.meanings();
    let codes = |areas: &[Area]| {
        areas.iter().filter(|it| *it != name).map(Area::code).collect::<Vec<_>>().join("\" or \"")
    };
    match &areas[..] {
        [only] => Ok(only.clone()),
        _ if areas.contains(name) => {
            tracing::warn!("your own area of the name {name} is stored as \"{}\"", codes(&areas));
            Ok(name.clone())
        }
        _ => {
            Err(ConfigError(format!("several areas are named {name}: give \"{}\"", codes(&areas))))
        }
    }
}

fn print(
    question: &Question,
    format: ExcessFormat,
    context: &Context,
    store: &Store,
) -> Result<()> {
    let reporter = Reporter::for_operator(store, &context.config, context.clock.now())?;
    let (answer, out) = (reporter.excess(question)?, &mut io::stdout().lock());
    let columns: Vec<String> = excess::COLUMNS.split(',').map(str::to_owned).collect();
    let rows: export::Rows<'_> = &|take| excess::scan(question, &answer, take);
    match format {
        ExcessFormat::Text => write!(out, "{}", reporter.excess_in_words(question, &answer))?,
        ExcessFormat::Csv => export::csv(&columns, rows, out)?,
        ExcessFormat::Json => export::json(&columns, rows, out)?,
    }
    reporter.check_whole()
}
