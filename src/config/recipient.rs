//! `[[recipient]]`: who hears of which areas, from which level up.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::{Config, ConfigError, Destination};
use crate::domain::{AgeBand, Area, Language, Level};

/// A reader, and their choice of what to hear.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipient {
    pub address: Destination,
    /// An empty list means everywhere. A country includes its regions.
    #[serde(default)]
    pub areas: Vec<Area>,
    /// An empty list means every series. A band includes those within it, but `all` is only the
    /// total of all ages.
    #[serde(default)]
    pub ages: Vec<AgeBand>,
    #[serde(default = "high")]
    pub lowest_level: Level,
    #[serde(default = "super::pipeline::yes")]
    pub outlooks: bool,
    #[serde(default = "super::pipeline::yes")]
    pub bulletin: bool,
    /// `None` means that of `[report]`.
    pub language: Option<Language>,
}

fn high() -> Level {
    Level::High
}

impl Recipient {
    /// A reader who hears of every area, from `high` up.
    pub fn new(address: Destination) -> Self {
        Self {
            address,
            areas: Vec::new(),
            ages: Vec::new(),
            lowest_level: high(),
            outlooks: true,
            bulletin: true,
            language: None,
        }
    }

    pub fn follows(&self, area: &Area) -> bool {
        self.areas.is_empty()
            || self.areas.iter().any(|it| it.holds(area) || it.holds(&area.place()))
    }

    pub fn follows_age(&self, age: AgeBand) -> bool {
        self.ages.is_empty() || self.ages.iter().any(|chosen| chosen.stands_for(age))
    }
}

impl Config {
    /// Everyone who gets alerts and bulletins, each once: the `[[recipient]]` and `[[webhook]]`
    /// entries, then the rest of `[mail] to`.
    pub fn recipients(&self) -> Vec<Recipient> {
        let mut all = self.recipient.clone();
        all.extend(self.webhooks.iter().filter_map(|it| it.reader.clone()));
        for Recipient { areas, .. } in &mut all {
            *areas = areas.iter().flat_map(Area::meanings).collect();
        }
        for address in self.mail.to.iter().cloned().map(Destination::from) {
            if !all.iter().any(|it| it.address == address) {
                all.push(Recipient::new(address));
            }
        }
        if all.is_empty() { vec![Recipient::new(Destination::placeholder())] } else { all }
    }

    /// Who hears of trouble with Graunt or a source.
    pub fn operators(&self) -> Vec<Destination> {
        let of_mail = || self.mail.to.iter().cloned().map(Destination::from).collect();
        let mut all = self.operations.to.clone().unwrap_or_else(of_mail);
        for webhook in self.webhooks.iter().filter(|it| it.reader.is_none()) {
            if !all.iter().any(|it| it.webhook() == Some(&webhook.name)) {
                all.push(webhook.name.clone().into());
            }
        }
        let is_unset = all.is_empty() && self.operations.to.is_none();
        if is_unset { vec![Destination::placeholder()] } else { all }
    }

    /// Every reader's and operator's address, spelled as the configuration spells it.
    pub fn addresses(&self) -> BTreeSet<Destination> {
        self.recipients().into_iter().map(|it| it.address).chain(self.operators()).collect()
    }

    pub(super) fn check_recipients(&self) -> Result<(), ConfigError> {
        for (index, Recipient { address, areas, .. }) in self.recipient.iter().enumerate() {
            let checked = match self.recipient[..index].iter().any(|it| it.address == *address) {
                true => Err("there are two entries for this address".into()),
                false if address.webhook().is_some() => {
                    Err("a webhook's choices go in its [[webhook]] entry".into())
                }
                false => self.check_areas(areas),
            };
            checked.map_err(|fault| ConfigError(format!("[[recipient]] {address}: {fault}")))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::alerts::tests::load;

    const ANN: &str = "[[recipient]]\naddress = 'ann@example.org'\nareas = ['BE', 'GB']\n";

    #[test]
    fn an_entry_takes_the_place_of_the_same_address_in_to() {
        let to = "[mail]\nto = ['Ann@example.org', 'bo@example.org', 'bo@example.org']\n";
        let recipients = load(&format!("{to}{ANN}")).unwrap().recipients();
        let found: Vec<_> =
            recipients.iter().map(|it| (it.address.as_str(), it.areas.len())).collect();
        assert_eq!(found, [("ann@example.org", 2), ("bo@example.org", 0)]);
        assert_eq!(load(ANN).unwrap().recipients().len(), 1);
    }

    #[test]
    fn an_area_includes_all_that_lies_in_it() {
        let ann = load(ANN).unwrap().recipients().remove(0);
        let follows = |area: &str| ann.follows(&area.parse().unwrap());
        assert!(["BE", "BE-VLG", "GB-SCT", "E12000007"].into_iter().all(follows));
        assert!(!["NL", "BE-mine-too"].into_iter().any(follows));
    }

    #[test]
    fn a_doubled_address_or_an_unknown_area_is_refused() {
        assert!(load(&ANN.repeat(2)).unwrap_err().0.contains("two entries"));
        assert!(load(&ANN.replace("BE", "be")).unwrap_err().0.contains("here BE"));
    }
}
