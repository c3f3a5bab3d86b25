//! What a poll knows before it starts, and what it finds.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;

use super::parse::{ParsedRelease, Reader};
use crate::config::Pipeline;
use crate::domain::SourceId;
use crate::sources::WeatherPlace;
use crate::store::{AddressNotice, ArchivedFile, Release, ReleaseState, Slot, Store};

/// What the store knew of a source before the poll.
#[derive(Debug, Default)]
pub struct PollHistory {
    pub slots: Vec<Slot>,
    pub releases: Vec<Release>,
    pub notices: Vec<AddressNotice>,
    pub places: Vec<WeatherPlace>,
}

impl PollHistory {
    pub fn of(store: &Store, source: &SourceId, places: Vec<WeatherPlace>) -> Result<Self> {
        Ok(Self {
            slots: store.intake().slots(source)?,
            releases: store.intake().releases(source)?,
            notices: store.intake().address_notices(source)?,
            places,
        })
    }

    pub fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.name == name)
    }

    /// The release that was the last to arrive in a slot.
    pub fn release_in(&self, slot: &str) -> Option<&Release> {
        self.arrivals_in(slot).max_by_key(|it| it.id)
    }

    /// The last release in a slot that was stored.
    pub fn stored_release_in(&self, slot: &str) -> Option<&Release> {
        let stored = self.arrivals_in(slot).filter(|it| it.outcome.state == ReleaseState::Stored);
        stored.max_by_key(|it| it.id)
    }

    /// The stored release of which a file is a stale copy, as when two servers answer by turns. It
    /// is one if a later release has replaced it, and it ends earlier or has come back before.
    pub fn stale_original(&self, slot: &str, file: &ArchivedFile) -> Option<&Release> {
        let current =
            self.release_in(slot).filter(|it| it.outcome.state == ReleaseState::Stored)?;
        let twins = self.arrivals_in(slot).filter(|it| it.manifest.file.has_content_of(file));
        let twins: Vec<_> = twins.filter(|it| it.outcome.state == ReleaseState::Stored).collect();
        let ends = |release: &Release| release.outcome.dates.deaths_end;
        twins.last().copied().filter(|twin| ends(twin) < ends(current) || twins.len() > 1)
    }

    fn arrivals_in(&self, slot: &str) -> impl Iterator<Item = &Release> {
        self.releases.iter().filter(move |it| it.manifest.slot.as_deref() == Some(slot))
    }

    pub fn is_stored(&self, slot: &str) -> bool {
        self.release_in(slot).is_some_and(|it| it.outcome.state == ReleaseState::Stored)
    }
}

/// What was found at one of the publisher's addresses.
#[derive(Debug)]
pub enum FoundFile {
    New(Box<NewFile>),
    /// The file of the slot's last release, whatever became of that.
    Same(Slot, Box<Release>),
}

/// A file that differs from the last one in its slot.
#[derive(Debug)]
pub struct NewFile {
    pub slot: Slot,
    pub file: ArchivedFile,
    pub bytes: Vec<u8>,
    /// The day of the server's `Last-Modified`.
    pub modified_on: Option<NaiveDate>,
    /// The day on which the slot was last seen to hold another file.
    pub not_before: Option<NaiveDate>,
    /// Set if the poll has had to read it, to choose between addresses.
    pub parsed: Option<ParsedRelease>,
}

impl NewFile {
    /// Reads the file, unless the poll has done so.
    pub fn parse(&mut self, pipeline: &Pipeline) -> Result<ParsedRelease> {
        let day = self.slot.checked_at.date_naive();
        let read = || Reader::of(pipeline).parse(&self.bytes, day, &pipeline.followed);
        self.parsed.take().map_or_else(read, Ok)
    }
}

/// How a poll ended.
#[derive(Debug, Default)]
pub struct PollResult {
    pub skipped: Option<String>,
    /// By slot. A problem that belongs to no file has the empty name.
    pub problems: BTreeMap<String, String>,
    pub warnings: Vec<String>,
    /// All that now hold, including those from earlier polls.
    pub notices: Vec<AddressNotice>,
}
