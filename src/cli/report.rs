//! `graunt report`: the weekly report on one country or region, as it stands now.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::{Exit, Options, output};
use crate::cycle::StatusReport;
use crate::domain::{Area, Language};
use crate::report::excess::only_meaning;
use crate::report::{Circumstances, Reporter, SourceState};
use crate::store::Store;

/// The arguments of `graunt report`.
#[derive(Debug, Args)]
pub struct ReportArgs {
    /// A country or region, such as DE or DE-BY
    #[arg(long)]
    area: Area,
    /// Such as de or fr [default: that of the site]
    #[arg(long)]
    language: Option<Language>,
    /// The HTML file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Needed only for an output whose extension says otherwise
    #[arg(long)]
    format: Option<ReportFormat>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum ReportFormat {
    #[value(alias = "htm")]
    Html,
}

pub fn report(args: &ReportArgs, options: &Options) -> Result<Exit> {
    let path = args.output.as_deref();
    output::format_of(args.format, path)?;
    let context = options.context()?;
    let (config, store) = (&context.config, Store::open_beside(&context.data_dir)?);
    let area = only_meaning(&args.area)?;
    config.warn_of_unfollowed(std::slice::from_ref(&area));
    let language = args.language.as_ref().unwrap_or(&config.report.language);
    crate::report::check_language(config, language)?;
    let page = store.snapshot(|| {
        let StatusReport { sources, troubles, .. } = StatusReport::take(&context, &store)?;
        let sources = Vec::from_iter(sources.into_iter().map(SourceState::from));
        Reporter::in_language(&store, config, context.clock.now(), language)?
            .report_page(&area, Circumstances { sources: &sources, troubles: &troubles })
    })?;
    output::write_to(path, |out| Ok(out.write_all(page.as_bytes())?))?;
    Ok(Exit::Done)
}
