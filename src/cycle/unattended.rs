//! A cycle with no daemon over it, as from cron. Only the next one can tell that it died.

use super::{Context, FailedStage, Outcome, Progress, StageId, report_crashes, run};
use crate::domain::SourceId;
use crate::store::{Store, Timestamp, write_atomically};

/// Like [`run`]. While it lasts, a file in the data directory holds what to say if it dies.
pub fn run_unattended(
    context: &Context,
    store: &Store,
    sources: &[SourceId],
    progress: &dyn Progress,
) -> Outcome {
    let path = context.data_dir.unfinished_run();
    let earlier = std::fs::read(&path).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let own = serde_json::to_vec(&crash(context, sources)).map_err(Into::into);
    if let Err(error) = own.and_then(|json| write_atomically(&path, &json)) {
        tracing::warn!("if this run dies, the next will not know: {error:#}");
    }
    // First, since this run may die of the same cause.
    let told = earlier.map(|crash: FailedStage| {
        tracing::warn!("{}", crash.problem);
        report_crashes(context, store, &[crash], progress).delivered
    });
    let mut outcome = run(context, store, sources, progress);
    outcome.delivered.splice(..0, told.unwrap_or_default());
    // One that cannot be removed could not be written either, and that has been said.
    let _ = std::fs::remove_file(&path);
    outcome
}

fn crash(context: &Context, sources: &[SourceId]) -> FailedStage {
    let problem = format!(
        "the `graunt run` that began at {} did not finish: it crashed or was killed, perhaps for \
         lack of memory, or the machine went down",
        Timestamp(context.clock.now())
    );
    // A run of other sources is then no sign that the trouble is over.
    let source = sources.first().filter(|_| sources.len() == 1).cloned();
    FailedStage { stage: StageId::Unknown, source, problem, crashed: true }
}
