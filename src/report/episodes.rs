//! Episodes, as the bulletin, the site and the feed tell of them.

use std::cmp::Reverse;

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::answers::Answers;
use super::surges::Member;
use super::wording::{self, Baseline};
use crate::domain::{Area, Level, SeriesKey, WeekEnd, WeekSpan};
use crate::series::PeriodFigures;
use crate::store::EpisodeSummary;

#[derive(Debug, Serialize)]
pub struct OpenEpisode {
    pub level: Level,
    pub headline: String,
    /// The week of the headline and how long ago it was, and the age of the newest if that is another.
    when: String,
    /// The peak, the total so far and the newest week.
    account: String,
    /// A sentence on the newest week.
    present: String,
    /// A sentence on the whole episode. Empty if it would only repeat `present`.
    total: String,
    #[serde(flatten)]
    answers: Answers,
    pub link: Option<String>,
    pub lead: SeriesKey,
    pub model: String,
    /// `None` if the lead series has no recent week to speak for it.
    #[serde(skip)]
    pub current: Option<PeriodFigures>,
    /// The week of which the headline speaks.
    #[serde(skip)]
    pub headlined: Option<PeriodFigures>,
    /// It is told together with its neighbours'.
    pub in_surge: bool,
    /// The account without the newest week.
    #[serde(skip)]
    course: String,
    #[serde(skip)]
    whole_weeks: Option<WeekSpan>,
}

impl OpenEpisode {
    /// Whether it gives this series' peak and newest week.
    pub fn speaks_for(&self, key: &SeriesKey) -> bool {
        self.lead == *key && self.current.is_some()
    }

    /// For a page that has just given that week.
    pub fn leave_out_newest_week(&mut self) {
        self.account.clone_from(&self.course);
    }

    pub fn as_member(&self) -> Option<Member> {
        Some(Member {
            key: self.lead.clone(),
            model: self.model.clone(),
            level: self.level,
            badge: wording::capitalised(self.level.as_str()),
            peak: self.headlined.clone().filter(|_| self.current.is_some())?,
            weeks: self.whole_weeks,
            is_over: false,
            link: self.link.clone(),
        })
    }
}

impl Reporter<'_> {
    /// The most serious first. `link` gives the address of an area's page.
    pub(super) fn open_episodes(
        &self,
        wanted: impl Fn(&EpisodeSummary) -> bool,
        link: impl Fn(&Area) -> Option<String>,
    ) -> Result<Vec<OpenEpisode>> {
        let open = self.episodes.iter().filter(|it| it.is_open() && wanted(it));
        let episodes = open.map(|it| self.open_episode(it, link(&it.lead.stratum.area)));
        let mut episodes = episodes.collect::<Result<Vec<_>>>()?;
        episodes.sort_by_key(|episode| {
            let p_score = episode.headlined.as_ref().and_then(PeriodFigures::p_score);
            let tenths = p_score.map(|percent| (percent * 10.0) as i64);
            Reverse((episode.current.is_some(), episode.level, tenths))
        });
        Ok(episodes)
    }

    fn open_episode(&self, episode: &EpisodeSummary, link: Option<String>) -> Result<OpenEpisode> {
        let status = self.status_against(&episode.lead, &episode.model)?;
        let name = wording::place_and_people(&episode.lead.stratum);
        let counting = status.history.counting;
        // As the season turns, a week with fewer deaths can lie further above its baseline.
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
        let (headline, present) = match (&status.current, &earlier_peak) {
            (Ok(week), Some(days)) if days.week() > week.week() => (
                format!("{name}: deaths {}", days.verdict()),
                format!(
                    "In the newest whole week, to {}, deaths were {}.",
                    wording::date(week.ending()),
                    week.verdict()
                ),
            ),
            (Ok(week), Some(peak)) => {
                // The level is the highest that was reached, so a calm week beside it needs a word.
                let eased = week.week() > episode.weeks.last && !week.is_above_range();
                let course = if eased { "easing after a peak of" } else { "deaths peaked at" };
                let present = format!(
                    "In the newest week, to {}, deaths were {}.",
                    wording::date(week.ending()),
                    week.verdict()
                );
                (format!("{name}: {course} {}", peak.verdict()), present)
            }
            (Ok(week), None) => {
                (format!("{name}: deaths {}", week.verdict()), week.sentence(counting))
            }
            (Err(_), _) => (
                format!("{name}: {}", status.gap().unwrap_or_default()),
                "Whether deaths are still high is not known.".to_owned(),
            ),
        };
        let whole = episode.totals.map(|(deaths, expected)| (episode.summed, deaths, expected));
        let answers = peak
            .as_ref()
            .filter(|_| episode.level > Level::Watch)
            .map(|peak| self.answers(&episode.lead, peak, whole));
        let unsettled = status.history.get(episode.summed.last).is_some_and(|it| it.incomplete);
        let current = status.current.ok();
        let said = episode.summed.len() == 1 && peak.is_some();
        let total = episode_total(episode, status.history.week_end, unsettled).filter(|_| !said);
        let at_peak =
            earlier_peak.as_ref().map(|peak| format!("At the peak, {}", peak.sentence(counting)));
        let course = at_peak.into_iter().chain(total.clone()).collect::<Vec<_>>().join(" ");
        let account = match earlier_peak {
            Some(_) => format!("{course} {present}"),
            None => format!("{present} {course}").trim_end().to_owned(),
        };
        let newest = current.as_ref().filter(|_| earlier_peak.is_some()).map(|week| {
            format!("; the newest judged week ended {}", wording::ago(self.age(week.ending())))
        });
        let headlined = peak.or_else(|| current.clone());
        Ok(OpenEpisode {
            level: episode.level,
            headline,
            account,
            course,
            present,
            answers: answers.transpose()?.unwrap_or_default(),
            when: headlined.as_ref().map(|it| self.dated(it)).unwrap_or_default()
                + &newest.unwrap_or_default(),
            headlined,
            in_surge: false,
            whole_weeks: episode.totals.map(|_| episode.summed),
            total: total.unwrap_or_default(),
            link,
            lead: episode.lead.clone(),
            model: episode.model.clone(),
            current,
        })
    }

    /// The episode's week with the most deaths, or the days that lead it.
    fn peak_of(&self, episode: &EpisodeSummary) -> Result<Option<PeriodFigures>> {
        if let Some(days) = &episode.lead_days {
            return Ok(Some(days.figures(&episode.model).raised()));
        }
        let history =
            self.history_since(&episode.lead, Some(&episode.model), episode.weeks.first)?;
        let raised = history
            .weeks
            .into_iter()
            .filter(|it| episode.weeks.contains(it.week()) && it.excess() > Some(0.0));
        let peak = raised.max_by(|a, b| a.best_count().total_cmp(&b.best_count()));
        Ok(peak.map(|peak| peak.raised()))
    }
}

pub fn episode_total(
    episode: &EpisodeSummary,
    week_end: WeekEnd,
    unsettled: bool,
) -> Option<String> {
    episode.totals.map(|(deaths, expected)| {
        Baseline::of(&episode.model).over_weeks(
            (episode.summed, week_end),
            deaths,
            expected,
            unsettled,
        )
    })
}
