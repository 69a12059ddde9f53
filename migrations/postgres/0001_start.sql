-- +goose Up

-- One row. Whoever changes anything but the log locks it; version counts the
-- changes to what instances cache.
CREATE TABLE site (
    version bigint NOT NULL,
    moved   boolean NOT NULL
);
INSERT INTO site VALUES (1, false);

CREATE TABLE api_keys (
    id         text PRIMARY KEY,
    hash       text NOT NULL UNIQUE,
    name       text NOT NULL,
    role       text NOT NULL,
    station    text NOT NULL,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz
);

CREATE TABLE sessions (
    hash       text PRIMARY KEY,
    key_id     text NOT NULL REFERENCES api_keys,
    link       boolean NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE profiles (
    name    text PRIMARY KEY,
    content text NOT NULL
);

CREATE TABLE stations (
    name       text PRIMARY KEY,
    settings   json NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE printers (
    name    text PRIMARY KEY,
    address text NOT NULL,
    dpi     bigint NOT NULL
);

CREATE TABLE series (
    name       text PRIMARY KEY,
    profile    text NOT NULL,
    first_id   numeric(39) NOT NULL,
    last_id    numeric(39) NOT NULL,
    next_id    numeric(39),
    issued     bigint NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE batches (
    id          bigint PRIMARY KEY,
    series      text NOT NULL,
    profile     text NOT NULL,
    size        bigint NOT NULL,
    first_id    numeric(39) NOT NULL,
    last_id     numeric(39) NOT NULL,
    work_order  text NOT NULL,
    lot         text NOT NULL,
    part_number text NOT NULL,
    attributes  json NOT NULL,
    created_at  timestamptz NOT NULL,
    created_by  text NOT NULL
);
CREATE INDEX batches_by_series ON batches (series, id);
CREATE INDEX batches_by_order ON batches (work_order, id);
CREATE INDEX batches_by_lot ON batches (lot, id);

-- A part without a batch was never registered, but has had its status changed.
CREATE TABLE parts (
    id     numeric(39) PRIMARY KEY,
    batch  bigint REFERENCES batches,
    place  bigint,
    serial text UNIQUE,
    status text NOT NULL
);
CREATE INDEX parts_by_batch ON parts (batch, place);

CREATE TABLE part_changes (
    part_id  numeric(39) NOT NULL REFERENCES parts,
    seq      bigint NOT NULL,
    at       timestamptz NOT NULL,
    status   text NOT NULL,
    reason   text NOT NULL,
    person   text NOT NULL,
    key_name text NOT NULL,
    PRIMARY KEY (part_id, seq)
);

-- One row. Whoever logs locks it until commit, so seq follows commit order.
CREATE TABLE log_head (
    last_frame bigint NOT NULL,
    last_read  bigint NOT NULL
);
INSERT INTO log_head VALUES (0, 0);

-- A frame's reads are those from first_read to last_read; none if that runs backwards.
CREATE TABLE frames (
    seq         bigint PRIMARY KEY,
    id          uuid NOT NULL UNIQUE,
    station     text NOT NULL,
    at          timestamptz NOT NULL,
    verdict     text NOT NULL,
    first_read  bigint NOT NULL,
    last_read   bigint NOT NULL,
    fingerprint text NOT NULL,
    body        json NOT NULL
);
CREATE INDEX frames_by_station ON frames (station, seq);

CREATE TABLE reads (
    seq     bigint PRIMARY KEY,
    part_id numeric(39) NOT NULL,
    station text NOT NULL,
    at      timestamptz NOT NULL,
    verdict text NOT NULL,
    body    json NOT NULL
);
CREATE INDEX reads_by_part ON reads (part_id, seq);
CREATE INDEX reads_by_station ON reads (station, seq);
CREATE INDEX reads_by_verdict ON reads (verdict, seq);

-- Turns a period into a range of seq. Times are in seconds since 1970.
CREATE TABLE read_periods (
    start      bigint PRIMARY KEY,
    first_read bigint NOT NULL,
    last_read  bigint NOT NULL
);

CREATE TABLE tallies (
    span        bigint NOT NULL,
    start       bigint NOT NULL,
    station     text NOT NULL,
    frames      bigint NOT NULL,
    no_reads    bigint NOT NULL,
    ok          bigint NOT NULL,
    grade_a     bigint NOT NULL,
    grade_b     bigint NOT NULL,
    grade_c     bigint NOT NULL,
    grade_d     bigint NOT NULL,
    grade_f     bigint NOT NULL,
    latency_sum double precision NOT NULL,
    latency_max double precision NOT NULL,
    PRIMARY KEY (span, start, station)
);

CREATE TABLE pictures (
    frame_seq bigint PRIMARY KEY,
    at        timestamptz NOT NULL,
    size      bigint NOT NULL,
    raw       json NOT NULL,
    data      bytea NOT NULL
);

-- Each station's latest frame, for the console.
CREATE UNLOGGED TABLE station_views (
    station text PRIMARY KEY,
    at      timestamptz NOT NULL,
    body    json NOT NULL,
    jpeg    bytea NOT NULL
);

-- When an instance last waited for a view that another one holds.
CREATE UNLOGGED TABLE view_requests (
    station text PRIMARY KEY,
    at      timestamptz NOT NULL
);

-- Images are compressed already.
ALTER TABLE pictures ALTER data SET STORAGE EXTERNAL;
ALTER TABLE station_views ALTER jpeg SET STORAGE EXTERNAL;

-- Answers to requests that carried an Idempotency-Key, sealed with the caller's secret.
CREATE TABLE answers (
    id          text PRIMARY KEY,
    at          timestamptz NOT NULL,
    fingerprint text NOT NULL,
    sealed      bytea NOT NULL
);
CREATE INDEX answers_by_time ON answers (at);

CREATE TABLE webhooks (
    id              text PRIMARY KEY,
    subscription    json NOT NULL,
    secret          text NOT NULL,
    created_at      timestamptz NOT NULL,
    last_read       bigint NOT NULL,
    attempts        bigint NOT NULL,
    last_error      text NOT NULL,
    next_attempt_at timestamptz,
    delivered_at    timestamptz,
    holder          text NOT NULL,
    held_until      timestamptz
);

CREATE TABLE webhook_failures (
    webhook_id text NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    seq        bigint NOT NULL,
    body       json NOT NULL,
    PRIMARY KEY (webhook_id, seq)
);
