//! What can be read of the record, wherever it is kept.

use std::collections::BTreeMap;
use std::sync::Arc;

use rusqlite::Connection;
use serde_json::value::RawValue;

use super::{Derived, DocKey, Documents, Entry, Jobs, Journal, Keys, Links, Requests, Sequence, StaleTemplate};
use super::{StoredGroups, StoredRoles, Trail, TrailReader, TrailScope};
use crate::access::AccessRequest;
use crate::access::{Access, GroupDefinition};
use crate::document::Fields;
use crate::error::Result;
use crate::fields::Field;
use crate::identity::KeyDigest;

pub(crate) type FieldsAsJson = Vec<(Arc<Field>, Box<RawValue>)>;

/// Roles with their permissions, and groups.
pub(crate) type Definitions = (BTreeMap<String, Vec<String>>, BTreeMap<String, GroupDefinition>);
/// Takes an id, and all that is stored under it.
pub(crate) type DocumentReader<'a> = &'a mut dyn FnMut(String, Fields, Access, Vec<AccessRequest>) -> Result<()>;

/// A key is good only for the records that gave it.
pub(crate) trait Records {
    fn by_id(&self, id: &str) -> Result<Option<Entry>>;

    fn by_key(&self, key: DocKey) -> Result<Option<Entry>>;

    /// Reads ahead, where each read has a cost of its own.
    fn expect(&self, _ids: &mut dyn Iterator<Item = String>) -> Result<()> {
        Ok(())
    }

    /// The fields whose names are `wanted`.
    fn fields(&self, key: DocKey, wanted: &dyn Fn(&str) -> bool) -> Result<Fields>;

    /// The fields that `wanted` describes, with their values as compact JSON.
    fn fields_as_json(&self, key: DocKey, wanted: &dyn Fn(&str) -> Option<Arc<Field>>) -> Result<FieldsAsJson>;

    /// Whether any document names this id as its parent or as a template.
    fn is_named(&self, id: &str) -> Result<bool>;

    /// The same, but `true` where that is much quicker than finding out.
    fn may_be_named(&self, id: &str) -> Result<bool> {
        self.is_named(id)
    }

    /// The document that has the share link with this id.
    fn sharing(&self, link: &str) -> Result<Option<Entry>>;

    /// The next works that name a template, in the back end's own order. The last one dealt with is
    /// given by both its key and its id, since only some keys outlast their records.
    fn works_after(&self, template: &str, after: (DocKey, &str), limit: u32) -> Result<Vec<Entry>>;

    fn count_works(&self, template: &str) -> Result<u64>;

    /// In order of id.
    fn templates(&self) -> Result<Vec<StaleTemplate>>;

    /// Oldest first.
    fn requests_on(&self, key: DocKey) -> Result<Vec<AccessRequest>>;

    /// Everyone's that are pending, and all of one user's, oldest first.
    fn requests_pending_or_by(&self, user: Option<&str>) -> Result<Vec<(DocKey, AccessRequest)>>;

    /// As JSON.
    fn job(&self, id: &str) -> Result<Option<String>>;

    fn oldest_running_job(&self) -> Result<Option<String>>;

    fn has_key(&self, digest: KeyDigest) -> Result<bool>;

    /// Oldest first.
    fn read_trail(&self, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()>;

    /// Those that were made through the API.
    fn definitions(&self) -> Result<Definitions>;

    fn each_document(&self, visit: DocumentReader<'_>) -> Result<()>;

    /// Tells these records from any others. No caller is told it.
    fn store_id(&self) -> Result<String>;

    /// No document has been deleted since this write.
    fn latest_deletion(&self) -> Result<Sequence>;
}

impl Records for Connection {
    fn by_id(&self, id: &str) -> Result<Option<Entry>> {
        Documents(self).by_id(id)
    }

    fn by_key(&self, key: DocKey) -> Result<Option<Entry>> {
        Documents(self).by_key(key)
    }

    fn fields(&self, key: DocKey, wanted: &dyn Fn(&str) -> bool) -> Result<Fields> {
        Documents(self).fields(key, wanted)
    }

    fn fields_as_json(&self, key: DocKey, wanted: &dyn Fn(&str) -> Option<Arc<Field>>) -> Result<FieldsAsJson> {
        Documents(self).fields_as_json(key, wanted)
    }

    fn is_named(&self, id: &str) -> Result<bool> {
        Links(self).is_named(id)
    }

    fn sharing(&self, link: &str) -> Result<Option<Entry>> {
        Links(self).sharing(link)?.map_or(Ok(None), |key| self.by_key(key))
    }

    fn works_after(&self, template: &str, (after, _): (DocKey, &str), limit: u32) -> Result<Vec<Entry>> {
        let keys = Links(self).works_after(template, after, limit)?;
        keys.into_iter().filter_map(|key| self.by_key(key).transpose()).collect()
    }

    fn count_works(&self, template: &str) -> Result<u64> {
        Links(self).count_works(template).map(u64::from)
    }

    fn templates(&self) -> Result<Vec<StaleTemplate>> {
        Links(self).templates()
    }

    fn requests_on(&self, key: DocKey) -> Result<Vec<AccessRequest>> {
        Requests(self).on(key)
    }

    fn requests_pending_or_by(&self, user: Option<&str>) -> Result<Vec<(DocKey, AccessRequest)>> {
        Requests(self).pending_or_by(user)
    }

    fn job(&self, id: &str) -> Result<Option<String>> {
        Jobs(self).by_id(id)
    }

    fn oldest_running_job(&self) -> Result<Option<String>> {
        Jobs(self).oldest_running()
    }

    fn has_key(&self, digest: KeyDigest) -> Result<bool> {
        Keys(self).find(digest).map(|key| key.is_some())
    }

    fn read_trail(&self, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()> {
        Trail(self).read(scope, visit)
    }

    fn definitions(&self) -> Result<Definitions> {
        Ok((StoredRoles(self).all()?, StoredGroups(self).all()?))
    }

    fn each_document(&self, visit: DocumentReader<'_>) -> Result<()> {
        Documents(self).all_keys()?.into_iter().try_for_each(|key| {
            let Some(Entry { id, access, .. }) = self.by_key(key)? else { return Ok(()) };
            visit(id, self.fields(key, &|_| true)?, access, self.requests_on(key)?)
        })
    }

    fn store_id(&self) -> Result<String> {
        Journal(self).store_id()
    }

    fn latest_deletion(&self) -> Result<Sequence> {
        Journal(self).head(Derived::Text)
    }
}
