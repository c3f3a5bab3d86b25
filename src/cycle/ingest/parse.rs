//! Bytes to normalised figures, by way of the source's reader.

use std::io::Read;
use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};

use crate::config::Pipeline;
use crate::cycle::without_panic;
use crate::domain::{Area, Fingerprint, WeekEnd};
use crate::normalize::{self, Covered, Subject, normalise_reading};
use crate::sources::table::OwnSource;
use crate::sources::{self, Location, Precedence, Publisher};

/// Ten times the largest real file.
const MAX_LOCAL_BYTES: u64 = 512 << 20;

/// A release, read and normalised.
#[derive(Debug)]
pub struct ParsedRelease {
    pub product: &'static str,
    pub precedence: Precedence,
    pub week_end: WeekEnd,
    pub days_stay_days: bool,
    pub series: std::collections::BTreeMap<Subject, Covered>,
}

/// Calls `work` with a pipeline's publisher: a built-in one, or the user's own table.
pub fn with_publisher<T>(
    pipeline: &Pipeline,
    work: impl FnOnce(&dyn Publisher) -> Result<T>,
) -> Result<T> {
    let location =
        match (sources::publisher(pipeline.name.as_str()), &pipeline.address, &pipeline.path) {
            (Some(publisher), ..) => return without_panic(|| work(publisher)),
            (None, Some(address), _) => Location::Web(address.clone()),
            (None, None, Some(path)) => Location::Local(path.clone()),
            (None, None, None) => bail!("its pipeline has neither an address nor a path"),
        };
    without_panic(|| work(&OwnSource::new(location, pipeline.table.clone().unwrap_or_default())))
}

pub fn parse(pipeline: &Pipeline, bytes: &[u8]) -> Result<ParsedRelease> {
    with_publisher(pipeline, |publisher| {
        let mut reading = publisher.read(bytes)?;
        // Two sources that name no area must not be taken for rival accounts of one place.
        let (unnamed, own_name) = (Area::all(), pipeline.name.as_str().parse::<Area>()?);
        for observation in reading.observations.iter_mut().filter(|it| it.stratum.area == unnamed) {
            observation.stratum.area = own_name.clone();
        }
        Ok(ParsedRelease {
            product: reading.product,
            precedence: reading.precedence,
            week_end: reading.conventions.week_end,
            days_stay_days: reading.conventions.days_stay_days,
            series: normalise_reading(reading)?,
        })
    })
}

/// Changes when a user's `[table]` does, and only then.
pub fn layout_fingerprint(pipeline: &Pipeline) -> String {
    pipeline
        .table
        .as_ref()
        .map(|table| Fingerprint::default().with(table).finish())
        .unwrap_or_default()
}

/// Changes whenever a file might be read differently: with any new binary, or a new `[table]`.
pub fn reader_fingerprint(pipeline: &Pipeline) -> String {
    let binary = std::env::current_exe().and_then(std::fs::metadata).ok();
    let build = (env!("CARGO_PKG_VERSION"), binary.map(|it| (it.len(), it.modified().ok())));
    let version = with_publisher(pipeline, |it| Ok(it.version())).ok();
    Fingerprint::default()
        .with(&(build, normalize::VERSION, version))
        .with(&pipeline.table)
        .finish()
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
