//! `accept`, `reject` and `reread`.

use anyhow::Result;
use clap::Args;

use super::{Exit, Options, errand};
use crate::cycle;
use crate::domain::SourceId;
use crate::store::{Decision, Errand, ReleaseAction, ReleaseId, ReleaseRequest, Store};

/// The arguments of `graunt accept`.
#[derive(Debug, Args)]
pub struct AcceptArgs {
    /// The source whose release is held or rejected
    source: SourceId,
    /// The release's number [default: the newest that is held]
    #[arg(long, value_name = "ID")]
    release: Option<i64>,
}

/// The arguments of `graunt reject`.
#[derive(Debug, Args)]
pub struct RejectArgs {
    /// The source whose release is wrong
    source: SourceId,
    /// The release's number, as `graunt export releases` gives it
    #[arg(long, value_name = "ID")]
    release: i64,
}

/// The arguments of `graunt reread`.
#[derive(Debug, Args)]
pub struct RereadArgs {
    /// The source whose archive is to be read again
    source: SourceId,
    /// Only this release [default: all]
    #[arg(long, value_name = "ID")]
    release: Option<i64>,
}

pub fn accept(args: &AcceptArgs, options: &Options) -> Result<Exit> {
    ask(&args.source, options, |store| {
        let id = cycle::to_accept(store, &args.source, args.release.map(ReleaseId))?;
        Ok(ReleaseAction::Decide(id, Decision::Accepted))
    })
}

pub fn reject(args: &RejectArgs, options: &Options) -> Result<Exit> {
    ask(&args.source, options, |_| {
        Ok(ReleaseAction::Decide(ReleaseId(args.release), Decision::Rejected))
    })
}

pub fn reread(args: &RereadArgs, options: &Options) -> Result<Exit> {
    ask(&args.source, options, |_| Ok(ReleaseAction::Reread(args.release.map(ReleaseId))))
}

fn ask(
    source: &SourceId,
    options: &Options,
    action: impl FnOnce(&Store) -> Result<ReleaseAction>,
) -> Result<Exit> {
    let context = options.context()?;
    context.config.pipeline(source)?;
    let beside = Store::open_beside(&context.data_dir)?;
    let request = ReleaseRequest { source: source.clone(), action: action(&beside)? };
    errand::hand_over(&context, beside, &Errand::Releases(request))
}
