//! SQLite and the release archive. All SQL lives here and in `schemas/`.

mod alerting;
mod archive;
mod backup;
mod columns;
mod compaction;
mod data_dir;
mod editions;
mod figures;
mod intake;
mod manifest;
mod migrate;
mod operations;
mod outbox;
mod packed_forecast;
mod reports;
mod results;

use std::cell::Cell;
use std::fs::File;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

pub use alerting::alerts::{EpisodeId, SentNews};
pub use alerting::judgements::UnseenWeek;
pub use archive::Archive;
pub use columns::Timestamp;
pub use data_dir::{DataDir, InUse, write_atomically};
pub use editions::{Edition, EditionFile, EditionId};
pub use figures::conditions::Influenza;
pub use figures::known_series::{Extent, Models, Reach};
pub use figures::ledgers::Summing;
pub use figures::links::{Headline, Splice};
pub use figures::series::{SeriesId, StoredSeries};
pub use figures::suspects::Suspects;
pub use intake::address_notices::{AddressNotice, AddressState};
pub use intake::coverage::Coverage;
pub use intake::observations::{Edit, StoredVersion, Version};
pub use intake::releases::{Release, ReleaseId, ReleaseOutcome, ReleaseState};
pub use intake::slots::Slot;
pub use manifest::{ArchivedFile, Decision, Manifest};
pub use operations::datasets::{Dataset, DatasetState};
pub use operations::health::{OpenAlert, Polls};
pub use operations::requests::{
    Errand, ErrandAnswer, OperatorOrder, ReleaseAction, ReleaseRequest, RequestId,
};
pub use operations::runs::RunTotals;
pub use operations::troubles::{FailingFile, Telling, Trouble, TroubleKey, TroubleKind};
pub use outbox::{Departure, MessageRow, QueuedMessage, Unsent};
pub use packed_forecast::{Basis, PackedForecast};
pub use reports::lineage::Loan;
pub use reports::report::{CitedFile, NetOfCovid, PastEpidemic, Revision};
pub use reports::report_index::{EpisodeSummary, HeadlineTotal, SourceCredit};
pub use reports::views::{ColumnKind, Filter, TimeColumn, View, ViewValue};
pub use results::causes::CauseGap;
pub use results::fits::{FitId, FitPlace, FitRecord, KnownFit};
pub use results::life_tables::{LifeExpectancyRow, LifeTableRecord};
pub use results::peaks::PeakRecord;
pub use results::totals::{PoolMember, RunningSpan, StandardisedYear};

/// In kilobytes. The memory of a cache that has once been filled stays with the process, so a
/// migration, which the daemon runs itself, makes do with the small one.
const LARGE_CACHE: &str = "PRAGMA cache_size = -16384";
const SMALL_CACHE: &str = "PRAGMA cache_size = -256";

/// The database. Its queries are grouped by subject, as in `store.outbox().unsent()`: `intake`,
/// `figures`, `results`, `alerting`, `outbox`, `operations` and `reports`.
pub struct Store {
    db: Connection,
    /// Held for as long as this is the data directory's one writer.
    writer_lock: Option<File>,
    /// The size of the database when it was opened or last compacted.
    known_pages: Cell<i64>,
}

impl Store {
    /// Opens the database as its one writer, creating or migrating it as needed.
    pub fn open(dir: &DataDir) -> Result<Self> {
        let writer_lock = Some(dir.lock()?);
        let open = || -> Result<Self> {
            let db = connect(dir, OpenFlags::default())?;
            // Before anything is written, so that a newer database is left untouched.
            migrate::refuse_newer(&db)?;
            db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 33554432")?;
            let is_upgraded = !migrate::is_current(&db)?;
            migrate::upgrade(&db, dir)?;
            db.execute_batch(LARGE_CACHE)?;
            let store = Self { known_pages: compaction::pages(&db)?.into(), db, writer_lock };
            if is_upgraded {
                store.intake().place_areas()?;
            }
            store.intake().adopt_areas()?;
            Ok(store)
        };
        open().with_context(|| format!("cannot open {}", dir.database().display()))
    }

    /// Opens an existing database for a command that works beside the daemon. Read-only rights
    /// are enough for a command that only reads.
    pub fn open_beside(dir: &DataDir) -> Result<Self> {
        let path = dir.database();
        ensure!(
            path.exists(),
            "there is no database at {}: `graunt run` makes one",
            path.display()
        );
        let open = || -> Result<Self> {
            let db = connect(dir, OpenFlags::default() - OpenFlags::SQLITE_OPEN_CREATE)?;
            migrate::refuse_newer(&db)?;
            if !migrate::is_current(&db)? {
                drop(Self::open(dir).context("it must first be upgraded")?);
            }
            db.execute_batch(LARGE_CACHE)?;
            let store = Self { known_pages: compaction::pages(&db)?.into(), db, writer_lock: None };
            store.intake().adopt_areas()?;
            Ok(store)
        };
        open().with_context(|| format!("cannot open {}", path.display()))
    }

    /// For a process that lives long and reads little.
    pub fn with_small_cache(self) -> Result<Self> {
        self.db.execute_batch(SMALL_CACHE)?;
        Ok(self)
    }

    /// For a process that must change nothing, whatever it is asked.
    pub fn read_only(self) -> Result<Self> {
        self.db.execute_batch("PRAGMA query_only = ON")?;
        Ok(self)
    }

    /// Keeps all that `work` wrote, or on an error or a panic none of it. Calls may nest.
    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        struct Undo<'a>(&'a Connection, Option<&'static str>);
        impl Drop for Undo<'_> {
            fn drop(&mut self) {
                // After some errors, such as a full disk, SQLite has already rolled back.
                let _ = self.1.map(|undo| self.0.execute_batch(undo));
            }
        }
        let (begin, keep, undo) = if self.db.is_autocommit() {
            ("BEGIN IMMEDIATE", "COMMIT", "ROLLBACK")
        } else {
            ("SAVEPOINT inner", "RELEASE inner", "ROLLBACK TO inner; RELEASE inner")
        };
        self.db.execute_batch(begin)?;
        let mut guard = Undo(&self.db, Some(undo));
        let value = work()?;
        self.db.execute_batch(keep)?;
        guard.1 = None;
        Ok(value)
    }

    /// Lets `work` read one state of the database, whatever the daemon writes meanwhile.
    pub fn snapshot<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let _reading = self.db.unchecked_transaction()?;
        work()
    }

    /// A consistent copy, in a file that must not exist yet.
    pub fn copy_to(&self, path: &std::path::Path) -> Result<()> {
        copy(&self.db, path)
    }

    /// What SQLite finds wrong with the database's file.
    pub fn integrity_faults(&self) -> Result<Vec<String>> {
        let lines: Vec<String> = self.rows("PRAGMA integrity_check", [], |row| row.get(0))?;
        Ok(lines.into_iter().filter(|line| line != "ok").collect())
    }

    /// Every row of a query.
    fn rows<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.db.prepare_cached(sql)?;
        Ok(statement.query_map(parameters, read)?.collect::<rusqlite::Result<_>>()?)
    }

    /// Like `rows`, for a queue, in which one damaged row must not hide the others. The first
    /// column is the row's id.
    fn queue_rows<Id: rusqlite::types::FromSql, T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl Fn(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<(Id, Result<T>)>> {
        self.rows(sql, parameters, |row| Ok((row.get(0)?, read(row).map_err(Into::into))))
    }

    fn execute(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<usize> {
        Ok(self.db.prepare_cached(sql)?.execute(parameters)?)
    }
}

fn copy(db: &Connection, path: &std::path::Path) -> Result<()> {
    let copied = db.execute("VACUUM INTO ?1", [path.to_str().context("a path is not UTF-8")?]);
    copied.map(drop).with_context(|| format!("cannot copy the database to {}", path.display()))
}

fn connect(dir: &DataDir, flags: OpenFlags) -> Result<Connection> {
    // Earlier versions can corrupt a log that two connections write and checkpoint at once.
    ensure!(rusqlite::version_number() >= 3_051_003, "SQLite {} is too old", rusqlite::version());
    let db = Connection::open_with_flags(dir.database(), flags - OpenFlags::SQLITE_OPEN_URI)?;
    db.busy_timeout(Duration::from_secs(60))?;
    db.set_prepared_statement_cache_capacity(128);
    // Leaves the -wal and -shm files in place: a reader without write rights cannot make them.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")?;
    db.execute_batch(SMALL_CACHE)?;
    Ok(db)
}

impl Drop for Store {
    /// Moves the log into graunt.db, so that the file is whole by itself once Graunt has stopped.
    fn drop(&mut self) {
        if self.writer_lock.is_some() {
            let _ = self.db.busy_timeout(Duration::from_secs(1));
            let _ = self.db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
    }
}
