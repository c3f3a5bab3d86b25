//! What a publisher's module may ask of the outside world.

use std::path::PathBuf;

use anyhow::Context;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use url::Url;

use crate::config::Points;
use crate::domain::Area;
use crate::fetch::{is_gone, printable};

/// The number of days that makes [`Poll::checked_within`] mean "ever".
pub const EVER_DAYS: u32 = 36_500;

/// What a publisher's module does with one address.
pub type AddressWork<'a> = &'a mut dyn FnMut(&mut dyn Poll, &Url) -> anyhow::Result<()>;

/// One poll to a publisher. Addresses are always the real ones: a mirror is applied underneath,
/// as are rate limits, retries, cookies and the pipeline's list of hosts.
pub trait Poll {
    /// Calls `work` with the first address of an entry in the pipeline's `[addresses]`. If that
    /// fails, or one of its downloads does, it is called with each reserve until one succeeds. When
    /// all fail, the result is that of the first address.
    fn at_address(&mut self, name: &str, work: AddressWork<'_>) -> anyhow::Result<()>;

    /// The value of `GRAUNT_<name>`, or the content of the file that `GRAUNT_<name>_FILE` names.
    fn secret(&self, name: &str) -> anyhow::Result<Option<String>>;

    /// Gets an index page, catalogue or form. It is not archived.
    fn get(&mut self, url: &Url) -> anyhow::Result<WebPage>;

    fn post_form(&mut self, url: &Url, fields: &[(&str, &str)]) -> anyhow::Result<WebPage>;

    /// Whether a file from this slot is stored and was confirmed within that many days.
    fn checked_within(&self, slot: &str, days: u32) -> bool;

    fn situation(&self) -> PollContext;

    /// Fetches a data file, unless it is known to be unchanged, to be archived, read and stored.
    /// After an error the publisher may try another address for the same slot, or go on to its
    /// other files: a slot whose last attempt failed is reported when the poll ends.
    fn download(&mut self, download: Download) -> anyhow::Result<()>;

    /// Has the slot's failure reported as this warning, so that the poll still succeeds.
    fn excuse(&mut self, slot: &str, warning: String);
}

/// The time and what is already stored, for a publisher whose requests depend on them.
#[derive(Debug, Clone, Default)]
pub struct PollContext {
    pub now: DateTime<Utc>,
    /// The places for which temperatures are wanted, the most urgent first.
    pub places: Vec<WeatherPlace>,
    pub slots: Vec<FilledSlot>,
    /// The only countries that are wanted. Empty for all.
    pub followed: Vec<Area>,
}

impl PollContext {
    pub fn slot(&self, name: &str) -> Option<&FilledSlot> {
        self.slots.iter().find(|slot| slot.name == name)
    }
}

/// An area for which temperatures are wanted, and the points at which they are taken.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WeatherPlace {
    pub area: Area,
    pub points: Points,
}

/// What became of the last [`Download`] to a slot.
#[derive(Debug, Clone)]
pub struct FilledSlot {
    pub name: String,
    pub stamp: Option<String>,
    pub checked_at: DateTime<Utc>,
    pub is_stored: bool,
}

/// Downloads the file at the addresses of this name, into the slot of the same name.
pub fn download_named(poll: &mut dyn Poll, name: &str) -> anyhow::Result<()> {
    poll.at_address(name, &mut |poll, url| poll.download(Download::web(name, url.clone())))
}

/// Like [`Poll::at_address`], for work that gives a value.
pub fn ask_address<T>(
    poll: &mut dyn Poll,
    name: &str,
    mut ask: impl FnMut(&mut dyn Poll, &Url) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let mut answer = None;
    poll.at_address(name, &mut |poll, url| ask(poll, url).map(|it| answer = Some(it)))?;
    answer.with_context(|| format!("the address named {name} gave no answer"))
}

/// Turns a 404 or 410 into a warning, for a file that the source can do without. Failing every run
/// would not bring the file back.
pub fn unless_gone(poll: &mut dyn Poll, slot: &str, got: anyhow::Result<()>) -> anyhow::Result<()> {
    match got {
        Err(error) if is_gone(&error) => {
            poll.excuse(slot, format!("goes on without a file that is gone: {error:#}"));
            Ok(())
        }
        got => got,
    }
}

/// Downloads a file that the source can do without, from the address of that name. The poll reports
/// any failure, and the other files are still wanted.
pub fn download_side_file(poll: &mut dyn Poll, name: &str) -> anyhow::Result<()> {
    let got = download_named(poll, name);
    drop(unless_gone(poll, name, got));
    Ok(())
}

/// Like [`download_side_file`], for a file that is final and so is fetched only once.
pub fn download_archive(poll: &mut dyn Poll, name: &str) -> anyhow::Result<()> {
    if poll.checked_within(name, EVER_DAYS) { Ok(()) } else { download_side_file(poll, name) }
}

/// Gets a catalogue or an index that should be JSON.
pub fn get_json<T: serde::de::DeserializeOwned>(
    poll: &mut dyn Poll,
    url: &Url,
) -> anyhow::Result<T> {
    let (body, url) = (poll.get(url)?.body, printable(url));
    if let Some(what) = crate::formats::not_a_data_file(&body) {
        anyhow::bail!("{url} gave {what}, not JSON");
    }
    serde_json::from_slice(&body).with_context(|| format!("{url} did not give the JSON expected"))
}

/// A page that leads to the files, such as an index or a login form.
#[derive(Debug, Clone)]
pub struct WebPage {
    /// Where redirects ended.
    pub url: Url,
    pub body: Vec<u8>,
}

/// Where a file is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    Web(Url),
    Local(PathBuf),
    /// A file that the publisher's module has made of several answers from `origin`.
    Assembled {
        origin: Url,
        bytes: Vec<u8>,
    },
}

/// A file that a publisher's module wants to have archived, read and stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Download {
    /// A stable name for the place that successive releases fill, such as `2020` for an edition.
    pub slot: String,
    pub location: Location,
    /// The publisher's mark of this release, such as a catalogue's `modified`. While it stays
    /// the same, the file is not asked for.
    pub stamp: Option<String>,
}

impl Download {
    pub fn web(slot: impl Into<String>, url: Url) -> Self {
        Self { slot: slot.into(), location: Location::Web(url), stamp: None }
    }
}

/// Returned by `collect` when a source is left out on purpose. The run still succeeds.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Skipped(pub String);
