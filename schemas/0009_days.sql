-- Late reports by day, and alerts on a few days running.

DROP VIEW corrected_deaths;
ALTER TABLE late_report RENAME COLUMN week TO period; -- a week or a day, as its series has them

CREATE VIEW corrected_deaths AS
SELECT s.source, s.area, s.sex, s.age, l.period AS week, o.value AS deaths, l.corrected, l.lower95,
       l.upper95, l.revisions, o.release_id
FROM late_report l JOIN series s ON s.id = l.series_id AND s.grain = 'week'
JOIN observation o ON o.series_id = l.series_id AND o.period = l.period
                  AND o.superseded_by IS NULL AND o.value IS NOT NULL;

CREATE VIEW corrected_daily_deaths AS
SELECT s.source, s.area, s.sex, s.age, l.period AS date, o.value AS deaths, l.corrected, l.lower95,
       l.upper95, l.revisions, o.release_id
FROM late_report l JOIN series s ON s.id = l.series_id AND s.grain = 'day'
JOIN observation o ON o.series_id = l.series_id AND o.period = l.period
                  AND o.superseded_by IS NULL AND o.value IS NOT NULL;

-- How many of its last weeks have only days so far, and so are in none of its sums.
ALTER TABLE episode ADD COLUMN unfinished_weeks INTEGER NOT NULL DEFAULT 0;
-- If a few days sum it up better than any week: their figures, as a JSON object.
ALTER TABLE episode ADD COLUMN lead_days TEXT;

DROP VIEW alerts;
CREATE VIEW alerts AS
SELECT json_extract(detail, '$.rule') AS rule,
       json_extract(detail, '$.reading.series.source') AS source,
       json_extract(detail, '$.reading.series.stratum.area') AS area,
       json_extract(detail, '$.reading.series.stratum.sex') AS sex,
       json_extract(detail, '$.reading.series.stratum.age') AS age,
       json_extract(detail, '$.reading.week') AS week,
       json_extract(detail, '$.level') AS level,
       raised_at, withdrawn_at, episode_id, e.country, e.state,
       json_extract(detail, '$.model') AS model,
       json_extract(detail, '$.reading.observed') AS observed,
       json_extract(detail, '$.reading.corrected') AS corrected,
       json_extract(detail, '$.reading.expected') AS expected,
       json_extract(detail, '$.reading.interval.lower') AS lower95,
       json_extract(detail, '$.reading.interval.upper') AS upper95,
       json_extract(detail, '$.reading.excess') AS excess,
       json_extract(detail, '$.reading.p_score') AS p_score,
       json_extract(detail, '$.reading.z_score') AS z_score,
       json_extract(detail, '$.reading.p_above_1') AS p_above_1,
       json_extract(detail, '$.condition') AS condition,
       json_extract(detail, '$.agreement.agreeing') AS models_agreeing,
       json_extract(detail, '$.agreement.asked') AS models_asked,
       json_extract(detail, '$.releases[0]') AS release_id,
       json_extract(detail, '$.releases') AS release_ids,
       json_extract(detail, '$.reading.days.first') AS first_day,
       json_extract(detail, '$.reading.days.last') AS last_day
FROM alert JOIN episode e ON e.id = episode_id;
