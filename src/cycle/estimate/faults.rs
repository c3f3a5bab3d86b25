//! Fits that failed through no fault of their series: a panic, or the death of their process.

use anyhow::{Result, bail};

use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::store::Dataset::{Causes, Fits, Peaks};

pub const STAGE: Stage = Stage::for_the_whole(report).reads(&[Fits, Peaks, Causes]);

/// A crash may be a passing lack of memory, so its fit is tried again, but only once a day.
pub fn retry_crashes(cycle: &Cycle<'_>) -> Result<()> {
    let (store, today) = (cycle.store, cycle.context.clock.today());
    for fault in store.results().faults()?.iter().filter(|it| it.crashed && it.day != today) {
        store.transaction(|| {
            store.results().outdate_crashes(fault.series)?;
            STAGE
                .reads
                .iter()
                .try_for_each(|it| store.operations().outdate_derivation(*it, &fault.key.source))
        })?;
    }
    Ok(())
}

/// Fails for as long as such a fit is stored. That is how the operator hears of it, and of its end.
pub fn report(cycle: &mut Cycle<'_>) -> Result<()> {
    const NAMED: usize = 5;
    let faults = cycle.store.results().faults()?;
    if faults.is_empty() {
        return Ok(());
    }
    let named =
        faults.iter().take(NAMED).map(|it| format!("{} of {}: {}", it.model, it.key, it.reason));
    let named = named.collect::<Vec<_>>().join("; ");
    bail!("{} failed, and can raise no alert: {named}", faults.len())
}
