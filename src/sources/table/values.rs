//! Has a table's figures checked, and proposes the settings that could explain their faults.

use anyhow::Result;

use super::columns::Columns;
use super::headings::{self, TableField};
use super::notes::Notes;
use crate::config::TableLayout;
use crate::domain::{Measure, TemperatureUnit};
use crate::formats::{Doubt, Gravity, Remedy, setting};
use crate::plausibility::{self, Fault, FaultKind};
use crate::sources::Reading;

/// A table is refused only if no figure is left.
pub fn check(
    reading: &mut Reading,
    (columns, layout): (&Columns, &TableLayout),
    notes: &mut Notes,
) -> Result<()> {
    let mut doubts = against_headings(reading, columns, layout);
    let faults = plausibility::check(&mut reading.observations, layout.cumulative);
    doubts.extend(faults.into_iter().map(|it| doubt(it, layout)));
    if reading.observations.iter().all(|it| it.value.is_none())
        && let Some(doubt) = doubts.pop()
    {
        return Err(doubt.into());
    }
    doubts.into_iter().for_each(|it| notes.doubt(it));
    Ok(())
}

/// Leaves out the figures of a column that was found by a heading with another unit than they are read
/// in. They may look possible, as a winter in Fahrenheit does. Whoever names the column has seen it.
fn against_headings(reading: &mut Reading, columns: &Columns, layout: &TableLayout) -> Vec<Doubt> {
    let degrees = (Measure::Temperature, "temperature_unit", layout.temperature_unit.as_str());
    let people = (Measure::Population, "population_unit", layout.population_unit.as_str());
    let fields = [
        (TableField::Temperature, headings::TEMPERATURE, degrees),
        (TableField::TemperatureMin, headings::TEMPERATURE_MIN, degrees),
        (TableField::Population, headings::POPULATION, people),
    ];
    let mut doubts = Vec::new();
    for (field, names, (measure, key, read_in)) in fields {
        let heading = columns.heading(field).filter(|_| field.named(layout).is_none());
        let Some(heading) = heading else { continue };
        let unit = headings::unit_in(heading.text(), field, names).filter(|it| *it != read_in);
        let Some(unit) = unit else { continue };
        let figures = reading.observations.iter_mut().filter(|it| it.measure == measure);
        figures.for_each(|it| it.value = None);
        let seen = format!("{heading} is not in {read_in}, by its heading. It is left out");
        let doubt = Doubt::new(seen).of(Gravity::Impossible);
        doubts.push(
            doubt
                .propose(format_args!("it is in {unit}"), setting(key, unit))
                .propose("its heading is wrong", setting(&field.name(), heading.text())),
        );
    }
    doubts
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
