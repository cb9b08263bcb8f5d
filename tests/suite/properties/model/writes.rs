//! Which writes are accepted, and what they do.

use std::rc::Rc;

use serde_json::Value;
use stackgate::ErrorCode::{self, BadAccess, Forbidden, NotFound};

use super::{
    Access, AccessObject, Agent, Document, Field, Fields, Grant, Model, Name, Patch, Person, Record, SUPPRESSED, Sight,
    Standing, Stated,
};

#[derive(Clone, Debug)]
pub struct Write {
    /// `None` for the indexer.
    pub author: Option<Person>,
    /// One that is refused is skipped.
    pub operations: Vec<Operation>,
    /// Whether the batch fails after them.
    pub is_abandoned: bool,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Put {
        document: Document,
        keep_access: bool,
    },
    /// A document whose access data cannot be understood.
    PutMalformed {
        id: String,
        document: Value,
    },
    Delete {
        id: String,
    },
    SetAccess {
        id: String,
        object: AccessObject,
    },
    PatchAccess {
        id: String,
        patch: Patch,
    },
}

impl Operation {
    pub fn id(&self) -> &str {
        match self {
            Self::Put { document, .. } => &document.id,
            Self::PutMalformed { id, .. }
            | Self::Delete { id }
            | Self::SetAccess { id, .. }
            | Self::PatchAccess { id, .. } => id,
        }
    }
}

impl Model {
    /// A refusal changes nothing.
    pub fn apply(&mut self, author: Option<&Person>, operation: &Operation) -> Result<(), ErrorCode> {
        let id = operation.id().to_owned();
        match self.outcome(author, operation)? {
            Some(record) => self.records.insert(id, Rc::new(record)),
            None => self.records.remove(&id),
        };
        Ok(())
    }

    fn outcome(&self, author: Option<&Person>, operation: &Operation) -> Result<Option<Record>, ErrorCode> {
        let stored = self.records.get(operation.id()).map(Rc::as_ref);
        let sight = author.and_then(|author| self.sight(&author.resolved(), operation.id()));
        let stored_for = |permission: Name| match author {
            Some(_) => need(sight.as_ref().ok_or(NotFound)?, permission).and(stored.ok_or(NotFound)),
            None => stored.ok_or(NotFound),
        };
        let with_access = |stored: &Record, access: Access| Record { access, ..stored.clone() };
        let record = match operation {
            Operation::PutMalformed { .. } => return Err(BadAccess),
            Operation::Delete { .. } => return stored_for("delete").map(|_| None),
            Operation::SetAccess { object, .. } => with_access(stored_for("manage")?, object.meaning()),
            Operation::PatchAccess { patch, .. } => {
                let stored = stored_for("manage")?;
                with_access(stored, patch.applied_to(&stored.access)?)
            }
            Operation::Put { document, keep_access } => match author {
                // A user creates only inside a parent or a template, and a hidden id is a new one to them.
                Some(_) => self.pushed_by_user(sight.as_ref().ok_or(Forbidden)?, document, *keep_access)?,
                None => self.pushed(stored, *keep_access, document.fields.clone(), &document.stated)?,
            },
        };
        sight.map_or(Ok(()), |sight| self.check_granted(&sight, &record))?;
        Ok(Some(record))
    }

    /// By choice, a push that keeps a document's access keeps its suppression too, unless it says otherwise.
    fn pushed(
        &self,
        stored: Option<&Record>,
        keep_access: bool,
        mut fields: Fields,
        stated: &Stated,
    ) -> Result<Record, ErrorCode> {
        let access = self.meaning(stated, stored)?;
        let Some(kept) = stored.filter(|_| keep_access) else {
            return Ok(Record { fields, access, standing: Standing::default() });
        };
        if let Some(flag) = kept.fields.get(SUPPRESSED) {
            fields.entry(SUPPRESSED).or_insert(flag.clone());
        }
        Ok(Record { fields, ..kept.clone() })
    }

    fn pushed_by_user(&self, sight: &Sight<'_>, document: &Document, keep_access: bool) -> Result<Record, ErrorCode> {
        // By choice, someone who can change nothing is refused even a push that changes nothing.
        need(sight, "update_metadata").or(need(sight, "update_files")).or(need(sight, "manage"))?;
        let manages = sight.held.contains("manage");
        if !manages && !only_repeats(sight, &document.stated) {
            return Err(Forbidden);
        }
        let fields = merged_fields(sight, &document.fields)?;
        let stated = if manages { &document.stated } else { &Stated::default() };
        let record = self.pushed(Some(sight.record), keep_access || !manages, fields, stated)?;
        // By choice, suppression is access and not a field.
        if record.is_suppressed() != sight.record.is_suppressed() {
            need(sight, "manage")?;
        }
        Ok(record)
    }

    /// Granting a role needs every permission in it. By choice, that holds for the roles of a new
    /// visibility, and for those that the end of a suppression brings back.
    fn check_granted(&self, sight: &Sight<'_>, changed: &Record) -> Result<(), ErrorCode> {
        let before_and_after = [
            (sight.record.access.recorded(), changed.access.recorded()),
            (self.grants_in_force(sight.record), self.grants_in_force(changed)),
        ];
        let new =
            before_and_after.iter().flat_map(|(before, after)| after.iter().filter(|each| !before.contains(each)));
        new.flat_map(|grant| grant.permissions()).try_for_each(|permission| need(sight, permission))
    }
}

fn need(sight: &Sight<'_>, permission: Name) -> Result<(), ErrorCode> {
    if sight.held.contains(permission) { Ok(()) } else { Err(Forbidden) }
}

/// By choice, a push without `manage` that asks for other access is refused and not just ignored.
/// That takes in any list of owners or grants, and a flat field that leaves one out.
fn only_repeats(sight: &Sight<'_>, stated: &Stated) -> bool {
    let AccessObject { visibility, owners, grants } = stated.object.clone().unwrap_or_default();
    let flat: Vec<Grant> = stated.flat.iter().map(|(_, grant)| *grant).collect();
    let share_a_field = |one: &Grant, other: &Grant| {
        one.role == other.role && matches!(one.agent, Agent::Group(_)) == matches!(other.agent, Agent::Group(_))
    };
    let drops_a_name =
        sight.grants.iter().any(|seen| !flat.contains(seen) && flat.iter().any(|said| share_a_field(seen, said)));
    (owners.is_none() && grants.is_none() && !drops_a_name)
        && flat.iter().all(|grant| sight.grants.contains(grant))
        && stated.label.into_iter().chain(visibility).all(|each| each == sight.visibility)
}

fn merged_fields(sight: &Sight<'_>, pushed: &Fields) -> Result<Fields, ErrorCode> {
    let mut merged = pushed.clone();
    for field in super::FIELDS.iter().filter(|field| field.name != SUPPRESSED) {
        let may_change = sight.sees(field) && sight.held.contains(field.needs_to_change());
        match (sight.record.fields.get(field.name), pushed.get(field.name)) {
            (Some(before), None) if !field.is_stored => drop(merged.insert(field.name, before.clone())),
            _ if may_change => {}
            (None, None) => {}
            (before, after) if before == after && sight.sees(field) => {}
            // By choice, leaving out extracted text or an unstored field is no attempt to remove it.
            (Some(before), None) if !is_plainly_shown(sight, field) => drop(merged.insert(field.name, before.clone())),
            _ => return Err(Forbidden),
        }
    }
    Ok(merged)
}

fn is_plainly_shown(sight: &Sight<'_>, field: &Field) -> bool {
    sight.sees(field) && field.is_stored && field.needs_to_change() == "update_metadata"
}
