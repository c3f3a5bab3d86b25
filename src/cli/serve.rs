//! `graunt serve`: the daemon.

use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::{Exit, Options};
use crate::config::{Config, Listen};
use crate::mail::{Carrier, check_sender};
use crate::webhook::Endpoint;
use crate::{cycle, daemon};

/// The arguments of `graunt serve`.
#[derive(Debug, Args)]
pub struct ServeArgs {
    /// Where to serve the site, the API, /healthz and /metrics, or `off` [default: 127.0.0.1:1662]
    #[arg(long, env = "GRAUNT_LISTEN", value_name = "ADDRESS")]
    listen: Option<Listen>,
    #[arg(long, hide = true, env = daemon::CHILD_VARIABLE)]
    cycle_for_daemon: bool,
    #[arg(long, hide = true, env = daemon::ANSWER_VARIABLE)]
    answer_for_daemon: bool,
}

pub fn serve(args: &ServeArgs, options: &Options) -> Result<Exit> {
    if args.cycle_for_daemon {
        return daemon::work_for_daemon(options.data_dir(), options.mirror.clone())
            .map(|()| Exit::Done);
    }
    if args.answer_for_daemon {
        return daemon::answer_for_daemon(&options.data_dir()).map(|()| Exit::Done);
    }
    // A mistake in the mail settings should show now, and not on the day of the first alert.
    let prepare = |mut config: Config| {
        config.server.listen = args.listen.or(config.server.listen);
        Carrier::configured(&config)?;
        for webhook in &config.webhooks {
            Endpoint::configured(webhook, options.mirror.is_some())?;
        }
        crate::report::check_languages(&config)?;
        if let Err(fault) = check_sender(&config.mail) {
            tracing::warn!("{fault}");
        }
        Ok(config)
    };
    let mut context = options.context()?;
    context.config = prepare(context.config)?;
    // A file that has since gone missing is a bad configuration, not a wish for the defaults.
    let default_file = Some(Path::new(Config::DEFAULT_FILE)).filter(|it| it.exists());
    let file = options.config.as_deref().or(default_file);
    daemon::serve(context, || cycle::load_config(file).and_then(prepare))?;
    Ok(Exit::Done)
}
