-- What weather and influenza account for. All of it can be made again from the observations.

CREATE TABLE cause_fit (
    series_id    INTEGER NOT NULL REFERENCES series,
    model        TEXT NOT NULL,
    input_digest TEXT NOT NULL, -- the model's version and every value that it learned from
    refusal      TEXT,
    reason       TEXT,
    parameters   TEXT, -- JSON, kept so that a new forecast needs no new fit
    fitted_at    TEXT NOT NULL,
    PRIMARY KEY (series_id, model)
);

CREATE TABLE cause_week (
    series_id           INTEGER NOT NULL REFERENCES series,
    week                TEXT NOT NULL,
    usual               REAL NOT NULL,
    heat                REAL NOT NULL,
    cold                REAL NOT NULL,
    influenza           REAL, -- NULL: unknown
    lower95             REAL NOT NULL,
    upper95             REAL NOT NULL,
    temperature         REAL NOT NULL,
    temperature_anomaly REAL NOT NULL,
    is_forecast         INTEGER NOT NULL,
    PRIMARY KEY (series_id, week)
) WITHOUT ROWID;

CREATE TABLE summer_heat (
    series_id                     INTEGER NOT NULL REFERENCES series,
    first_week                    TEXT NOT NULL,
    last_week                     TEXT NOT NULL,
    complete                      INTEGER NOT NULL,
    observed                      NUMERIC NOT NULL,
    heat                          REAL NOT NULL,
    lower95                       REAL NOT NULL,
    upper95                       REAL NOT NULL,
    minimum_mortality_temperature REAL NOT NULL,
    PRIMARY KEY (series_id, first_week)
) WITHOUT ROWID;

CREATE VIEW causes AS
SELECT *, observed - expected AS unexplained, 100 * (expected / usual - 1) AS expected_rise_percent
FROM (
    SELECT s.source, s.area, s.sex, s.age, c.week, o.value AS observed, c.usual, c.heat, c.cold,
           c.influenza, c.usual + c.heat + c.cold + ifnull(c.influenza, 0) AS expected,
           c.lower95, c.upper95, c.temperature, c.temperature_anomaly, c.is_forecast,
           o.provisional OR ifnull(o.period >= s.provisional_from, 0) AS provisional
    FROM series s CROSS JOIN cause_week c ON c.series_id = s.id
    LEFT JOIN observation o ON o.series_id = s.id AND o.period = c.week AND o.superseded_by IS NULL
);

CREATE VIEW heat_deaths AS
SELECT s.source, s.area, s.sex, s.age, h.first_week, h.last_week, h.complete, h.observed,
       h.heat AS heat_deaths, h.lower95 AS heat_lower95, h.upper95 AS heat_upper95,
       100 * h.heat / nullif(h.observed, 0) AS heat_percent, h.minimum_mortality_temperature
FROM series s CROSS JOIN summer_heat h ON h.series_id = s.id;

CREATE VIEW cause_fits AS
SELECT f.model, s.source, s.area, s.sex, s.age, f.refusal, f.reason, f.fitted_at
FROM series s CROSS JOIN cause_fit f ON f.series_id = s.id;
