//! The built-in publishers. A new one is a module that implements [`Publisher`], one line in
//! [`PUBLISHERS`], and its file in `pipelines/`.

mod destatis;
mod ecdc;
mod eurostat;
mod hmd;
mod insee;
mod jhu;
mod ons;
mod ssb;
mod statbel;
mod who;

use super::Publisher;

struct BuiltIn {
    name: &'static str,
    publisher: &'static dyn Publisher,
    pipeline: &'static str,
}

macro_rules! built_in {
    ($name:literal, $publisher:expr) => {
        BuiltIn {
            name: $name,
            publisher: &$publisher,
            pipeline: include_str!(concat!("../../../pipelines/", $name, ".toml")),
        }
    };
}

const PUBLISHERS: &[BuiltIn] = &[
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
];

pub fn publisher(name: &str) -> Option<&'static dyn Publisher> {
    PUBLISHERS.iter().find(|it| it.name == name).map(|it| it.publisher)
}

/// The name and TOML text of every pipeline that is built into the binary.
pub fn built_in_pipelines() -> impl Iterator<Item = (&'static str, &'static str)> {
    PUBLISHERS.iter().map(|it| (it.name, it.pipeline))
}
