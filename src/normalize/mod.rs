//! Turns a reader's figures into plain counts with their totals. All use of polars frames is here.

mod catalogue;
mod counts;
mod frame;
mod input;
mod left_out;
mod parents;
mod population;
mod reports;
mod sums;
mod unreported;
mod weeks;

use anyhow::{Result, bail, ensure};

pub use input::{InputSeries, input_series};
pub use parents::add_parents;
pub use population::population_by_period;
pub use reports::{Reports, reports};
pub use weeks::weekly_sums;

use crate::domain::{AgeBand, Area, Grain, Measure, Observation, Period, Stratum, Unknown};
use crate::sources::{Absence, Conventions, Reading};
use catalogue::{SeriesCatalogue, WorkingKey};

/// Names one series of a release: what is measured, by day or by week, and among whom.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subject {
    pub measure: Measure,
    pub grain: Grain,
    pub stratum: Stratum,
}

/// One figure of a series in a release.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub period: Period,
    pub value: f64,
    pub provisional: bool,
}

impl Point {
    /// Fractions add up to a last digit that depends on their order, which must not look like a
    /// revision.
    fn settled(self) -> Self {
        Self { value: (self.value * 1e6).round() / 1e6 + 0.0, ..self }
    }
}

/// Every series of a release, published or summed.
pub type Normalised = std::collections::BTreeMap<Subject, Covered>;

/// Raised when a change here, or in what readers share, changes the figures of some file.
pub const VERSION: u32 = 4;

/// One series of a release.
#[derive(Debug, Clone, PartialEq)]
pub struct Covered {
    /// The periods that the release speaks for. Those without a point are blank.
    pub span: std::ops::RangeInclusive<Period>,
    /// In order of time.
    pub points: Vec<Point>,
}

/// A series that is wholly blank has a span and no points.
pub fn normalise_reading(reading: Reading) -> Result<Normalised> {
    let gazetteer = reading.conventions.sums_parents.then(|| reading.gazetteer.clone());
    let (mut series, _) = normalise_with_notes(reading)?;
    if let Some(gazetteer) = gazetteer {
        add_parents(&mut series, &gazetteer);
    }
    Ok(series)
}

/// Like [`normalise_reading`], for what may be one part of a file, so [`add_parents`] is left to
/// the caller. It also gives notes for the user on figures that could not be formed.
pub fn normalise_with_notes(reading: Reading) -> Result<(Normalised, Vec<String>)> {
    let Reading { observations, conventions, gazetteer, .. } = reading;
    ensure!(observations.iter().any(|it| it.value.is_some()), "the file holds no figures");
    observations.iter().try_for_each(check_plausible)?;
    let Conventions { absence, area_sums, age_sums, .. } = &conventions;
    let sums_of_areas = unreported::AreaSums::new(area_sums, &observations);
    let mut catalogue = SeriesCatalogue::default();
    let (mut figures, blanks) = frame::from_observations(observations, &mut catalogue)?;
    figures = match conventions.repeats_are_parts {
        true => counts::add_parts(figures, &blanks)?,
        false => counts::merge_repeats(figures, &catalogue)?,
    };
    let mut notes = Vec::new();
    if *absence != Absence::Missing {
        let is_summed = |area: &Area| {
            area_sums.iter().any(|(_, parts)| parts.contains(area))
                || (conventions.sums_parents && gazetteer.parent_of(area).is_some())
        };
        let left_out = left_out::AreaGaps::find(&figures, &catalogue, is_summed)?;
        figures = counts::fill_zeros(figures, &blanks, *absence, &left_out, &mut catalogue)?;
        notes.extend(left_out.note());
    }
    let mut series = frame::by_series(figures, &catalogue)?;
    sums::over_areas(&mut series, &mut catalogue, area_sums);
    sums::over_ages(&mut series, &mut catalogue, age_sums);
    sums::over_sexes(&mut series, &mut catalogue);
    if conventions.cumulative {
        counts::differences(&mut series, &mut catalogue);
    }
    let mut series = by_subject(series, &catalogue);
    if conventions.only_age_sums {
        let kept = [&AgeBand::STANDARD[..], &[AgeBand::ALL], age_sums].concat();
        series.retain(|subject, _| kept.contains(&subject.stratum.age));
    }
    unreported::drop_unreported(&mut series, &sums_of_areas);
    Ok((series, notes))
}

/// Leaves out the series of people whose sex or age is unknown.
fn by_subject(series: frame::BySeries, catalogue: &SeriesCatalogue) -> Normalised {
    let covered = |((number, key), points): ((i32, &WorkingKey), Vec<Point>)| {
        let (WorkingKey { measure, grain, stratum, unknown }, span) =
            (key.clone(), catalogue.span(number));
        let is_series = unknown == Unknown::default() && !span.is_empty();
        let span = grain.period(*span.start())..=grain.period(*span.end());
        let points = points.iter().copied().map(Point::settled).collect();
        is_series.then_some((Subject { measure, grain, stratum }, Covered { span, points }))
    };
    catalogue.iter().zip(series).filter_map(covered).collect()
}

fn check_plausible(it: &Observation) -> Result<()> {
    let Observation { measure, stratum, period, value, .. } = it;
    if let Some(value) = value.filter(|value| !measure.is_possible(*value)) {
        bail!("{stratum}, {period}: {value} is not a possible figure for {measure}");
    }
    ensure!(
        crate::domain::Week::YEARS.contains(&chrono::Datelike::year(&period.first_day())),
        "{stratum}: {period} is not a possible date"
    );
    Ok(())
}

#[cfg(test)]
mod tests;
