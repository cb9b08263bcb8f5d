//! The records that one operation has read from the collection, and its changes to them.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use serde_json::json;
use serde_json::value::RawValue;

use super::cluster::{Cluster, PAGE};
use super::names::{self, Mark};
use super::record::{ALL_FIELDS, BODY_FIELDS, Body, RECORD_FIELDS, RawFields, Record, Stored, required};
use super::state::{State, unavailable};
use crate::access::AccessRequest;
use crate::document::Fields;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::containers::Containers;
use crate::engine::gateway::search::{buckets, count};
use crate::engine::gateway::select::Select;
use crate::error::{ErrorCode, Result};
use crate::fields::Field;
use crate::identity::KeyDigest;
use crate::store::{Definitions, DocumentReader, TrailReader, TrailScope};
use crate::store::{DocKey, Entry, FieldsAsJson, Records, Sequence, StaleTemplate, parse_field};

pub(super) struct Ledger<'a> {
    pub cluster: &'a Cluster,
    pub state: &'a State,
    /// In a search, which asks for a document by its id only as an ancestor.
    hubs: Option<&'a Containers>,
    pub slots: RefCell<Vec<Slot>>,
    keys: RefCell<HashMap<String, DocKey>>,
    /// To be read along with the next that has to be.
    expected: RefCell<VecDeque<String>>,
}

/// One id. Its key is its position.
pub(super) struct Slot {
    pub id: String,
    pub stored: Option<Stored>,
    pub change: Option<Change>,
}

pub(super) enum Change {
    /// With a body if that is new.
    Put(Box<Record>, Option<Body>),
    Delete,
}

impl Slot {
    pub(super) fn record(&self) -> Option<&Record> {
        match &self.change {
            Some(Change::Put(record, _)) => Some(record),
            Some(Change::Delete) => None,
            None => self.stored.as_ref().map(|stored| &stored.record),
        }
    }

    fn body(&self) -> Option<&Body> {
        match &self.change {
            Some(Change::Put(_, Some(body))) => Some(body),
            _ => self.stored.as_ref()?.body.as_ref(),
        }
    }
}

impl<'a> Ledger<'a> {
    pub(super) fn new(cluster: &'a Cluster, state: &'a State, hubs: Option<&'a Containers>) -> Self {
        let (slots, keys, expected) = Default::default();
        Self { cluster, state, hubs, slots, keys, expected }
    }

    /// What was read first stands, so that an operation sees one version of each document.
    pub(super) fn keep(&self, id: &str, stored: Option<Stored>) -> DocKey {
        let mut slots = self.slots.borrow_mut();
        *self.keys.borrow_mut().entry(id.to_owned()).or_insert_with(|| {
            self.expected.borrow_mut().extend(stored.as_ref().and_then(|stored| stored.record.access.parent.clone()));
            slots.push(Slot { id: id.to_owned(), stored, change: None });
            DocKey(slots.len() as u32 - 1)
        })
    }

    pub(super) fn key_of(&self, id: &str) -> Result<DocKey> {
        if let Some(key) = self.keys.borrow().get(id) {
            return Ok(*key);
        }
        let is_unread = |id: &String| {
            !self.keys.borrow().contains_key(id) && self.hubs.is_none_or(|hubs| !hubs.by_id.contains_key(id))
        };
        let mut others = Vec::from_iter(
            std::iter::from_fn(|| self.expected.borrow_mut().pop_front()).filter(is_unread).take(PAGE - 1),
        );
        others.sort_unstable();
        others.dedup();
        others.retain(|other| other != id);
        let fields = if self.hubs.is_some() { RECORD_FIELDS } else { BODY_FIELDS };
        let mut found = self.cluster.stored(others.iter().map(String::as_str).chain([id]), fields)?;
        others.iter().for_each(|other| _ = self.keep(other, found.remove(other)));
        Ok(self.keep(id, found.remove(id)))
    }

    pub(super) fn slot<T>(&self, key: DocKey, visit: impl FnOnce(&mut Slot) -> T) -> Result<T> {
        self.slots
            .borrow_mut()
            .get_mut(key.0 as usize)
            .map(visit)
            .ok_or_else(|| ErrorCode::Internal.because("a key is not this operation's"))
    }

    fn keep_all(&self, page: Vec<Stored>) -> impl Iterator<Item = DocKey> {
        page.into_iter().map(|stored| self.keep(&stored.id.clone(), Some(stored)))
    }

    fn entries(&self, among: &Clause, after: Option<&str>, rows: usize) -> Result<Vec<Entry>> {
        let keys = self.keep_all(self.cluster.page(among, after, rows, BODY_FIELDS)?);
        keys.filter_map(|key| self.by_key(key).transpose()).collect()
    }

    /// Long text is read only if it is wanted.
    fn raw_fields<T>(&self, key: DocKey, wanted: impl Fn(&str) -> Option<T>) -> Result<Vec<(T, Box<RawValue>)>> {
        let pick = |fields: RawFields| {
            Vec::from_iter(fields.into_iter().filter_map(|(name, json)| Some((wanted(&name)?, json))))
        };
        let at_hand = self.slot(key, |slot| slot.body().map(Body::raw_fields))?.transpose()?.map(pick);
        if let Some(fields) = at_hand.filter(|fields| fields.iter().all(|(_, json)| json.get() != RawValue::NULL.get()))
        {
            return Ok(fields);
        }
        let (id, digest) =
            self.slot(key, |slot| (slot.id.clone(), slot.record().map(|record| record.body_digest.clone())))?;
        // Later text may be under access that the caller was not judged by.
        let same = self
            .cluster
            .stored([id.as_str()], ALL_FIELDS)?
            .remove(&id)
            .filter(|now| Some(&now.record.body_digest) == digest.as_ref());
        same.and_then(|stored| stored.body)
            .ok_or_else(|| unavailable("a document changed while it was read"))?
            .raw_fields()
            .map(pick)
    }
}

impl Records for Ledger<'_> {
    fn by_id(&self, id: &str) -> Result<Option<Entry>> {
        match self.hubs.and_then(|hubs| hubs.by_id.get(id)) {
            Some(hub) => Ok(Some(Entry {
                key: DocKey(u32::MAX),
                id: hub.id.clone(),
                sequence: Sequence::default(),
                access: hub.access.clone(),
            })),
            None => self.by_key(self.key_of(id)?),
        }
    }

    fn by_key(&self, key: DocKey) -> Result<Option<Entry>> {
        self.slot(key, |slot| {
            slot.record().map(|record| Entry {
                key,
                id: slot.id.clone(),
                sequence: record.sequence,
                access: record.access.clone(),
            })
        })
    }

    fn expect(&self, ids: &mut dyn Iterator<Item = String>) -> Result<()> {
        self.expected.borrow_mut().extend(ids);
        Ok(())
    }

    fn fields(&self, key: DocKey, wanted: &dyn Fn(&str) -> bool) -> Result<Fields> {
        let fields = self.raw_fields(key, |name| wanted(name).then(|| name.to_owned()))?;
        fields.into_iter().map(|(name, json)| Ok((name, parse_field(&json)?))).collect()
    }

    fn fields_as_json(&self, key: DocKey, wanted: &dyn Fn(&str) -> Option<Arc<Field>>) -> Result<FieldsAsJson> {
        self.raw_fields(key, wanted)
    }

    fn is_named(&self, id: &str) -> Result<bool> {
        let slots = self.slots.borrow();
        let changed = || slots.iter().filter(|slot| slot.change.is_some());
        let names =
            |record: &Record| record.access.parent.as_deref() == Some(id) || record.access.template_use(id).is_some();
        let unchanged = Mark::Child(id)
            .clause()
            .or(Mark::Uses(id).clause())
            .without(Clause::terms(names::ID, changed().map(|slot| &slot.id)));
        Ok(changed().filter_map(Slot::record).any(names) || self.cluster.count(&unchanged)? > 0)
    }

    fn may_be_named(&self, _: &str) -> Result<bool> {
        Ok(true)
    }

    fn sharing(&self, link: &str) -> Result<Option<Entry>> {
        Ok(self.entries(&Mark::Link(link).clause(), None, 1)?.pop())
    }

    fn works_after(&self, template: &str, (_, after): (DocKey, &str), limit: u32) -> Result<Vec<Entry>> {
        self.entries(&Mark::Uses(template).clause(), Some(after).filter(|id| !id.is_empty()), limit as usize)
    }

    fn count_works(&self, template: &str) -> Result<u64> {
        self.cluster.count(&Mark::Uses(template).clause())
    }

    fn templates(&self) -> Result<Vec<StaleTemplate>> {
        let mut select = Select::default();
        let copies = json!({
            "type": "terms", "field": names::MARKS, "prefix": Mark::COPIED, "limit": -1,
            "method": "stream", "sort": "index asc", "cacheDf": -1,
        });
        select.facets.insert("copies".to_owned(), copies);
        let (answer, mut versions) = (select.run(&self.cluster.0)?.facets, BTreeMap::<String, Vec<(&str, u64)>>::new());
        for bucket in buckets(&answer["copies"]) {
            let parts = bucket["val"].as_str().and_then(|term| term.strip_prefix(Mark::COPIED)?.split_once(' '));
            parts
                .into_iter()
                .for_each(|(key, version)| versions.entry(key.to_owned()).or_default().push((version, count(bucket))));
        }
        let mut templates = Vec::new();
        self.cluster.each_page(&Mark::Template.clause(), RECORD_FIELDS, |page| {
            for Stored { id, record, .. } in page {
                let copies = versions.remove(&names::document_key(&id)).unwrap_or_default();
                let current = record.access.template.map(|template| template.version());
                let behind = copies.iter().filter(|(version, _)| Some(*version) != current.as_deref());
                let [behind, total] =
                    [behind.map(|(_, works)| works).sum(), copies.iter().map(|(_, works)| works).sum()];
                templates.push(StaleTemplate { template: id, behind, total });
            }
            Ok(())
        })?;
        templates.sort_by(|one, other| one.template.cmp(&other.template));
        Ok(templates)
    }

    fn requests_on(&self, key: DocKey) -> Result<Vec<AccessRequest>> {
        self.slot(key, |slot| {
            slot.record().iter().flat_map(|record| &record.requests).map(|(_, request)| request.clone()).collect()
        })
    }

    fn requests_pending_or_by(&self, user: Option<&str>) -> Result<Vec<(DocKey, AccessRequest)>> {
        let (among, mut found) =
            (Clause::any([Mark::Pending].into_iter().chain(user.map(Mark::AskedBy)).map(Mark::clause)), Vec::new());
        self.cluster.each_page(&among, BODY_FIELDS, |page| {
            self.keep_all(page).try_for_each(|key| {
                let requests = self.slot(key, |slot| slot.record().map(|record| record.requests.clone()))?;
                found.extend(requests.into_iter().flatten().map(|(number, request)| (number, key, request)));
                Ok(())
            })
        })?;
        found.retain(|(.., request)| request.decision.is_none() || Some(request.user.as_str()) == user);
        found.sort_by_key(|(number, ..)| *number);
        Ok(found.into_iter().map(|(_, key, request)| (key, request)).collect())
    }

    fn job(&self, id: &str) -> Result<Option<String>> {
        self.cluster
            .get(&[names::job_key(id)], names::RECORD)?
            .first()
            .map(|job| required(job, names::RECORD))
            .transpose()
    }

    fn oldest_running_job(&self) -> Result<Option<String>> {
        self.state.lease.jobs.first().map_or(Ok(None), |id| self.job(id))
    }

    fn has_key(&self, digest: KeyDigest) -> Result<bool> {
        Ok(self.state.known.settings.keys.contains_key(&crate::digest::hex(&digest.0)))
    }

    fn read_trail(&self, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()> {
        super::trail::read(self.cluster, scope, visit)
    }

    fn definitions(&self) -> Result<Definitions> {
        let settings = &self.state.known.settings;
        Ok((settings.roles.clone(), settings.groups.clone()))
    }

    /// Long text is read one document at a time.
    fn each_document(&self, visit: DocumentReader<'_>) -> Result<()> {
        self.cluster.each_page(&Mark::Document.clause(), BODY_FIELDS, |page| {
            for stored in page {
                let whole = match stored.body.as_ref().is_some_and(|body| body.bytes() == stored.record.body_bytes) {
                    true => Some(stored),
                    false => self.cluster.stored([stored.id.as_str()], ALL_FIELDS)?.remove(&stored.id),
                };
                let Some(Stored { id, record, body, .. }) = whole else { continue };
                let fields = body.ok_or_else(|| unavailable("a document came without its fields"))?.fields()?;
                visit(id, fields, record.access, record.requests.into_iter().map(|(_, request)| request).collect())?;
            }
            Ok(())
        })
    }

    fn store_id(&self) -> Result<String> {
        Ok(self.state.lease.store_id.clone())
    }

    /// A search here does not hold hits to a sequence.
    fn latest_deletion(&self) -> Result<Sequence> {
        Ok(Sequence::default())
    }
}
