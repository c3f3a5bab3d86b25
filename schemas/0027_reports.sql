-- Counts by date of report, and deaths of one cause.

-- A release has only the rows that those before it lack or give otherwise.
CREATE TABLE reported_count (
    series_id   INTEGER NOT NULL,
    period      TEXT NOT NULL,
    reported_on TEXT NOT NULL,
    release_id  INTEGER NOT NULL,
    value       NUMERIC NOT NULL, -- all that had been reported by then
    PRIMARY KEY (series_id, period, reported_on, release_id)
) WITHOUT ROWID;
CREATE INDEX reported_count_by_release ON reported_count (release_id);

-- One cause's deaths are kept under an area such as 'BE :: deaths from overdose', and are no headline.
DROP VIEW areas;
CREATE VIEW areas AS
SELECT a.code AS area, a.name, a.country, h.source AS headline_source, h.reason AS headline_reason,
       a.parent, a.nuts, a.is_place,
       iif(instr(a.code, ' :: '), substr(a.code, instr(a.code, ' :: ') + 4), NULL) AS outcome
FROM area a LEFT JOIN headline h ON h.area = a.code AND NOT instr(a.code, ' :: ')
WHERE EXISTS (SELECT 1 FROM series WHERE area = a.code AND last_period IS NOT NULL);

DROP VIEW headline_deaths;
CREATE VIEW headline_deaths AS
SELECT w.source, w.area, w.sex, w.age, w.week, w.week_ending, w.deaths, w.provisional, 0 AS filled,
       w.release_id, w.suspect
FROM headline h JOIN weekly_deaths w ON w.source = h.source AND w.area = h.area
WHERE NOT instr(h.area, ' :: ')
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

DROP VIEW headline_excess;
CREATE VIEW headline_excess AS
SELECT * FROM excess
WHERE source = 'graunt-pool'
   OR EXISTS (SELECT 1 FROM headline h
              WHERE h.area = excess.area AND h.source = excess.source AND NOT instr(h.area, ' :: '));
