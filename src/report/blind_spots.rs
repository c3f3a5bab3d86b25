//! What is not being watched, in a reader's words. The causes are the operator's business.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use crate::domain::{Area, Stratum};
use crate::store::{Trouble, TroubleKey, TroubleKind};

/// Areas or sources that cannot raise an alert, with the reason.
#[derive(Debug, Serialize)]
pub struct BlindSpotRow {
    /// The names of the areas or sources.
    pub names: String,
    pub why: String,
    pub since: String,
}

impl Reporter<'_> {
    /// Troubles that began on the same day for the same reason share a row.
    pub(super) fn blind_spot_rows<'t>(
        &self,
        troubles: impl Iterator<Item = &'t Trouble>,
    ) -> Vec<BlindSpotRow> {
        let words = &self.words;
        let mut rows = BTreeMap::<_, Vec<String>>::new();
        for Trouble { key, since, .. } in troubles.filter(|it| it.blinds) {
            let why = match key.kind {
                TroubleKind::Crash | TroubleKind::Stage => say!(words, "blind-fault"),
                TroubleKind::Failing | TroubleKind::Gone | TroubleKind::Refused => {
                    say!(words, "blind-unreadable")
                }
                TroubleKind::Held => say!(words, "blind-held"),
                TroubleKind::Skipped
                | TroubleKind::Late
                | TroubleKind::Stopped
                | TroubleKind::Unpolled => {
                    say!(words, "blind-stopped")
                }
                TroubleKind::Empty | TroubleKind::Uncovered => say!(words, "blind-empty"),
                TroubleKind::Suspect => say!(words, "blind-suspect"),
                TroubleKind::Unjudged => say!(words, "no-baseline"),
                TroubleKind::Gap => say!(words, "blind-gap"),
                TroubleKind::Short => say!(words, "blind-short"),
                TroubleKind::Namesake => say!(words, "blind-namesake"),
                TroubleKind::Unmatched => say!(words, "blind-unmatched"),
                TroubleKind::Untold => say!(words, "blind-untold"),
                // A reader of the bulletin is evidently getting mail.
                TroubleKind::Mail | TroubleKind::Mailbox | TroubleKind::Webhook => continue,
                // Figures still come, so these are never blind spots.
                TroubleKind::Reserve
                | TroubleKind::Ending
                | TroubleKind::Moved
                | TroubleKind::Lost => continue,
            };
            let name = key.area.as_ref().map(|area| subject(words, area, key));
            let name = name.or_else(|| Some(self.source_title(key.source.as_ref()?)));
            let name = name.or((key.kind == TroubleKind::Unmatched).then(|| key.part.clone()));
            let name = name.or_else(|| key.ages().map(|ages| say!(words, "blind-ages", ages)));
            let name = name.unwrap_or_else(|| say!(words, "blind-everywhere"));
            let names = rows.entry((since.date_naive(), why)).or_default();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let rows = rows.into_iter().rev().map(|((day, why), names)| BlindSpotRow {
            names: names.join(&say!(words, "list-comma")),
            why,
            since: words.short_date(day),
        });
        rows.collect()
    }
}

/// The area of a trouble, or those of its people or regions that it concerns.
fn subject(words: &Words, area: &Area, key: &TroubleKey) -> String {
    if key.part == TroubleKey::REGIONS {
        return say!(words, "blind-regions", area);
    }
    words.place_and_people(&key.stratum().unwrap_or_else(|| Stratum::total(area.clone())))
}
