//! What a reader cannot settle by itself, and the settings that might.
//!
//! A [`Doubt`] is a refusal when it is returned as an error, and a warning when it is noted. Its
//! text says only what is seen. Its remedies are mere candidates, so propose all that could apply:
//! `sources::table::advice` reads the table again with each, and offers those that work.
//!
//! ```text
//! let doubt = Doubt::new(cell.error("these are no temperatures in °C"))
//!     .of(Gravity::Impossible)
//!     .propose("they are in Kelvin", setting("temperature_unit", "kelvin"));
//! notes.doubt(doubt);   // or: return Err(doubt.into());
//! ```

use std::fmt;

use super::setting::Setting;

/// How much a warning speaks against the reading that gave it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gravity {
    /// The reading is sound, but rests on an assumption or has something odd in it.
    #[default]
    Remark,
    /// Figures are lost. A setting that leads to this is offered only if none does better.
    Incomplete,
    /// The figures cannot be what they are read as. A setting that leads to this is never offered,
    /// unless together with a remedy for it.
    Impossible,
}

/// A setting that may settle a doubt.
#[derive(Debug, Clone, PartialEq)]
pub struct Remedy {
    /// When it is the right one. It follows "if", as `the day comes first` does.
    pub condition: String,
    pub setting: Setting,
}

/// Something that is wrong or unsure in a table. It displays as what is seen, without advice.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Doubt {
    pub seen: String,
    pub gravity: Gravity,
    /// The likeliest first.
    pub remedies: Vec<Remedy>,
    /// What to do about the file if no remedy works. It spells no setting.
    pub last_resort: Option<String>,
}

impl Doubt {
    pub fn new(seen: impl fmt::Display) -> Self {
        Self { seen: format!("{seen:#}"), ..Self::default() }
    }

    pub fn of(self, gravity: Gravity) -> Self {
        Self { gravity, ..self }
    }

    pub fn propose(self, condition: impl fmt::Display, setting: Setting) -> Self {
        self.propose_all([Remedy::new(condition, setting)])
    }

    pub fn propose_all(mut self, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        self.remedies.extend(remedies);
        self
    }

    pub fn or_else(self, last_resort: impl fmt::Display) -> Self {
        Self { last_resort: Some(last_resort.to_string()), ..self }
    }

    /// Any error as a doubt, with the remedies that it has.
    pub fn behind(error: &anyhow::Error) -> Self {
        Self { seen: format!("{error:#}"), ..error.downcast_ref().cloned().unwrap_or_default() }
    }
}

impl Remedy {
    pub fn new(condition: impl fmt::Display, setting: Setting) -> Self {
        Self { condition: condition.to_string(), setting }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.seen)
    }
}

impl std::error::Error for Doubt {}
