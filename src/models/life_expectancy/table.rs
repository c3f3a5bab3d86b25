//! An abridged period life table, by Chiang's method.

use std::array::from_fn;

use crate::domain::AgeBand;

/// Nearly every population is published up to this age, and one limit makes all tables alike.
const OPEN_FROM: u8 = 85;
const WIDTH: f64 = 5.0;
pub const BANDS: usize = OPEN_FROM as usize / 5 + 1;
pub const OPEN: usize = BANDS - 1;

/// A figure for each of [`bands`].
pub type ByAge = [f64; BANDS];

/// The yearly rise in the logarithm of an adult's risk of death, which doubles in seven years.
const AGEING: f64 = 0.1;
/// The mean age of those who die under five. Most are infants, and most of those are newborn.
const AGE_AT_EARLY_DEATH: f64 = 0.5;

/// 0-4, 5-9 and so on, to the open band.
pub fn bands() -> Vec<AgeBand> {
    AgeBand::fives(OPEN_FROM)
}

/// The people at risk in a year.
#[derive(Debug, Clone, PartialEq)]
pub struct People {
    pub by_age: ByAge,
    /// The yearly growth of the open band, on the log scale.
    pub growth_of_oldest: f64,
}

/// What becomes of those who enter a band.
#[derive(Debug, Clone, Copy)]
struct Passage {
    /// The share who reach the next band.
    survivors: f64,
    /// The mean years lived in it.
    years: f64,
}

impl Passage {
    fn through(band: usize, deaths: f64, people: &People) -> Self {
        let rate = deaths / people.by_age[band];
        let lived_by_the_dead = match band {
            0 => AGE_AT_EARLY_DEATH,
            OPEN => {
                let years = OldAge::with(rate, people.growth_of_oldest).life_expectancy();
                return Self { survivors: 0.0, years };
            }
            // Greville's rule: the risk rises through the band, while those at risk dwindle.
            _ => WIDTH / 2.0 + WIDTH * WIDTH / 12.0 * (AGEING - rate),
        };
        let dying = (WIDTH * rate / (1.0 + (WIDTH - lived_by_the_dead) * rate)).min(1.0);
        Self { survivors: 1.0 - dying, years: WIDTH - dying * (WIDTH - lived_by_the_dead) }
    }

    /// The life expectancy on entering the band, from that on leaving it.
    fn before(self, later: f64) -> f64 {
        self.years + self.survivors * later
    }
}

/// The open band, in which the risk of death goes on rising by Gompertz's law.
#[derive(Debug, Clone, Copy)]
struct OldAge {
    first_risk: f64,
}

impl OldAge {
    /// The usual life expectancy for an open band, one over its death rate, holds only if its
    /// numbers are steady. A growing band is younger, and has a lower rate at the same risks. So
    /// this finds the risks that give `rate` in a stable population with that growth, where each
    /// yearly entrant stands for 1 / (rate + growth) people.
    fn with(rate: f64, growth: f64) -> Self {
        let mut old_age = Self { first_risk: rate };
        for _ in 0..30 {
            let people = old_age.integral(|age, hazard| (-growth * age - hazard).exp());
            old_age.first_risk *= people * (rate + growth);
        }
        old_age
    }

    fn life_expectancy(self) -> f64 {
        self.integral(|_, hazard| (-hazard).exp())
    }

    /// The mean life expectancy at the ages at which its people die.
    fn left_at_death(self) -> f64 {
        self.integral(|_, hazard| hazard * (-hazard).exp())
    }

    /// Over forty years, of a function of the years since entering and the cumulative hazard.
    fn integral(self, of: impl Fn(f64, f64) -> f64) -> f64 {
        const STEP: f64 = 0.5;
        let ages = (0..80).map(|step| STEP * (f64::from(step) + 0.5));
        ages.map(|age| STEP * of(age, self.first_risk * (AGEING * age).exp_m1() / AGEING)).sum()
    }
}

/// The lives of a cohort that meets one year's death rates at every age.
pub struct LifeTable<'a> {
    deaths: &'a ByAge,
    people: &'a People,
    passages: [Passage; BANDS],
    /// The life expectancy on entering each band, and none after the last.
    remaining: [f64; BANDS + 1],
}

impl<'a> LifeTable<'a> {
    pub fn new(deaths: &'a ByAge, people: &'a People) -> Self {
        let passages: [_; BANDS] = from_fn(|band| Passage::through(band, deaths[band], people));
        let mut remaining = [0.0; BANDS + 1];
        for band in (0..BANDS).rev() {
            remaining[band] = passages[band].before(remaining[band + 1]);
        }
        Self { deaths, people, passages, remaining }
    }

    pub fn at_birth(&self) -> f64 {
        self.remaining[0]
    }

    /// The slope of life expectancy at birth against each band's deaths.
    pub fn effects_of_a_death(&self) -> ByAge {
        let mut alive = 1.0;
        from_fn(|band| {
            let more = 1e-5 * self.people.by_age[band];
            let worse = Passage::through(band, self.deaths[band] + more, self.people);
            let change = worse.before(self.remaining[band + 1]) - self.remaining[band];
            let effect = alive * change / more;
            alive *= self.passages[band].survivors;
            effect
        })
    }

    /// The life expectancy that those who die in each band still had.
    pub fn left_at_death(&self) -> ByAge {
        from_fn(|band| match band {
            0 => self.remaining[1] + WIDTH - AGE_AT_EARLY_DEATH,
            OPEN => {
                let rate = self.deaths[OPEN] / self.people.by_age[OPEN];
                OldAge::with(rate, self.people.growth_of_oldest).left_at_death()
            }
            _ => self.remaining[band].midpoint(self.remaining[band + 1]),
        })
    }
}
