//! `graunt export`: a view, filtered, as a file.

use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use chrono::NaiveDate;
use clap::{Args, ValueEnum};

use super::{Exit, Options, fit, options};
use crate::config::ConfigError;
use crate::cycle;
use crate::domain::{Area, Period};
use crate::report::export;
use crate::store::{Filter, Store, View};

/// The arguments of `graunt export`.
#[derive(Debug, Args)]
pub struct ExportArgs {
    /// The view; without it, the views are listed
    view: Option<String>,
    /// [default: by the output's extension, else csv]
    #[arg(long)]
    format: Option<ExportFormat>,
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
    /// The first week or date
    #[arg(long, value_name = "WEEK|DATE")]
    from: Option<Period>,
    /// The last week or date
    #[arg(long, value_name = "WEEK|DATE")]
    to: Option<Period>,
    /// Use only the releases known by the end of this day
    #[arg(long, value_name = "DATE", value_parser = options::date)]
    as_of: Option<NaiveDate>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ExportFormat {
    Csv,
    Json,
    Parquet,
}

impl ExportArgs {
    fn format(&self) -> ExportFormat {
        let by_extension =
            || ExportFormat::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(by_extension).unwrap_or(ExportFormat::Csv)
    }

    fn filters(&self, view: &View) -> Result<Vec<Filter>, ConfigError> {
        let column = |names: &[&str]| {
            let found = view.columns.iter().find(|it| names.contains(&it.as_str())).cloned();
            found.ok_or_else(|| {
                let (wanted, columns) = (names.join(" or "), view.columns.join(", "));
                ConfigError(format!("{} has no column {wanted}; it has {columns}", view.name))
            })
        };
        let mut chosen = std::collections::BTreeMap::from([
            ("source", self.source.clone()),
            ("area", self.area.iter().flat_map(Area::meanings).map(|it| it.to_string()).collect()),
            ("sex", self.sex.clone()),
            ("age", self.age.clone()),
            ("model", self.model.clone()),
        ]);
        for (name, value) in &self.conditions {
            chosen.entry(name).or_default().push(value.clone());
        }
        let mut filters = Vec::new();
        for (name, values) in chosen.into_iter().filter(|(_, values)| !values.is_empty()) {
            filters.push(Filter::OneOf(column(&[name])?, values));
        }
        let bound = |period: Period, day: NaiveDate| -> Result<_, ConfigError> {
            let name = column(&["week", "date"])?;
            let value = if name == "week" { period.week().to_string() } else { day.to_string() };
            Ok((name, value))
        };
        if let Some(from) = self.from {
            let (name, value) = bound(from, from.first_day())?;
            filters.push(Filter::AtLeast(name, value));
        }
        if let Some(to) = self.to {
            let (name, value) = bound(to, to.last_day())?;
            filters.push(Filter::AtMost(name, value));
        }
        Ok(filters)
    }
}

pub fn export(args: &ExportArgs, options: &Options) -> Result<Exit> {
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
    if args.format() == ExportFormat::Parquet
        && args.output.is_none()
        && std::io::stdout().is_terminal()
    {
        bail!(ConfigError("Parquet is not for a terminal: give --output FILE".into()));
    }
    let filters = args.filters(view)?;
    // An export needs no configuration, and is not to fail for a broken one.
    if !args.area.is_empty()
        && let Ok(context) = options.context()
    {
        context.config.warn_of_unfollowed(&args.area);
    }
    let write = |store: &Store| {
        let rows: export::Rows<'_> = &|take| store.reports().scan(view, &filters, take);
        let writer = match args.format() {
            ExportFormat::Csv => export::csv,
            ExportFormat::Json => export::json,
            ExportFormat::Parquet => export::parquet,
        };
        store.snapshot(|| write_to(args.output.as_deref(), |out| writer(&view.columns, rows, out)))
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

fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out: BufWriter<Box<dyn Write>> = BufWriter::new(match path {
        Some(path) => Box::new(
            std::fs::File::create(path)
                .with_context(|| format!("cannot write {}", path.display()))?,
        ),
        None => Box::new(std::io::stdout().lock()),
    });
    write(&mut out)?;
    Ok(out.flush()?)
}
