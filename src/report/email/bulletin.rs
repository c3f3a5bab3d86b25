//! The weekly bulletin: what is high, what is calm, and what is not known.

use anyhow::Result;
use chrono::{DateTime, Utc};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use crate::config::Recipient;
use crate::domain::Area;
use crate::mail::{Email, Kind};
use crate::report::area_status::{AreaStatus, Gap};
use crate::report::episodes::OpenEpisode;
use crate::report::{Reporter, SourceState, wording};
use crate::store::{Revision, Trouble, TroubleKey};

/// A revision is notable if it moves a week's count by both of these.
const NOTABLE_DEATHS: f64 = 20.0;
const NOTABLE_SHARE: f64 = 0.03;
const MOST_REVISIONS: usize = 8;

#[derive(Debug, Serialize)]
struct RevisionRow {
    name: String,
    week: String,
    before: String,
    after: String,
    change: String,
}

/// The top of a bulletin, and of the site's overview.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub headline: String,
    pub text: String,
}

impl Reporter<'_> {
    /// The bulletin for the areas that `reader` follows, with the revisions made since the
    /// `previous` one.
    pub fn bulletin_email(
        &self,
        reader: &Recipient,
        sources: &[SourceState],
        troubles: &[Trouble],
        previous: DateTime<Utc>,
    ) -> Result<Email> {
        let statuses = self.statuses(|area| reader.follows(area))?;
        let episodes = self.open_episodes(
            |it| {
                reader.follows(&it.country)
                    || reader.areas.iter().any(|area| area.country() == it.country)
            },
            |area| self.area_link(area),
        )?;
        let used =
            statuses.iter().map(|it| &it.history.key).chain(episodes.iter().map(|it| &it.lead));
        let credits = self.credits(used.map(|key| &key.source));
        let mut late = self.source_rows(sources);
        late.retain(|row| {
            row.late
                && (reader.areas.is_empty() || credits.iter().any(|it| it.source == row.source))
        });

        // Late sources, and areas without recent figures, have lists of their own.
        let is_theirs_and_unlisted =
            |TroubleKey { source, area, .. }: &TroubleKey| match (area, source) {
                (Some(area), _) => {
                    reader.follows(area)
                        && !statuses.iter().any(|it| it.area() == area && it.current.is_err())
                }
                (None, Some(source)) => {
                    (reader.areas.is_empty() || credits.iter().any(|it| it.source == *source))
                        && late.iter().all(|row| row.source != *source)
                }
                (None, None) => true,
            };
        let blind_spots =
            self.blind_spot_rows(troubles.iter().filter(|it| is_theirs_and_unlisted(&it.key)));

        let mut images = Vec::new();
        let mut chart = |key, model: &str| self.attach_chart(&mut images, key, model);
        let charts: Vec<_> = episodes
            .iter()
            .map(|it| it.current.as_ref().and_then(|_| chart(&it.lead, &it.model)))
            .collect();
        let highest = statuses.first().filter(|it| it.current.is_ok() && episodes.is_empty());
        let highest_chart = highest.and_then(|it| chart(&it.history.key, &it.history.model));

        let row = |it: &AreaStatus| it.row(it.area().name().to_owned(), self.area_link(it.area()));
        let (ranked, unknown): (Vec<_>, Vec<_>) =
            statuses.iter().map(row).partition(|it| it.current.is_some());
        let caveat = if blind_spots.is_empty() { "" } else { "; not all is watched" };
        let values = context! {
            subject => subject(&episodes, &statuses, late.len()) + caveat,
            summary => Serde(summary(&episodes, &statuses)),
            episodes => Serde(&episodes),
            charts => Serde(charts),
            highest_chart => Serde(highest_chart),
            ranked => Serde(ranked),
            unknown => Serde(unknown),
            revisions => Serde(self.notable_revisions(&statuses, previous)?),
            late => Serde(late),
            blind_spots => Serde(blind_spots),
        };
        self.email(Kind::Bulletin, values, &credits, images)
    }

    /// The largest in proportion first.
    fn notable_revisions(
        &self,
        statuses: &[AreaStatus],
        since: DateTime<Utc>,
    ) -> Result<Vec<RevisionRow>> {
        let mut notable = Vec::new();
        for status in statuses {
            let key = &status.history.key;
            // Late reports that fill a week then still incomplete are routine.
            let settling =
                self.config.pipeline(&key.source).map_or(0, |it| i32::from(it.provisional_weeks));
            let newest = status.history.span().map(|it| it.last);
            let routine = |it: &Revision| {
                settling > 0
                    && it.after > Some(it.before)
                    && newest.is_some_and(|newest| newest - it.week <= settling)
            };
            let revisions = self.store.revised_since(key, since)?.into_iter();
            let revisions = revisions.filter(|it| is_notable(it) && !routine(it));
            notable.extend(revisions.map(|it| (status.area(), it)));
        }
        notable.sort_by(|(_, a), (_, b)| share(b).abs().total_cmp(&share(a).abs()));
        let row = |(area, revision): (&Area, Revision)| RevisionRow {
            name: area.name().to_owned(),
            week: revision.week.to_string(),
            before: wording::count(revision.before),
            after: revision.after.map_or_else(|| "withdrawn".to_owned(), wording::count),
            change: revision
                .after
                .map(|it| wording::signed(it - revision.before))
                .unwrap_or_default(),
        };
        Ok(notable.into_iter().take(MOST_REVISIONS).map(row).collect())
    }
}

/// The change as a share of the earlier count. A withdrawal takes all of it.
fn share(revision: &Revision) -> f64 {
    revision.after.map_or(-1.0, |after| (after - revision.before) / revision.before.max(1.0))
}

fn is_notable(revision: &Revision) -> bool {
    let moved =
        revision.after.is_none_or(|after| (after - revision.before).abs() >= NOTABLE_DEATHS);
    moved && share(revision).abs() >= NOTABLE_SHARE
}

fn subject(episodes: &[OpenEpisode], statuses: &[AreaStatus], late: usize) -> String {
    let telling =
        |it: &&AreaStatus| it.judged || it.current.as_ref().is_ok_and(|week| week.is_above_range());
    let highest = statuses
        .iter()
        .find(telling)
        .and_then(|it| Some((it.area().name(), it.current.as_ref().ok()?)));
    let mut parts = Vec::new();
    if let [first @ OpenEpisode { current: Some(now), headlined: Some(week), .. }, others @ ..] =
        episodes
    {
        parts.push(format!("{}, {}", first.headline, week.briefly_when()));
        parts.extend((now.week != week.week).then(|| format!("{} in {}", now.verdict(), now.week)));
        parts.extend((!others.is_empty()).then(|| wording::several(others.len(), "more episode")));
    } else if let Some((name, week)) = highest {
        parts.push(no_alert(
            if episodes.is_empty() { "no alert" } else { "no new alert" },
            statuses,
        ));
        let lead_in = if statuses.len() > 1 { "highest is " } else { "" };
        parts.push(format!("{lead_in}{name}, {}, {}", week.verdict(), week.briefly_when()));
    } else {
        parts.push(nothing_to_judge(statuses).to_owned());
    }
    parts.extend((late > 0).then(|| format!("{} late", wording::several(late, "source"))));
    parts.join("; ")
}

/// An episode stays open when its data stop, but is then no news.
fn all_unknown(episodes: &[OpenEpisode]) -> bool {
    episodes.iter().all(|it| it.current.is_none())
}

/// Claims `calm` only of the areas whose newest week was judged.
fn no_alert(calm: &str, statuses: &[AreaStatus]) -> String {
    let judged = statuses.iter().filter(|it| it.judged).count();
    match (judged, statuses.len() - judged) {
        (0, _) => nothing_to_judge(statuses).to_owned(),
        (_, 0) => calm.to_owned(),
        (_, others) => {
            format!("{calm} in {}, and {others} not judged", wording::several(judged, "area"))
        }
    }
}

fn nothing_to_judge(statuses: &[AreaStatus]) -> &'static str {
    if statuses.iter().all(|it| matches!(it.current, Err(Gap::NoRecentData))) {
        "no recent data"
    } else if statuses.iter().any(|it| it.current.is_ok()) {
        "the newest week cannot be judged"
    } else {
        "recent weeks cannot be judged"
    }
}

pub fn summary(episodes: &[OpenEpisode], statuses: &[AreaStatus]) -> Summary {
    let weeks: Vec<_> = statuses.iter().filter_map(|it| it.current.as_ref().ok()).collect();
    let above = weeks.iter().filter(|it| it.is_above_range()).count();
    let headline = match (episodes.len(), weeks.len()) {
        (_, 0) if all_unknown(episodes) => wording::capitalised(nothing_to_judge(statuses)),
        (0, _) if statuses.iter().all(|it| it.judged) => "No alert is open".to_owned(),
        (0, _) => wording::capitalised(&no_alert("no alert", statuses)),
        (open, _) => wording::several(open, "open episode"),
    };
    let judged = match (above, weeks.len()) {
        (_, 0) => "Nothing can be said about deaths in recent weeks.".to_owned(),
        (0, 1) => {
            "In the one area with recent figures, deaths are not above the usual range.".to_owned()
        }
        (_, 1) => {
            "In the one area with recent figures, deaths are above the usual range.".to_owned()
        }
        (0, all) => {
            format!("None of the {all} areas with recent figures has deaths above the usual range.")
        }
        // No share is given: an incomplete week is judged only if it is high, which would inflate it.
        _ => format!(
            "In the newest week of {}, deaths were above the usual range.",
            wording::several(above, "area")
        ),
    };
    let unknown = match statuses.len() - weeks.len() {
        others if others > 0 && !weeks.is_empty() => {
            format!(" For {} the present is not known.", wording::several(others, "other area"))
        }
        _ => String::new(),
    };
    let behind = match statuses.iter().filter(|it| it.current.is_ok() && !it.judged).count() {
        0 => String::new(),
        areas => {
            format!(" In {} the newest week could not be judged.", wording::several(areas, "area"))
        }
    };
    Summary { headline, text: judged + &behind + &unknown }
}
