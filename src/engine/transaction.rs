//! One write: changes to the store and both indexes that take effect together, or not at all.

use super::access::AccessPostings;
use super::text::TextIndex;
use crate::access::Access;
use crate::config::Rules;
use crate::document::Fields;
use crate::error::Result;
use crate::store::{DocKey, Documents, Entry, Journal, Sequence};

/// Checks no permission: that is the service's job.
pub(crate) struct Transaction<'a> {
    /// Reads see this transaction's own changes.
    pub documents: Documents<'a>,
    pub(super) rules: &'a Rules,
    pub(super) sequence: Sequence,
    pub(super) text: &'a mut TextIndex,
    pub(super) access: AccessPostings,
    pub(super) changes: usize,
    pub(super) text_changed: bool,
}

impl Transaction<'_> {
    /// Adds a document, or replaces `stored`. Text that has not changed is not indexed again.
    pub(crate) fn put(&mut self, stored: Option<&Entry>, id: &str, fields: &Fields, access: &Access) -> Result<()> {
        let key = match stored {
            Some(stored) => stored.key,
            None => self.documents.insert(id, access, self.sequence)?,
        };
        let text_changed = self.documents.put_fields(key, fields)?;
        if let Some(stored) = stored {
            if !text_changed {
                return self.set_access(stored, access);
            }
            self.documents.update(key, access, self.sequence)?;
            self.text.remove(key);
        }
        self.text.add(key, id, fields, &self.rules.fields)?;
        self.record(key, stored, Some(access), true)
    }

    pub(crate) fn set_access(&mut self, stored: &Entry, access: &Access) -> Result<()> {
        if stored.access == *access {
            return Ok(());
        }
        self.documents.update(stored.key, access, self.sequence)?;
        self.record(stored.key, Some(stored), Some(access), false)
    }

    pub(crate) fn delete(&mut self, stored: &Entry) -> Result<()> {
        self.documents.delete(stored.key)?;
        self.text.remove(stored.key);
        self.record(stored.key, Some(stored), None, true)
    }

    fn record(
        &mut self,
        key: DocKey,
        stored: Option<&Entry>,
        access: Option<&Access>,
        text_changed: bool,
    ) -> Result<()> {
        self.access.change(key, stored.map(|stored| &stored.access), access, &self.rules.policy);
        self.changes += 1;
        self.text_changed |= text_changed;
        Journal(self.documents.0).record(self.sequence, key, text_changed)
    }
}
