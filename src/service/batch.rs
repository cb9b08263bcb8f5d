//! The operations that write.

use serde_json::Value;

use super::ancestry::{Ancestry, Placed};
use super::audited::Audited;
use super::write_rules::Author;
use super::{Stackgate, Written, template_of};
use crate::access::{Access, AccessObject, AccessPatch, Origin, Source, Template};
use crate::config::Rules;
use crate::document::place;
use crate::engine::WriteNeeds;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::STORED_KEY;
use crate::fields::value;
use crate::identity::Caller;
use crate::wording::quoted;

/// A bulk load could otherwise give one for each of a million documents.
const MOST_WARNINGS: usize = 100;

impl Stackgate {
    /// Makes the changes that `changes` asks for, all of them or, if it fails, none. When this
    /// returns they are on disk and in force for the next search.
    ///
    /// Writes take turns, so `changes` must not start another.
    pub fn write(&self, caller: &Caller, changes: impl FnOnce(&mut Batch<'_, '_>) -> Result<()>) -> Result<Written> {
        self.write_batch(caller, WriteNeeds::Records, changes)
    }

    pub(super) fn write_batch(
        &self,
        caller: &Caller,
        needs: WriteNeeds,
        changes: impl FnOnce(&mut Batch<'_, '_>) -> Result<()>,
    ) -> Result<Written> {
        let caller = &self.vetted(caller)?;
        Author::check_writes(caller)?;
        self.engine.write(needs, |reading, records, transaction| {
            super::keys::check_not_revoked(caller, |digest| records.has_key(digest))?;
            let mut batch = Batch {
                ancestry: Ancestry::new(records),
                transaction: Audited::new(transaction, reading, caller.occasion(reading.at)?),
                author: Author::new(caller, reading),
                rules: reading.rules(),
                written: Written::default(),
                unlisted_warnings: 0,
                failure: None,
            };
            changes(&mut batch)?;
            batch.outcome()
        })
    }
}

/// The changes of one [`Stackgate::write`]. Each sees those before it.
///
/// An operation that is refused changes nothing, so its error may be noted and the batch carried
/// on with. After a failure of storage, the whole write fails whatever is done with the error.
pub struct Batch<'a, 'write> {
    pub(super) transaction: Audited<'a>,
    pub(super) ancestry: Ancestry<'write>,
    pub(super) author: Author<'a>,
    pub(super) rules: &'a Rules,
    written: Written,
    unlisted_warnings: usize,
    failure: Option<Error>,
}

impl Batch<'_, '_> {
    /// For the audit trail's entries of the changes that follow.
    pub(crate) fn because(&mut self, reason: Option<&str>) -> Result<()> {
        reason.map(crate::identity::check_reason).transpose()?;
        self.transaction.reason = reason.map(str::to_owned);
        Ok(())
    }

    /// Adds or replaces a document, its access included: one with no access data is private.
    pub fn put(&mut self, document: Value) -> Result<()> {
        self.put_or_load(document, false)
    }

    /// As [`Self::put`], but a document that is already there keeps the access it has.
    pub fn put_keeping_access(&mut self, document: Value) -> Result<()> {
        self.put_or_load(document, true)
    }

    fn put_or_load(&mut self, document: Value, keep_access: bool) -> Result<()> {
        match document {
            Value::Object(line) if line.contains_key(STORED_KEY) => self.load(line, keep_access),
            other => self.operation(|batch| batch.push(other, keep_access)),
        }
    }

    /// Deletes a document. Its children stay, and inherit nothing until it is there again.
    pub fn delete(&mut self, id: &str) -> Result<()> {
        self.operation(|batch| {
            let stored = batch.ancestry.get(id)?;
            batch.author.check_deletes(&stored)?;
            batch.ancestry.note_write(id, Some(&stored), None)?;
            batch.transaction.delete(&stored.entry)
        })
    }

    /// Replaces a document's access with an `access` object, and gives back what is now stored.
    pub fn set_access(&mut self, id: &str, access: &Value) -> Result<Value> {
        let object = AccessObject::parse(access, &self.rules.policy)?;
        let templates = object.templates.clone();
        let changed =
            self.change_access(id, templates.as_deref(), |_, stored| Ok(object.replacing(Some(&stored.entry.access))))?;
        self.warn_of_unlisted_grants(&changed, access);
        Ok(changed.entry.access.to_json())
    }

    /// Sets the keys that `patch` names and applies its `remove` and `add` lists of grants, and
    /// gives back what is now stored.
    pub fn patch_access(&mut self, id: &str, patch: &Value) -> Result<Value> {
        let policy = &self.rules.policy;
        let (given, patch) = (patch, AccessPatch::parse(patch, policy)?);
        let changed = self.change_access(id, patch.set.templates.as_deref(), |_, stored| {
            patch.applied_to(&stored.entry.access, policy)
        })?;
        self.warn_of_unlisted_grants(&changed, given);
        for claim in
            changed.lineage(self.author.reading.when()).in_force().filter(|claim| patch.revokes(&claim.holding))
        {
            let source = match claim.holding.source {
                Source::Standing(_) => "by a standing grant",
                _ if claim.level > 0 => "from an ancestor",
                _ => continue,
            };
            let (kind, name) = (claim.holding.kind.as_str(), quoted(claim.holding.name));
            self.warn(format!("{kind} {name} still holds `{}` on {}, {source}", claim.holding.role, place(id)));
        }
        Ok(changed.entry.access.to_json())
    }

    /// Gives a document a permission template, or changes the one it has, and gives back what is now
    /// stored. Works that already have its grants keep them until a [`Stackgate::reindex`].
    pub fn set_template(&mut self, id: &str, template: &Value) -> Result<Value> {
        let template = Template::parse(template, &self.rules.policy)?;
        let changed = self.change_access(id, None, |author, stored| {
            let held = author.held_in_own_right(stored.lineage(author.reading.when()));
            template.on_works().try_for_each(|(_, role)| author.check_gives(held, role))?;
            Ok(stored.entry.access.with_template(template, author.subject.user.as_deref()))
        })?;
        template_of(&changed.entry.access).map(Template::to_json)
    }

    /// Takes a document's template away. Its works keep the grants that were copied to them.
    pub fn delete_template(&mut self, id: &str) -> Result<()> {
        let without = |_: &Author<'_>, Placed { entry, .. }: &Placed| {
            template_of(&entry.access).map(|_| Access { template: None, ..entry.access.clone() })
        };
        self.change_access(id, None, without).map(drop)
    }

    /// Fails unless `is_expected` accepts what `read` gives of the document's access.
    pub(crate) fn expect(
        &self,
        id: &str,
        read: fn(&Access) -> Option<Value>,
        is_expected: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let stored = self.ancestry.get(id)?;
        self.author.check_manages(&stored)?;
        match read(&stored.entry.access).is_some_and(|shown| is_expected(&version_of(&shown))) {
            true => Ok(()),
            false => Err(ErrorCode::PreconditionFailed.because("it has changed since it was read; read it again")),
        }
    }

    /// The author of a list of grants will believe that those it leaves out are revoked.
    fn warn_of_unlisted_grants(&mut self, changed: &Placed, given: &Value) {
        let Some(listed) = given.get("grants") else { return };
        let lasting =
            changed.entry.access.grants.iter().filter(|grant| matches!(grant.origin, Origin::Request | Origin::Import));
        for grant in lasting.filter(|grant| !value::each(listed).any(|each| *each == grant.to_json())) {
            let (kind, name, id) = (grant.to.kind.as_str(), quoted(&grant.to.name), &changed.entry.id);
            self.warn(format!(
                "{kind} {name} keeps `{}` on {}, by {}; revoke it with `remove`",
                grant.role,
                place(id),
                grant.origin.as_str()
            ));
        }
    }

    pub(super) fn operation<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outcome = run(self);
        match &outcome {
            Ok(_) => self.written.count += 1,
            Err(error) if error.is_refusal() => {}
            Err(error) => self.failure = Some(error.clone()),
        }
        outcome
    }

    /// For an operation that the answer does not count.
    pub(super) fn uncounted(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let count = self.written.count;
        self.operation(run).inspect(|()| self.written.count = count)
    }

    pub(super) fn outcome(&mut self) -> Result<Written> {
        let (mut written, more) = (std::mem::take(&mut self.written), self.unlisted_warnings);
        written.warnings.extend((more > 0).then(|| format!("there are {more} more warnings like these")));
        self.failure.take().map_or(Ok(written), Err)
    }

    pub(super) fn warn(&mut self, warning: String) {
        match self.written.warnings.len() < MOST_WARNINGS {
            true => self.written.warnings.push(warning),
            false => self.unlisted_warnings += 1,
        }
    }
}

/// Changes whenever what is shown does, and says nothing of any other document.
pub(crate) fn version_of(shown: &Value) -> String {
    crate::digest::short(shown.to_string().as_bytes(), 12)
}
