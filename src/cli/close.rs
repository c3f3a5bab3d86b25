//! `graunt close`: ends an episode that no figures will end.

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::{Exit, Options, errand};
use crate::config::ConfigError;
use crate::mail::one_line;
use crate::store::{EpisodeId, Errand, OperatorOrder, Store};

/// The arguments of `graunt close`.
#[derive(Debug, Args)]
pub struct CloseArgs {
    /// The episode's number, as `graunt status` shows it
    episode: i64,
    /// Why, for whoever wonders later
    #[arg(long, value_name = "TEXT")]
    reason: String,
}

pub fn close(args: &CloseArgs, options: &Options) -> Result<Exit> {
    let (episode, reason) = (EpisodeId(args.episode), one_line(&args.reason));
    if reason.is_empty() {
        bail!(ConfigError("--reason is empty".into()));
    }
    let context = options.context()?;
    let store = Store::open_beside(&context.data_dir)?;
    ensure!(
        store.operations().open_alerts()?.iter().any(|it| it.episode_id == episode),
        "no episode {} is open: `graunt status` shows those that are",
        episode.0
    );
    errand::hand_over(&context, store, &Errand::Order(OperatorOrder::CloseEpisode(episode, reason)))
}
