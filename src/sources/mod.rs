//! Publishers: how to find their files, and what the bytes mean.
//!
//! A new publisher is one module that implements [`Publisher`], one line in [`PUBLISHERS`], and
//! its file in `pipelines/`.

mod destatis;
mod ecdc;
mod eurostat;
mod figures;
#[cfg(test)]
mod fixtures;
mod hmd;
mod insee;
mod jhu;
mod ons;
mod reading;
mod regroup;
mod reports;
mod spacing;
mod ssb;
mod statbel;
pub mod table;
mod visit;
mod who;
mod words;

pub use reading::{Precedence, Reading, Shape};
pub use visit::{Download, Location, Page, Skipped, Visit};

pub trait Publisher: Send + Sync {
    /// Finds the current files and hands each to [`Visit::download`].
    fn collect(&self, visit: &mut dyn Visit) -> anyhow::Result<()>;

    /// Reads one file, telling the publisher's products apart by content: an imported or archived
    /// file has no address. An error names the sheet, the row and what was expected there.
    fn read(&self, bytes: &[u8]) -> anyhow::Result<Reading>;
}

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
            pipeline: include_str!(concat!("../../pipelines/", $name, ".toml")),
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
