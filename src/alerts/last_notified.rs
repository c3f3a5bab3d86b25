//! What is stored of an episode's messages to one recipient, so that none is repeated.

use serde::{Deserialize, Serialize};

/// What a recipient has heard of an episode. Alerts are named by their places in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastNotified {
    /// The alert that set the level which they were told.
    pub(super) alert: usize,
    /// If they have heard that it is over: how many alerts it had by then.
    pub(super) closed_with: Option<usize>,
    /// If it has reopened since: how many of its alerts came before that close.
    #[serde(default)]
    pub(super) before_reopening: usize,
    /// The weeks that led their messages. Format 5 did not record them.
    #[serde(default)]
    pub(super) figures: Option<Vec<ToldCount>>,
}

/// A count that led a message.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct ToldCount {
    pub(super) alert: usize,
    pub(super) deaths: f64,
}
