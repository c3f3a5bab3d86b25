-- Episodes of months share the tables of weeks. The weekly views keep to weeks.

ALTER TABLE episode ADD COLUMN grain TEXT NOT NULL DEFAULT 'week';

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
                 = (episode.source, 'deaths', 'week', episode.area, episode.sex, episode.age)
             AND population_id NOTNULL
       ) AS lacks_population
FROM episode WHERE grain = 'week';

CREATE VIEW monthly_episodes AS
SELECT id AS episode_id, country, level, state, first_week AS first_month, last_week AS last_month, calm_by,
       rule, model, source, area, sex, age, deaths AS total_deaths, expected AS total_expected,
       deaths - expected AS total_excess,
       100 * (deaths - expected) / nullif(expected, 0) AS p_score, opened_at, ended_at,
       deaths - upper95 AS excess_lower95, deaths - lower95 AS excess_upper95
FROM episode WHERE grain = 'month';

DROP VIEW alerts;
CREATE VIEW alerts AS
SELECT json_extract(detail, '$.rule') AS rule,
       json_extract(detail, '$.reading.series.source') AS source,
       json_extract(detail, '$.reading.series.stratum.area') AS area,
       json_extract(detail, '$.reading.series.stratum.sex') AS sex,
       json_extract(detail, '$.reading.series.stratum.age') AS age,
       json_extract(detail, '$.reading.week') AS week,
       json_extract(detail, '$.level') AS level,
       raised_at, withdrawn_at, episode_id, episode.country, episode.state,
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
FROM alert JOIN episode ON episode.id = episode_id WHERE grain = 'week';
