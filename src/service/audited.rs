//! A write as the service makes it. Every change of access passes through here, and so into the audit trail.

use std::collections::HashMap;

use serde::Serialize;

use crate::access::audit::{Change, Kind, Occasion};
use crate::access::{Access, AccessRequest, GroupDefinition, Subject};
use crate::document::Fields;
use crate::engine::{Reading, Transaction};
use crate::error::{Error, Result};
use crate::query::Query;
use crate::store::{DocKey, Entry};

pub(super) struct Audited<'a> {
    transaction: &'a mut dyn Transaction,
    reading: &'a Reading,
    pub occasion: Occasion,
    /// For the next changes, in place of the write's.
    pub reason: Option<String>,
    /// Set to be told what changed.
    pub listed: Option<Vec<Change>>,
    /// What this write has already made of a group or a role, which its reading does not show.
    redefined: HashMap<(u8, String), Option<String>>,
}

impl<'a> Audited<'a> {
    pub(super) fn new(transaction: &'a mut dyn Transaction, reading: &'a Reading, occasion: Occasion) -> Self {
        Self { transaction, reading, occasion, reason: None, listed: None, redefined: HashMap::new() }
    }

    /// Adds a document, or replaces `stored`.
    pub(super) fn put(&mut self, stored: Option<&Entry>, id: &str, fields: &Fields, access: &Access) -> Result<()> {
        self.transaction.put(stored, id, fields, access)?;
        self.note_access(id, stored, Some(access))
    }

    pub(super) fn set_access(&mut self, stored: &Entry, access: &Access) -> Result<()> {
        self.transaction.set_access(stored, access)?;
        self.note_access(&stored.id, Some(stored), Some(access))
    }

    pub(super) fn delete(&mut self, stored: &Entry) -> Result<()> {
        self.transaction.delete(stored)?;
        self.note_access(&stored.id, Some(stored), None)
    }

    /// `None` deletes. Says whether anything was written.
    pub(super) fn set_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool> {
        let is_written = self.transaction.set_group(name, definition)?;
        self.note_definition(Kind::Group, name, self.reading.groups().definitions().get(name), definition)
            .map(|()| is_written)
    }

    pub(super) fn set_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<bool> {
        let (is_written, policy) = (self.transaction.set_role(name, permissions)?, &self.reading.rules().policy);
        let before = policy.has_role(name).then(|| policy.permission_names(policy.role(name)));
        let after = permissions
            .map(|names| policy.role_of(names).map_or_else(|_| names.to_vec(), |set| policy.permission_names(set)));
        self.note_definition(Kind::Role, name, before.as_ref(), after.as_ref()).map(|()| is_written)
    }

    pub(super) fn save_job(&mut self, id: &str, is_running: bool, json: String) -> Result<()> {
        self.transaction.save_job(id, is_running, json)
    }

    pub(super) fn save_request(&mut self, on: DocKey, request: &AccessRequest) -> Result<()> {
        self.transaction.save_request(on, request)
    }

    pub(super) fn delete_request(&mut self, on: DocKey, id: &str) -> Result<()> {
        self.transaction.delete_request(on, id)
    }

    pub(super) fn keys_matching(&self, subject: &Subject, query: &Query) -> Result<Vec<DocKey>> {
        self.transaction.keys_matching(subject, query)
    }

    fn note_access(&mut self, id: &str, stored: Option<&Entry>, after: Option<&Access>) -> Result<()> {
        let before = stored.map(|stored| &stored.access);
        match before.zip(after).is_some_and(|(before, after)| before.gives_the_same_as(after)) {
            true => Ok(()),
            false => self.note(Change::of(Kind::Document, id, before, after).map_err(Error::io)?),
        }
    }

    fn note_definition<T: Serialize>(
        &mut self,
        kind: Kind,
        name: &str,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Result<()> {
        let mut change = Change::of(kind, name, before, after).map_err(Error::io)?;
        let earlier = self.redefined.insert((kind as u8, name.to_owned()), change.after.clone());
        change.before = earlier.unwrap_or(change.before);
        if change.before == change.after { Ok(()) } else { self.note(change) }
    }

    fn note(&mut self, change: Change) -> Result<()> {
        let change = Change { reason: self.reason.clone(), ..change };
        self.listed.iter_mut().for_each(|listed| listed.push(change.clone()));
        self.transaction.audit(&self.occasion, change)
    }
}
