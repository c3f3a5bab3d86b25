//! Graunt watches official mortality statistics and says when more people are dying than expected.

mod alerts;
mod audit;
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
mod plausibility;
mod report;
mod series;
mod sources;
mod stats;
mod store;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod testing_readers;
mod webhook;

/// The C library's allocator keeps what one stage of a cycle has freed, which raises the peak.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    if std::env::args_os().nth(1).is_some_and(|it| it == cycle::WORKER_ARGUMENT) {
        return cycle::work_for_parent();
    }
    cli::main()
}
