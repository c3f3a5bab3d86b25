//! What an alert for several countries opens with: one sentence, a map, and the surges.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;

use super::alert::{is_correction, lead};
use crate::alerts::notice::{Change, News, Notice};
use crate::config::Recipient;
use crate::domain::{Level, SourceId, WeekSpan};
use crate::report::area_status::AreaStatus;
use crate::report::history::WeekFigures;
use crate::report::map::{Map, Spot};
use crate::report::surges::{Member, Surge};
use crate::report::{Reporter, wording};

const SAME_TIME_WEEKS: i32 = 4;

/// Empty for news of one country.
#[derive(Debug, Default, Serialize)]
pub struct Opening {
    sentence: Option<String>,
    /// Names the reader's other open alerts, lest the news be taken for all of it.
    still_open: Option<String>,
    map: Option<Map>,
    pub surges: Vec<Surge>,
    /// Of the figures on the map, and of the causes.
    #[serde(skip)]
    pub sources: Vec<SourceId>,
}

impl Reporter<'_> {
    /// The news must go out even if the store cannot add to it.
    pub(super) fn opening(&self, notice: &Notice, members: Vec<Member>) -> Opening {
        if notice.news.array_windows().all(|[one, next]| one.country == next.country) {
            return Opening::default();
        }
        let warn = |error: &anyhow::Error| tracing::warn!("the alert has no map: {error:#}");
        self.try_opening(notice, members).inspect_err(warn).unwrap_or_default()
    }

    fn still_open(&self, notice: &Notice, reader: Option<&Recipient>) -> Option<String> {
        let open = self.episodes.iter().filter(|episode| {
            episode.is_open()
                && episode.level > Level::Watch
                && reader.is_none_or(|it| it.follows(&episode.country))
                && notice.news.iter().all(|news| news.country != episode.country)
        });
        let names: Vec<String> = open.map(|episode| wording::in_prose(&episode.country)).collect();
        let listed = wording::some_names(&names, 5, "other");
        (!names.is_empty()).then(|| format!("Still open, and not counted here: {listed}."))
    }

    fn try_opening(&self, notice: &Notice, members: Vec<Member>) -> Result<Opening> {
        let surges = self.surges(members)?;
        let is_rise = |news: &&News| !is_correction(news) && news.change != Change::Closed;
        let rises: Vec<&News> = notice.news.iter().filter(is_rise).collect();
        let named = |news: &[&News]| {
            let mut seen = BTreeSet::new();
            let areas = news
                .iter()
                .map(|it| &it.lead.series.stratum.area)
                .filter(|area| seen.insert(*area));
            let names: Vec<String> = areas.map(wording::in_prose).collect();
            wording::some_names(&names, 3, "other area")
        };
        // Neither the end of a surge nor a mild one comes before a graver rise elsewhere.
        let leads = |surge: &&Surge| {
            rises.first().is_none_or(|gravest| {
                surge.is_as_grave_as(gravest.level)
                    && rises.iter().any(|it| surge.holds(&it.country))
            })
        };
        let leading = surges.iter().find(leads);
        let sentence = match leading {
            Some(surge) => surge.sentence.clone(),
            None if rises.is_empty() => {
                format!("News of earlier alerts for {}", named(&Vec::from_iter(&notice.news)))
            }
            None => format!("Deaths have run high in {}", named(&rises)),
        };
        let mut sources: Vec<SourceId> =
            surges.iter().flat_map(|it| it.condition_sources.clone()).collect();
        let readers = self.config.recipients();
        let reader = readers.iter().find(|it| it.address.to_string() == notice.recipient);
        let still_open = self.still_open(notice, reader);
        // The map is of the weeks of the leading news, in which another alert may have no part.
        let leads_with = |news: &&&News| match (leading, rises.first()) {
            (Some(surge), _) => surge.holds(&news.country),
            (None, first) => {
                first.is_some_and(|it| (it.lead.week - news.lead.week).abs() <= SAME_TIME_WEEKS)
            }
        };
        let mapped: Vec<&News> = rises.iter().filter(leads_with).copied().collect();
        let peaks = || mapped.iter().map(|news| news.lead.week);
        let Some((first, last)) = peaks().min().zip(peaks().max()) else {
            return Ok(Opening {
                sentence: Some(sentence),
                still_open,
                map: None,
                surges,
                sources,
            });
        };

        let archived = self.archived_areas()?;
        let statuses = self.statuses(|area| {
            area.is_known()
                && !archived.contains_key(area)
                && reader.is_none_or(|it| it.follows(area))
        })?;
        let spot = |status: &AreaStatus| {
            let told = mapped.iter().find(|news| news.lead.series == status.history.key);
            Spot {
                area: status.area().clone(),
                week: told
                    .map(|news| lead(news))
                    .or_else(|| highest(status, WeekSpan { first, last })),
                is_raised: mapped.iter().any(|news| news.country == *status.area()),
                link: self.area_link(status.area()),
            }
        };
        let dates = wording::from_to(first.monday(), last.sunday());
        let caption = format!(
            "Percent above or below expected deaths in each country’s highest week {dates}. A frame marks those of this alert."
        );
        let map = Map::new(statuses.iter().map(spot).collect(), &caption);
        sources.extend(
            statuses.iter().filter(|_| map.is_some()).map(|it| it.history.key.source.clone()),
        );
        Ok(Opening { sentence: Some(sentence), still_open, map, surges, sources })
    }
}

fn highest(status: &AreaStatus, weeks: WeekSpan) -> Option<WeekFigures> {
    let judged =
        weeks.weeks().filter_map(|week| status.history.get(week)).filter(|it| it.is_informative());
    let scored = judged.filter_map(|week| Some((week, week.p_score()?)));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(week, _)| week.clone())
}
