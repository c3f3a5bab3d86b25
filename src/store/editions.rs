//! The reports that were published. They are kept here as well as in site/, so that any backup has
//! them, and either copy can replace the other.

use std::io::{Read, Write};

use anyhow::{Context as _, Result};
use chrono::{DateTime, Utc};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rusqlite::params;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::columns::Json;
use super::{Store, Timestamp};
use crate::domain::{Area, Week, named_variants};

/// One area's edition of one week.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct EditionId {
    pub area: Area,
    /// That of the bulletin's day.
    pub week: Week,
}

/// The files of an edition, named by their extensions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EditionFile {
    Page,
    Figures,
    Record,
}

named_variants!(EditionFile: Page = "html", Figures = "csv", Record = "json");

impl EditionFile {
    /// The record comes last, so an edition in site/ is whole once it has one.
    pub const EACH: [Self; 3] = [Self::Page, Self::Figures, Self::Record];

    fn column(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Figures => "figures",
            Self::Record => "record",
        }
    }
}

/// An edition with its files. `listing` is what the index needs, so that it need not open them.
#[derive(Debug)]
pub struct Edition<L> {
    pub id: EditionId,
    pub written_at: DateTime<Utc>,
    pub listing: L,
    /// In the order of [`EditionFile::EACH`].
    pub files: [String; 3],
}

/// The methods of [`Store::editions`].
#[derive(Clone, Copy)]
pub struct EditionTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn editions(&self) -> EditionTables<'_> {
        EditionTables { store: self }
    }
}

impl EditionTables<'_> {
    /// Fails if there is one already: no edition is ever replaced.
    pub fn add<L: Serialize>(&self, edition: &Edition<L>) -> Result<()> {
        let Edition { id, written_at, listing, files } = edition;
        let [page, figures, record] = files.each_ref().map(|text| pack(text));
        self.store.db.execute(
            "INSERT INTO edition (week, area, written_at, listing, page, figures, record)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![
                id.week,
                id.area,
                Timestamp(*written_at),
                Json(listing),
                page?,
                figures?,
                record?
            ],
        )?;
        Ok(())
    }

    /// By area, and oldest first.
    pub fn ids(&self) -> Result<Vec<EditionId>> {
        let sql = "SELECT area, week FROM edition ORDER BY area, week";
        self.store.rows(sql, [], |row| Ok(EditionId { area: row.get(0)?, week: row.get(1)? }))
    }

    /// An area's editions, newest first.
    pub fn listings<L: DeserializeOwned>(
        &self,
        area: &Area,
    ) -> Result<Vec<(Week, DateTime<Utc>, L)>> {
        let sql =
            "SELECT week, written_at, listing FROM edition WHERE area = ?1 ORDER BY week DESC";
        self.store.rows(sql, [area], |row| {
            Ok((row.get(0)?, row.get::<_, Timestamp>(1)?.0, row.get::<_, Json<L>>(2)?.0))
        })
    }

    pub fn file(&self, id: &EditionId, file: EditionFile) -> Result<String> {
        let sql = format!("SELECT {} FROM edition WHERE area = ?1 AND week = ?2", file.column());
        let packed: Vec<u8> =
            self.store.db.query_row(&sql, params![id.area, id.week], |row| row.get(0))?;
        let mut text = String::new();
        GzDecoder::new(packed.as_slice()).read_to_string(&mut text).with_context(|| {
            format!("the stored edition of {} for {} is damaged", id.week, id.area)
        })?;
        Ok(text)
    }
}

fn pack(text: &str) -> std::io::Result<Vec<u8>> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(text.as_bytes())?;
    packer.finish()
}
