//! Bringing the access index on disk up to the store, on a thread of its own so that no write waits.

use std::sync::Arc;
use std::thread::JoinHandle;

use parking_lot::Mutex;

use super::access::AccessIndex;
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::store::{Heads, Journal, Store};

/// A checkpoint starts after this many changes, which bounds what a restart has to replay.
const CHANGES_PER_CHECKPOINT: usize = 50_000;

pub(super) struct Checkpoints {
    index: Arc<Mutex<AccessIndex>>,
    running: Option<JoinHandle<Result<Heads>>>,
    changes_since_start: usize,
}

impl Checkpoints {
    pub(super) fn new(index: AccessIndex) -> Self {
        Self { index: Arc::new(Mutex::new(index)), running: None, changes_since_start: 0 }
    }

    /// A failure to start is left for the next write to try again: the journal is kept until then.
    pub(super) fn note_changes(&mut self, changes: usize, store: &Arc<Store>, rules: &Arc<Rules>) {
        self.changes_since_start += changes;
        if self.changes_since_start >= CHANGES_PER_CHECKPOINT && self.running.is_none() {
            self.start(store, rules).ok();
        }
    }

    /// How far a checkpoint got, once, if one has just succeeded.
    pub(super) fn take_finished(&mut self) -> Option<Heads> {
        self.running.take_if(|running| running.is_finished())?.join().ok()?.ok()
    }

    /// Waits until everything is on disk, and says how far that is unless nothing had changed.
    pub(super) fn complete(&mut self, store: &Arc<Store>, rules: &Arc<Rules>) -> Result<Option<Heads>> {
        let earlier = self.wait();
        if self.changes_since_start == 0 && earlier.is_ok() {
            return earlier;
        }
        self.start(store, rules)?;
        self.wait()
    }

    pub(super) fn damaged_files(&self) -> Result<Vec<String>> {
        self.index.lock().damaged_files()
    }

    fn start(&mut self, store: &Arc<Store>, rules: &Arc<Rules>) -> Result<()> {
        let (index, store, rules) = (Arc::clone(&self.index), Arc::clone(store), Arc::clone(rules));
        let catch_up = move || {
            let mut index = index.lock();
            let heads = store.read(|store| index.catch_up(store, &rules.policy).and_then(|()| Journal(store).heads()));
            heads.inspect_err(|_| index.tidy())
        };
        self.running =
            Some(std::thread::Builder::new().name("checkpoint".to_owned()).spawn(catch_up).map_err(Error::io)?);
        self.changes_since_start = 0;
        Ok(())
    }

    fn wait(&mut self) -> Result<Option<Heads>> {
        let joined = self
            .running
            .take()
            .map(|running| running.join().map_err(|_| ErrorCode::Internal.because("a checkpoint panicked"))?);
        joined.transpose()
    }
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        // The directory may be opened again, or replaced, as soon as this returns.
        self.wait().ok();
    }
}
