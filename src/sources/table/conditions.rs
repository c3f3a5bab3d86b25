//! Temperature and influenza in a user's table. They belong to an area, whatever its sexes and ages.

use std::collections::BTreeMap;

use super::entry::TableEntry;
use super::figures::RowValues;
use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};

type ConditionOfRow = fn(RowValues) -> Option<f64>;

const CONDITIONS: [(Measure, ConditionOfRow); 2] =
    [(Measure::Temperature, |row| row.temperature), (Measure::Influenza, |row| row.influenza)];

/// Gives one figure for each area and period: the mean over its rows for everyone or, if there are
/// none, over all its rows.
pub fn observations(entries: &[TableEntry], measures: &[Measure]) -> Vec<Observation> {
    let mut observations = Vec::new();
    for (measure, column) in CONDITIONS.into_iter().filter(|(it, _)| measures.contains(it)) {
        let mut slots = BTreeMap::<(&Area, Period), [Vec<f64>; 2]>::new();
        for TableEntry { group, when, figures, .. } in entries {
            let is_part = (group.sex, group.age) != (Some(Sex::All), Some(AgeBand::ALL));
            let slot = slots.entry((&group.area, when.period)).or_default();
            slot[usize::from(is_part)].extend(column(*figures));
        }
        observations.extend(slots.into_iter().map(|((area, period), totals_and_parts)| {
            let given = totals_and_parts.into_iter().find(|values| !values.is_empty());
            let mean = given.map(|values| values.iter().sum::<f64>() / values.len() as f64);
            Observation::new(measure, Stratum::total(area.clone()), period, mean)
        }));
    }
    observations
}
