//! Makes a source's figures what its releases give in order of date, reading as few as it can.

use anyhow::{Result, anyhow, ensure};
use chrono::NaiveDate;

use super::changes::ReleaseOrder;
use super::detail::Detail;
use super::manifests::save_manifest;
use super::parse::{ParsedRelease, Reader};
use super::place::{FigureDrift, Objection, Placed, Placing};
use super::receipt::Receipt;
use super::rewrite::Rewrite;
use crate::cycle::Cycle;
use crate::domain::{Fingerprint, ReleaseDates, SeriesKey, SourceId};
use crate::store::{Archive, Decision, Manifest, Release, ReleaseId, ReleaseOutcome, ReleaseState};

/// What has been asked for, besides reading whatever is out of date.
pub enum Occasion {
    None,
    /// A release has just been archived, and this is what its reader made of it.
    Arrival(ReleaseId, Result<ParsedRelease>),
    /// A release is to be read as its manifest says.
    Read(ReleaseId),
    /// One release, or all, are to be read with today's `[table]`.
    Reread(Option<ReleaseId>),
}

impl Occasion {
    fn names(&self, release: ReleaseId) -> bool {
        match *self {
            Self::None => false,
            Self::Arrival(id, _) | Self::Read(id) | Self::Reread(Some(id)) => id == release,
            Self::Reread(None) => true,
        }
    }
}

/// Reads each release that is out of date or affected by a change, and gives a receipt for each.
fn update(cycle: &Cycle<'_>, source: &SourceId, mut occasion: Occasion) -> Result<Vec<Receipt>> {
    let store = cycle.store;
    let releases = store.intake().releases(source)?;
    let today = cycle.context.config.pipeline(source).ok().map(Reader::of);
    let detail = Detail::of(&cycle.context.config, source);
    let is_due = |release: &Release| {
        occasion.names(release.id)
            || release.outcome.fingerprint != fingerprint(release, today, detail)
    };
    let due: Vec<bool> = releases.iter().map(is_due).collect();
    let mut pass = Pass {
        cycle,
        today,
        detail,
        order: ReleaseOrder::of(&releases),
        drift: FigureDrift::default(),
        is_followed: false,
        reports_changed: false,
    };
    let mut receipts: Vec<Receipt> = Vec::new();
    for (index, release) in releases.into_iter().enumerate() {
        let has_changed = receipts.iter().any(|it| it.changed > 0);
        if !due[index] && !pass.reaches(&release, has_changed)? {
            continue;
        }
        ensure!(!cycle.context.stop.is_requested(), "stopped before {release} was stored");
        cycle.progress.source(source, Some(&format!("reading {release}")));
        pass.is_followed = due[index + 1..].contains(&false);
        let (was, is_asked) = (release.outcome.clone(), occasion.names(release.id));
        let (release, changed, warning) = pass.settle(release, &mut occasion)?;
        receipts.push(Receipt { release, was, is_asked, is_due: due[index], changed, warning });
    }
    if !receipts.is_empty() {
        store.intake().update_week_ends(source)?;
        store.intake().place_areas()?;
        cycle.progress.source(source, None);
    }
    Ok(receipts)
}

/// A hash of all that decides how a release is read, apart from the releases before it.
fn fingerprint(release: &Release, today: Option<Reader<'_>>, detail: Detail<'_>) -> String {
    let Manifest { source, table, released_at, decision, .. } = &release.manifest;
    let version = Reader { source, table: table.as_ref() }.version();
    let mut fingerprint = Fingerprint::default().with(&(version, table, released_at, decision));
    if !detail.followed.is_empty() || detail.outcome.is_some() {
        fingerprint = fingerprint.with(&detail);
    }
    let ReleaseOutcome { state, reason, .. } = &release.outcome;
    if *state == ReleaseState::Held || reason.is_none() {
        return fingerprint.finish();
    }
    // A release that could not be read is tried again whenever the binary or the `[table]` changes.
    let binary = std::env::current_exe().and_then(std::fs::metadata).ok();
    fingerprint.with(&binary.map(|it| (it.len(), it.modified().ok()))).with(&today).finish()
}

/// One pass through a source's releases.
struct Pass<'a> {
    cycle: &'a Cycle<'a>,
    today: Option<Reader<'a>>,
    detail: Detail<'a>,
    order: ReleaseOrder,
    drift: FigureDrift,
    /// A later release is up to date, and will be read only if `drift` shows that it is affected.
    is_followed: bool,
    /// A release has other counts by date of report than it had, and later ones lean on those.
    reports_changed: bool,
}

/// A release that has been read, with the `[table]` that read it.
struct ReadRelease {
    parsed: ParsedRelease,
    table: Option<toml::Table>,
    warning: Option<String>,
}

impl Pass<'_> {
    /// Whether what has changed so far may change what this release does.
    fn reaches(&self, release: &Release, has_changed: bool) -> Result<bool> {
        let ReleaseOutcome { state, restores, .. } = release.outcome;
        Ok(match state {
            ReleaseState::Refused | ReleaseState::Rejected => false,
            _ if self.reports_changed => true,
            // Whether a release is held, or is a correction, depends on all earlier versions of its
            // figures. So any change may alter that, even one that has since been undone.
            _ if state == ReleaseState::Held || restores => has_changed || !self.drift.is_empty(),
            _ => {
                !self.drift.is_empty()
                    && self.drift.reaches(&self.cycle.store.intake().coverage(release.id)?)
            }
        })
    }

    /// Returns the release as it now is, how many of its versions changed, and any warning.
    fn settle(
        &mut self,
        old: Release,
        occasion: &mut Occasion,
    ) -> Result<(Release, usize, Option<String>)> {
        let (mut new, mut warning) = (old.clone(), None);
        let placed = if old.manifest.decision == Some(Decision::Rejected) {
            new.outcome = ReleaseOutcome { state: ReleaseState::Rejected, ..Default::default() };
            self.keep_reports(&old, None)?;
            Some(self.placing(&old).place(None)?)
        } else {
            let is_reread = matches!(occasion, Occasion::Reread(_)) && occasion.names(old.id);
            let stored = match self.read(&old, occasion, is_reread) {
                Ok(mut read) => {
                    warning = read.warning.take();
                    self.detail.thin(&mut read.parsed, &old.manifest.source, self.cycle.store)?;
                    self.store(&old, &mut new, read, is_reread)?
                }
                Err(error) => Err(format!("{error:#}")),
            };
            stored.map_err(|reason| leave_unread(&mut new, reason)).ok()
        };
        let changed = placed.map_or(0, |mut placed| {
            self.drift.follow(&mut placed);
            placed.changed
        });
        self.order.set_product(new.id, new.outcome.product.as_deref());
        if new.manifest != old.manifest {
            save_manifest(self.cycle, &new)?;
        }
        new.outcome.fingerprint = fingerprint(&new, self.today, self.detail);
        self.cycle.store.intake().update_outcome(new.id, &new.outcome)?;
        let was_kept_out = match old.outcome.state {
            ReleaseState::Stored => false,
            // One that has not been read yet is refused, with no reason.
            ReleaseState::Refused => old.outcome.reason.is_some(),
            ReleaseState::Held | ReleaseState::Rejected => true,
        };
        if was_kept_out && new.outcome.state == ReleaseState::Stored {
            self.cycle
                .store
                .intake()
                .note_late_storing(new.id, self.cycle.context.clock.today())?;
        }
        Ok((new, changed, warning))
    }

    /// Reads a release with the `[table]` that read it before. Today's is tried first for `reread`,
    /// and second for a release that is refused or rejected.
    fn read(
        &self,
        release: &Release,
        occasion: &mut Occasion,
        is_reread: bool,
    ) -> Result<ReadRelease> {
        let Manifest { source, table, file, released_at, .. } = &release.manifest;
        if matches!(occasion, Occasion::Arrival(id, _) if *id == release.id)
            && let Occasion::Arrival(_, parsed) = std::mem::replace(occasion, Occasion::None)
        {
            return Ok(ReadRelease { parsed: parsed?, table: table.clone(), warning: None });
        }
        let bytes = Archive::new(&self.cycle.context.data_dir).read(source, file)?;
        let (own, no_keys) = (Reader { source, table: table.as_ref() }, toml::Table::new());
        let today = self.today.unwrap_or(own);
        // A file of one cause may be refused without its outcome. It would then keep its figures,
        // among the deaths from all causes.
        let outcome = today.table.and_then(|keys| keys.get("outcome"));
        let with_outcome = table.clone().zip(outcome).map(|(mut keys, outcome)| {
            keys.insert("outcome".into(), outcome.clone());
            keys
        });
        let named = Reader { source, table: with_outcome.as_ref().or(own.table) };
        let mut readers = match release.outcome.state {
            _ if !own.is_known() => {
                // Format 5 archived this file of a user's source without its `[table]`. A source that
                // has since been built in under the same name must not read it.
                let theirs = self.today.filter(|reader| !reader.is_built_in_table());
                vec![theirs.unwrap_or(Reader { source, table: Some(&no_keys) })]
            }
            _ if is_reread => vec![today, own, named],
            ReleaseState::Refused | ReleaseState::Rejected => vec![own, today],
            ReleaseState::Stored | ReleaseState::Held => vec![own, named],
        };
        readers.dedup();
        let mut failure: Option<anyhow::Error> = None;
        for reader in readers {
            match reader.parse(&bytes, released_at.date_naive(), self.detail.followed) {
                Ok(parsed) => {
                    let warning = failure.filter(|_| is_reread).map(|error| {
                        format!(
                            "it keeps the [table] that read it, since today's cannot: {error:#}"
                        )
                    });
                    return Ok(ReadRelease { parsed, table: reader.table.cloned(), warning });
                }
                Err(error) if failure.is_none() || reader == today => failure = Some(error),
                Err(_) => {}
            }
        }
        Err(failure.unwrap_or_else(|| anyhow!("it has no reader")))
    }

    /// Stores or holds what was read. The inner error says why this reading cannot be the right one.
    fn store(
        &mut self,
        old: &Release,
        new: &mut Release,
        read: ReadRelease,
        is_reread: bool,
    ) -> Result<Result<Placed, String>> {
        let ReadRelease { parsed, table, .. } = read;
        self.order.set_product(old.id, Some(parsed.product));
        let was_stored = old.outcome.state == ReleaseState::Stored;
        if was_stored {
            self.cycle.store.intake().follow_aliases(&old.manifest.source, &parsed.gazetteer)?;
        }
        // If the `[table]` that first read it is unknown, today's must give the same figures.
        let is_guess = was_stored && old.manifest.table.is_none() && table.is_some() && !is_reread;
        let placing = Placing { may_contradict: !is_guess, ..self.placing(old) };
        let attempt = placing.place(Some(&parsed)).map_err(anyhow::Error::downcast::<Objection>);
        let (mut state, mut reason) = (ReleaseState::Stored, None);
        let placed = match attempt {
            Ok(placed) => placed,
            Err(Err(error)) => return Err(error),
            Err(Ok(objection @ Objection::Contradicts(..))) => {
                return Ok(Err(objection.to_string()));
            }
            // Format 5 stored some releases that would be held today, because it did not judge them
            // again when an older one was imported. They count as accepted, so their figures stay.
            Err(Ok(_)) if was_stored && (is_guess || old.outcome.fingerprint.is_empty()) => {
                let mut accepted = old.clone();
                accepted.manifest.decision = Some(Decision::Accepted);
                new.manifest.decision = accepted.manifest.decision;
                return self.store(
                    &accepted,
                    new,
                    ReadRelease { parsed, table, warning: None },
                    is_reread,
                );
            }
            Err(Ok(rewrite)) => {
                (state, reason) = (ReleaseState::Held, Some(rewrite.to_string()));
                placing.place(None)?
            }
        };
        self.keep_reports(old, Some(&parsed).filter(|_| state == ReleaseState::Stored))?;
        self.cycle.store.intake().replace_gazetteer(old.id, &parsed.gazetteer)?;
        (new.manifest.table, new.manifest.unreadable) = (table, false);
        let restored = placed.restored.iter().map(|(area, Rewrite { year, before, after, .. })| {
            format!(
                "it was taken for a correction: it brings the deaths of {area} in {year} back from \
                 {before:.0} to {after:.0}"
            )
        });
        let notes: Vec<String> = parsed.notes.iter().cloned().chain(restored).collect();
        new.outcome = ReleaseOutcome {
            state,
            reason,
            note: (!notes.is_empty()).then(|| notes.join("; ")),
            product: Some(parsed.product.to_owned()),
            week_end: Some(parsed.horizon.week_end),
            dates: ReleaseDates::new(
                [parsed.as_of, self.outside_date(&old.manifest, parsed.deaths_end())],
                parsed.deaths_end(),
                old.manifest.not_before,
                old.manifest.released_at.date_naive(),
            ),
            changes: placed.versions,
            restores: !placed.restored.is_empty(),
            continues_on: parsed.continues_on,
            fingerprint: String::new(),
        };
        Ok(Ok(placed))
    }

    fn keep_reports(&mut self, release: &Release, parsed: Option<&ParsedRelease>) -> Result<()> {
        let (store, mut all) = (self.cycle.store, Vec::new());
        for (subject, reports) in parsed.iter().flat_map(|it| &it.reports) {
            let (source, stratum) = (release.manifest.source.clone(), subject.stratum.clone());
            let key = SeriesKey { source, stratum };
            let series = store.figures().find_series(&key, subject.measure, subject.grain)?;
            all.extend(series.map(|id| (id, reports)));
        }
        self.reports_changed |= store.intake().replace_reports(release.id, &all)?;
        Ok(())
    }

    /// The date that the operator or the server gave a file. A server that copies an old file dates it
    /// anew, so its word is not taken for a day on which those figures would have been late.
    fn outside_date(
        &self,
        manifest: &Manifest,
        deaths_end: Option<NaiveDate>,
    ) -> Option<NaiveDate> {
        let pipeline = self.cycle.context.config.pipeline(&manifest.source).ok();
        let fetched = pipeline.filter(|_| manifest.slot.is_some());
        let late_from =
            fetched.zip(deaths_end).and_then(|(it, end)| it.weekly_rhythm().late_from(end));
        manifest.dated.filter(|day| late_from.is_none_or(|late| *day < late))
    }

    fn placing<'a>(&'a self, release: &'a Release) -> Placing<'a> {
        Placing {
            store: self.cycle.store,
            release,
            order: &self.order,
            drift: self.is_followed.then_some(&self.drift),
            may_rewrite: release.manifest.decision == Some(Decision::Accepted),
            may_contradict: true,
        }
    }
}

/// Records why a release cannot be read. If it was stored it keeps its figures, since nothing could
/// bring them back.
fn leave_unread(release: &mut Release, reason: String) {
    let ReleaseOutcome { state, reason: earlier, fingerprint, .. } = &mut release.outcome;
    let format_5_refused =
        *state == ReleaseState::Refused && earlier.is_some() && fingerprint.is_empty();
    release.manifest.unreadable |= format_5_refused;
    if *state != ReleaseState::Stored {
        release.outcome = ReleaseOutcome::default();
    }
    release.outcome.reason = Some(reason);
}

impl Cycle<'_> {
    /// Does `first`, and brings the source's figures up to date, in one transaction.
    pub(super) fn update_source(
        &mut self,
        source: &SourceId,
        first: impl FnOnce(&Self) -> Result<Occasion>,
    ) -> Result<Vec<Receipt>> {
        let receipts = self.store.transaction(|| {
            let receipts = update(self, source, first(self)?)?;
            super::receipt::tell_of_corrections(self, source, &receipts)?;
            super::receipt::tell_of_unread(self, source, &receipts).map(|()| receipts)
        })?;
        receipts.iter().for_each(|receipt| receipt.report(&mut self.outcome));
        Ok(receipts)
    }
}
