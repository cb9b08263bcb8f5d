//! Reading the audit trail.

use std::collections::VecDeque;

use serde_json::{Value, json};

use super::{Stackgate, check_is_administrator};
use crate::access::Instant;
use crate::access::audit::{Actor, Change, Kind, MARKS, Occasion, Sides};
use crate::error::{Error, Result};
use crate::identity::Caller;
use crate::json::without_nulls;
use crate::store::TrailScope;

/// Of stored entries. Each holds all of a document's access twice, so their number alone is no bound.
const PAGE_BYTES: usize = 8 << 20;

#[derive(Default)]
pub(crate) struct AuditQuery {
    pub document: Option<String>,
    /// The user, key or account that made a change, or a user whom it names.
    pub person: Option<String>,
    pub since: Option<Instant>,
    pub until: Option<Instant>,
    /// An earlier page's cursor.
    pub after: i64,
    pub limit: usize,
}

impl Stackgate {
    /// Oldest first, with a cursor if the page is full. For the administrator.
    pub(crate) fn audit(&self, caller: &Caller, query: &AuditQuery) -> Result<(Vec<Value>, Option<String>)> {
        check_is_administrator(caller, "reading the whole audit trail")?;
        let scope =
            TrailScope { document: query.document.as_deref(), person: query.person.as_deref(), after: query.after };
        let (mut entries, mut bytes, mut cursor) = (Vec::new(), 0, None);
        self.engine.read(None, |_, records| {
            records.read_trail(scope, &mut |number, occasion, change| {
                let is_in_time = query.since.is_none_or(|since| since <= occasion.at)
                    && query.until.is_none_or(|until| occasion.at < until);
                if is_in_time && scope.document.is_none_or(|id| is_about(&change, id)) {
                    let sides = sides_of(&change)?;
                    let concerns =
                        |name: &str| occasion.by.people().any(|each| each == name) || sides.users().contains(name);
                    if scope.person.is_none_or(concerns) {
                        bytes += change.size();
                        entries.push(shown(occasion, &change, sides));
                    }
                }
                cursor = (entries.len() >= query.limit || bytes >= PAGE_BYTES).then(|| number.to_string());
                Ok(cursor.is_none())
            })
        })?;
        Ok((entries, cursor))
    }

    /// The latest changes to one document's access, oldest first. Needs `manage`.
    ///
    /// An earlier document with the same id was someone else's, and a cursor would count hidden writes,
    /// so neither is given.
    pub(crate) fn audit_of_document(&self, caller: &Caller, id: &str, limit: usize) -> Result<Vec<Value>> {
        self.consult(caller, |asker, ancestry| {
            asker.check_manages(&ancestry.get(id)?)?;
            let (mut latest, mut bytes) = (VecDeque::new(), 0);
            let scope = TrailScope { document: Some(id), ..TrailScope::default() };
            ancestry.records.read_trail(scope, &mut |_, occasion, change| {
                if is_about(&change, id) && sides_for_a_manager(&change).map(|sides| sides.before != sides.after)? {
                    if change.before.is_none() {
                        (latest, bytes) = (VecDeque::new(), 0);
                    }
                    bytes += change.size();
                    let by = Actor { user: occasion.by.user.clone(), key: occasion.by.key.clone(), ..Actor::default() };
                    latest.push_back((Occasion { by, ..occasion.clone() }, change));
                    while latest.len() > limit || (latest.len() > 1 && bytes > PAGE_BYTES) {
                        bytes -= latest.pop_front().map_or(0, |(_, oldest)| oldest.size());
                    }
                }
                Ok(true)
            })?;
            latest.iter().map(|(occasion, change)| Ok(shown(occasion, change, sides_for_a_manager(change)?))).collect()
        })
    }
}

/// Marks are fields' values, which a manager may not be allowed to read.
fn sides_for_a_manager(change: &Change) -> Result<Sides> {
    let mut sides = sides_of(change)?;
    let both = [&mut sides.before, &mut sides.after];
    both.into_iter().filter_map(Value::as_object_mut).for_each(|side| _ = side.shift_remove(MARKS));
    Ok(sides)
}

fn is_about(change: &Change, document: &str) -> bool {
    change.kind == Kind::Document && change.name == document
}

pub(super) fn sides_of(change: &Change) -> Result<Sides> {
    change.sides().map_err(|cause| Error::io(cause).at("an entry of the audit trail"))
}

fn shown(occasion: &Occasion, change: &Change, sides: Sides) -> Value {
    let reason = json!(change.reason.as_deref().or(occasion.reason.as_deref()).or_else(|| sides.own_reason()));
    without_nulls([
        ("at", json!(occasion.at.to_string())),
        ("by", json!(occasion.by)),
        ("action", json!(sides.action())),
        ("kind", json!(change.kind)),
        ("name", json!(change.name)),
        ("changes", json!(sides.lines())),
        ("reason", reason),
        ("before", sides.before),
        ("after", sides.after),
    ])
}
