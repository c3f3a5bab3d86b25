//! Life expectancy at birth in a calendar year, and how far it fell short of what was expected.

mod demography;
mod loss;
mod table;

pub use demography::{Demography, YearCounts, is_narrow, lack_of_bands, spans_all_ages};
pub use loss::{Loss, YearBaseline, YearBaselines, loss};

use crate::domain::named_variants;
use table::LifeTable;

/// The standard deviations from the middle of a 95% interval to either end.
const Z_95: f64 = 1.959_964;

/// Why there is no life table. The later a reason is listed, the nearer the figures came to one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LifeTableGap {
    NoAges,
    WideBands,
    NoPopulation,
    IncompleteYear,
    IncompleteAges,
    NoRecentPopulation,
    SmallPopulation,
    ImplausibleRates,
}

named_variants!(LifeTableGap:
    NoAges = "no-ages",
    WideBands = "wide-bands",
    NoPopulation = "no-population",
    IncompleteYear = "incomplete-year",
    IncompleteAges = "incomplete-ages",
    NoRecentPopulation = "no-recent-population",
    SmallPopulation = "small-population",
    ImplausibleRates = "implausible-rates"
);

/// A number of years.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct YearsEstimate {
    pub years: f64,
    /// The distance to either end of its 95% interval.
    pub margin: Option<f64>,
}

/// The interval allows for Poisson noise in each band's deaths, the open band's included.
pub fn at_birth(counts: &YearCounts) -> YearsEstimate {
    let table = LifeTable::new(&counts.deaths, &counts.people);
    let effects = table.effects_of_a_death().into_iter().zip(counts.deaths);
    let variance: f64 = effects.map(|(effect, deaths)| effect * effect * deaths).sum();
    YearsEstimate { years: table.at_birth(), margin: Some(Z_95 * variance.sqrt()) }
}

#[cfg(test)]
mod tests;
