-- Times are Unix milliseconds, and 0 means none. A semicolon ends a statement
-- wherever it stands.

-- The server key, certificates and the audit retention.
CREATE TABLE settings (name TEXT PRIMARY KEY, value BLOB NOT NULL);

CREATE TABLE roles (name TEXT PRIMARY KEY, policy TEXT NOT NULL);
INSERT INTO roles VALUES
  ('admin', '{"oneTimeShare":true,"files":true,"admin":true}'),
  ('default', '{"files":true}');

-- A removed member loses the name and keeps the row, which their shares refer to.
CREATE TABLE members (
  seq        INTEGER PRIMARY KEY,
  public_key BLOB NOT NULL UNIQUE,
  name       TEXT UNIQUE,
  joined     INTEGER NOT NULL,
  used       INTEGER NOT NULL DEFAULT 0
);
-- The issuer is an admin's public key, or NULL for a code made on the host.
CREATE TABLE invitations (name TEXT PRIMARY KEY, code_hash BLOB NOT NULL UNIQUE, expires INTEGER NOT NULL, issuer BLOB);
-- The name is a member's or an invitation's.
CREATE TABLE grants (name TEXT NOT NULL, role TEXT NOT NULL, PRIMARY KEY (name, role));

-- A share's row stays for ever, so that its id can never be created again.
CREATE TABLE shares (
  seq               INTEGER PRIMARY KEY,
  id                BLOB NOT NULL UNIQUE,
  owner             INTEGER NOT NULL,
  status            TEXT NOT NULL,
  cause             TEXT NOT NULL DEFAULT '',
  revision          INTEGER NOT NULL DEFAULT 1,
  staged_revision   INTEGER NOT NULL DEFAULT 0,
  created           INTEGER NOT NULL,
  opened            INTEGER NOT NULL DEFAULT 0,
  expires           INTEGER NOT NULL,
  ended             INTEGER NOT NULL DEFAULT 0,
  from_open         INTEGER NOT NULL,
  proof_hash        BLOB,
  device_key        BLOB,
  device            TEXT NOT NULL DEFAULT '',
  refused           INTEGER NOT NULL DEFAULT 0,
  wrong_passphrases INTEGER NOT NULL DEFAULT 0,
  slot              INTEGER NOT NULL,
  data_size         INTEGER NOT NULL
);
CREATE INDEX live_shares_by_owner ON shares (owner) WHERE ended = 0;
CREATE INDEX live_shares_by_expiry ON shares (expires) WHERE ended = 0;
-- Ids that a member revoked without having created them.
CREATE TABLE tombstones (owner INTEGER NOT NULL, id BLOB NOT NULL, ended INTEGER NOT NULL, PRIMARY KEY (owner, id));

-- All ciphertext but file content: see slots.go.
CREATE TABLE slots (seq INTEGER PRIMARY KEY, wrapped_key BLOB NOT NULL, body BLOB NOT NULL);
CREATE TABLE free_slots (size INTEGER NOT NULL, slot INTEGER NOT NULL, PRIMARY KEY (size, slot));

-- A file of share 0 awaits the removal of its pieces. Until a file is
-- published, staged is when its upload last showed life.
CREATE TABLE files (
  id     TEXT PRIMARY KEY,
  share  INTEGER NOT NULL,
  uid    TEXT NOT NULL,
  size   INTEGER NOT NULL,
  staged INTEGER NOT NULL
);
CREATE INDEX files_by_share ON files (share);
CREATE INDEX staged_files ON files (staged) WHERE staged > 0;
-- Empty in SQLite, which keeps pieces in a folder.
CREATE TABLE pieces (file TEXT NOT NULL, number INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (file, number));

-- Events that can repeat. The others are read from the share's row.
CREATE TABLE receipts (
  share    INTEGER NOT NULL,
  kind     TEXT NOT NULL,
  count    INTEGER NOT NULL,
  first_at INTEGER NOT NULL,
  last_at  INTEGER NOT NULL,
  device   TEXT NOT NULL,
  PRIMARY KEY (share, kind)
);

-- Digests of requests that must not count twice. Members' are under share 0.
CREATE TABLE answered (share INTEGER NOT NULL, digest BLOB NOT NULL, PRIMARY KEY (share, digest));

CREATE TABLE audit (
  seq    INTEGER PRIMARY KEY,
  time   INTEGER NOT NULL,
  kind   TEXT NOT NULL,
  actor  TEXT NOT NULL,
  member TEXT NOT NULL,
  share  TEXT NOT NULL,
  detail TEXT NOT NULL
);
CREATE INDEX audit_by_time ON audit (time);
