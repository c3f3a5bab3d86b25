-- What came of each watched week, what the audit finds, and what each recipient heard of each series.

-- Set for a release that was refused, held or rejected before it was stored.
ALTER TABLE raw_release ADD COLUMN stored_late_on TEXT;

CREATE TABLE judgement (
    country    TEXT NOT NULL,
    area       TEXT NOT NULL,
    source     TEXT NOT NULL,
    sex        TEXT NOT NULL,
    age        TEXT NOT NULL,
    week       TEXT NOT NULL,
    outcome    TEXT NOT NULL,
    reason     TEXT NOT NULL, -- the same as outcome for 'calm' and 'told'
    rule       TEXT,
    level      TEXT,
    decided_at TEXT NOT NULL,
    PRIMARY KEY (area, source, sex, age, week)
) WITHOUT ROWID;
CREATE INDEX judgement_by_country ON judgement (country, week);

CREATE VIEW judgements AS
SELECT source, area, sex, age, week, outcome, nullif(reason, outcome) AS reason, rule, level,
       decided_at
FROM judgement;

-- A week far above the same weeks of earlier years.
CREATE TABLE standout (
    series_id  INTEGER NOT NULL REFERENCES series,
    week       TEXT NOT NULL,
    deaths     REAL NOT NULL,
    usual      REAL NOT NULL,
    found_on   TEXT NOT NULL,
    PRIMARY KEY (series_id, week)
) WITHOUT ROWID;

-- Earlier messages listed every other series of their episode at its peak. Recording that keeps
-- those series from being told again.
CREATE TEMP VIEW told_alert AS
SELECT episode_id, number, raised_at, detail ->> 'level' AS level,
       detail -> '$.reading.series.stratum' AS stratum,
       ifnull(detail ->> '$.reading.corrected', detail ->> '$.reading.observed') AS deaths
FROM alert;

UPDATE told SET belief = json_set(belief, '$.listed', json((
    SELECT json_group_array(json_object('alert', number, 'deaths', deaths)) FROM (
        SELECT number, deaths, row_number() OVER (
            PARTITION BY stratum ORDER BY level = 'extreme' DESC, level = 'high' DESC, deaths DESC
        ) AS place
        FROM told_alert a
        WHERE a.episode_id = told.episode_id AND a.raised_at <= told.told_at
          AND (a.level <> 'watch' OR told.level = 'watch')
          AND a.stratum NOT IN (
              SELECT stratum FROM told_alert b WHERE b.episode_id = told.episode_id AND b.number IN (
                  SELECT value ->> 'alert' FROM json_each(told.belief, '$.figures') WHERE key NOTNULL
                  UNION SELECT told.belief ->> 'alert' WHERE told.belief ->> 'figures' ISNULL)))
    WHERE place = 1)))
WHERE json_valid(belief) AND belief <> 'null'
  AND id IN (SELECT max(id) FROM told GROUP BY episode_id, recipient);

DROP VIEW told_alert;
