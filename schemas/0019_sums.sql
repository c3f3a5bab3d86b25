-- Every total is the same sum of the yearly fits' weeks, so seasons have no fits of their own.

-- The running sums of a season, or of a year from its first gap or late report on. Before that, a
-- year's sums are its fit's own running totals.
CREATE TABLE running_span (
    id         INTEGER PRIMARY KEY,
    series_id  INTEGER NOT NULL REFERENCES series,
    model      TEXT NOT NULL,
    period     TEXT NOT NULL CHECK (period IN ('year', 'season')),
    first_week TEXT NOT NULL,
    sums_from  TEXT NOT NULL,
    UNIQUE (series_id, model, period, first_week)
);

CREATE TABLE running_sum (
    series_id      INTEGER NOT NULL,
    span_id        INTEGER NOT NULL,
    week           TEXT NOT NULL,
    observed       NUMERIC NOT NULL,
    expected       REAL NOT NULL,
    lower95        REAL,
    upper95        REAL,
    population     REAL,
    weeks_left_out INTEGER NOT NULL,
    complete       INTEGER NOT NULL,
    PRIMARY KEY (series_id, span_id, week)
) WITHOUT ROWID;

-- The first week of a series that still lacks reports.
CREATE TABLE incomplete (
    series_id  INTEGER PRIMARY KEY REFERENCES series,
    first_week TEXT NOT NULL
);

-- The seasons stay as they were until a cycle adds them up again.
INSERT INTO running_span SELECT id, series_id, model, basis, first_week, first_week FROM fit WHERE basis = 'season';
INSERT INTO running_sum
SELECT series_id, id, week, total_observed, total_expected, total_lower95, total_upper95, population, 0, 1
FROM fit CROSS JOIN estimate ON fit_id = id
WHERE basis = 'season' AND total_observed IS NOT NULL AND total_expected IS NOT NULL;
DELETE FROM estimate WHERE fit_id IN (SELECT id FROM fit WHERE basis = 'season');
DELETE FROM fit WHERE basis = 'season';

ALTER TABLE year_total ADD COLUMN known INTEGER; -- at least half of its days are counted
ALTER TABLE year_total ADD COLUMN last_day TEXT;
ALTER TABLE year_total ADD COLUMN late_reports REAL;
ALTER TABLE year_total ADD COLUMN missing TEXT;

ALTER TABLE episode ADD COLUMN lower95 REAL; -- of its expected deaths
ALTER TABLE episode ADD COLUMN upper95 REAL;

DROP VIEW excess;
CREATE VIEW excess AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.observed, e.expected, e.lower95, e.upper95,
       e.observed - e.expected AS excess,
       100 * (e.observed - e.expected) / nullif(e.expected, 0) AS p_score,
       e.z_score, e.poisson_z, e.p_score_lower95, e.p_score_upper95,
       1e6 * (e.observed - e.expected) / nullif(e.population, 0) AS excess_per_million,
       e.own_columns, f.id AS fit_id,
       date(((CAST(e.week AS INTEGER) * 1461 - 1421) / 4
             - (CAST(e.week AS INTEGER) + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
            + 7 * (substr(e.week, 7) - 1) + s.days_after_sunday) AS week_ending,
       EXISTS (SELECT 1 FROM incomplete WHERE series_id = s.id AND first_week <= e.week) AS incomplete,
       -- The pool has no counts of its own, and may change until all its members have reported.
       coalesce((SELECT o.provisional OR ifnull(e.week >= s.provisional_from, 0) FROM observation o
                 WHERE o.series_id = s.id AND o.period = e.week AND o.superseded_by IS NULL),
                json_extract(e.own_columns, '$.share_reported') < 1, 0) AS provisional,
       (SELECT corrected FROM late_report
        WHERE series_id = s.id AND period = e.week AND abs(corrected - e.observed) >= 1) AS corrected,
       s.age <> 'all' AND e.population IS NULL AS lacks_population
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND e.observed IS NOT NULL;

DROP VIEW headline_excess;
CREATE VIEW headline_excess AS
SELECT x.* FROM headline h JOIN excess x ON x.source = h.source AND x.area = h.area
UNION ALL
SELECT * FROM excess WHERE source = 'graunt-pool';

DROP VIEW cumulative_excess;
CREATE VIEW cumulative_excess AS
SELECT model, source, area, sex, age, period, first_week, week, observed, expected, lower95, upper95,
       observed - expected AS excess,
       observed - upper95 AS excess_lower95,
       observed - lower95 AS excess_upper95,
       100 * (observed - expected) / nullif(expected, 0) AS p_score,
       1e6 * (observed - expected) / nullif(population, 0) AS excess_per_million,
       weeks_left_out, complete,
       age <> 'all' AND population IS NULL AS lacks_population
FROM (
    -- The sum of one week has that week's own interval.
    SELECT f.model, s.source, s.area, s.sex, s.age, 'year' AS period, f.first_week, e.week,
           e.total_observed AS observed, e.total_expected AS expected,
           CASE e.week WHEN f.first_week THEN e.lower95 ELSE e.total_lower95 END AS lower95,
           CASE e.week WHEN f.first_week THEN e.upper95 ELSE e.total_upper95 END AS upper95,
           e.population, 0 AS weeks_left_out, 1 AS complete
    FROM series s CROSS JOIN fit f ON f.series_id = s.id
    LEFT JOIN running_span r
           ON r.series_id = s.id AND r.model = f.model AND r.period = 'year' AND r.first_week = f.first_week
    CROSS JOIN estimate e ON e.fit_id = f.id
    WHERE s.measure = 'deaths' AND s.grain = 'week' AND f.basis = 'year'
      AND e.total_observed IS NOT NULL AND e.total_expected IS NOT NULL
      AND e.week < ifnull(r.sums_from, 'never')
    UNION ALL
    SELECT r.model, s.source, s.area, s.sex, s.age, r.period, r.first_week, w.week,
           w.observed, w.expected, w.lower95, w.upper95, w.population, w.weeks_left_out, w.complete
    FROM series s CROSS JOIN running_span r ON r.series_id = s.id
    CROSS JOIN running_sum w ON w.series_id = s.id AND w.span_id = r.id
    WHERE s.measure = 'deaths' AND s.grain = 'week'
);

DROP VIEW excess_net_of_covid;
CREATE VIEW excess_net_of_covid AS
SELECT model, source, area, sex, age, week, observed, expected, covid AS covid_deaths,
       observed - expected - covid AS net_excess,
       observed - upper95 - covid AS net_lower95,
       observed - lower95 - covid AS net_upper95,
       100 * (observed - expected - covid) / nullif(observed, 0) AS net_percent_of_deaths,
       CASE WHEN covid > 0 THEN (observed - expected - covid) / covid END AS net_per_covid_death,
       first_week AS cumulative_from,
       total_covid AS cumulative_covid_deaths,
       total_unreported AS cumulative_weeks_unreported,
       sum_observed - sum_expected - total_covid AS cumulative_net_excess,
       sum_observed - sum_upper95 - total_covid AS cumulative_net_lower95,
       sum_observed - sum_lower95 - total_covid AS cumulative_net_upper95,
       100 * (sum_observed - sum_expected - total_covid) / nullif(sum_observed, 0)
           AS cumulative_net_percent_of_deaths,
       CASE WHEN total_covid > 0 THEN (sum_observed - sum_expected - total_covid) / total_covid END
           AS cumulative_net_per_covid_death,
       age <> 'all' AND population IS NULL AS lacks_population
FROM (
    -- The COVID-19 deaths of a week with no count stay in their total, so the net sum stops there.
    SELECT f.model, s.source, s.area, s.sex, s.age, f.first_week, e.*,
           CASE WHEN r.id IS NULL THEN e.total_observed WHEN e.total_observed NOTNULL THEN w.observed END
               AS sum_observed,
           ifnull(w.expected, e.total_expected) AS sum_expected,
           coalesce(w.lower95, CASE e.week WHEN f.first_week THEN e.lower95 END, e.total_lower95) AS sum_lower95,
           coalesce(w.upper95, CASE e.week WHEN f.first_week THEN e.upper95 END, e.total_upper95) AS sum_upper95
    FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
    LEFT JOIN running_span r
           ON r.series_id = s.id AND r.model = f.model AND r.period = f.basis AND r.first_week = f.first_week
          AND r.sums_from <= e.week
    LEFT JOIN running_sum w ON w.series_id = s.id AND w.span_id = r.id AND w.week = e.week
    WHERE s.measure = 'deaths' AND s.grain = 'week' AND e.observed IS NOT NULL AND e.covid IS NOT NULL
);

DROP VIEW yearly_excess;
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
       y.adjustment, y.share_reported, y.known, y.last_day, y.late_reports, y.missing,
       s.age <> 'all' AND y.population IS NULL AS lacks_population
FROM series s CROSS JOIN year_total y ON y.series_id = s.id;

DROP VIEW episodes;
CREATE VIEW episodes AS
SELECT id AS episode_id, country, level, state, first_week, last_week, calm_by, rule, model, source,
       area, sex, age, deaths AS total_deaths, expected AS total_expected,
       deaths - expected AS total_excess,
       100 * (deaths - expected) / nullif(expected, 0) AS p_score, opened_at, ended_at,
       deaths - upper95 AS excess_lower95, deaths - lower95 AS excess_upper95,
       age <> 'all' AND NOT EXISTS (
           SELECT 1 FROM series s
           WHERE (s.source, s.measure, s.grain, s.area, s.sex, s.age)
                 = (e.source, 'deaths', 'week', e.area, e.sex, e.age) AND population_id NOTNULL
       ) AS lacks_population
FROM episode e;

DROP VIEW forecasts;
CREATE VIEW forecasts AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.expected, e.lower95, e.upper95,
       e.own_columns, f.id AS fit_id, s.age <> 'all' AND e.population IS NULL AS lacks_population
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND e.observed IS NULL;

DROP VIEW relative_risk;
CREATE VIEW relative_risk AS
SELECT source, area, sex, age, week, observed, expected,
       json_extract(own_columns, '$.risk') AS risk,
       json_extract(own_columns, '$.risk_lower95') AS risk_lower95,
       json_extract(own_columns, '$.risk_upper95') AS risk_upper95,
       json_extract(own_columns, '$.p_above_1') AS p_above_1, fit_id, lacks_population
FROM excess WHERE model = 'relative-risk';
