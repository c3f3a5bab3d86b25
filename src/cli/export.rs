//! `graunt export`: a view, filtered, as a file.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use chrono::NaiveDate;
use clap::Args;

use super::{Exit, Options, fit, options, output};
use crate::config::{Config, ConfigError};
use crate::cycle;
use crate::domain::{Area, Period};
use crate::report::export::{
    Format, Lineage, Pedigree, Provenance, Rows, Selection, Subject, Table,
};
use crate::store::Store;

/// The arguments of `graunt export`.
#[derive(Debug, Args)]
pub struct ExportArgs {
    /// The view; without it, the views are listed
    view: Option<String>,
    /// [default: by the output's extension, else csv]
    #[arg(long)]
    format: Option<Format>,
    /// [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only this source; like the next four, it may be repeated
    #[arg(long)]
    source: Vec<String>,
    /// Only this area
    #[arg(long)]
    area: Vec<Area>,
    /// Only this sex
    #[arg(long)]
    sex: Vec<String>,
    /// Only this age band
    #[arg(long)]
    age: Vec<String>,
    /// Only this model
    #[arg(long)]
    model: Vec<String>,
    /// Only rows with this value in this column
    #[arg(long = "where", value_name = "COLUMN=VALUE", value_parser = fit::pair)]
    conditions: Vec<(String, String)>,
    /// The first week, month or date
    #[arg(long, value_name = "WHEN")]
    from: Option<Period>,
    /// The last week, month or date
    #[arg(long, value_name = "WHEN")]
    to: Option<Period>,
    /// Use only the releases known by the end of this day
    #[arg(long, value_name = "DATE", value_parser = options::date)]
    as_of: Option<NaiveDate>,
}

impl ExportArgs {
    fn selection(&self) -> Selection {
        Selection {
            sources: self.source.clone(),
            areas: self.area.clone(),
            sexes: self.sex.clone(),
            ages: self.age.clone(),
            models: self.model.clone(),
            conditions: self.conditions.clone(),
            from: self.from,
            to: self.to,
        }
    }
}

pub fn export(args: &ExportArgs, options: &Options) -> Result<Exit> {
    let path = args.output.as_deref();
    let format = output::format_of(args.format, path)?.unwrap_or(Format::Csv);
    let store = Store::open_beside(&options.data_dir())?;
    let views = store.reports().views()?;
    let names = || views.iter().map(|it| it.name.as_str()).collect::<Vec<_>>();
    let Some(name) = &args.view else {
        writeln!(std::io::stdout(), "{}", names().join("\n"))?;
        return Ok(Exit::Done);
    };
    let Some(view) = views.iter().find(|it| it.name == *name) else {
        bail!(ConfigError(format!("unknown view {name:?}: choose from {}", names().join(", "))));
    };
    output::refuse_terminal(format, path)?;
    let filters = args.selection().filters(view).map_err(|it| ConfigError(it.problem))?;
    // An export needs no configuration, and is not to fail for a broken one.
    if !args.area.is_empty()
        && let Ok(context) = options.context()
    {
        context.config.warn_of_unfollowed(&args.area);
    }
    let write = |store: &Store| {
        let rows: Rows<'_> = &|take| store.reports().scan(view, &filters, take);
        let provenance = &|| {
            let config = options.context().map_or_else(|_| Config::default(), |it| it.config);
            let lineage = Lineage::read(store, &config)?;
            let pedigrees = lineage.pedigrees(store, view, &filters)?;
            let sources = pedigrees.iter().flat_map(Pedigree::sources).cloned().collect();
            Ok(Provenance { credits: lineage.credits(&sources), ..Provenance::default() })
        };
        let table =
            Table { subject: Subject::View(name), columns: &view.columns, rows, provenance };
        store.snapshot(|| output::write_to(path, |out| table.write(format, out)))
    };
    match args.as_of {
        Some(day) => {
            let (context, datasets) = (options.context()?, cycle::datasets_of(view)?);
            cycle::as_of(&context, &store, day, &datasets, |_, earlier| write(earlier))?;
        }
        None => write(&store)?,
    }
    Ok(Exit::Done)
}
