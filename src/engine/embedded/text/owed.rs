//! The text index, shared between the writer and whoever needs the commit that it has put off.
//!
//! While a commit is owed, Tantivy has been given only writes that the store has made durable. So a
//! search can ask for it at any moment, without waiting for a write that is under way.

use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::Mutex;

use super::{Layout, TextIndex};
use crate::engine::embedded::derived::failed;
use crate::error::Result;
use crate::store::Sequence;

/// A commit is made unasked once no write has come for about this long.
const LULL: Duration = Duration::from_secs(1);

pub(super) struct State {
    pub index: TextIndex,
    /// As of the last commit.
    pub layout: Arc<Layout>,
    /// The last acknowledged write that changed text.
    pub latest: Sequence,
    is_watched: bool,
}

impl State {
    pub(super) fn is_behind(&self) -> bool {
        self.index.committed != self.latest
    }

    pub(super) fn catch_up(&mut self) -> Result<()> {
        if self.is_behind() {
            self.index.commit(self.latest)?;
            self.layout = Arc::new(self.index.layout(Some(&self.layout))?);
        }
        Ok(())
    }
}

/// Empty once it is closed, which any failure does: the index is then opened again from the store.
#[derive(Clone)]
pub(super) struct SharedText(Arc<Mutex<Option<State>>>);

impl SharedText {
    pub(super) fn new(index: TextIndex, layout: Layout) -> Self {
        let state = State { latest: index.committed, index, layout: Arc::new(layout), is_watched: false };
        Self(Arc::new(Mutex::new(Some(state))))
    }

    pub(super) fn with<T>(&self, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let mut place = self.0.lock();
        let mut state = place.take().ok_or_else(|| failed("it was closed by an earlier failure"))?;
        let outcome = work(&mut state)?;
        *place = Some(state);
        Ok(outcome)
    }

    pub(super) fn close(&self) {
        *self.0.lock() = None;
    }

    /// If no thread can be started, the commit only waits for the next search.
    pub(super) fn commit_in_a_lull(&self, state: &mut State) {
        if !state.is_watched {
            let (text, latest) = (Arc::downgrade(&self.0), state.latest);
            state.is_watched =
                std::thread::Builder::new().name("lull".to_owned()).spawn(move || watch(&text, latest)).is_ok();
        }
    }
}

fn watch(text: &Weak<Mutex<Option<State>>>, mut seen: Sequence) {
    let mut look = |state: &mut State| {
        if std::mem::replace(&mut seen, state.latest) == state.latest {
            state.catch_up()?;
        }
        state.is_watched = state.is_behind();
        Ok(state.is_watched)
    };
    loop {
        std::thread::sleep(LULL);
        if !text.upgrade().is_some_and(|text| SharedText(text).with(&mut look).unwrap_or(false)) {
            return;
        }
    }
}

/// The commit that a snapshot lacks.
#[derive(Clone)]
pub(in crate::engine) struct Owed {
    pub(super) text: SharedText,
    pub(super) sequence: Sequence,
}

impl Owed {
    /// `None` if a later write has changed the text since, or the index has to be opened again.
    pub(in crate::engine) fn collect(&self) -> Option<Arc<Layout>> {
        let layout = |state: &mut State| state.catch_up().map(|()| Arc::clone(&state.layout));
        self.text.with(|state| (state.latest == self.sequence).then(|| layout(state)).transpose()).ok()?
    }
}
