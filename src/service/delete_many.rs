//! Deleting several documents at once, where one that is missing or hidden is no error.

use super::Batch;
use crate::access::Subject;
use crate::document::place;
use crate::engine::{Reading, WriteNeeds};
use crate::error::Result;
use crate::query::{Plan, Query};
use crate::store::DocKey;
use crate::{Caller, Stackgate, Written};

impl Stackgate {
    /// A write that starts by deleting what a query finds, and goes on with `then`. Only at its
    /// start does a write's index agree with its store.
    ///
    /// For a key that writes anything the query runs over every document, and for a user over what they can see.
    pub(crate) fn delete_matching(
        &self,
        caller: &Caller,
        query: impl FnOnce(&Reading) -> Result<Query>,
        then: impl FnOnce(&mut Batch<'_, '_>) -> Result<()>,
    ) -> Result<Written> {
        self.write_batch(caller, WriteNeeds::CurrentIndex, |batch| {
            let author = &batch.author;
            let subject = Subject { holds_everything: author.is_operator(), ..author.subject.clone() };
            let plan = Plan::counting(query(author.reading)?, Vec::new());
            plan.check_scans(&batch.rules.limits)?;
            let keys = batch.transaction.keys_matching(&subject, &plan.query)?;
            batch.delete_all(&keys)?;
            then(batch)
        })
    }
}

impl Batch<'_, '_> {
    /// Deletes those of the documents that the author may know of.
    pub(crate) fn delete_known(&mut self, ids: &[String]) -> Result<()> {
        self.read_ahead(ids.iter().cloned())?;
        let keys = ids.iter().filter_map(|id| self.find_known(id).transpose()).map(|found| Ok(found?.entry.key));
        self.delete_all(&keys.collect::<Result<Vec<_>>>()?)
    }

    /// All are checked before any goes, since a parent takes its children's permissions with it.
    fn delete_all(&mut self, keys: &[DocKey]) -> Result<()> {
        self.operation(|batch| {
            let records = batch.ancestry.records;
            let mut refusals = Vec::new();
            for key in keys.iter().filter(|_| !batch.author.writes_anything()) {
                let Some(entry) = records.by_key(*key)? else { continue };
                let stored = batch.ancestry.place(entry)?;
                refusals.extend(batch.author.check_deletes(&stored).err().map(|error| (stored.entry.id, error)));
            }
            // By id, as the order of keys depends on hidden documents.
            if let Some((id, error)) = refusals.into_iter().min_by(|(one, _), (other, _)| one.cmp(other)) {
                return Err(error.at(place(&id)));
            }
            for key in keys {
                let Some(entry) = records.by_key(*key)? else { continue };
                let stored = batch.ancestry.place(entry)?;
                batch.ancestry.note_write(&stored.entry.id, Some(&stored), None)?;
                batch.transaction.delete(&stored.entry)?;
            }
            Ok(())
        })
    }
}
