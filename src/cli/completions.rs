//! `graunt completions` and `graunt manual`, both made from the command line's own definition.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Exit};

/// The arguments of `graunt completions`.
#[derive(Debug, Args)]
pub struct CompletionsArgs {
    /// The shell that will read the script
    shell: Shell,
}

/// The arguments of `graunt manual`.
#[derive(Debug, Args)]
pub struct ManualArgs {
    /// Write graunt.1 and a page for each command into this directory
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn completions(args: &CompletionsArgs) -> Result<Exit> {
    // The generator panics if its output is closed early.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "graunt", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Exit::Done)
}

pub fn manual(args: &ManualArgs) -> Result<Exit> {
    let command = Cli::command().disable_help_subcommand(true);
    match &args.output {
        None => clap_mangen::Man::new(command).render(&mut std::io::stdout())?,
        Some(directory) => std::fs::create_dir_all(directory)
            .and_then(|()| clap_mangen::generate_to(command, directory))
            .with_context(|| format!("cannot write to {}", directory.display()))?,
    }
    Ok(Exit::Done)
}
