-- The reports that were published. A row is never changed, and site/editions/ is written from it.

CREATE TABLE edition (
    week       TEXT NOT NULL, -- that of the bulletin's day
    area       TEXT NOT NULL,
    written_at TEXT NOT NULL,
    listing    TEXT NOT NULL, -- JSON: what the index needs of the record
    -- The three files, each through gzip.
    record     BLOB NOT NULL,
    figures    BLOB NOT NULL,
    page       BLOB NOT NULL,
    PRIMARY KEY (area, week)
);
