//! A source that a pipeline file describes in full: a user's own, or one that is built in.

use anyhow::{Context, Result, ensure};

use super::headings::TableField;
use super::{inspect, look_up, shape};
use crate::config::{BUILT_IN_TABLE, Pipeline, WrittenLayout};
use crate::domain::Fingerprint;
use crate::formats::{self, Table};
use crate::sources::poll::download_archive;
use crate::sources::publishers::built_in_table;
use crate::sources::{Download, Location, Poll, Publisher, Reading};

/// Raised when the reader of tables gives other figures for some file.
const VERSION: u32 = 5;
/// The slot of a source that has one `address` or `path`.
const ONLY_SLOT: &str = "table";

/// The publisher of a source whose files a `[table]` describes.
pub struct TableSource<'a> {
    source: String,
    /// The pipeline says where the files are. It is not needed to read one.
    pipeline: Option<&'a Pipeline>,
    layout: WrittenLayout,
    /// Each is complete: the main settings, with its own on top.
    variants: Vec<WrittenLayout>,
    version: u32,
}

impl<'a> TableSource<'a> {
    /// `keys` is a `[table]` as manifests record it.
    pub fn new(source: &str, keys: &toml::Table, pipeline: Option<&'a Pipeline>) -> Result<Self> {
        let (mut keys, mut version) = (keys, VERSION);
        if keys.contains_key(BUILT_IN_TABLE) {
            keys = built_in_table(source).context("its built-in [table] is not known")?;
            // Manifests do not hold these keys, so a change to them must show in the version.
            let hash = Fingerprint::default().with(&(VERSION, keys)).finish();
            version = u32::from_str_radix(&hash[..8], 16)?;
        }
        let mut common = keys.clone();
        let listed = common.remove("variants").map(|list| list.try_into::<Vec<toml::Table>>());
        let over_common = |own: toml::Table| {
            WrittenLayout::try_from(toml::Table::from_iter(common.clone().into_iter().chain(own)))
        };
        let variants = listed.transpose()?.into_iter().flatten().map(over_common);
        let variants = variants.collect::<Result<_, _>>()?;
        Ok(Self {
            source: source.to_owned(),
            pipeline,
            layout: WrittenLayout::try_from(common)?,
            variants,
            version,
        })
    }

    /// Chooses the first variant whose heading for deaths is in the file. A variant with `deaths =
    /// ""` is chosen for a file that has only temperature or influenza. If none fits, the main
    /// layout applies. Of several that fit, one whose COVID-19 deaths are in the file comes first.
    fn layout_of(&self, bytes: &[u8]) -> Result<&WrittenLayout> {
        if self.variants.is_empty() {
            return Ok(&self.layout);
        }
        let sheets = formats::open(bytes, self.layout.encoding)?.sheets;
        let is_in_file =
            |heading: &str| sheets.iter().any(|sheet| Table::find(sheet, &[&[heading]]).is_some());
        let fits = |layout: &&WrittenLayout| match TableField::Deaths.named(layout) {
            Some(heading) => is_in_file(heading),
            None => shape::holds_only_conditions(&sheets, layout),
        };
        let has_covid =
            |layout: &&WrittenLayout| TableField::Covid.named(layout).is_none_or(is_in_file);
        let mut fitting = self.variants.iter().chain([&self.layout]).filter(fits);
        Ok(fitting.clone().find(has_covid).or_else(|| fitting.next()).unwrap_or(&self.layout))
    }
}

impl Publisher for TableSource<'_> {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        let pipeline = self.pipeline.context("it has no pipeline")?;
        if (pipeline.path.is_some() || pipeline.address.is_some()) && !pipeline.addresses.is_empty()
        {
            let warning = "its [addresses] are not fetched, since it has a `path` or an `address`";
            poll.excuse("addresses", warning.into());
        }
        if let Some(path) = &pipeline.path {
            let location = Location::Local(path.clone());
            return poll.download(Download { slot: ONLY_SLOT.into(), location, stamp: None });
        }
        let current = |poll: &mut dyn Poll, name: &str| {
            poll.at_address(name, &mut |poll, address| {
                let file = look_up::file_behind(poll, address, &pipeline.look_up)?;
                poll.download(Download::web(name, file))
            })
        };
        if pipeline.address.is_some() {
            return current(poll, ONLY_SLOT);
        }
        // Archives come first, so that a current file stands where the two overlap.
        for name in &pipeline.archives {
            download_archive(poll, name)?;
        }
        let mut outcome = Ok(());
        for name in pipeline.addresses.keys() {
            if !pipeline.archives.contains(name) {
                outcome = outcome.and(current(poll, name));
            }
        }
        outcome
    }

    fn check_answer(&self, bytes: &[u8]) -> Result<()> {
        let Some(limit) = self.pipeline.and_then(|it| it.cut_off_at_rows) else { return Ok(()) };
        // What cannot be opened is for the reader to refuse.
        let Ok(opened) = formats::open(bytes, self.layout.encoding) else { return Ok(()) };
        ensure!(
            opened.sheets.iter().all(|sheet| sheet.rows().len().checked_sub(1) != Some(limit)),
            "the table has exactly {limit} rows, where this publisher cuts an answer off \
             (`cut_off_at_rows`): the address must ask for more, as with `?$limit=500000`"
        );
        Ok(())
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        Ok(inspect(bytes, self.layout_of(bytes)?)?.logged(&format!("a table of {}", self.source)))
    }

    fn version(&self) -> u32 {
        self.version
    }
}
