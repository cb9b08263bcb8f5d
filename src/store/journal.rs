//! Which documents each write touched, so that an index can replay what it missed.

use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};

use super::{DocKey, Documents, failed};
use crate::error::Result;

/// Counts committed writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Sequence(pub i64);

impl Sequence {
    pub(crate) fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

/// The two indexes. The text index does not follow writes that change only access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Derived {
    Text,
    Access,
}

/// The last write for each index, at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heads {
    pub access: Sequence,
    text: Sequence,
}

impl Heads {
    /// The text index can be behind the store, and the journal must keep what it would have to replay.
    pub(crate) fn with_text_at_most(self, on_disk: Sequence) -> Self {
        if on_disk < self.text { Self { access: on_disk, text: on_disk } } else { self }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Journal<'a>(pub &'a Connection);

impl Journal<'_> {
    /// Tells this store's indexes from those of any other.
    pub(crate) fn store_id(self) -> Result<String> {
        let mut statement = self.0.prepare_cached("SELECT store_id FROM state").map_err(failed)?;
        statement.query_row([], |row| row.get(0)).map_err(failed)
    }

    /// The last write that this index must reflect.
    pub(crate) fn head(self, index: Derived) -> Result<Sequence> {
        self.sequence(match index {
            Derived::Text => "SELECT text_sequence FROM state",
            Derived::Access => "SELECT sequence FROM state",
        })
    }

    /// What an index that stands at `since` has missed, or `None` if the journal cannot say.
    pub(crate) fn missed(self, index: Derived, since: Sequence) -> Result<Option<Vec<DocKey>>> {
        let pruned = self.sequence(match index {
            Derived::Text => "SELECT pruned_text_sequence FROM state",
            Derived::Access => "SELECT pruned_sequence FROM state",
        })?;
        if !(pruned..=self.head(index)?).contains(&since) {
            return Ok(None);
        }
        let select = "SELECT DISTINCT key FROM journal WHERE sequence > ? AND (text_changed OR ?) ORDER BY key";
        Documents(self.0).keys(select, params![since.0, index == Derived::Access]).map(Some)
    }

    pub(crate) fn record(self, sequence: Sequence, key: DocKey, text_changed: bool) -> Result<()> {
        Documents(self.0)
            .run("INSERT INTO journal VALUES (?, ?, ?)", params![sequence.0, key.0, text_changed])
            .map(drop)
    }

    pub(crate) fn advance(self, sequence: Sequence, text_changed: bool) -> Result<()> {
        let update = "UPDATE state SET sequence = ?1, text_sequence = iif(?2, ?1, text_sequence)";
        Documents(self.0).run(update, params![sequence.0, text_changed]).map(drop)
    }

    pub(crate) fn heads(self) -> Result<Heads> {
        Ok(Heads { access: self.head(Derived::Access)?, text: self.head(Derived::Text)? })
    }

    /// Forgets the writes that both indexes have on disk.
    pub(crate) fn prune(self, on_disk: Heads) -> Result<()> {
        Documents(self.0).run("DELETE FROM journal WHERE sequence <= ?", [on_disk.access.0])?;
        let update = "UPDATE state SET pruned_sequence = max(pruned_sequence, ?), pruned_text_sequence = max(pruned_text_sequence, ?)";
        Documents(self.0).run(update, [on_disk.access.0, on_disk.text.0]).map(drop)
    }

    fn sequence(self, select: &str) -> Result<Sequence> {
        let mut statement = self.0.prepare_cached(select).map_err(failed)?;
        statement.query_row([], |row| row.get(0).map(Sequence)).map_err(failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Store;

    #[test]
    fn pruning_keeps_what_the_text_index_has_not_committed() {
        let directory = tempfile::tempdir().unwrap();
        let connection = Store::open(directory.path()).unwrap().connect().unwrap();
        let journal = Journal(&connection);
        for write in 1..=3 {
            journal.record(Sequence(write), DocKey(write as u32), true).unwrap();
            journal.advance(Sequence(write), true).unwrap();
        }
        journal.prune(journal.heads().unwrap().with_text_at_most(Sequence(1))).unwrap();
        assert_eq!(journal.missed(Derived::Text, Sequence(1)).unwrap(), Some(vec![DocKey(2), DocKey(3)]));
        assert_eq!(journal.missed(Derived::Text, Sequence(0)).unwrap(), None);

        // What is gone stays known to be gone, or an old access index would pass over a revocation.
        journal.prune(Heads { access: Sequence(3), text: Sequence(1) }).unwrap();
        journal.prune(journal.heads().unwrap().with_text_at_most(Sequence(1))).unwrap();
        assert_eq!(journal.missed(Derived::Access, Sequence(2)).unwrap(), None);
    }
}
