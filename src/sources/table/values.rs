//! Has a table's figures checked, and proposes the settings that could explain their faults.

use anyhow::Result;

use super::notes::Notes;
use crate::config::TableLayout;
use crate::domain::TemperatureUnit;
use crate::formats::{Doubt, Gravity, Remedy, setting};
use crate::plausibility::{self, Fault, FaultKind};
use crate::sources::Reading;

/// A table is refused only if no figure is left.
pub fn check(reading: &mut Reading, layout: &TableLayout, notes: &mut Notes) -> Result<()> {
    let faults = plausibility::check(&mut reading.observations, layout.cumulative);
    let mut doubts: Vec<Doubt> = faults.into_iter().map(|it| doubt(it, layout)).collect();
    if reading.observations.iter().all(|it| it.value.is_none())
        && let Some(doubt) = doubts.pop()
    {
        return Err(doubt.into());
    }
    doubts.into_iter().for_each(|it| notes.doubt(it));
    Ok(())
}

fn doubt(Fault { kind, seen, .. }: Fault, layout: &TableLayout) -> Doubt {
    let doubt = Doubt::new(seen).of(Gravity::Impossible);
    match kind {
        FaultKind::Strays => doubt.of(Gravity::Incomplete),
        FaultKind::Code(code) => {
            let missing = [&layout.missing.0[..], &[code.to_string()]].concat();
            doubt.propose(
                format_args!("{code} stands for a missing figure"),
                setting("missing", missing),
            )
        }
        FaultKind::Temperatures(fitting) => {
            // What fits figures that were converted says nothing of those that were written.
            let is_declared = layout.temperature_unit != TemperatureUnit::default();
            let units = if is_declared { TemperatureUnit::ALL.to_vec() } else { fitting };
            doubt.propose_all(units.into_iter().map(|unit| {
                let condition = format!("they are in {}", unit.in_words());
                Remedy::new(condition, setting("temperature_unit", unit.as_str()))
            }))
        }
        FaultKind::Population(unit) => doubt
            .propose(format_args!("it is in {unit}"), setting("population_unit", unit.as_str())),
    }
}
