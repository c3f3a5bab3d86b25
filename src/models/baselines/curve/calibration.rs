//! Where the priors for months differ from those for weeks.
//!
//! Weeks come from a few rich countries, with long histories. Months come from the rest of the
//! world, where deaths grow faster, registration shifts, and a fit may have only 36 counts.

use crate::domain::{CalendarPeriod, Grain};

/// The constants of the curve that depend on the kind of period.
pub struct Calibration {
    /// The yearly growth of log deaths that is expected where the population is not known.
    pub growth: f64,
    /// The standard deviation of a year's step in the random walk of the level.
    pub level_wander: f64,
    /// Multiplies the prior standard deviation of each harmonic but the first.
    pub higher_harmonics: f64,
    /// Multiplies the typical size of swings, as derived from a country's weeks.
    pub typical_swing: f64,
    /// A forecast's swings are larger by this number over that of the counts. Few counts leave
    /// their size in doubt, and the season that is fitted to them takes up a part.
    pub widening: f64,
    /// Multiplies the stretch of the right tail. Registrations fall short as often as they surge.
    pub stretch: f64,
    /// Multiplies the scores from which a stretch is a wave, since swings that were measured on few
    /// counts make large scores common.
    pub wave_bar: f64,
}

impl Calibration {
    const WEEKS: Self = Self {
        growth: 0.0,
        level_wander: 0.012,
        higher_harmonics: 1.0,
        typical_swing: 1.0,
        widening: 0.0,
        stretch: 1.0,
        wave_bar: 1.0,
    };
    const MONTHS: Self = Self {
        growth: 0.01,
        level_wander: 0.02,
        higher_harmonics: 1.6,
        typical_swing: 1.4,
        widening: 10.0,
        stretch: 0.4,
        wave_bar: 1.4,
    };

    pub const fn of<P: CalendarPeriod>() -> Self {
        match P::GRAIN {
            Grain::Day | Grain::Week => Self::WEEKS,
            Grain::Month => Self::MONTHS,
        }
    }
}
