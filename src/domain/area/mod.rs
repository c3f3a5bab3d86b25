//! Places: ISO 3166 codes, official codes, or a user's own names.

mod gazetteer;
mod known;
mod nuts;
mod outcome;
mod tree;

use std::fmt;
use std::iter::successors;
use std::str::FromStr;
use std::sync::Arc;

pub use gazetteer::Gazetteer;
pub use outcome::Outcome;
pub use tree::AreaTree;

use super::ParseError;

/// A code such as `BE`, `GB-EAW`, `ITC46` or `E12000007`, or any short name from a user's file.
/// A region that has two codes is held under one: `DE2` is read as `DE-BY`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Area(Arc<str>);

impl Area {
    /// For codes written in Graunt's own source. Outside input goes through `parse`.
    pub fn from_static(code: &'static str) -> Self {
        Self(code.into())
    }

    /// The area of a series that names none, and of sums over areas.
    pub fn all() -> Self {
        Self::from_static("all")
    }

    /// Every area whose name is built in.
    pub fn known() -> impl Iterator<Item = Self> {
        known::codes().map(Self::from_static)
    }

    pub fn from_alpha3(alpha3: &str) -> Option<Self> {
        known::by_alpha3(alpha3).map(|it| Self::from_static(it.code))
    }

    /// By English name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        known::by_name(name).map(|it| Self::from_static(it.code))
    }

    /// By Eurostat's code for a country or a region, in which Greece is `EL`.
    pub fn from_nuts(code: &str) -> Option<Self> {
        let is_country = || code.len() == 2 && known::by_code(code).is_some();
        match known::by_nuts(code) {
            Some(known) => Some(Self::from_static(known.code)),
            None => (is_country() || nuts::is_region(code)).then(|| Self(code.into())),
        }
    }

    pub fn code(&self) -> &str {
        &self.0
    }

    /// Its code at Eurostat, if it is a NUTS region or a country that has some.
    pub fn nuts_code(&self) -> Option<&str> {
        let code = self.code();
        match known::by_code(code) {
            Some(known) if !known.nuts.is_empty() => Some(known.nuts),
            _ => (nuts::is_region(code) || !nuts::editions(code).is_empty()).then_some(code),
        }
    }

    /// Whether it is a country or a subdivision whose name is built in.
    pub fn is_known(&self) -> bool {
        known::by_code(self.code()).is_some()
    }

    /// Whether its code says where it lies, so that no file can move it.
    pub fn is_official(&self) -> bool {
        self.is_known() || nuts::is_region(self.code())
    }

    /// The name that is built in, else the [`Gazetteer`]'s, else the code.
    pub fn name(&self) -> &str {
        let built_in = known::by_code(self.code()).map(|known| known.name);
        built_in
            .or_else(|| self.name_with_outcome())
            .or_else(|| gazetteer::adopted_name(self))
            .unwrap_or(self.code())
    }

    /// The areas that a setting or a flag means by this name. A table's `SE1` may be stored as
    /// `SE1 (area)`, and is still meant; so is Sweden's, if a source has it.
    pub fn meanings(&self) -> Vec<Self> {
        let areas = gazetteer::adopted_meanings(self);
        if areas.is_empty() { vec![self.clone()] } else { areas }
    }

    /// Whether a setting or a flag that gives this name means `area`, or its place.
    pub fn means(&self, area: &Self) -> bool {
        [area, &area.place()]
            .into_iter()
            .any(|it| self == it || gazetteer::adopted_meanings(self).contains(it))
    }

    /// False for the codes that gather deaths of no stated region, or outside every region. Those
    /// count towards the areas above them, and lie nowhere on the map.
    pub fn is_place(&self) -> bool {
        let place = self.place();
        !nuts::is_region(place.code()) || nuts::is_place(place.code())
    }

    /// The area in which it lies directly, by the [`Gazetteer`] or its code. A country has none.
    pub fn parent(&self) -> Option<Self> {
        gazetteer::adopted_parent(self)
    }

    fn parent_by_code(&self) -> Option<Self> {
        let code = self.code();
        if let Some(known) = known::by_code(code) {
            return (!known.part_of.is_empty()).then(|| Self::from_static(known.part_of));
        }
        if nuts::is_region(code) {
            // `LUX` is Luxembourg's own code, so `LUXX` hangs from the country.
            return (2..code.len()).rev().find_map(|end| Self::from_nuts(&code[..end]));
        }
        let (country, subdivision) = code.split_once('-')?;
        known::by_code(country)
            .filter(|_| subdivision.len() <= 3)
            .map(|it| Self::from_static(it.code))
    }

    /// Its parent, that one's parent, and so on up to its country.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        successors(self.parent(), Self::parent)
    }

    /// The area at the top of its tree; a country, or a user's area that lies in none, is its own.
    /// England and Wales, Scotland and Northern Ireland count as three, as their statistics do.
    pub fn country(&self) -> Self {
        self.ancestors().last().unwrap_or_else(|| self.clone())
    }

    pub fn is_country(&self) -> bool {
        self.parent().is_none()
    }

    /// Whether `other` is this area or lies in it, as Wales does in `GB-EAW`, and that in `GB`.
    pub fn holds(&self, other: &Self) -> bool {
        let is_its_union = |area: &Self| {
            area.code()
                .split_once('-')
                .is_some_and(|(union, _)| union == self.code() && area.is_known())
        };
        successors(Some(other.clone()), Self::parent).any(|it| it == *self || is_its_union(&it))
    }

    /// Its parts in each edition of NUTS that is built in, the newest first, or else its known
    /// subdivisions. It is empty if nothing says what its parts are.
    fn editions(&self) -> Vec<Vec<Self>> {
        let in_nuts = self.nuts_code().map(nuts::editions).unwrap_or_default();
        let areas =
            |codes: &Vec<String>| codes.iter().filter_map(|it| Self::from_nuts(it)).collect();
        if !in_nuts.is_empty() {
            return in_nuts.iter().map(areas).collect();
        }
        let known: Vec<Self> = known::parts_of(self.code()).map(Self::from_static).collect();
        if known.is_empty() { Vec::new() } else { vec![known] }
    }

    /// Whether one of `countries` holds it. An empty list stands for every country.
    pub fn lies_within(&self, countries: &[Self]) -> bool {
        countries.is_empty() || countries.iter().any(|country| country.holds(self))
    }

    /// Whether its winter falls in the middle of the year.
    pub fn is_southern(&self) -> bool {
        known::by_code(self.place().country().code()).is_some_and(|known| known.is_southern)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Area {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let code = text.trim();
        let is_long = code.splitn(2, outcome::MARK).any(|part| part.chars().count() > 100);
        if code.is_empty() || is_long || code.contains(char::is_control) {
            return Err(ParseError::new(text, "an area: 1 to 100 characters on one line"));
        }
        // `EL` and `UK` may as well be a user's own names, so only regions change their code.
        let other_code = known::by_nuts(code).filter(|_| code.len() > 2);
        Ok(Self(other_code.map_or(code, |known| known.code).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_are_grouped_under_their_country() {
        for (area, country) in [
            ("E12000007", "GB-EAW"),
            ("GB-WLS", "GB-EAW"),
            ("GB-SCT", "GB-SCT"),
            ("FR-75", "FR"),
            ("NA", "NA"),
            ("St Olave's", "St Olave's"),
        ] {
            assert_eq!(area.parse::<Area>().unwrap().country().code(), country);
        }
    }

    fn area(code: &str) -> Area {
        code.parse().unwrap()
    }

    #[test]
    fn a_nuts_code_gives_its_parents() {
        for (code, above) in [
            ("ITC46", "ITC4 ITC IT"),
            ("DE212", "DE21 DE-BY DE"),
            ("AT130", "AT-9 AT1 AT"),
            ("EL303", "EL30 EL3 GR"),
            ("UKI31", "UKI3 E12000007 GB-ENG GB-EAW"),
            ("UKM75", "UKM7 GB-SCT"),
            ("LUXXX", "LUXX LU"),
            ("PL9Q1", "PL9Q PL9 PL"),
        ] {
            let found: Vec<String> = area(code).ancestors().map(|it| it.to_string()).collect();
            assert_eq!(found.join(" "), above);
            assert!(area(code).ancestors().all(|it| it.holds(&area(code))));
        }
        assert!(area("GB").holds(&area("UKM75")) && !area("ITC46").holds(&area("ITC4")));
    }

    #[test]
    fn words_and_countries_are_no_nuts_codes() {
        for code in ["BERN", "FRA", "DEU", "MEX", "ESSEX", "DEATH", "ROME", "US1", "be21", "ITC461"]
        {
            assert!(area(code).is_country() && area(code).is_place(), "{code}");
        }
    }

    #[test]
    fn a_region_has_one_identity() {
        assert_eq!((area("DE2"), area("DE-BY").nuts_code()), (area("DE-BY"), Some("DE2")));
        assert!(["DEX", "ITXXX", "FRZZZ", "HU1XX"].iter().all(|code| !area(code).is_place()));
        assert!(area("US-TX").is_place() && area("CZ").is_place());
    }

    #[test]
    fn codes_and_names_lead_to_each_other() {
        assert_eq!(Area::from_alpha3("GRC").unwrap().name(), "Greece");
        assert_eq!(Area::from_name("NAMIBIA").unwrap().code(), "NA");
        assert_eq!(Area::from_alpha3(""), None);
        assert!(Area::from_static("NZ").is_southern());
    }
}
