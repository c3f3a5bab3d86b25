-- Life expectancy, and why there is none. Both can be made again. The series is that of all ages.

CREATE TABLE life_table (
    series_id            INTEGER NOT NULL REFERENCES series,
    year                 TEXT NOT NULL, -- text, as in year_total
    deaths               REAL NOT NULL,
    population_source    TEXT NOT NULL,
    population_projected INTEGER NOT NULL,
    life_expectancy      REAL NOT NULL,
    margin               REAL, -- each margin is half the width of a 95% interval
    model                TEXT,
    bands                TEXT,
    expected_deaths      REAL,
    expected             REAL,
    expected_margin      REAL,
    years_of_life_lost   REAL,
    years_of_life_margin REAL,
    PRIMARY KEY (series_id, year)
) WITHOUT ROWID;

CREATE TABLE life_table_gap (
    series_id INTEGER NOT NULL REFERENCES series,
    year      TEXT NOT NULL, -- empty for every year
    reason    TEXT NOT NULL,
    PRIMARY KEY (series_id, year)
) WITHOUT ROWID;

CREATE VIEW life_expectancy AS
SELECT s.source, s.area, s.sex, t.year,
       t.life_expectancy,
       t.life_expectancy - t.margin AS life_expectancy_lower95,
       t.life_expectancy + t.margin AS life_expectancy_upper95,
       t.expected,
       t.expected - t.expected_margin AS expected_lower95,
       t.expected + t.expected_margin AS expected_upper95,
       t.expected - t.life_expectancy AS years_lost,
       t.expected - t.life_expectancy - t.expected_margin AS years_lost_lower95,
       t.expected - t.life_expectancy + t.expected_margin AS years_lost_upper95,
       t.years_of_life_lost,
       t.years_of_life_lost - t.years_of_life_margin AS years_of_life_lost_lower95,
       t.years_of_life_lost + t.years_of_life_margin AS years_of_life_lost_upper95,
       t.deaths, t.expected_deaths, t.model, t.bands, t.population_source, t.population_projected
FROM series s CROSS JOIN life_table t ON t.series_id = s.id;

CREATE VIEW life_expectancy_gaps AS
SELECT s.source, s.area, s.sex, nullif(g.year, '') AS year, g.reason
FROM series s CROSS JOIN life_table_gap g ON g.series_id = s.id;
