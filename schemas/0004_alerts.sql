-- Episodes, their alerts, who has heard of them, silences, and corrections for late reports.

-- The series, model and sums are those of the episode's lead series.
CREATE TABLE episode (
    id          INTEGER PRIMARY KEY,
    country     TEXT NOT NULL,
    state       TEXT NOT NULL CHECK (state IN ('open', 'closed', 'withdrawn', 'lapsed')),
    level       TEXT NOT NULL CHECK (level IN ('watch', 'high', 'extreme')),
    first_week  TEXT NOT NULL,
    last_week   TEXT NOT NULL, -- the last raised week
    calm_by     TEXT, -- the calm week that closed it
    rule        TEXT NOT NULL,
    model       TEXT NOT NULL,
    source      TEXT NOT NULL,
    area        TEXT NOT NULL,
    sex         TEXT NOT NULL,
    age         TEXT NOT NULL,
    deaths      REAL,
    expected    REAL,
    opened_at   TEXT NOT NULL,
    ended_at    TEXT
);
CREATE INDEX episode_by_country ON episode (country, last_week);

-- One week of one series that met one rule, with the figures of that moment.
CREATE TABLE alert (
    episode_id   INTEGER NOT NULL REFERENCES episode,
    number       INTEGER NOT NULL,
    detail       TEXT NOT NULL, -- a JSON object
    raised_at    TEXT NOT NULL,
    withdrawn_at TEXT,
    PRIMARY KEY (episode_id, number)
) WITHOUT ROWID;

-- The newest row of an episode and recipient is what they now believe.
CREATE TABLE told (
    id         INTEGER PRIMARY KEY,
    episode_id INTEGER NOT NULL REFERENCES episode,
    recipient  TEXT NOT NULL,
    change     TEXT NOT NULL,
    level      TEXT NOT NULL,
    belief     TEXT NOT NULL, -- a JSON object
    told_at    TEXT NOT NULL
);
CREATE INDEX told_by_episode ON told (episode_id);

CREATE TABLE silence (
    id         INTEGER PRIMARY KEY,
    selector   TEXT NOT NULL, -- a JSON object
    until      TEXT NOT NULL, -- the last silent day
    reason     TEXT NOT NULL,
    created_at TEXT NOT NULL,
    lifted_at  TEXT
);

CREATE TABLE late_report (
    series_id INTEGER NOT NULL REFERENCES series,
    week      TEXT NOT NULL,
    corrected REAL NOT NULL,
    lower95   REAL NOT NULL,
    upper95   REAL NOT NULL,
    revisions INTEGER NOT NULL, -- how many earlier weeks it was learned from
    PRIMARY KEY (series_id, week)
) WITHOUT ROWID;

CREATE VIEW episodes AS
SELECT id AS episode_id, country, level, state, first_week, last_week, calm_by, rule, model, source,
       area, sex, age, deaths AS total_deaths, expected AS total_expected,
       deaths - expected AS total_excess,
       100 * (deaths - expected) / nullif(expected, 0) AS p_score, opened_at, ended_at
FROM episode;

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
       json_extract(detail, '$.releases') AS release_ids
FROM alert JOIN episode e ON e.id = episode_id;

CREATE VIEW notifications AS
SELECT t.episode_id, e.country, t.recipient, t.change, t.level, t.told_at
FROM told t JOIN episode e ON e.id = t.episode_id;

CREATE VIEW silences AS
SELECT id AS silence_id, selector, until, reason, created_at, lifted_at FROM silence;

CREATE VIEW corrected_deaths AS
SELECT s.source, s.area, s.sex, s.age, l.week, o.value AS deaths, l.corrected, l.lower95, l.upper95,
       l.revisions, o.release_id
FROM late_report l JOIN series s ON s.id = l.series_id
JOIN observation o ON o.series_id = l.series_id AND o.period = l.week
                  AND o.superseded_by IS NULL AND o.value IS NOT NULL;
