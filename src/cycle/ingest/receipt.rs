//! What the user hears of a release that has been read.

use anyhow::Result;

use super::parse::Reader;
use crate::cycle::notify::queue;
use crate::cycle::{Cycle, Outcome};
use crate::domain::SourceId;
use crate::store::{Manifest, Release, ReleaseOutcome, ReleaseState};

/// What happened to one release when its source was brought up to date.
#[derive(Debug)]
pub struct Receipt {
    pub release: Release,
    /// Its outcome before this reading.
    pub was: ReleaseOutcome,
    /// It has just arrived, or a command named it.
    pub is_asked: bool,
    /// It was read for its own sake, and not only because an earlier one changed.
    pub is_due: bool,
    /// Figures added, revised or withdrawn.
    pub changed: usize,
    pub warning: Option<String>,
}

impl Receipt {
    /// Whether the reader that was asked for could read it.
    pub fn was_read(&self) -> bool {
        let ReleaseOutcome { state, reason, .. } = &self.release.outcome;
        self.warning.is_none()
            && (*state == ReleaseState::Held
                || (*state == ReleaseState::Stored && reason.is_none()))
    }

    /// Why a release that is stored cannot be read again, unless the user already knows.
    fn newly_unread(&self) -> Option<String> {
        let ReleaseOutcome { state, reason, .. } = &self.release.outcome;
        let is_news =
            *state == ReleaseState::Stored && (self.is_asked || *reason != self.was.reason);
        let reason = reason.as_ref().filter(|_| is_news)?;
        Some(format!("{} keeps its figures, but cannot be read again: {reason}", self.release))
    }

    fn has_known_reader(&self) -> bool {
        let Manifest { source, table, .. } = &self.release.manifest;
        Reader { source, table: table.as_ref() }.is_known()
    }

    pub fn report(&self, outcome: &mut Outcome) {
        let Self { release, was, is_asked, changed, .. } = self;
        let (Manifest { source, origin, unreadable, .. }, now) =
            (&release.manifest, &release.outcome);
        let note = now.note.iter().filter(|_| *is_asked || now.note != was.note);
        for warning in note.chain(&self.warning) {
            outcome.warn(source, format!("{release}: {warning}"));
        }
        match self.newly_unread() {
            Some(problem) if self.has_known_reader() => outcome.fail_source(source, problem),
            Some(warning) => {
                let remedy = format!("`graunt reread {source} --release {}`", release.id.0);
                outcome
                    .warn(source, format!("{warning}. Put its old [table] back for one {remedy}"));
            }
            None => {}
        }
        if self.is_due && *changed > 0 {
            outcome.of(source).changes += changed;
        }
        match (was.state, now.state) {
            (ReleaseState::Stored, ReleaseState::Stored) if self.is_due && *changed > 0 => {
                tracing::info!("{source}: read {release} again, and {changed} figures changed");
            }
            (ReleaseState::Stored, ReleaseState::Stored) => {}
            (_, ReleaseState::Stored) => {
                tracing::info!(
                    "{source}: stored {} new or revised figures from {origin}",
                    now.changes
                );
                outcome.of(source).releases += 1;
            }
            (ReleaseState::Rejected, ReleaseState::Rejected) => {}
            (_, ReleaseState::Rejected) => {
                tracing::info!(
                    "{source}: {release} is rejected, and {changed} figures are taken back"
                );
            }
            (ReleaseState::Stored, _) => report_problem(release, outcome),
            (_, ReleaseState::Refused) if !unreadable => report_problem(release, outcome),
            _ if *is_asked => report_problem(release, outcome),
            _ => {}
        }
    }
}

/// A release that was refused or held is a failure for as long as it is the current one.
pub fn report_problem(release: &Release, outcome: &mut Outcome) {
    let Manifest { source, origin, .. } = &release.manifest;
    let (id, reason) = (release.id.0, release.outcome.reason.as_deref().unwrap_or_default());
    let problem = match release.outcome.state {
        ReleaseState::Stored | ReleaseState::Rejected => return,
        ReleaseState::Refused => {
            outcome.of(source).refused.push(release.id);
            format!("refused {origin} (release {id}): {reason}")
        }
        ReleaseState::Held => format!(
            "{release} is held aside: {reason}. If that is right, run `graunt accept {source} \
             --release {id}`, and if not, `graunt reject {source} --release {id}`"
        ),
    };
    outcome.fail_source(source, problem);
}

/// Mails the operator about stored releases that can no longer be read, whose figures a rebuild
/// would lose. Otherwise that would only be a line in the log.
pub fn tell_of_unread(cycle: &Cycle<'_>, source: &SourceId, receipts: &[Receipt]) -> Result<()> {
    let unasked = receipts.iter().filter(|it| !it.is_asked && it.has_known_reader());
    let lines: Vec<String> = unasked.filter_map(Receipt::newly_unread).collect();
    if lines.is_empty() {
        return Ok(());
    }
    let text = format!(
        "{}\n\nIf a file is lost, restore it from a backup and run `graunt reread {source}`. If it \
         was misread, `graunt reject {source} --release ID` takes its figures back.\n",
        lines.join("\n")
    );
    let headline = format!("{source} has releases that cannot be read again");
    queue::tell_operator(cycle.context, cycle.store, &headline, &text)
}

/// Mails the operator about a fetched release that changed settled years and was stored as a
/// correction. For an imported one, the command's own warning is enough.
pub fn tell_of_corrections(
    cycle: &Cycle<'_>,
    source: &SourceId,
    receipts: &[Receipt],
) -> Result<()> {
    let is_new = |it: &&Receipt| it.is_asked && it.was.state == ReleaseState::Refused;
    let mut corrections = receipts.iter().filter(is_new).map(|it| &it.release);
    corrections.try_for_each(|release| match &release.outcome.note {
        Some(note) if release.outcome.restores && release.manifest.slot.is_some() => {
            let undo = format!("`graunt reject {source} --release {}` undoes that", release.id.0);
            let text = format!("Stored {release}: {note}.\nIf it is wrong, {undo}.\n");
            queue::tell_operator(
                cycle.context,
                cycle.store,
                &format!("{source} has corrected its past"),
                &text,
            )
        }
        _ => Ok(()),
    })
}
