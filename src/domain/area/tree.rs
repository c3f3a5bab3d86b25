//! Some areas, such as those of one source, arranged by what lies in what.

use std::collections::{BTreeMap, BTreeSet};

use super::{Area, Gazetteer};

/// The areas given, and every area above them up to their countries.
#[derive(Debug, Clone, Default)]
pub struct AreaTree {
    given: BTreeSet<Area>,
    children: BTreeMap<Area, BTreeSet<Area>>,
}

/// One way to add up an area.
#[derive(Debug)]
pub struct Division {
    pub whole: Area,
    /// They cover it, and do not overlap.
    pub parts: Vec<Area>,
    /// The given codes for its deaths that lie in none of its parts.
    pub unplaced: Vec<Area>,
    /// Nothing but the areas given says that these are its parts.
    pub is_assumed: bool,
}

impl FromIterator<Area> for AreaTree {
    fn from_iter<I: IntoIterator<Item = Area>>(areas: I) -> Self {
        Self::by(&Gazetteer::adopted_parents(), areas)
    }
}

impl AreaTree {
    /// By a file's own gazetteer, whichever the process has adopted.
    pub fn by(gazetteer: &Gazetteer, areas: impl IntoIterator<Item = Area>) -> Self {
        let given: BTreeSet<Area> = areas.into_iter().collect();
        let mut children: BTreeMap<Area, BTreeSet<Area>> = BTreeMap::new();
        for area in &given {
            for (child, parent) in gazetteer.lineage(area).zip(gazetteer.lineage(area).skip(1)) {
                children.entry(parent).or_default().insert(child);
            }
        }
        Self { given, children }
    }

    /// Every way to add up an area from those directly in it. An area comes before any that it is
    /// a part of, and its newest edition first.
    pub fn divisions(&self) -> Vec<Division> {
        let below: BTreeSet<&Area> = self.children.values().flatten().collect();
        let mut wholes: Vec<&Area> =
            self.children.keys().filter(|it| !below.contains(it)).collect();
        let mut next = 0;
        while let Some(whole) = wholes.get(next) {
            let places = self.children.get(*whole).into_iter().flatten().filter(|it| it.is_place());
            wholes.extend(places);
            next += 1;
        }
        wholes.into_iter().rev().flat_map(|whole| self.divisions_of(whole)).collect()
    }

    fn divisions_of(&self, whole: &Area) -> Vec<Division> {
        let children = self.children.get(whole).into_iter().flatten().cloned();
        let (places, others): (Vec<Area>, Vec<Area>) = children.partition(Area::is_place);
        let mut editions = whole.editions();
        let is_listed = |place: &&Area| editions.iter().flatten().any(|part| part == *place);
        let listed = places.iter().filter(is_listed).count();
        // Parts that no edition lists are a user's own, or newer than this program. Only the file
        // can say that they are all there, and it is believed unless they are plainly too few.
        let fewest = match editions.first() {
            Some(newest) if listed > 0 => newest.len() * 3 / 4,
            _ => 0,
        };
        let is_lone = places.len() == 1 && whole.is_official();
        let is_assumed = listed < places.len() && places.len() > fewest && !is_lone;
        editions.retain(|edition| edition.iter().all(|part| places.contains(part)));
        let unplaced: Vec<Area> = others.iter().flat_map(|it| self.topmost(it)).collect();
        let division = |parts| Division {
            whole: whole.clone(),
            parts,
            unplaced: unplaced.clone(),
            is_assumed,
        };
        let ways = if is_assumed { vec![self.parts(whole)] } else { editions };
        ways.into_iter().map(division).collect()
    }

    /// Each area that is not given and cannot be added up although most of its parts are there,
    /// with those that it lacks.
    pub fn short_of_parts(&self) -> Vec<(Area, Vec<Area>)> {
        let short = |(whole, children): (&Area, &BTreeSet<Area>)| {
            let lacking = |edition: Vec<Area>| {
                Vec::from_iter(edition.into_iter().filter(|it| !children.contains(it)))
            };
            let lacking = whole.editions().into_iter().map(lacking).min_by_key(Vec::len)?;
            let is_short = !self.given.contains(whole) && self.divisions_of(whole).is_empty();
            (is_short && lacking.len() < children.len()).then(|| (whole.clone(), lacking))
        };
        self.children.iter().filter_map(short).collect()
    }

    /// The area if it is given, and else the widest given areas in it.
    fn topmost(&self, area: &Area) -> Vec<Area> {
        if self.given.contains(area) {
            return vec![area.clone()];
        }
        self.children.get(area).into_iter().flatten().flat_map(|it| self.topmost(it)).collect()
    }

    /// The places directly in `whole`, given or not, of which no two overlap. Where old and new
    /// codes cover the same ground, those of the newest edition that is all there are taken.
    pub fn parts(&self, whole: &Area) -> Vec<Area> {
        let Some(children) = self.children.get(whole) else { return Vec::new() };
        let editions = whole.editions();
        let lacking =
            |edition: &&Vec<Area>| edition.iter().filter(|part| !children.contains(part)).count();
        let chosen = editions.iter().min_by_key(lacking);
        let is_superseded = |part: &Area| {
            editions.iter().any(|it| it.contains(part))
                && chosen.is_some_and(|it| !it.contains(part))
        };
        children.iter().filter(|part| part.is_place() && !is_superseded(part)).cloned().collect()
    }

    /// The places whose ground is covered by the codes of another edition.
    pub fn superseded(&self) -> BTreeSet<Area> {
        let left_out = |(whole, children): (&Area, &BTreeSet<Area>)| {
            let parts = self.parts(whole);
            Vec::from_iter(
                children.iter().filter(|it| it.is_place() && !parts.contains(it)).cloned(),
            )
        };
        self.children.iter().flat_map(left_out).collect()
    }

    /// The smallest of the given places within `whole`, of which no two overlap, in the order of
    /// the tree. It is empty if nothing is given below `whole`.
    pub fn partition(&self, whole: &Area) -> Vec<Area> {
        let smallest = |part: Area| match self.partition(&part) {
            below if below.is_empty() && self.given.contains(&part) => vec![part],
            below => below,
        };
        self.parts(whole).into_iter().flat_map(smallest).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn partition(codes: &str, whole: &str) -> String {
        let tree: AreaTree = codes.split(' ').map(|code| code.parse().unwrap()).collect();
        let parts = tree.partition(&whole.parse().unwrap());
        parts.iter().map(Area::code).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_branch_goes_as_deep_as_its_figures() {
        assert_eq!(partition("IT ITC4 ITC46 ITC49 ITG2 ITXXX ITZ DE2", "IT"), "ITC46 ITC49 ITG2");
        assert_eq!(partition("US US-NY US-NYC US-NYX US-TX", "US"), "US-NYC US-NYX US-TX");
        assert_eq!(partition("GB-ENG GB-WLS E12000007", "GB-EAW"), "E12000007 GB-WLS");
        assert_eq!(partition("IT", "IT"), "");
    }

    #[test]
    fn old_and_new_codes_are_never_taken_together() {
        let (old, new) = ("NO071 NO074", "NO071 NO072 NO073");
        assert_eq!(partition(&format!("{old} {new}"), "NO"), new);
        assert_eq!(partition(&format!("{old} NO072"), "NO"), old);
    }
}
