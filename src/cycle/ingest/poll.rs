//! One poll of one publisher: downloads what may have changed, and passes it on.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use chrono::TimeDelta;
use url::Url;

use super::arrival::would_read_alike;
use super::parse::{Reader, check_is_data, read_local};
use crate::config::{self, Pipeline};
use crate::cycle::{Context, Progress};
use crate::fetch::{Client, Response, Validators, printable};
use crate::sources::{
    Download, FilledSlot, Location, Page, Place, Poll, Publisher, Situation, Skipped,
};
use crate::store::{ArchivedFile, Release, ReleaseState, Slot};

/// A catalogue can announce a release before the file is replaced, so its stamp is not trusted
/// for ever.
const STAMP_TRUSTED_FOR: TimeDelta = TimeDelta::days(7);

/// What the store knew of a source before the poll.
#[derive(Debug, Default)]
pub struct Known {
    pub slots: Vec<Slot>,
    pub releases: Vec<Release>,
    pub places: Vec<Place>,
}

impl Known {
    fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.name == name)
    }

    /// The last to arrive there.
    fn release_in(&self, slot: &str) -> Option<&Release> {
        let arrivals = self.releases.iter().filter(|it| it.manifest.slot.as_deref() == Some(slot));
        arrivals.max_by_key(|it| it.id)
    }

    fn is_stored(&self, slot: &str) -> bool {
        self.release_in(slot).is_some_and(|it| it.outcome.state == ReleaseState::Stored)
    }
}

/// What was found at one of the publisher's addresses.
#[derive(Debug)]
pub enum Found {
    New(Slot, ArchivedFile, Vec<u8>),
    /// The slot's last release, whatever became of it.
    Same(Slot, Box<Release>),
}

#[derive(Debug, Default)]
pub struct PollResult {
    pub skipped: Option<String>,
    /// By slot. One that belongs to no file has the empty name.
    pub problems: BTreeMap<String, String>,
    pub warnings: Vec<String>,
}

pub fn poll(
    context: &Context,
    pipeline: &Pipeline,
    known: &Known,
    progress: &dyn Progress,
    found: &mut dyn FnMut(Found),
) -> PollResult {
    let (mut failures, mut warnings) = (BTreeMap::new(), Vec::new());
    let result = Reader::of(pipeline).with_publisher(Some(pipeline), |publisher| {
        let Context { config, mirror, stop, .. } = context;
        let client = Client::new(&config.fetch, mirror.as_ref(), pipeline, stop)?;
        publisher.collect(&mut Poller {
            context,
            pipeline,
            known,
            progress,
            client,
            found,
            publisher,
            failures: &mut failures,
            warnings: &mut warnings,
        })
    });
    let mut ending = PollResult { skipped: None, problems: failures, warnings };
    match result.map_err(anyhow::Error::downcast::<Skipped>) {
        Ok(()) => {}
        Err(Ok(Skipped(reason))) => ending.skipped = Some(reason),
        Err(Err(error)) => {
            let problem = format!("{error:#}");
            let same = ending.problems.iter().find(|(_, of_a_slot)| problem.contains(*of_a_slot));
            ending.problems.insert(same.map(|(slot, _)| slot.clone()).unwrap_or_default(), problem);
        }
    }
    ending
}

struct Poller<'a> {
    context: &'a Context,
    pipeline: &'a Pipeline,
    known: &'a Known,
    progress: &'a dyn Progress,
    client: Client,
    found: &'a mut dyn FnMut(Found),
    publisher: &'a dyn Publisher,
    warnings: &'a mut Vec<String>,
    /// By slot, for those whose last attempt failed.
    failures: &'a mut BTreeMap<String, String>,
}

impl Poller<'_> {
    fn look(&mut self, download: Download) -> Result<Found> {
        let mut slot = Slot {
            name: download.slot,
            location: shown(&download.location),
            stamp: download.stamp,
            etag: None,
            last_modified: None,
            checked_at: self.context.clock.now(),
        };
        let before = self.known.slot(&slot.name);
        let (last, today) = (self.known.release_in(&slot.name), slot.checked_at.date_naive());
        let last = last.filter(|it| would_read_alike(it, self.pipeline, today));
        // A refused file may have been cut off on its way, so it is always fetched afresh.
        let trusted = before
            .filter(|it| it.location == slot.location)
            .zip(last.filter(|it| it.outcome.state != ReleaseState::Refused));
        if let Some((before, release)) = trusted {
            let age = slot.checked_at - before.checked_at;
            let same_stamp = slot.stamp.is_some() && slot.stamp == before.stamp;
            if self.pipeline.frozen || (same_stamp && age.abs() < STAMP_TRUSTED_FOR) {
                return Ok(Found::Same(before.clone(), release.clone().into()));
            }
            (slot.etag, slot.last_modified) = (before.etag.clone(), before.last_modified.clone());
        }
        self.progress.source(&self.pipeline.name, Some(&format!("fetching {}", slot.name)));
        let Some(bytes) = self.fetch(&download.location, &mut slot)? else {
            let release = last.with_context(|| {
                format!("{}: the server says that nothing has changed", slot.location)
            })?;
            return Ok(Found::Same(slot, release.clone().into()));
        };
        let checked = self.publisher.check_answer(&bytes).and_then(|()| check_is_data(&bytes));
        checked.with_context(|| slot.location.clone())?;
        let file = ArchivedFile::describing(&bytes)?;
        Ok(match last.filter(|it| it.manifest.file.has_content_of(&file)) {
            Some(release) => Found::Same(slot, release.clone().into()),
            None => Found::New(slot, file, bytes),
        })
    }

    /// `None` if the server vouches that the file is unchanged.
    fn fetch(&mut self, location: &Location, slot: &mut Slot) -> Result<Option<Vec<u8>>> {
        let url = match location {
            Location::Local(path) => return read_local(path).map(Some),
            Location::Assembled { bytes, .. } => return Ok(Some(bytes.clone())),
            Location::Web(url) => url,
        };
        let known =
            Validators { etag: slot.etag.clone(), last_modified: slot.last_modified.clone() };
        Ok(self.client.get(url, &known)?.map(|Response { body, validators, .. }| {
            (slot.etag, slot.last_modified) = (validators.etag, validators.last_modified);
            body
        }))
    }
}

/// Without any login or access key.
fn shown(location: &Location) -> String {
    match location {
        Location::Local(path) => path.display().to_string(),
        Location::Web(url) | Location::Assembled { origin: url, .. } => printable(url),
    }
}

fn page(response: Response) -> Page {
    Page { url: response.url, body: response.body }
}

impl Poll for Poller<'_> {
    fn address(&self, name: &str) -> Result<Url> {
        let address = self.pipeline.addresses.get(name).cloned();
        address.with_context(|| format!("its pipeline has no address named {name}"))
    }

    fn secret(&self, name: &str) -> Result<Option<String>> {
        Ok(config::secret(name)?)
    }

    fn get(&mut self, url: &Url) -> Result<Page> {
        self.progress.source(&self.pipeline.name, Some("looking for releases"));
        let response = self.client.get(url, &Validators::default())?;
        response.map(page).with_context(|| {
            format!("{}: the server says that nothing has changed", printable(url))
        })
    }

    fn post_form(&mut self, url: &Url, fields: &[(&str, &str)]) -> Result<Page> {
        self.client.post_form(url, fields).map(page)
    }

    fn checked_within(&self, slot: &str, days: u32) -> bool {
        let recent = |slot: &Slot| {
            (self.context.clock.now() - slot.checked_at).abs() < TimeDelta::days(days.into())
        };
        self.known.slot(slot).is_some_and(recent) && self.known.is_stored(slot)
    }

    fn situation(&self) -> Situation {
        let filled = |slot: &Slot| FilledSlot {
            name: slot.name.clone(),
            stamp: slot.stamp.clone(),
            checked_at: slot.checked_at,
            is_stored: self.known.is_stored(&slot.name),
        };
        let (places, slots) = (self.known.places.clone(), self.known.slots.iter().map(filled));
        Situation { now: self.context.clock.now(), places, slots: slots.collect() }
    }

    fn download(&mut self, download: Download) -> Result<()> {
        let slot = download.slot.clone();
        self.failures.remove(&slot);
        let find = self.look(download).inspect_err(|error| {
            self.failures.insert(slot, format!("{error:#}"));
        })?;
        (self.found)(find);
        Ok(())
    }

    fn excuse(&mut self, slot: &str, warning: String) {
        self.failures.remove(slot);
        self.warnings.push(warning);
    }
}
