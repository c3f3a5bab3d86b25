//! A joint forecast of many countries from the principal components of their death rates
//! (Vanella, Basellini and Lange 2020).

mod calendar;
mod country;
mod dynamics;
mod panel;
mod paths;
mod sums;
#[cfg(test)]
mod tests;
mod trend;

use std::str::FromStr;

use self::dynamics::{Dynamics, Walks};
use self::panel::Panel;
use crate::domain::{Area, ParseError, Stratum};
use crate::models::{Fit, Model, Profile, Refusal, Series, Settings, SettingsError, Task};

#[derive(Debug)]
struct LeeCarter {
    areas: Option<Areas>,
    years: i32,
    /// Training is cut short to take in a country that has this many years.
    least_years: Option<usize>,
    held: trend::Held,
    walks: Option<Walks>,
    paths: usize,
    seed: u64,
}

/// Written `AT,BE,...`.
#[derive(Debug)]
struct Areas(Vec<Area>);

impl FromStr for Areas {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.split(',').map(str::parse).collect::<Result<_, _>>().map(Self)
    }
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(LeeCarter {
        areas: settings.get("areas")?,
        years: settings.within("years", 4..=100)?.unwrap_or(20),
        least_years: settings
            .within("least_years", 3..=100)?
            .or(settings.are_for_cycle().then_some(4)),
        held: trend::Held {
            t0: settings.within("t0", -10_000.0..=10_000.0)?,
            beta: settings.within("beta", 1.0..=100_000.0)?,
        },
        walks: settings.choice("walks", &[("pure", Walks::Pure), ("noisy", Walks::Noisy)])?,
        paths: settings.within("paths", 200..=100_000)?.unwrap_or(10_000),
        seed: settings.get("seed")?.unwrap_or(1),
    }))
}

impl Model for LeeCarter {
    fn profile(&self) -> Profile {
        // Its paths start from the last week, so a shortfall there would lower them all.
        Profile {
            joint: true,
            uses_population: true,
            needs_complete_weeks: true,
            ..Profile::baseline(2)
        }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        let named = self.areas.as_ref().map(|areas| &areas.0[..]);
        let (panel, mut left_out) =
            Panel::choose(series, task, named, self.years, self.least_years);
        let mut fits = self.forecast(&panel, task).unwrap_or_else(|refusal| {
            left_out.extend(panel.countries.iter().map(|it| (it.area.clone(), refusal.clone())));
            Vec::new()
        });
        let refuse = |(area, refusal)| Fit { stratum: Stratum::total(area), outcome: Err(refusal) };
        fits.extend(left_out.into_iter().map(refuse));
        fits.sort_by(|a, b| a.stratum.cmp(&b.stratum));
        fits
    }
}

impl LeeCarter {
    fn forecast(&self, panel: &Panel, task: &Task) -> Result<Vec<Fit>, Refusal> {
        let dynamics = Dynamics::fit(panel, task.span, self.held, self.walks)?;
        let mut paths = paths::Paths::new(&dynamics, self.paths, self.seed);
        Ok(sums::forecast(panel, &dynamics, &mut paths, task.span))
    }
}
