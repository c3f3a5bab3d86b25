//! The command line: parse arguments, call, print.

mod backtest;
mod backup;
mod catalogue;
mod check;
mod close;
mod completions;
mod demo;
mod errand;
mod excess;
mod export;
mod fit;
mod init;
mod inspect;
mod mail;
mod options;
mod output;
mod progress;
mod releases;
mod reload;
mod replay;
mod report;
mod run;
mod serve;
mod silence;
mod status;
mod summary;
mod why;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::config::ConfigError;
use options::Options;

/// Watches official mortality statistics and says when more people are dying than expected.
#[derive(Debug, Parser)]
#[command(name = "graunt", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Fetch, store, fit, judge and mail once, then exit
    Run(run::RunArgs),
    /// Run as a daemon, each source on its own schedule
    Serve(serve::ServeArgs),
    /// Have the daemon read its configuration again, and fail if it cannot
    Reload,
    /// Show each source's freshness, blind spots, open alerts and unsent mail
    Status(status::StatusArgs),
    /// Say how many more died than expected, in any span
    Excess(excess::ExcessArgs),
    /// Write the weekly report on a country or region, as one HTML file
    Report(report::ReportArgs),
    /// Say why a week was or was not mailed
    Why(why::WhyArgs),
    /// Store files obtained by hand, as if fetched
    Import(run::ImportArgs),
    /// Show how a table of your own is read, and a pipeline file for it; nothing is stored
    Inspect(inspect::InspectArgs),
    /// Run one model and print CSV
    Fit(Box<fit::FitArgs>),
    /// Show what today's rules would have sent; nothing is sent or stored
    Replay(replay::ReplayArgs),
    /// Score the baselines and the alert rules on past years; nothing is sent or stored
    Backtest(backtest::BacktestArgs),
    /// Mute some series until a date, or list or lift silences
    Silence(silence::SilenceArgs),
    /// End an open episode, with a reason; readers get no message
    Close(close::CloseArgs),
    /// List, retry or drop messages that have not been delivered
    Mail(mail::MailArgs),
    /// Write a view as CSV, JSON, Parquet or an Excel workbook
    Export(export::ExportArgs),
    /// Store a release that was held aside or rejected
    Accept(releases::AcceptArgs),
    /// Take a release's figures back; its file is kept
    Reject(releases::RejectArgs),
    /// Read a source's archive again, with today's reader and [table]
    Reread(releases::RereadArgs),
    /// Store every archived release that the database lacks
    Rebuild,
    /// Write a commented graunt.toml to start from
    Init(init::InitArgs),
    /// Check the configuration and, on request, the publishers, the mail and the data
    Check(check::CheckArgs),
    /// Take a consistent copy of the database and the releases
    Backup(backup::BackupArgs),
    /// Print the catalogue of all that readers are told, to translate or reword
    Catalogue(catalogue::CatalogueArgs),
    /// Print a shell's completion script
    Completions(completions::CompletionsArgs),
    /// Print the manual page
    Manual(completions::ManualArgs),
    /// Run the real cycle on synthetic data, with no network
    Demo,
}

/// Whether everything that a command set out to do was done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done,
    /// Something failed and has been reported. The rest was still done.
    PartlyFailed,
}

impl Exit {
    fn done_if(succeeded: bool) -> Self {
        if succeeded { Self::Done } else { Self::PartlyFailed }
    }
}

pub fn main() -> ExitCode {
    let Cli { command, options } = Cli::parse();
    options.start_logging();
    match execute(command, &options) {
        Ok(Exit::Done) => ExitCode::SUCCESS,
        Ok(Exit::PartlyFailed) => ExitCode::from(1),
        // The reader of our output, such as `head`, has all that it wants.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{error:#}");
            ExitCode::from(if error.is::<ConfigError>() { 2 } else { 1 })
        }
    }
}

fn execute(command: Command, options: &Options) -> Result<Exit> {
    match command {
        Command::Run(args) => run::run(&args, options),
        Command::Serve(args) => serve::serve(&args, options),
        Command::Reload => reload::reload(options),
        Command::Status(args) => status::status(&args, options),
        Command::Excess(args) => excess::excess(&args, options),
        Command::Report(args) => report::report(&args, options),
        Command::Why(args) => why::why(&args, options),
        Command::Check(args) => check::check(&args, options),
        Command::Backup(args) => backup::backup(&args, options),
        Command::Catalogue(args) => catalogue::catalogue(&args),
        Command::Completions(args) => completions::completions(&args),
        Command::Manual(args) => completions::manual(&args),
        Command::Import(args) => run::import(&args, options),
        Command::Inspect(args) => inspect::inspect(&args, options),
        Command::Fit(args) => fit::fit(&args, options),
        Command::Replay(args) => replay::replay(&args, options),
        Command::Backtest(args) => backtest::backtest(&args, options),
        Command::Silence(args) => silence::silence(args, options),
        Command::Close(args) => close::close(&args, options),
        Command::Mail(args) => mail::mail(args, options),
        Command::Export(args) => export::export(&args, options),
        Command::Accept(args) => releases::accept(&args, options),
        Command::Reject(args) => releases::reject(&args, options),
        Command::Reread(args) => releases::reread(&args, options),
        Command::Rebuild => run::rebuild(options),
        Command::Init(args) => init::init(&args, options),
        Command::Demo => demo::demo(options),
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let io = error.downcast_ref::<std::io::Error>().or_else(|| {
        match error.downcast_ref::<csv::Error>()?.kind() {
            csv::ErrorKind::Io(io) => Some(io),
            _ => None,
        }
    });
    io.is_some_and(|io| io.kind() == std::io::ErrorKind::BrokenPipe)
}
