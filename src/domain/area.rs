//! Places: ISO 3166 codes, official codes, or a user's own names.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use super::ParseError;

/// A code such as `BE`, `GB-EAW` or `E12000007`, or any short name from a user's file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Area(Arc<str>);

struct KnownArea {
    alpha3: &'static str,
    part_of: &'static str,
    southern: bool,
    name: &'static str,
}

static KNOWN: LazyLock<HashMap<&'static str, KnownArea>> = LazyLock::new(|| {
    let row = |line: &'static str| match line.split(',').collect::<Vec<_>>()[..] {
        [code, alpha3, part_of, hemisphere, name] => {
            Some((code, KnownArea { alpha3, part_of, southern: hemisphere == "S", name }))
        }
        _ => None,
    };
    include_str!("areas.csv").lines().skip(1).filter_map(row).collect()
});

impl Area {
    /// For codes written in Graunt's own source. Outside input goes through `parse`.
    pub fn from_static(code: &'static str) -> Self {
        Self(code.into())
    }

    /// The area of a series that names none, and of sums over areas.
    pub fn all() -> Self {
        Self::from_static("all")
    }

    pub fn from_alpha3(alpha3: &str) -> Option<Self> {
        Self::find(|known| !alpha3.is_empty() && known.alpha3 == alpha3)
    }

    /// By English name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::find(|known| known.name.eq_ignore_ascii_case(name))
    }

    fn find(wanted: impl Fn(&KnownArea) -> bool) -> Option<Self> {
        KNOWN.iter().find(|(_, known)| wanted(known)).map(|(code, _)| Self::from_static(code))
    }

    pub fn code(&self) -> &str {
        &self.0
    }

    pub fn is_known(&self) -> bool {
        KNOWN.contains_key(self.code())
    }

    /// The English name, or the code where none is known.
    pub fn name(&self) -> &str {
        KNOWN.get(self.code()).map_or(self.code(), |known| known.name)
    }

    /// The country that this area is reported under; a country, or a user's own area, is its own.
    /// England and Wales, Scotland and Northern Ireland count as three, as their statistics do.
    pub fn country(&self) -> Self {
        match KNOWN.get(self.code()) {
            Some(known) if !known.part_of.is_empty() => Self::from_static(known.part_of),
            Some(_) => self.clone(),
            None => self
                .code()
                .split_once('-')
                .filter(|(_, subdivision)| subdivision.len() <= 3)
                .and_then(|(prefix, _)| KNOWN.get_key_value(prefix))
                .map_or_else(|| self.clone(), |(code, _)| Self::from_static(code)),
        }
    }

    pub fn is_country(&self) -> bool {
        self.country() == *self
    }

    /// Whether `other` is this area or lies in it, as Wales does in `GB-EAW`, and that in `GB`.
    pub fn holds(&self, other: &Self) -> bool {
        let country = other.country();
        let union = country.code().split_once('-').filter(|_| country.is_known());
        other == self || country == *self || union.is_some_and(|(code, _)| code == self.code())
    }

    /// Whether one of `countries` holds it. An empty list stands for every country.
    pub fn lies_within(&self, countries: &[Self]) -> bool {
        countries.is_empty() || countries.iter().any(|country| country.holds(self))
    }

    /// Whether its winter falls in the middle of the year.
    pub fn is_southern(&self) -> bool {
        KNOWN.get(self.country().code()).is_some_and(|known| known.southern)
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
        if code.is_empty() || code.chars().count() > 100 || code.contains(char::is_control) {
            return Err(ParseError::new(text, "an area: 1 to 100 characters on one line"));
        }
        Ok(Self(code.into()))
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

    #[test]
    fn codes_and_names_lead_to_each_other() {
        assert_eq!(Area::from_alpha3("GRC").unwrap().name(), "Greece");
        assert_eq!(Area::from_name("NAMIBIA").unwrap().code(), "NA");
        assert_eq!(Area::from_alpha3(""), None);
        assert!(Area::from_static("NZ").is_southern());
    }
}
