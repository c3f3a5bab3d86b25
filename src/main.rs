//! Graunt watches official mortality statistics and says when more people are dying than expected.

mod alerts;
mod cli;
mod config;
mod cycle;
mod daemon;
mod domain;
mod fetch;
mod formats;
mod mail;
mod models;
mod normalize;
mod report;
mod sources;
mod stats;
mod store;
#[cfg(test)]
mod testing;

fn main() -> std::process::ExitCode {
    cli::main()
}
