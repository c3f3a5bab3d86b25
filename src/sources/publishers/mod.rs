//! The built-in publishers. A new one is its file in `pipelines/` and one line in [`PUBLISHERS`]. If a
//! `[table]` cannot describe its files, it also has a module that implements [`Publisher`].

mod destatis;
mod ecdc;
mod erviss;
mod eurostat;
mod hmd;
mod insee;
mod jhu;
mod ons;
mod ssb;
mod statbel;
mod weather;
mod who;
mod wmd;
mod worldbank;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Publisher;

struct BuiltInSource {
    name: &'static str,
    publisher: Option<&'static dyn Publisher>,
    pipeline: &'static str,
}

macro_rules! built_in {
    ($name:literal) => {
        built_in!($name => None)
    };
    ($name:literal, $publisher:expr) => {
        built_in!($name => Some(&$publisher))
    };
    ($name:literal => $publisher:expr) => {
        BuiltInSource {
            name: $name,
            publisher: $publisher,
            pipeline: include_str!(concat!("../../../pipelines/", $name, ".toml")),
        }
    };
}

const PUBLISHERS: &[BuiltInSource] = &[
    // One to a line.
    built_in!("ons", ons::Ons),
    built_in!("statbel", statbel::Statbel),
    built_in!("hmd", hmd::Hmd),
    built_in!("jhu", jhu::Jhu),
    built_in!("ecdc", ecdc::Ecdc),
    built_in!("who", who::Who),
    built_in!("insee", insee::Insee),
    built_in!("ssb", ssb::Ssb),
    built_in!("eurostat", eurostat::Eurostat),
    built_in!("destatis", destatis::Destatis),
    built_in!("cdc"),
    built_in!("fso"),
    built_in!("cbs"),
    built_in!("statat"),
    built_in!("dgs"),
    built_in!("ine"),
    built_in!("icbs"),
    built_in!("statcan"),
    built_in!("weather", weather::Weather),
    built_in!("erviss", erviss::Erviss),
    built_in!("wmd", wmd::Wmd),
    built_in!("worldbank", worldbank::WorldBank),
];

/// `None` for a source that is read by a `[table]`.
pub fn publisher(name: &str) -> Option<&'static dyn Publisher> {
    PUBLISHERS.iter().find(|it| it.name == name).and_then(|it| it.publisher)
}

pub fn built_in_table(name: &str) -> Option<&'static toml::Table> {
    static PIPELINES: LazyLock<HashMap<&str, toml::Table>> = LazyLock::new(|| {
        built_in_pipelines().filter_map(|(name, text)| Some((name, text.parse().ok()?))).collect()
    });
    PIPELINES.get(name)?.get("table")?.as_table()
}

/// The name and TOML text of every pipeline that is built into the binary.
pub fn built_in_pipelines() -> impl Iterator<Item = (&'static str, &'static str)> {
    PUBLISHERS.iter().map(|it| (it.name, it.pipeline))
}
