//! Stores a release: whole, in its place in time, or not at all.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Context as _, Result};

use super::changes::{self, Change, Rewrite};
use super::parse::{ParsedRelease, parse, reader_fingerprint};
use crate::config::Pipeline;
use crate::cycle::{Cycle, Outcome};
use crate::domain::{Fingerprint, Grain, Measure, Period, SeriesKey, SourceId, Stratum, Week};
use crate::normalize::{Point, Subject, weekly_sums};
use crate::store::{Archive, Manifest, Release, ReleaseId, ReleaseState, Store, Version};

/// What came of a release.
#[derive(Debug)]
pub struct Receipt {
    release: Release,
    changes: usize,
}

impl Receipt {
    pub fn is_stored(&self) -> bool {
        self.release.state == ReleaseState::Stored
    }

    pub fn report(&self, outcome: &mut Outcome) {
        let Manifest { source, origin, .. } = &self.release.manifest;
        report_problem(&self.release, outcome);
        if self.is_stored() {
            tracing::info!(
                "{source}: stored {} new or revised figures from {origin}",
                self.changes
            );
            outcome.of(source).releases += 1;
            outcome.of(source).changes += self.changes;
        }
    }
}

/// A release that was refused or held is a failure for as long as it is the current one.
pub fn report_problem(release: &Release, outcome: &mut Outcome) {
    let Manifest { source, origin, .. } = &release.manifest;
    let (id, reason) = (release.id.0, release.reason.as_deref().unwrap_or_default());
    let problem = match release.state {
        ReleaseState::Stored => return,
        ReleaseState::Refused => format!("refused {origin}: {reason}"),
        ReleaseState::Held => format!(
            "release {id} ({origin}) is held aside: {reason}. \
             If that is right, run `graunt accept {source}`"
        ),
    };
    outcome.fail_source(source, problem);
}

/// Describes a file that has just arrived. It follows all others, even if the clock has gone back.
pub fn manifest(
    cycle: &Cycle<'_>,
    source: &SourceId,
    slot: Option<&str>,
    origin: &str,
    bytes: &[u8],
) -> Result<Manifest> {
    let now = cycle.context.clock.now();
    let latest = cycle.store.releases(source)?.pop().map(|it| it.manifest.released_at);
    Ok(Manifest {
        source: source.clone(),
        slot: slot.map(str::to_owned),
        origin: origin.to_owned(),
        sha256: Fingerprint::of(bytes),
        bytes: bytes.len().try_into()?,
        released_at: latest.map_or(now, |latest| latest.max(now)),
    })
}

/// Archives a new release, and stores its figures if they could be read.
pub fn receive(
    cycle: &Cycle<'_>,
    pipeline: &Pipeline,
    manifest: Manifest,
    bytes: &[u8],
    parsed: Result<ParsedRelease>,
) -> Result<Receipt> {
    cycle.store.transaction(|| {
        let release = cycle.store.add_release(manifest)?;
        Archive::new(&cycle.context.data_dir).keep(release.id, &release.manifest, bytes)?;
        settle(cycle, pipeline, release, parsed)
    })
}

/// Reads a release that is in the archive but whose figures are not stored.
pub fn read_again(cycle: &Cycle<'_>, pipeline: &Pipeline, release: Release) -> Result<Receipt> {
    let bytes = Archive::new(&cycle.context.data_dir).read(&release.manifest)?;
    let parsed = parse(pipeline, &bytes);
    cycle.store.transaction(|| settle(cycle, pipeline, release, parsed))
}

#[derive(Debug, thiserror::Error)]
#[error(
    "it would change the settled deaths of {stratum} in {} from {:.0} to {:.0}",
    rewrite.year, rewrite.before, rewrite.after
)]
struct ImplausibleRewrite {
    stratum: Stratum,
    rewrite: Rewrite,
}

fn settle(
    cycle: &Cycle<'_>,
    pipeline: &Pipeline,
    mut release: Release,
    parsed: Result<ParsedRelease>,
) -> Result<Receipt> {
    release.reader = reader_fingerprint(pipeline);
    let mut changes = 0;
    (release.state, release.reason) = match parsed {
        Err(error) => (ReleaseState::Refused, Some(format!("{error:#}"))),
        Ok(parsed) => {
            release.product = Some(parsed.product.to_owned());
            let placed = cycle.store.transaction(|| place(cycle, pipeline, &release, parsed));
            match placed.map_err(anyhow::Error::downcast::<ImplausibleRewrite>) {
                Ok(count) => {
                    changes = count;
                    (ReleaseState::Stored, None)
                }
                Err(Ok(rewrite)) => (ReleaseState::Held, Some(rewrite.to_string())),
                Err(Err(error)) => return Err(error),
            }
        }
    };
    cycle.store.settle_release(&release, changes)?;
    Ok(Receipt { release, changes })
}

/// Applies a release before any later ones, so that the history is the same in whatever order
/// releases came to hand.
fn place(
    cycle: &Cycle<'_>,
    pipeline: &Pipeline,
    release: &Release,
    parsed: ParsedRelease,
) -> Result<usize> {
    let (store, archive) = (cycle.store, Archive::new(&cycle.context.data_dir));
    let mut later = store.releases(&pipeline.name)?;
    later.retain(|it| it.state == ReleaseState::Stored && it.position() > release.position());
    store.rewind(&pipeline.name, &later.iter().map(|it| it.id).collect::<Vec<_>>())?;
    let changes = apply(store, release, parsed, !archive.is_accepted(&release.manifest))?;
    store.settle_release(release, changes)?;
    for next in &later {
        let parsed = archive.read(&next.manifest).and_then(|bytes| parse(pipeline, &bytes));
        let parsed =
            parsed.with_context(|| format!("reading the later release {} again", next.id.0))?;
        store.settle_release(next, apply(store, next, parsed, false)?)?;
    }
    Ok(changes)
}

fn apply(
    store: &Store,
    release: &Release,
    parsed: ParsedRelease,
    check_rewrites: bool,
) -> Result<usize> {
    let source = &release.manifest.source;
    let mut same_product = store.releases(source)?;
    same_product.retain(|it| it.product.as_deref() == Some(parsed.product));
    let mut newest = HashMap::new();
    if check_rewrites {
        let totals = store.series(Some(source), Measure::Deaths, Grain::Week)?.into_iter();
        let totals = totals.filter(|it| it.key.stratum.is_total());
        newest.extend(totals.map(|it| (it.key.stratum, it.last.week())));
    }
    let same_product = same_product.iter().map(|it| it.id).collect();
    let mut writer = Writer { store, release, same_product, newest, changes: 0 };

    let precedence = parsed.precedence;
    let version = |Point { period, value, provisional }| Version {
        period,
        value: Some(value),
        provisional,
        precedence,
    };
    let mut offered: BTreeMap<Subject, Vec<Version>> = BTreeMap::new();
    let mut series = parsed.series;
    // Days sort before weeks, so a stratum's summed weeks are waiting when its published ones come.
    while let Some((subject, cells)) = series.pop_first() {
        let versions: Vec<Version> = cells.points.into_iter().map(version).collect();
        if subject.grain == Grain::Week {
            let weeks = offered.entry(subject).or_default();
            weeks.splice(..0, versions);
            weeks.sort_by_key(|it| it.period);
            weeks.dedup_by_key(|it| it.period);
            continue;
        }
        let days = writer.write(&subject, &versions)?;
        if subject.measure.is_count() && !parsed.days_stay_days {
            offered.insert(Subject { grain: Grain::Week, ..subject }, whole_weeks(&days)?);
        }
    }
    for (subject, weeks) in offered.iter().filter(|(_, weeks)| !weeks.is_empty()) {
        writer.write(subject, weeks)?;
        let key = SeriesKey { source: source.clone(), stratum: subject.stratum.clone() };
        store
            .set_week_end(store.series_id(&key, subject.measure, Grain::Week)?, parsed.week_end)?;
    }
    Ok(writer.changes)
}

/// A week that straddles two products counts as the lesser's, so that either can revise it.
fn whole_weeks(days: &BTreeMap<Period, Version>) -> Result<Vec<Version>> {
    let cell = |day: &Version| {
        day.value.map(|value| Point { period: day.period, value, provisional: day.provisional })
    };
    let version = |Point { period, value, provisional }| {
        let its_days = Period::Day(period.week().monday())..=Period::Day(period.week().sunday());
        let precedence = days.range(its_days).map(|(_, day)| day.precedence).min()?;
        Some(Version { period, value: Some(value), provisional, precedence })
    };
    let cells: Vec<Point> = days.values().filter_map(cell).collect();
    Ok(weekly_sums(&cells)?.into_iter().filter_map(version).collect())
}

struct Writer<'a> {
    store: &'a Store,
    release: &'a Release,
    same_product: HashSet<ReleaseId>,
    /// For the series whose past may not be rewritten unasked, their newest week so far.
    newest: HashMap<Stratum, Week>,
    changes: usize,
}

impl Writer<'_> {
    /// Stores what differs, and returns the latest versions over the whole weeks concerned: days
    /// from another release may complete the first and the last.
    fn write(
        &mut self,
        subject: &Subject,
        offered: &[Version],
    ) -> Result<BTreeMap<Period, Version>> {
        let Some((first, last)) = offered.first().zip(offered.last()) else {
            return Ok(BTreeMap::new());
        };
        let Subject { measure, grain, stratum } = subject;
        let key =
            SeriesKey { source: self.release.manifest.source.clone(), stratum: stratum.clone() };
        let series = self.store.series_id(&key, *measure, *grain)?;
        let around = match grain {
            Grain::Week => self.store.cells(series, first.period, last.period)?,
            Grain::Day => {
                let (monday, sunday) = (first.period.week().monday(), last.period.week().sunday());
                self.store.cells(series, Period::Day(monday), Period::Day(sunday))?
            }
        };
        let stored = &around[around.partition_point(|it| it.version.period < first.period)..];
        let changes: Vec<Change> =
            changes::changes(stored, offered, |it| self.same_product.contains(&it));
        if (*measure, *grain) == (Measure::Deaths, Grain::Week)
            && let Some(newest) = self.newest.get(stratum)
            && let Some(rewrite) = changes::rewrite(stored, &changes, *newest)
        {
            return Err(ImplausibleRewrite { stratum: stratum.clone(), rewrite }.into());
        }
        self.store.add_versions(series, self.release.id, &changes)?;
        self.changes += changes.len();
        Ok(if *grain == Grain::Day { changes::after(&around, &changes) } else { BTreeMap::new() })
    }
}
