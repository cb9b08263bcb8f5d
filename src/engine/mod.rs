//! The embedded back end: the store, the two indexes derived from it, and search over them.

mod access;
mod bitmap;
mod cache;
mod derived;
mod lock;
mod search;
mod text;
mod transaction;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::{Mutex, RwLock};

pub(crate) use search::Found;
pub(crate) use transaction::Transaction;

use crate::access::Subject;
use crate::config::Rules;
use crate::error::{ErrorCode, Result};
use crate::query::{Plan, SuggestPlan};
use crate::store::{Documents, Entry, Sequence, Store};
use access::AccessPostings;
use cache::Cache;
use search::View;
use text::Layout;
use writer::Writer;

/// Both indexes as of one write. It never changes; a write publishes a new one.
struct Snapshot {
    generation: u64,
    sequence: Sequence,
    layout: Arc<Layout>,
    access: AccessPostings,
}

/// A number that no other snapshot, layout or key set in this process has.
fn next_generation() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(crate) struct Engine {
    pub rules: Arc<Rules>,
    pub store: Store,
    current: RwLock<Arc<Snapshot>>,
    cache: Cache,
    writer: Mutex<Writer>,
    /// Last, so that it is released after everything else has closed.
    _lock: File,
}

impl Engine {
    pub(crate) fn open(directory: &Path, rules: Arc<Rules>) -> Result<Self> {
        let store = Store::open(directory)?;
        let lock = lock::acquire(directory)?;
        let mut writer = Writer::new(directory, store.connect()?);
        let current = RwLock::new(writer.snapshot(&rules).map_err(|error| error.at(directory.display()))?);
        Ok(Self {
            cache: Cache::new(rules.cache_bytes)?,
            rules,
            store,
            current,
            writer: Mutex::new(writer),
            _lock: lock,
        })
    }

    /// Runs `work`. If it succeeds, its changes are on disk and in force when this returns.
    pub(crate) fn write<T>(&self, work: impl FnOnce(&mut Transaction<'_>) -> Result<T>) -> Result<T> {
        let mut writer = self.writer.lock();
        let outcome = writer.write(&self.rules, work)?;
        self.publish(writer.snapshot(&self.rules)?);
        if writer.checkpoint_is_due() {
            // The write stands whether or not this works: the journal is kept until it does.
            writer.checkpoint(&self.rules).ok();
        }
        Ok(outcome)
    }

    /// Finishes background work, so that the next opening has nothing to replay or merge.
    pub(crate) fn settle(&self) -> Result<()> {
        let mut writer = self.writer.lock();
        writer.checkpoint(&self.rules)?;
        writer.finish_merges()
    }

    /// Searches for `subject`, and has `present` read each hit as it was when it matched.
    pub(crate) fn search<T>(
        &self,
        subject: &Subject,
        plan: &Plan,
        present: impl Fn(Documents<'_>, Entry, f32) -> Result<T>,
    ) -> Result<(Found, Vec<T>)> {
        let attempt = |snapshot: &Snapshot| {
            let found = search::run(&View::new(snapshot, &self.rules, &self.cache, subject), plan)?;
            let hits = self.store.read(|connection| {
                let documents = Documents(connection);
                let each = found.hits.iter().map(|(key, score)| {
                    let unchanged = documents.by_key(*key)?.filter(|entry| entry.sequence <= snapshot.sequence);
                    unchanged.map(|entry| present(documents, entry, *score)).transpose()
                });
                each.collect::<Result<Option<Vec<T>>>>()
            })?;
            Ok(hits.map(|hits| (found, hits)))
        };
        if let Some(answer) = attempt(&self.snapshot())? {
            return Ok(answer);
        }
        // A hit changed between the search and the read. With writes held off, none can.
        let mut writer = self.writer.lock();
        let snapshot = writer.snapshot(&self.rules)?;
        self.publish(Arc::clone(&snapshot));
        attempt(&snapshot)?.ok_or_else(|| ErrorCode::Internal.because("the index and the store disagree"))
    }

    pub(crate) fn suggest(&self, subject: &Subject, plan: &SuggestPlan, limit: usize) -> Result<Vec<String>> {
        search::suggestions(&View::new(&self.snapshot(), &self.rules, &self.cache, subject), plan, limit)
    }

    fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&self.current.read())
    }

    /// Only called while the writer is locked, so snapshots are published in order.
    fn publish(&self, snapshot: Arc<Snapshot>) {
        let previous = std::mem::replace(&mut *self.current.write(), Arc::clone(&snapshot));
        if !Arc::ptr_eq(&previous, &snapshot) {
            self.cache.keep_current(snapshot.generation, &snapshot.layout);
        }
    }
}
