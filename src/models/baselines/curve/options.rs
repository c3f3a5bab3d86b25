//! The settings that `adaptive` and `quiet` share.

use crate::models::baselines::holidays::Holidays;
use crate::models::{Access, Profile, Settings, SettingsError};

/// The settings of `adaptive` or `quiet`.
#[derive(Debug)]
pub struct CurveOptions {
    pub years: u32,
    pub holidays: Holidays,
    access: Access,
    population: bool,
}

impl CurveOptions {
    pub fn read(settings: &mut Settings, usual_years: u32) -> Result<Self, SettingsError> {
        let (fixed, moving) = (Access::BeforeSpan, Access::BeforeHalfYear);
        let usual = if settings.are_for_cycle() { moving } else { fixed };
        Ok(Self {
            years: settings.within("years", 2..=30)?.unwrap_or(usual_years),
            holidays: Holidays::read(settings)?,
            access: settings
                .choice("origin", &[("fixed", fixed), ("moving", moving)])?
                .unwrap_or(usual),
            population: settings.get("population")?.unwrap_or(true),
        })
    }

    pub fn profile(&self, version: u32) -> Profile {
        Profile {
            access: self.access,
            uses_population: self.population,
            ..Profile::baseline(version)
        }
    }
}
