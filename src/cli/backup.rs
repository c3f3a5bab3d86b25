//! `graunt backup`: a consistent copy, also beside the daemon.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::Args;

use super::{Exit, Options};
use crate::store::{Archive, DataDir, Store};

/// The arguments of `graunt backup`.
#[derive(Debug, Args)]
pub struct BackupArgs {
    /// A new directory for the database, the releases and the editions, or a name ending in .db for the
    /// database alone [default: graunt-backup-TIME]
    #[arg(value_name = "DESTINATION")]
    destination: Option<PathBuf>,
}

/// Reads no configuration: a broken one must not stand in the way of a backup.
pub fn backup(args: &BackupArgs, options: &Options) -> Result<Exit> {
    let from = options.data_dir();
    let store = Store::open_beside(&from)?;
    let by_time = || chrono::Utc::now().format("graunt-backup-%Y%m%dT%H%M%SZ").to_string().into();
    let to: PathBuf = args.destination.clone().unwrap_or_else(by_time);
    let is_database =
        to.extension().is_some_and(|it| it == "db" || it == "sqlite" || it == "sqlite3");
    let (releases, copy) = (store.intake().all_releases()?, DataDir::new(&to));
    let is_database = is_database && !to.is_dir();
    let copied = if is_database {
        store.back_up_database(&to).map(|()| "the database, without releases/,".to_owned())
    } else {
        let files = store.back_up(&from, &copy);
        files.map(|files| format!("the database and {files} files of releases/"))
    };
    let copied = copied.with_context(|| format!("cannot back up to {}", to.display()))?;
    // A copy with a gap is kept, since it is the best that there is.
    let faults = if is_database { Vec::new() } else { Archive::new(&copy).faults(&releases) };
    faults.iter().for_each(|fault| tracing::error!("the backup is not whole: {fault}"));
    writeln!(std::io::stdout(), "Copied {copied} to {}", to.display())?;
    Ok(Exit::done_if(faults.is_empty()))
}
