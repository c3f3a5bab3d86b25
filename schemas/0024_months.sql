-- Months. Their figures and fits share the tables of weeks, written as 2020-04 where a column is
-- named for a week.

PRAGMA writable_schema = ON;
UPDATE sqlite_schema SET sql = replace(sql, '(''day'', ''week'')', '(''day'', ''week'', ''month'')')
WHERE type = 'table' AND name = 'series';
PRAGMA writable_schema = RESET;

CREATE VIEW monthly_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS month, o.value AS deaths,
       o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'deaths' AND s.grain = 'month' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW monthly_excess AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week AS month, e.observed, e.expected,
       e.lower95, e.upper95, e.observed - e.expected AS excess,
       100 * (e.observed - e.expected) / nullif(e.expected, 0) AS p_score, e.z_score,
       1e6 * (e.observed - e.expected) / nullif(e.population, 0) AS excess_per_million,
       EXISTS (SELECT 1 FROM incomplete WHERE series_id = s.id AND first_week <= e.week) AS incomplete
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'month' AND e.observed IS NOT NULL;
