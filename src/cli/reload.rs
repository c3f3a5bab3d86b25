//! `graunt reload`: has the daemon read its configuration again, and says whether it took it.

use anyhow::Result;

use super::{Exit, Options, errand};
use crate::store::{Errand, OperatorOrder, Store};

/// Reads no secret. Under systemd only the daemon can see the unit's credentials, so whether the
/// settings suit them is left to the daemon.
pub fn reload(options: &Options) -> Result<Exit> {
    let context = options.context()?;
    crate::mail::check_sender(&context.config.mail)?;
    crate::report::check_templates(&context.config)?;
    if !context.data_dir.database().exists() {
        return errand::nothing_to_reload();
    }
    let store = Store::open_beside(&context.data_dir)?;
    errand::hand_over(&context, store, &Errand::Order(OperatorOrder::Reload))
}
