//! Calendar years, as yearly figures name them.

use std::fmt;

use chrono::NaiveDate;

use crate::domain::DaySpan;

/// One calendar year, or several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Years {
    pub first: i32,
    pub last: i32,
}

impl Years {
    pub const PANDEMIC: Self = Self { first: 2020, last: 2022 };

    pub fn one(year: i32) -> Self {
        Self { first: year, last: year }
    }

    pub fn dates(self) -> DaySpan {
        let day = |year, month, day| NaiveDate::from_ymd_opt(year, month, day).unwrap_or_default();
        DaySpan { first: day(self.first, 1, 1), last: day(self.last, 12, 31) }
    }

    pub fn days(self) -> u32 {
        self.dates().len() as u32
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == self.last {
            write!(f, "{}", self.first)
        } else {
            write!(f, "{}-{}", self.first, self.last)
        }
    }
}
