//! What is not known, and the method. The template adds the sources and their licences.

use std::collections::BTreeSet;

use super::document::{Block, Section};
use super::{Circumstances, Draft};
use crate::domain::{Counting, SourceId};
use crate::report::catalogue::say;

impl Draft<'_> {
    /// `used` are the sources of all that the report shows.
    pub(super) fn limits(
        &self,
        circumstances: Circumstances<'_>,
        used: &BTreeSet<SourceId>,
    ) -> Section {
        let (reporter, area) = (self.reporter, self.area());
        let (words, mut items) = (&reporter.words, Vec::new());
        let newest = self.history.newest_informative().map(|it| it.ending());
        let pending = self.status.pending(words);
        items.extend(newest.map(|last| say!(words, "report-reach", last, pending)));
        // Where nothing else is followed, even a source that has given no figures is this area's.
        let followed = &reporter.config.areas;
        let is_alone = !followed.is_empty() && followed.iter().all(|it| area.holds(it));
        let (late, blind_spots) = reporter.shortcomings(
            circumstances,
            |source| is_alone || used.contains(source),
            |theirs| area.holds(theirs) || theirs.holds(area),
        );
        items.extend(blind_spots.into_iter().map(|row| {
            let (names, why, since) = (row.names, row.why, row.since);
            say!(words, "report-blind-spot", names, why, since)
        }));
        items.extend(
            late.into_iter()
                .map(|row| say!(words, "report-late", label = row.title, text = row.state)),
        );
        items.extend(self.unknowns.iter().cloned());
        items.push(match area.outcome() {
            Some(outcome) => say!(words, "outcome-only", outcome),
            None => say!(words, "report-no-causes-of-death"),
        });
        let by_registration = self.history.counting == Counting::Registration;
        let text = say!(words, "report-method", model = &self.history.model, by_registration);
        let blocks = vec![Block::List { items }, Block::Note { text }];
        Section { id: "limits", title: say!(words, "report-limits"), blocks }
    }
}
