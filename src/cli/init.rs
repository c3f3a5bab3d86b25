//! `graunt init`: files to start from.

use std::io::Write;
use std::path::Path;

use anyhow::{Context as _, Result};
use clap::Args;

use super::{Exit, Options};
use crate::config::Config;
use crate::store::Store;

const TEMPLATE: &str = include_str!("../../deploy/graunt.toml");

/// The arguments of `graunt init`.
#[derive(Debug, Args)]
pub struct InitArgs {
    /// Also write a copy of a built-in pipeline, or of `defaults`, to edit; may be repeated
    #[arg(long, value_name = "SOURCE")]
    pipeline: Vec<String>,
}

pub fn init(args: &InitArgs, options: &Options) -> Result<Exit> {
    let file = options.config.as_deref().unwrap_or(Path::new(Config::DEFAULT_FILE));
    write_new(file, TEMPLATE)?;
    let context = options.context()?;
    for name in &args.pipeline {
        let mut built_in =
            crate::sources::built_in_pipelines().chain([crate::config::DEFAULT_PIPELINE]);
        let (_, text) = built_in.find(|(known, _)| known == name).ok_or_else(|| {
            crate::config::ConfigError(format!("there is no built-in pipeline {name:?}"))
        })?;
        write_new(&context.config.pipelines_dir().join(name).with_extension("toml"), text)?;
    }
    drop(Store::open(&context.data_dir)?);
    let mut out = std::io::stdout().lock();
    writeln!(out, "The database is {}", context.data_dir.database().display())?;
    writeln!(out, "Next: set [mail] in {}, then `graunt check` and `graunt run`.", file.display())?;
    Ok(Exit::Done)
}

/// Never replaces a file.
fn write_new(path: &Path, text: &str) -> Result<()> {
    if path.exists() {
        return Ok(writeln!(std::io::stdout(), "Kept {}, which is already there", path.display())?);
    }
    path.parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| std::fs::File::create_new(path)?.write_all(text.as_bytes()))
        .with_context(|| format!("cannot write {}", path.display()))?;
    Ok(writeln!(std::io::stdout(), "Wrote {}", path.display())?)
}
