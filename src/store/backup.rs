//! Copies of the store, made while it is in use.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OpenFlags};

use super::{FILE_NAME, Store, damage, failed, format};
use crate::error::{Error, ErrorCode, Result};
use crate::private_files;

const UNSENT: &str = "unsent-backup-";

impl Store {
    /// Opens one as it is, with no migration, so that a backup can be made before an upgrade.
    pub(crate) fn untouched(directory: &Path) -> Self {
        Self { path: directory.join(FILE_NAME), readers: Default::default() }
    }

    fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new("."))
    }

    /// A copy to read once. It lies beside the store, and is gone when the file is closed.
    pub(crate) fn copy_to_send(&self) -> Result<File> {
        let path = self.directory().join(format!("{UNSENT}{}", crate::identity::random_hex::<8>()?));
        private_files::create_if_missing(&path).map_err(Error::cannot_write)?;
        let copy = self.copy_to(&path).and_then(|()| File::open(&path).map_err(Error::io));
        fs::remove_file(&path).ok();
        copy
    }

    /// Those that a crash has left.
    pub(crate) fn remove_unsent_copies(&self) {
        let files = fs::read_dir(self.directory()).into_iter().flatten().flatten();
        files
            .filter(|file| file.file_name().to_string_lossy().starts_with(UNSENT))
            .for_each(|file| _ = fs::remove_file(file.path()));
    }

    /// Writes the store as of one moment into a new or empty file. No write waits for it.
    pub(crate) fn copy_to(&self, file: &Path) -> Result<()> {
        let source = Connection::open_with_flags(&self.path, OpenFlags::SQLITE_OPEN_READ_WRITE).map_err(failed)?;
        source.busy_timeout(super::BUSY_TIMEOUT).map_err(failed)?;
        format::check_is_a_store(&source)?;
        // SQLite would take a name that starts with `file:` for a URI.
        let file = std::path::absolute(file).map_err(Error::io)?;
        let name = file.to_str().ok_or_else(|| Error::io("the path is not UTF-8").at(file.display()))?;
        source.execute("VACUUM INTO ?", [name]).map(drop).map_err(failed)
    }
}

/// A store on its way into a directory that has none. Nothing can open it until it is whole and checked.
pub(crate) struct NewStore(PathBuf);

impl NewStore {
    pub(crate) fn begin(directory: &Path) -> Result<Self> {
        // A log left by another store would be applied to this one.
        if ["", "-wal"].iter().any(|ending| directory.join(format!("{FILE_NAME}{ending}")).exists()) {
            return Err(ErrorCode::Conflict
                .because("there is a store here already; name a new directory")
                .at(directory.display()));
        }
        let draft = directory.join(format!("{FILE_NAME}.{}.new", std::process::id()));
        let create = private_files::create_directory(directory).and_then(|()| private_files::open(&draft)?.set_len(0));
        create.map_err(|cause| Error::io(cause).at(directory.display()))?;
        Ok(Self(draft))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Gives the number of documents. The copy takes an id of its own, so that no index or `_version_` of
    /// the original's, which may have gone on since, can pass for its.
    pub(crate) fn finish(self) -> Result<u64> {
        let copy = Connection::open(&self.0).map_err(failed)?;
        format::check_is_a_store(&copy)?;
        if let Some(line) = damage(&copy)?.first() {
            return Err(failed(format!("it is damaged: {line}")));
        }
        copy.execute("UPDATE state SET store_id = lower(hex(randomblob(16)))", []).map_err(failed)?;
        let documents: u32 = copy.query_row("SELECT count(*) FROM documents", [], |row| row.get(0)).map_err(failed)?;
        // A file in WAL mode cannot be read from a read-only folder. Opening the store turns it on again.
        copy.pragma_update(None, "journal_mode", "DELETE").map_err(failed)?;
        copy.close().map_err(|(_, cause)| failed(cause))?;
        let place = self.0.with_file_name(FILE_NAME);
        let put_in_place = || {
            private_files::open(&self.0)?.sync_all()?;
            fs::rename(&self.0, &place)?;
            place.parent().filter(|_| cfg!(unix)).map_or(Ok(()), |directory| File::open(directory)?.sync_all())
        };
        put_in_place().map_err(|cause| Error::io(cause).at(place.display()))?;
        Ok(documents.into())
    }
}

impl Drop for NewStore {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}
