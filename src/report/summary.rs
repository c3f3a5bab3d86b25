//! The first screen of the bulletin and of the site's overview: one sentence, a map and the surges.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::area_status::{AreaStatus, Gap};
use super::catalogue::{Phrase, Words, phrase, say};
use super::episodes::{OpenEpisode, by_series};
use super::map::{Map, Spot};
use super::monthly::MonthRow;
use super::surges::{SharedSurge, choose_opening};
use super::wording::{paragraph, rounded_age};
use crate::domain::Area;

/// How things stand in all areas: a headline, and a paragraph on how much is known.
#[derive(Debug, Serialize)]
pub struct Situation {
    pub headline: String,
    pub text: String,
}

/// What the bulletin and the overview open with.
#[derive(Debug, Serialize)]
pub struct FirstScreen {
    pub summary: Situation,
    pub map: Option<Map>,
    pub surges: Vec<SharedSurge>,
    pub months: Vec<MonthRow>,
}

impl Reporter<'_> {
    /// Also sets `in_surge` on the episodes that are told as part of a surge.
    pub(super) fn first_screen(
        &self,
        episodes: &mut [OpenEpisode],
        statuses: &[AreaStatus],
        months: Vec<MonthRow>,
        link: impl Fn(&Area) -> Option<String>,
    ) -> Result<FirstScreen> {
        let words = &self.words;
        let mut surges =
            self.surges(episodes.iter().filter_map(|it| it.as_member(words)).collect())?;
        for episode in episodes.iter_mut() {
            episode.in_surge = surges.iter().any(|surge| surge.holds(&episode.lead.stratum.area));
        }
        let raised = by_series(episodes);
        let spot = |status: &AreaStatus| {
            let episode = raised.get(&status.history.key);
            let peak = episode.and_then(|it| it.headlined.clone());
            Spot {
                area: status.area().clone(),
                is_raised: peak.is_some(),
                week: peak.or_else(|| status.current.clone().ok()),
                link: link(status.area()),
            }
        };
        let spots: Vec<Spot> = statuses.iter().map(spot).collect();
        let caption = say!(words, "map-caption", raised = spots.iter().any(|spot| spot.is_raised));
        Ok(FirstScreen {
            summary: summary(
                words,
                episodes,
                &mut surges,
                statuses,
                statuses.is_empty() && !months.is_empty() && months.iter().all(|it| it.is_judged),
            ),
            map: Map::new(words, spots, caption),
            surges,
            months,
        })
    }
}

/// Claims calm only of the areas whose newest week was judged. `open` counts the open episodes.
pub fn no_alert(words: &Words, open: usize, statuses: &[AreaStatus]) -> Phrase {
    match statuses.iter().filter(|it| it.judged).count() {
        0 => nothing_to_judge(words, statuses),
        judged => phrase!(words, "no-alert-where", open, judged, others = statuses.len() - judged),
    }
}

pub fn nothing_to_judge(words: &Words, statuses: &[AreaStatus]) -> Phrase {
    if statuses.iter().all(|it| matches!(it.current, Err(Gap::NoRecentData))) {
        phrase!(words, "unjudged-no-data")
    } else if statuses.iter().any(|it| it.current.is_ok()) {
        phrase!(words, "unjudged-newest-week")
    } else {
        phrase!(words, "unjudged-recent-weeks")
    }
}

fn summary(
    words: &Words,
    episodes: &[OpenEpisode],
    surges: &mut [SharedSurge],
    statuses: &[AreaStatus],
    only_months: bool,
) -> Situation {
    let weeks: Vec<_> = statuses.iter().filter_map(|it| it.current.as_ref().ok()).collect();
    let above = weeks.iter().filter(|it| it.is_above_range()).count();
    let running = episodes.iter().filter(|episode| episode.is_running());
    let rises: Vec<_> = running.map(|it| (&it.lead.stratum.area, it.level)).collect();
    let heading = |statement: Phrase| say!(words, "summary-heading", statement);
    let headline = choose_opening(words, surges, &rises).unwrap_or_else(|| match episodes.len() {
        0 if only_months => say!(words, "summary-calm"),
        _ if weeks.is_empty() => heading(nothing_to_judge(words, statuses)),
        0 if statuses.iter().all(|it| it.judged) => say!(words, "summary-calm"),
        0 => heading(no_alert(words, 0, statuses)),
        count => say!(words, "summary-open", count),
    });
    let all_below = weeks.iter().all(|it| it.is_below_range());
    // No share is given: an incomplete week is judged only if it is high, which would inflate it.
    let judged = say!(words, "summary-above", above, areas = weeks.len(), all_below);
    // Calm in weeks that ended months ago must not be read as calm today.
    let ages = || statuses.iter().filter(|it| it.current.is_ok()).filter_map(|it| it.age);
    let age = ages().min().zip(ages().max()).map(|(least, most)| {
        match rounded_age(least) == rounded_age(most) {
            true => say!(words, "summary-age", ago = words.age(least)),
            false => say!(words, "summary-ages", least = words.age(least), most = words.age(most)),
        }
    });
    let behind = statuses.iter().filter(|it| it.current.is_ok() && !it.judged).count();
    let unknown = if weeks.is_empty() { 0 } else { statuses.len() - weeks.len() };
    let behind = (behind > 0).then(|| say!(words, "summary-behind", count = behind));
    let unknown = (unknown > 0).then(|| say!(words, "summary-unknown", count = unknown));
    Situation {
        headline,
        text: paragraph([Some(judged).filter(|_| !only_months), age, behind, unknown]),
    }
}
