-- Releases and the figures read from them. Tables are singular and private; views are the interface.
-- Times are UTC, as 2020-04-28T09:30:00Z; days are 2020-04-12; weeks are 2020-W15.

CREATE TABLE source (
    name       TEXT PRIMARY KEY,
    title      TEXT NOT NULL,
    credit     TEXT NOT NULL,
    licence    TEXT NOT NULL,
    checked_at TEXT, -- the last visit, whatever came of it
    succeeded_at TEXT, -- the last visit with no problem
    problem    TEXT, -- of the last visit
    failures   INTEGER NOT NULL DEFAULT 0, -- visits in a row with a problem
    skipped    TEXT -- why the last visit was left out
) WITHOUT ROWID;

CREATE TABLE area (
    code    TEXT PRIMARY KEY,
    name    TEXT NOT NULL,
    country TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE run_log (
    id          INTEGER PRIMARY KEY,
    command     TEXT NOT NULL,
    started_at  TEXT NOT NULL,
    finished_at TEXT,
    releases    INTEGER,
    changes     INTEGER,
    fits        INTEGER,
    problems    TEXT
);

-- Releases of a source apply in the order of (released_at, id).
CREATE TABLE raw_release (
    id          INTEGER PRIMARY KEY,
    source      TEXT NOT NULL,
    slot        TEXT, -- NULL if imported
    origin      TEXT NOT NULL,
    sha256      TEXT NOT NULL,
    bytes       INTEGER NOT NULL,
    released_at TEXT NOT NULL,
    state       TEXT NOT NULL CHECK (state IN ('stored', 'refused', 'held')),
    reason      TEXT,
    product     TEXT,
    reader      TEXT NOT NULL, -- the build and settings that last read it
    changes     INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX raw_release_order ON raw_release (source, released_at, id);

-- What was last seen at each of a publisher's addresses.
CREATE TABLE slot (
    source        TEXT NOT NULL,
    name          TEXT NOT NULL,
    location      TEXT NOT NULL,
    stamp         TEXT,
    etag          TEXT,
    last_modified TEXT,
    layout        TEXT NOT NULL, -- of a user's own table, so that a new one reads the file again
    checked_at    TEXT NOT NULL,
    PRIMARY KEY (source, name)
) WITHOUT ROWID;

CREATE TABLE series (
    id                INTEGER PRIMARY KEY,
    source            TEXT NOT NULL,
    measure           TEXT NOT NULL CHECK (measure IN ('deaths', 'covid_deaths', 'population')),
    grain             TEXT NOT NULL CHECK (grain IN ('day', 'week')),
    area              TEXT NOT NULL REFERENCES area,
    sex               TEXT NOT NULL,
    age               TEXT NOT NULL,
    days_after_sunday INTEGER NOT NULL DEFAULT 0, -- where the publisher's weeks end
    revision          INTEGER NOT NULL DEFAULT 0, -- rises with every change to its values
    last_period       TEXT,
    provisional_from  TEXT, -- the first of the newest weeks that are usually incomplete
    population_id     INTEGER REFERENCES series,
    UNIQUE (source, measure, grain, area, sex, age)
);
CREATE INDEX series_by_stratum ON series (area, sex, age, measure, grain);

-- A row is added only when a figure changes. No foreign keys: they would double the cost of a load.
CREATE TABLE observation (
    series_id     INTEGER NOT NULL,
    period        TEXT NOT NULL,
    release_id    INTEGER NOT NULL,
    value         NUMERIC, -- NULL: withdrawn by the publisher
    provisional   INTEGER NOT NULL,
    precedence    INTEGER NOT NULL,
    superseded_by INTEGER, -- the release of the next version; NULL for the latest
    PRIMARY KEY (series_id, period, release_id)
) WITHOUT ROWID;

CREATE TABLE headline (
    area   TEXT PRIMARY KEY,
    source TEXT NOT NULL,
    reason TEXT NOT NULL
) WITHOUT ROWID;

-- A pipeline's request to fill a series' holes from another source, and how the two compared.
CREATE TABLE splice (
    series_id          INTEGER PRIMARY KEY REFERENCES series,
    donor_id           INTEGER NOT NULL REFERENCES series,
    first_week         TEXT NOT NULL,
    last_week          TEXT NOT NULL,
    weeks              INTEGER NOT NULL,
    overlap_weeks      INTEGER NOT NULL,
    difference_percent REAL,
    accepted           INTEGER NOT NULL
);

-- A digest of what a stage last worked from, so that it is skipped while nothing changes.
CREATE TABLE stage_stamp (
    stage  TEXT PRIMARY KEY,
    digest TEXT NOT NULL
) WITHOUT ROWID;

-- 4 January always lies in week 1.
CREATE VIEW weekly_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS week,
       date(substr(o.period, 1, 4) || '-01-04', 'weekday 0',
            (7 * (substr(o.period, 7) - 1) + s.days_after_sunday) || ' days') AS week_ending,
       o.value AS deaths,
       o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional,
       o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW daily_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS date, o.value AS deaths, o.provisional, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'deaths' AND s.grain = 'day' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW covid_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS week, o.value AS deaths, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'covid_deaths' AND s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW daily_covid_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS date, o.value AS deaths, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'covid_deaths' AND s.grain = 'day' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW population AS
SELECT s.source, s.area, s.sex, s.age, o.period AS date, o.value AS population, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'population' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

-- Population on the week's Thursday: on a line between the estimates either side, carried forward
-- after the last, and carried back for half a year before the first.
CREATE VIEW death_rates AS
SELECT source, area, sex, age, week, deaths, population, population_source, population_carried,
       1e5 * deaths / population AS deaths_per_100k
FROM (
    SELECT w.source, w.area, w.sex, w.age, w.week, w.deaths, p.source AS population_source,
           CASE WHEN b.period IS NULL THEN a.value
                WHEN a.period IS NULL THEN b.value
                ELSE b.value + (a.value - b.value) * (julianday(w.thursday) - julianday(b.period))
                                                   / (julianday(a.period) - julianday(b.period))
           END AS population,
           a.period IS NULL OR b.period IS NULL AS population_carried
    FROM (SELECT s.source, s.area, s.sex, s.age, s.population_id, o.period AS week, o.value AS deaths,
                 date(substr(o.period, 1, 4) || '-01-04', 'weekday 0',
                      (7 * (substr(o.period, 7) - 1) - 3) || ' days') AS thursday
          FROM series s CROSS JOIN observation o ON o.series_id = s.id
          WHERE s.measure = 'deaths' AND s.grain = 'week'
            AND o.superseded_by IS NULL AND o.value IS NOT NULL) w
    JOIN series p ON p.id = w.population_id
    LEFT JOIN observation b ON b.series_id = p.id AND b.superseded_by IS NULL AND b.period =
        (SELECT max(period) FROM observation WHERE series_id = p.id AND period <= w.thursday
                                               AND superseded_by IS NULL AND value IS NOT NULL)
    LEFT JOIN observation a ON a.series_id = p.id AND a.superseded_by IS NULL AND a.period =
        (SELECT min(period) FROM observation WHERE series_id = p.id AND period > w.thursday
                                               AND superseded_by IS NULL AND value IS NOT NULL)
    WHERE b.period IS NOT NULL OR julianday(a.period) - julianday(w.thursday) <= 183
)
WHERE population > 0;

CREATE VIEW areas AS
SELECT a.code AS area, a.name, a.country, h.source AS headline_source, h.reason AS headline_reason
FROM area a LEFT JOIN headline h ON h.area = a.code;

CREATE VIEW splices AS
SELECT s.source, s.area, s.sex, s.age, d.source AS filled_from, x.first_week, x.last_week, x.weeks,
       x.overlap_weeks, x.difference_percent, x.accepted
FROM splice x JOIN series s ON s.id = x.series_id JOIN series d ON d.id = x.donor_id;

CREATE VIEW headline_deaths AS
SELECT w.source, w.area, w.sex, w.age, w.week, w.week_ending, w.deaths, w.provisional, 0 AS filled,
       w.release_id
FROM headline h JOIN weekly_deaths w ON w.source = h.source AND w.area = h.area
UNION ALL
SELECT w.source, w.area, w.sex, w.age, w.week, w.week_ending, w.deaths, w.provisional, 1, w.release_id
FROM splices x
JOIN headline h ON h.area = x.area AND h.source = x.source
JOIN weekly_deaths w ON w.source = x.filled_from AND w.area = x.area AND w.sex = x.sex AND w.age = x.age
                    AND w.week BETWEEN x.first_week AND x.last_week
WHERE x.accepted AND NOT EXISTS (
    SELECT 1 FROM weekly_deaths own
    WHERE own.source = x.source AND own.area = x.area AND own.sex = x.sex AND own.age = x.age
      AND own.week = w.week);

CREATE VIEW versions AS
SELECT s.source, s.measure, s.area, s.sex, s.age, s.grain, o.period, o.value, o.provisional,
       r.released_at AS known_from, n.released_at AS known_until, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
JOIN raw_release r ON r.id = o.release_id
LEFT JOIN raw_release n ON n.id = o.superseded_by;

CREATE VIEW revisions AS
SELECT s.source, s.measure, s.area, s.sex, s.age, s.grain, old.period, old.value AS old_value,
       new.value AS new_value, new.value - old.value AS change, r.released_at AS revised_at,
       new.release_id
FROM series s CROSS JOIN observation old ON old.series_id = s.id
JOIN observation new ON new.series_id = old.series_id AND new.period = old.period
                    AND new.release_id = old.superseded_by
JOIN raw_release r ON r.id = new.release_id
WHERE old.value IS NOT new.value;

CREATE VIEW releases AS
SELECT id AS release_id, source, product, origin, released_at, state, reason, changes, bytes, sha256,
       'releases/' || source || '/' || sha256 AS file
FROM raw_release;

CREATE VIEW sources AS
SELECT name AS source, title, credit, licence,
       (SELECT max(last_period) FROM series
        WHERE series.source = source.name AND grain = 'week') AS newest_week,
       checked_at, succeeded_at, problem, skipped
FROM source;

CREATE VIEW runs AS
SELECT id AS run_id, command, started_at, finished_at, releases, changes, fits, problems FROM run_log;
