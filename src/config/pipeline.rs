//! A pipeline: one source's addresses, rhythm, credit and models.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use url::Url;

use super::{Addresses, Completeness, Points, Schedule, Seconds, TableLayout, TokenConfig};
use crate::domain::{Area, Counting, Outcome, Selector, SeriesKey, SourceId};

/// Manifests record a built-in pipeline's `[table]` as this one key, so that its releases are read
/// with that table as it is in any later version. Recording no table would not do: that is how
/// format 5 archived users' own sources, and one of those may have the same name.
pub const BUILT_IN_TABLE: &str = "built_in";

/// The settings of one source, once its files have been laid over the defaults.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pipeline {
    /// The name of the pipeline's file.
    pub name: SourceId,
    #[serde(default = "yes")]
    pub enabled: bool,
    pub title: String,
    #[serde(default)]
    pub credit: String,
    #[serde(default)]
    pub licence: String,
    #[serde(default)]
    pub pass_on: PassOn,
    /// The figures are made up, and every message and page says so.
    #[serde(default)]
    pub synthetic: bool,

    /// What a source of the user's own counts, if not deaths from all causes.
    pub outcome: Option<Outcome>,

    pub schedule: Schedule,
    /// An archive that no longer grows: each file is loaded once, and it is never late.
    #[serde(default)]
    pub frozen: bool,
    /// A record of past years, which may still be revised. It is never late, never an area's
    /// headline, and raises no alert.
    #[serde(default)]
    pub history: bool,
    /// The usual number of days from a week's end to its first release.
    pub delay_days: u16,
    pub release_every_days: u16,
    /// How many of the newest weeks are usually incomplete.
    pub provisional_weeks: u16,
    /// How complete the newest counts usually are. It corrects them until enough revisions are stored.
    #[serde(default)]
    pub completeness: Completeness,
    /// The publisher already scales up its newest weeks.
    #[serde(default)]
    pub corrects_itself: bool,
    #[serde(default)]
    pub counting: Counting,
    /// Of the sources that cover an area, the highest is its headline.
    #[serde(default)]
    pub priority: i32,
    /// The countries that a national publisher covers. Empty for one that covers many.
    #[serde(default)]
    pub countries: Vec<Area>,
    /// It is not polled if `areas` names only these countries.
    #[serde(default)]
    pub needless_for: Vec<Area>,
    /// The only countries whose figures are fitted, watched and shown. Empty for all.
    #[serde(skip)]
    pub followed: Vec<Area>,

    #[serde(default)]
    pub addresses: BTreeMap<String, Addresses>,
    /// Hosts, besides those of the addresses, to which links may be followed. `*.example.org`
    /// stands for every host under that domain.
    #[serde(default)]
    pub hosts: Vec<String>,
    #[serde(default)]
    pub rate_limits: Vec<RateLimit>,
    /// How long the publisher may take to start an answer, if longer than `stall_seconds`.
    pub answer_seconds: Option<Seconds>,
    pub token: Option<TokenConfig>,
    /// The publisher's service stops after this many rows without saying so. A table of exactly
    /// that length is taken to be cut off.
    pub cut_off_at_rows: Option<usize>,

    /// A source that is read as a table has an `address`, a `path` or several `addresses`.
    pub address: Option<Addresses>,
    pub path: Option<PathBuf>,
    pub table: Option<TableLayout>,
    /// The `[table]` as manifests record it: its keys as they were written, or [`BUILT_IN_TABLE`].
    /// `None` for a publisher that has a reader of its own.
    #[serde(skip)]
    pub table_keys: Option<toml::Table>,
    /// The names of those `addresses` whose files no longer change.
    #[serde(default)]
    pub archives: Vec<String>,
    /// Leads from the JSON at an address to the link to the file.
    #[serde(default)]
    pub look_up: Vec<LookUpStep>,
    /// The source is a user's own, and not built in.
    #[serde(skip)]
    pub is_own: bool,

    /// Where `weather` takes each area's temperature.
    #[serde(default)]
    pub coordinates: BTreeMap<Area, Points>,
    pub covid: Option<CovidSource>,
    #[serde(default)]
    pub fill: Vec<Fill>,
    pub fit: Vec<FitRule>,
    pub watch: Vec<Selector>,
}

pub(super) fn yes() -> bool {
    true
}

impl Pipeline {
    /// An entry of `[addresses]`. In a pipeline that has `address`, that answers to every name.
    pub fn addresses_named(&self, name: &str) -> Option<&Addresses> {
        self.address.as_ref().or_else(|| self.addresses.get(name))
    }

    /// How a message names the setting that gives these addresses.
    pub fn address_setting(&self, name: &str) -> String {
        match self.address {
            Some(_) => format!("`address` in pipelines/{}.toml", self.name),
            None => format!("`{name}` under [addresses] in pipelines/{}.toml", self.name),
        }
    }

    /// Every address in the pipeline, reserves included.
    pub fn all_addresses(&self) -> impl Iterator<Item = &Url> {
        self.addresses.values().chain(&self.address).flat_map(Addresses::all)
    }

    /// Every host that a poll of this publisher may contact.
    pub fn allowed_hosts(&self) -> Vec<String> {
        let named = self.all_addresses().filter_map(Url::host_str);
        named.map(str::to_owned).chain(self.hosts.iter().cloned()).collect()
    }

    /// No newer figures are awaited from it.
    pub fn has_ended(&self) -> bool {
        self.frozen || self.history
    }

    /// It gives temperatures or infections, and has no part in the watching of deaths.
    pub fn gives_conditions(&self) -> bool {
        [SourceId::weather(), SourceId::erviss()].contains(&self.name)
    }

    /// Where the temperature of one of its areas is taken, by its own `[coordinates]` or else those
    /// of the `supplier` of temperatures. Made-up deaths are not set against real weather.
    pub fn points_of<'a>(&'a self, area: &Area, supplier: &'a Self) -> Option<&'a Points> {
        let by_alias = || self.coordinates.iter().find(|it| it.0.means(area)).map(|it| it.1);
        self.coordinates
            .get(area)
            .or_else(by_alias)
            .or(supplier.coordinates.get(area).filter(|_| !self.synthetic))
    }

    /// Its own source, and those from which it takes COVID-19 deaths or fills holes.
    pub fn draws_on(&self) -> impl Iterator<Item = &SourceId> {
        let covid = self.covid.iter().map(|it| &it.source);
        [&self.name].into_iter().chain(covid).chain(self.fill.iter().map(|it| &it.from))
    }

    pub fn watches(&self, key: &SeriesKey) -> bool {
        self.watch.iter().any(|selector| selector.matches(key))
    }
}

/// What the API and the metrics may give to others, under a source's terms.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PassOn {
    #[default]
    All,
    /// Not its own series, but other sources' results that draw on it.
    Derived,
    Nothing,
}

/// One step into a JSON answer. Nested keys are joined by points, as in `shop.orderNr`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LookUpStep {
    pub at: String,
    /// If `at` leads to a list, the keys and values that pick one entry of it.
    #[serde(default, rename = "where")]
    pub having: BTreeMap<String, String>,
}

/// At most `requests` in any `seconds`, to addresses whose path starts with `path`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RateLimit {
    pub requests: std::num::NonZeroU32,
    pub seconds: u32,
    #[serde(default)]
    pub path: String,
}

/// Whose reported COVID-19 deaths are set against this source's excess.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CovidSource {
    pub source: SourceId,
    /// Where the two sources draw a border differently: our area, and theirs that make it up.
    #[serde(default)]
    pub territories: BTreeMap<Area, Vec<Area>>,
}

/// Lets another source stand in for the weeks missing inside or before an area's history, if the
/// two agree where both have figures.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fill {
    pub area: Area,
    pub from: SourceId,
    pub min_overlap_weeks: usize,
    /// The most that the mean absolute weekly difference may be.
    pub max_difference_percent: f64,
}

/// Which series get which models.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FitRule {
    pub models: Vec<String>,
    /// Empty for every series.
    #[serde(default)]
    pub series: Vec<Selector>,
    /// Leaves out areas of which another source is the headline.
    #[serde(default)]
    pub headline_only: bool,
    /// Results for only this many of the newest years.
    pub years: Option<std::num::NonZeroU16>,
    /// Cumulative excess for this many of the newest seasons.
    #[serde(default = "one")]
    pub seasons: u16,
    #[serde(default)]
    settings: BTreeMap<String, toml::Value>,
}

fn one() -> u16 {
    1
}

impl FitRule {
    pub fn matches(&self, key: &SeriesKey) -> bool {
        self.series.is_empty() || self.series.iter().any(|selector| selector.matches(key))
    }

    /// The settings as `--set` would give them.
    pub fn settings(&self) -> impl Iterator<Item = (&str, String)> {
        fn text(value: &toml::Value) -> String {
            match value {
                toml::Value::String(text) => text.clone(),
                toml::Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
                other => other.to_string(),
            }
        }
        self.settings.iter().map(|(key, value)| (key.as_str(), text(value)))
    }
}
