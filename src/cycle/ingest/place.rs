//! Writes one release's figures in their place among the other releases of its source.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::rc::Rc;

use anyhow::Result;

use super::changes::{self, Offer, Order, Step, steps};
use super::future::Horizon;
use super::parse::ParsedRelease;
use super::rewrite::{Rewrite, SETTLING_WEEKS, WEEKS_LOOKED_BACK, rewrites};
use crate::domain::{Area, Grain, Measure, Period, SeriesKey, Stratum};
use crate::normalize::{Covered, Point, Subject, weekly_sums};
use crate::store::{Coverage, Edit, Release, SeriesId, Store, StoredVersion, Version};

/// A figure and the product that gave it: all that a later release's effect depends on.
type Figure = Option<(Version, Option<Rc<str>>)>;

/// The figures that differ from what they were at the same point in the order of releases, before
/// this update, each with what it was. A release that covers none of them need not be read again.
#[derive(Debug, Default)]
pub struct Drift(HashMap<SeriesId, BTreeMap<Period, Figure>>);

impl Drift {
    pub fn is_empty(&self) -> bool {
        self.0.values().all(BTreeMap::is_empty)
    }

    /// Later periods count too: a series' newest week decides which of its weeks are settled.
    pub fn reaches(&self, coverage: &Coverage) -> bool {
        let last = |series| self.0.get(series)?.keys().next_back();
        coverage.iter().any(|(series, first)| last(series).is_some_and(|last| last >= first))
    }

    pub fn follow(&mut self, placed: &mut Placed) {
        for (series, period, was) in placed.drift.drain(..) {
            let periods = self.0.entry(series).or_default();
            match was {
                Some(was) => periods.insert(period, was),
                None => periods.remove(&period),
            };
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Objection {
    #[error(
        "it would change the settled deaths of {0} in {year} from {before:.0} to {after:.0}",
        year = .1.year, before = .1.before, after = .1.after
    )]
    Rewrites(Stratum, Rewrite),
    #[error("today's [table] gives another figure for {0} in {1}")]
    Contradicts(Stratum, Period),
}

#[derive(Debug, Default)]
pub struct Placed {
    /// The release's versions.
    pub versions: usize,
    /// Those that were not stored as they now are, and those that went.
    pub changed: usize,
    /// The areas whose past it rewrites as a correction, each with the first such year.
    pub restored: BTreeMap<Area, Rewrite>,
    /// For each figure, what it was if it has drifted.
    drift: Vec<(SeriesId, Period, Option<Figure>)>,
}

#[derive(Clone, Copy)]
pub struct Placing<'a> {
    pub store: &'a Store,
    pub release: &'a Release,
    /// With the release's product as it has just been read.
    pub order: &'a Order,
    /// `None` if no later release depends on it.
    pub drift: Option<&'a Drift>,
    pub may_rewrite: bool,
    pub may_contradict: bool,
}

impl Placing<'_> {
    /// Makes `parsed` all that the release says, which is nothing for `None`. After an error,
    /// which may be an [`Objection`], nothing has changed.
    pub fn place(self, parsed: Option<&ParsedRelease>) -> Result<Placed> {
        self.store.transaction(|| {
            let old_coverage = self.store.coverage(self.release.id)?;
            let mut writer = Writer {
                placing: self,
                old_coverage,
                coverage: Coverage::new(),
                placed: Placed::default(),
            };
            parsed.map(|parsed| writer.write_all(parsed)).transpose()?;
            for (series, first) in std::mem::take(&mut writer.old_coverage) {
                let mut stored = self.store.stored_versions(series, first)?;
                writer.save(
                    series,
                    &steps(&mut stored, &Offer::default(), self.release.id, self.order),
                )?;
            }
            self.store.replace_coverage(self.release.id, &writer.coverage)?;
            Ok(writer.placed)
        })
    }
}

struct Writer<'a> {
    placing: Placing<'a>,
    /// Of the series that have not yet been written.
    old_coverage: Coverage,
    coverage: Coverage,
    placed: Placed,
}

/// A series' offer, and the periods that it touches.
type Covering = (RangeInclusive<Period>, Offer);

impl Writer<'_> {
    fn write_all(&mut self, parsed: &ParsedRelease) -> Result<()> {
        let mut weekly: BTreeMap<Subject, Covering> = BTreeMap::new();
        // Days sort before weeks, so a stratum's summed weeks are waiting when its published ones come.
        for (subject, Covered { span, points }) in &parsed.series {
            let versions = points.iter().map(|&Point { period, value, provisional }| {
                (
                    period,
                    Version {
                        period,
                        value: Some(value),
                        provisional,
                        precedence: parsed.precedence,
                    },
                )
            });
            let offer = Offer { span: Some(span.clone()), versions: versions.collect() };
            let (first, last) = (*span.start(), *span.end());
            if subject.grain == Grain::Week {
                let (reach, weeks) =
                    weekly.entry(subject.clone()).or_insert((span.clone(), Offer::default()));
                *reach = first.min(*reach.start())..=last.max(*reach.end());
                weeks.span = offer.span;
                weeks.versions.extend(offer.versions);
                continue;
            }
            // Days of another release may complete the first week.
            let days = (Period::Day(first.week().monday())..=last, offer);
            let weeks = Period::Week(first.week())..=Period::Week(last.week());
            let is_summed = subject.measure.is_count() && !parsed.days_stay_days;
            let sums = self.write(subject, &days, parsed.horizon, is_summed.then_some(&weeks))?;
            if is_summed {
                weekly.insert(Subject { grain: Grain::Week, ..subject.clone() }, (weeks, sums));
            }
        }
        let mut weekly = Vec::from_iter(weekly);
        weekly.sort_by_key(|(subject, _)| !subject.stratum.is_total());
        weekly.iter().try_for_each(|(subject, weeks)| {
            self.write(subject, weeks, parsed.horizon, None).map(drop)
        })
    }

    /// For a series of days, returns what follows for `summed_weeks`.
    fn write(
        &mut self,
        subject: &Subject,
        (reach, offer): &Covering,
        horizon: Horizon,
        summed_weeks: Option<&RangeInclusive<Period>>,
    ) -> Result<Offer> {
        let Placing { store, release, order, may_rewrite, may_contradict, .. } = self.placing;
        let Subject { measure, grain, stratum } = subject;
        let key = SeriesKey { source: release.manifest.source.clone(), stratum: stratum.clone() };
        let series = store.series_id(&key, *measure, *grain)?;
        let first = *reach.start();
        self.coverage.insert(series, first);
        let is_judged = !may_rewrite
            && (*measure, *grain) == (Measure::Deaths, Grain::Week)
            && stratum.is_total();
        let from = if is_judged { Period::Week(first.week() - WEEKS_LOOKED_BACK) } else { first };
        let from = self.old_coverage.remove(&series).map_or(from, |old| old.min(from));
        let mut stored = store.stored_versions(series, from)?;
        let mut steps = steps(&mut stored, offer, release.id, order);

        let contradicts =
            |step: &&Step<'_>| horizon.allows(*measure, step.period) && step.contradicts_stored();
        if !may_contradict && let Some(step) = steps.iter().find(contradicts) {
            return Err(Objection::Contradicts(stratum.clone(), step.period).into());
        }
        if is_judged {
            for rewrite in rewrites(&steps, reach, order) {
                if !rewrite.restores {
                    return Err(Objection::Rewrites(stratum.clone(), rewrite).into());
                }
                self.placed.restored.entry(stratum.area.clone()).or_insert(rewrite);
            }
        }
        // The weeks just past a correction's end came with the fault that it corrects.
        let last = steps.last().map(|step| step.period);
        if *grain == Grain::Week
            && self.placed.restored.contains_key(&stratum.area)
            && let Some(last) =
                last.filter(|last| last.week() - reach.end().week() <= SETTLING_WEEKS)
        {
            let span = offer.span.as_ref().map(|span| *span.start()..=last);
            steps =
                changes::steps(&mut stored, &Offer { span, ..offer.clone() }, release.id, order);
        }
        self.save(series, &steps)?;
        summed_weeks.map_or(Ok(Offer::default()), |weeks| week_sums(&steps, weeks))
    }

    fn save(&mut self, series: SeriesId, steps: &[Step<'_>]) -> Result<()> {
        let Placing { store, release, order, drift, .. } = self.placing;
        let edits: Vec<Edit> = steps.iter().flat_map(|step| step.edits(release.id)).collect();
        self.placed.versions += steps.iter().filter(|step| step.new.is_some()).count();
        self.placed.changed += steps.iter().filter(|step| step.is_change()).count();
        if let Some(drift) = drift {
            let old_product = release.outcome.product.as_deref().map(Rc::from);
            let figure = |version: Version, product| version.value.map(|_| (version, product));
            let of = |it: StoredVersion| figure(it.version, order.product(it.release));
            for step in steps {
                let drifted = drift.0.get(&series).and_then(|periods| periods.get(&step.period));
                let before = step.before().and_then(of);
                let was = match step.old {
                    Some(old) => figure(old.version, old_product.clone()),
                    None => drifted.unwrap_or(&before).clone(),
                };
                let is = step.new.map_or(before, |new| figure(new, order.product(release.id)));
                if was != is || drifted.is_some() {
                    self.placed.drift.push((series, step.period, (was != is).then_some(was)));
                }
            }
        }
        store.edit_versions(series, &edits)
    }
}

/// The weeks that have all their days after the release, and withdrawals of those that have lost one.
fn week_sums(days: &[Step<'_>], weeks: &RangeInclusive<Period>) -> Result<Offer> {
    let mut offer = Offer::default();
    let mut points = Vec::new();
    for days in days.chunk_by(|a, b| a.period.week() == b.period.week()) {
        let period = Period::Week(days[0].period.week());
        let whole = |of: fn(&Step<'_>) -> Option<Version>| {
            let versions: Vec<Version> = days.iter().filter_map(of).collect();
            (versions.len() == 7 && weeks.contains(&period)).then_some(versions)
        };
        let (after, before) = (whole(|day| day.after()), whole(|day| Some(day.before()?.version)));
        // A week that straddles two products counts as the lesser's, so that either can revise it.
        let versions = after.as_ref().or(before.as_ref()).into_iter().flatten();
        if let Some(precedence) = versions.map(|day| day.precedence).min() {
            offer
                .versions
                .insert(period, Version { period, value: None, provisional: false, precedence });
        }
        points.extend(after.into_iter().flatten().filter_map(
            |Version { period, value, provisional, .. }| {
                Some(Point { period, value: value?, provisional })
            },
        ));
    }
    for Point { period, value, provisional } in weekly_sums(&points)? {
        offer
            .versions
            .entry(period)
            .and_modify(|it| *it = Version { value: Some(value), provisional, ..*it });
    }
    Ok(offer)
}
