//! One write: changes to the store and both indexes that take effect together, or not at all.

use super::access::AccessPostings;
use super::index::Moment;
use super::search;
use super::text::TextWriter;
use crate::access::audit::{Change, Occasion};
use crate::access::{Access, AccessRequest, GroupDefinition, Subject};
use crate::config::Rules;
use crate::document::Fields;
use crate::engine::Transaction;
use crate::error::Error;
use crate::error::Result;
use crate::query::Query;
use crate::store::Trail;
use crate::store::{
    DocKey, Documents, Entry, Jobs, Journal, Links, Requests, Room, Sequence, StoredGroups, StoredRoles,
};

/// A write of this many documents is a bulk one.
const BULK: usize = 200;

pub(super) struct Changes<'a> {
    pub before: Moment<'a>,
    /// Reads see this transaction's own changes.
    pub documents: Documents<'a>,
    pub(super) rules: &'a Rules,
    pub(super) sequence: Sequence,
    pub(super) text: &'a mut TextWriter,
    pub(super) access: AccessPostings,
    pub(super) changed: Changed,
    /// Why no more text can be indexed, if none can.
    pub(super) no_room: Option<&'a Error>,
    /// This write's number in the audit trail, once it has one.
    pub(super) audited_as: Option<i64>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Changed {
    pub documents: usize,
    pub text: bool,
    pub groups: bool,
    pub roles: bool,
    /// Something that no index holds, such as a job or a request.
    pub unindexed: bool,
}

impl Transaction for Changes<'_> {
    /// Text that has not changed is not indexed again.
    fn put(&mut self, stored: Option<&Entry>, id: &str, fields: &Fields, access: &Access) -> Result<()> {
        let key = match stored {
            Some(stored) => stored.key,
            None => self.documents.insert(id, access, self.sequence)?,
        };
        let text_changed = self.documents.put_fields(key, fields)?;
        self.no_room.filter(|_| text_changed).map_or(Ok(()), |cause| Err(cause.clone()))?;
        match stored {
            Some(stored) if !text_changed => return self.set_access(stored, access),
            Some(_) => {
                self.documents.update(key, access, self.sequence)?;
                self.text.remove(key);
            }
            None => {
                for early_child in Links(self.documents.0).children(id)? {
                    self.access.forest.set_parent(early_child, Some(key));
                }
            }
        }
        self.text.add(key, id, fields, &self.rules.fields)?;
        self.record(key, id, stored.map(|stored| &stored.access), Some(access), true)
    }

    fn set_access(&mut self, stored: &Entry, access: &Access) -> Result<()> {
        if stored.access == *access {
            return Ok(());
        }
        self.documents.update(stored.key, access, self.sequence)?;
        self.record(stored.key, &stored.id, Some(&stored.access), Some(access), false)
    }

    fn delete(&mut self, stored: &Entry) -> Result<()> {
        self.documents.delete(stored.key)?;
        self.requests().delete_all_on(stored.key)?;
        self.text.remove(stored.key);
        self.access.forest.remove(stored.key);
        self.record(stored.key, &stored.id, Some(&stored.access), None, true)
    }

    fn set_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool> {
        let changed = StoredGroups(self.documents.0).set(name, definition)?;
        self.changed.groups |= changed;
        Ok(changed)
    }

    fn set_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<bool> {
        let changed = StoredRoles(self.documents.0).set(name, permissions)?;
        self.changed.roles |= changed;
        Ok(changed)
    }

    fn save_job(&mut self, id: &str, is_running: bool, json: String) -> Result<()> {
        self.changed.unindexed = true;
        Jobs(self.documents.0).save(id, is_running, &json)
    }

    fn save_request(&mut self, on: DocKey, request: &AccessRequest) -> Result<()> {
        self.requests().save(on, request)
    }

    fn delete_request(&mut self, _: DocKey, id: &str) -> Result<()> {
        self.requests().delete(id)
    }

    fn audit(&mut self, occasion: &Occasion, change: Change) -> Result<()> {
        let trail = Trail(self.documents.0);
        let write = self.audited_as.map_or_else(|| trail.begin(occasion), Ok)?;
        (self.audited_as, self.changed.unindexed) = (Some(write), true);
        trail.add(write, &change)
    }

    fn keys_matching(&self, subject: &Subject, query: &Query) -> Result<Vec<DocKey>> {
        self.before.view(subject, |view| search::keys_matching(view, query))
    }
}

impl<'a> Changes<'a> {
    fn requests(&mut self) -> Requests<'a> {
        self.changed.unindexed = true;
        Requests(self.documents.0)
    }

    fn record(
        &mut self,
        key: DocKey,
        id: &str,
        before: Option<&Access>,
        after: Option<&Access>,
        text_changed: bool,
    ) -> Result<()> {
        self.access.change(key, before, after, &self.rules.policy);
        let [was_under, is_under] = [before, after].map(|access| access.and_then(|access| access.parent.as_deref()));
        if was_under != is_under {
            self.access
                .forest
                .set_parent(key, is_under.map(|parent| self.documents.key_of(parent)).transpose()?.flatten());
        }
        self.changed.documents += 1;
        if self.changed.documents == BULK {
            Room::Bulk.give_to(self.documents.0)?;
        }
        self.changed.text |= text_changed;
        Links(self.documents.0).change(key, id, before, after)?;
        Journal(self.documents.0).record(self.sequence, key, text_changed)
    }
}
