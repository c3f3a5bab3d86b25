//! The database as it would have stood on an earlier day, in a scratch copy.

use anyhow::{Result, bail, ensure};
use chrono::{NaiveDate, NaiveTime};

use super::{BEFORE_MODELS, Context, Cycle, ESTIMATE, Quiet};
use crate::config::ConfigError;
use crate::domain::Clock;
use crate::store::{DataDir, Store, View};

/// Tables that follow from the releases without any model.
const FIGURES: &[&str] =
    &["area", "headline", "observation", "raw_release", "series", "splice", "suspect"];
/// Tables that the deriving stages make again. All others record what Graunt did at the time.
const RESULTS: &[&str] = &[
    "cause_fit",
    "cause_week",
    "epidemic",
    "estimate",
    "fit",
    "late_report",
    "peak_analysis",
    "peak_fit",
    "pool_member",
    "standardised_year",
    "summer_heat",
    "year_total",
];

/// Calls `read` with a copy that has only the releases known by the end of `day`, and the results
/// that today's models and settings give from them, as far as `view` needs.
pub fn as_of<T>(
    context: &Context,
    store: &Store,
    day: NaiveDate,
    view: &View,
    read: impl FnOnce(&Store) -> Result<T>,
) -> Result<T> {
    let mut results = view.tables.iter().filter(|it| !FIGURES.contains(&it.as_str())).peekable();
    let stages = if results.peek().is_some() { ESTIMATE } else { &ESTIMATE[..BEFORE_MODELS] };
    if !results.all(|it| RESULTS.contains(&it.as_str())) {
        bail!(ConfigError(format!(
            "{} records what Graunt did, so --as-of does not apply; `graunt replay` shows what \
             would have been sent",
            view.name
        )));
    }
    let scratch = tempfile::tempdir()?;
    let context = Context {
        data_dir: DataDir::new(scratch.path()),
        clock: Clock::starting_at(day.and_time(NaiveTime::MIN).and_utc()),
        ..context.clone()
    };
    store.copy_to(&context.data_dir.database())?;
    let copy = Store::open(&context.data_dir)?;
    copy.transaction(|| copy.forget_releases_after(day))?;
    let mut cycle = Cycle::new(&context, &copy, &Quiet);
    cycle.run_stages(stages);
    ensure!(cycle.outcome.succeeded(), "the results of {day} could not be made again");
    read(&copy)
}
