//! What an alert for several countries opens with: one sentence, a map, and the surges.

use anyhow::Result;
use serde::Serialize;

use super::change::{is_correction, lead};
use crate::alerts::notice::{Change, News, Notice};
use crate::config::Recipient;
use crate::domain::DaySpan;
use crate::domain::{Area, Level, SourceId, WeekSpan};
use crate::report::Reporter;
use crate::report::area_status::AreaStatus;
use crate::report::catalogue::{phrase, say};
use crate::report::map::{Map, Spot};
use crate::report::surges::{self, SharedSurge, SurgeMember, choose_opening};
use crate::series::PeriodFigures;

const SAME_TIME_WEEKS: i32 = 4;

/// The first screen of an alert. It is empty for news of one country.
#[derive(Debug, Default, Serialize)]
pub struct Opening {
    sentence: Option<String>,
    /// Names the reader's other open alerts, so that this one is not taken for the whole picture.
    pub still_open: Option<String>,
    map: Option<Map>,
    pub surges: Vec<SharedSurge>,
    /// The sources of the figures on the map, and of the causes.
    #[serde(skip)]
    pub sources: Vec<SourceId>,
}

impl Opening {
    /// Its paragraphs, as the plain text has them.
    pub(super) fn in_short(&self) -> Vec<String> {
        let sentence = self.sentence.iter().filter(|_| !self.surges.iter().any(|it| it.leads));
        let surges = self.surges.iter().map(SharedSurge::in_short);
        sentence.map(|it| format!("{it}.")).chain(surges).collect()
    }
}

impl Reporter<'_> {
    /// If the opening cannot be made, the alert goes out without it, and the operator is told.
    pub(super) fn opening(&self, notice: &Notice, members: Vec<SurgeMember>) -> Opening {
        // Nothing comes before news of the reader's own region.
        if notice.news.array_windows().all(|[one, next]| one.country == next.country)
            || notice.news.first().is_some_and(|it| it.is_of_own_region)
        {
            return Opening::default();
        }
        self.unless_failed("the map", self.try_opening(notice, members)).unwrap_or_default()
    }

    fn still_open(&self, notice: &Notice, reader: Option<&Recipient>) -> Option<String> {
        let words = &self.words;
        let open = self.episodes.iter().filter(|episode| {
            episode.is_open()
                && episode.level > Level::Watch
                && reader.is_none_or(|it| it.follows(&episode.country))
                && notice.news.iter().all(|news| news.country != episode.country)
        });
        let mut open = open.map(|episode| &episode.country).peekable();
        open.peek()?;
        let areas = words.areas(open, 5, |count| phrase!(words, "others", count));
        Some(say!(words, "opening-still-open", areas))
    }

    fn try_opening(&self, notice: &Notice, members: Vec<SurgeMember>) -> Result<Opening> {
        let (words, mut surges) = (&self.words, self.surges(members)?);
        let is_rise = |news: &&News| !is_correction(news) && news.change != Change::Closed;
        let rises: Vec<&News> = notice.news.iter().filter(is_rise).collect();
        let levels: Vec<_> = rises.iter().map(|news| (area_of(news), news.level)).collect();
        let sentence = choose_opening(words, &mut surges, &levels).unwrap_or_else(|| {
            say!(
                words,
                "opening-earlier-alerts",
                areas = words.some_areas(notice.news.iter().map(area_of))
            )
        });
        let readers = self.config.recipients();
        let reader = readers.iter().find(|it| it.address.as_str() == notice.recipient);
        let weeks = weeks_to_map(&rises, surges::leading(&surges));
        let map = weeks.map(|weeks| self.map_of(weeks, &rises, reader)).transpose()?;
        let (map, sources) = map.flatten().unzip();
        let of_causes = surges.iter().flat_map(|surge| surge.condition_sources.clone());
        Ok(Opening {
            sentence: Some(sentence),
            still_open: self.still_open(notice, reader),
            map,
            sources: of_causes.chain(sources.unwrap_or_default()).collect(),
            surges,
        })
    }

    /// The map of the reader's countries in `weeks`, and the sources of its figures.
    fn map_of(
        &self,
        weeks: WeekSpan,
        rises: &[&News],
        reader: Option<&Recipient>,
    ) -> Result<Option<(Map, Vec<SourceId>)>> {
        let rises = || rises.iter().filter(|news| weeks.contains(news.lead.window.week()));
        let statuses = self.statuses(|area| {
            area.is_known()
                && !self.archived.contains_key(area)
                && reader.is_none_or(|it| it.follows(area))
        })?;
        let spot = |status: &AreaStatus| {
            let told = rises().find(|news| news.lead.series == status.history.key);
            Spot {
                area: status.area().clone(),
                week: told.map(|news| lead(news)).or_else(|| highest(status, weeks)),
                is_raised: rises().any(|news| news.country == *status.area()),
                link: self.area_link(status.area()),
            }
        };
        let dates = DaySpan { first: weeks.first.monday(), last: weeks.last.sunday() };
        let caption = say!(self.words, "map-caption-of-alert", dates);
        let sources = statuses.iter().map(|status| status.history.key.source.clone());
        Ok(Map::new(&self.words, statuses.iter().map(spot).collect(), caption)
            .zip(Some(sources.collect())))
    }
}

/// The map shows the weeks in which the leading news peaked. Other rises may lie outside them.
fn weeks_to_map(rises: &[&News], leading: Option<&SharedSurge>) -> Option<WeekSpan> {
    let gravest = rises.first()?.lead.window.week();
    let leads = |news: &&&News| match leading {
        Some(surge) => surge.holds(&news.country),
        None => (gravest - news.lead.window.week()).abs() <= SAME_TIME_WEEKS,
    };
    let peaks = || rises.iter().filter(leads).map(|news| news.lead.window.week());
    Some(WeekSpan { first: peaks().min()?, last: peaks().max()? })
}

fn area_of(news: &News) -> &Area {
    &news.lead.series.stratum.area
}

fn highest(status: &AreaStatus, weeks: WeekSpan) -> Option<PeriodFigures> {
    let judged =
        weeks.weeks().filter_map(|week| status.history.get(week)).filter(|it| it.is_informative());
    let scored = judged.filter_map(|week| Some((week, week.p_score()?)));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(week, _)| week.clone())
}
