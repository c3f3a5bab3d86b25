//! One poll of one publisher: downloads what may have changed, and passes it on.

use std::collections::{BTreeMap, BTreeSet};
use std::{error, fmt, mem};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use chrono::{NaiveDate, TimeDelta};
use url::Url;

use super::arrival::would_read_alike;
use super::finding::{FoundFile, NewFile, PollHistory, PollResult};
use super::noticeboard::{NamedAddress, Noticeboard};
use super::parse::{Reader, check_is_data, read_local};
use crate::config::{self, Pipeline};
use crate::cycle::{Context, Progress};
use crate::fetch::{Client, Response, Validators, printable};
use crate::sources::{
    AddressWork, Download, FilledSlot, Location, Poll, PollContext, Publisher, Skipped, WebPage,
};
use crate::store::AddressState::{Ending, Gone, Moved, Replaced};
use crate::store::{ArchivedFile, ReleaseState, Slot};

/// A catalogue can announce a release before the file is replaced. So after this long the file is
/// asked for again, even if the catalogue's stamp is the same.
const STAMP_TRUSTED_FOR: TimeDelta = TimeDelta::days(7);
/// If only an earlier file has been served for this long, the publisher has gone back to it.
const STALE_COPY_BORNE: TimeDelta = TimeDelta::days(7);

/// Polls a publisher, and hands each of its files to `found`.
pub fn poll(
    context: &Context,
    pipeline: &Pipeline,
    known: &PollHistory,
    progress: &dyn Progress,
    found: &mut dyn FnMut(FoundFile),
) -> PollResult {
    let (mut tally, mut warnings) = (DownloadTally::default(), Vec::new());
    let mut board = Noticeboard::new(pipeline, &known.notices, context.clock.now());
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
            tally: &mut tally,
            board: &mut board,
            warnings: &mut warnings,
            done: BTreeSet::new(),
        })
    });
    let (problems, notices) = (tally.failures, board.into_notices());
    let mut ending = PollResult { skipped: None, problems, warnings, notices };
    match result.map_err(anyhow::Error::downcast::<Skipped>) {
        Ok(()) => {}
        Err(Ok(Skipped(reason))) => ending.skipped = Some(reason),
        Err(Err(error)) => {
            let slot = error.downcast_ref().map(|it: &DownloadError| it.slot.clone());
            ending.problems.insert(slot.unwrap_or_default(), format!("{error:#}"));
        }
    }
    ending
}

/// The error of a download, marked with its slot. It reads just as the error does.
#[derive(Debug)]
struct DownloadError {
    slot: String,
    error: anyhow::Error,
}

impl fmt::Display for DownloadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.error)
    }
}

impl error::Error for DownloadError {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        self.error.source()
    }
}

/// The place of an address among those of its setting.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum AddressRank {
    #[default]
    Only,
    First,
    Reserve,
}

/// How the downloads have gone, at one address or in the whole poll.
#[derive(Default)]
struct DownloadTally {
    rank: AddressRank,
    /// By slot, for those whose last attempt failed.
    failures: BTreeMap<String, String>,
    /// Files that cannot be read, by slot. They become refused releases if no reserve does better.
    unreadable: BTreeMap<String, FoundFile>,
    /// A file was not sent, since it had not changed. Its headers may have been left out with it.
    has_spared_a_file: bool,
}

/// How the work at one address ended.
struct AddressAttempt {
    result: Result<()>,
    tally: DownloadTally,
}

impl AddressAttempt {
    /// The first slot that failed, and why. The search for the files has the empty name.
    fn failure(&self) -> Option<(&str, String)> {
        let of_a_file = self.tally.failures.iter().next();
        let of_the_search = self.result.as_ref().err().map(|error| ("", format!("{error:#}")));
        of_a_file.map(|(slot, problem)| (slot.as_str(), problem.clone())).or(of_the_search)
    }
}

/// The real [`Poll`], which uses HTTP and local files.
struct Poller<'a, 'b> {
    context: &'a Context,
    pipeline: &'a Pipeline,
    known: &'a PollHistory,
    progress: &'a dyn Progress,
    client: Client,
    found: &'a mut dyn FnMut(FoundFile),
    publisher: &'a dyn Publisher,
    tally: &'a mut DownloadTally,
    board: &'a mut Noticeboard<'b>,
    warnings: &'a mut Vec<String>,
    /// The slots that have had their file, which a reserve need not give again.
    done: BTreeSet<String>,
}

impl Poller<'_, '_> {
    /// Does the work at one address, and notes what its server announces.
    fn attempt(
        &mut self,
        address: NamedAddress<'_>,
        rank: AddressRank,
        work: AddressWork<'_>,
    ) -> AddressAttempt {
        let outer = mem::replace(self.tally, DownloadTally { rank, ..DownloadTally::default() });
        let result = match self.board.reason_to_wait(address.url) {
            Some(reason) => Err(anyhow!("{}: {reason}", printable(address.url))),
            None => work(self, address.url),
        };
        let attempt = AddressAttempt { result, tally: mem::replace(self.tally, outer) };
        let failing = attempt.failure().map(|(slot, _)| slot);
        if failing.is_none() {
            self.board.remove(address, &[Gone, Replaced]);
            if !attempt.tally.has_spared_a_file {
                self.board.remove(address, &[Ending, Moved]);
            }
        }
        for announcement in self.client.take_announcements() {
            let shown = |url: &Url| self.client.printable(url);
            self.board.post_announcement(address, announcement, failing, shown);
        }
        attempt
    }

    /// Makes the failure of the first address that of the poll, after the reserves have failed too.
    fn give_up(&mut self, AddressAttempt { mut result, mut tally }: AddressAttempt) -> Result<()> {
        for (slot, found) in tally.unreadable {
            tally.failures.remove(&slot);
            if result.as_ref().is_err_and(|error| {
                error.downcast_ref().is_some_and(|it: &DownloadError| it.slot == slot)
            }) {
                result = Ok(());
            }
            (self.found)(found);
        }
        self.tally.failures.append(&mut tally.failures);
        result
    }

    /// Fails for a file that should be passed over for that of another address: one that cannot be
    /// read, or a reserve's copy that lags and would replace newer counts with older ones.
    fn check_is_usable(&self, found: &mut FoundFile) -> Result<()> {
        let new = match found {
            FoundFile::Same(slot, release) if release.outcome.state == ReleaseState::Refused => {
                let reason = release.outcome.reason.as_deref().unwrap_or_default();
                bail!("cannot read {}: {reason}", slot.location)
            }
            FoundFile::Same(..) => return Ok(()),
            FoundFile::New(new) => new,
        };
        let (parsed, location) = (new.parse(self.pipeline), &new.slot.location);
        let parsed = parsed.with_context(|| format!("cannot read {location}"))?;
        if self.tally.rank == AddressRank::Reserve
            && let Some(stored) = self.known.stored_release_in(&new.slot.name)
            && let Some((theirs, ours)) = parsed.deaths_end().zip(stored.outcome.dates.deaths_end)
        {
            ensure!(
                theirs >= ours,
                "{location} is out of date: it ends on {theirs}, and {stored} on {ours}"
            );
        }
        new.parsed = Some(parsed);
        Ok(())
    }

    /// Looks for a file and, where the slot has several addresses, checks that it will do.
    fn find(&mut self, download: Download) -> Result<FoundFile> {
        let slot = download.slot.clone();
        let mut found = self.look(download)?;
        if self.tally.rank != AddressRank::Only
            && let Err(error) = self.check_is_usable(&mut found)
        {
            self.tally.unreadable.insert(slot, found);
            return Err(error);
        }
        Ok(found)
    }

    fn look(&mut self, download: Download) -> Result<FoundFile> {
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
                self.tally.has_spared_a_file = true;
                return Ok(FoundFile::Same(before.clone(), release.clone().into()));
            }
            (slot.etag, slot.last_modified) = (before.etag.clone(), before.last_modified.clone());
        }
        self.progress.source(&self.pipeline.name, Some(&format!("fetching {}", slot.name)));
        let Some((bytes, modified_on)) = self.fetch(&download.location, &mut slot)? else {
            self.tally.has_spared_a_file = true;
            let release = last.with_context(|| {
                format!("{}: the server says that nothing has changed", slot.location)
            })?;
            return Ok(FoundFile::Same(slot, release.clone().into()));
        };
        let checked = self.publisher.check_answer(&bytes).and_then(|()| check_is_data(&bytes));
        checked.with_context(|| slot.location.clone())?;
        let file = ArchivedFile::describing(&bytes)?;
        let same = last.filter(|it| it.manifest.file.has_content_of(&file));
        if let Some((before, current)) = trusted.filter(|_| same.is_none())
            && slot.checked_at - before.checked_at < STALE_COPY_BORNE
            && let Some(original) = self.known.stale_original(&slot.name, &file)
        {
            self.warnings.push(format!(
                "the file of {original} has come again after release {}, and is taken for a stale \
                 copy unless it stays for a week",
                current.id.0
            ));
            // The slot keeps the time at which the current file was last seen.
            return Ok(FoundFile::Same(before.clone(), current.clone().into()));
        }
        Ok(match same {
            Some(release) => FoundFile::Same(slot, release.clone().into()),
            None => {
                // A slot that has changed its address says nothing of how long the file was there.
                let watched = before.filter(|it| it.location == slot.location && last.is_some());
                let not_before = watched.map(|it| it.checked_at.date_naive());
                FoundFile::New(
                    NewFile { slot, file, bytes, modified_on, not_before, parsed: None }.into(),
                )
            }
        })
    }

    /// The file and its `Last-Modified`, or `None` if the server vouches that it is unchanged.
    fn fetch(
        &mut self,
        location: &Location,
        slot: &mut Slot,
    ) -> Result<Option<(Vec<u8>, Option<NaiveDate>)>> {
        let url = match location {
            Location::Local(path) => return Ok(Some((read_local(path)?, None))),
            Location::Assembled { bytes, .. } => return Ok(Some((bytes.clone(), None))),
            Location::Web(url) => url,
        };
        let known =
            Validators { etag: slot.etag.clone(), last_modified: slot.last_modified.clone() };
        Ok(self.client.get(url, &known)?.map(
            |Response { body, validators, modified_on, .. }| {
                (slot.etag, slot.last_modified) = (validators.etag, validators.last_modified);
                (body, modified_on)
            },
        ))
    }
}

/// A location as it is stored and shown, without any login or access key.
fn shown(location: &Location) -> String {
    match location {
        Location::Local(path) => path.display().to_string(),
        Location::Web(url) | Location::Assembled { origin: url, .. } => printable(url),
    }
}

fn page(response: Response) -> WebPage {
    WebPage { url: response.url, body: response.body }
}

impl Poll for Poller<'_, '_> {
    fn at_address(&mut self, setting: &str, work: AddressWork<'_>) -> Result<()> {
        let addresses = self.pipeline.addresses_named(setting);
        let addresses =
            addresses.with_context(|| format!("its pipeline has no address named {setting}"))?;
        let first = NamedAddress { setting, url: addresses.first() };
        let mut reserves = addresses.reserves().iter().map(|url| NamedAddress { setting, url });
        let rank = if reserves.len() == 0 { AddressRank::Only } else { AddressRank::First };
        let attempt = self.attempt(first, rank, work);
        if let Some((_, problem)) = attempt.failure() {
            let mut may_return = false;
            let answering = reserves.find(|reserve| {
                let attempt = self.attempt(*reserve, AddressRank::Reserve, work);
                // A reserve may be an address that was retired long ago, which is no news.
                may_return |= !self.board.has(*reserve, Gone);
                self.board.remove(*reserve, &[Gone]);
                let failure = attempt.failure();
                self.warnings
                    .extend(failure.iter().map(|(_, it)| format!("a reserve fails: {it}")));
                failure.is_none()
            });
            let Some(reserve) = answering else {
                // The operator knows of the first address, so this is an ordinary outage of a reserve.
                if may_return && self.board.has(first, Replaced) {
                    self.board.remove(first, &[Gone]);
                }
                return self.give_up(attempt);
            };
            self.board.post_replaced(first, &problem, reserve.url);
        }
        reserves.for_each(|unused| self.board.remove(unused, &[Ending, Moved, Gone, Replaced]));
        Ok(())
    }

    fn secret(&self, name: &str) -> Result<Option<String>> {
        Ok(config::secret(name)?)
    }

    fn get(&mut self, url: &Url) -> Result<WebPage> {
        self.progress.source(&self.pipeline.name, Some("looking for releases"));
        let response = self.client.get(url, &Validators::default())?;
        response.map(page).with_context(|| {
            format!("{}: the server says that nothing has changed", printable(url))
        })
    }

    fn post_form(&mut self, url: &Url, fields: &[(&str, &str)]) -> Result<WebPage> {
        self.client.post_form(url, fields).map(page)
    }

    fn checked_within(&self, slot: &str, days: u32) -> bool {
        let recent = |slot: &Slot| {
            (self.context.clock.now() - slot.checked_at).abs() < TimeDelta::days(days.into())
        };
        self.known.slot(slot).is_some_and(recent) && self.known.is_stored(slot)
    }

    fn situation(&self) -> PollContext {
        let filled = |slot: &Slot| FilledSlot {
            name: slot.name.clone(),
            stamp: slot.stamp.clone(),
            checked_at: slot.checked_at,
            is_stored: self.known.is_stored(&slot.name),
        };
        let (places, slots) = (self.known.places.clone(), self.known.slots.iter().map(filled));
        let followed = self.pipeline.followed.clone();
        PollContext { now: self.context.clock.now(), places, slots: slots.collect(), followed }
    }

    fn download(&mut self, download: Download) -> Result<()> {
        let slot = download.slot.clone();
        if self.tally.rank == AddressRank::Reserve && self.done.contains(&slot) {
            return Ok(());
        }
        self.tally.failures.remove(&slot);
        match self.find(download) {
            Ok(found) => (self.found)(found),
            Err(error) => {
                self.tally.failures.insert(slot.clone(), format!("{error:#}"));
                bail!(DownloadError { slot, error });
            }
        }
        self.done.insert(slot);
        Ok(())
    }

    fn excuse(&mut self, slot: &str, warning: String) {
        self.tally.failures.remove(slot);
        self.warnings.push(warning);
    }
}
