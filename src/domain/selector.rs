//! Choosing series in settings.

use serde::{Deserialize, Serialize};

use super::{AgeBand, Area, SeriesKey, Sex, SourceId};

/// Matches a series that passes every list given; an empty list passes everything.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selector {
    pub sources: Vec<SourceId>,
    pub areas: Vec<Area>,
    pub sexes: Vec<Sex>,
    pub ages: Vec<AgeBand>,
    /// Leaves out regions.
    pub countries_only: bool,
}

impl Selector {
    pub fn matches(&self, key: &SeriesKey) -> bool {
        fn passes<T: PartialEq>(list: &[T], value: &T) -> bool {
            list.is_empty() || list.contains(value)
        }
        passes(&self.sources, &key.source)
            && passes(&self.areas, &key.stratum.area)
            && passes(&self.sexes, &key.stratum.sex)
            && passes(&self.ages, &key.stratum.age)
            && (!self.countries_only || key.stratum.area.is_country())
    }
}
