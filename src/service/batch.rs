//! The operations that write.

use serde_json::Value;

use super::write_rules::Author;
use super::{Stackgate, Written, no_such_document};
use crate::access::{Access, AccessObject, AccessPatch, Permission, SUPPRESSED_FIELD};
use crate::config::Rules;
use crate::document::{Fields, Pushed, into_object, is_suppressed, place};
use crate::engine::Transaction;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::value;
use crate::identity::Caller;
use crate::store::Entry;

impl Stackgate {
    /// Makes the changes that `changes` asks for, all of them or, if it fails, none. When this
    /// returns they are on disk and in force for the next search.
    ///
    /// Writes take turns, so `changes` must not start another.
    pub fn write(&self, caller: &Caller, changes: impl FnOnce(&mut Batch<'_, '_>) -> Result<()>) -> Result<Written> {
        let author = Author::new(caller, self.rules());
        author.check_writes()?;
        self.engine.write(|transaction| {
            super::keys::check_not_revoked(transaction.documents.0, caller)?;
            let mut batch =
                Batch { transaction, author, rules: self.rules(), written: Written::default(), failure: None };
            changes(&mut batch)?;
            batch.failure.map_or(Ok(batch.written), Err)
        })
    }
}

/// The changes of one [`Stackgate::write`]. Each sees those before it.
///
/// An operation that is refused changes nothing, so its error may be noted and the batch carried
/// on with. After a failure of storage, the whole write fails whatever is done with the error.
pub struct Batch<'a, 'write> {
    transaction: &'a mut Transaction<'write>,
    author: Author<'a>,
    rules: &'a Rules,
    written: Written,
    failure: Option<Error>,
}

struct PushOutcome {
    fields: Fields,
    access: Access,
    unheeded_visibility: Option<String>,
}

impl Batch<'_, '_> {
    /// Adds or replaces a document, its access included: one with no access data is private.
    pub fn put(&mut self, document: Value) -> Result<()> {
        self.operation(|batch| batch.push(document, false))
    }

    /// As [`Self::put`], but a document that is already there keeps the access it has.
    pub fn put_keeping_access(&mut self, document: Value) -> Result<()> {
        self.operation(|batch| batch.push(document, true))
    }

    /// Deletes a document.
    pub fn delete(&mut self, id: &str) -> Result<()> {
        self.operation(|batch| {
            let stored = batch.stored(id)?;
            batch.author.check_deletes(&stored.access)?;
            batch.transaction.delete(&stored)
        })
    }

    /// Replaces a document's access with an `access` object, and gives back what is now stored.
    pub fn set_access(&mut self, id: &str, access: &Value) -> Result<Value> {
        let object = AccessObject::parse(access, &self.rules.policy)?;
        self.change_access(id, |stored| Ok(object.replacing(Some(stored))))
    }

    /// Sets the keys that `patch` names and applies its `remove` and `add` lists of grants, and
    /// gives back what is now stored.
    pub fn patch_access(&mut self, id: &str, patch: &Value) -> Result<Value> {
        let policy = &self.rules.policy;
        let patch = AccessPatch::parse(patch, policy)?;
        self.change_access(id, |stored| patch.applied_to(stored, policy))
    }

    /// Fails unless the version of the document's access is one that `is_expected`.
    pub(crate) fn expect_access_version(&self, id: &str, is_expected: impl Fn(&str) -> bool) -> Result<()> {
        let stored = self.stored(id)?;
        self.author.check_manages(&stored.access)?;
        match is_expected(&access_version(&stored.access.to_json())) {
            true => Ok(()),
            false => {
                Err(ErrorCode::PreconditionFailed.because("the access has changed since it was read; read it again"))
            }
        }
    }

    fn operation<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outcome = run(self);
        match &outcome {
            Ok(_) => self.written.count += 1,
            Err(error) if error.is_refusal() => {}
            Err(error) => self.failure = Some(error.clone()),
        }
        outcome
    }

    fn stored(&self, id: &str) -> Result<Entry> {
        self.transaction.documents.by_id(id)?.ok_or_else(no_such_document)
    }

    fn change_access(&mut self, id: &str, change: impl FnOnce(&Access) -> Result<Access>) -> Result<Value> {
        self.operation(|batch| {
            let stored = batch.stored(id)?;
            batch.author.check_manages(&stored.access)?;
            let access = change(&stored.access)?;
            batch.author.check_grants(&stored.access, &access)?;
            batch.transaction.set_access(&stored, &access)?;
            batch.warn_if_open(id, Some(&stored), &access);
            Ok(access.to_json())
        })
    }

    fn push(&mut self, record: Value, keep_access: bool) -> Result<()> {
        let pushed = Pushed::parse(into_object(record)?, self.rules)?;
        let id = pushed.id.clone();
        let stored = self.transaction.documents.by_id(&id)?;
        let outcome =
            self.outcome_of_push(pushed, stored.as_ref(), keep_access).map_err(|error| error.at(place(&id)))?;
        self.transaction.put(stored.as_ref(), &id, &outcome.fields, &outcome.access)?;
        self.warn_if_open(&id, stored.as_ref(), &outcome.access);
        self.written.warnings.extend(outcome.unheeded_visibility.map(|asked| {
            format!(
                "{} stays `{}` as its access was to be kept; the push says `{asked}`",
                place(&id),
                outcome.access.visibility
            )
        }));
        Ok(())
    }

    fn outcome_of_push(&self, pushed: Pushed, stored: Option<&Entry>, mut keep_access: bool) -> Result<PushOutcome> {
        let Pushed { mut fields, access: mut stated, .. } = pushed;
        let stored_access = stored.map(|stored| &stored.access);
        let stored_fields = |wanted: fn(&str) -> bool| {
            stored.map_or_else(|| Ok(Fields::new()), |stored| self.transaction.documents.fields(stored.key, wanted))
        };
        if !self.author.writes_anything() {
            let sight = self.author.sight_for_push(stored_access)?;
            if !sight.held.has(Permission::MANAGE) {
                self.author.check_access_untouched(&sight, &std::mem::take(&mut stated), &fields)?;
                keep_access = true;
            }
            fields = self.author.merge_fields(&sight, stored_fields(|_| true)?, fields)?;
        }
        let is_silent = stated.is_silent();
        let mut access = stated.replacing(stored_access, &self.rules.policy)?;
        let mut unheeded_visibility = None;
        if let Some(kept) = stored_access.filter(|_| keep_access) {
            if fields.get(SUPPRESSED_FIELD).is_none_or(|given| value::each(given).next().is_none()) {
                fields.extend(stored_fields(|name| name == SUPPRESSED_FIELD)?);
            }
            let asked = std::mem::replace(&mut access, kept.clone()).visibility;
            unheeded_visibility =
                (!is_silent && asked != kept.visibility && asked != kept.effective_visibility()).then_some(asked);
        }
        access.suppressed = is_suppressed(&fields);
        if let Some(before) = stored_access {
            self.author.check_grants(before, &access)?;
        }
        Ok(PushOutcome { fields, access, unheeded_visibility })
    }

    /// Only a manager may learn what an audience holds.
    fn warn_if_open(&mut self, id: &str, stored: Option<&Entry>, access: &Access) {
        let mut open_to = access.open_despite_visibility(&self.rules.policy).peekable();
        if open_to.peek().is_none() || stored.is_some_and(|stored| self.author.check_manages(&stored.access).is_err()) {
            return;
        }
        self.written.warnings.extend(open_to.map(|holding| {
            format!(
                "{} is `restricted`, but group `{}` holds `{}` on it by a grant",
                place(id),
                holding.name,
                holding.role
            )
        }));
    }
}

/// Changes whenever the `access` object does, and says nothing of any other document.
pub(crate) fn access_version(access: &Value) -> String {
    crate::digest::short(access.to_string().as_bytes(), 12)
}
