//! A model's settings, from `--set KEY=VALUE` or a pipeline.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A model's name or setting is unknown, or a value is out of range.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(pub String);

impl SettingsError {
    pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Self {
        match known.collect::<Vec<_>>().join(", ") {
            known if known.is_empty() => Self(format!("unknown {what} {name:?}: there are none")),
            known => Self(format!("unknown {what} {name:?}: choose from {known}")),
        }
    }
}

/// The keys and values that a user gave for a model.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    given: BTreeMap<String, String>,
    in_cycle: bool,
    #[serde(skip)]
    asked: Vec<&'static str>,
}

impl Settings {
    /// `graunt fit` forecasts one span from its past. The cycle's spans follow one another, and a
    /// few defaults differ so that their results join up.
    pub fn for_cycle(self) -> Self {
        Self { in_cycle: true, ..self }
    }

    pub fn are_for_cycle(&self) -> bool {
        self.in_cycle
    }

    /// `None` if the setting was not given.
    pub fn get<T: FromStr<Err: Display>>(
        &mut self,
        key: &'static str,
    ) -> Result<Option<T>, SettingsError> {
        self.asked.push(key);
        let parse = |text: &String| {
            text.parse().map_err(|error| SettingsError(format!("setting {key}={text}: {error}")))
        };
        self.given.get(key).map(parse).transpose()
    }

    /// A number that must lie in `range`.
    pub fn within<T: FromStr<Err: Display> + PartialOrd + Display>(
        &mut self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, SettingsError> {
        match self.get(key)? {
            Some(value) if !range.contains(&value) => Err(SettingsError(format!(
                "setting {key}={value}: must be from {} to {}",
                range.start(),
                range.end()
            ))),
            value => Ok(value),
        }
    }

    /// One of a few named choices.
    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, SettingsError> {
        let find = |text: String| {
            let found = choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value);
            found.ok_or_else(|| SettingsError::unknown(key, &text, choices.iter().map(|it| it.0)))
        };
        self.get(key)?.map(find).transpose()
    }

    /// Lets `construct` read the settings, and refuses any that it did not ask for.
    pub fn read_by<T>(
        &self,
        construct: impl FnOnce(&mut Self) -> Result<T, SettingsError>,
    ) -> Result<T, SettingsError> {
        let mut reading = self.clone();
        let built = construct(&mut reading)?;
        match self.given.keys().find(|key| !reading.asked.contains(&key.as_str())) {
            Some(key) => Err(SettingsError::unknown("setting", key, reading.asked.into_iter())),
            None => Ok(built),
        }
    }
}

impl<K: Into<String>, V: Into<String>> FromIterator<(K, V)> for Settings {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let given = pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        Self { given, ..Self::default() }
    }
}
