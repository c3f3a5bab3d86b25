//! `graunt mail`: lists, retries and drops the messages that nobody has taken.

use std::io::stdout;

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args, Subcommand};

use super::status::{print_list, unsent_line};
use super::{Exit, Options, errand};
use crate::config::Destination;
use crate::store::{Errand, MessageRow, OperatorOrder, Store};

/// The arguments of `graunt mail`.
#[derive(Debug, Args)]
pub struct MailArgs {
    /// [default: list]
    #[command(subcommand)]
    action: Option<MailAction>,
}

#[derive(Debug, Subcommand)]
enum MailAction {
    /// Show the messages that are queued, or set aside as undeliverable
    List,
    /// Try the chosen messages now, or else the whole queue, even after a refused login or a webhook's 410
    Retry(Choice),
    /// Give up messages for good
    #[command(group(ArgGroup::new("chosen").required(true).args(["numbers", "to", "all"])))]
    Drop(Choice),
}

#[derive(Debug, Args)]
struct Choice {
    /// The messages' numbers, as `list` shows them
    #[arg(value_name = "NUMBER")]
    numbers: Vec<i64>,
    /// Every message to this address, or to webhook:NAME
    #[arg(long, value_name = "ADDRESS", conflicts_with = "numbers")]
    to: Option<Destination>,
    /// Every message that `list` shows
    #[arg(long, conflicts_with_all = ["numbers", "to"])]
    all: bool,
}

impl Choice {
    /// The chosen messages. If nothing is chosen, they are all those in the queue.
    fn rows(&self, store: &Store) -> Result<Vec<MessageRow>> {
        let mut messages = store.outbox().unsent()?;
        if self.all || self.to.is_some() || !self.numbers.is_empty() {
            messages.extend(store.outbox().set_aside()?);
        }
        if let Some(to) = &self.to {
            messages.retain(|it| it.message.recipient == *to);
            ensure!(!messages.is_empty(), "no message to {to} is queued or set aside");
        }
        let mut rows: Vec<MessageRow> = messages.iter().map(|it| it.row).collect();
        if self.to.is_none() {
            rows.extend(store.outbox().unreadable_messages()?.into_iter().map(|(row, _)| row));
        }
        for number in &self.numbers {
            ensure!(
                rows.contains(&MessageRow(*number)),
                "no message {number} is queued or set aside: `graunt mail list` shows those that are"
            );
        }
        rows.retain(|row| self.numbers.is_empty() || self.numbers.contains(&row.0));
        Ok(rows)
    }
}

pub fn mail(args: MailArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let store = Store::open_beside(&context.data_dir)?;
    let order = match args.action.unwrap_or(MailAction::List) {
        MailAction::List => {
            print_list(&mut stdout(), "Queued", store.outbox().unsent()?.iter().map(unsent_line))?;
            print_list(
                &mut stdout(),
                "Set aside",
                store.outbox().set_aside()?.iter().map(unsent_line),
            )?;
            let unreadable = store.outbox().unreadable_messages()?;
            if !unreadable.is_empty() {
                print_list(&mut stdout(), "Unreadable", unreadable.into_iter().map(|it| it.1))?;
            }
            return Ok(Exit::Done);
        }
        MailAction::Retry(choice) => OperatorOrder::RetryMail(choice.rows(&store)?),
        MailAction::Drop(choice) => OperatorOrder::DropMail(choice.rows(&store)?),
    };
    errand::hand_over(&context, store, &Errand::Order(order))
}
