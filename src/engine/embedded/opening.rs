//! Opening a derived index: as it is if it is sound, and otherwise afresh.

use std::fs;
use std::io::Write;
use std::path::Path;

use rusqlite::Connection;
use tantivy::directory::MmapDirectory;
use tantivy::schema::Schema;
use tantivy::{Index, SegmentReader};

use super::derived::{self, Stamp, failed};
use super::overlay::Overlay;
use crate::error::{Error, Result};
use crate::store::Derived;

/// Where an index's changes go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Medium {
    Disk,
    /// What is on disk is read, and left as it is.
    Memory,
}

pub(super) struct Opening<'a> {
    pub directory: &'a Path,
    pub medium: Medium,
    pub index: Derived,
    /// See [`Stamp::shape`].
    pub shape: &'a str,
    pub schema: Schema,
}

impl Opening<'_> {
    /// `ready` brings the index up to the store. It is given no stamp for a new one.
    pub(super) fn run<T>(self, store: &Connection, ready: impl Fn(Index, Option<Stamp>) -> Result<T>) -> Result<T> {
        let ready = |index: Index, stamp| ready(index.clone(), stamp).inspect_err(|_| derived::tidy(&index));
        if let Some((index, stamp)) = self.sound() {
            let since = Some(stamp.sequence);
            match ready(index, Some(stamp)) {
                Ok(opened) => return Ok(opened),
                // As on a full disk, where making it again would only lose a sound index.
                Err(error) if derived::backlog(store, self.index, since).is_ok_and(|missed| missed.is_some()) => {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
        ready(self.empty()?, None)
    }

    /// Every checksum is read: one wrong bit in the access index could open a record.
    fn sound(&self) -> Option<(Index, Stamp)> {
        let disk = MmapDirectory::open(self.directory).ok()?;
        let index =
            if self.medium == Medium::Disk { Index::open(disk) } else { Index::open(Overlay::over(disk)) }.ok()?;
        let stamp: Stamp = serde_json::from_str(&index.load_metas().ok()?.payload?).ok()?;
        let is_sound = stamp.shape == self.shape
            && derived::damaged_files(&index).ok()?.is_empty()
            && derived::open_segments(&index, |segment| SegmentReader::open(segment).map(drop).map_err(failed)).is_ok();
        is_sound.then_some((index, stamp))
    }

    /// In place of whatever was there.
    fn empty(self) -> Result<Index> {
        if self.medium == Medium::Memory {
            return Ok(Index::create_in_ram(self.schema));
        }
        derived::remove(self.directory)?;
        crate::private_files::create_directory(self.directory)
            .map_err(|cause| Error::io(cause).at(self.directory.display()))?;
        Index::create_in_dir(self.directory, self.schema).map_err(failed)
    }
}

/// Whether it is worth opening the indexes on disk again.
pub(super) fn has_room(directory: &Path) -> bool {
    const ENOUGH: usize = 256 << 10;
    let path = directory.join("room");
    let written = crate::private_files::open(&path)
        .and_then(|mut file| file.write_all(&vec![0; ENOUGH]).and_then(|()| file.sync_all()));
    fs::remove_file(path).ok();
    written.is_ok()
}
