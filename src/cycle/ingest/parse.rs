//! Bytes to normalised figures, by way of the source's reader.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use chrono::NaiveDate;

use super::future::Horizon;
use crate::config::{BUILT_IN_TABLE, Pipeline};
use crate::cycle::without_panic;
use crate::domain::{Area, Gazetteer, Measure, SourceId};
use crate::normalize::{self, Covered, Reports, Subject, add_parents, normalise_with_notes};
use crate::plausibility;
use crate::sources::table::TableSource;
use crate::sources::{self, Precedence, Publisher, Reading};

/// The limit for a local file: ten times the size of the largest real one.
const MAX_LOCAL_BYTES: u64 = 512 << 20;

/// A release, read and normalised.
#[derive(Debug)]
pub struct ParsedRelease {
    pub product: &'static str,
    pub precedence: Precedence,
    pub horizon: Horizon,
    /// The date that the file gives itself.
    pub as_of: Option<NaiveDate>,
    /// Its days are not to be added into weeks.
    pub days_stay_days: bool,
    /// It may change settled years by any amount.
    pub restates_its_past: bool,
    pub series: BTreeMap<Subject, Covered>,
    /// The earlier counts of a table by date of report.
    pub reports: BTreeMap<Subject, Reports>,
    pub gazetteer: Gazetteer,
    /// What was left out or assumed, which the user should know.
    pub notes: Vec<String>,
    /// The day from which figures that were left out as future can be read.
    pub continues_on: Option<NaiveDate>,
}

impl ParsedRelease {
    /// With the next part of the same file. Notes are the first part's, since others repeat them.
    fn joined(mut self, part: Self) -> Result<Self> {
        for (subject, covered) in part.series {
            let earlier = self.series.insert(subject.clone(), covered);
            let agrees = earlier.is_none_or(|it| it == self.series[&subject]);
            ensure!(agrees, "{}: the file gives different figures for it", subject.stratum);
        }
        if self.notes.is_empty() {
            self.notes = part.notes;
        }
        self.continues_on = self.continues_on.into_iter().chain(part.continues_on).min();
        Ok(self)
    }

    /// The last day of its newest period of deaths.
    pub fn deaths_end(&self) -> Option<NaiveDate> {
        let deaths = self.series.iter().filter(|(subject, _)| subject.measure == Measure::Deaths);
        let newest = deaths.filter_map(|(_, covered)| covered.points.last());
        newest.map(|point| self.horizon.last_day(point.period)).max()
    }
}

/// A `[table]` or, without one, the built-in reader of the source.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reader<'a> {
    pub source: &'a SourceId,
    pub table: Option<&'a toml::Table>,
}

impl<'a> Reader<'a> {
    pub fn of(pipeline: &'a Pipeline) -> Self {
        Self { source: &pipeline.name, table: pipeline.table_keys.as_ref() }
    }

    /// False for a release of a user's own source that format 5 archived without its `[table]`.
    pub fn is_known(self) -> bool {
        self.table.is_some() || sources::publisher(self.source.as_str()).is_some()
    }

    pub fn is_built_in_table(self) -> bool {
        self.table.is_some_and(|table| table.contains_key(BUILT_IN_TABLE))
    }

    /// Calls `work` with the publisher. One that is a `[table]` finds its files by `pipeline`.
    pub fn with_publisher<T>(
        self,
        pipeline: Option<&Pipeline>,
        work: impl FnOnce(&dyn Publisher) -> Result<T>,
    ) -> Result<T> {
        without_panic(|| match (self.table, sources::publisher(self.source.as_str())) {
            (Some(table), _) => work(&TableSource::new(self.source.as_str(), table, pipeline)?),
            (None, Some(publisher)) => work(publisher),
            (None, None) => bail!("the [table] that read it is not known"),
        })
    }

    fn with_reader<T>(self, work: impl FnOnce(&dyn Publisher) -> Result<T>) -> Result<T> {
        self.with_publisher(None, work)
    }

    /// Changes whenever the program gives other figures for some file.
    pub fn version(self) -> (u32, Option<u32>) {
        (normalize::VERSION, self.with_reader(|publisher| Ok(publisher.version())).ok())
    }

    /// Regions outside `countries` may be left out, unless that list is empty.
    pub fn parse(
        self,
        bytes: &[u8],
        released: NaiveDate,
        countries: &[Area],
    ) -> Result<ParsedRelease> {
        self.with_reader(|publisher| {
            let (mut whole, mut sums_parents) = (None::<ParsedRelease>, false);
            publisher.read_in_parts(bytes, countries, &mut |reading| {
                sums_parents = reading.conventions.sums_parents;
                let part = self.normalise(reading, released)?;
                whole = Some(match whole.take() {
                    Some(earlier) => earlier.joined(part)?,
                    None => part,
                });
                Ok(())
            })?;
            let mut whole = whole.context("the file holds no figures")?;
            if sums_parents {
                whole.notes.extend(add_parents(&mut whole.series, &whole.gazetteer));
            }
            Ok(whole)
        })
    }

    fn normalise(self, mut reading: Reading, released: NaiveDate) -> Result<ParsedRelease> {
        // Two sources that name no area must not be taken for rival accounts of one place.
        let (unnamed, own_name) = (Area::all(), self.source.as_str().parse::<Area>()?);
        reading.gazetteer.replace_alias(&unnamed, &own_name);
        for observation in reading.figures_mut().filter(|it| it.stratum.area == unnamed) {
            observation.stratum.area = own_name.clone();
        }
        // The reader of tables has done this already, in order to try its advice.
        if self.table.is_none() {
            let faults =
                plausibility::check(&mut reading.observations, reading.conventions.cumulative);
            reading.warnings.extend(faults.into_iter().map(|it| it.seen));
        }
        let horizon = Horizon { released, week_end: reading.conventions.week_end };
        if reading.conventions.today_is_partial {
            reading.observations.retain(|it| !it.measure.is_count() || horizon.is_over(it.period));
        }
        for it in &mut reading.observations {
            it.provisional |= it.measure == Measure::Temperature && !horizon.is_over(it.period);
        }
        // This comes before normalising, which could fill the years up to a mistyped date with zeros.
        let left_out = horizon.leave_out(&mut reading.observations);
        let is_rightly_empty = (left_out.is_some() || reading.conventions.may_be_empty)
            && reading.observations.iter().all(|it| it.value.is_none());
        let mut parsed = ParsedRelease {
            product: reading.product,
            precedence: reading.precedence,
            horizon,
            as_of: reading.as_of,
            days_stay_days: reading.conventions.days_stay_days,
            restates_its_past: reading.conventions.restates_its_past,
            continues_on: left_out.as_ref().and_then(|it| it.continues_on),
            notes: reading.warnings.drain(..).chain(left_out.map(|it| it.note)).collect(),
            gazetteer: reading.gazetteer.clone(),
            series: BTreeMap::new(),
            reports: BTreeMap::new(),
        };
        if !is_rightly_empty {
            reading.reports.iter_mut().for_each(|it| it.counts.retain(|day, _| *day <= released));
            reading.reports.retain(|it| !it.counts.is_empty());
            parsed.reports = normalize::reports(&reading)?;
            let (series, notes) = normalise_with_notes(reading)?;
            parsed.series = series;
            parsed.notes.extend(notes);
        }
        Ok(parsed)
    }
}

pub fn read_local(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_LOCAL_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        bytes.len() as u64 <= MAX_LOCAL_BYTES,
        "{} is larger than the limit of {} MiB",
        path.display(),
        MAX_LOCAL_BYTES >> 20
    );
    Ok(bytes)
}

/// An empty answer or a web page is a failure to fetch, not a release worth keeping.
pub fn check_is_data(bytes: &[u8]) -> Result<()> {
    match crate::formats::not_a_data_file(bytes) {
        Some(what) => bail!("{what}"),
        None => Ok(()),
    }
}
