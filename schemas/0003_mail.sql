-- The mail queue, and what the operator has been told.

-- One row per recipient, kept for good: it is also the proof that a message must not be sent again.
CREATE TABLE outbox (
    id           INTEGER PRIMARY KEY,
    key          TEXT NOT NULL, -- names the news, such as one week's bulletin
    recipient    TEXT NOT NULL COLLATE NOCASE,
    kind         TEXT NOT NULL CHECK (kind IN ('alert', 'bulletin', 'operations')),
    subject      TEXT NOT NULL,
    message_id   TEXT NOT NULL,
    queued_at    TEXT NOT NULL,
    -- written: to outbox/, for want of a server. undeliverable: to outbox/, after a week of refusals.
    state        TEXT NOT NULL DEFAULT 'queued'
                 CHECK (state IN ('queued', 'sent', 'written', 'undeliverable')),
    attempts     INTEGER NOT NULL DEFAULT 0,
    attempted_at TEXT,
    refused_at   TEXT, -- since when every attempt has been refused for good
    problem      TEXT, -- of the last attempt
    content      BLOB, -- dropped once the message has left the queue
    UNIQUE (key, recipient)
);
CREATE INDEX outbox_queued ON outbox (id) WHERE state = 'queued';

-- Trouble that has been reported, and whose end has not.
CREATE TABLE told_trouble (
    subject TEXT NOT NULL, -- a source, or '(cycle)' for Graunt's own faults
    trouble TEXT NOT NULL,
    PRIMARY KEY (subject, trouble)
) WITHOUT ROWID;

CREATE VIEW messages AS
SELECT message_id, kind, recipient, subject, state, queued_at, attempts, attempted_at, problem
FROM outbox;
