-- A region's usual share of the deaths of its whole, for one year.
CREATE TABLE region_share (
    series_id  INTEGER NOT NULL REFERENCES series,
    first_week TEXT NOT NULL,
    whole_id   INTEGER NOT NULL REFERENCES series,
    share      REAL NOT NULL,
    below      REAL NOT NULL, -- how far 95% of weeks stray from the share, as fractions of it
    above      REAL NOT NULL,
    scatter_1  REAL NOT NULL, -- of windows of so many weeks, in Poisson deviations
    scatter_2  REAL NOT NULL,
    scatter_3  REAL NOT NULL,
    PRIMARY KEY (series_id, first_week)
) WITHOUT ROWID;

-- A region with no fit of its own has its share of its whole's. The reach of its interval joins the
-- whole's (a) and its own (b) as in models/regions.rs.
DROP VIEW excess;
CREATE VIEW excess AS
SELECT f.model, s.source, s.area, s.sex, s.age, e.week, e.observed, e.expected, e.lower95, e.upper95,
       e.observed - e.expected AS excess,
       100 * (e.observed - e.expected) / nullif(e.expected, 0) AS p_score,
       e.z_score, e.poisson_z, e.p_score_lower95, e.p_score_upper95,
       1e6 * (e.observed - e.expected) / nullif(e.population, 0) AS excess_per_million,
       e.own_columns, f.id AS fit_id,
       date(((CAST(e.week AS INTEGER) * 1461 - 1421) / 4
             - (CAST(e.week AS INTEGER) + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
            + 7 * (substr(e.week, 7) - 1) + s.days_after_sunday) AS week_ending,
       EXISTS (SELECT 1 FROM incomplete WHERE series_id = s.id AND first_week <= e.week) AS incomplete,
       -- The pool has no counts of its own, and may change until all its members have reported.
       coalesce((SELECT o.provisional OR ifnull(e.week >= s.provisional_from, 0) FROM observation o
                 WHERE o.series_id = s.id AND o.period = e.week AND o.superseded_by IS NULL),
                json_extract(e.own_columns, '$.share_reported') < 1, 0) AS provisional,
       (SELECT corrected FROM late_report
        WHERE series_id = s.id AND period = e.week AND abs(corrected - e.observed) >= 1) AS corrected,
       s.age <> 'all' AND e.population IS NULL AS lacks_population
FROM series s CROSS JOIN fit f ON f.series_id = s.id CROSS JOIN estimate e ON e.fit_id = f.id
WHERE s.measure = 'deaths' AND s.grain = 'week' AND e.observed IS NOT NULL
UNION ALL
SELECT model, source, area, sex, age, week, observed, share * whole,
       share * max(whole - ifnull(a_below + b_below - 1.1716 * a_below * b_below / (a_below + b_below), 0), 0),
       share * (whole + ifnull(a_above + b_above - 1.1716 * a_above * b_above / (a_above + b_above), 0)),
       observed - share * whole,
       100 * (observed - share * whole) / nullif(share * whole, 0),
       NULL, NULL, NULL, NULL, NULL, '{"share":' || share || '}', fit_id,
       date(((CAST(week AS INTEGER) * 1461 - 1421) / 4
             - (CAST(week AS INTEGER) + 99) / 100 * 3 / 4) / 7 * 7 + 1721425
            + 7 * (substr(week, 7) - 1) + days_after_sunday),
       EXISTS (SELECT 1 FROM incomplete WHERE series_id = region_id AND first_week <= week),
       provisional,
       (SELECT corrected FROM late_report
        WHERE series_id = region_id AND period = week AND abs(corrected - observed) >= 1),
       0
FROM (
    SELECT f.model, s.source, s.area, s.sex, s.age, e.week, o.value AS observed, r.share,
           e.expected AS whole, f.id AS fit_id, s.id AS region_id, s.days_after_sunday,
           o.provisional OR ifnull(e.week >= s.provisional_from, 0) AS provisional,
           e.expected - e.lower95 AS a_below, r.below * e.expected AS b_below,
           e.upper95 - e.expected AS a_above, r.above * e.expected AS b_above
    FROM series s CROSS JOIN region_share r ON r.series_id = s.id
    CROSS JOIN fit f ON f.series_id = r.whole_id AND f.basis = 'year' AND f.first_week = r.first_week
    CROSS JOIN estimate e ON e.fit_id = f.id
    CROSS JOIN observation o ON o.series_id = s.id AND o.period = e.week
    WHERE s.measure = 'deaths' AND s.grain = 'week' AND e.upper95 IS NOT NULL
      AND o.superseded_by IS NULL AND o.value IS NOT NULL
      AND NOT EXISTS (SELECT 1 FROM fit WHERE series_id = s.id AND refusal IS NULL)
      AND NOT EXISTS (SELECT 1 FROM suspect WHERE series_id = s.id AND week = e.week));

-- A join would work out all of `excess` first, now that it has two parts.
DROP VIEW headline_excess;
CREATE VIEW headline_excess AS
SELECT * FROM excess
WHERE source = 'graunt-pool'
   OR EXISTS (SELECT 1 FROM headline h WHERE h.area = excess.area AND h.source = excess.source);
