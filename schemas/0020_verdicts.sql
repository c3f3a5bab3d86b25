-- Whether a week's deaths are in line with its weather, and the parts of its variance that a sum needs.
ALTER TABLE cause_week ADD COLUMN passing_variance REAL NOT NULL DEFAULT 0;
ALTER TABLE cause_week ADD COLUMN lasting_variance REAL NOT NULL DEFAULT 0;
ALTER TABLE cause_week ADD COLUMN is_record_heat INTEGER NOT NULL DEFAULT 0;
-- Until the next cycle, all that is not chance counts as lasting, which gives the widest sums.
UPDATE cause_week SET lasting_variance = max(0, (upper95 - lower95) * (upper95 - lower95) / (3.92 * 3.92)
                                                - (usual + heat + cold + ifnull(influenza, 0)));

-- The verdict is that of `Verdict::of`, on the count that readers are told.
DROP VIEW causes;
CREATE VIEW causes AS
SELECT source, area, sex, age, week, observed, usual, heat, cold, influenza, expected, lower95, upper95,
       temperature, temperature_anomaly, is_forecast, provisional,
       observed - expected AS unexplained, 100 * (expected / usual - 1) AS expected_rise_percent,
       CASE WHEN judged > upper95 THEN 'more' WHEN is_lower_bound THEN NULL WHEN judged >= lower95 THEN 'in-line'
            WHEN judged < lower95 THEN 'fewer' END AS verdict,
       max(0, judged - CAST(upper95 AS INTEGER)) AS beyond_range, is_record_heat
FROM (
    SELECT s.source, s.area, s.sex, s.age, c.*, o.value AS observed,
           c.usual + c.heat + c.cold + ifnull(c.influenza, 0) AS expected,
           o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional,
           iif(x.week ISNULL, round(iif(abs(l.corrected - o.value) >= 1, l.corrected, o.value)), NULL) AS judged,
           l.corrected ISNULL AND EXISTS (SELECT 1 FROM incomplete WHERE series_id = s.id AND first_week <= c.week)
               AS is_lower_bound
    FROM series s CROSS JOIN cause_week c ON c.series_id = s.id
    LEFT JOIN observation o ON o.series_id = s.id AND o.period = c.week AND o.superseded_by IS NULL
    LEFT JOIN late_report l ON l.series_id = s.id AND l.period = c.week
    LEFT JOIN suspect x ON x.series_id = s.id AND x.week = c.week
);

-- A summer that is mostly unknown has no figure.
DROP VIEW heat_deaths;
CREATE TEMP TABLE old_summer AS
SELECT *, (substr(last_week, 7) - substr(first_week, 7) + 52) % 52 + 1 AS weeks FROM summer_heat;
DROP TABLE summer_heat;
CREATE TABLE summer_heat (
    series_id                     INTEGER NOT NULL REFERENCES series,
    first_week                    TEXT NOT NULL,
    last_week                     TEXT NOT NULL,
    complete                      INTEGER NOT NULL,
    observed                      NUMERIC NOT NULL,
    heat                          REAL, -- NULL, as are its limits: not known
    lower95                       REAL,
    upper95                       REAL,
    minimum_mortality_temperature REAL NOT NULL,
    weeks                         INTEGER NOT NULL, -- how many are summed
    PRIMARY KEY (series_id, first_week)
) WITHOUT ROWID;
INSERT INTO summer_heat SELECT * FROM old_summer;
UPDATE summer_heat SET heat = NULL, lower95 = NULL, upper95 = NULL WHERE weeks < 7;
DROP TABLE old_summer;

CREATE VIEW heat_deaths AS
SELECT s.source, s.area, s.sex, s.age, h.first_week, h.last_week, h.complete, h.observed,
       h.heat AS heat_deaths, h.lower95 AS heat_lower95, h.upper95 AS heat_upper95,
       100 * h.heat / nullif(h.observed, 0) AS heat_percent, h.minimum_mortality_temperature, h.weeks
FROM series s CROSS JOIN summer_heat h ON h.series_id = s.id;

-- An outlook may be raised, and withdrawn.
ALTER TABLE outlook_week ADD COLUMN raised_at TEXT;
ALTER TABLE outlook_week ADD COLUMN withdrawn_at TEXT;

DROP VIEW outlooks;
CREATE VIEW outlooks AS
SELECT recipient, source, area, week, usual, expected, is_forecast, queued_at,
       (SELECT deaths FROM weekly_deaths d
        WHERE (d.source, d.area, d.sex, d.age, d.week) = (w.source, w.area, 'all', 'all', w.week)) AS observed,
       raised_at, withdrawn_at
FROM outlook_week w;
