-- How deliveries fail, what is wrong at present, and episodes that the operator has closed.

-- From here on `refused_at` is when the recipient first did not take the message, for good or not,
-- and an undeliverable message keeps its content, so that it can be queued again.
ALTER TABLE outbox ADD COLUMN fault TEXT; -- the kind of the last problem
ALTER TABLE outbox ADD COLUMN refusals INTEGER NOT NULL DEFAULT 0; -- attempts that the recipient did not take
ALTER TABLE outbox ADD COLUMN unconfirmed INTEGER NOT NULL DEFAULT 0; -- copies sent whole, with no reply
ALTER TABLE outbox ADD COLUMN dropped_at TEXT;
UPDATE outbox SET fault = 'refused', refusals = attempts WHERE refused_at IS NOT NULL;
CREATE INDEX outbox_refused ON outbox (recipient) WHERE refused_at IS NOT NULL AND state <> 'sent';

DROP VIEW messages;
CREATE VIEW messages AS
SELECT message_id, kind, recipient, subject, iif(dropped_at IS NULL, state, 'dropped') AS state,
       queued_at, attempts, attempted_at, problem, id AS number
FROM outbox;

-- A publisher's file that could not be had at the last try. The slot '' is the search for the files.
CREATE TABLE failing_file (
    source  TEXT NOT NULL,
    slot    TEXT NOT NULL,
    since   TEXT NOT NULL,
    polls   INTEGER NOT NULL,
    problem TEXT NOT NULL,
    PRIMARY KEY (source, slot)
) WITHOUT ROWID;

-- All that was wrong at the end of the last cycle.
CREATE TABLE trouble (
    kind    TEXT NOT NULL,
    source  TEXT,
    area    TEXT,
    part    TEXT NOT NULL, -- a file, a stage, a group of people or an address; '*' if it was not recorded
    cause   TEXT NOT NULL,
    blinds  INTEGER NOT NULL,
    since   TEXT NOT NULL,
    told    INTEGER NOT NULL
);

INSERT INTO trouble
SELECT DISTINCT iif(subject = '(cycle)', 'stage', trouble), nullif(subject, '(cycle)'), NULL, '*',
       'told by an earlier version', 0,
       coalesce((SELECT max(queued_at) FROM outbox WHERE kind = 'operations'),
                (SELECT max(started_at) FROM run_log), '1970-01-01T00:00:00Z'), 1
FROM told_trouble;
DROP TABLE told_trouble;

CREATE VIEW troubles AS
SELECT kind, source, area, nullif(part, '') AS part, cause, since, told, blinds AS blind_spot
FROM trouble;

CREATE VIEW blind_spots AS SELECT * FROM troubles WHERE blind_spot;

CREATE TABLE closure (
    episode_id INTEGER PRIMARY KEY REFERENCES episode,
    reason     TEXT NOT NULL,
    closed_at  TEXT NOT NULL
);

CREATE VIEW closed_episodes AS
SELECT episode_id, country, reason, closed_at FROM closure JOIN episode ON id = episode_id;
