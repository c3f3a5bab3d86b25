//! Keeps the notices about a source's addresses up to date during a poll. Pure.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};
use url::Url;

use crate::config::{Addresses, Pipeline};
use crate::fetch::{Announcement, printable};
use crate::store::{AddressNotice, AddressState};

/// However long a server asks to be left, it is asked again after this. A limit may have been
/// raised, or the server may have made a mistake.
const LONGEST_REST: TimeDelta = TimeDelta::days(1);

/// One address of a pipeline, and the name under which the pipeline has it.
#[derive(Debug, Clone, Copy)]
pub struct NamedAddress<'a> {
    pub setting: &'a str,
    pub url: &'a Url,
}

impl NamedAddress<'_> {
    fn has(self, notice: &AddressNotice) -> bool {
        notice.setting == self.setting && notice.address == printable(self.url)
    }
}

/// The notices of one source.
pub struct Noticeboard<'a> {
    pipeline: &'a Pipeline,
    now: DateTime<Utc>,
    /// As the previous poll left them.
    before: &'a [AddressNotice],
    notices: Vec<AddressNotice>,
}

/// Whether the address that a notice is about is still among the pipeline's.
pub fn is_configured(notice: &AddressNotice, pipeline: &Pipeline) -> bool {
    let addresses = pipeline.addresses_named(&notice.setting).into_iter();
    let mut urls = addresses.flat_map(Addresses::all);
    urls.any(|url| printable(url) == notice.address)
}

impl<'a> Noticeboard<'a> {
    pub fn new(pipeline: &'a Pipeline, before: &'a [AddressNotice], now: DateTime<Utc>) -> Self {
        let holds = |notice: &&AddressNotice| {
            let rest = notice.until.map(|until| until - now).unwrap_or_default();
            // A rest that is longer than any was recorded by a clock that ran ahead.
            let is_resting = rest > TimeDelta::zero() && rest <= LONGEST_REST;
            is_configured(notice, pipeline) && (notice.state != AddressState::Busy || is_resting)
        };
        Self { pipeline, now, before, notices: before.iter().filter(holds).cloned().collect() }
    }

    pub fn into_notices(self) -> Vec<AddressNotice> {
        self.notices
    }

    /// Why an address must not be asked yet, if its host has asked for a rest.
    pub fn reason_to_wait(&self, url: &Url) -> Option<&str> {
        let is_on_host = |it: &&AddressNotice| {
            Url::parse(&it.address).is_ok_and(|busy| busy.origin() == url.origin())
        };
        let mut busy = self.notices.iter().filter(|it| it.state == AddressState::Busy);
        busy.find(is_on_host).map(|it| it.cause.as_str())
    }

    pub fn has(&self, address: NamedAddress<'_>, state: AddressState) -> bool {
        self.notices.iter().any(|it| address.has(it) && it.state == state)
    }

    pub fn remove(&mut self, address: NamedAddress<'_>, states: &[AddressState]) {
        self.notices.retain(|it| !(address.has(it) && states.contains(&it.state)));
    }

    /// Notes that the first address of a setting has failed with `problem`, and `reserve` has not.
    pub fn post_replaced(&mut self, first: NamedAddress<'_>, problem: &str, reserve: &Url) {
        self.remove(first, &[AddressState::Gone]);
        let cause = format!(
            "{problem}. The figures now come from {}. The setting is {}",
            printable(reserve),
            self.pipeline.address_setting(first.setting)
        );
        self.post(first, AddressState::Replaced, cause, None, None);
    }

    /// Notes what a server announced during the work at an address. `failing` is the slot that
    /// failed there, if any, and `shown` makes an address fit for a message.
    pub fn post_announcement(
        &mut self,
        address: NamedAddress<'_>,
        announcement: Announcement,
        failing: Option<&str>,
        shown: impl Fn(&Url) -> String,
    ) {
        let setting = self.pipeline.address_setting(address.setting);
        let in_words = |day: NaiveDate| day.format("%-d %B %Y");
        match announcement {
            Announcement::Ending { url, sunset, deprecated } => {
                let what = match (sunset, deprecated) {
                    (Some(day), _) => format!("ends on {} ({day})", in_words(day)),
                    (None, Some(day)) => format!("is deprecated as of {} ({day})", in_words(day)),
                    (None, None) => "is deprecated, with no date for its end".to_owned(),
                };
                let cause =
                    format!("its publisher says that {} {what}. Change {setting}", shown(&url));
                let until = sunset.map(|day| day.and_time(NaiveTime::MIN).and_utc());
                self.post(address, AddressState::Ending, cause, until, None);
            }
            // A link that a catalogue gave is not the operator's to change.
            Announcement::Moved { url, .. } if !url.path().starts_with(address.url.path()) => {}
            Announcement::Moved { url, to } => {
                let (from, to) = (shown(&url), shown(&to));
                let cause = format!("{from} has moved permanently to {to}. Change {setting}");
                self.post(address, AddressState::Moved, cause, None, None);
            }
            Announcement::Gone { url, reason } => {
                let reason = reason.map(|it| format!(": {it}")).unwrap_or_default();
                let cause =
                    format!("{} answers HTTP 410 Gone{reason}. Change {setting}", shown(&url));
                self.post(address, AddressState::Gone, cause, None, failing);
            }
            Announcement::Busy { wait, problem } => {
                let wait = TimeDelta::from_std(wait).unwrap_or(LONGEST_REST).min(LONGEST_REST);
                // A little is taken off, so that a daily run does not come seconds too early.
                let until = self.now + wait - wait / 100;
                let cause =
                    format!("not asked before {}, since {problem}", until.format("%F %R UTC"));
                self.post(address, AddressState::Busy, cause, Some(until), None);
            }
        }
    }

    /// A notice keeps its start, unless it brings an end nearer or gives it a date for the first time.
    fn post(
        &mut self,
        address: NamedAddress<'_>,
        state: AddressState,
        cause: String,
        until: Option<DateTime<Utc>>,
        slot: Option<&str>,
    ) {
        let is_no_worse =
            |old: &&AddressNotice| until.is_none_or(|new| old.until.is_some_and(|old| old <= new));
        let old = self.before.iter().find(|it| address.has(it) && it.state == state);
        self.remove(address, &[state]);
        self.notices.push(AddressNotice {
            setting: address.setting.to_owned(),
            address: printable(address.url),
            state,
            slot: slot.map(str::to_owned),
            until,
            cause,
            since: old.filter(is_no_worse).map_or(self.now, |old| old.since),
        });
    }
}
