-- Taut strings and their epidemics. All of it can be made again from the observations.
-- A week is dated by its last day.

CREATE TABLE peak_analysis (
    series_id    INTEGER PRIMARY KEY REFERENCES series,
    settings     TEXT NOT NULL,
    input_digest TEXT NOT NULL, -- the model's version, its settings and every value that it saw
    refusal      TEXT,
    reason       TEXT,
    diagnostics  TEXT NOT NULL, -- a JSON object
    fitted_at    TEXT NOT NULL
);

CREATE TABLE peak_fit (
    series_id INTEGER NOT NULL REFERENCES peak_analysis ON DELETE CASCADE,
    date      TEXT NOT NULL,
    observed  NUMERIC NOT NULL,
    fit       REAL NOT NULL,
    PRIMARY KEY (series_id, date)
) WITHOUT ROWID;

CREATE TABLE epidemic (
    series_id   INTEGER NOT NULL REFERENCES peak_analysis ON DELETE CASCADE,
    start_date  TEXT NOT NULL,
    peak_date   TEXT NOT NULL,
    end_date    TEXT NOT NULL,
    height      REAL NOT NULL, -- this and both levels are deaths a day, or a week
    deaths      NUMERIC NOT NULL,
    excess      REAL NOT NULL,
    start_level REAL NOT NULL,
    end_level   REAL NOT NULL,
    complete    INTEGER NOT NULL,
    PRIMARY KEY (series_id, peak_date)
) WITHOUT ROWID;

CREATE VIEW epidemics AS
SELECT s.source, s.area, s.sex, s.age, s.grain, e.start_date, e.peak_date, e.end_date, e.height,
       e.deaths, e.excess, e.start_level, e.end_level, e.complete
FROM series s CROSS JOIN epidemic e ON e.series_id = s.id;

CREATE VIEW peak_fits AS
SELECT s.source, s.area, s.sex, s.age, s.grain, f.date, f.observed, f.fit
FROM series s CROSS JOIN peak_fit f ON f.series_id = s.id;

CREATE VIEW peak_analyses AS
SELECT s.source, s.area, s.sex, s.age, s.grain, a.settings, a.refusal, a.reason, a.fitted_at
FROM series s CROSS JOIN peak_analysis a ON a.series_id = s.id;

CREATE VIEW peak_diagnostics AS
SELECT s.source, s.area, s.sex, s.age, s.grain, d.key AS name, d.value
FROM series s CROSS JOIN peak_analysis a ON a.series_id = s.id CROSS JOIN json_each(a.diagnostics) d;
