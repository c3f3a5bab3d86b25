//! A published count of deaths, with what is known of its quality.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::Serialize;

use crate::models::nowcast::Nowcast;

/// The deaths of one period as last published.
#[derive(Debug, Clone, PartialEq)]
pub struct Count {
    pub observed: f64,
    /// What it should come to once late reports are in. Read it through [`Self::correction`].
    pub nowcast: Option<Nowcast>,
    /// It was released so soon after its period that, by the pipeline's word, it lacks reports.
    pub young: bool,
    /// The publisher says that it may still change.
    pub flagged: bool,
    /// No real period could have this count, so no baseline is set beside it.
    pub suspect: bool,
    pub release: Option<Arc<CitedRelease>>,
}

/// The publisher's file from which a count comes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct CitedRelease {
    /// `release_id` in the views.
    pub id: i64,
    /// Its address, or the name of the imported file.
    pub origin: String,
    pub released_at: DateTime<Utc>,
}

impl Count {
    /// A count that is final, sound and from no known file.
    pub fn of(observed: f64) -> Self {
        Self {
            observed,
            nowcast: None,
            young: false,
            flagged: false,
            suspect: false,
            release: None,
        }
    }

    /// The correction for late reports, unless it comes to less than one death.
    pub fn correction(&self) -> Option<Nowcast> {
        self.nowcast.filter(|nowcast| (nowcast.deaths - self.observed).abs() >= 1.0)
    }

    /// The best guess at the final count.
    pub fn likely(&self) -> f64 {
        self.correction().map_or(self.observed, |nowcast| nowcast.deaths)
    }

    /// The most that the count is likely to come to.
    pub fn at_most(&self) -> f64 {
        self.correction().map_or(self.observed, |it| it.interval.upper.max(self.observed))
    }

    /// The count on which an alert may be raised. A correction downwards counts in full, and one
    /// upwards only as far as the lower limit of its interval.
    pub fn cautious(&self) -> f64 {
        let sure = |it: Nowcast| it.interval.lower.max(self.observed.min(it.deaths));
        self.correction().map_or(self.observed, sure)
    }
}
