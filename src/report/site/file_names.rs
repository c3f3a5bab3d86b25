//! Where an area's files are within the site.

use crate::domain::{Area, Fingerprint};
use crate::store::{EditionFile, EditionId};

pub const AREAS_DIRECTORY: &str = "areas";
pub const PAST_DIRECTORY: &str = "past";

pub fn area_page(area: &Area) -> String {
    format!("{AREAS_DIRECTORY}/{}.html", stem(area))
}

pub fn area_table(area: &Area) -> String {
    format!("{AREAS_DIRECTORY}/{}.csv", stem(area))
}

/// The folder of an area's years, and of those of the small regions on its page.
pub fn area_past(area: &Area) -> String {
    format!("{PAST_DIRECTORY}/{}", stem(area))
}

pub fn area_year(area: &Area, year: i32) -> String {
    format!("{}/{year}.html", area_past(area))
}

pub fn region_year(host: &Area, region: &Area, year: i32) -> String {
    format!("{}/{}-{year}.html", area_past(host), stem(region))
}

pub fn past_regions(host: &Area) -> String {
    format!("{}/regions.html", area_past(host))
}

/// The id of an area's row in a table.
pub fn anchor(area: &Area) -> String {
    format!("of-{}", stem(area))
}

pub const EDITIONS_INDEX: &str = "editions/index.html";

pub fn edition(id: &EditionId, file: EditionFile) -> String {
    format!("editions/{}/{}", id.week, edition_file(&id.area, file))
}

/// Its name within the directory of its week.
pub fn edition_file(area: &Area, file: EditionFile) -> String {
    format!("{}.{file}", stem(area))
}

/// An official code names its own files. Any other name is cut down to plain letters, and a
/// fingerprint keeps it apart from the rest, even on a file system that ignores case.
pub fn stem(area: &Area) -> String {
    if area.is_known() {
        return area.code().to_owned();
    }
    let words = area.code().split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let plain = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    format!("{plain:.40}_{:.16}", Fingerprint::of(area.code().as_bytes()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn any_name_gives_a_plain_file_of_its_own() {
        let long = "é".repeat(100);
        let names =
            ["BE", "be", "a/b", "a\\b", "a b", "A B", "..", "../x", "NUL", "東京", "大阪", &long];
        let stems = names.map(|name| stem(&name.parse().unwrap()));
        assert_eq!(stems[0], "BE");
        for stem in &stems {
            assert!(stem.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)), "{stem}");
            assert!(stem.len() < 60);
        }
        assert_eq!(
            BTreeSet::from_iter(stems.iter().map(|it| it.to_lowercase())).len(),
            names.len()
        );
    }
}
