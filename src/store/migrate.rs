//! Numbered migrations. `PRAGMA user_version` counts those applied.

use anyhow::{Context as _, Result, ensure};
use rusqlite::Connection;

use super::DataDir;

/// A released migration is never edited: a change is a new file at the end.
const MIGRATIONS: &[&str] = &[
    include_str!("../../schemas/0001_observations.sql"),
    include_str!("../../schemas/0002_estimates.sql"),
    include_str!("../../schemas/0003_mail.sql"),
    include_str!("../../schemas/0004_alerts.sql"),
    include_str!("../../schemas/0005_peaks.sql"),
    include_str!("../../schemas/0006_releases.sql"),
    include_str!("../../schemas/0007_news.sql"),
    include_str!("../../schemas/0008_publication.sql"),
    include_str!("../../schemas/0009_days.sql"),
    include_str!("../../schemas/0010_conditions.sql"),
    include_str!("../../schemas/0011_causes.sql"),
    include_str!("../../schemas/0012_delivery.sql"),
    include_str!("../../schemas/0013_faster_views.sql"),
    include_str!("../../schemas/0014_message_bodies.sql"),
    include_str!("../../schemas/0015_derivations.sql"),
    include_str!("../../schemas/0016_addresses.sql"),
    include_str!("../../schemas/0017_compact_results.sql"),
    include_str!("../../schemas/0018_judgements.sql"),
    include_str!("../../schemas/0019_sums.sql"),
    include_str!("../../schemas/0020_verdicts.sql"),
    include_str!("../../schemas/0021_life_expectancy.sql"),
    include_str!("../../schemas/0022_regions.sql"),
    include_str!("../../schemas/0023_clusters.sql"),
    include_str!("../../schemas/0024_months.sql"),
    include_str!("../../schemas/0025_monthly_episodes.sql"),
    include_str!("../../schemas/0026_editions.sql"),
    include_str!("../../schemas/0027_reports.sql"),
];

fn version(db: &Connection) -> Result<usize> {
    let version: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
    Ok(version as usize)
}

pub(super) fn is_current(db: &Connection) -> Result<bool> {
    Ok(version(db)? == MIGRATIONS.len())
}

pub(super) fn refuse_newer(db: &Connection) -> Result<()> {
    let (found, known) = (version(db)?, MIGRATIONS.len());
    ensure!(
        found <= known,
        "it was written by a newer version of Graunt (format {found}; this one knows up to {known}) \
         and has been left untouched"
    );
    Ok(())
}

pub(super) fn upgrade(db: &Connection, dir: &DataDir) -> Result<()> {
    let found = version(db)?;
    apply(db, dir, MIGRATIONS)?;
    if (1..MIGRATIONS.len()).contains(&found) {
        // Both forms of a forecast can be read, so it does no harm if this step is cut short.
        super::results::fits::repack_forecasts(db).context("repacking the stored forecasts")?;
        super::compaction::compact(db);
    }
    Ok(())
}

fn apply(db: &Connection, dir: &DataDir, migrations: &[&str]) -> Result<()> {
    let found = version(db)?;
    if found == migrations.len() {
        return Ok(());
    }
    if found > 0 {
        let backup = dir.root().join(format!("graunt.format-{found}.db"));
        // One that is already there is from an attempt that did not finish.
        let _ = std::fs::remove_file(&backup);
        super::copy(db, &backup).context("backing up before migrating")?;
        tracing::info!("backed up the database to {} before migrating it", backup.display());
    }
    let transaction = db.unchecked_transaction()?;
    for (number, sql) in (1..).zip(migrations).skip(found) {
        transaction.execute_batch(sql).with_context(|| format!("migration {number} failed"))?;
        transaction.pragma_update(None, "user_version", number)?;
    }
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_sources(db: &Connection) -> i64 {
        db.query_row("SELECT count(*) FROM source", [], |row| row.get(0)).unwrap()
    }

    #[test]
    fn every_earlier_format_is_backed_up_and_upgraded_whole() {
        for format in 1..MIGRATIONS.len() {
            let temporary = tempfile::tempdir().unwrap();
            let dir = DataDir::new(temporary.path());
            let db = Connection::open(dir.database()).unwrap();
            apply(&db, &dir, &MIGRATIONS[..format]).unwrap();
            db.execute(
                "INSERT INTO source (name, title, credit, licence) VALUES ('a', '', '', '')",
                [],
            )
            .unwrap();

            upgrade(&db, &dir).unwrap();

            assert!(is_current(&db).unwrap());
            assert_eq!(count_sources(&db), 1);
            let backup = dir.root().join(format!("graunt.format-{format}.db"));
            let backup = Connection::open(backup).unwrap();
            assert_eq!((version(&backup).unwrap(), count_sources(&backup)), (format, 1));
        }
    }

    #[test]
    fn a_failed_migration_leaves_the_old_format() {
        let temporary = tempfile::tempdir().unwrap();
        let dir = DataDir::new(temporary.path());
        let db = Connection::open(dir.database()).unwrap();
        apply(&db, &dir, &MIGRATIONS[..1]).unwrap();
        let error = apply(&db, &dir, &[MIGRATIONS[0], MIGRATIONS[1], "nonsense"]).unwrap_err();
        assert_eq!(error.to_string(), "migration 3 failed");
        assert_eq!(version(&db).unwrap(), 1);
    }
}
