//! The first stage: from a publisher's files to stored figures.
//!
//! There is one way in. Whatever happens to a release is first written in the archive, and
//! `apply` then makes the source's figures what its releases give in order of date.

mod apply;
mod arrival;
mod changes;
mod dates;
mod detail;
mod finding;
mod future;
pub mod import;
mod manifests;
pub mod noticeboard;
pub mod parse;
mod place;
mod places;
mod poll;
pub mod poll_all;
pub mod probe;
mod receipt;
pub mod requests;
mod rewrite;
pub mod sync;
