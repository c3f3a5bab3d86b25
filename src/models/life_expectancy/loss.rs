//! The life table of the deaths that were expected, beside that of the deaths that occurred.
//!
//! Five-year bands have no baselines of their own. They share those of the wider bands, so that a
//! year has one number of expected deaths however it is reached.

use std::collections::BTreeMap;

use super::demography::YearCounts;
use super::table::{self, BANDS, ByAge, LifeTable};
use super::{YearsEstimate, Z_95};
use crate::domain::{AgeBand, Sex};
use crate::models::Total;
use crate::models::totals::bands_parting_the_old;

/// A complete year's deaths in one group, and its baseline's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct YearBaseline {
    pub observed: f64,
    pub expected: Total,
}

/// Those of one area and year.
pub type YearBaselines = BTreeMap<(Sex, AgeBand), YearBaseline>;

/// What a year cost, against its baselines.
#[derive(Debug, Clone, PartialEq)]
pub struct Loss {
    /// The bands whose baselines were shared out.
    pub bands: Vec<AgeBand>,
    pub expected_deaths: f64,
    /// The life expectancy at birth that those deaths would have given.
    pub expected: YearsEstimate,
    /// The sum, over the excess deaths, of the life expectancy at their ages.
    pub years_of_life_lost: YearsEstimate,
}

/// A band that has a baseline.
struct WideBand {
    /// Its places in the life table.
    parts: Vec<usize>,
    baseline: YearBaseline,
}

/// `None` without baselines by age, since a death costs very different years at different ages. A sex
/// that has none takes the pattern of both sexes, and keeps its own total.
pub fn loss(counts: &YearCounts, sex: Sex, baselines: &YearBaselines) -> Option<Loss> {
    let total_of = |sex| Some(baselines.get(&(sex, AgeBand::ALL))?.expected);
    let (pattern, bands) =
        [sex, Sex::All].into_iter().find_map(|it| Some((it, usable_bands(it, baselines)?)))?;
    let (total, fives) = (total_of(sex)?, table::bands());
    let wide = bands.iter().map(|band| WideBand {
        parts: (0..BANDS).filter(|part| band.contains(fives[*part])).collect(),
        baseline: baselines[&(pattern, *band)],
    });
    let wide: Vec<WideBand> = wide.collect();

    let deaths = shared_out(counts, &wide, total.expected / total_of(pattern)?.expected);
    let scale = total.expected / deaths.iter().sum::<f64>();
    let deaths = deaths.map(|it| it * scale);
    let table = LifeTable::new(&deaths, &counts.people);
    let left = table.left_at_death();
    let lost = (0..BANDS).map(|band| (counts.deaths[band] - deaths[band]) * left[band]).sum();
    let estimate = |years: f64, effects: &ByAge| {
        years
            .is_finite()
            .then(|| YearsEstimate { years, margin: margin(total, &wide, &deaths, effects) })
    };
    Some(Loss {
        bands,
        expected_deaths: total.expected,
        expected: estimate(table.at_birth(), &table.effects_of_a_death())?,
        years_of_life_lost: estimate(lost, &left)?,
    })
}

fn usable_bands(sex: Sex, baselines: &YearBaselines) -> Option<Vec<AgeBand>> {
    let fives = table::bands();
    let own = baselines.keys().filter(|it| it.0 == sex).map(|it| it.1);
    bands_parting_the_old(&own.filter(|band| band.tiled_by(&fives).is_some()).collect::<Vec<_>>())
}

/// Within a wide band, deaths are expected at the ages at which they occurred. If none did, they are
/// expected where its people are, and this sex has `share_of_sex` of them.
fn shared_out(counts: &YearCounts, wide: &[WideBand], share_of_sex: f64) -> ByAge {
    let mut deaths = [0.0; BANDS];
    for WideBand { parts, baseline: YearBaseline { observed, expected } } in wide {
        let people: f64 = parts.iter().map(|part| counts.people.by_age[*part]).sum();
        for &part in parts {
            let share = match *observed > 0.0 {
                true => counts.deaths[part] / observed,
                false => share_of_sex * counts.people.by_age[part] / people,
            };
            deaths[part] = share * expected.expected;
        }
    }
    deaths
}

/// Of a figure that moves by `effects` for each expected death. What the total's error has beyond
/// Poisson noise, as from a bad winter, is shared by all ages. The rest of a band's error is its own.
fn margin(total: Total, wide: &[WideBand], deaths: &ByAge, effects: &ByAge) -> Option<f64> {
    let shared = variance_beyond_chance(total)?;
    let (mut whole_effect, mut independent) = (0.0, 0.0);
    for WideBand { parts, baseline } in wide {
        let own: f64 = parts.iter().map(|part| deaths[*part]).sum();
        if own > 0.0 {
            let effect: f64 = parts.iter().map(|part| deaths[*part] * effects[*part]).sum();
            let unshared = (variance_beyond_chance(baseline.expected)? - shared).max(0.0);
            independent += effect * effect * (unshared + 1.0 / own);
            whole_effect += effect;
        }
    }
    Some(Z_95 * (whole_effect * whole_effect * shared + independent).sqrt())
}

/// Relative to the square of the expected deaths.
fn variance_beyond_chance(Total { expected, interval }: Total) -> Option<f64> {
    let spread = interval.map(|it| (it.upper - it.lower) / (2.0 * Z_95))?;
    Some((spread * spread - expected).max(0.0) / (expected * expected))
}
