//! The one way to run an analysis.
//!
//! A stage loads its series, and makes a job of each whose fingerprint differs from the stored one.
//! [`run`] does the rest: it has the jobs calculated in worker processes, on every core, and stores
//! the results as they come. The database is never locked while a calculation is awaited, and what
//! was stored before a stop or a kill is not calculated again.

use std::sync::mpsc;

use anyhow::Result;
use rayon::prelude::*;

use super::workers::Workers;
use crate::cycle::Cycle;
use crate::domain::SourceId;

/// Jobs to a transaction: few enough that `graunt silence` never waits long.
const BATCH: usize = 32;

/// Progress is shown under `source`. `store` is called on this thread, within a transaction.
pub fn run<'a, Job: Sync, Found: Send>(
    cycle: &mut Cycle<'_>,
    source: Option<&SourceId>,
    jobs: &'a [Job],
    calculate: impl Fn(&Workers<'_>, &'a Job) -> Result<Found> + Sync,
    mut store: impl FnMut(&mut Cycle<'_>, &'a Job, Found) -> Result<()>,
) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let (database, workers) = (cycle.store, Workers::new(&cycle.context.stop));
    let calculate = |job| calculate(&workers, job).map(|found| (job, found));
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::sync_channel(BATCH);
        let calculate = &calculate;
        scope.spawn(move || {
            // Sending fails once the loop below has ended on an error, and no job is begun after that.
            jobs.iter().par_bridge().try_for_each(|job| sender.send(calculate(job)).ok())
        });
        let (mut results, mut done) = (results.into_iter().peekable(), 0);
        while results.peek().is_some() {
            let (mut batch, mut ending) = (Vec::new(), Ok(()));
            for result in results.by_ref().take(BATCH) {
                ending = result.map(|found| batch.push(found));
                if ending.is_err() {
                    break;
                }
            }
            done += batch.len();
            database.transaction(|| {
                batch.into_iter().try_for_each(|(job, found)| store(cycle, job, found))
            })?;
            ending?;
            source.inspect(|source| cycle.progress.fits(source, done, jobs.len()));
        }
        Ok(())
    })
}
