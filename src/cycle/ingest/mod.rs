//! The first stage: from a publisher's files to stored figures.

mod apply;
mod changes;
pub mod commands;
pub mod parse;
mod poll;
pub mod poll_all;
pub mod probe;
