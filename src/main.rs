//! Graunt watches official mortality statistics and says when more people are dying than expected.

mod alerts;
mod domain;
mod formats;
mod models;
mod report;
mod sources;
mod stats;
#[cfg(test)]
mod testing;

fn main() {}
