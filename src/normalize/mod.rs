//! Turns a reader's figures into plain counts with their totals. All use of polars frames is here.

mod catalogue;
mod counts;
mod frame;
mod population;
mod sums;
mod unreported;
mod weeks;

use anyhow::{Result, ensure};

pub use population::weekly_population;
pub use unreported::without_unreported;
pub use weeks::weekly_sums;

use crate::domain::{Grain, Measure, Observation, Period, Stratum};
use crate::sources::Conventions;
use catalogue::Catalogue;

/// What a run of figures counts.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subject {
    pub measure: Measure,
    pub grain: Grain,
    pub stratum: Stratum,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub period: Period,
    pub value: f64,
    pub provisional: bool,
}

/// Every series of a release, published or summed, each in order of time.
pub type Normalised = std::collections::BTreeMap<Subject, Vec<Point>>;

/// Raised when a change here, or in what readers share, changes the figures of some file.
pub const VERSION: u32 = 1;

/// One series of a release.
#[derive(Debug, Clone, PartialEq)]
pub struct Covered {
    /// The periods that the release speaks for. Those without a point are blank.
    pub span: std::ops::RangeInclusive<Period>,
    /// In order of time.
    pub points: Vec<Point>,
}

pub fn normalise_reading(
    reading: crate::sources::Reading,
) -> Result<std::collections::BTreeMap<Subject, Covered>> {
    let covered = |(subject, points): (Subject, Vec<Point>)| {
        Some((subject, Covered { span: points.first()?.period..=points.last()?.period, points }))
    };
    let series = normalise(reading.observations, &reading.conventions)?;
    Ok(series.into_iter().filter_map(covered).collect())
}

pub fn normalise(observations: Vec<Observation>, conventions: &Conventions) -> Result<Normalised> {
    ensure!(!observations.is_empty(), "the file holds no figures");
    observations.iter().try_for_each(check_plausible)?;
    let mut catalogue = Catalogue::default();
    let mut figures = frame::from_observations(observations, &mut catalogue)?;
    figures = counts::merge_repeats(figures, conventions.repeats_are_parts, &catalogue)?;
    if conventions.cumulative {
        figures = counts::differences(figures, &catalogue)?;
    }
    if conventions.absent_is_zero {
        figures = counts::fill_zeros(figures, &mut catalogue)?;
    }
    figures = sums::over_areas(figures, &mut catalogue, &conventions.area_sums)?;
    figures = sums::over_ages(figures, &mut catalogue)?;
    figures = sums::over_sexes(figures, &mut catalogue)?;
    let mut series = frame::into_series(figures, &catalogue)?;
    unreported::drop_unreported(&mut series);
    series.retain(|_, cells| !cells.is_empty());
    Ok(series)
}

fn check_plausible(it: &Observation) -> Result<()> {
    let Observation { measure, stratum, period, value, .. } = it;
    ensure!(
        value.abs() < 1e11 && (*value >= 0.0 || *measure == Measure::CovidDeaths),
        "{stratum}, {period}: {value} is not a possible figure for {measure}"
    );
    ensure!(
        crate::domain::Week::YEARS.contains(&chrono::Datelike::year(&period.first_day())),
        "{stratum}: {period} is not a possible date"
    );
    Ok(())
}

#[cfg(test)]
mod tests;
