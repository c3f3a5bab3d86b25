//! What is not known, and the method. The template adds the sources and their licences.

use std::collections::BTreeSet;

use super::document::{Block, Section};
use super::{Circumstances, Draft};
use crate::domain::{Counting, SourceId};
use crate::report::catalogue::say;
use crate::store::TroubleKey;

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
        if self.status.current.is_ok() && !self.status.judged {
            items.push(say!(words, "report-not-judged"));
        }
        let mut late = reporter.source_rows(circumstances.sources);
        late.retain(|row| row.late && used.contains(&row.source));
        let is_ours = |TroubleKey { source, area: theirs, .. }: &TroubleKey| match (theirs, source)
        {
            (Some(theirs), _) => area.holds(theirs) || theirs.holds(area),
            (None, Some(source)) => {
                used.contains(source) && late.iter().all(|row| row.source != *source)
            }
            (None, None) => true,
        };
        let troubles = circumstances.troubles.iter().filter(|it| is_ours(&it.key));
        items.extend(reporter.blind_spot_rows(troubles).into_iter().map(|row| {
            let (names, why, since) = (row.names, row.why, row.since);
            say!(words, "report-blind-spot", names, why, since)
        }));
        items.extend(
            late.into_iter()
                .map(|row| say!(words, "report-late", label = row.title, text = row.state)),
        );
        items.extend(self.unknowns.iter().cloned());
        items.push(say!(words, "report-no-causes-of-death"));
        let by_registration = self.history.counting == Counting::Registration;
        let text = say!(words, "report-method", model = &self.history.model, by_registration);
        let blocks = vec![Block::List { items }, Block::Note { text }];
        Section { id: "limits", title: say!(words, "report-limits"), blocks }
    }
}
