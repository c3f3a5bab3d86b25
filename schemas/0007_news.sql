-- Since when each source has been judged. What was released up to that day is history, and what
-- comes later is news.
CREATE TABLE watch (
    source   TEXT PRIMARY KEY,
    since    TEXT NOT NULL, -- a day
    upgraded INTEGER NOT NULL -- up to that day it was judged by the rules of format 5
) WITHOUT ROWID;

INSERT INTO watch
SELECT source, substr(max(released_at), 1, 10), 1 FROM raw_release
WHERE state = 'stored' AND EXISTS (SELECT 1 FROM stage_stamp WHERE stage = 'alerts')
GROUP BY source;
