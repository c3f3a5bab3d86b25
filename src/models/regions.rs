//! A region's usual share of the deaths of an area around it, and how far it strays from that.
//!
//! A share is all the baseline that a region needs: times the whole's baseline it gives expected
//! deaths, and times the other regions' deaths it shows whether the region stands out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Interval;
use crate::domain::{Exclusions, Timeline, Week};
use crate::stats::probability::distributions::Z_95;
use crate::stats::probability::order::median;

/// A share is learned from the newest three years' worth of weeks, and needs one.
const TRAINING_WEEKS: usize = 156;
const LEAST_WEEKS: usize = 52;
/// Regions are compared over one week, two, and so on up to this many.
pub const LONGEST_WINDOW: usize = 3;
/// A window is credited with no more than this many times the score of its last week, so that a
/// disaster is not found again in the calm weeks after it. Three equal weeks give 1.7.
const MOST_GAIN: f64 = 2.5;
/// After a week that scores under this, the next may hold its backlog, and is not scored alone.
const SHORT_WEEK: f64 = -3.0;

/// A region's place in its whole during one year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    pub of_whole: f64,
    /// How far 95% of weeks stray below and above that share, as fractions of it.
    pub below: f64,
    pub above: f64,
    /// How many times as widely as Poisson counts its windows of each length scatter.
    pub scatter: [f64; LONGEST_WINDOW],
}

/// A region's shares, each by the first week of its year.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shares(pub BTreeMap<Week, Share>);

/// The deaths of some place in one week, and those expected there.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    pub deaths: f64,
    pub expected: f64,
}

/// How a region compares with the rest of its country, in the window that ends with some week and
/// sets it furthest apart.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Contrast {
    pub weeks: u8,
    pub z_score: f64,
    /// In percent of what it would have had, had it risen like the rest.
    pub p_score: f64,
    /// The rest's own P-score in the window's last week.
    pub elsewhere: f64,
}

impl Shares {
    /// For each year up to that of the region's newest count. Each is learned
    /// from earlier years only.
    pub fn learn(region: &Timeline<Week>, whole: &Timeline<Week>, exclusions: &Exclusions) -> Self {
        let pair = |(week, own)| Some((week, own, whole.get(week)?));
        let past = region.iter().filter(|(week, _)| !exclusions.contains(*week)).filter_map(pair);
        let past: Vec<(Week, f64, f64)> = past.collect();
        let first = region.first().map(Week::whole_year);
        let years = std::iter::successors(first, |year| Some((year.last + 1).whole_year()));
        let of_year = |first: Week| {
            let before = &past[..past.partition_point(|(week, ..)| *week < first)];
            Some((first, Share::learn(&before[before.len().saturating_sub(TRAINING_WEEKS)..])?))
        };
        let starts = years.map(|year| year.first).take_while(|it| Some(*it) <= region.last());
        Self(starts.filter_map(of_year).collect())
    }

    pub fn in_week(&self, week: Week) -> Option<&Share> {
        let (first, share) = self.0.range(..=week).next_back()?;
        (week - *first < 52 || week.whole_year().first == *first).then_some(share)
    }
}

impl Share {
    /// `past` holds weeks in order, each with the region's deaths and the whole's.
    fn learn(past: &[(Week, f64, f64)]) -> Option<Self> {
        let sums = |weeks: &[(Week, f64, f64)]| {
            weeks.iter().fold((0.0, 0.0), |sums, (_, own, all)| (sums.0 + own, sums.1 + all))
        };
        let (own, all) = sums(past);
        if past.len() < LEAST_WEEKS || !(own > 0.0 && all > 0.0) {
            return None;
        }
        let (of_whole, mean) = (own / all, own / past.len() as f64);
        let scatter = std::array::from_fn(|extra| {
            let runs = past.windows(extra + 1).filter(|it| it[extra].0 - it[0].0 == extra as i32);
            let score = |(own, all): (f64, f64)| {
                deviance(own, (all - own) * of_whole / (1.0 - of_whole)).abs()
            };
            robust_scale(runs.map(sums).map(score).filter(|it| it.is_finite()).collect())
        });
        // Poisson noise is symmetric on the scale of the count to the power 2/3.
        let reach = 2.0 / 3.0 * Z_95 * (1.0 - of_whole).max(0.0) * scatter[0] / mean.sqrt();
        let (below, above) =
            (1.0 - (1.0 - reach).max(0.0).powf(1.5), (1.0 + reach).powf(1.5) - 1.0);
        Some(Self { of_whole, below, above, scatter })
    }

    /// The region's expected deaths and their interval, given the whole's. The view `excess` does
    /// the same sums.
    pub fn of(&self, expected: f64, interval: Interval) -> (f64, Interval) {
        let reach = |own: f64, of_whole: f64| in_quadrature(own * expected, of_whole);
        let lower = (expected - reach(self.below, expected - interval.lower)).max(0.0);
        let upper = expected + reach(self.above, interval.upper - expected);
        let share = self.of_whole;
        (share * expected, Interval { lower: share * lower, upper: share * upper })
    }

    /// The same share, for sums of so many weeks. Their noise averages out, but the share's own
    /// error does not: it is taken to be that of one year's counts.
    pub fn over(&self, weeks: u32) -> Self {
        let narrowing = (1.0 / f64::from(weeks) + 1.0 / Week::PER_YEAR).sqrt().min(1.0);
        Self { below: narrowing * self.below, above: narrowing * self.above, ..*self }
    }

    /// `weeks` gives the region's tally and the rest's, back from the week in question for as long
    /// as both are known.
    pub fn contrast(&self, weeks: impl Iterator<Item = (Tally, Tally)>) -> Option<Contrast> {
        let mut sums = (Tally::default(), Tally::default());
        let mut windows = weeks.zip(self.scatter).zip(1..).map(|((week, scatter), weeks)| {
            sums = (sums.0 + week.0, sums.1 + week.1);
            let (own, rest) = sums;
            // A deficit elsewhere, as from late reports, is no surge here.
            let like_the_rest = own.expected * (rest.deaths / rest.expected).max(1.0);
            let contrast = Contrast {
                weeks,
                z_score: deviance(own.deaths, like_the_rest) / scatter,
                p_score: 100.0 * (own.deaths / like_the_rest - 1.0),
                elsewhere: 100.0 * (week.1.deaths / week.1.expected - 1.0),
            };
            (contrast, deviance(week.0.deaths, week.0.expected) / self.scatter[0])
        });
        let (newest, _) = windows.next()?;
        let mut longer = windows.peekable();
        let may_be_backlog = longer.peek().is_some_and(|(_, before)| *before < SHORT_WEEK);
        let longer = longer.map(|(it, _)| Contrast {
            z_score: it.z_score.min(MOST_GAIN * newest.z_score),
            elsewhere: newest.elsewhere,
            ..it
        });
        let candidates = longer.chain((!may_be_backlog).then_some(newest));
        candidates.max_by(|a, b| a.z_score.total_cmp(&b.z_score))
    }
}

impl std::ops::Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { deaths: self.deaths + other.deaths, expected: self.expected + other.expected }
    }
}

/// The signed root of the likelihood ratio statistic, which is nearly standard normal for a Poisson count.
fn deviance(deaths: f64, mean: f64) -> f64 {
    let log_term = if deaths > 0.0 { deaths * (deaths / mean).ln() } else { 0.0 };
    (2.0 * (log_term + mean - deaths)).abs().sqrt().copysign(deaths - mean)
}

/// The root mean square of some absolute scores, with past disasters cut to three robust standard
/// deviations. It is never under a Poisson count's.
fn robust_scale(mut scores: Vec<f64>) -> f64 {
    let most = 3.0 * (1.4826 * median(&mut scores)).max(0.3);
    let squares: f64 = scores.iter().map(|it| it.min(most).powi(2)).sum();
    (squares / scores.len() as f64).sqrt().max(1.0)
}

/// √(a² + b²) to within 2%. A view cannot count on its reader's SQLite to take a root.
fn in_quadrature(a: f64, b: f64) -> f64 {
    if a + b > 0.0 { a + b - 1.1716 * a * b / (a + b) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Poisson};

    use super::*;
    use crate::domain::WeekSpan;

    const EVEN: Share = Share { of_whole: 0.1, below: 0.0, above: 0.0, scatter: [1.0; 3] };

    /// Of a region where 100 are expected among 1,000. The newest week comes first.
    fn contrast(weeks: &[(f64, f64)]) -> Contrast {
        let tallies = |&(own, rest): &(f64, f64)| {
            (Tally { deaths: own, expected: 100.0 }, Tally { deaths: rest, expected: 900.0 })
        };
        EVEN.contrast(weeks.iter().map(tallies)).unwrap()
    }

    #[test]
    fn a_region_is_measured_against_the_rise_of_the_rest() {
        // √(2 (200 ln 2 − 100)) and √(2 (200 ln (4/3) − 50)).
        assert!((contrast(&[(200.0, 900.0)]).z_score - 8.790).abs() < 1e-3);
        let beside_a_wave = contrast(&[(200.0, 1350.0)]);
        assert!((beside_a_wave.z_score - 3.882).abs() < 1e-3);
        assert_eq!((beside_a_wave.p_score.round(), beside_a_wave.elsewhere), (33.0, 50.0));
        assert_eq!(contrast(&[(150.0, 1350.0)]).z_score, 0.0);
    }

    #[test]
    fn a_deficit_elsewhere_and_a_backlog_are_no_surge() {
        assert_eq!(contrast(&[(100.0, 400.0)]).z_score, 0.0);
        assert_eq!(contrast(&[(160.0, 900.0), (40.0, 900.0)]).z_score, 0.0);
    }

    #[test]
    fn weeks_add_up_while_the_newest_is_high_too() {
        let (high, calm) = ((130.0, 900.0), (100.0, 900.0));
        let run = contrast(&[high, high, high]);
        assert_eq!(run.weeks, 3);
        assert!((run.z_score - 3f64.sqrt() * contrast(&[high]).z_score).abs() < 1e-9);
        assert_eq!(contrast(&[calm, (400.0, 900.0)]).z_score, 0.0);
    }

    fn simulated(mean: f64, weeks: WeekSpan) -> [Timeline<Week>; 2] {
        let mut random = rand::rngs::StdRng::seed_from_u64(5);
        let mut draw = |mean: f64| Poisson::new(mean).unwrap().sample(&mut random);
        let counts: Vec<_> = weeks.weeks().map(|week| (week, draw(mean), draw(1000.0))).collect();
        let own = counts.iter().map(|(week, own, _)| (*week, *own));
        [own.collect(), counts.iter().map(|(week, own, rest)| (*week, own + rest)).collect()]
    }

    #[test]
    fn a_share_needs_a_year_and_learns_nothing_from_excluded_or_later_weeks() {
        let [region, whole] = simulated(50.0, "2017-W02..2023-W05".parse().unwrap());
        let epidemic = |(week, deaths): (Week, f64)| match Exclusions::default().contains(week) {
            true => (week, 3.0 * deaths),
            false => (week, deaths),
        };
        let learn = |region| Shares::learn(region, &whole, &Exclusions::default());
        let (shares, stricken) = (learn(&region), region.iter().map(epidemic).collect());
        assert_eq!(shares, learn(&stricken));
        let years: Vec<i32> = shares.0.keys().map(|it| it.year()).collect();
        assert_eq!(years, [2019, 2020, 2021, 2022, 2023]);
        assert!(shares.in_week("2020-W53".parse().unwrap()).is_some());
        assert!(shares.in_week("2024-W01".parse().unwrap()).is_none());
    }

    #[test]
    fn the_interval_holds_95_percent_of_weeks_in_small_regions_and_large() {
        for mean in [8.0, 100.0, 1000.0] {
            let [region, whole] = simulated(mean, "1970-W01..2019-W52".parse().unwrap());
            let shares = Shares::learn(&region, &whole, &Exclusions::default());
            let (all, reach) = (mean + 1000.0, Z_95 * f64::sqrt(mean + 1000.0));
            let range = Interval { lower: all - reach, upper: all + reach };
            let is_inside = |(week, deaths)| {
                let (_, Interval { lower, upper }) = shares.in_week(week)?.of(all, range);
                Some(f64::from((lower..=upper).contains(&deaths)))
            };
            let inside: Vec<f64> = region.iter().filter_map(is_inside).collect();
            let held = inside.iter().sum::<f64>() / inside.len() as f64;
            assert!((0.935..0.965).contains(&held), "{mean}: {held}");
        }
    }
}
