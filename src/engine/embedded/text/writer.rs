//! One write's changes to the text index, and when they are committed.
//!
//! A commit makes a segment, and many small segments cost more than all the rest of a bulk load. So
//! while nobody is searching, a write leaves its commit owed, and later writes share it.

use std::sync::Arc;

use super::draft::Draft;
use super::index::BATCH_OPERATIONS;
use super::owed::{Owed, SharedText, State};
use super::{Layout, TextIndex};
use crate::document::Fields;
use crate::error::Result;
use crate::fields::FieldSchema;
use crate::store::{DocKey, Sequence};

/// A write with more text than this has a commit of its own.
const MOST_HELD_BYTES: usize = 32 << 20;
/// Bounds what a restart after a crash has to index again.
const MOST_OWED_BYTES: usize = 512 << 20;

pub(in crate::engine) struct TextWriter {
    text: SharedText,
    draft: Draft,
    /// Whether this write keeps its changes from Tantivy until the store has them.
    holds_back: bool,
    /// Whether Tantivy has changes that the store may yet refuse.
    has_sent: bool,
}

impl TextWriter {
    pub(in crate::engine) fn new(index: TextIndex, layout: Layout) -> Self {
        Self { draft: index.draft(), text: SharedText::new(index, layout), holds_back: false, has_sent: false }
    }

    pub(in crate::engine) fn begin(&mut self, may_owe: bool) {
        self.holds_back = may_owe;
    }

    pub(in crate::engine) fn remove(&mut self, key: DocKey) {
        self.draft.remove(key);
    }

    pub(in crate::engine) fn add(
        &mut self,
        key: DocKey,
        id: &str,
        fields: &Fields,
        schema: &FieldSchema,
    ) -> Result<()> {
        self.draft.add(key, id, fields, schema)?;
        let is_large = self.draft.bytes > MOST_HELD_BYTES;
        if is_large || (!self.holds_back && self.draft.operations.len() >= BATCH_OPERATIONS) {
            (self.holds_back, self.has_sent) = (false, true);
            self.text
                .with(|state| {
                    // Earlier writes must not be lost with this one, nor this one committed with them.
                    state.catch_up()?;
                    state.index.send(self.draft.take())
                })
                .map_err(crate::Error::cannot_write)?;
        }
        Ok(())
    }

    /// Once the store has committed the write.
    pub(in crate::engine) fn finish(&mut self, sequence: Sequence, may_owe: bool) -> Result<()> {
        let has_sent = std::mem::take(&mut self.has_sent);
        self.text.with(|state| {
            state.index.send(self.draft.take())?;
            state.latest = sequence;
            if has_sent || !may_owe || state.index.uncommitted_bytes > MOST_OWED_BYTES {
                return state.catch_up();
            }
            self.text.commit_in_a_lull(state);
            Ok(())
        })
    }

    pub(in crate::engine) fn abandon(&mut self) {
        self.draft.take();
        if std::mem::take(&mut self.has_sent) {
            let forget = |state: &mut State| {
                state.index.abandon();
                Ok(())
            };
            self.text.with(forget).ok();
        }
    }

    /// What is committed, and the commit that is owed beyond it.
    pub(in crate::engine) fn layout(&self) -> Result<(Arc<Layout>, Option<Owed>)> {
        self.text.with(|state| {
            let owed = state.is_behind().then(|| Owed { text: self.text.clone(), sequence: state.latest });
            Ok((Arc::clone(&state.layout), owed))
        })
    }

    /// The last write that is on disk. An error means that the index must be opened again.
    pub(in crate::engine) fn committed(&self) -> Result<Sequence> {
        self.text.with(|state| Ok(state.index.committed))
    }

    pub(in crate::engine) fn catch_up(&self) -> Result<Arc<Layout>> {
        self.text.with(|state| state.catch_up().map(|()| Arc::clone(&state.layout)))
    }

    pub(in crate::engine) fn settle(&self) -> Result<()> {
        self.text.with(|state| state.catch_up().and_then(|()| state.index.finish_merges()))
    }

    pub(in crate::engine) fn damaged_files(&self) -> Result<Vec<String>> {
        self.text.with(|state| state.index.damaged_files())
    }
}

impl Drop for TextWriter {
    /// Snapshots outlive this, and must not keep Tantivy's lock on the directory.
    fn drop(&mut self) {
        self.text.close();
    }
}
