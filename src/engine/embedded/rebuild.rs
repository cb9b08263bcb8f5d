//! Making both indexes again beside the old ones, and swapping them in.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::access::AccessIndex;
use super::derived::remove;
use super::opening::Medium;
use super::text::TextIndex;
use super::{ACCESS_INDEX, Embedded, TEXT_INDEX};
use crate::config::Rules;
use crate::error::{Error, Result};
use crate::store::StoredRoles;

impl Embedded {
    /// Searches and writes go on under the old rules until the new indexes are ready. A crash at
    /// any point leaves indexes that are whole, or that are made again on opening.
    pub(super) fn rebuild_indexes(&self, rules: Arc<Rules>) -> Result<u64> {
        let _only_one = self.maintenance.lock();
        let directory = {
            let mut writer = self.writer.lock();
            writer.keeps_journal = true;
            writer.directory.clone()
        };
        let built = remove_drafts(&directory).and_then(|()| {
            self.store.read(|store| {
                let rules = rules.with_roles(&StoredRoles(store).all()?);
                TextIndex::open(&draft(&directory, TEXT_INDEX), Medium::Disk, store, &rules.fields)?
                    .0
                    .finish_merges()?;
                AccessIndex::open(&draft(&directory, ACCESS_INDEX), Medium::Disk, store, &rules.policy).map(drop)
            })
        });
        let mut writer = self.writer.lock();
        // A text index that cannot catch up is no reason to do without the new one.
        self.catch_up(&mut writer).ok();
        // Searches that hold the old snapshot keep its files mapped after they are unlinked.
        let switched = built.and_then(|()| writer.switch(rules, self.time(), put_drafts_in_place));
        writer.keeps_journal = false;
        let snapshot = switched.inspect_err(|_| _ = remove_drafts(&directory))?;
        self.publish(Arc::clone(&snapshot));
        Ok(snapshot.layout.live.count())
    }
}

fn draft(directory: &Path, index: &str) -> PathBuf {
    directory.join(format!("{index}.new"))
}

pub(super) fn remove_drafts(directory: &Path) -> Result<()> {
    [TEXT_INDEX, ACCESS_INDEX].into_iter().try_for_each(|index| remove(&draft(directory, index)))
}

fn put_drafts_in_place(directory: &Path) -> Result<()> {
    [TEXT_INDEX, ACCESS_INDEX].into_iter().try_for_each(|index| {
        let place = directory.join(index);
        remove(&place)?;
        fs::rename(draft(directory, index), &place).map_err(|cause| Error::io(cause).at(place.display()))
    })
}
