//! Daily and weekly series under one type, with a date for every count.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Analysis, Peaks};
use crate::domain::{Timeline, Week, WeekEnd};
use crate::models::Refusal;

/// The daily or weekly deaths in which peaks are sought.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Counts {
    Daily(Timeline<NaiveDate>),
    /// A week is dated by its last day.
    Weekly(Timeline<Week>, WeekEnd),
}

impl Counts {
    pub fn dated(&self) -> Timeline<NaiveDate> {
        match self {
            Self::Daily(days) => days.clone(),
            Self::Weekly(weeks, end) => by_last_day(weeks, *end),
        }
    }

    pub fn in_weeks(&self, keep: impl Fn(Week) -> bool) -> Self {
        match self {
            Self::Daily(days) => Self::Daily(days.only(|day| keep(Week::containing(day)))),
            Self::Weekly(weeks, end) => Self::Weekly(weeks.only(keep), *end),
        }
    }

    pub fn analyse(&self, peaks: Peaks) -> Result<Analysis<NaiveDate>, Refusal> {
        match *self {
            Self::Daily(ref days) => peaks.analyse(days),
            Self::Weekly(ref weeks, end) => {
                let Analysis { fit, epidemics, diagnostics } = peaks.analyse(weeks)?;
                let epidemics = epidemics.into_iter().map(|it| it.dated(end)).collect();
                Ok(Analysis { fit: by_last_day(&fit, end), epidemics, diagnostics })
            }
        }
    }
}

fn by_last_day(weeks: &Timeline<Week>, end: WeekEnd) -> Timeline<NaiveDate> {
    weeks.iter().map(|(week, value)| (end.last_day(week), value)).collect()
}
