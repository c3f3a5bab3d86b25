//! The units in which a table may give its temperatures and its population.

use serde::Deserialize;

use super::named_variants;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TemperatureUnit {
    #[default]
    Celsius,
    Fahrenheit,
    Kelvin,
    /// Of a degree Celsius, as weather services archive them.
    Tenths,
}

named_variants!(
    TemperatureUnit: Celsius = "celsius", Fahrenheit = "fahrenheit", Kelvin = "kelvin", Tenths = "tenths"
);

impl TemperatureUnit {
    pub const ALL: [Self; 4] = [Self::Celsius, Self::Fahrenheit, Self::Kelvin, Self::Tenths];

    pub fn to_celsius(self, value: f64) -> f64 {
        let degrees = match self {
            Self::Celsius => return value,
            Self::Fahrenheit => (value - 32.0) / 1.8,
            Self::Kelvin => value - 273.15,
            Self::Tenths => value / 10.0,
        };
        // Ties between equal temperatures must survive the conversion.
        (degrees * 1e6).round() / 1e6
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Celsius => "Celsius",
            Self::Fahrenheit => "Fahrenheit",
            Self::Kelvin => "Kelvin",
            Self::Tenths => "tenths of a degree",
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PopulationUnit {
    #[default]
    People,
    Thousands,
    Millions,
}

named_variants!(PopulationUnit: People = "people", Thousands = "thousands", Millions = "millions");

impl PopulationUnit {
    pub fn people(self) -> f64 {
        match self {
            Self::People => 1.0,
            Self::Thousands => 1e3,
            Self::Millions => 1e6,
        }
    }
}
