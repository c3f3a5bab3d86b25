-- A release has the publisher's own date beside that of its arrival, and what publishers say about
-- their addresses is kept from one poll to the next.

ALTER TABLE raw_release ADD COLUMN as_of TEXT;      -- the date that the file, its server or the operator gave it
ALTER TABLE raw_release ADD COLUMN deaths_end TEXT; -- the last day of its newest deaths

DROP VIEW releases;
CREATE VIEW releases AS
SELECT id AS release_id, source, product, origin, released_at, state, reason, changes, bytes, sha256,
       'releases/' || source || '/' || sha256 || iif(manifest ->> 'compressed', '.gz', '') AS file, note,
       as_of
FROM raw_release;

CREATE TABLE address_notice (
    source  TEXT NOT NULL,
    setting TEXT NOT NULL, -- the name under [addresses]
    address TEXT NOT NULL, -- one of that setting's, without any secret
    kind    TEXT NOT NULL,
    slot    TEXT,          -- the file that fails because of it; '' for the search for the files
    until   TEXT,          -- when the address ends, or may be asked again
    cause   TEXT NOT NULL,
    since   TEXT NOT NULL,
    PRIMARY KEY (source, setting, address, kind)
) WITHOUT ROWID;

-- The releases whose files the last poll brought and could not read, as a JSON list.
ALTER TABLE source ADD COLUMN refused TEXT NOT NULL DEFAULT '[]';
UPDATE source
SET refused = (SELECT json_group_array(id) FROM raw_release r
               WHERE r.source = source.name AND instr(source.problem, '(release ' || r.id || ')'));
