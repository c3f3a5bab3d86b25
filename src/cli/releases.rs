//! `accept`, `reject` and `reread`. Beside the daemon, they hand it the work and wait.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::Result;
use clap::Args;

use super::progress::Bars;
use super::{Exit, Options, run};
use crate::cycle::{self, Context};
use crate::domain::SourceId;
use crate::store::{Action, Answer, Decision, InUse, ReleaseId, Request, RequestId, Store};

const LOOK_EVERY: Duration = Duration::from_millis(100);

#[derive(Debug, Args)]
pub struct AcceptArgs {
    /// The source whose release is held or rejected
    source: SourceId,
    /// The release's number [default: the newest that is held]
    #[arg(long, value_name = "ID")]
    release: Option<i64>,
}

#[derive(Debug, Args)]
pub struct RejectArgs {
    /// The source whose release is wrong
    source: SourceId,
    /// The release's number, as `graunt export releases` gives it
    #[arg(long, value_name = "ID")]
    release: i64,
}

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
        Ok(Action::Decide(id, Decision::Accepted))
    })
}

pub fn reject(args: &RejectArgs, options: &Options) -> Result<Exit> {
    ask(&args.source, options, |_| Ok(Action::Decide(ReleaseId(args.release), Decision::Rejected)))
}

pub fn reread(args: &RereadArgs, options: &Options) -> Result<Exit> {
    ask(&args.source, options, |_| Ok(Action::Reread(args.release.map(ReleaseId))))
}

fn ask(
    source: &SourceId,
    options: &Options,
    action: impl FnOnce(&Store) -> Result<Action>,
) -> Result<Exit> {
    let context = options.context()?;
    context.config.pipeline(source)?;
    let beside = Store::open_beside(&context.data_dir)?;
    let request = Request { source: source.clone(), action: action(&beside)? };
    if let Some(store) = open_if_free(&context)? {
        drop(beside);
        return carry_out(&context, &store, &request);
    }
    let id = beside.add_request(&request)?;
    tracing::info!(
        "waiting for the graunt that is writing to {}; the request stands even if this is interrupted",
        context.data_dir.root().display()
    );
    loop {
        std::thread::sleep(LOOK_EVERY);
        // The other may be no daemon, or may stop before it answers.
        let store = open_if_free(&context)?;
        let answer = beside.answer_to(id)?;
        if store.is_some() || answer.is_some() {
            beside.remove_request(id)?;
        }
        match (answer, store) {
            (Some(answer), _) => return print_answer(&answer),
            (None, Some(store)) => return carry_out(&context, &store, &request),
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

fn carry_out(context: &Context, store: &Store, request: &Request) -> Result<Exit> {
    // What an interrupted command left behind must not undo this one when the daemon next starts.
    let overtaken =
        Answer { problems: vec!["a later command came first".to_owned()], ..Answer::default() };
    for (id, _) in
        store.open_requests(RequestId(0))?.iter().filter(|it| it.1.source == request.source)
    {
        store.answer_request(*id, &overtaken)?;
    }
    let outcome = cycle::carry_out(context, store, request, &Bars::new());
    run::finish(context, store, &outcome)
}

fn print_answer(Answer { changes, warnings, problems }: &Answer) -> Result<Exit> {
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    problems.iter().for_each(|problem| tracing::error!("{problem}"));
    let printed = writeln!(stdout(), "The daemon has answered: {changes} figures changed.");
    if problems.is_empty() { Ok(printed.map(|()| Exit::Done)?) } else { Ok(Exit::PartlyFailed) }
}
