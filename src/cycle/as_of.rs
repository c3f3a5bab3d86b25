//! The database as it would have stood on an earlier day, in a scratch copy.

use anyhow::{Result, bail, ensure};
use chrono::{NaiveDate, NaiveTime};

use super::estimate::faults;
use super::{Context, Cycle, NoProgress, graph};
use crate::config::ConfigError;
use crate::domain::Clock;
use crate::store::{DataDir, Dataset, Store, View};

/// What must be made again for a view to be read as of an earlier day.
pub fn datasets_of(view: &View) -> Result<Vec<Dataset>> {
    let holds = |dataset: &Dataset, table: &String| dataset.tables().contains(&table.as_str());
    let mut datasets = Dataset::ALL.to_vec();
    datasets.retain(|it| !it.is_record() && view.tables.iter().any(|table| holds(it, table)));
    if !view.tables.iter().all(|table| datasets.iter().any(|it| holds(it, table))) {
        bail!(ConfigError(format!(
            "{} records what Graunt did, so --as-of does not apply; `graunt replay` shows what \
             would have been sent",
            view.name
        )));
    }
    Ok(datasets)
}

/// Calls `read` with a copy that has only the releases known by the end of `day`, and the results
/// that today's models and settings give from them, as far as some `datasets` need.
pub fn as_of<T>(
    context: &Context,
    store: &Store,
    day: NaiveDate,
    datasets: &[Dataset],
    read: impl FnOnce(&Context, &Store) -> Result<T>,
) -> Result<T> {
    let scratch = tempfile::tempdir()?;
    let context = Context {
        data_dir: DataDir::new(scratch.path()),
        clock: Clock::starting_at(day.and_time(NaiveTime::MIN).and_utc()),
        ..context.clone()
    };
    store.copy_to(&context.data_dir.database())?;
    let copy = Store::open(&context.data_dir)?;
    copy.transaction(|| copy.intake().forget_releases_after(day))?;
    let mut cycle = Cycle::new(&context, &copy, &NoProgress);
    faults::retry_crashes(&cycle)?;
    cycle.bring_up_to_date(&graph::needed_for(datasets));
    if faults::STAGE.reads.iter().any(|it| datasets.contains(it)) {
        faults::report(&mut cycle)?;
    }
    ensure!(cycle.outcome.succeeded(), "the results of {day} could not be made again");
    read(&context, &copy)
}
