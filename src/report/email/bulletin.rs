//! The weekly bulletin: what is high, what is calm, and what is not known.

use anyhow::Result;
use chrono::{DateTime, Utc};
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use crate::config::Recipient;
use crate::domain::{Area, SeriesKey};
use crate::mail::{Email, Kind};
use crate::report::area_status::{AreaStatus, AreaStatusRow};
use crate::report::episodes::OpenEpisode;
use crate::report::summary::{no_alert, nothing_to_judge};
use crate::report::surges::{self, Surge};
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
    ending: String,
    before: String,
    after: String,
    change: String,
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
        let mut archived = self.archived.clone();
        archived.retain(|area, _| reader.follows(area) && !reader.areas.contains(area));
        let statuses =
            self.statuses(|area| reader.follows(area) && !archived.contains_key(area))?;
        let concerns = |country: &Area| {
            reader.follows(country) || reader.areas.iter().any(|area| area.country() == *country)
        };
        let mut episodes =
            self.open_episodes(|it| concerns(&it.country), |area| self.area_link(area))?;
        let first_screen =
            self.first_screen(&mut episodes, &statuses, |area| self.area_link(area))?;
        let used =
            statuses.iter().map(|it| &it.history.key).chain(episodes.iter().map(|it| &it.lead));
        let conditions = first_screen.surges.iter().flat_map(|surge| &surge.condition_sources);
        let credits = self.credits(used.map(|key| &key.source).chain(conditions));
        let mut late = self.source_rows(sources);
        late.retain(|row| {
            row.late
                && (reader.areas.is_empty() || credits.iter().any(|it| it.source == row.source))
        });

        // Late sources, and areas without recent figures, have lists of their own.
        let is_theirs_and_unlisted =
            |TroubleKey { source, area, .. }: &TroubleKey| match (area, source) {
                (Some(area), _) => {
                    concerns(area)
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
        let mut chart =
            |key: &SeriesKey, model: &str, week| self.attach_chart(&mut images, key, model, week);
        let mut chart_of = |episode: &OpenEpisode| {
            let leads = |surge: &Surge| surge.is_led_by(&episode.lead);
            let is_shown = !episode.in_surge || first_screen.surges.iter().any(leads);
            let peak =
                episode.headlined.as_ref().filter(|_| is_shown && episode.current.is_some())?;
            chart(&episode.lead, &episode.model, Some(peak.week()))
        };
        let charts: Vec<_> = episodes.iter().map(&mut chart_of).collect();
        let highest = statuses.first().filter(|it| it.current.is_ok() && episodes.is_empty());
        let highest_chart = highest.and_then(|it| chart(&it.history.key, &it.history.model, None));

        let row = |status: &AreaStatus| AreaStatusRow {
            in_episode: episodes.iter().any(|episode| episode.speaks_for(&status.history.key)),
            ..status.row(status.area().name().to_owned(), self.area_link(status.area()))
        };
        let (ranked, unknown): (Vec<_>, Vec<_>) =
            statuses.iter().map(row).partition(|it| it.current.is_some());
        let caveat = if blind_spots.is_empty() { "" } else { "; not all is watched" };
        let values = context! {
            subject => subject(&episodes, &first_screen.surges, &statuses, late.len()) + caveat,
            episodes => Serde(&episodes),
            charts => Serde(charts),
            highest_chart => Serde(highest_chart),
            ranked => Serde(ranked),
            unknown => Serde(unknown),
            revisions => Serde(self.notable_revisions(&statuses, previous)?),
            late => Serde(late),
            blind_spots => Serde(blind_spots),
            archived => archived.keys().filter(|area| area.is_country()).count(),
            ..Value::from(Serde(&first_screen))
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
            notable.extend(revisions.map(|it| (status, it)));
        }
        notable.sort_by(|(_, a), (_, b)| share(b).abs().total_cmp(&share(a).abs()));
        let row = |(status, revision): (&AreaStatus, Revision)| RevisionRow {
            name: status.area().name().to_owned(),
            ending: wording::short_date(status.history.week_end.last_day(revision.week)),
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

fn subject(
    episodes: &[OpenEpisode],
    surges: &[Surge],
    statuses: &[AreaStatus],
    late: usize,
) -> String {
    let telling =
        |it: &&AreaStatus| it.judged || it.current.as_ref().is_ok_and(|week| week.is_above_range());
    let highest = statuses
        .iter()
        .find(telling)
        .and_then(|it| Some((it.area().name(), it.current.as_ref().ok()?)));
    let mut parts = Vec::new();
    if let Some((subject, told)) = surges::subject(surges) {
        parts.push(subject);
        let others = episodes.len() - told;
        parts.extend((others > 0).then(|| wording::several(others, "more episode")));
    } else if let [
        first @ OpenEpisode { current: Some(now), headlined: Some(week), .. },
        others @ ..,
    ] = episodes
    {
        parts.push(format!("{}, {}", first.headline, week.briefly_when()));
        parts.extend(
            (now.week() != week.week()).then(|| format!("{} in {}", now.verdict(), now.week())),
        );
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
