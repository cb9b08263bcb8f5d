//! The store's tables, and its format version.

use rusqlite::Connection;

use super::{Write, failed};
use crate::error::{ErrorCode, Result};

/// "SGAT", in the header field that SQLite keeps for telling applications' files apart.
const APPLICATION_ID: i32 = 0x5347_4154;

/// Step `n` takes a store from version `n` to `n + 1`. Steps that were released never change.
const MIGRATIONS: [&str; 3] = [FORMAT_1, FORMAT_2, FORMAT_3];

const FORMAT_1: &str = "
    CREATE TABLE state (
        store_id TEXT NOT NULL,
        sequence INTEGER NOT NULL,
        text_sequence INTEGER NOT NULL,
        pruned_sequence INTEGER NOT NULL,
        pruned_text_sequence INTEGER NOT NULL
    ) STRICT;
    INSERT INTO state VALUES (lower(hex(randomblob(16))), 0, 0, 0, 0);
    CREATE TABLE documents (
        key INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        sequence INTEGER NOT NULL,
        access TEXT NOT NULL
    ) STRICT;
    CREATE TABLE bodies (key INTEGER PRIMARY KEY, fields BLOB NOT NULL, bulky_fields BLOB) STRICT;
    CREATE TABLE journal (sequence INTEGER NOT NULL, key INTEGER NOT NULL, text_changed INTEGER NOT NULL) STRICT;
    CREATE TABLE links (
        target TEXT NOT NULL,
        kind INTEGER NOT NULL,
        key INTEGER NOT NULL,
        detail TEXT NOT NULL,
        PRIMARY KEY (target, kind, key)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE groups (name TEXT PRIMARY KEY, definition TEXT NOT NULL) STRICT;
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        is_running INTEGER NOT NULL,
        job TEXT NOT NULL
    ) STRICT;
    CREATE TABLE service_keys (
        name TEXT PRIMARY KEY,
        digest BLOB NOT NULL UNIQUE,
        scopes TEXT NOT NULL,
        created TEXT NOT NULL
    ) STRICT;
";

/// Access and group definitions also have more keys, which a release that reads only format 1 would refuse.
const FORMAT_2: &str = "
    CREATE TABLE requests (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        key INTEGER NOT NULL,
        user TEXT NOT NULL,
        is_pending INTEGER NOT NULL,
        request TEXT NOT NULL
    ) STRICT;
    CREATE INDEX requests_by_document ON requests (key);
    CREATE INDEX requests_by_user ON requests (user);
    CREATE INDEX requests_by_state ON requests (is_pending);
    CREATE TABLE roles (name TEXT PRIMARY KEY, permissions TEXT NOT NULL) STRICT;
";

/// A key can also have the `metrics` scope, and a job says who started it.
const FORMAT_3: &str = "
    CREATE TABLE audit_writes (number INTEGER PRIMARY KEY, occasion TEXT NOT NULL) STRICT;
    CREATE TABLE audit (
        number INTEGER PRIMARY KEY,
        write INTEGER NOT NULL,
        kind INTEGER NOT NULL,
        name TEXT NOT NULL,
        before TEXT,
        after TEXT,
        reason TEXT
    ) STRICT;
    CREATE INDEX audit_by_name ON audit (number >> 16, name);
";

/// Of this release or an earlier one.
pub(super) fn check_is_a_store(connection: &Connection) -> Result<()> {
    match version(connection)? {
        0 => Err(ErrorCode::UnsupportedFormat.because("this is not a Stackgate store")),
        _ => Ok(()),
    }
}

/// Brings an empty or older store to the current format, and refuses anything else untouched.
pub(super) fn prepare(connection: &mut Connection) -> Result<()> {
    let is_current = version(connection)? == MIGRATIONS.len();
    connection.pragma_update(None, "journal_mode", "WAL").map_err(failed)?;
    if is_current {
        return Ok(());
    }
    let write = Write::begin(connection)?;
    // Read again under the lock: another process may have done the work meanwhile.
    for step in MIGRATIONS.iter().skip(version(write.connection())?) {
        write.connection().execute_batch(step).map_err(failed)?;
    }
    let stamp = format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {};", MIGRATIONS.len());
    write.connection().execute_batch(&stamp).map_err(failed)?;
    write.commit()
}

fn version(connection: &Connection) -> Result<usize> {
    let header = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                  FROM pragma_application_id, pragma_user_version";
    let (application, version, tables): (i32, i32, i64) =
        connection.query_row(header, [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?))).map_err(failed)?;
    match usize::try_from(version) {
        _ if tables == 0 => Ok(0),
        _ if application != APPLICATION_ID => {
            Err(ErrorCode::UnsupportedFormat.because("this is not a Stackgate store"))
        }
        Ok(version) if version <= MIGRATIONS.len() => Ok(version),
        Ok(_) | Err(_) => Err(ErrorCode::UnsupportedFormat.because(format!(
            "the store has format {version}, and this release reads up to {}; use a later release",
            MIGRATIONS.len()
        ))),
    }
}
