//! Takes a reader's figures on through `normalize`, for tests of what is finally stored or fitted.
//! It stands above both, since `sources` may not use `normalize`.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::domain::{CalendarPeriod, Observation};
pub use crate::normalize::InputSeries;
use crate::normalize::{Covered, input_series, normalise_reading};
use crate::sources::{Reading, table};

/// The series that `graunt fit --input` makes of a table, given the keys of its `[table]`.
pub fn fitted_series<P: CalendarPeriod>(bytes: &[u8], layout: &str) -> Result<Vec<InputSeries<P>>> {
    input_series(table::read(bytes, &toml::from_str(layout).unwrap())?)
}

/// The reading with its sums added, and with a blank wherever its span has no figure.
pub fn normalised(reading: Reading) -> Reading {
    let mut observations = Vec::new();
    for (subject, Covered { span, points }) in normalise_reading(reading.clone()).unwrap() {
        let points: BTreeMap<_, _> = points.into_iter().map(|it| (it.period, it)).collect();
        observations.extend((span.start().index()..=span.end().index()).map(|index| {
            let period = subject.grain.period(index);
            let point = points.get(&period);
            let value = point.map(|it| it.value);
            Observation {
                provisional: point.is_some_and(|it| it.provisional),
                ..Observation::new(subject.measure, subject.stratum.clone(), period, value)
            }
        }));
    }
    Reading { observations, ..reading }
}
