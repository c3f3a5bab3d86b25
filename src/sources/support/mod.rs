//! What several readers share.

pub mod covid_reports;
#[cfg(test)]
pub mod fixtures;
pub mod observations;
pub mod spacing;
pub mod words;
