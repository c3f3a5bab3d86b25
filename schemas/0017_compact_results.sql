-- The same views from less space.

-- An estimate no longer stores what follows from the rest of its row. Virtual columns work that out
-- when it is read, with plain arithmetic that any SQLite has.
--
-- A season's fit gives only running totals. So its rows hold only those and the population, and it
-- has no rows from the first week without a count on.
CREATE TABLE compact_estimate (
    fit_id             INTEGER NOT NULL,
    week               TEXT NOT NULL,
    observed           NUMERIC,
    expected           REAL,
    skewed_lower       REAL, -- NULL if the lower limit mirrors the upper one
    upper95            REAL,
    z_score            REAL,
    poisson_z          REAL,
    p_score_upper95    REAL,
    population         REAL,
    covid              NUMERIC,
    own                BLOB, -- a JSON object, or the integer 5 for the commonest, {"years":5.0}
    total_observed     NUMERIC, -- totals run from the fit's first week to this one
    total_expected     REAL,
    total_skewed_lower REAL,
    total_upper95      REAL,
    total_covid        NUMERIC,
    total_unreported   INTEGER, -- weeks with no report of COVID-19 deaths

    lower95       REAL AS (ifnull(skewed_lower, max(2 * expected - upper95, 0))),
    total_lower95 REAL AS (ifnull(total_skewed_lower, max(2 * total_expected - total_upper95, 0))),
    -- The limits of observed / expected are the roots of a quadratic, and their product is its square.
    p_score_lower95 REAL
        AS (1e4 * observed * observed / (expected * expected * (100 + p_score_upper95)) - 100),
    own_columns TEXT AS (iif(own < '', '{"years":' || own || '.0}', own)), -- numbers sort before text
    PRIMARY KEY (fit_id, week)
) WITHOUT ROWID;

INSERT INTO compact_estimate
SELECT fit_id, week, observed, expected, nullif(lower95, max(2 * expected - upper95, 0)), upper95,
       z_score, poisson_z, p_score_upper95, population, covid,
       iif(own_columns GLOB '{"years":[1-9].0}', CAST(substr(own_columns, 10, 1) AS INTEGER), own_columns),
       total_observed, total_expected, nullif(total_lower95, max(2 * total_expected - total_upper95, 0)),
       total_upper95, total_covid, total_unreported
FROM fit CROSS JOIN estimate ON fit_id = id WHERE basis <> 'season';

INSERT INTO compact_estimate
    (fit_id, week, population, total_observed, total_expected, total_skewed_lower, total_upper95)
SELECT fit_id, week, population, total_observed, total_expected,
       nullif(total_lower95, max(2 * total_expected - total_upper95, 0)), total_upper95
FROM fit CROSS JOIN estimate ON fit_id = id WHERE basis = 'season' AND total_observed IS NOT NULL;

DROP TABLE estimate;
-- Otherwise SQLite would refuse the new name, because views read a table that has just been dropped.
PRAGMA legacy_alter_table = ON;
ALTER TABLE compact_estimate RENAME TO estimate;
PRAGMA legacy_alter_table = OFF;

-- Most releases of a file speak for the same series from the same periods, and now share one row.
CREATE TEMP TABLE covered AS
SELECT release_id, json_group_object(first_period, json(ids)) AS series
FROM (SELECT release_id, first_period, json_group_array(series_id ORDER BY series_id) AS ids
      FROM coverage GROUP BY 1, 2 ORDER BY 1, 2)
GROUP BY release_id;
DROP TABLE coverage;

CREATE TABLE coverage (
    id     INTEGER PRIMARY KEY,
    series TEXT NOT NULL -- the ids of the series, by first period: {"2015-W01":[1,2],"2020-W10":[7]}
);
INSERT INTO coverage SELECT min(release_id), series FROM covered GROUP BY series;

ALTER TABLE raw_release ADD COLUMN coverage_id INTEGER; -- NULL if it speaks for no series
UPDATE raw_release SET coverage_id = shared.id
FROM (SELECT release_id, min(release_id) OVER (PARTITION BY series) AS id FROM covered) AS shared
WHERE shared.release_id = raw_release.id;
DROP TABLE covered;
