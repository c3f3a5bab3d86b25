//! What a NUTS code says by itself: `ITC46` lies in `ITC4`, that in `ITC`, and that in Italy.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::known;

/// The last character of the codes for deaths whose region is not stated (`X`), and for those
/// outside every region (`Z`).
const NO_PLACE: [char; 2] = ['X', 'Z'];

/// A region's code, and the last characters of its parts in each edition.
static PARTS: LazyLock<HashMap<&'static str, &'static str>> = LazyLock::new(|| {
    let lines = include_str!("nuts.txt").lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).filter_map(|entry| entry.split_once(':')).collect()
});

/// Whether it is the code of a region. It need not be in any edition that is built in, but words
/// such as `BERN` and countries such as `FRA` must not pass.
pub fn is_region(code: &str) -> bool {
    let is_plain = code.bytes().all(|it| it.is_ascii_uppercase() || it.is_ascii_digit());
    if !is_plain || !(3..=5).contains(&code.len()) || known::by_alpha3(code).is_some() {
        return false;
    }
    let (country, rest) = code.split_at(2);
    let Some(first_level) = PARTS.get(country) else { return false };
    let is_digit = |it: char| it.is_ascii_digit();
    match rest.trim_end_matches(NO_PLACE).split_at_checked(1) {
        None => true,
        Some((first, _)) if first.starts_with(is_digit) => true,
        Some((first, below)) => {
            first_level.contains(first) && (below.is_empty() || below.starts_with(is_digit))
        }
    }
}

pub fn is_place(code: &str) -> bool {
    !code.ends_with(NO_PLACE)
}

/// The codes of a region's parts in each edition that is built in, the newest first.
pub fn editions(code: &str) -> Vec<Vec<String>> {
    let editions = PARTS.get(code).into_iter().flat_map(|editions| editions.rsplit('/'));
    editions.map(|parts| parts.chars().map(|last| format!("{code}{last}")).collect()).collect()
}
