//! How messages, pages and `graunt excess` ask for a total: of some people, of their parts, or of
//! several areas.

use anyhow::Result;

use super::Reporter;
use crate::domain::{
    AgeBand, Area, AreaTree, DaySpan, Month, SeriesKey, Sex, SourceId, Stratum, Week,
    named_variants,
};
use crate::models::totals::{self, Groups, Toll};
use crate::series::{Accounts, Ledger};
use crate::store::{EpisodeSummary, Summing};

/// How closely areas move together is learned from so many weeks before a span.
const WEEKS_OF_CORRELATION: i32 = 10 * 52;

/// The ways in which an area's people are divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Division {
    Age,
    Sex,
    Region,
}

named_variants!(Division: Age = "age", Sex = "sex", Region = "region");

/// One part of an area's toll.
#[derive(Debug, Clone)]
pub struct PartToll {
    pub key: SeriesKey,
    pub model: String,
    pub toll: Toll,
}

impl PartToll {
    pub fn lacks_population(&self) -> bool {
        lacks_population(&self.key.stratum, &self.toll)
    }
}

/// Without its population, the baseline of an age takes a large generation for a trend.
pub fn lacks_population(people: &Stratum, toll: &Toll) -> bool {
    people.age != AgeBand::ALL && toll.days > 0 && toll.population.is_none()
}

impl Reporter<'_> {
    fn summing<'s>(&'s self, model: Option<&'s str>, since: Option<Week>) -> Summing<'s> {
        Summing { config: self.config, model, since, today: Some(self.now.date_naive()) }
    }

    /// With no `model`, it is the one that says what is usual.
    pub(super) fn ledger(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        since: Option<Week>,
    ) -> Result<Ledger> {
        self.store.figures().ledger(key, self.summing(model, since))
    }

    pub(super) fn monthly_ledger(&self, key: &SeriesKey, model: &str) -> Result<Ledger<Month>> {
        self.store.figures().ledger_of(key, self.summing(Some(model), None))
    }

    /// Of the people that `key` counts.
    pub(super) fn accounts(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        since: Week,
    ) -> Result<Accounts> {
        let summing = self.summing(model, Some(since));
        self.store.figures().accounts(&key.stratum, Some(&key.source), summing)
    }

    /// Of its whole weeks. `None` if it has none yet.
    pub(super) fn episode_toll(&self, episode: &EpisodeSummary) -> Result<Option<Toll>> {
        let accounts = self.accounts(&episode.lead, Some(&episode.model), episode.summed.first)?;
        let toll = accounts.sum_of(episode.summed);
        // A baseline that is no longer fitted leaves the total as it last stood.
        let stored =
            episode.totals.map(|(deaths, expected)| Toll::of(toll.dates, deaths, expected));
        Ok(if toll.days > 0 { Some(toll) } else { stored })
    }

    /// How closely the excess of some areas moves together, in sums as long as `dates`.
    pub(super) fn correlation(&self, areas: &[SeriesKey], dates: DaySpan) -> Result<f64> {
        let last = Week::containing(dates.last);
        let weeks = |key| {
            let mut weeks =
                self.ledger(key, None, Some(last - WEEKS_OF_CORRELATION))?.complete_weeks();
            weeks.retain(|it| it.week <= last);
            Ok(weeks)
        };
        let areas = areas.iter().map(weeks).collect::<Result<Vec<_>>>()?;
        Ok(totals::correlation(&areas, dates.len() / 7, &self.config.models.exclude))
    }

    /// The parts of an area's `whole` toll, from the one source that has most of their days. Ages and
    /// sexes are reconciled with that source's own total, as its yearly figures are. A region is not,
    /// since it has a total of its own.
    pub(super) fn parts_of(
        &self,
        (area, whole): (&Area, &Toll),
        division: Division,
        model: Option<&str>,
    ) -> Result<Vec<PartToll>> {
        let people = Stratum::total(area.clone());
        let preferred = self.store.figures().sources_of(&people, self.config)?;
        let mut sources = self.store.figures().divisions(area)?;
        let rank = |source: &SourceId| preferred.iter().position(|it| it.0 == *source);
        sources.sort_by_key(|(source, _)| rank(source).unwrap_or(usize::MAX));
        let mut best: (f64, Vec<PartToll>) = (0.0, Vec::new());
        for (source, strata) in sources {
            let sum = |stratum| -> Result<PartToll> {
                let key = SeriesKey { source: source.clone(), stratum };
                let ledger = self.ledger(&key, model, Some(Week::containing(whole.dates.first)))?;
                Ok(PartToll { toll: ledger.sum(whole.dates), model: ledger.model, key })
            };
            let strata = strata.into_iter().filter(|it| division.has(area, it));
            let parts = strata.map(sum).collect::<Result<_>>()?;
            let parts = division.choose(area, &sum(people.clone())?.toll, parts);
            let days: u32 = parts.iter().map(|it| it.toll.days).sum();
            let days = f64::from(days) / parts.len().max(1) as f64;
            if days > best.0 {
                best = (days, parts);
            }
            if days >= f64::from(whole.days.max(1)) {
                break;
            }
        }
        Ok(best.1)
    }
}

impl Division {
    pub(super) fn has(self, whole: &Area, part: &Stratum) -> bool {
        let (is_age, is_sex) = (part.age != AgeBand::ALL, part.sex != Sex::All);
        match self {
            Self::Age => part.area == *whole && is_age && !is_sex,
            Self::Sex => part.area == *whole && is_sex && !is_age,
            Self::Region => part.area != *whole && part.is_total(),
        }
    }

    /// The finest of the `parts` that have figures and do not overlap.
    fn choose(self, area: &Area, whole: &Toll, mut parts: Vec<PartToll>) -> Vec<PartToll> {
        parts.retain(|it| it.toll.days > 0);
        if self == Self::Region {
            let tree: AreaTree = parts.iter().map(|it| it.key.stratum.area.clone()).collect();
            let find = |area| parts.iter().find(|it| it.key.stratum.area == area).cloned();
            return tree.partition(area).into_iter().filter_map(find).collect();
        }
        let reconciled = reconciled(whole, parts.iter().map(|it| (&it.key.stratum, &it.toll)));
        if self == Self::Age {
            let ages: Vec<AgeBand> = parts.iter().map(|it| it.key.stratum.age).collect();
            let whole_span: Vec<AgeBand> = reconciled.keys().map(|(_, age)| *age).collect();
            let tilings = [whole_span, ages].map(|ages| totals::finest_bands(AgeBand::ALL, &ages));
            let bands = tilings.into_iter().find(|bands| bands.len() > 1).unwrap_or_default();
            parts.retain(|it| bands.contains(&it.key.stratum.age));
        }
        for PartToll { key, toll, .. } in &mut parts {
            let adjusted = reconciled.get(&(key.stratum.sex, key.stratum.age));
            *toll = adjusted.unwrap_or(toll).clone();
        }
        parts.sort_by_key(|it| (it.key.stratum.age, it.key.stratum.sex));
        parts
    }
}

/// Those of an area's ages and sexes that cover the same days as its `whole`, made to add up to it.
pub fn reconciled<'a>(
    whole: &Toll,
    parts: impl Iterator<Item = (&'a Stratum, &'a Toll)>,
) -> Groups {
    let mut groups: Groups = parts.map(|(it, toll)| ((it.sex, it.age), toll.clone())).collect();
    groups.insert((Sex::All, AgeBand::ALL), whole.clone());
    totals::reconcile(&mut groups);
    groups
}
