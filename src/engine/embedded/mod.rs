//! The embedded back end: the store, the two indexes derived from it, and search over them.

mod access;
mod bitmap;
mod cache;
mod checkpoint;
mod derived;
mod index;
pub(super) mod lock;
mod opening;
mod overlay;
mod rebuild;
mod search;
mod snapshot;
mod text;
mod transaction;
mod turns;
mod verify;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard, RwLock};

use super::{Engine, Findings, Read, Search, Write, WriteNeeds};
use crate::access::Instant;
use crate::config::{Clock, Config, Rules};
use crate::error::{ErrorCode, Result};
use crate::store::{Jobs, KeyStore, Store};
use cache::Cache;
use index::Moment;
use snapshot::Snapshot;
use writer::Writer;

const TEXT_INDEX: &str = "text-index";
const ACCESS_INDEX: &str = "access-index";

/// With no search for this many milliseconds, writes share their commits of the text index.
const QUIET: u64 = 10_000;
const WRITER_PATIENCE: Duration = Duration::from_millis(1);

/// A number above zero that no other snapshot, layout, forest or key set in this process has.
fn next_generation() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(crate) struct Embedded {
    store: Arc<Store>,
    clock: Clock,
    current: RwLock<Arc<Snapshot>>,
    /// Set while the store may have a write that `current` lacks. Nothing is answered from it then.
    is_behind: AtomicBool,
    cache: Cache,
    /// The generation of the forest whose largest subtrees were last cached.
    prepared: AtomicU64,
    last_search: AtomicI64,
    turns: turns::Turns,
    writer: Mutex<Writer>,
    /// Held through a rebuild or a check.
    maintenance: Mutex<()>,
    /// Last, so that it is released after everything else has closed.
    _lock: File,
}

impl Embedded {
    pub(crate) fn open(directory: &Path, Config { rules, clock }: Config) -> Result<Self> {
        let store = Arc::new(Store::open(directory)?);
        let lock = lock::acquire(directory)?;
        rebuild::remove_drafts(directory)?;
        store.remove_unsent_copies();
        let cache = Cache::new(rules.cache_bytes)?;
        let mut writer = Writer::new(directory, Arc::clone(&store), rules)?;
        let current = RwLock::new(writer.snapshot(clock().into()).map_err(|error| error.at(directory.display()))?);
        let (writer, maintenance, prepared) = (Mutex::new(writer), Mutex::new(()), AtomicU64::new(u64::MAX));
        let last_search = AtomicI64::new(i64::MIN);
        let engine = Self {
            store,
            clock,
            current,
            is_behind: AtomicBool::new(false),
            cache,
            prepared,
            last_search,
            turns: turns::Turns::new(),
            writer,
            maintenance,
            _lock: lock,
        };
        engine.prepare_subtrees();
        Ok(engine)
    }

    fn latest(&self) -> Result<Arc<Snapshot>> {
        if self.is_behind.load(Ordering::Acquire) {
            let mut writer = self.writer.lock();
            self.publish(writer.snapshot_unless_just_failed(self.time())?);
        }
        Ok(Arc::clone(&self.current.read()))
    }

    /// The latest snapshot. If a commit of the text index is owed, it is made first.
    fn searchable(&self) -> Result<Arc<Snapshot>> {
        self.last_search.store(self.time().0, Ordering::Relaxed);
        loop {
            let latest = self.latest()?;
            let Some(owed) = &latest.owed else { return Ok(latest) };
            if let Some(layout) = owed.collect() {
                let snapshot = latest.paid(layout);
                if self.replace(&latest, &snapshot) {
                    self.cache.keep_current(&snapshot);
                }
                return Ok(snapshot);
            }
            // Either a write is about to publish, or the index has failed and only the writer can open it.
            if let Some(mut writer) = self.writer.try_lock_for(WRITER_PATIENCE) {
                self.publish(writer.snapshot_unless_just_failed(self.time())?);
            }
        }
    }

    /// Publishes a snapshot that owes nothing, so that searches go on whatever the writer does next.
    fn catch_up(&self, writer: &mut Writer) -> Result<Arc<Snapshot>> {
        writer.snapshot(self.time()).inspect(|snapshot| self.publish(Arc::clone(snapshot)))
    }

    fn prepare_subtrees(&self) {
        let snapshot = Arc::clone(&self.current.read());
        if snapshot.access.forest.is_far_from(self.prepared.load(Ordering::Relaxed)) {
            self.prepared.store(snapshot.access.forest.generation, Ordering::Relaxed);
            search::prepare_largest(&snapshot, &self.cache);
        }
    }

    fn time(&self) -> Instant {
        (self.clock)().into()
    }

    /// Publishes a later form of a snapshot, unless a write has come since.
    fn replace(&self, earlier: &Arc<Snapshot>, later: &Arc<Snapshot>) -> bool {
        let mut current = self.current.write();
        let is_current = Arc::ptr_eq(&current, earlier);
        if is_current {
            *current = Arc::clone(later);
        }
        is_current
    }

    /// Only called while the writer is locked, so snapshots are published in order.
    fn publish(&self, snapshot: Arc<Snapshot>) {
        let previous = std::mem::replace(&mut *self.current.write(), Arc::clone(&snapshot));
        self.is_behind.store(false, Ordering::Release);
        // One that is owed a commit may have an older layout than searches have already reached.
        if !Arc::ptr_eq(&previous, &snapshot) && snapshot.owed.is_none() {
            self.cache.keep_current(&snapshot);
        }
    }
}

impl Engine for Embedded {
    fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.current.read().rules)
    }

    fn now(&self) -> Instant {
        self.time()
    }

    fn keys(&self) -> &dyn KeyStore {
        self.store.as_ref()
    }

    fn run_read(&self, as_of: Option<Instant>, read: Read<'_>) -> Result<()> {
        let reading = self.latest()?.reading(as_of.unwrap_or_else(|| self.time()));
        self.store.read(|connection| read(&reading, connection))
    }

    /// A search that meets something newer than its snapshot runs again with writes held off.
    fn run_search(&self, as_of: Option<Instant>, search: Search<'_>) -> Result<()> {
        let mut run = |snapshot: Arc<Snapshot>| {
            let at = as_of.unwrap_or_else(|| self.time());
            search(&snapshot.reading(at), &Moment { engine: self, snapshot, at })
        };
        let is_answered = {
            // The snapshot is taken after the wait, so that it has every write that was acknowledged meanwhile.
            let _turn = self.turns.take();
            run(self.searchable()?)?
        };
        if is_answered {
            return Ok(());
        }
        let mut writer = self.writer.lock();
        let disagreement = || ErrorCode::Internal.because("the index disagrees with the store or the evaluator");
        run(self.catch_up(&mut writer)?)?.then_some(()).ok_or_else(disagreement)
    }

    fn run_write(&self, needs: WriteNeeds, write: Write<'_>) -> Result<()> {
        let mut writer = self.writer.lock();
        if needs == WriteNeeds::CurrentIndex {
            self.catch_up(&mut writer)?;
        }
        let now = self.time();
        let is_quiet = || now.0.abs_diff(self.last_search.load(Ordering::Relaxed)) > QUIET;
        let written = writer.write(self, now, is_quiet, write);
        // Even a write that failed may have been stored.
        let published = writer.latest(now).map(|snapshot| self.publish(snapshot));
        self.is_behind.store(published.is_err(), Ordering::Release);
        written.and(published.map_err(|error| error.at("stored, but not yet in force")))?;
        // A job that writes in a loop must not keep a revocation waiting.
        MutexGuard::unlock_fair(writer);
        self.prepare_subtrees();
        Ok(())
    }

    fn rebuild(&self, rules: Arc<Rules>) -> Result<u64> {
        self.rebuild_indexes(rules)
    }

    fn verify(&self) -> Result<Findings> {
        self.verify_indexes()
    }

    fn has_unfinished_work(&self) -> Result<bool> {
        self.store.read(|connection| Ok(Jobs(connection).oldest_running()?.is_some()))
    }

    fn watch_interval(&self) -> Option<Duration> {
        None
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.store)
    }

    fn documents(&self) -> Option<u64> {
        Some(self.current.read().layout.live.count())
    }

    fn is_short_of_room(&self) -> bool {
        self.current.read().medium == opening::Medium::Memory
    }

    fn settle(&self) -> Result<()> {
        self.writer.lock().settle()
    }
}
