//! Which source speaks for each area, and which stand in for the weeks, ages and sexes that it lacks. Pure.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::config::{Config, Pipeline};
use crate::domain::{AgeBand, Area, SeriesKey, SourceId, Stratum, Week};
use crate::store::{Headline, StoredSeries};

/// A source that trails another by more than this has stopped, whatever its rhythm.
const MOST_WEEKS_BEHIND: i32 = 8;
/// An age or a sex that trails the headline by more than this is too old to stand in. A quarterly
/// publisher stays within it.
const MOST_WEEKS_BEHIND_TO_STAND_IN: i32 = 26;

/// The series that rules judge unless they name sources.
#[derive(Debug, Default)]
pub struct Headlines {
    areas: BTreeMap<Area, Headline>,
    stand_ins: BTreeSet<SeriesKey>,
}

/// What one source has of one area.
struct Offer<'a> {
    pipeline: &'a Pipeline,
    /// Each series with its newest week.
    series: Vec<(&'a SeriesKey, Week)>,
}

impl Headlines {
    /// `newest` gives each series' newest week.
    pub fn choose<'a>(
        config: &'a Config,
        newest: impl Iterator<Item = (&'a SeriesKey, Week)>,
    ) -> Self {
        let mut areas: BTreeMap<&Area, BTreeMap<&SourceId, Offer<'_>>> = BTreeMap::new();
        for (key, week) in newest {
            let (area, pipeline) = (&key.stratum.area, config.pipeline(&key.source).ok());
            if let Some(pipeline) =
                pipeline.filter(|it| !it.history && area.lies_within(&it.followed))
            {
                let offer = areas.entry(area).or_default().entry(&key.source);
                offer.or_insert(Offer { pipeline, series: Vec::new() }).series.push((key, week));
            }
        }
        let mut chosen = Self::default();
        for (area, offers) in areas {
            let mut ranked: Vec<Offer<'_>> = offers.into_values().collect();
            ranked.sort_by_key(|it| Reverse((it.pipeline.priority, it.newest_week())));
            if let Some((headline, reason)) = headline(&ranked) {
                let source = headline.pipeline.name.clone();
                chosen.areas.insert(area.clone(), Headline { area: area.clone(), source, reason });
                let lacking = stand_ins(headline, &ranked).chain(total_ahead(headline, &ranked));
                chosen.stand_ins.extend(lacking.cloned());
            }
        }
        chosen
    }

    pub fn of_stored<'a>(
        config: &'a Config,
        series: impl IntoIterator<Item = &'a StoredSeries>,
    ) -> Self {
        Self::choose(config, series.into_iter().map(|it| (&it.key, it.last.week())))
    }

    pub fn of_each_area(&self) -> Vec<Headline> {
        self.areas.values().cloned().collect()
    }

    pub fn source_of(&self, area: &Area) -> Option<&SourceId> {
        self.areas.get(area).map(|it| &it.source)
    }

    /// Whether a series is its area's headline source's, or stands in for one that it lacks.
    pub fn include(&self, key: &SeriesKey) -> bool {
        self.source_of(&key.stratum.area) == Some(&key.source) || self.stand_ins.contains(key)
    }
}

impl Offer<'_> {
    fn total_ends(&self) -> Option<Week> {
        self.series.iter().find(|(key, _)| key.stratum.is_total()).map(|it| it.1)
    }

    fn newest_week(&self) -> Option<Week> {
        self.total_ends().or_else(|| self.series.iter().map(|it| it.1).max())
    }

    fn is_running(&self) -> bool {
        self.pipeline.enabled && !self.pipeline.frozen
    }

    /// One that is disabled or frozen may not trail at all, since it will never catch up. Any other
    /// may until its own rhythm makes it late.
    fn keeps_up_with(&self, freshest: Week) -> bool {
        let rhythm = self.pipeline.weekly_rhythm();
        self.newest_week().is_some_and(|week| {
            let is_in_time = rhythm.late_from(week.sunday()) > Some(freshest.sunday());
            week >= freshest
                || (self.is_running() && is_in_time && freshest - week <= MOST_WEEKS_BEHIND)
        })
    }
}

/// The first of the `ranked` sources that has the total and keeps up, and why it was chosen.
fn headline<'a, 'b>(ranked: &'b [Offer<'a>]) -> Option<(&'b Offer<'a>, String)> {
    let any_has_total = ranked.iter().any(|it| it.total_ends().is_some());
    let mut eligible = ranked.iter().filter(|it| it.total_ends().is_some() == any_has_total);
    let freshest = eligible.clone().filter_map(Offer::newest_week).max()?;
    let (chosen, first) = (eligible.find(|it| it.keeps_up_with(freshest))?, ranked.first()?);
    let name = &first.pipeline.name;
    let reason = if ranked.len() == 1 {
        "the only source".to_owned()
    } else if chosen.pipeline.name == *name {
        "the highest priority".to_owned()
    } else if first.total_ends().is_none() && any_has_total {
        format!("{name} has a higher priority, but no total")
    } else {
        format!("{name} has a higher priority, but ends in {}", first.newest_week()?)
    };
    Some((chosen, reason))
}

/// The total of the source that is furthest ahead of the headline, so that a surge does not wait for
/// a slower publisher.
fn total_ahead<'a>(headline: &Offer<'a>, ranked: &[Offer<'a>]) -> Option<&'a SeriesKey> {
    let running = ranked.iter().rev().filter(|it| it.is_running() && !it.pipeline.fit.is_empty());
    let totals = running.flat_map(|offer| {
        offer.series.iter().filter(|(key, _)| key.stratum.is_total() && offer.pipeline.watches(key))
    });
    let (key, ends) = totals.max_by_key(|it| it.1)?;
    (Some(*ends) > headline.total_ends()).then_some(*key)
}

/// The watched ages and sexes of other sources whose people no better source is still counting.
fn stand_ins<'a>(
    headline: &Offer<'a>,
    ranked: &[Offer<'a>],
) -> impl Iterator<Item = &'a SeriesKey> {
    let parts = |offer: &Offer<'a>| {
        let mut parts = offer.series.clone();
        parts.retain(|(key, _)| !key.stratum.is_total() && offer.pipeline.watches(key));
        parts
    };
    let oldest = headline.newest_week().map(|week| week - MOST_WEEKS_BEHIND_TO_STAND_IN);
    let mut counted = parts(headline);
    let own = counted.len();
    for offer in ranked.iter().filter(|it| it.is_running() && !std::ptr::eq(*it, headline)) {
        let mut lacking = parts(offer);
        lacking.retain(|(key, week)| {
            let has_them = |(other, ends): &(&SeriesKey, Week)| {
                overlap(&key.stratum, &other.stratum) && *week - *ends <= MOST_WEEKS_BEHIND
            };
            Some(*week) >= oldest && !counted.iter().any(has_them)
        });
        counted.extend(lacking);
    }
    counted.into_iter().skip(own).map(|it| it.0)
}

/// Whether two parts of an area are divided alike, and share some people.
fn overlap(a: &Stratum, b: &Stratum) -> bool {
    a.sex == b.sex && (a.age == AgeBand::ALL) == (b.age == AgeBand::ALL) && a.age.overlaps(b.age)
}
