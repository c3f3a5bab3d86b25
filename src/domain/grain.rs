//! The kinds of period, where only the data say which a series has.

use super::named_variants;

/// The length of a series' periods.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Grain {
    Day,
    Week,
    Month,
}

named_variants!(Grain: Day = "day", Week = "week", Month = "month");

impl Grain {
    /// The periods in which baselines are fitted to it: days are added into weeks.
    pub fn modelled(self) -> Self {
        self.max(Self::Week)
    }
}
