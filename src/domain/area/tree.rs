//! Some areas, such as those of one source, arranged by what lies in what.

use std::collections::{BTreeMap, BTreeSet};

use super::Area;

/// The areas given, and every area above them up to their countries.
#[derive(Debug, Clone, Default)]
pub struct AreaTree {
    given: BTreeSet<Area>,
    children: BTreeMap<Area, BTreeSet<Area>>,
}

impl FromIterator<Area> for AreaTree {
    fn from_iter<I: IntoIterator<Item = Area>>(areas: I) -> Self {
        let given: BTreeSet<Area> = areas.into_iter().collect();
        let mut children: BTreeMap<Area, BTreeSet<Area>> = BTreeMap::new();
        for area in &given {
            let mut child = area.clone();
            for parent in area.ancestors() {
                children.entry(parent.clone()).or_default().insert(child);
                child = parent;
            }
        }
        Self { given, children }
    }
}

impl AreaTree {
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
