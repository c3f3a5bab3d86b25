-- What each dataset was last derived from, so that its stage is skipped while that stands.
CREATE TABLE derivation (
    dataset      TEXT NOT NULL,
    source       TEXT NOT NULL,    -- empty if the stage works on all sources at once
    input_digest TEXT,             -- NULL from the start of an attempt until it succeeds
    revision     INTEGER NOT NULL, -- counts the attempts, so that later stages see each of them
    PRIMARY KEY (dataset, source)
) WITHOUT ROWID;

-- Every stage runs once more. Fits keep their own digests, so none is made again.
INSERT INTO derivation SELECT 'episodes', '', digest, 1 FROM stage_stamp WHERE stage = 'alerts';
DELETE FROM stage_stamp WHERE stage NOT LIKE 'site/%' AND stage NOT LIKE 'bulletin %';
