//! The single writer: commits to the store first, then brings the indexes after it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rusqlite::Connection;

use super::access::AccessIndex;
use super::checkpoint::Checkpoints;
use super::index::Moment;
use super::opening::{Medium, has_room};
use super::text::{TextIndex, TextWriter};
use super::transaction::{Changed, Changes};
use super::{ACCESS_INDEX, Embedded, Snapshot, TEXT_INDEX, next_generation};
use crate::access::Instant;
use crate::config::Rules;
use crate::engine;
use crate::error::{Error, Result};
use crate::log;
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
    /// Set while the disk takes none of the indexes' changes, which are then made in memory.
    no_room: Option<Error>,
    /// When the disk seemed to have room, and had too little.
    last_disappointment: Option<std::time::Instant>,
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
            no_room: None,
            last_disappointment: None,
        })
    }

    /// The indexes as of the last committed write, with nothing owed.
    pub(super) fn snapshot(&mut self, now: Instant) -> Result<Arc<Snapshot>> {
        let mut indexes = self.take_indexes(now)?;
        if indexes.snapshot.owed.is_some() {
            match indexes.text.catch_up() {
                Ok(layout) => indexes.snapshot = indexes.snapshot.paid(layout),
                Err(_) => {
                    drop(indexes);
                    indexes = self.open_indexes(now)?;
                }
            }
        }
        Ok(Arc::clone(&self.indexes.insert(indexes).snapshot))
    }

    /// For searches, each of which would otherwise start a replay that will only fail again.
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
        self.return_to_disk(now)?;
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
        let write = match Write::begin(&mut self.connection) {
            Ok(write) => write,
            Err(error) => {
                self.indexes = Some(indexes);
                return Err(error);
            }
        };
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
            no_room: self.no_room.as_ref(),
            audited_as: None,
        };
        transaction.access.go_to(now, &before.rules.policy);
        let outcome = work(&before.reading(now), write.connection(), &mut transaction);
        let Changes { access, changed, .. } = transaction;
        if outcome.is_err() || changed == Changed::default() {
            indexes.text.abandon();
            self.indexes = Some(indexes);
            return outcome;
        }
        let store = || {
            let groups = changed.groups.then(|| StoredGroups(write.connection()).all()).transpose()?;
            if let Some(on_disk) = indexes.checkpoints.take_finished().filter(|_| !self.keeps_journal) {
                Journal(write.connection()).prune(on_disk.with_text_at_most(indexes.text.committed()?))?;
            }
            Journal(write.connection()).advance(sequence, changed.text)?;
            write.commit().map(|()| groups)
        };
        let groups = match store() {
            Ok(stored) => {
                stored.map_or_else(|| Arc::clone(&before.groups), |all| Arc::new(before.rules.groups.over(all)))
            }
            Err(error) => {
                indexes.text.abandon();
                // A commit can fail and have happened. The indexes are kept only if this one has not.
                let head = Journal(&self.connection).head(Derived::Access);
                self.indexes = (head == Ok(before.sequence)).then_some(indexes);
                return Err(error);
            }
        };
        if changed.roles {
            // The access index has fields for each role, so both are opened again under the new ones.
            indexes.text.abandon();
            return Ok(());
        }

        let finished = if changed.text { indexes.text.finish(sequence, may_owe()) } else { Ok(()) };
        // The write is stored, so it comes into force when the indexes are opened again, in memory if need be.
        let Ok((layout, owed)) = finished.and_then(|()| indexes.text.layout()) else { return Ok(()) };
        let (rules, medium) = (Arc::clone(&before.rules), before.medium);
        indexes.snapshot =
            Arc::new(Snapshot { generation: next_generation(), sequence, rules, groups, layout, owed, access, medium });
        if medium == Medium::Disk {
            indexes.checkpoints.note_changes(changed.documents, &self.store, &before.rules);
        }
        self.indexes = Some(indexes);
        Ok(())
    }

    fn return_to_disk(&mut self, now: Instant) -> Result<()> {
        let is_due = self.no_room.is_some() && self.last_disappointment.is_none_or(|when| when.elapsed() > RETRY_AFTER);
        if is_due && has_room(&self.directory) {
            self.indexes = None;
            self.latest(now)?;
            self.last_disappointment = self.no_room.is_some().then(std::time::Instant::now);
        }
        Ok(())
    }

    /// Finishes background work, so that the next opening has nothing to replay or merge.
    pub(super) fn settle(&mut self) -> Result<()> {
        let Some(indexes) = self.indexes.as_mut().filter(|_| self.no_room.is_none()) else {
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

    /// In memory if the disk will not take what they have missed, so that searches and revocations go on.
    fn open_indexes(&mut self, now: Instant) -> Result<Indexes> {
        let (indexes, no_room) = match self.open_on(Medium::Disk, now) {
            Ok(indexes) => (indexes, None),
            Err(cause) => {
                (self.open_on(Medium::Memory, now).map_err(|_| cause.clone())?, Some(Error::cannot_write(cause)))
            }
        };
        match (&self.no_room, &no_room) {
            (None, Some(cause)) => {
                log::warn(format!("{cause}; the indexes go on in memory, and take no new text until there is room"))
            }
            (Some(_), None) => log::warn("the disk takes writes again"),
            (None, None) | (Some(_), Some(_)) => {}
        }
        self.no_room = no_room;
        Ok(indexes)
    }

    fn open_on(&mut self, medium: Medium, now: Instant) -> Result<Indexes> {
        let store = &self.connection;
        let rules = self.configured.with_roles(&StoredRoles(store).all()?);
        let (text, layout) = TextIndex::open(&self.directory.join(TEXT_INDEX), medium, store, &rules.fields)?;
        let (access_index, mut access) =
            AccessIndex::open(&self.directory.join(ACCESS_INDEX), medium, store, &rules.policy)?;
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
            medium,
        };
        Ok(Indexes { text, checkpoints: Checkpoints::new(access_index), snapshot: Arc::new(snapshot) })
    }
}
