//! Episodes, as the bulletin, the site and the feed tell of them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::answers::Answers;
use super::catalogue::{Words, say};
use super::surges::SurgeMember;
use super::tolls::lacks_population;
use super::wording::paragraph;
use crate::domain::{Area, Level, Month, SeriesKey, Week, WeekSpan};
use crate::series::Baseline;
use crate::series::PeriodFigures;
use crate::store::EpisodeSummary;

/// An open episode in words, as templates get it.
#[derive(Debug, Serialize)]
pub struct OpenEpisode {
    pub level: Level,
    pub headline: String,
    /// The headline's week and its age, and then the age of the newest week if that is another.
    pub when: String,
    /// The peak, the total so far and the newest week.
    pub account: String,
    /// A sentence on the newest week.
    present: String,
    /// A sentence on the whole episode. Empty if it would only repeat `present`.
    total: String,
    #[serde(flatten)]
    answers: Answers,
    pub link: Option<String>,
    pub lead: SeriesKey,
    pub model: String,
    /// The lead series' newest week that can be judged. `None` if it has no recent one.
    #[serde(skip)]
    pub current: Option<PeriodFigures>,
    /// The week of which the headline speaks.
    #[serde(skip)]
    pub headlined: Option<PeriodFigures>,
    /// Whether it is told as part of a surge.
    pub in_surge: bool,
    /// The account without the newest week.
    #[serde(skip)]
    course: String,
    #[serde(skip)]
    whole_weeks: Option<WeekSpan>,
    /// For an episode of months, which has neither `current` nor `headlined`: its headline and month.
    #[serde(skip)]
    pub monthly_subject: Option<String>,
}

impl OpenEpisode {
    pub(super) fn of_months(
        episode: &EpisodeSummary<Month>,
        (headline, when, account): (String, String, String),
        monthly_subject: Option<String>,
    ) -> Self {
        Self {
            level: episode.level,
            headline,
            when,
            present: account.clone(),
            course: account.clone(),
            account,
            total: String::new(),
            answers: Answers::default(),
            link: None,
            lead: episode.lead.clone(),
            model: episode.model.clone(),
            current: None,
            headlined: None,
            in_surge: false,
            whole_weeks: None,
            monthly_subject,
        }
    }

    /// Whether it tells of a rise that is going on. An episode stays open when its data stop.
    pub fn is_running(&self) -> bool {
        self.current.is_some() || self.monthly_subject.is_some()
    }

    /// Whether it gives this series' peak and newest week.
    pub fn speaks_for(&self, key: &SeriesKey) -> bool {
        self.lead == *key && self.current.is_some()
    }

    /// Shortens the account, for a page that has just told of the newest week.
    pub fn leave_out_newest_week(&mut self) {
        self.account.clone_from(&self.course);
    }

    pub fn as_member(&self, words: &Words) -> Option<SurgeMember> {
        Some(SurgeMember {
            key: self.lead.clone(),
            model: self.model.clone(),
            level: self.level,
            badge: say!(words, "level-badge", level = self.level.as_str()),
            peak: self.headlined.clone().filter(|_| self.current.is_some())?,
            in_thread: None,
            weeks: self.whole_weeks,
            is_over: false,
            link: self.link.clone(),
        })
    }
}

/// The episodes that give a series' peak and newest week, by that series.
pub fn by_series(episodes: &[OpenEpisode]) -> BTreeMap<&SeriesKey, &OpenEpisode> {
    // Where a series leads two, the more serious comes first, and so is inserted last.
    episodes.iter().rev().filter(|it| it.current.is_some()).map(|it| (&it.lead, it)).collect()
}

impl Reporter<'_> {
    /// Those of `episodes` that are open, the most serious first. `link` gives the address of an
    /// area's page.
    pub(super) fn open_episodes<'e>(
        &self,
        episodes: impl IntoIterator<Item = &'e EpisodeSummary>,
        monthly: impl IntoIterator<Item = &'e EpisodeSummary<Month>>,
        link: impl Fn(&Area) -> Option<String>,
    ) -> Result<Vec<OpenEpisode>> {
        let open = episodes.into_iter().filter(|it| it.is_open());
        let episodes = open.map(|it| self.open_episode(it, link(&it.lead.stratum.area)));
        let monthly = monthly.into_iter().filter(|it| it.is_open());
        let episodes = episodes.chain(monthly.map(|it| self.open_monthly_episode(it)));
        let mut episodes = episodes.collect::<Result<Vec<_>>>()?;
        episodes.sort_by_key(|episode| {
            let p_score = episode.headlined.as_ref().and_then(PeriodFigures::p_score);
            let tenths = p_score.map(|percent| (percent * 10.0) as i64);
            Reverse((episode.is_running(), episode.level, tenths))
        });
        Ok(episodes)
    }

    fn open_episode(&self, episode: &EpisodeSummary, link: Option<String>) -> Result<OpenEpisode> {
        let status = self.status_against(&episode.lead, &episode.model)?;
        let (words, who) = (&self.words, &episode.lead.stratum);
        let counting = status.history.counting;
        // The peak is the week with the most deaths. But as the baseline falls with the season, the
        // newest week can have fewer deaths and a larger percentage, and is then the peak.
        let peak = self.peak_of(episode)?.map(|peak| match &status.current {
            Ok(newest)
                if newest.p_score() > peak.p_score()
                    && peak.window.is_whole()
                    && episode.weeks.contains(newest.week()) =>
            {
                newest.clone()
            }
            _ => peak,
        });
        let earlier_peak = peak.clone().filter(|peak| {
            !status.current.as_ref().is_ok_and(|current| current.window == peak.window)
        });
        let newest = |week: &PeriodFigures, beside_days: bool| {
            say!(
                words,
                "episode-newest",
                last = week.ending(),
                verdict = week.verdict(words),
                beside_days
            )
        };
        let high =
            |week: &PeriodFigures| say!(words, "headline-high", who, verdict = week.verdict(words));
        let (headline, present) = match (&status.current, &earlier_peak) {
            (Ok(week), Some(days)) if days.week() > week.week() => (high(days), newest(week, true)),
            // The badge gives the highest level that was reached, so if the newest week is calm,
            // the headline says that the episode is easing.
            (Ok(week), Some(peak))
                if week.week() > episode.weeks.last && !week.is_above_range() =>
            {
                (
                    say!(words, "headline-easing", who, verdict = peak.verdict(words)),
                    newest(week, false),
                )
            }
            (Ok(week), Some(peak)) => (
                say!(words, "headline-peaked", who, verdict = peak.verdict(words)),
                newest(week, false),
            ),
            (Ok(week), None) => (high(week), week.in_full(words, counting).text()),
            (Err(_), _) => (
                say!(words, "labelled", label = who, text = status.gap(words)),
                say!(words, "episode-not-known"),
            ),
        };
        let toll = self.episode_toll(episode)?;
        let answers = peak
            .as_ref()
            .filter(|_| episode.level > Level::Watch)
            .map(|peak| self.answers(&episode.lead, peak, toll.as_ref()));
        let current = status.current.ok();
        let said = episode.summed.len() == 1 && peak.is_some();
        let total = toll.as_ref().filter(|_| !said);
        let total = total.map(|toll| toll.in_words::<Week>(words, Baseline::of(&episode.model)));
        let warning = toll.as_ref().filter(|toll| lacks_population(who, toll));
        let warning = warning.map(|_| say!(words, "no-population"));
        let at_peak =
            earlier_peak.as_ref().map(|peak| peak.in_full(words, counting).form("at-peak"));
        let course = paragraph([at_peak.clone(), total.clone(), warning.clone()]);
        let account = match at_peak {
            Some(_) => paragraph([at_peak, total.clone(), Some(present.clone()), warning]),
            None => paragraph([Some(present.clone()), total.clone(), warning]),
        };
        let newest_age = current.as_ref().filter(|_| earlier_peak.is_some()).map(|week| {
            say!(words, "episode-newest-age", ago = words.age(self.age(week.ending())))
        });
        let headlined = peak.or_else(|| current.clone());
        Ok(OpenEpisode {
            level: episode.level,
            headline,
            account,
            course,
            present,
            answers: answers.transpose()?.unwrap_or_default(),
            when: words.clauses([headlined.as_ref().map(|it| self.dated(it)), newest_age]),
            headlined,
            in_surge: false,
            monthly_subject: None,
            whole_weeks: toll.map(|_| episode.summed),
            total: total.unwrap_or_default(),
            link,
            lead: episode.lead.clone(),
            model: episode.model.clone(),
            current,
        })
    }

    /// The episode's week with the most deaths, unless a few days were higher than any week.
    fn peak_of(&self, episode: &EpisodeSummary) -> Result<Option<PeriodFigures>> {
        if let Some(days) = &episode.lead_days {
            return Ok(Some(days.figures(&episode.model).raised()));
        }
        let history =
            self.history_since(&episode.lead, Some(&episode.model), episode.weeks.first)?;
        let raised = history
            .periods
            .into_iter()
            .filter(|it| episode.weeks.contains(it.week()) && it.excess() > Some(0.0));
        let peak = raised.max_by(|a, b| a.best_count().total_cmp(&b.best_count()));
        Ok(peak.map(|peak| peak.raised()))
    }
}
