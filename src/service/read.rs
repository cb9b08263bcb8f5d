//! Reading one document, and who the caller is.

use serde_json::Value;

use super::ancestry::{Ancestry, Placed};
use super::write_rules::Author;
use super::{Document, Identity, Stackgate, no_such_document};
use crate::access::{Permission, PermissionSet, Template};
use crate::error::{ErrorCode, Result};
use crate::fields::ID_FIELD;
use crate::identity::{Caller, Writes};

impl Stackgate {
    /// One document. A hidden one and a missing one both give [`ErrorCode::NotFound`].
    pub fn fetch(&self, caller: &Caller, id: &str) -> Result<Document> {
        self.consult(caller, |asker, ancestry| {
            let (placed, rules) = (ancestry.get(id)?, asker.reading.rules());
            let sight = asker.sight(&placed).ok_or_else(no_such_document)?;
            let stored =
                ancestry.records.fields(placed.entry.key, &|name| sight.returns(&rules.fields.field(name), &[]))?;
            let fields = [(ID_FIELD.to_owned(), id.into())].into_iter().chain(stored).chain(sight.access_fields(&[]));
            Ok(Document { id: id.to_owned(), fields: fields.collect() })
        })
    }

    /// A document's `access` object. Needs `manage`.
    pub fn access(&self, caller: &Caller, id: &str) -> Result<Value> {
        self.consult_managed(caller, id, |_, placed| Ok(placed.entry.access.to_json()))
    }

    /// The permission template that a document carries. Needs `manage`.
    pub fn template(&self, caller: &Caller, id: &str) -> Result<Value> {
        self.consult_managed(caller, id, |_, placed| super::template_of(&placed.entry.access).map(Template::to_json))
    }

    /// Whether the caller holds a permission on a document. A missing document gives `false`, and so
    /// does a hidden one, except for `deposit`: a depositor need not see where they deposit.
    pub fn authorize(&self, caller: &Caller, id: &str, permission: &str) -> Result<bool> {
        self.consult(caller, |asker, ancestry| {
            let permission = asker
                .reading
                .rules()
                .policy
                .permission(permission)
                .map_err(|cause| ErrorCode::BadRequest.because(cause))?;
            let needed = match permission {
                Permission::DEPOSIT => permission.into(),
                _ => PermissionSet::from(Permission::DISCOVER).with(permission),
            };
            Ok(ancestry
                .find(id)?
                .is_some_and(|placed| asker.held(placed.lineage(asker.reading.when())).has_all(needed)))
        })
    }

    /// The caller's user, and every global group that they are in.
    pub fn whoami(&self, caller: &Caller) -> Result<Identity> {
        let caller = &self.vetted(caller)?;
        self.engine.read(caller.as_of, |reading, _| {
            let subject = reading.subject(caller);
            let is_in_any =
                |groups: &[String]| subject.user.is_some() && groups.iter().any(|group| subject.groups.contains(group));
            let configured = reading
                .rules()
                .abilities
                .iter()
                .map(|(name, groups)| (name.as_str(), subject.holds_everything || is_in_any(groups)));
            let abilities = [("index", caller.writes == Writes::Anything), ("superuser", subject.holds_everything)];
            let abilities = abilities
                .into_iter()
                .chain(configured)
                .filter(|(_, has)| *has)
                .map(|(name, _)| name.to_owned())
                .collect();
            let mut groups = Vec::from_iter(subject.groups);
            groups.sort_unstable();
            Ok(Identity { user: subject.user, groups, abilities })
        })
    }

    /// Reads from the records, and not from an index.
    pub(super) fn consult<T>(
        &self,
        caller: &Caller,
        read: impl FnOnce(&Author<'_>, &Ancestry<'_>) -> Result<T>,
    ) -> Result<T> {
        let caller = self.vetted(caller)?;
        self.engine.read(caller.as_of, |reading, records| read(&Author::new(&caller, reading), &Ancestry::new(records)))
    }

    /// Reads a document on which the caller needs `manage`.
    pub(super) fn consult_managed<T>(
        &self,
        caller: &Caller,
        id: &str,
        read: impl FnOnce(&Author<'_>, &Placed) -> Result<T>,
    ) -> Result<T> {
        self.consult(caller, |asker, ancestry| {
            let placed = ancestry.get(id)?;
            asker.check_manages(&placed)?;
            read(asker, &placed)
        })
    }
}
