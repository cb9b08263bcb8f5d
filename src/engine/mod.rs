//! The embedded back end: the store, the two indexes derived from it, and search over them.

mod access;
mod bitmap;
mod cache;
mod checkpoint;
mod derived;
mod lock;
mod rebuild;
mod search;
mod snapshot;
mod text;
mod transaction;
mod verify;
mod writer;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard, RwLock};

pub(crate) use search::{Found, Listed, Picked, Spelling, Tally};
pub(crate) use snapshot::Reading;
pub(crate) use transaction::Transaction;

use crate::access::{Instant, Subject};
use crate::config::{Clock, Config, Rules};
use crate::error::{ErrorCode, Result};
use crate::query::{Plan, SuggestPlan};
use crate::store::Store;
use cache::Cache;
use search::View;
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

pub(crate) struct Engine {
    pub store: Arc<Store>,
    clock: Clock,
    current: RwLock<Arc<Snapshot>>,
    cache: Cache,
    /// The generation of the forest whose largest subtrees were last cached.
    prepared: AtomicU64,
    last_search: AtomicI64,
    writer: Mutex<Writer>,
    /// Held through a rebuild or a check.
    maintenance: Mutex<()>,
    /// Last, so that it is released after everything else has closed.
    _lock: File,
}

impl Engine {
    pub(crate) fn open(directory: &Path, Config { rules, clock }: Config) -> Result<Self> {
        let store = Arc::new(Store::open(directory)?);
        let lock = lock::acquire(directory)?;
        rebuild::remove_drafts(directory)?;
        let cache = Cache::new(rules.cache_bytes)?;
        let mut writer = Writer::new(directory, Arc::clone(&store), rules)?;
        let current = RwLock::new(writer.snapshot(clock().into()).map_err(|error| error.at(directory.display()))?);
        let (writer, maintenance, prepared) = (Mutex::new(writer), Mutex::new(()), AtomicU64::new(u64::MAX));
        let last_search = AtomicI64::new(i64::MIN);
        let engine = Self { store, clock, current, cache, prepared, last_search, writer, maintenance, _lock: lock };
        engine.prepare_subtrees();
        Ok(engine)
    }

    pub(crate) fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.current.read().rules)
    }

    /// Everything that has been acknowledged, now or as of another time.
    pub(crate) fn reading(&self, as_of: Option<Instant>) -> Reading {
        let snapshot = Arc::clone(&self.current.read());
        Reading { snapshot, at: as_of.unwrap_or_else(|| self.now()) }
    }

    /// The same, for searching. If a commit of the text index is owed, it is made first.
    pub(crate) fn searchable(&self, as_of: Option<Instant>) -> Result<Reading> {
        self.last_search.store(self.now().0, Ordering::Relaxed);
        loop {
            let reading = self.reading(as_of);
            let Some(owed) = &reading.snapshot.owed else { return Ok(reading) };
            if let Some(layout) = owed.collect() {
                let snapshot = reading.snapshot.paid(layout);
                if self.replace(&reading.snapshot, &snapshot) {
                    self.cache.keep_current(&snapshot);
                }
                return Ok(Reading { snapshot, ..reading });
            }
            // Either a write is about to publish, or the index has failed and only the writer can open it.
            if let Some(mut writer) = self.writer.try_lock_for(WRITER_PATIENCE) {
                self.publish(writer.snapshot_unless_just_failed(self.now())?);
            }
        }
    }

    /// Runs `read`, which gives `None` if it meets something in the store that is newer than its
    /// reading. It is then run again with writes held off, when nothing can be.
    pub(crate) fn read_in_step<T>(
        &self,
        as_of: Option<Instant>,
        read: impl Fn(&Reading) -> Result<Option<T>>,
    ) -> Result<T> {
        if let Some(answer) = read(&self.searchable(as_of)?)? {
            return Ok(answer);
        }
        let mut writer = self.writer.lock();
        self.catch_up(&mut writer)?;
        read(&self.reading(as_of))?.ok_or_else(|| ErrorCode::Internal.because("the index and the store disagree"))
    }

    /// Runs `work`. If it succeeds, its changes are on disk and in force when this returns.
    pub(crate) fn write<T>(&self, work: impl FnOnce(&Reading, &mut Transaction<'_>) -> Result<T>) -> Result<T> {
        self.write_as(self.writer.lock(), work)
    }

    /// The same, with no commit owed: for work that searches its reading, or that opens the indexes again.
    pub(crate) fn write_caught_up<T>(
        &self,
        work: impl FnOnce(&Reading, &mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut writer = self.writer.lock();
        self.catch_up(&mut writer)?;
        self.write_as(writer, work)
    }

    /// Publishes a snapshot that owes nothing, so that searches go on whatever the writer does next.
    fn catch_up(&self, writer: &mut Writer) -> Result<Arc<Snapshot>> {
        writer.snapshot(self.now()).inspect(|snapshot| self.publish(Arc::clone(snapshot)))
    }

    fn write_as<T>(
        &self,
        mut writer: MutexGuard<'_, Writer>,
        work: impl FnOnce(&Reading, &mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        let now = self.now();
        let is_quiet = || now.0.abs_diff(self.last_search.load(Ordering::Relaxed)) > QUIET;
        let outcome = writer.write(now, is_quiet, work)?;
        self.publish(writer.latest(now)?);
        // A job that writes in a loop must not keep a revocation waiting.
        MutexGuard::unlock_fair(writer);
        self.prepare_subtrees();
        Ok(outcome)
    }

    pub(crate) fn settle(&self) -> Result<()> {
        self.writer.lock().settle()
    }

    pub(crate) fn search(&self, reading: &Reading, subject: &Subject, plan: &Plan) -> Result<Found<Picked>> {
        search::run(&View::new(&*self.snapshot_for(reading)?, &self.cache, subject), plan)
    }

    pub(crate) fn suggest(
        &self,
        reading: &Reading,
        subject: &Subject,
        plan: &SuggestPlan,
        limit: usize,
    ) -> Result<Vec<(String, usize)>> {
        search::suggestions(&View::new(&*self.snapshot_for(reading)?, &self.cache, subject), plan, limit)
    }

    pub(crate) fn fields_in_use(&self, reading: &Reading, subject: &Subject) -> Result<Vec<String>> {
        search::fields_in_use(&View::new(&*self.snapshot_for(reading)?, &self.cache, subject))
    }

    fn prepare_subtrees(&self) {
        let snapshot = Arc::clone(&self.current.read());
        if snapshot.access.forest.is_far_from(self.prepared.load(Ordering::Relaxed)) {
            self.prepared.store(snapshot.access.forest.generation, Ordering::Relaxed);
            search::prepare_largest(&snapshot, &self.cache);
        }
    }

    pub(crate) fn now(&self) -> Instant {
        (self.clock)().into()
    }

    /// The reading's snapshot, with every date up to its instant applied. Each search checks this
    /// for itself, so a date takes effect with no timer; the first to pass one shares its work.
    fn snapshot_for(&self, reading: &Reading) -> Result<Arc<Snapshot>> {
        if reading.snapshot.owed.is_some() {
            return Err(ErrorCode::Internal.because("a search was given a text index that is behind"));
        }
        let Some(turned) = reading.snapshot.if_turned_by(reading.at).map(Arc::new) else {
            return Ok(Arc::clone(&reading.snapshot));
        };
        if turned.access.turning_between(reading.at, self.now()).next().is_none() {
            self.replace(&reading.snapshot, &turned);
        }
        Ok(turned)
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
        // One that is owed a commit may have an older layout than searches have already reached.
        if !Arc::ptr_eq(&previous, &snapshot) && snapshot.owed.is_none() {
            self.cache.keep_current(&snapshot);
        }
    }
}
