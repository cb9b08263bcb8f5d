//! Writes that depend on a document's `_version_`.

use serde_json::{Map, Value};

use super::Batch;
use super::ancestry::Placed;
use super::versions::version;
use crate::document::{Pushed, place, read_id};
use crate::error::{ErrorCode, Result};

/// How Solr gives the version of a document that is not there.
pub(crate) const NO_VERSION: i64 = -1;

impl Batch<'_, '_> {
    /// `None` for a document that is missing, and for one that is hidden from the author.
    pub(super) fn find_known(&self, id: &str) -> Result<Option<Placed>> {
        Ok(self.ancestry.find(id)?.filter(|stored| self.author.check_knows_of(stored).is_ok()))
    }

    /// Above 1 the version must be the same; 1 needs the document to be there, and below 0 not to be.
    pub(crate) fn expect_version(&self, id: &str, expected: i64) -> Result<()> {
        if expected == 0 {
            return Ok(());
        }
        let stored = self.find_known(id)?;
        let cannot_write = |stored: &Placed| {
            self.author.check_deletes(stored).is_err()
                && self.author.sight(stored).is_some_and(|sight| self.author.check_changes_something(&sight).is_err())
        };
        // The write itself will be refused, and a mere reader is not told when hidden fields change.
        if stored.as_ref().is_some_and(cannot_write) {
            return Ok(());
        }
        let may_be_told = |stored: &Placed| {
            self.author.is_operator() || self.author.sight(stored).is_some_and(|sight| sight.sees_the_version())
        };
        let tells_actual = stored.as_ref().is_none_or(may_be_told);
        let actual = stored.map_or(Ok(NO_VERSION), |stored| version(self.ancestry.records, &stored.entry))?;
        let holds = match expected {
            ..=0 => actual == NO_VERSION,
            1 => actual != NO_VERSION,
            _ => actual == expected,
        };
        let conflict = || {
            let actual = if tells_actual { format!(" actual={actual}") } else { String::new() };
            format!("version conflict for {}: expected={expected}{actual}", place(id))
        };
        holds.then_some(()).ok_or_else(|| ErrorCode::Conflict.because(conflict()))
    }

    /// The version of a document that this batch has just written.
    pub(crate) fn written_version(&self, id: &str) -> Result<i64> {
        let records = self.ancestry.records;
        records.by_id(id)?.map_or(Ok(NO_VERSION), |entry| version(records, &entry))
    }

    /// The id under which a record would be stored, which a profile's shape may make from other fields.
    pub(crate) fn id_of(&self, record: &Map<String, Value>) -> Result<String> {
        match self.rules.shapes.is_empty() {
            true => read_id(record),
            false => Pushed::parse(record.clone(), self.rules, self.author.reading.at).map(|it| it.id),
        }
    }
}
