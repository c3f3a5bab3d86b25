//! What files have said of areas that their codes do not: names, and what lies in what.
//!
//! An area is only a code wherever it is stored, set or sent, so each process adopts one gazetteer
//! for all of them: that of its database, or of the table that it was given.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use serde::{Deserialize, Serialize};

use super::Area;

/// The names and parents of some areas. No area lies within itself.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gazetteer {
    names: BTreeMap<Area, String>,
    parents: BTreeMap<Area, Area>,
    /// The areas that each name stands for, where a table's area is stored under another.
    #[serde(default)]
    aliases: BTreeMap<Area, BTreeSet<Area>>,
}

struct Adopted {
    /// Names are leaked, so that they can be lent without the lock. Each is leaked only once.
    names: BTreeMap<Area, &'static str>,
    parents: Gazetteer,
    aliases: BTreeMap<Area, BTreeSet<Area>>,
}

static ADOPTED: RwLock<Adopted> = RwLock::new(Adopted {
    names: BTreeMap::new(),
    parents: Gazetteer {
        names: BTreeMap::new(),
        parents: BTreeMap::new(),
        aliases: BTreeMap::new(),
    },
    aliases: BTreeMap::new(),
});

fn adopted() -> RwLockReadGuard<'static, Adopted> {
    ADOPTED.read().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn adopted_name(area: &Area) -> Option<&'static str> {
    adopted().names.get(area).copied()
}

pub(super) fn adopted_parent(area: &Area) -> Option<Area> {
    adopted().parents.parent_of(area)
}

pub(super) fn adopted_meanings(name: &Area) -> Vec<Area> {
    adopted().aliases.get(name).into_iter().flatten().cloned().collect()
}

impl Gazetteer {
    pub fn is_empty(&self) -> bool {
        self.names.is_empty() && self.parents.is_empty() && self.aliases.is_empty()
    }

    /// Those that it names or places, some of them twice.
    pub fn areas(&self) -> impl Iterator<Item = &Area> {
        self.names.keys().chain(self.parents.keys())
    }

    /// A name that is built in stays.
    pub fn name(&mut self, area: Area, name: &str) {
        if !area.is_known() && !name.is_empty() {
            self.names.insert(area, name.to_owned());
        }
    }

    /// Lets `name` stand for `area`, beside any others that it stands for.
    pub fn alias(&mut self, name: Area, area: Area) {
        self.aliases.entry(name).or_default().insert(area);
    }

    /// Each name with each area that it stands for.
    pub fn aliases(&self) -> impl Iterator<Item = (&Area, &Area)> {
        self.aliases.iter().flat_map(|(name, areas)| areas.iter().map(move |area| (name, area)))
    }

    /// The area that a name stands for, if there is only one.
    pub fn sole_meaning(&self, name: &Area) -> Option<&Area> {
        self.aliases.get(name).filter(|areas| areas.len() == 1)?.first()
    }

    /// Has `name` stand for whatever `old` did, in its place.
    pub fn replace_alias(&mut self, old: &Area, name: &Area) {
        for area in self.aliases.remove(old).into_iter().flatten() {
            self.alias(name.clone(), area);
        }
    }

    /// Puts `area` directly in `parent`, unless an official code says where it lies, or `parent`
    /// lies in it. Returns whether it did.
    pub fn place(&mut self, area: Area, parent: Area) -> bool {
        let is_free = !area.is_official() && !self.lineage(&parent).any(|it| it == area);
        if is_free {
            self.parents.insert(area, parent);
        }
        is_free
    }

    /// By this gazetteer, or else by the area's code.
    pub fn parent_of(&self, area: &Area) -> Option<Area> {
        match area.outcome() {
            Some(outcome) => Some(self.parent_of(&area.place())?.with_words(outcome)),
            None => self.parents.get(area).cloned().or_else(|| area.parent_by_code()),
        }
    }

    /// The area itself, and then each area above it.
    pub fn lineage(&self, area: &Area) -> impl Iterator<Item = Area> + use<'_> {
        successors(Some(area.clone()), |it| self.parent_of(it))
    }

    /// Takes in a later one, which stands where the two differ.
    pub fn absorb(&mut self, later: Self) {
        later.aliases().for_each(|(name, area)| self.alias(name.clone(), area.clone()));
        self.names.extend(later.names);
        self.parents.retain(|area, _| !later.parents.contains_key(area));
        for (area, parent) in later.parents {
            self.place(area, parent);
        }
    }

    /// From now on [`Area::name`] and [`Area::parent`] answer by this gazetteer, in the whole
    /// process. What an earlier one said of the `superseded` areas is forgotten.
    pub fn adopt(self, superseded: &[Area]) {
        let mut adopted = ADOPTED.write().unwrap_or_else(PoisonError::into_inner);
        for area in superseded {
            adopted.parents.parents.remove(area);
            if !self.names.contains_key(area) {
                adopted.names.remove(area);
            }
        }
        adopted.aliases.retain(|name, _| !superseded.contains(name));
        adopted.aliases.extend(self.aliases);
        for (area, name) in self.names {
            if adopted.names.get(&area) != Some(&name.as_str()) {
                adopted.names.insert(area, name.leak());
            }
        }
        adopted.parents.absorb(Self { parents: self.parents, ..Self::default() });
    }

    /// The parents that this process has adopted, for another process to adopt.
    pub fn adopted_parents() -> Self {
        adopted().parents.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(code: &str) -> Area {
        code.parse().unwrap()
    }

    fn placing(pairs: &[(&str, &str)]) -> Gazetteer {
        let mut gazetteer = Gazetteer::default();
        for (child, parent) in pairs {
            gazetteer.place(area(child), area(parent));
        }
        gazetteer
    }

    fn lineage(gazetteer: &Gazetteer, code: &str) -> String {
        gazetteer.lineage(&area(code)).map(|it| it.to_string()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn no_area_comes_to_lie_in_itself_and_no_official_one_moves() {
        let mut gazetteer =
            placing(&[("a", "b"), ("b", "c"), ("c", "a"), ("BE21", "a"), ("BE", "a")]);
        assert_eq!(lineage(&gazetteer, "a"), "a b c");
        assert_eq!(lineage(&gazetteer, "BE21"), "BE21 BE-VLG BE");
        gazetteer.absorb(placing(&[("a", "c"), ("b", "a")]));
        assert_eq!(lineage(&gazetteer, "b"), "b a c");
    }

    #[test]
    fn every_area_answers_by_the_one_adopted() {
        let (mut gazetteer, town) =
            (placing(&[("Wagga", "Riverina"), ("Riverina", "AU")]), area("Wagga"));
        gazetteer.name(town.clone(), "Wagga Wagga");
        gazetteer.adopt(&[]);
        assert_eq!((town.name(), town.country()), ("Wagga Wagga", area("AU")));
        assert!(town.is_southern() && area("Riverina").holds(&town));
        Gazetteer::default().adopt(std::slice::from_ref(&town));
        assert!(town.is_country() && town.name() == "Wagga");
    }
}
