-- Areas form a tree. The program fills the new columns of `area` after migrating, and
-- whenever a release is read. The table may list areas that have no series.

ALTER TABLE area ADD COLUMN parent TEXT;
ALTER TABLE area ADD COLUMN nuts TEXT;
ALTER TABLE area ADD COLUMN is_place INTEGER NOT NULL DEFAULT 1;

-- The names and parents that a release gives its areas.
CREATE TABLE gazetteer (
    id     INTEGER PRIMARY KEY,
    places TEXT NOT NULL UNIQUE -- a JSON object
);
ALTER TABLE raw_release ADD COLUMN gazetteer_id INTEGER REFERENCES gazetteer;

-- The areas that a name in a setting stands for, where that is not just the area of that code.
CREATE TABLE area_alias (
    name TEXT NOT NULL,
    area TEXT NOT NULL,
    PRIMARY KEY (name, area)
) WITHOUT ROWID;

-- A user's series under the NUTS code of a region that has another code joins that region.
CREATE TEMP TABLE same (nuts TEXT PRIMARY KEY, code TEXT NOT NULL);
INSERT INTO same VALUES
    ('AT11', 'AT-1'), ('AT21', 'AT-2'), ('AT12', 'AT-3'), ('AT31', 'AT-4'), ('AT32', 'AT-5'),
    ('AT22', 'AT-6'), ('AT33', 'AT-7'), ('AT34', 'AT-8'), ('AT13', 'AT-9'), ('BE1', 'BE-BRU'),
    ('BE2', 'BE-VLG'), ('BE3', 'BE-WAL'), ('DE4', 'DE-BB'), ('DE3', 'DE-BE'), ('DE1', 'DE-BW'),
    ('DE2', 'DE-BY'), ('DE5', 'DE-HB'), ('DE7', 'DE-HE'), ('DE6', 'DE-HH'), ('DE8', 'DE-MV'),
    ('DE9', 'DE-NI'), ('DEA', 'DE-NW'), ('DEB', 'DE-RP'), ('DEF', 'DE-SH'), ('DEC', 'DE-SL'),
    ('DED', 'DE-SN'), ('DEE', 'DE-ST'), ('DEG', 'DE-TH'), ('UKC', 'E12000001'), ('UKD', 'E12000002'),
    ('UKE', 'E12000003'), ('UKF', 'E12000004'), ('UKG', 'E12000005'), ('UKH', 'E12000006'), ('UKI', 'E12000007'),
    ('UKJ', 'E12000008'), ('UKK', 'E12000009'), ('UKN', 'GB-NIR'), ('UKM', 'GB-SCT'), ('UKL', 'GB-WLS');
INSERT OR IGNORE INTO area (code, name, country)
SELECT same.code, name, country FROM area JOIN same ON same.nuts = area.code;
UPDATE OR IGNORE series SET area = code, revision = revision + 1 FROM same WHERE area = nuts;
UPDATE OR IGNORE headline SET area = code FROM same WHERE area = nuts;
UPDATE OR IGNORE judgement SET area = code FROM same WHERE area = nuts;
UPDATE OR IGNORE outlook_week SET area = code FROM same WHERE area = nuts;
UPDATE episode SET area = code, lead_days = json_replace(lead_days, '$.series.stratum.area', code)
FROM same WHERE area = nuts;
UPDATE alert SET detail = json_replace(detail, '$.reading.series.stratum.area', code)
FROM same WHERE detail ->> '$.reading.series.stratum.area' = nuts;
UPDATE trouble SET area = code FROM same WHERE area = nuts;
DROP TABLE same;

DROP VIEW areas;
CREATE VIEW areas AS
SELECT a.code AS area, a.name, a.country, h.source AS headline_source, h.reason AS headline_reason,
       a.parent, a.nuts, a.is_place
FROM area a LEFT JOIN headline h ON h.area = a.code
WHERE EXISTS (SELECT 1 FROM series WHERE area = a.code AND last_period IS NOT NULL);
