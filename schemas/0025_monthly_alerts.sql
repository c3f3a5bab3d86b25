-- The episodes of a monthly series, as one recipient last heard of them. Those under the recipient ''
-- are the series' own.
CREATE TABLE monthly_told (
    recipient TEXT NOT NULL COLLATE NOCASE,
    source    TEXT NOT NULL,
    area      TEXT NOT NULL,
    sex       TEXT NOT NULL,
    age       TEXT NOT NULL,
    episodes  TEXT NOT NULL, -- a JSON list
    PRIMARY KEY (recipient, source, area, sex, age)
) WITHOUT ROWID;

CREATE VIEW monthly_episodes AS
SELECT t.source, t.area, t.sex, t.age,
       json_extract(e.value, '$.level') AS level,
       CASE WHEN json_extract(e.value, '$.is_open') THEN 'open' ELSE 'closed' END AS state,
       substr(json_extract(e.value, '$.months'), 1, 7) AS first_month,
       substr(json_extract(e.value, '$.months'), 10) AS last_month,
       json_extract(e.value, '$.told.month') AS month,
       json_extract(e.value, '$.told.rule') AS rule,
       json_extract(e.value, '$.told.observed') AS observed,
       json_extract(e.value, '$.told.expected') AS expected
FROM monthly_told t CROSS JOIN json_each(t.episodes) e
WHERE t.recipient = '';
