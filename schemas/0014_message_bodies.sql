-- The body of a message is stored once, however many recipients wait for it.

CREATE TABLE message_body (
    id     INTEGER PRIMARY KEY,
    digest TEXT NOT NULL UNIQUE, -- the SHA-256 of the body
    body   BLOB NOT NULL
);

-- With a body, `content` holds only the headers. A message that was queued earlier has no body
-- here, and is whole in `content`.
ALTER TABLE outbox ADD COLUMN body_id INTEGER REFERENCES message_body;
CREATE INDEX outbox_by_body ON outbox (body_id) WHERE body_id IS NOT NULL;

CREATE TRIGGER forget_unneeded_body AFTER UPDATE OF body_id ON outbox
WHEN NOT EXISTS (SELECT 1 FROM outbox WHERE body_id = old.body_id)
BEGIN
    DELETE FROM message_body WHERE id = old.body_id;
END;
