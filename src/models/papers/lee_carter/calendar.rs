//! The paper's calendar, in which every year has 52 weeks.

use crate::domain::Week;

pub const YEAR: i32 = 52;

/// Counts weeks, passing over week 53, which shares the position of week 52.
pub fn position(week: Week) -> i32 {
    YEAR * week.year() + (week.number() as i32).min(YEAR) - 1
}

/// From 1 to 52.
pub fn number(position: i32) -> i32 {
    position.rem_euclid(YEAR) + 1
}

pub fn is_leap(week: Week) -> bool {
    week.number() > YEAR as u32
}
