//! What a report states of its area's total, kept so that the next can say what has changed.
//!
//! Editions store all of this as JSON, so the names of the fields are fixed.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::Datelike;
use serde::{Deserialize, Serialize};

use crate::domain::{DaySpan, SeriesKey, SourceId, Week, WeekSpan};
use crate::models::totals::{Reporting, Years};
use crate::report::Reporter;
use crate::report::area_status::AreaStatus;
use crate::report::catalogue::{Words, say};
use crate::report::restated::{restated_in_words, stated_in_words};
use crate::series::{Accounts, Stated, revised_share};
use crate::store::{EpisodeSummary, Models, Reach};

/// The weeks of a report's chart.
pub const WEEKS_STATED: i32 = 52;

/// So many corrections are spelt out. An edition's record has them all.
const MOST_CORRECTIONS: usize = 8;

pub type Weeks = BTreeMap<Week, Stated>;

/// The weeks and tolls of one report.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Statement {
    /// Differs whenever any figure of the area or of its parts does.
    pub digest: String,
    pub weeks: Weeks,
    /// The week with which the report opens.
    pub subject: Option<Week>,
    pub tolls: Vec<StatedToll>,
}

/// Which toll of a report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TollKind {
    Episode,
    Year,
}

/// A toll, with what each week gave to it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StatedToll {
    pub kind: TollKind,
    pub model: String,
    pub dates: DaySpan,
    /// As readers were given it.
    pub excess: f64,
    pub weeks: Weeks,
}

/// A count that an edition gave, and that has since been revised notably, or withdrawn.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Correction {
    pub week: Week,
    was: Stated,
    now: Option<Stated>,
}

impl Statement {
    /// The largest in proportion first. `now` are the weeks of today's `source`, which corrects
    /// only its own: another may count differently, or lack weeks that nobody has withdrawn.
    pub fn corrections(&self, source: &SourceId, now: &Weeks) -> Vec<Correction> {
        let own = self.weeks.iter().filter(|(_, was)| was.source == *source);
        let corrected = own.filter(|(week, was)| was.is_corrected_by(now.get(week)));
        let mut all = Vec::from_iter(corrected.map(|(week, was)| Correction {
            week: *week,
            was: was.clone(),
            now: now.get(week).cloned(),
        }));
        let size = |it: &Correction| {
            revised_share(it.was.deaths, it.now.as_ref().map(|it| it.deaths)).abs()
        };
        all.sort_by(|a, b| size(b).total_cmp(&size(a)));
        all
    }

    pub fn span(&self) -> Option<WeekSpan> {
        Some(WeekSpan { first: *self.weeks.keys().next()?, last: *self.weeks.keys().next_back()? })
    }
}

impl Correction {
    /// The first of some corrections in words, and how many more there are.
    pub fn list(words: &Words, all: &[Self]) -> Vec<String> {
        let count = all.len().saturating_sub(MOST_CORRECTIONS);
        let more = (count > 0).then(|| say!(words, "report-more-corrections", count));
        all.iter().take(MOST_CORRECTIONS).map(|it| it.in_words(words)).chain(more).collect()
    }

    fn in_words(&self, words: &Words) -> String {
        let Self { was, now, .. } = self;
        let text = match now {
            Some(now) => restated_in_words(words, was, now),
            None => say!(
                words,
                "restated-withdrawn",
                last = was.ending,
                before = stated_in_words(words, was)
            ),
        };
        say!(words, "labelled", label = say!(words, "badge-corrected"), text)
    }
}

impl AreaStatus {
    /// From 1 January to the end of the newest week that counts in a sum, within that week's year.
    pub fn year_so_far(&self) -> Option<DaySpan> {
        let year = Years::one(self.season.as_ref()?.0.last.year()).dates();
        Some(DaySpan { last: self.recent.as_ref()?.dates.last.min(year.last), ..year })
    }
}

impl Reporter<'_> {
    /// `episode` is the open one of this total.
    pub(in crate::report) fn statement(
        &self,
        key: &SeriesKey,
        episode: Option<&EpisodeSummary>,
        subject: Option<Week>,
        digest: String,
    ) -> Result<Statement> {
        let status = self.status(key)?;
        let weeks = match status.history.span() {
            Some(span) => self.stated_weeks(key, span.last + 1 - WEEKS_STATED)?,
            None => Weeks::new(),
        };
        let episode = episode.map(|it| self.stated_episode(it));
        let year = status
            .year_so_far()
            .map(|dates| self.stated_toll(TollKind::Year, key, &status.history.model, dates));
        let tolls = episode.into_iter().chain(year).filter_map(Result::transpose);
        let tolls = tolls.collect::<Result<_>>()?;
        Ok(Statement { digest, weeks, subject, tolls })
    }

    /// Today's figures for the weeks of an earlier statement, and for all later ones.
    pub(in crate::report) fn weeks_beside(
        &self,
        key: &SeriesKey,
        then: &Statement,
    ) -> Result<Weeks> {
        then.span().map_or(Ok(Weeks::new()), |span| self.stated_weeks(key, span.first))
    }

    /// The same year or episode as it stands today, with the weeks that it has gained.
    pub(in crate::report) fn toll_today(
        &self,
        then: &StatedToll,
        status: &AreaStatus,
    ) -> Result<Option<StatedToll>> {
        let key = &status.history.key;
        if then.kind == TollKind::Year {
            let year = Years::one(then.dates.first.year()).dates();
            let last = status
                .year_so_far()
                .map_or(then.dates.last, |it| it.last.clamp(year.first, year.last));
            return self.stated_toll(
                then.kind,
                key,
                &status.history.model,
                DaySpan { last, ..year },
            );
        }
        match self.episode_today(then, key) {
            Some(episode) => self.stated_episode(episode),
            None => self.stated_toll(then.kind, key, &then.model, then.dates),
        }
    }

    /// The episode of an earlier toll. It is found by its days, since a rebuilt database numbers its
    /// episodes anew.
    pub(in crate::report) fn episode_today(
        &self,
        then: &StatedToll,
        key: &SeriesKey,
    ) -> Option<&EpisodeSummary> {
        let is_same = |it: &&EpisodeSummary| {
            let dates: DaySpan = it.summed.covering();
            then.kind == TollKind::Episode
                && it.lead.stratum == key.stratum
                && dates.first <= then.dates.last
                && then.dates.first <= dates.last
        };
        let episodes = self.country_of(&key.stratum.area).episodes.iter();
        episodes.filter(is_same).min_by_key(|it| !it.is_open())
    }

    /// A suspect count is left out, since no figure rests on it.
    fn stated_weeks(&self, key: &SeriesKey, first: Week) -> Result<Weeks> {
        let known = self.read(key, Reach::Since(first), Models::UsualAnd(None))?;
        let mut weeks = known.history(known.usual_model()).periods;
        weeks.retain(|it| it.week() >= first && !it.suspect);
        let stated = weeks.iter().map(|week| {
            let (stated, count) = (Stated::of(&key.source, week), known.counts.get(&week.week()));
            let awaits_reports = stated.awaits_reports || count.is_some_and(|it| it.young);
            (week.week(), Stated { awaits_reports, ..stated })
        });
        Ok(stated.collect())
    }

    fn stated_episode(&self, episode: &EpisodeSummary) -> Result<Option<StatedToll>> {
        let key = &episode.lead;
        let dates = self
            .accounts(key, Some(&episode.model), episode.summed.first)?
            .dates_of(episode.summed);
        self.stated_toll(TollKind::Episode, key, &episode.model, dates)
    }

    /// `None` if too little is counted for a report to give it.
    fn stated_toll(
        &self,
        kind: TollKind,
        key: &SeriesKey,
        model: &str,
        dates: DaySpan,
    ) -> Result<Option<StatedToll>> {
        // A publisher's week may reach into the calendar's week on either side.
        let around = WeekSpan {
            first: Week::containing(dates.first) - 1,
            last: Week::containing(dates.last) + 1,
        };
        let accounts = self.accounts(key, Some(model), around.first)?;
        let whole = self.stated_weeks(key, around.first)?;
        let part = |week: Week| {
            let mut part = part_of(&accounts, week, dates)?;
            part.awaits_reports |= whole.get(&week).is_some_and(|it| it.awaits_reports);
            Some((week, part))
        };
        Ok(accounts.sum(dates).if_known().map(|toll| StatedToll {
            kind,
            model: model.to_owned(),
            dates,
            excess: toll.rounded_excess(),
            weeks: around.weeks().filter_map(part).collect(),
        }))
    }
}

/// What a week gives to the sum over some `dates`, if anything.
fn part_of(accounts: &Accounts, week: Week, dates: DaySpan) -> Option<Stated> {
    let own = accounts.dates_of(WeekSpan::ending(week, 1));
    let days = DaySpan { first: own.first.max(dates.first), last: own.last.min(dates.last) };
    let toll = (days.first <= days.last).then(|| accounts.sum(days)).filter(|it| it.days > 0)?;
    Some(Stated {
        ending: days.last,
        source: (*accounts.sources(days).first()?).clone(),
        deaths: toll.deaths - toll.late_reports,
        late_reports: toll.late_reports,
        awaits_reports: toll.reporting != Reporting::Complete,
        expected: Some(toll.expected.expected),
    })
}
