//! Writes one release's figures in their place among the other releases of its source.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::rc::Rc;

use anyhow::Result;

use super::changes::{self, Offer, PeriodChange, ReleaseOrder, steps};
use super::parse::ParsedRelease;
use super::rewrite::{Rewrite, SETTLING_WEEKS, YEARS_COMPARED, rewrites};
use crate::domain::{Area, Grain, Measure, Period, SeriesKey, Stratum};
use crate::normalize::{Covered, Point, Subject, weekly_sums};
use crate::store::{Coverage, Edit, Release, SeriesId, Store, StoredVersion, Version};

/// A figure with the product that gave it, or `None` where there is no figure. What a later release
/// does to that period depends on nothing else.
type SourcedFigure = Option<(Version, Option<Rc<str>>)>;

/// The figures that an update has changed so far, each with the value that it had before.
///
/// An update goes through the releases in order. Suppose that release 3 is rejected, and week 10
/// falls back from 120 deaths to 100. Week 10 is then listed here with 120, and release 4 must be
/// read again if it covers that week. Once a release makes it 120 again, it leaves the list.
#[derive(Debug, Default)]
pub struct FigureDrift(HashMap<SeriesId, BTreeMap<Period, SourcedFigure>>);

impl FigureDrift {
    pub fn is_empty(&self) -> bool {
        self.0.values().all(BTreeMap::is_empty)
    }

    /// Whether a release with this coverage must be read again. A change after its last period counts
    /// too, because a series' newest week decides which of its weeks are settled.
    pub fn reaches(&self, coverage: &Coverage) -> bool {
        let last = |series| self.0.get(series)?.keys().next_back();
        coverage.iter().any(|(series, first)| last(series).is_some_and(|last| last >= first))
    }

    /// Takes in what one more release has changed, or has changed back.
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

/// Why a release that could be read is not stored.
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

/// What came of writing one release.
#[derive(Debug, Default)]
pub struct Placed {
    /// How many figures the release adds, revises or withdraws.
    pub versions: usize,
    /// How many of those differ from the last time that it was read, counting any that are no more.
    pub changed: usize,
    /// The areas in which it corrects an earlier mistake in a settled year, each with the first
    /// such year.
    pub restored: BTreeMap<Area, Rewrite>,
    /// Changes to the update's [`FigureDrift`]. `Some` holds the earlier value of a figure that now differs,
    /// and `None` means that the figure is back to what it was.
    drift: Vec<(SeriesId, Period, Option<SourcedFigure>)>,
}

/// One release that is about to be written, and the rules that apply to it.
#[derive(Clone, Copy)]
pub struct Placing<'a> {
    pub store: &'a Store,
    pub release: &'a Release,
    /// It must have the product that this reading of the release has found.
    pub order: &'a ReleaseOrder,
    /// `None` if every later release will be read anyway, so that changes need not be tracked.
    pub drift: Option<&'a FigureDrift>,
    /// The operator has accepted it, so it may change settled years by any amount.
    pub may_rewrite: bool,
    /// It may give other figures than it did when it was stored.
    pub may_contradict: bool,
}

impl Placing<'_> {
    /// Replaces the release's stored figures with those of `parsed`, or removes them for `None`.
    /// After an error, which may be an [`Objection`], nothing has changed.
    pub fn place(self, parsed: Option<&ParsedRelease>) -> Result<Placed> {
        self.store.transaction(|| {
            let old_coverage = self.store.intake().coverage(self.release.id)?;
            let mut writer = ReleaseWriter {
                placing: self,
                old_coverage,
                coverage: Coverage::new(),
                placed: Placed::default(),
            };
            parsed.map(|parsed| writer.write_all(parsed)).transpose()?;
            for (series, first) in std::mem::take(&mut writer.old_coverage) {
                let mut stored = self.store.intake().stored_versions(series, first)?;
                writer.save(
                    series,
                    &steps(&mut stored, &Offer::default(), self.release.id, self.order),
                )?;
            }
            self.store.intake().replace_coverage(self.release.id, &writer.coverage)?;
            Ok(writer.placed)
        })
    }
}

/// Writes a release series by series, within one transaction.
struct ReleaseWriter<'a> {
    placing: Placing<'a>,
    /// The series that the release covered before, less those that have now been written. Any that
    /// are left at the end lose its figures.
    old_coverage: Coverage,
    coverage: Coverage,
    placed: Placed,
}

/// The periods of a series that a release may change, and the figures that it offers.
type Covering = (RangeInclusive<Period>, Offer);

impl ReleaseWriter<'_> {
    fn write_all(&mut self, parsed: &ParsedRelease) -> Result<()> {
        // An offer takes several times the memory of its points, so each is made only when needed.
        let offer = |Covered { span, points }: &Covered| {
            let version = |&Point { period, value, provisional }| {
                let precedence = parsed.precedence;
                (period, Version { period, value: Some(value), provisional, precedence })
            };
            Offer { span: Some(span.clone()), versions: points.iter().map(version).collect() }
        };
        // Days sort before weeks. Each weekly series gets the weeks that are summed from days, and
        // those that the publisher gives itself, which replace them.
        let mut weekly: BTreeMap<Subject, (Option<Covering>, Option<&Covered>)> = BTreeMap::new();
        for (subject, covered) in &parsed.series {
            if subject.grain != Grain::Day {
                weekly.entry(subject.clone()).or_default().1 = Some(covered);
                continue;
            }
            let (first, last) = (*covered.span.start(), *covered.span.end());
            // Days of another release may complete the first week.
            let days = (Period::Day(first.week().monday())..=last, offer(covered));
            let weeks = Period::Week(first.week())..=Period::Week(last.week());
            let is_summed = subject.measure.is_count() && !parsed.days_stay_days;
            let sums = self.write(subject, &days, parsed, is_summed.then_some(&weeks))?;
            if is_summed {
                let subject = Subject { grain: Grain::Week, ..subject.clone() };
                weekly.insert(subject, (Some((weeks, sums)), None));
            }
        }
        let mut weekly = Vec::from_iter(weekly);
        weekly.sort_by_key(|(subject, _)| !subject.stratum.is_total());
        for (subject, (summed, published)) in weekly {
            let published = published.map(|it| (it.span.clone(), offer(it)));
            let weeks =
                summed.into_iter().chain(published).reduce(|(reach, mut sums), (span, own)| {
                    sums.versions.extend(own.versions);
                    let reach = *reach.start().min(span.start())..=*reach.end().max(span.end());
                    (reach, Offer { span: own.span, ..sums })
                });
            weeks.map(|weeks| self.write(&subject, &weeks, parsed, None)).transpose()?;
        }
        Ok(())
    }

    /// Writes one series. For a series of days, it returns the sums of `summed_weeks`.
    fn write(
        &mut self,
        subject: &Subject,
        (reach, offer): &Covering,
        parsed: &ParsedRelease,
        summed_weeks: Option<&RangeInclusive<Period>>,
    ) -> Result<Offer> {
        let Placing { store, release, order, may_rewrite, may_contradict, .. } = self.placing;
        let Subject { measure, grain, stratum } = subject;
        let key = SeriesKey { source: release.manifest.source.clone(), stratum: stratum.clone() };
        let series = store.figures().series_id(&key, *measure, *grain)?;
        let first = *reach.start();
        self.coverage.insert(series, first);
        // Deaths of no stated region may all be placed later.
        let is_judged = !may_rewrite
            && stratum.area.is_place()
            && *measure == Measure::Deaths
            && *grain != Grain::Day
            && stratum.is_total()
            && !parsed.restates_its_past;
        let from = if is_judged { first.years_earlier(YEARS_COMPARED) } else { first };
        let from = self.old_coverage.remove(&series).map_or(from, |old| old.min(from));
        let mut stored = store.intake().stored_versions(series, from)?;
        let mut steps = steps(&mut stored, offer, release.id, order);

        let contradicts = |step: &&PeriodChange<'_>| {
            parsed.horizon.allows(*measure, step.period) && step.contradicts_stored()
        };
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
        // A correction may end a few weeks before the faulty release did. Those last weeks have the
        // same fault, so they are withdrawn.
        let last = steps.last().map(|step| step.period);
        if *grain != Grain::Day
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

    fn save(&mut self, series: SeriesId, steps: &[PeriodChange<'_>]) -> Result<()> {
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
        store.intake().edit_versions(series, &edits)
    }
}

/// Sums each week that has all seven days once the release is applied, and withdraws any week that
/// had them before and has now lost one.
fn week_sums(days: &[PeriodChange<'_>], weeks: &RangeInclusive<Period>) -> Result<Offer> {
    let mut offer = Offer::default();
    let mut points = Vec::new();
    for days in days.chunk_by(|a, b| a.period.week() == b.period.week()) {
        let period = Period::Week(days[0].period.week());
        let whole = |of: fn(&PeriodChange<'_>) -> Option<Version>| {
            let versions: Vec<Version> = days.iter().filter_map(of).collect();
            (versions.len() == 7 && weeks.contains(&period)).then_some(versions)
        };
        let (after, before) = (whole(|day| day.after()), whole(|day| Some(day.before()?.version)));
        // A week with days from two products takes the lower precedence, so that either can revise it.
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
