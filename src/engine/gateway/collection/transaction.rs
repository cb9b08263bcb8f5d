//! One write's changes, gathered in memory. Nothing is sent until all of them have been checked.

use std::collections::{BTreeMap, BTreeSet};

use super::Collection;
use super::index::CollectionLayout;
use super::ledger::{Change, Ledger};
use super::record::{Body, Record};
use crate::access::audit::{self, Occasion};
use crate::access::{Access, AccessRequest, GroupDefinition, Subject};
use crate::document::Fields;
use crate::engine::gateway::search::{Attempt, Searcher};
use crate::engine::{Reading, Transaction};
use crate::error::{ErrorCode, Result};
use crate::query::Query;
use crate::store::{DocKey, Entry, Sequence};

pub(super) struct Changes<'a> {
    pub collection: &'a Collection,
    /// Holds the changes to documents.
    pub ledger: &'a Ledger<'a>,
    pub reading: &'a Reading,
    pub sequence: Sequence,
    pub others: Others,
}

/// `None` deletes.
#[derive(Default)]
pub(super) struct Others {
    pub new_fields: BTreeSet<String>,
    pub groups: BTreeMap<String, Option<GroupDefinition>>,
    pub roles: BTreeMap<String, Option<Vec<String>>>,
    /// Each with its id, and whether it is running.
    pub jobs: Vec<(String, bool, String)>,
    pub trail: Vec<(Occasion, audit::Change)>,
    requests: usize,
}

impl Changes<'_> {
    /// `edit` says whether it changed anything.
    fn edit(&self, key: DocKey, edit: impl FnOnce(&mut Record) -> bool) -> Result<()> {
        let edited = self.ledger.slot(key, |slot| {
            let mut record = slot.record()?.clone();
            if edit(&mut record) {
                let body = if let Some(Change::Put(_, body)) = slot.change.take() { body } else { None };
                slot.change = Some(Change::Put(record.into(), body));
            }
            Some(())
        });
        edited?.ok_or_else(|| ErrorCode::Internal.because("a missing document was changed"))
    }
}

/// Says whether there is anything to write.
fn note<T>(
    changes: &mut BTreeMap<String, Option<T>>,
    stored: &BTreeMap<String, T>,
    name: &str,
    given: Option<T>,
) -> bool {
    let is_a_change = given.is_some() || changes.get(name).map_or(stored.contains_key(name), Option::is_some);
    changes.extend(is_a_change.then(|| (name.to_owned(), given)));
    is_a_change
}

impl Transaction for Changes<'_> {
    fn put(&mut self, stored: Option<&Entry>, id: &str, fields: &Fields, access: &Access) -> Result<()> {
        let (key, body) =
            (stored.map_or_else(|| self.ledger.key_of(id), |stored| Ok(stored.key))?, Body::pack(fields)?);
        let (known, body_digest) = (&self.ledger.state.known.settings.fields, body.digest());
        self.others.new_fields.extend(fields.keys().filter(|name| !known.contains_key(*name)).cloned());
        self.ledger.slot(key, |slot| {
            if slot.record().is_some_and(|record| record.body_digest == body_digest && record.access == *access) {
                return;
            }
            // A hub stays one even if this write has deleted it first.
            let is_hub = slot.stored.as_ref().is_some_and(|stored| stored.record.is_hub);
            let requests = slot.record().map(|record| record.requests.clone()).unwrap_or_default();
            let (sequence, access, body_bytes) = (self.sequence, access.clone(), body.bytes());
            let record = Record { sequence, access, requests, is_hub, body_digest, body_bytes, ..Record::default() };
            slot.change = Some(Change::Put(record.into(), Some(body)));
        })
    }

    fn set_access(&mut self, stored: &Entry, access: &Access) -> Result<()> {
        self.edit(stored.key, |record| {
            record.sequence = self.sequence;
            std::mem::replace(&mut record.access, access.clone()) != *access
        })
    }

    fn delete(&mut self, stored: &Entry) -> Result<()> {
        self.ledger.slot(stored.key, |slot| slot.change = slot.stored.is_some().then_some(Change::Delete))
    }

    fn set_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool> {
        Ok(note(&mut self.others.groups, &self.ledger.state.known.settings.groups, name, definition.cloned()))
    }

    fn set_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<bool> {
        Ok(note(&mut self.others.roles, &self.ledger.state.known.settings.roles, name, permissions.map(<[_]>::to_vec)))
    }

    fn save_job(&mut self, id: &str, is_running: bool, json: String) -> Result<()> {
        self.others.jobs.push((id.to_owned(), is_running, json));
        Ok(())
    }

    fn save_request(&mut self, on: DocKey, request: &AccessRequest) -> Result<()> {
        self.others.requests += 1;
        self.edit(on, |record| {
            match record.requests.iter_mut().find(|(_, stored)| stored.id == request.id) {
                Some((_, stored)) => *stored = request.clone(),
                None => record.requests.push(((self.sequence, self.others.requests), request.clone())),
            }
            true
        })
    }

    fn delete_request(&mut self, on: DocKey, id: &str) -> Result<()> {
        self.edit(on, |record| record.requests.extract_if(.., |(_, request)| request.id == id).count() > 0)
    }

    fn audit(&mut self, occasion: &Occasion, change: audit::Change) -> Result<()> {
        self.others.trail.push((occasion.clone(), change));
        Ok(())
    }

    fn keys_matching(&self, subject: &Subject, query: &Query) -> Result<Vec<DocKey>> {
        let Self { collection, ledger, reading, .. } = self;
        ledger.state.known.check_is_searchable()?;
        let hubs = collection.hubs.current(ledger.cluster, &ledger.state.lease, false)?;
        let (attempt, layout) =
            (Attempt::at(&ledger.cluster.0, reading.at), CollectionLayout { ledger, hubs: &hubs, at: reading.at });
        Searcher { attempt: &attempt, layout: &layout, reading }.keys_matching(subject, query)
    }
}
