-- Model fits and their weekly results. All of it can be made again from the observations.

-- basis: 'year' and 'newest' fits give the weekly results; 'season' fits give only running totals.
CREATE TABLE fit (
    id           INTEGER PRIMARY KEY,
    series_id    INTEGER NOT NULL REFERENCES series,
    model        TEXT NOT NULL,
    basis        TEXT NOT NULL CHECK (basis IN ('year', 'season', 'newest')),
    first_week   TEXT NOT NULL,
    last_week    TEXT NOT NULL,
    settings     TEXT NOT NULL,
    input_digest TEXT NOT NULL, -- the model's version, its settings and every value that it saw
    score_digest TEXT NOT NULL, -- the values that its forecast was scored against
    refusal      TEXT,
    reason       TEXT,
    diagnostics  TEXT NOT NULL, -- a JSON object
    forecast     BLOB, -- kept while new weeks may arrive, to score them without fitting again
    fitted_at    TEXT NOT NULL,
    UNIQUE (series_id, model, basis, first_week)
);

CREATE TABLE estimate (
    fit_id           INTEGER NOT NULL,
    week             TEXT NOT NULL,
    observed         NUMERIC,
    expected         REAL NOT NULL,
    lower95          REAL,
    upper95          REAL,
    z_score          REAL,
    poisson_z        REAL,
    p_score_lower95  REAL,
    p_score_upper95  REAL,
    population       REAL,
    covid            NUMERIC,
    own_columns      TEXT, -- a JSON object
    total_observed   NUMERIC, -- totals run from the fit's first week to this one
    total_expected   REAL,
    total_lower95    REAL,
    total_upper95    REAL,
    total_covid      NUMERIC,
    total_unreported INTEGER, -- weeks with no report of COVID-19 deaths
    PRIMARY KEY (fit_id, week)
) WITHOUT ROWID;

CREATE VIEW excess AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.observed, e.expected, e.lower95, e.upper95,
       e.observed - e.expected AS excess,
       100 * (e.observed - e.expected) / nullif(e.expected, 0) AS p_score,
       e.z_score, e.poisson_z, e.p_score_lower95, e.p_score_upper95,
       1e6 * (e.observed - e.expected) / nullif(e.population, 0) AS excess_per_million,
       e.own_columns, f.id AS fit_id
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND f.basis <> 'season' AND e.observed IS NOT NULL;

CREATE VIEW headline_excess AS
SELECT x.* FROM headline h JOIN excess x ON x.source = h.source AND x.area = h.area;

CREATE VIEW forecasts AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.expected, e.lower95, e.upper95,
       e.own_columns, f.id AS fit_id
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND f.basis <> 'season' AND e.observed IS NULL;

CREATE VIEW cumulative_excess AS
SELECT f.model, s.source, s.area, s.sex, s.age, f.basis AS period, f.first_week, e.week,
       e.total_observed AS observed, e.total_expected AS expected,
       e.total_lower95 AS lower95, e.total_upper95 AS upper95,
       e.total_observed - e.total_expected AS excess,
       e.total_observed - e.total_upper95 AS excess_lower95,
       e.total_observed - e.total_lower95 AS excess_upper95,
       100 * (e.total_observed - e.total_expected) / nullif(e.total_expected, 0) AS p_score,
       1e6 * (e.total_observed - e.total_expected) / nullif(e.population, 0) AS excess_per_million
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND f.basis <> 'newest'
  AND e.total_observed IS NOT NULL AND e.total_expected IS NOT NULL;

CREATE VIEW excess_net_of_covid AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.observed, e.expected,
       e.covid AS covid_deaths,
       e.observed - e.expected - e.covid AS net_excess,
       e.observed - e.upper95 - e.covid AS net_lower95,
       e.observed - e.lower95 - e.covid AS net_upper95,
       100 * (e.observed - e.expected - e.covid) / nullif(e.observed, 0) AS net_percent_of_deaths,
       CASE WHEN e.covid > 0 THEN (e.observed - e.expected - e.covid) / e.covid END
           AS net_per_covid_death,
       f.first_week AS cumulative_from,
       e.total_covid AS cumulative_covid_deaths,
       e.total_unreported AS cumulative_weeks_unreported,
       e.total_observed - e.total_expected - e.total_covid AS cumulative_net_excess,
       e.total_observed - e.total_upper95 - e.total_covid AS cumulative_net_lower95,
       e.total_observed - e.total_lower95 - e.total_covid AS cumulative_net_upper95,
       100 * (e.total_observed - e.total_expected - e.total_covid) / nullif(e.total_observed, 0)
           AS cumulative_net_percent_of_deaths,
       CASE WHEN e.total_covid > 0
            THEN (e.total_observed - e.total_expected - e.total_covid) / e.total_covid END
           AS cumulative_net_per_covid_death
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND f.basis <> 'season'
  AND e.observed IS NOT NULL AND e.covid IS NOT NULL;

CREATE VIEW relative_risk AS
SELECT source, area, sex, age, week, observed, expected,
       json_extract(own_columns, '$.risk') AS risk,
       json_extract(own_columns, '$.risk_lower95') AS risk_lower95,
       json_extract(own_columns, '$.risk_upper95') AS risk_upper95,
       json_extract(own_columns, '$.p_above_1') AS p_above_1, fit_id
FROM excess WHERE model = 'relative-risk';

CREATE VIEW fits AS
SELECT f.id AS fit_id, f.model, s.source, s.area, s.sex, s.age, f.basis, f.first_week, f.last_week,
       f.settings, f.refusal, f.reason, f.fitted_at
FROM series s CROSS JOIN fit f ON f.series_id = s.id
WHERE s.measure = 'deaths' AND s.grain = 'week';

CREATE VIEW model_diagnostics AS
SELECT f.id AS fit_id, f.model, s.source, s.area, s.sex, s.age, f.basis, f.first_week, f.last_week,
       d.key AS name, d.value
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN json_each(f.diagnostics) d
WHERE s.measure = 'deaths' AND s.grain = 'week';
