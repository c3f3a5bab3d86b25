//! The year in the name of a sheet, as in `Deaths 2020`.

use crate::domain::Week;
use crate::formats::fold;

/// Stands for any year in the setting `sheet`.
const ANY_YEAR: &str = "YYYY";

/// A name that holds exactly one year.
pub struct YearInName {
    pub year: i32,
    /// The name with `YYYY` in place of the year.
    pub pattern: String,
}

impl YearInName {
    pub fn of(name: &str) -> Option<Self> {
        let numbers = name.split(|it: char| !it.is_ascii_digit()).filter_map(|it| it.parse().ok());
        let years: Vec<i32> = numbers.filter(|it| Week::YEARS.contains(it)).collect();
        let [year] = years[..] else { return None };
        Some(Self { year, pattern: name.replacen(&year.to_string(), ANY_YEAR, 1) })
    }

    pub fn fits(&self, pattern: &str) -> bool {
        fold(&self.pattern) == fold(pattern)
    }
}
