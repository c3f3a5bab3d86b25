//! `graunt catalogue`: prints a built-in catalogue, to translate or to take messages from.

use std::io::Write as _;

use anyhow::Result;
use clap::Args;

use super::Exit;
use crate::domain::Language;

/// The arguments of `graunt catalogue`.
#[derive(Debug, Args)]
pub struct CatalogueArgs {
    /// en, de or fr
    #[arg(default_value = "en")]
    language: Language,
}

pub fn catalogue(args: &CatalogueArgs) -> Result<Exit> {
    std::io::stdout().write_all(crate::report::catalogue_text(&args.language)?.as_bytes())?;
    Ok(Exit::Done)
}
