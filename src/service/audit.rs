//! Reading the audit trail.

use std::collections::VecDeque;

use serde_json::{Value, json};

use super::{Stackgate, check_is_administrator};
use crate::access::audit::{Actor, Change, Kind, MARKS, Occasion, Sides};
use crate::access::{Instant, without_nulls};
use crate::error::{Error, Result};
use crate::identity::Caller;
use crate::store::TrailScope;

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
    /// Oldest first, with the cursor from which to go on. For the administrator.
    pub(crate) fn audit(&self, caller: &Caller, query: &AuditQuery) -> Result<(Vec<Value>, i64)> {
        check_is_administrator(caller, "reading the whole audit trail")?;
        let scope =
            TrailScope { document: query.document.as_deref(), person: query.person.as_deref(), after: query.after };
        let (mut entries, mut last) = (Vec::new(), query.after);
        self.engine.read(None, |_, records| {
            records.read_trail(scope, &mut |number, occasion, change| {
                let is_in_time = query.since.is_none_or(|since| since <= occasion.at)
                    && query.until.is_none_or(|until| occasion.at < until);
                if is_in_time && scope.document.is_none_or(|id| is_about(&change, id)) {
                    let sides = sides_of(&change)?;
                    let concerns =
                        |name: &str| occasion.by.people().any(|each| each == name) || sides.users().contains(name);
                    entries.extend(scope.person.is_none_or(concerns).then(|| shown(occasion, &change, sides)));
                }
                last = number;
                Ok(entries.len() < query.limit)
            })
        })?;
        Ok((entries, last))
    }

    /// The latest changes to one document's access, oldest first. Needs `manage`.
    ///
    /// An earlier document with the same id was someone else's, and a cursor would count hidden writes,
    /// so neither is given.
    pub(crate) fn audit_of_document(&self, caller: &Caller, id: &str, limit: usize) -> Result<Vec<Value>> {
        self.consult(caller, |asker, ancestry| {
            asker.check_manages(&ancestry.get(id)?)?;
            let mut latest = VecDeque::new();
            ancestry.records.read_trail(
                TrailScope { document: Some(id), ..TrailScope::default() },
                &mut |_, occasion, change| {
                    if is_about(&change, id) {
                        latest.retain(|_| change.before.is_some());
                        latest.push_back((occasion.clone(), change));
                        latest.drain(..latest.len().saturating_sub(limit));
                    }
                    Ok(true)
                },
            )?;
            let for_a_manager = |(occasion, change): (Occasion, Change)| {
                let (by, mut sides) =
                    (Actor { user: occasion.by.user, key: occasion.by.key, ..Actor::default() }, sides_of(&change)?);
                // These are fields' values, which a manager may not be allowed to read.
                [&mut sides.before, &mut sides.after]
                    .into_iter()
                    .filter_map(Value::as_object_mut)
                    .for_each(|side| _ = side.shift_remove(MARKS));
                Ok(shown(&Occasion { by, ..occasion }, &change, sides))
            };
            latest.into_iter().map(for_a_manager).collect()
        })
    }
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
