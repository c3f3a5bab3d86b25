-- The same columns and rows, with less work for each row and none for other areas.
--
-- Dates are counted, since parsing one for every row costs more than reading the row. In year Y,
--     ((Y * 1461 - 1421) / 4 - (Y + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
-- is the Julian day of the Sunday that ends week 1. It counts the days up to 4 January as if every
-- fourth year were a leap year, takes off the centuries that are not, and rounds up to a Sunday.
-- CAST('2020-W15' AS INTEGER) is 2020.

DROP VIEW weekly_deaths;
CREATE VIEW weekly_deaths AS
SELECT s.source, s.area, s.sex, s.age, o.period AS week,
       date(((CAST(o.period AS INTEGER) * 1461 - 1421) / 4
             - (CAST(o.period AS INTEGER) + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
            + 7 * (substr(o.period, 7) - 1) + s.days_after_sunday) AS week_ending,
       o.value AS deaths,
       o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional,
       o.release_id, x.reason AS suspect
FROM series s CROSS JOIN observation o ON o.series_id = s.id
LEFT JOIN suspect x ON x.series_id = s.id AND x.week = o.period
WHERE s.measure = 'deaths' AND s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

-- Population on the week's Thursday: on a line between the estimates either side, carried forward
-- after the last, and carried back for half a year before the first. Each estimate b looks up the
-- weeks whose Thursdays lie from its date up to that of the next, a. The first has a turn before
-- that, with `back.value` true, for the weeks to which it is carried back.
DROP VIEW death_rates;
CREATE VIEW death_rates AS
SELECT source, area, sex, age, week, deaths, population, population_source, population_carried,
       1e5 * deaths / population AS deaths_per_100k
FROM (
    SELECT s.source, s.area, s.sex, s.age, o.period AS week, o.value AS deaths,
           p.source AS population_source, a.period IS NULL AS population_carried, b.value AS earlier,
           iif(a.period IS NULL, b.value, b.value + (a.value - b.value)
               * (((CAST(o.period AS INTEGER) * 1461 - 1421) / 4
                   - (CAST(o.period AS INTEGER) + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
                  + 7 * (substr(o.period, 7) - 1) - 3.5 - julianday(b.period)) -- Julian days start at noon
               / (julianday(a.period) - julianday(b.period))) AS population
    FROM series s CROSS JOIN series p ON p.id = s.population_id
    CROSS JOIN observation b ON b.series_id = p.id AND b.superseded_by IS NULL AND b.value IS NOT NULL
    CROSS JOIN json_each('[true, false]') back ON NOT back.value OR b.period =
        (SELECT min(period) FROM observation WHERE series_id = p.id
                                               AND superseded_by IS NULL AND value IS NOT NULL)
    LEFT JOIN observation a ON NOT back.value AND a.series_id = p.id AND a.superseded_by IS NULL AND a.period =
        (SELECT min(period) FROM observation WHERE series_id = p.id AND period > b.period
                                               AND superseded_by IS NULL AND value IS NOT NULL)
    CROSS JOIN observation o ON o.series_id = s.id
     AND o.period >= (SELECT strftime('%Y', day) || printf('-W%02d', (strftime('%j', day) + 6) / 7)
                      FROM (SELECT date(b.period, iif(back.value, '-183 days', '0 days'), 'weekday 4') AS day))
     AND o.period < (SELECT ifnull(strftime('%Y', day) || printf('-W%02d', (strftime('%j', day) + 6) / 7), '9999')
                     FROM (SELECT date(iif(back.value, b.period, a.period), 'weekday 4') AS day))
    WHERE s.measure = 'deaths' AND s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL
)
WHERE earlier > 0 OR population > 0; -- the first test spares working out the second

-- CROSS JOIN fixes the order: the few corrections find their counts, and not the other way round.
DROP VIEW corrected_deaths;
CREATE VIEW corrected_deaths AS
SELECT s.source, s.area, s.sex, s.age, l.period AS week, o.value AS deaths, l.corrected, l.lower95,
       l.upper95, l.revisions, o.release_id
FROM series s CROSS JOIN late_report l ON l.series_id = s.id
CROSS JOIN observation o ON o.series_id = s.id AND o.period = l.period
WHERE s.grain = 'week' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

DROP VIEW corrected_daily_deaths;
CREATE VIEW corrected_daily_deaths AS
SELECT s.source, s.area, s.sex, s.age, l.period AS date, o.value AS deaths, l.corrected, l.lower95,
       l.upper95, l.revisions, o.release_id
FROM series s CROSS JOIN late_report l ON l.series_id = s.id
CROSS JOIN observation o ON o.series_id = s.id AND o.period = l.period
WHERE s.grain = 'day' AND o.superseded_by IS NULL AND o.value IS NOT NULL;

-- An area has one indicator throughout, since their scales differ. A consultation rate is used if it
-- is there for most of the influenza that was found, both ever and in the newest 26 weeks of tests.
-- A share of fewer than ten samples is mostly chance, so such a week is unknown.
-- Each step is read once, or SQLite would not pass a filter on the area down to it.
DROP VIEW influenza;
CREATE VIEW influenza AS
WITH tested AS (
    SELECT *, influenza_positivity + 0.001 AS weight,
           row_number() OVER (PARTITION BY source, area ORDER BY week DESC) <= 26 AS is_new
    FROM respiratory WHERE influenza_positivity IS NOT NULL AND influenza_tests >= 10),
chosen AS (
    SELECT *,
           CASE WHEN min(total(weight * (ili_rate IS NOT NULL)) OVER place / total(weight) OVER place,
                         total(weight * is_new * (ili_rate IS NOT NULL)) OVER place
                         / total(weight * is_new) OVER place) >= 0.7
                THEN 'ili_plus'
                WHEN min(total(weight * (ari_rate IS NOT NULL)) OVER place / total(weight) OVER place,
                         total(weight * is_new * (ari_rate IS NOT NULL)) OVER place
                         / total(weight * is_new) OVER place) >= 0.7
                THEN 'ari_plus'
                ELSE 'positivity' END AS indicator
    FROM tested WINDOW place AS (PARTITION BY source, area))
SELECT * FROM (
    SELECT source, area, week, indicator,
           influenza_positivity * CASE indicator WHEN 'ili_plus' THEN ili_rate / 100.0
                                                 WHEN 'ari_plus' THEN ari_rate / 100.0 ELSE 1.0 END AS influenza
    FROM chosen)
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
