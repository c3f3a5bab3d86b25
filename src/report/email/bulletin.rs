//! The weekly bulletin: what is high, what is calm, and what is not known.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::{DateTime, Utc};
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use super::brief::BulletinParts;
use super::compose::MOST_CHARTS;
use crate::alerts::hears_of;
use crate::config::Recipient;
use crate::domain::{Area, SeriesKey};
use crate::mail::{Email, Kind};
use crate::report::area_status::{AreaStatus, AreaStatusRow};
use crate::report::catalogue::{Words, say};
use crate::report::episodes::{OpenEpisode, by_series};
use crate::report::summary::{FirstScreen, no_alert, nothing_to_judge};
use crate::report::surges::{self, SharedSurge};
use crate::report::{Circumstances, Reporter, SourceState};
use crate::series::{is_notable_revision, revised_share};
use crate::store::{Revision, Trouble};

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
        let (words, mut archived) = (&self.words, self.archived.clone());
        archived.retain(|area, _| reader.follows(area) && !reader.areas.contains(area));
        let mut statuses =
            self.statuses(|area| reader.follows(area) && !archived.contains_key(area))?;
        // A region that is followed by name has its row even beside its country's.
        for region in reader.areas.iter().filter(|area| !area.is_country()) {
            statuses.retain(|it| it.area() != region);
            statuses.extend(self.statuses(|area| area == region)?);
        }
        statuses.sort_by(AreaStatus::ranking);
        let concerns = |country: &Area| {
            reader.follows(country) || reader.areas.iter().any(|area| area.country() == *country)
        };
        let may_hear = |areas: &[Area]| areas.iter().any(|it| hears_of(reader, it));
        let mut episodes = self.open_episodes(
            self.episodes.iter().filter(|it| may_hear(&it.areas)),
            self.monthly_episodes.iter().filter(|it| may_hear(&it.areas)),
            |area| self.area_link(area),
        )?;
        let first_screen = self.first_screen(
            &mut episodes,
            &statuses,
            self.month_rows(|area| reader.follows(area))?,
            |area| self.area_link(area),
        )?;
        let used =
            statuses.iter().map(|it| &it.history.key).chain(episodes.iter().map(|it| &it.lead));
        let used = used.chain(first_screen.months.iter().map(|it| &it.key));
        let conditions = first_screen.surges.iter().flat_map(|surge| &surge.condition_sources);
        let credits = self.credits(used.map(|key| &key.source).chain(conditions));

        // Areas without recent figures have a list of their own.
        let unknown: BTreeSet<&Area> =
            statuses.iter().filter(|it| it.current.is_err()).map(AreaStatus::area).collect();
        let circumstances = Circumstances { sources, troubles };
        let (late, blind_spots) = self.shortcomings(
            circumstances,
            |source| reader.areas.is_empty() || credits.iter().any(|it| it.source == *source),
            |area| concerns(area) && !unknown.contains(area),
        );

        let mut images = Vec::new();
        let mut chart =
            |key: &SeriesKey, model: &str, week| self.attach_chart(&mut images, key, model, week);
        let mut chart_of = |episode: &OpenEpisode| {
            let leads = |surge: &SharedSurge| surge.is_led_by(&episode.lead);
            let is_shown = !episode.in_surge || first_screen.surges.iter().any(leads);
            let peak =
                episode.headlined.as_ref().filter(|_| is_shown && episode.current.is_some())?;
            chart(&episode.lead, &episode.model, Some(peak.week()))
        };
        let charts: Vec<_> = episodes.iter().map(&mut chart_of).collect();
        let highest = statuses.first().filter(|it| it.current.is_ok() && episodes.is_empty());
        let highest_chart = highest.and_then(|it| chart(&it.history.key, &it.history.model, None));

        let raised = by_series(&episodes);
        let row = |status: &AreaStatus| AreaStatusRow {
            in_episode: raised.contains_key(&status.history.key),
            ..status.row(words, words.name(status.area()), self.area_link(status.area()))
        };
        let (ranked, unknown): (Vec<_>, Vec<_>) =
            statuses.iter().map(row).partition(|it| it.current.is_some());
        let report = self.sole_country_of(reader).and_then(|key| {
            let report = self.area_report(key, circumstances);
            // Without its report the bulletin still goes out, in the form that other readers get.
            self.unless_failed(&format!("the report on {}", key.stratum.area), report)
        });
        let report_chart = report.as_ref().and_then(|it| {
            // The others are not shown beside a report, and must not use up its place.
            images.truncate(MOST_CHARTS - 1);
            self.attach(&mut images, &it.key, || Ok(it.chart.clone()))
        });
        let edition = report.as_ref().map(|it| self.current_edition(&it.key.stratum.area));
        let report_link =
            self.site_link().zip(edition.transpose()?.flatten()).map(|(site, path)| site + &path);
        let subject = words.clauses([
            Some(subject(words, &episodes, &first_screen, &statuses)),
            (!late.is_empty()).then(|| say!(words, "bulletin-late", count = late.len())),
            (!blind_spots.is_empty()).then(|| say!(words, "bulletin-not-all-watched")),
        ]);
        let restated = self
            .unless_failed("the changes of peaks", self.restated_peaks(&episodes))
            .unwrap_or_default();
        let values = context! {
            subject,
            episodes => Serde(&episodes),
            follows_regions => reader.areas.iter().any(|area| !area.is_country()),
            report => Serde(&report),
            report_chart => Serde(report_chart),
            report_link => Serde(&report_link),
            restated => Serde(&restated),
            charts => Serde(charts),
            highest_chart => Serde(highest_chart),
            ranked => Serde(ranked),
            unknown => Serde(unknown),
            revisions => Serde(self.notable_revisions(&statuses, previous)?),
            late => Serde(&late),
            blind_spots => Serde(&blind_spots),
            archived => archived.keys().filter(|area| area.is_country()).count(),
            ..Value::from(Serde(&first_screen))
        };
        let credits = report.as_ref().map_or(&credits, |it| &it.credits);
        let email = self.email(Kind::Bulletin, values, credits, images)?;
        let parts = BulletinParts {
            first_screen: &first_screen,
            report: report.as_ref(),
            report_link,
            episodes: &episodes,
            statuses: &statuses,
            restated,
            blind_spots: &blind_spots,
            late: &late,
        };
        self.with_bulletin_brief(email, parts)
    }

    /// The total of the one country that a reader follows, by their own choice or by `areas`.
    fn sole_country_of(&self, reader: &Recipient) -> Option<&SeriesKey> {
        let is_alone = |country: &Area| {
            let mut all = self.totals.iter().map(|it| &it.key.stratum.area);
            all.all(|area| !reader.follows(area) || country.holds(area))
        };
        let chosen = if reader.areas.is_empty() { &self.config.areas } else { &reader.areas };
        match &chosen[..] {
            [only] if only.is_country() && is_alone(only) => self.weekly_total(only),
            _ => None,
        }
    }

    /// The peaks whose percentage differs from that of their area's last edition, and why.
    fn restated_peaks(&self, episodes: &[OpenEpisode]) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        for episode in episodes.iter().filter(|it| it.lead.stratum.is_total()) {
            let Some(peak) = episode.headlined.as_ref().filter(|it| it.window.is_whole()) else {
                continue;
            };
            let text = self.restated_since_last_week(&episode.lead, peak.week())?;
            lines.extend(
                text.map(|text| say!(self.words, "labelled", label = &episode.lead.stratum, text)),
            );
        }
        Ok(lines)
    }

    /// The largest in proportion first.
    fn notable_revisions(
        &self,
        statuses: &[AreaStatus],
        since: DateTime<Utc>,
    ) -> Result<Vec<RevisionRow>> {
        let (words, mut notable) = (&self.words, Vec::new());
        for status in statuses {
            let key = &status.history.key;
            // A rise in one of the newest weeks, which were known to be incomplete, is routine.
            let settling =
                self.config.pipeline(&key.source).map_or(0, |it| i32::from(it.provisional_weeks));
            let newest = status.history.span().map(|it| it.last);
            let routine = |it: &Revision| {
                settling > 0
                    && it.after > Some(it.before)
                    && newest.is_some_and(|newest| newest - it.week <= settling)
            };
            let revisions = self.store.reports().revised_since(key, since)?.into_iter();
            let revisions =
                revisions.filter(|it| is_notable_revision(it.before, it.after) && !routine(it));
            notable.extend(revisions.map(|it| (status, it)));
        }
        let size = |it: &Revision| revised_share(it.before, it.after).abs();
        notable.sort_by(|(_, a), (_, b)| size(b).total_cmp(&size(a)));
        let row = |(status, revision): (&AreaStatus, Revision)| RevisionRow {
            name: words.name(status.area()),
            ending: words.short_date(status.history.week_end.last_day(revision.week)),
            week: revision.week.to_string(),
            before: words.count(revision.before),
            after: revision
                .after
                .map_or_else(|| say!(words, "bulletin-count-withdrawn"), |it| words.count(it)),
            change: revision.after.map(|it| words.signed(it - revision.before)).unwrap_or_default(),
        };
        Ok(notable.into_iter().take(MOST_REVISIONS).map(row).collect())
    }
}

/// The subject tells of the leading surge, or else the first episode, or else the highest area.
fn subject(
    words: &Words,
    episodes: &[OpenEpisode],
    FirstScreen { surges, months, .. }: &FirstScreen,
    statuses: &[AreaStatus],
) -> String {
    let more = |told: usize| {
        let count = episodes.len() - told;
        (count > 0).then(|| say!(words, "bulletin-more-episodes", count))
    };
    if let Some((subject, told)) = surges::subject(words, surges) {
        return words.clauses([Some(subject), more(told)]);
    }
    if let [OpenEpisode { current: Some(now), headlined: Some(peak), headline, .. }, ..] = episodes
    {
        let when = words.of(peak.window).form("subject");
        let since = (now.week() != peak.week()).then(|| {
            say!(words, "bulletin-since", verdict = now.verdict(words), week = now.week())
        });
        return words.clauses([Some(say!(words, "subject", headline, when)), since, more(1)]);
    }
    if let Some(subject) = episodes.first().and_then(|it| it.monthly_subject.clone()) {
        return words.clauses([Some(subject), more(1)]);
    }
    if statuses.is_empty() && !months.is_empty() {
        let judged = months.iter().filter(|it| it.is_judged).count();
        return say!(
            words,
            "no-alert-where",
            open = episodes.len(),
            judged,
            others = months.len() - judged
        );
    }
    let mut weeks = statuses.iter().filter_map(|it| Some((it, it.current.as_ref().ok()?)));
    let Some((status, week)) = weeks.find(|(it, week)| it.judged || week.is_above_range()) else {
        return nothing_to_judge(words, statuses).text();
    };
    let (area, verdict, period) = (status.area(), week.verdict(words), week.window);
    let highest = say!(words, "bulletin-highest", area, verdict, period, areas = statuses.len());
    words.clauses([Some(no_alert(words, episodes.len(), statuses).text()), Some(highest)])
}
