//! The single writer: commits to the store first, then brings the indexes after it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rusqlite::Connection;

use super::access::AccessIndex;
use super::checkpoint::Checkpoints;
use super::index::Moment;
use super::text::{TextIndex, TextWriter};
use super::transaction::{Changed, Changes};
use super::{ACCESS_INDEX, Embedded, Snapshot, TEXT_INDEX, next_generation};
use crate::access::Instant;
use crate::config::Rules;
use crate::engine;
use crate::error::{Error, ErrorCode, Result};
use crate::store::{Derived, Documents, Journal, Room, Store, StoredGroups, StoredRoles, Write};

const RETRY_AFTER: Duration = Duration::from_secs(5);

struct Indexes {
    text: TextWriter,
    checkpoints: Checkpoints,
    snapshot: Arc<Snapshot>,
}

pub(super) struct Writer {
    pub directory: PathBuf,
    store: Arc<Store>,
    connection: Connection,
    /// Without the stored roles, which the snapshot's rules add.
    configured: Arc<Rules>,
    /// `None` when they may be out of step with the store; they are then opened again, which
    /// replays the journal just as it does after a crash.
    indexes: Option<Indexes>,
    /// Set while new indexes are being made, which will need the writes that they miss.
    pub keeps_journal: bool,
    /// The indexes that could not be used when they were last opened.
    pub made_again: Vec<&'static str>,
    failure: Option<(std::time::Instant, Error)>,
}

impl Writer {
    pub(super) fn new(directory: &Path, store: Arc<Store>, rules: Arc<Rules>) -> Result<Self> {
        let (directory, connection) = (directory.to_owned(), store.connect()?);
        Ok(Self {
            directory,
            store,
            connection,
            configured: rules,
            indexes: None,
            keeps_journal: false,
            made_again: Vec::new(),
            failure: None,
        })
    }

    /// The indexes as of the last committed write, with nothing owed.
    pub(super) fn snapshot(&mut self, now: Instant) -> Result<Arc<Snapshot>> {
        let mut indexes = self.take_indexes(now)?;
        if indexes.snapshot.owed.is_some() {
            indexes.snapshot = indexes.snapshot.paid(indexes.text.catch_up()?);
        }
        Ok(Arc::clone(&self.indexes.insert(indexes).snapshot))
    }

    /// For searches, each of which would otherwise start a replay that a full disk will only fail again.
    pub(super) fn snapshot_unless_just_failed(&mut self, now: Instant) -> Result<Arc<Snapshot>> {
        if let Some((_, error)) = self.failure.as_ref().filter(|(when, _)| when.elapsed() < RETRY_AFTER) {
            return Err(error.clone());
        }
        self.snapshot(now).inspect_err(|error| self.failure = Some((std::time::Instant::now(), error.clone())))
    }

    /// As [`Self::snapshot`], but perhaps with a commit of the text index owed.
    pub(super) fn latest(&mut self, now: Instant) -> Result<Arc<Snapshot>> {
        let indexes = self.take_indexes(now)?;
        Ok(Arc::clone(&self.indexes.insert(indexes).snapshot))
    }

    /// `may_owe` says whether the text index's commit can be put off.
    pub(super) fn write(
        &mut self,
        engine: &Embedded,
        now: Instant,
        may_owe: impl Fn() -> bool,
        work: engine::Write<'_>,
    ) -> Result<()> {
        let outcome = self.commit(engine, now, may_owe, work);
        // The write stands or falls without this, which only frees memory.
        Room::Usual.give_to(&self.connection).ok();
        outcome
    }

    fn commit(
        &mut self,
        engine: &Embedded,
        now: Instant,
        may_owe: impl Fn() -> bool,
        work: engine::Write<'_>,
    ) -> Result<()> {
        // Any early return, or a panic in `work`, leaves `self.indexes` empty.
        let mut indexes = self.take_indexes(now)?;
        let before = Arc::clone(&indexes.snapshot);
        let write = Write::begin(&mut self.connection)?;
        let sequence = before.sequence.next();
        indexes.text.begin(may_owe());
        let mut transaction = Changes {
            before: Moment { engine, snapshot: Arc::clone(&before), at: now },
            documents: Documents(write.connection()),
            rules: &before.rules,
            sequence,
            text: &mut indexes.text,
            access: before.access.clone(),
            changed: Changed::default(),
        };
        transaction.access.go_to(now, &before.rules.policy);
        let outcome = work(&before.reading(now), write.connection(), &mut transaction);
        let Changes { access, changed, .. } = transaction;
        if outcome.is_err() || changed == Changed::default() {
            indexes.text.abandon();
            self.indexes = Some(indexes);
            return outcome;
        }
        let mut groups = Arc::clone(&before.groups);
        if changed.groups {
            groups = Arc::new(before.rules.groups.over(StoredGroups(write.connection()).all()?));
        }
        if let Some(on_disk) = indexes.checkpoints.take_finished().filter(|_| !self.keeps_journal) {
            Journal(write.connection()).prune(on_disk.with_text_at_most(indexes.text.committed()?))?;
        }
        Journal(write.connection()).advance(sequence, changed.text)?;
        write.commit()?;
        if changed.roles {
            // The access index has fields for each role, so both are opened again under the new ones.
            indexes.text.abandon();
            return outcome;
        }

        let finished = if changed.text { indexes.text.finish(sequence, may_owe()) } else { Ok(()) };
        let (layout, owed) = finished
            .and_then(|()| indexes.text.layout())
            .map_err(|error| ErrorCode::Io.because(format!("stored, but not yet searchable: {error}")))?;
        let rules = Arc::clone(&before.rules);
        indexes.snapshot =
            Arc::new(Snapshot { generation: next_generation(), sequence, rules, groups, layout, owed, access });
        indexes.checkpoints.note_changes(changed.documents, &self.store, &before.rules);
        self.indexes = Some(indexes);
        outcome
    }

    /// Finishes background work, so that the next opening has nothing to replay or merge.
    pub(super) fn settle(&mut self) -> Result<()> {
        let Some(indexes) = &mut self.indexes else {
            return Ok(());
        };
        indexes.text.catch_up()?;
        if let Some(on_disk) =
            indexes.checkpoints.complete(&self.store, &indexes.snapshot.rules)?.filter(|_| !self.keeps_journal)
        {
            let write = Write::begin(&mut self.connection)?;
            Journal(write.connection()).prune(on_disk)?;
            write.commit()?;
        }
        indexes.text.settle()
    }

    /// Closes the indexes, lets `replace` change their directories, and goes on under other rules.
    pub(super) fn switch(
        &mut self,
        rules: Arc<Rules>,
        now: Instant,
        replace: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<Arc<Snapshot>> {
        if let Some(indexes) = self.indexes.take() {
            indexes.text.settle()?;
        }
        replace(&self.directory)?;
        let previous = std::mem::replace(&mut self.configured, rules);
        self.snapshot(now).inspect_err(|_| self.configured = previous)
    }

    /// The index files whose checksums are wrong.
    pub(super) fn damaged_files(&self) -> Result<Vec<String>> {
        let Some(indexes) = &self.indexes else {
            return Ok(Vec::new());
        };
        let each = [(TEXT_INDEX, indexes.text.damaged_files()?), (ACCESS_INDEX, indexes.checkpoints.damaged_files()?)];
        Ok(each
            .into_iter()
            .flat_map(|(index, files)| files.into_iter().map(move |file| format!("{index}/{file}")))
            .collect())
    }

    fn take_indexes(&mut self, now: Instant) -> Result<Indexes> {
        let usable = self.indexes.take().filter(|indexes| indexes.text.committed().is_ok());
        usable.map_or_else(|| self.open_indexes(now), Ok)
    }

    fn open_indexes(&mut self, now: Instant) -> Result<Indexes> {
        let store = &self.connection;
        let rules = self.configured.with_roles(&StoredRoles(store).all()?);
        let (text, layout) = TextIndex::open(&self.directory.join(TEXT_INDEX), store, &rules.fields)?;
        let (access_index, mut access) = AccessIndex::open(&self.directory.join(ACCESS_INDEX), store, &rules.policy)?;
        access.go_to(now, &rules.policy);
        let are_new = [(TEXT_INDEX, text.is_new), (ACCESS_INDEX, access_index.is_new)];
        self.made_again = are_new
            .into_iter()
            .filter(|(_, is_new)| *is_new && !layout.segments.is_empty())
            .map(|(name, _)| name)
            .collect();
        let text = TextWriter::new(text, layout);
        let (layout, owed) = text.layout()?;
        let snapshot = Snapshot {
            generation: next_generation(),
            sequence: Journal(store).head(Derived::Access)?,
            groups: Arc::new(rules.groups.over(StoredGroups(store).all()?)),
            rules,
            layout,
            owed,
            access,
        };
        Ok(Indexes { text, checkpoints: Checkpoints::new(access_index), snapshot: Arc::new(snapshot) })
    }
}
