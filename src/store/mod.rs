//! The record of everything, in SQLite. The indexes are derived from it and can be made again.

mod backup;
mod body;
mod documents;
mod format;
mod groups;
mod jobs;
mod journal;
mod keys;
mod links;
mod records;
mod requests;
mod roles;
mod trail;

use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::Connection;

pub(crate) use backup::NewStore;
pub(crate) use body::{is_bulky, parse_field};
pub(crate) use documents::{DocKey, Documents, Entry};
pub(crate) use groups::StoredGroups;
pub(crate) use jobs::Jobs;
pub(crate) use journal::{Derived, Heads, Journal, Sequence};
pub(crate) use keys::{KeyRecord, KeyStore, Keys};
pub(crate) use links::Links;
pub use links::StaleTemplate;
pub(crate) use records::{Definitions, DocumentReader, FieldsAsJson, Records};
pub(crate) use requests::Requests;
pub(crate) use roles::StoredRoles;
pub(crate) use trail::{Trail, TrailReader, TrailScope};

use crate::error::{Error, Result};

const FILE_NAME: &str = "store.sqlite";
const BUSY_TIMEOUT: Duration = Duration::from_secs(60);
const IDLE_READERS: usize = 16;

#[derive(Debug)]
pub(crate) struct Store {
    path: PathBuf,
    readers: Mutex<Vec<Connection>>,
}

/// Wraps SQLite's errors, whose type stays out of the public interface.
fn failed(cause: impl std::fmt::Display + 'static) -> Error {
    use rusqlite::ffi::{SQLITE_FULL, SQLITE_IOERR_FSYNC, SQLITE_IOERR_SHMSIZE, SQLITE_IOERR_WRITE, SQLITE_READONLY};
    let code = (&cause as &dyn std::any::Any).downcast_ref().and_then(rusqlite::Error::sqlite_error);
    match code.map(|code| code.extended_code.get()) {
        Some(SQLITE_FULL | SQLITE_IOERR_WRITE | SQLITE_IOERR_FSYNC | SQLITE_IOERR_SHMSIZE | SQLITE_READONLY) => {
            Error::cannot_write(cause)
        }
        Some(_) | None => Error::io(cause),
    }
    .at(FILE_NAME)
}

impl Store {
    pub(crate) fn exists_in(directory: &Path) -> bool {
        directory.join(FILE_NAME).is_file()
    }

    /// Opens the store in a directory, making both if need be.
    pub(crate) fn open(directory: &Path) -> Result<Self> {
        let store = Self { path: directory.join(FILE_NAME), readers: Mutex::default() };
        let prepare = || {
            crate::private_files::create_directory(directory).map_err(Error::io)?;
            // SQLite gives its side files the mode of this one.
            crate::private_files::create_if_missing(&store.path).map_err(failed)?;
            format::prepare(&mut store.connect()?)
        };
        prepare().map_err(|error| error.at(directory.display()))?;
        Ok(store)
    }

    /// A connection whose commits are on disk when they return.
    pub(crate) fn connect(&self) -> Result<Connection> {
        let connection = Connection::open(&self.path).map_err(failed)?;
        connection.busy_timeout(BUSY_TIMEOUT).map_err(failed)?;
        connection.set_prepared_statement_cache_capacity(64);
        let settings =
            "PRAGMA synchronous = FULL; PRAGMA mmap_size = 2000000000; PRAGMA journal_size_limit = 134217728;";
        connection.execute_batch(settings).map_err(failed)?;
        Ok(connection)
    }

    /// Runs `read` against one moment of the store.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let idle = self.readers.lock().pop();
        let connection = idle.map_or_else(|| self.connect(), Ok)?;
        let run = |statement: &str| {
            connection.prepare_cached(statement).and_then(|mut prepared| prepared.execute([])).map_err(failed)
        };
        run("BEGIN")?;
        let outcome = read(&connection);
        run("ROLLBACK")?;
        let mut readers = self.readers.lock();
        if readers.len() < IDLE_READERS {
            readers.push(connection);
        }
        outcome
    }
}

/// How much a connection keeps in memory, and lets gather in the log before copying it to the store.
#[derive(Clone, Copy)]
pub(crate) enum Room {
    Usual,
    /// Ids come in no order, so each bulk write touches much of their index. This writes a page less often.
    Bulk,
}

impl Room {
    pub(crate) fn give_to(self, connection: &Connection) -> Result<()> {
        let settings = match self {
            Self::Usual => "PRAGMA cache_size = -2000; PRAGMA wal_autocheckpoint = 1000;",
            Self::Bulk => "PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 24000;",
        };
        connection.execute_batch(settings).map_err(failed)
    }
}

/// What SQLite finds wrong with its own file.
pub(crate) fn damage(connection: &Connection) -> Result<Vec<String>> {
    let mut check = connection.prepare("PRAGMA quick_check").map_err(failed)?;
    let lines: Vec<String> = check.query_map([], |row| row.get(0)).and_then(Iterator::collect).map_err(failed)?;
    Ok(lines.into_iter().filter(|line| line != "ok").collect())
}

/// A write that happens whole or not at all: it is undone unless committed.
pub(crate) struct Write<'a>(rusqlite::Transaction<'a>);

impl<'a> Write<'a> {
    pub(crate) fn begin(connection: &'a mut Connection) -> Result<Self> {
        connection.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate).map(Self).map_err(failed)
    }

    pub(crate) fn connection(&self) -> &Connection {
        &self.0
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.0.commit().map_err(failed)
    }
}
