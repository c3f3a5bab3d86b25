//! Choosing series in settings.

use serde::{Deserialize, Serialize};

use super::{AgeBand, Area, SeriesKey, Sex, SourceId, Stratum};

/// A choice of series. A series must be in every list that is given, and an empty list allows all.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selector {
    pub sources: Vec<SourceId>,
    pub areas: Vec<Area>,
    /// `areas` also stands for all that lies in them.
    pub with_parts: bool,
    pub sexes: Vec<Sex>,
    pub ages: Vec<AgeBand>,
    /// Leaves out regions.
    pub countries_only: bool,
    /// The countries to which graunt.toml's `areas` confines it.
    #[serde(skip)]
    pub within: Vec<Area>,
}

impl Selector {
    pub fn matches(&self, key: &SeriesKey) -> bool {
        passes(&self.sources, &key.source) && self.matches_stratum(&key.stratum)
    }

    /// Whether `areas` lists the area itself.
    pub fn names(&self, area: &Area) -> bool {
        self.areas.iter().any(|name| name.means(area))
    }

    pub fn matches_stratum(&self, stratum: &Stratum) -> bool {
        let mut wholes = self.areas.iter().flat_map(Area::meanings);
        (self.areas.is_empty()
            || self.names(&stratum.area)
            || (self.with_parts && wholes.any(|it| it.holds(&stratum.area))))
            && stratum.area.lies_within(&self.within)
            && passes(&self.sexes, &stratum.sex)
            && passes(&self.ages, &stratum.age)
            && (!self.countries_only || stratum.area.is_country())
    }
}

fn passes<T: PartialEq>(list: &[T], value: &T) -> bool {
    list.is_empty() || list.contains(value)
}
