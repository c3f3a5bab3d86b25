//! The first screen of the bulletin and of the site's overview: one sentence, a map and the surges.

use anyhow::Result;
use serde::Serialize;

use super::area_status::{AreaStatus, Gap};
use super::episodes::OpenEpisode;
use super::map::{Map, Spot};
use super::surges::{Surge, choose_opening};
use super::{Reporter, wording};
use crate::domain::Area;

#[derive(Debug, Serialize)]
pub struct Summary {
    pub headline: String,
    pub text: String,
}

#[derive(Debug, Serialize)]
pub struct FirstScreen {
    summary: Summary,
    map: Option<Map>,
    pub surges: Vec<Surge>,
}

impl Reporter<'_> {
    /// Marks the episodes that a surge tells of.
    pub(super) fn first_screen(
        &self,
        episodes: &mut [OpenEpisode],
        statuses: &[AreaStatus],
        link: impl Fn(&Area) -> Option<String>,
    ) -> Result<FirstScreen> {
        let mut surges =
            self.surges(episodes.iter().filter_map(OpenEpisode::as_member).collect())?;
        for episode in episodes.iter_mut() {
            episode.in_surge = surges.iter().any(|surge| surge.holds(&episode.lead.stratum.area));
        }
        let spot = |status: &AreaStatus| {
            let episode = episodes.iter().find(|it| it.speaks_for(&status.history.key));
            let peak = episode.and_then(|it| it.headlined.clone());
            Spot {
                area: status.area().clone(),
                is_raised: peak.is_some(),
                week: peak.or_else(|| status.current.clone().ok()),
                link: link(status.area()),
            }
        };
        let spots: Vec<Spot> = statuses.iter().map(spot).collect();
        let caption = match spots.iter().any(|spot| spot.is_raised) {
            true => {
                "Percent above or below expected deaths: in a frame, the peak of an open episode; elsewhere, the newest week that can be judged."
            }
            false => {
                "Percent above or below expected deaths, in the newest week that can be judged."
            }
        };
        Ok(FirstScreen {
            summary: summary(episodes, &mut surges, statuses),
            map: Map::new(spots, caption),
            surges,
        })
    }
}

/// Claims `calm` only of the areas whose newest week was judged.
pub fn no_alert(calm: &str, statuses: &[AreaStatus]) -> String {
    let judged = statuses.iter().filter(|it| it.judged).count();
    match (judged, statuses.len() - judged) {
        (0, _) => nothing_to_judge(statuses).to_owned(),
        (_, 0) => calm.to_owned(),
        (_, others) => {
            format!("{calm} in {}, and {others} not judged", wording::several(judged, "area"))
        }
    }
}

pub fn nothing_to_judge(statuses: &[AreaStatus]) -> &'static str {
    if statuses.iter().all(|it| matches!(it.current, Err(Gap::NoRecentData))) {
        "no recent data"
    } else if statuses.iter().any(|it| it.current.is_ok()) {
        "the newest week cannot be judged"
    } else {
        "recent weeks cannot be judged"
    }
}

fn summary(episodes: &[OpenEpisode], surges: &mut [Surge], statuses: &[AreaStatus]) -> Summary {
    let weeks: Vec<_> = statuses.iter().filter_map(|it| it.current.as_ref().ok()).collect();
    let above = weeks.iter().filter(|it| it.is_above_range()).count();
    // An episode stays open when its data stop, but is then no news.
    let running = episodes.iter().filter(|episode| episode.current.is_some());
    let rises: Vec<_> = running.map(|it| (&it.lead.stratum.area, it.level)).collect();
    let headline = choose_opening(surges, &rises).unwrap_or_else(|| match episodes.len() {
        _ if weeks.is_empty() => wording::capitalised(nothing_to_judge(statuses)),
        0 if statuses.iter().all(|it| it.judged) => "No alert is open".to_owned(),
        0 => wording::capitalised(&no_alert("no alert", statuses)),
        open => wording::several(open, "open episode"),
    });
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
            "In {}, the newest week that can be judged was above the usual range.",
            wording::several(above, "area")
        ),
    };
    // Calm in weeks that ended months ago must not be read as calm today.
    let ages = || statuses.iter().filter(|it| it.current.is_ok()).filter_map(|it| it.age);
    let age = match (ages().min().map(wording::ago), ages().max().map(wording::ago)) {
        (Some(least), Some(most)) if least != most => {
            format!(
                " The weeks judged ended between {} and {most}.",
                least.trim_end_matches(" ago")
            )
        }
        (Some(ago), _) => format!(" The week judged ended {ago}."),
        (None, _) => String::new(),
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
    Summary { headline, text: judged + &age + &behind + &unknown }
}
