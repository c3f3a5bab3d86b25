//! Why a model gives no result for a series.

use std::any::Any;
use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// The reason why a model gives no result for a series.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
pub enum Refusal {
    #[error("too little history: needs {needed} {unit}, has {found}")]
    TooShort { needed: usize, found: usize, unit: Cow<'static, str> },
    #[error("gaps in the series: {0}")]
    Gaps(String),
    #[error("too few deaths: {0}")]
    TooFewDeaths(String),
    #[error("the series does not vary")]
    Constant,
    #[error("missing input: {0}")]
    MissingInput(String),
    #[error("the model does not suit the series: {0}")]
    Unsuited(String),
    #[error("the model does not suit the series: it works on weekly counts only")]
    WeeksOnly,
    #[error("the fit did not converge: {0}")]
    NotConverged(String),
    #[error("the model failed, which is a fault in Graunt: {0}")]
    Panicked(String),
    #[error("the process that fitted it {0}")]
    Crashed(String),
}

impl Refusal {
    /// The stable name under which the reason is stored.
    pub fn code(&self) -> &'static str {
        match self {
            Self::TooShort { .. } => "too-short",
            Self::Gaps(_) => "gaps",
            Self::TooFewDeaths(_) => "too-few-deaths",
            Self::Constant => "constant",
            Self::MissingInput(_) => "missing-input",
            Self::Unsuited(_) | Self::WeeksOnly => "unsuited",
            Self::NotConverged(_) => "not-converged",
            Self::Panicked(_) => "panicked",
            Self::Crashed(_) => "crashed",
        }
    }

    pub fn from_panic(panic: &(dyn Any + Send)) -> Self {
        Self::Panicked(crate::domain::panic_message(panic))
    }
}
