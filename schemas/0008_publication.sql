-- Suspect counts, calendar years, standardised rates and the pool of Europe. All can be made again.

CREATE TABLE suspect (
    series_id INTEGER NOT NULL REFERENCES series,
    week      TEXT NOT NULL,
    reason    TEXT NOT NULL,
    PRIMARY KEY (series_id, week)
) WITHOUT ROWID;

CREATE TABLE year_total (
    series_id  INTEGER NOT NULL REFERENCES series,
    model      TEXT NOT NULL,
    year       TEXT NOT NULL, -- 2024, or 2020-2022
    days       INTEGER NOT NULL,
    complete   INTEGER NOT NULL,
    observed   REAL NOT NULL,
    expected   REAL NOT NULL,
    lower95    REAL,
    upper95    REAL,
    population REAL,
    adjustment REAL, -- what was added to expected, for the parts to add up to their total
    share_reported REAL NOT NULL,
    PRIMARY KEY (series_id, model, year)
) WITHOUT ROWID;

-- Per 100,000 of the standard population. The series is the area's total.
CREATE TABLE standardised_year (
    series_id INTEGER NOT NULL REFERENCES series,
    model     TEXT NOT NULL,
    year      TEXT NOT NULL,
    bands     TEXT NOT NULL,
    observed  REAL NOT NULL,
    expected  REAL NOT NULL,
    lower95   REAL,
    upper95   REAL,
    PRIMARY KEY (series_id, model, year)
) WITHOUT ROWID;

CREATE TABLE pool_member (
    series_id INTEGER PRIMARY KEY REFERENCES series,
    share     REAL NOT NULL,
    last_week TEXT NOT NULL
);

DROP VIEW headline_deaths;
DROP VIEW weekly_deaths;

-- 4 January always lies in week 1.
CREATE VIEW weekly_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS week,
       date(substr(o.period, 1, 4) || '-01-04', 'weekday 0',
            (7 * (substr(o.period, 7) - 1) + s.days_after_sunday) || ' days') AS week_ending,
       o.value AS deaths,
       o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional,
       o.release_id,
       (SELECT reason FROM suspect WHERE series_id = s.id AND week = o.period) AS suspect
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW headline_deaths AS
SELECT w.source, w.area, w.sex, w.age, w.week, w.week_ending, w.deaths, w.provisional, 0 AS filled,
       w.release_id, w.suspect
FROM headline h JOIN weekly_deaths w ON w.source = h.source AND w.area = h.area
UNION ALL
SELECT w.source, w.area, w.sex, w.age, w.week, w.week_ending, w.deaths, w.provisional, 1, w.release_id,
       w.suspect
FROM splices x
JOIN headline h ON h.area = x.area AND h.source = x.source
JOIN weekly_deaths w ON w.source = x.filled_from AND w.area = x.area AND w.sex = x.sex AND w.age = x.age
                    AND w.week BETWEEN x.first_week AND x.last_week
WHERE x.accepted AND NOT EXISTS (
    SELECT 1 FROM weekly_deaths own
    WHERE own.source = x.source AND own.area = x.area AND own.sex = x.sex AND own.age = x.age
      AND own.week = w.week);

CREATE VIEW suspect_counts AS
SELECT s.source, s.area, s.sex, s.age, x.week, o.value AS deaths, x.reason, o.release_id
FROM suspect x JOIN series s ON s.id = x.series_id
CROSS JOIN observation o ON o.series_id = x.series_id AND o.period = x.week
WHERE o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW yearly_excess AS
SELECT y.model, s.source, s.area, s.sex, s.age, y.year, y.days, y.complete, y.observed, y.expected,
       y.lower95, y.upper95,
       y.observed - y.expected AS excess,
       y.observed - y.upper95 AS excess_lower95,
       y.observed - y.lower95 AS excess_upper95,
       100 * (y.observed - y.expected) / nullif(y.expected, 0) AS p_score,
       100 * (y.observed - y.upper95) / nullif(y.upper95, 0) AS p_score_lower95,
       100 * (y.observed - y.lower95) / nullif(y.lower95, 0) AS p_score_upper95,
       y.population,
       1e5 * (y.observed - y.expected) / nullif(y.population, 0) AS excess_per_100k,
       y.adjustment, y.share_reported
FROM series s CROSS JOIN year_total y ON y.series_id = s.id;

CREATE VIEW standardised_excess AS
SELECT y.model, s.source, s.area, y.year, y.bands,
       y.observed AS deaths_per_100k, y.expected AS expected_per_100k,
       y.observed - y.expected AS excess_per_100k,
       y.observed - y.upper95 AS excess_lower95,
       y.observed - y.lower95 AS excess_upper95,
       100 * (y.observed - y.expected) / nullif(y.expected, 0) AS p_score
FROM series s CROSS JOIN standardised_year y ON y.series_id = s.id;

CREATE VIEW europe_members AS
SELECT s.area, s.source, m.share, m.last_week FROM pool_member m JOIN series s ON s.id = m.series_id;
