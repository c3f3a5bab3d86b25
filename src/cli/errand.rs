//! Does a command's writing or, beside the daemon, hands it over and waits.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::Result;

use super::progress::Bars;
use super::{Exit, run};
use crate::cycle::{self, Context};
use crate::store::{Errand, ErrandAnswer, InUse, OperatorOrder, RequestId, Store};

const LOOK_EVERY: Duration = Duration::from_millis(100);

/// Carries out an errand here if the data directory is free, and otherwise asks the daemon to.
pub fn hand_over(context: &Context, beside: Store, errand: &Errand) -> Result<Exit> {
    if let Some(store) = open_if_free(context)? {
        drop(beside);
        return carry_out(context, &store, errand);
    }
    let id = beside.operations().add_request(errand)?;
    tracing::info!(
        "waiting for the graunt that is writing to {}; the request stands even if this is interrupted",
        context.data_dir.root().display()
    );
    loop {
        std::thread::sleep(LOOK_EVERY);
        // The writer may be a `graunt run`, which answers nothing, or a daemon that stops first.
        let store = open_if_free(context)?;
        let answer = beside.operations().answer_to(id)?;
        if store.is_some() || answer.is_some() {
            beside.operations().remove_request(id)?;
        }
        match (answer, store) {
            (Some(answer), _) => return print_answer(errand, &answer),
            (None, Some(store)) => return carry_out(context, &store, errand),
            (None, None) => {}
        }
    }
}

fn open_if_free(context: &Context) -> Result<Option<Store>> {
    match Store::open(&context.data_dir) {
        Err(error) if error.is::<InUse>() => Ok(None),
        opened => opened.map(Some),
    }
}

fn carry_out(context: &Context, store: &Store, errand: &Errand) -> Result<Exit> {
    if matches!(errand, Errand::Order(OperatorOrder::Reload)) {
        return nothing_to_reload();
    }
    // What an interrupted command left behind must not undo this one when the daemon next starts.
    let overtaken = ErrandAnswer::refusal("a later command came first".to_owned());
    for (id, earlier) in store.operations().open_requests(RequestId(0))? {
        if let (Ok(Errand::Releases(earlier)), Errand::Releases(this)) = (earlier, errand)
            && earlier.source == this.source
        {
            store.operations().answer_request(id, &overtaken)?;
        }
    }
    let outcome = cycle::run_errand(context, store, errand, &Bars::new());
    run::finish(context, store, &outcome)
}

pub fn nothing_to_reload() -> Result<Exit> {
    writeln!(stdout(), "No daemon is running, so there is nothing to reload.")?;
    Ok(Exit::Done)
}

fn print_answer(
    errand: &Errand,
    ErrandAnswer { changes, warnings, problems }: &ErrandAnswer,
) -> Result<Exit> {
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    problems.iter().for_each(|problem| tracing::error!("{problem}"));
    let printed = match errand {
        Errand::Releases(_) => {
            writeln!(stdout(), "The daemon has answered: {changes} figures changed.")
        }
        Errand::Order(OperatorOrder::Reload) if problems.is_empty() => {
            writeln!(stdout(), "The daemon has read its configuration again.")
        }
        Errand::Order(_) => writeln!(stdout(), "The daemon has answered."),
    };
    if problems.is_empty() { Ok(printed.map(|()| Exit::Done)?) } else { Ok(Exit::PartlyFailed) }
}
