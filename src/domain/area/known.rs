//! The countries and subdivisions whose names are built in.

use std::collections::HashMap;
use std::sync::LazyLock;

/// One row of `known.csv`. A field that does not apply is empty.
pub struct KnownArea {
    pub code: &'static str,
    pub alpha3: &'static str,
    /// Its code at Eurostat, where that differs.
    pub nuts: &'static str,
    pub part_of: &'static str,
    pub is_southern: bool,
    pub name: &'static str,
}

static ALL: LazyLock<Vec<KnownArea>> = LazyLock::new(|| {
    let row = |line: &'static str| match line.split(',').collect::<Vec<_>>()[..] {
        [code, alpha3, nuts, part_of, hemisphere, name] => {
            Some(KnownArea { code, alpha3, nuts, part_of, is_southern: hemisphere == "S", name })
        }
        _ => None,
    };
    include_str!("known.csv").lines().skip(1).filter_map(row).collect()
});

type Index = LazyLock<HashMap<&'static str, &'static KnownArea>>;

fn index(key: fn(&KnownArea) -> &'static str) -> HashMap<&'static str, &'static KnownArea> {
    ALL.iter().map(|it| (key(it), it)).filter(|(key, _)| !key.is_empty()).collect()
}

pub fn by_code(code: &str) -> Option<&'static KnownArea> {
    static INDEX: Index = LazyLock::new(|| index(|it| it.code));
    INDEX.get(code).copied()
}

pub fn by_alpha3(alpha3: &str) -> Option<&'static KnownArea> {
    static INDEX: Index = LazyLock::new(|| index(|it| it.alpha3));
    INDEX.get(alpha3).copied()
}

pub fn by_nuts(nuts: &str) -> Option<&'static KnownArea> {
    static INDEX: Index = LazyLock::new(|| index(|it| it.nuts));
    INDEX.get(nuts).copied()
}

pub fn codes() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|it| it.code)
}

pub fn by_name(name: &str) -> Option<&'static KnownArea> {
    ALL.iter().find(|it| it.name.eq_ignore_ascii_case(name))
}

pub fn parts_of(code: &str) -> impl Iterator<Item = &'static str> {
    ALL.iter().filter(move |it| it.part_of == code).map(|it| it.code)
}
