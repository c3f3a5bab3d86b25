//! Carries a population past its last estimate, by ageing the people in the bands below it.

use std::collections::BTreeMap;

use chrono::{Months, NaiveDate};

use crate::domain::{AgeBand, Timeline};

/// The width of the bands in which populations are published, and so how far people are aged.
const STEP_YEARS: u8 = 5;
const DAYS_A_YEAR: f64 = 365.25;

/// One publisher's estimates for the age bands of one area and sex.
pub type Pyramid = BTreeMap<AgeBand, Timeline<NaiveDate>>;

/// A band's estimates, and a projection for each of the five years after them. Its growth is the
/// mean of last year's and of that of the cohorts that will be in it in five years (Hamilton and
/// Perry 1962). Where the bands are too coarse to follow cohorts, it is last year's.
pub fn carried_forward(pyramid: &Pyramid, band: AgeBand) -> Timeline<NaiveDate> {
    let Some(own) = pyramid.get(&band) else { return Timeline::default() };
    let projected = own.iter().next_back().into_iter().flat_map(|(last, people)| {
        let recent = growth(&[own], last, 1).unwrap_or(0.0);
        let rate = cohort_growth(pyramid, band, last).map_or(recent, |it| it.midpoint(recent));
        (1..=u32::from(STEP_YEARS)).filter_map(move |years| {
            Some((
                last.checked_add_months(Months::new(12 * years))?,
                people * (rate * f64::from(years)).exp(),
            ))
        })
    });
    own.iter().chain(projected).collect()
}

/// If they survive as their elders did, a band will grow as the one five years younger just has.
fn cohort_growth(pyramid: &Pyramid, band: AgeBand, last: NaiveDate) -> Option<f64> {
    let youngest = band.youngest().checked_sub(STEP_YEARS)?;
    let younger = match band.oldest() {
        Some(oldest) => AgeBand::between(youngest, oldest - STEP_YEARS)?,
        None => AgeBand::and_over(youngest),
    };
    let current = pyramid.iter().filter(|(_, estimates)| estimates.get(last).is_some());
    let tiles = younger.tiled_by(&current.map(|(band, _)| *band).collect::<Vec<_>>())?;
    let parts: Vec<_> = tiles.iter().filter_map(|tile| pyramid.get(tile)).collect();
    growth(&parts, last, STEP_YEARS)
}

/// Of the sum of `parts`, per year on the log scale, since the last estimate `years` before.
fn growth(parts: &[&Timeline<NaiveDate>], last: NaiveDate, years: u8) -> Option<f64> {
    let before = last.checked_sub_months(Months::new(12 * u32::from(years)))?;
    let (first, _) = parts.first()?.iter().rfind(|(day, _)| *day <= before)?;
    let total = |day| parts.iter().map(|part| part.get(day)).sum::<Option<f64>>();
    let elapsed = (last - first).num_days() as f64 / DAYS_A_YEAR;
    Some((total(last)? / total(first)?).ln() / elapsed).filter(|rate| rate.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn new_year(year: i32) -> NaiveDate {
        NaiveDate::from_ymd_opt(year, 1, 1).unwrap()
    }

    /// Each band grows at its own yearly rate, to 1,000 people in 2020.
    fn in_2022(bands: &[(&str, f64)], band: &str) -> f64 {
        let estimates = |rate: f64| {
            (2010..=2020)
                .map(|it| (new_year(it), 1e3 * (rate * f64::from(it - 2020)).exp()))
                .collect()
        };
        let pyramid = bands.iter().map(|(band, rate)| (band.parse().unwrap(), estimates(*rate)));
        carried_forward(&pyramid.collect(), band.parse().unwrap())
            .get(new_year(2022))
            .unwrap()
            .round()
    }

    #[test]
    fn a_large_cohort_below_makes_a_steady_band_grow() {
        assert_eq!(in_2022(&[("70-74", 0.06), ("75-79", 0.06), ("75-84", 0.0)], "75-84"), 1062.0);
        assert_eq!(in_2022(&[("80-84", 0.02), ("85+", 0.02)], "85+"), 1041.0);
    }

    #[test]
    fn coarse_bands_and_totals_go_on_as_they_did() {
        assert_eq!(in_2022(&[("65-74", 0.06), ("75-84", -0.01)], "75-84"), 980.0);
        assert_eq!(in_2022(&[("all", 0.01)], "all"), 1020.0);
    }
}
