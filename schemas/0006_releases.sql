-- Releases can be read again, rejected, and put in their place without reading all later ones.

-- The program knows the measures, so a new one needs no migration. Editing the schema's text is
-- SQLite's documented way to loosen a CHECK without copying the table.
PRAGMA writable_schema = ON;
UPDATE sqlite_schema
SET sql = replace(sql, ' CHECK (measure IN (''deaths'', ''covid_deaths'', ''population''))', '')
WHERE type = 'table' AND name = 'series';
UPDATE sqlite_schema
SET sql = replace(sql, '''refused'', ''held''))', '''refused'', ''held'', ''rejected''))')
WHERE type = 'table' AND name = 'raw_release';
PRAGMA writable_schema = RESET;

ALTER TABLE source ADD COLUMN synthetic INTEGER NOT NULL DEFAULT 0;
ALTER TABLE slot DROP COLUMN layout;

ALTER TABLE raw_release RENAME COLUMN reader TO fingerprint; -- of all that its reading depended on
ALTER TABLE raw_release ADD COLUMN manifest_name TEXT NOT NULL DEFAULT '';
ALTER TABLE raw_release ADD COLUMN manifest TEXT NOT NULL DEFAULT ''; -- a copy of that file
ALTER TABLE raw_release ADD COLUMN note TEXT;
ALTER TABLE raw_release ADD COLUMN days_after_sunday INTEGER;
ALTER TABLE raw_release ADD COLUMN restores INTEGER NOT NULL DEFAULT 0;
ALTER TABLE raw_release ADD COLUMN continues_on TEXT;

-- Two arrivals of one file with one date shared a manifest, which describes the later.
UPDATE raw_release AS r
SET fingerprint = '',
    manifest = json_object('sequence', id, 'source', source, 'slot', slot, 'origin', origin,
                           'sha256', sha256, 'bytes', bytes, 'released_at', released_at),
    manifest_name = sha256 || '.' || strftime('%Y%m%dT%H%M%SZ', released_at)
        || iif(EXISTS (SELECT 1 FROM raw_release later
                       WHERE (later.source, later.released_at, later.sha256)
                           = (r.source, r.released_at, r.sha256) AND later.id > r.id), '.' || id, '')
        || '.json';

-- Periods that begin after all of their source's releases. Populations may look a year ahead.
CREATE TEMP TABLE future AS
SELECT DISTINCT o.series_id, o.period
FROM series s
JOIN (SELECT source, date(max(released_at)) AS day FROM raw_release GROUP BY source) r USING (source)
CROSS JOIN observation o ON o.series_id = s.id AND o.period >= strftime('%Y', r.day, '-1 year')
WHERE iif(s.grain = 'day', o.period,
          date(substr(o.period, 1, 4) || '-01-04', 'weekday 0',
               (7 * (substr(o.period, 7) - 1) + s.days_after_sunday - 6) || ' days'))
      > date(r.day, iif(s.measure = 'population', '366 days', '0 days'));
DELETE FROM observation WHERE (series_id, period) IN (SELECT * FROM future);
UPDATE series
SET revision = revision + 1,
    last_period = (SELECT max(period) FROM observation
                   WHERE series_id = series.id AND superseded_by IS NULL AND value IS NOT NULL)
WHERE id IN (SELECT series_id FROM future);
DROP TABLE future;

-- The series that a stored release speaks for, each from its first period.
CREATE TABLE coverage (
    release_id   INTEGER NOT NULL,
    series_id    INTEGER NOT NULL,
    first_period TEXT NOT NULL,
    PRIMARY KEY (release_id, series_id)
) WITHOUT ROWID;
INSERT INTO coverage SELECT release_id, series_id, min(period) FROM observation GROUP BY 1, 2;

-- What a command asks of the daemon, which is the only one that may change figures.
CREATE TABLE request (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    request TEXT NOT NULL,
    answer  TEXT
);

DROP VIEW releases;
CREATE VIEW releases AS
SELECT id AS release_id, source, product, origin, released_at, state, reason, changes, bytes, sha256,
       'releases/' || source || '/' || sha256 || iif(manifest ->> 'compressed', '.gz', '') AS file, note
FROM raw_release;

DROP VIEW areas;
CREATE VIEW areas AS
SELECT a.code AS area, a.name, a.country, h.source AS headline_source, h.reason AS headline_reason
FROM area a LEFT JOIN headline h ON h.area = a.code
WHERE EXISTS (SELECT 1 FROM series WHERE area = a.code AND last_period IS NOT NULL);

DROP VIEW sources;
CREATE VIEW sources AS
SELECT name AS source, title, credit, licence,
       (SELECT max(last_period) FROM series
        WHERE series.source = source.name AND grain = 'week') AS newest_week,
       checked_at, succeeded_at, problem, skipped, synthetic
FROM source;
