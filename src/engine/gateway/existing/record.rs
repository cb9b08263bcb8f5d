//! The access of one of the core's documents: what pushing it now would give.

use std::collections::HashSet;

use serde_json::{Map, Value};

use crate::access::ACCESS_KEY;
use crate::access::{
    Access, DatedField, DatedPart, FOLLOWS_PARENT, Instant, PARENT_FIELD, VISIBILITY_FIELD, When, checked_name, refuse,
};
use crate::config::Rules;
use crate::document::{Pushed, copy_to_access, governed_by, is_access_data};
use crate::engine::gateway::search::SORT_VALUE;
use crate::engine::gateway::select::Document;
use crate::error::{Error, Result};
use crate::fields::{FieldUse, ID_FIELD, VERSION_FIELD, value};
use crate::store::parse_field;

/// Whether a member of a hit is one of the document's own fields, other than its id.
pub(super) fn is_a_field(name: &str) -> bool {
    ![ID_FIELD, VERSION_FIELD, "score", "_root_"].contains(&name) && !name.starts_with(SORT_VALUE)
}

/// Why no document can have a field of this name.
pub(super) fn objection(name: &str, rules: &Rules) -> Option<String> {
    match &rules.fields.field(name).used_as {
        FieldUse::Refused(cause) => Some(cause.clone()),
        _ => (name == ACCESS_KEY).then(|| "an existing core has only flat access fields".to_owned()),
    }
}

/// For a document whose access data is not understood. No standing grant covers it.
pub(super) fn private() -> Access {
    Access { visibility_is_unstated: true, ..Access::default() }
}

/// `understood.rs` must match just the documents that this takes.
pub(super) fn access_of(document: &Document, rules: &Rules, at: Instant) -> Result<Access> {
    // Other fields are left out: Solr has taken their values, so no fault in one should hide the document.
    let mut record = Map::from_iter([(ID_FIELD.to_owned(), ID_FIELD.into())]);
    for (name, json) in document.0.iter().filter(|(name, _)| is_a_field(name)) {
        let field = rules.fields.field(name);
        if field.used_as == FieldUse::Ordinary && name != ACCESS_KEY && !is_access_data(name, &rules.policy) {
            continue;
        }
        objection(name, rules).map_or(Ok(()), |cause| Err(refuse(name, cause)))?;
        let values = as_indexed(&parse_field(json)?);
        let is_a_visibility = name == VISIBILITY_FIELD
            || matches!(field.used_as, FieldUse::Dated(DatedField(_, DatedPart::During | DatedPart::After)));
        let follows = |named: &String| rules.policy.visibility_named(named) == Ok(FOLLOWS_PARENT);
        if is_a_visibility && values.iter().any(follows) {
            return Err(refuse(name, "a document in an existing core cannot follow its parent's visibility"));
        }
        record.insert(name.clone(), values.into());
    }
    let Pushed { fields, access: stated, .. } = Pushed::parse(record, rules, at)?;
    let when = When { policy: &rules.policy, at };
    let mut access = stated.replacing(None, governed_by(&fields)?, when)?.deduplicated();
    copy_to_access(&fields, &mut access, &rules.policy);
    Ok(access)
}

/// A filter cannot tell a repeated value from one, nor find a name that is too long for anyone to hold.
fn as_indexed(given: &Value) -> Vec<String> {
    let (texts, mut seen) = (value::each(given).filter_map(|one| value::as_text(one).ok()), HashSet::new());
    let texts = texts.filter(|text| (text.is_empty() || checked_name(text).is_ok()) && seen.insert(text.clone()));
    texts.map(String::from).collect()
}

/// Whether a document is among its own ancestors.
pub(super) fn is_in_a_cycle(id: &str, mut parent_of: impl FnMut(&str) -> Result<Option<String>>) -> Result<bool> {
    let (mut passed, mut next) = (HashSet::new(), parent_of(id)?);
    while let Some(ancestor) = next.take().filter(|ancestor| passed.insert(ancestor.clone())) {
        next = parent_of(&ancestor)?;
    }
    Ok(passed.contains(id))
}

pub(super) fn cycle() -> Error {
    refuse(PARENT_FIELD, "names this document or one of its descendants, which makes a cycle")
}
