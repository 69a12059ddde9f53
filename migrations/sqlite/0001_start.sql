-- +goose Up

-- The twin of postgres/0001_start.sql, which explains the tables. Times are
-- microseconds since 1970. IDs are 39 decimal digits, so that they sort as numbers.

CREATE TABLE site (
    version INTEGER NOT NULL,
    moved   INTEGER NOT NULL
) STRICT;
INSERT INTO site VALUES (1, false);

CREATE TABLE api_keys (
    id         TEXT PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    station    TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
) STRICT;

CREATE TABLE sessions (
    hash       TEXT PRIMARY KEY,
    key_id     TEXT NOT NULL REFERENCES api_keys,
    link       INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT;

CREATE TABLE profiles (
    name    TEXT PRIMARY KEY,
    content TEXT NOT NULL
) STRICT;

CREATE TABLE stations (
    name       TEXT PRIMARY KEY,
    settings   TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE printers (
    name    TEXT PRIMARY KEY,
    address TEXT NOT NULL,
    dpi     INTEGER NOT NULL
) STRICT;

CREATE TABLE series (
    name       TEXT PRIMARY KEY,
    profile    TEXT NOT NULL,
    first_id   TEXT NOT NULL,
    last_id    TEXT NOT NULL,
    next_id    TEXT,
    issued     INTEGER NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE batches (
    id          INTEGER PRIMARY KEY,
    series      TEXT NOT NULL,
    profile     TEXT NOT NULL,
    size        INTEGER NOT NULL,
    first_id    TEXT NOT NULL,
    last_id     TEXT NOT NULL,
    work_order  TEXT NOT NULL,
    lot         TEXT NOT NULL,
    part_number TEXT NOT NULL,
    attributes  TEXT NOT NULL,
    created_at  INTEGER NOT NULL,
    created_by  TEXT NOT NULL
) STRICT;
CREATE INDEX batches_by_series ON batches (series, id);
CREATE INDEX batches_by_order ON batches (work_order, id);
CREATE INDEX batches_by_lot ON batches (lot, id);

CREATE TABLE parts (
    id     TEXT PRIMARY KEY,
    batch  INTEGER REFERENCES batches,
    place  INTEGER,
    serial TEXT UNIQUE,
    status TEXT NOT NULL
) STRICT;
CREATE INDEX parts_by_batch ON parts (batch, place);

CREATE TABLE part_changes (
    part_id  TEXT NOT NULL REFERENCES parts,
    seq      INTEGER NOT NULL,
    at       INTEGER NOT NULL,
    status   TEXT NOT NULL,
    reason   TEXT NOT NULL,
    person   TEXT NOT NULL,
    key_name TEXT NOT NULL,
    PRIMARY KEY (part_id, seq)
) STRICT;

CREATE TABLE log_head (
    last_frame INTEGER NOT NULL,
    last_read  INTEGER NOT NULL
) STRICT;
INSERT INTO log_head VALUES (0, 0);

CREATE TABLE frames (
    seq         INTEGER PRIMARY KEY,
    id          TEXT NOT NULL UNIQUE,
    station     TEXT NOT NULL,
    at          INTEGER NOT NULL,
    verdict     TEXT NOT NULL,
    first_read  INTEGER NOT NULL,
    last_read   INTEGER NOT NULL,
    fingerprint TEXT NOT NULL,
    body        TEXT NOT NULL
) STRICT;
CREATE INDEX frames_by_station ON frames (station, seq);

CREATE TABLE reads (
    seq     INTEGER PRIMARY KEY,
    part_id TEXT NOT NULL,
    station TEXT NOT NULL,
    at      INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX reads_by_part ON reads (part_id, seq);
CREATE INDEX reads_by_station ON reads (station, seq);
CREATE INDEX reads_by_verdict ON reads (verdict, seq);

CREATE TABLE read_periods (
    start      INTEGER PRIMARY KEY,
    first_read INTEGER NOT NULL,
    last_read  INTEGER NOT NULL
) STRICT;

CREATE TABLE tallies (
    span        INTEGER NOT NULL,
    start       INTEGER NOT NULL,
    station     TEXT NOT NULL,
    frames      INTEGER NOT NULL,
    no_reads    INTEGER NOT NULL,
    ok          INTEGER NOT NULL,
    grade_a     INTEGER NOT NULL,
    grade_b     INTEGER NOT NULL,
    grade_c     INTEGER NOT NULL,
    grade_d     INTEGER NOT NULL,
    grade_f     INTEGER NOT NULL,
    latency_sum REAL NOT NULL,
    latency_max REAL NOT NULL,
    PRIMARY KEY (span, start, station)
) STRICT;

CREATE TABLE pictures (
    frame_seq INTEGER PRIMARY KEY,
    at        INTEGER NOT NULL,
    size      INTEGER NOT NULL,
    raw       TEXT NOT NULL,
    data      BLOB NOT NULL
) STRICT;

CREATE TABLE station_views (
    station TEXT PRIMARY KEY,
    at      INTEGER NOT NULL,
    body    TEXT NOT NULL,
    jpeg    BLOB NOT NULL
) STRICT;

CREATE TABLE view_requests (
    station TEXT PRIMARY KEY,
    at      INTEGER NOT NULL
) STRICT;

CREATE TABLE answers (
    id          TEXT PRIMARY KEY,
    at          INTEGER NOT NULL,
    fingerprint TEXT NOT NULL,
    sealed      BLOB NOT NULL
) STRICT;
CREATE INDEX answers_by_time ON answers (at);

CREATE TABLE webhooks (
    id              TEXT PRIMARY KEY,
    subscription    TEXT NOT NULL,
    secret          TEXT NOT NULL,
    created_at      INTEGER NOT NULL,
    last_read       INTEGER NOT NULL,
    attempts        INTEGER NOT NULL,
    last_error      TEXT NOT NULL,
    next_attempt_at INTEGER,
    delivered_at    INTEGER,
    holder          TEXT NOT NULL,
    held_until      INTEGER
) STRICT;

CREATE TABLE webhook_failures (
    webhook_id TEXT NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    seq        INTEGER NOT NULL,
    body       TEXT NOT NULL,
    PRIMARY KEY (webhook_id, seq)
) STRICT;
