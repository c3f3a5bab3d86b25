//! Where countries lie: each one's tile on the map of Europe, and its neighbours by land or
//! sea. `atlas.csv` gives each pair of neighbours once.

use std::sync::LazyLock;

use crate::domain::Area;

/// One country of the atlas.
#[derive(Debug)]
pub struct AtlasEntry {
    pub area: Area,
    pub label: &'static str,
    /// Its column and row. `None` off the map.
    pub place: Option<(usize, usize)>,
    neighbours: &'static str,
}

pub static ATLAS: LazyLock<Vec<AtlasEntry>> = LazyLock::new(|| {
    let entry = |line: &'static str| match line.split(',').collect::<Vec<_>>()[..] {
        [code, label, column, row, neighbours] => {
            let place = column.parse().ok().zip(row.parse().ok());
            Some(AtlasEntry { area: Area::from_static(code), label, place, neighbours })
        }
        _ => None,
    };
    include_str!("atlas.csv").lines().skip(1).filter_map(entry).collect()
});

pub fn entry(area: &Area) -> Option<&'static AtlasEntry> {
    ATLAS.iter().find(|entry| entry.area == *area)
}

/// Whether they are neighbours, or have one country between them. That country may share their surge
/// with a rise too small to tell, or have no figures.
pub fn are_near(one: &Area, other: &Area) -> bool {
    let is_between =
        |entry: &AtlasEntry| are_neighbours(one, &entry.area) && are_neighbours(&entry.area, other);
    are_neighbours(one, other) || ATLAS.iter().any(is_between)
}

pub fn are_neighbours(one: &Area, other: &Area) -> bool {
    let lists = |area: &Area, neighbour: &Area| {
        entry(area).is_some_and(|it| it.neighbours.split(' ').any(|code| code == neighbour.code()))
    };
    lists(one, other) || lists(other, one)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_code_is_a_country_and_no_two_share_a_tile() {
        assert_eq!(ATLAS.len(), include_str!("atlas.csv").lines().count() - 1);
        let mut taken = HashSet::new();
        for entry in ATLAS.iter() {
            let neighbours = entry.neighbours.split_whitespace().map(Area::from_static);
            for area in neighbours.chain([entry.area.clone()]) {
                assert!(area.is_known() && area.is_country(), "{area}");
            }
            assert!(entry.place.is_none_or(|place| taken.insert(place)), "{entry:?}");
        }
    }
}
