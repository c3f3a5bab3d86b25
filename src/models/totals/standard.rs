//! Direct standardisation to the European Standard Population of 2013.

use super::reconcile::{Groups, finest_bands};
use super::{Years, add, scale};
use crate::domain::{AgeBand, Sex};
use crate::models::Total;

/// People of 100,000 aged 0-4, 5-9 and so on, to 95 and over.
const STANDARD: [f64; 20] = [
    5000.0, 5500.0, 5500.0, 5500.0, 6000.0, 6000.0, 6500.0, 7000.0, 7000.0, 7000.0, 7000.0, 6500.0,
    6000.0, 5500.0, 5000.0, 4000.0, 2500.0, 1500.0, 800.0, 200.0,
];
/// Most deaths are of the old, so bands that do not part them standardise little.
const OLDEST_BAND_FROM: u8 = 75;
/// With more of the year left out, the season would bend the rate.
const LEAST_SHARE_OF_DAYS: f64 = 0.95;

/// Deaths per 100,000 of the standard population.
#[derive(Debug, Clone, PartialEq)]
pub struct Standardised {
    pub bands: Vec<AgeBand>,
    pub observed: f64,
    pub expected: Total,
}

/// From the finest bands of both sexes that have a population.
pub fn standardise(groups: &Groups, years: Years) -> Option<Standardised> {
    let usable =
        groups.iter().filter(|((sex, _), total)| *sex == Sex::All && total.population > Some(0.0));
    let bands = bands_parting_the_old(&usable.map(|((_, band), _)| *band).collect::<Vec<_>>())?;
    let weighted = |band: &AgeBand| {
        let total = groups.get(&(Sex::All, *band))?;
        let share_of_days = f64::from(total.days) / f64::from(years.days());
        let weight = people(*band) / total.population? / share_of_days;
        (share_of_days >= LEAST_SHARE_OF_DAYS)
            .then(|| (total.deaths * weight, scale(total.expected, weight)))
    };
    let parts: Vec<(f64, Total)> = bands.iter().map(weighted).collect::<Option<_>>()?;
    let (observed, expected) =
        (parts.iter().map(|it| it.0).sum(), add(parts.iter().map(|it| it.1)));
    Some(Standardised { bands, observed, expected })
}

/// The finest of `bands` that cover all ages, if they are fine enough to allow for age.
pub fn bands_parting_the_old(bands: &[AgeBand]) -> Option<Vec<AgeBand>> {
    let bands = finest_bands(AgeBand::ALL, bands);
    (bands.len() >= 3 && bands.last()?.youngest() >= OLDEST_BAND_FROM).then_some(bands)
}

/// Within each five years the standard is flat.
fn people(band: AgeBand) -> f64 {
    let ages = band.youngest()..=band.oldest().unwrap_or(u8::MAX);
    ages.filter_map(|age| STANDARD.get(usize::from(age / 5))).sum::<f64>() / 5.0
}
