-- Weather and respiratory infections.

CREATE VIEW temperatures AS
SELECT s.source, s.area, s.grain, o.period, o.value AS temperature, o.provisional AS forecast, o.release_id
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'temperature' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW respiratory AS
SELECT s.source, s.area, o.period AS week,
       max(o.value) FILTER (WHERE measure = 'ili_rate') AS ili_rate,
       max(o.value) FILTER (WHERE measure = 'ari_rate') AS ari_rate,
       max(o.value) FILTER (WHERE measure = 'influenza_tests') AS influenza_tests,
       max(o.value) FILTER (WHERE measure = 'influenza_positivity') AS influenza_positivity,
       max(o.value) FILTER (WHERE measure = 'covid_positivity') AS covid_positivity,
       max(o.value) FILTER (WHERE measure = 'rsv_positivity') AS rsv_positivity
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure IN ('ili_rate', 'ari_rate', 'influenza_tests', 'influenza_positivity',
                    'covid_positivity', 'rsv_positivity')
  AND o.superseded_by IS NULL AND o.value IS NOT NULL
GROUP BY s.source, s.area, o.period;

-- An area has one indicator throughout, since their scales differ. A consultation rate is used if it
-- is there for most of the influenza that was found, both ever and in the newest 26 weeks of tests.
-- A share of fewer than ten samples is mostly chance, so such a week is unknown.
CREATE VIEW influenza AS
WITH tested AS NOT MATERIALIZED (
    SELECT *, influenza_positivity + 0.001 AS weight,
           row_number() OVER (PARTITION BY source, area ORDER BY week DESC) <= 26 AS is_new
    FROM respiratory WHERE influenza_positivity IS NOT NULL AND influenza_tests >= 10),
chosen AS (
    SELECT source, area,
           CASE WHEN min(total(weight * (ili_rate IS NOT NULL)) / total(weight),
                         total(weight * is_new * (ili_rate IS NOT NULL)) / total(weight * is_new)) >= 0.7
                THEN 'ili_plus'
                WHEN min(total(weight * (ari_rate IS NOT NULL)) / total(weight),
                         total(weight * is_new * (ari_rate IS NOT NULL)) / total(weight * is_new)) >= 0.7
                THEN 'ari_plus'
                ELSE 'positivity' END AS indicator
    FROM tested GROUP BY source, area)
SELECT * FROM (
    SELECT source, area, week, indicator,
           influenza_positivity * CASE indicator WHEN 'ili_plus' THEN ili_rate / 100.0
                                                 WHEN 'ari_plus' THEN ari_rate / 100.0 ELSE 1.0 END AS influenza
    FROM tested JOIN chosen USING (source, area))
WHERE influenza IS NOT NULL
UNION ALL
SELECT s.source, s.area,
       CASE s.grain WHEN 'week' THEN o.period -- a day is in the week of its nearest Thursday
       ELSE printf('%s-W%02d', strftime('%Y', o.period, '-3 days', 'weekday 4'),
                   (strftime('%j', o.period, '-3 days', 'weekday 4') + 6) / 7) END AS week,
       'own', avg(o.value)
FROM series s CROSS JOIN observation o ON o.series_id = s.id
WHERE s.measure = 'influenza' AND o.superseded_by IS NULL AND o.value IS NOT NULL
GROUP BY s.source, s.area, week;

-- A source's newest week is that of its deaths, however far its temperatures reach.
DROP VIEW sources;
CREATE VIEW sources AS
SELECT name AS source, title, credit, licence,
       (SELECT coalesce(max(last_period) FILTER (WHERE measure IN ('deaths', 'covid_deaths')), max(last_period))
        FROM series WHERE series.source = source.name AND grain = 'week') AS newest_week,
       checked_at, succeeded_at, problem, skipped, synthetic
FROM source;

-- Each week of which a recipient was warned, with what was predicted then.
CREATE TABLE outlook_week (
    recipient   TEXT NOT NULL COLLATE NOCASE,
    area        TEXT NOT NULL,
    week        TEXT NOT NULL,
    source      TEXT NOT NULL,
    usual       REAL NOT NULL,
    expected    REAL NOT NULL,
    is_forecast INTEGER NOT NULL,
    queued_at   TEXT NOT NULL,
    PRIMARY KEY (recipient, area, week)
) WITHOUT ROWID;

CREATE VIEW outlooks AS
SELECT recipient, source, area, week, usual, expected, is_forecast, queued_at,
       (SELECT deaths FROM weekly_deaths d
        WHERE (d.source, d.area, d.sex, d.age, d.week) = (w.source, w.area, 'all', 'all', w.week)) AS observed
FROM outlook_week w;

PRAGMA writable_schema = ON;
UPDATE sqlite_schema SET sql = replace(sql, '''alert'', ''bulletin''', '''alert'', ''outlook'', ''bulletin''')
WHERE type = 'table' AND name = 'outbox';
PRAGMA writable_schema = RESET;
