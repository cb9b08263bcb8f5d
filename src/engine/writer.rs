//! The single writer: commits to the store first, then brings the indexes after it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::Connection;

use super::access::AccessIndex;
use super::text::TextIndex;
use super::{Snapshot, Transaction, next_generation};
use crate::config::Rules;
use crate::error::{ErrorCode, Result};
use crate::store::{Derived, Documents, Journal, Write};

/// The access index is brought up to date after this many changes, which bounds a restart's replay.
const CHANGES_PER_CHECKPOINT: usize = 10_000;

struct Indexes {
    text: TextIndex,
    access: AccessIndex,
    snapshot: Arc<Snapshot>,
    changes_since_checkpoint: usize,
}

pub(super) struct Writer {
    directory: PathBuf,
    connection: Connection,
    /// `None` when they may be out of step with the store; they are then opened again, which
    /// replays the journal just as it does after a crash.
    indexes: Option<Indexes>,
}

impl Writer {
    pub(super) fn new(directory: &Path, connection: Connection) -> Self {
        Self { directory: directory.to_owned(), connection, indexes: None }
    }

    /// The indexes as of the last committed write.
    pub(super) fn snapshot(&mut self, rules: &Rules) -> Result<Arc<Snapshot>> {
        let indexes = self.take_indexes(rules)?;
        Ok(Arc::clone(&self.indexes.insert(indexes).snapshot))
    }

    pub(super) fn write<T>(
        &mut self,
        rules: &Rules,
        work: impl FnOnce(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        // Any early return, or a panic in `work`, leaves `self.indexes` empty.
        let mut indexes = self.take_indexes(rules)?;
        let write = Write::begin(&mut self.connection)?;
        let sequence = indexes.snapshot.sequence.next();
        let mut transaction = Transaction {
            documents: Documents(write.connection()),
            rules,
            sequence,
            text: &mut indexes.text,
            access: indexes.snapshot.access.clone(),
            changes: 0,
            text_changed: false,
        };
        let outcome = work(&mut transaction);
        let Transaction { access, changes, text_changed, .. } = transaction;
        if outcome.is_err() || changes == 0 {
            indexes.text.abandon();
            self.indexes = Some(indexes);
            return outcome;
        }
        Journal(write.connection()).advance(sequence, text_changed)?;
        write.commit()?;

        let mut layout = Arc::clone(&indexes.snapshot.layout);
        if text_changed {
            let committed = indexes.text.commit(sequence).and_then(|()| indexes.text.layout(Some(&layout)));
            layout = Arc::new(
                committed.map_err(|error| ErrorCode::Io.because(format!("stored, but not yet searchable: {error}")))?,
            );
        }
        indexes.snapshot = Arc::new(Snapshot { generation: next_generation(), sequence, layout, access });
        indexes.changes_since_checkpoint += changes;
        self.indexes = Some(indexes);
        outcome
    }

    pub(super) fn checkpoint_is_due(&self) -> bool {
        self.indexes.as_ref().is_some_and(|indexes| indexes.changes_since_checkpoint >= CHANGES_PER_CHECKPOINT)
    }

    /// Writes the access index, after which nothing needs the journal.
    pub(super) fn checkpoint(&mut self, rules: &Rules) -> Result<()> {
        let Some(indexes) = self.indexes.as_mut().filter(|indexes| indexes.changes_since_checkpoint > 0) else {
            return Ok(());
        };
        let write = Write::begin(&mut self.connection)?;
        indexes.access.catch_up(write.connection(), &rules.policy)?;
        Journal(write.connection()).prune()?;
        indexes.changes_since_checkpoint = 0;
        write.commit()
    }

    pub(super) fn finish_merges(&mut self) -> Result<()> {
        self.indexes.as_mut().map_or(Ok(()), |indexes| indexes.text.finish_merges())
    }

    fn take_indexes(&mut self, rules: &Rules) -> Result<Indexes> {
        self.indexes.take().map_or_else(|| self.open_indexes(rules), Ok)
    }

    fn open_indexes(&mut self, rules: &Rules) -> Result<Indexes> {
        let (text, layout) = TextIndex::open(&self.directory.join("text-index"), &self.connection, &rules.fields)?;
        let (access, postings) =
            AccessIndex::open(&self.directory.join("access-index"), &self.connection, &rules.policy)?;
        let sequence = Journal(&self.connection).head(Derived::Access)?;
        let snapshot = Snapshot { generation: next_generation(), sequence, layout: Arc::new(layout), access: postings };
        Ok(Indexes { text, access, snapshot: Arc::new(snapshot), changes_since_checkpoint: 0 })
    }
}
