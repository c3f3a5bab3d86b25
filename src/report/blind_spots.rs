//! What is not being watched, in a reader's words. The causes are the operator's business.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Reporter, wording};
use crate::store::{Trouble, TroubleKind};

#[derive(Debug, Serialize)]
pub struct BlindSpotRow {
    /// Of the areas or sources.
    names: String,
    why: &'static str,
    since: String,
}

impl Reporter<'_> {
    /// Those that began on one day for one reason share a row.
    pub(super) fn blind_spot_rows<'t>(
        &self,
        troubles: impl Iterator<Item = &'t Trouble>,
    ) -> Vec<BlindSpotRow> {
        let mut rows = BTreeMap::<_, Vec<String>>::new();
        for Trouble { key, since, .. } in troubles.filter(|it| it.blinds) {
            let why = match key.kind {
                TroubleKind::Crash | TroubleKind::Stage => "a fault in Graunt",
                TroubleKind::Failing | TroubleKind::Refused => "its files cannot be read",
                TroubleKind::Held => "its newest release awaits a check",
                TroubleKind::Skipped | TroubleKind::Late | TroubleKind::Stopped => "no new figures",
                TroubleKind::Empty | TroubleKind::Uncovered => "no figures",
                TroubleKind::Suspect => "counts that cannot be right",
                TroubleKind::Unjudged => "no baseline",
                // Whoever reads this has had their mail.
                TroubleKind::Mail | TroubleKind::Mailbox => continue,
            };
            let name = key.people().or_else(|| Some(self.source_title(key.source.as_ref()?)));
            let name = name.unwrap_or_else(|| "All areas".to_owned());
            let names = rows.entry((since.date_naive(), why)).or_default();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let rows = rows.into_iter().rev().map(|((day, why), names)| BlindSpotRow {
            names: names.join(", "),
            why,
            since: wording::short_date(day),
        });
        rows.collect()
    }
}
