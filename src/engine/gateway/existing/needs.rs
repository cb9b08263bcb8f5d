//! What the configuration and the schema must be for a filter to say just what the evaluator does.

use std::collections::BTreeMap;

use super::schema::{Class, Declared, Schema};
use crate::access::{DatedField, DatedPart, FlatField, PARENT_FIELD, Policy, SUPPRESSED_FIELD, VISIBILITY_FIELD};
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{ID_FIELD, VERSION_FIELD};
use crate::wording::quoted;

pub(super) const READ_GROUPS: [&str; 2] = ["read_access_group_ssim", "read_access_group"];
const OTHERWISE: &str = "or copy the core into an index of Stackgate's own with `stackgate import --from-solr`";

/// Every field from which access is read, with the types that it can have.
pub(super) fn access_fields(policy: &Policy) -> BTreeMap<String, &'static [Class]> {
    const STRING: &[Class] = &[Class::String];
    let marks = policy.marked_fields().map(|name| (name.to_owned(), &[Class::String, Class::Boolean][..]));
    let flat = FlatField::all(policy).flat_map(|flat| Vec::from_iter(flat.aliases())).map(|name| (name, STRING));
    let dated = DatedField::ALL.into_iter().filter(|(_, dated)| !dated.is_history());
    let dated = dated.map(|(name, dated)| (name, if dated.1 == DatedPart::Date { &[Class::Date] } else { STRING }));
    let flags = policy.draft_field.as_deref().into_iter().chain([SUPPRESSED_FIELD]);
    let named = dated.chain([(VISIBILITY_FIELD, STRING), (PARENT_FIELD, STRING)]);
    let named = named.chain(flags.map(|name| (name, &[Class::Boolean][..])));
    marks.chain(flat).chain(named.map(|(name, classes)| (name.to_owned(), classes))).collect()
}

/// A filter reads fields as they are, so nothing can be rewritten on the way to the evaluator.
pub(super) fn check_rules(rules: &Rules) -> Result<()> {
    let names = &rules.policy.names;
    let obstacles = [
        (!rules.shapes.is_empty(), "`shapes`"),
        (!names.fields.is_empty(), "`names.fields`"),
        (!names.groups.is_empty(), "`names.groups`"),
        (!names.user_prefixes.is_empty(), "`names.user_prefixes`"),
    ];
    obstacles.into_iter().find(|(is_there, _)| *is_there).map_or(Ok(()), |(_, setting)| {
        Err(ErrorCode::BadConfig.because(format!(
            "the profile has {setting}, which cannot be made into a filter for an existing core; \
             use the `hyrax` profile, {OTHERWISE}"
        )))
    })
}

pub(super) fn check_schema(schema: &Schema) -> Result<()> {
    if schema.unique_key != ID_FIELD {
        let key = quoted(&schema.unique_key);
        return Err(ErrorCode::BadConfig.because(format!("the core's unique key is {key}, and it must be `id`")));
    }
    if READ_GROUPS.iter().all(|name| schema.declared(name).is_none()) {
        return Err(no_access_fields(format!("the schema has no `{}`", READ_GROUPS[0])));
    }
    check_field(ID_FIELD, schema.declared(ID_FIELD), &[Class::String])
}

pub(super) fn no_access_fields(finding: String) -> Error {
    ErrorCode::BadConfig.because(format!(
        "the access fields are missing: {finding}; give the address of the core that a Samvera application indexes, \
         or make a collection with `stackgate solr init`"
    ))
}

/// The filter reads the index and the evaluator the stored value, so a field needs both.
pub(super) fn check_field(name: &str, declared: Option<Declared>, classes: &[Class]) -> Result<()> {
    let Some(declared) = declared else {
        return Err(unfit(name, "is not in the schema", "declare it"));
    };
    match classes.first() {
        _ if !declared.can_be_searched() => Err(unfit(name, "is not indexed", "set `indexed=\"true\"` on it")),
        _ if !declared.stored => Err(unfit(name, "is not stored", "set `stored=\"true\"` on it")),
        Some(wanted) if !classes.contains(&declared.class) => {
            let class = match wanted {
                Class::Date => "DatePointField",
                Class::Boolean => "BoolField",
                _ => "StrField",
            };
            Err(unfit(name, "has the wrong type", &format!("make it a `solr.{class}`")))
        }
        _ if declared.class == Class::Date && declared.has_many => {
            Err(unfit(name, "can have many values", "set `multiValued=\"false\"` on it"))
        }
        _ => Ok(()),
    }
}

/// Versions tell whether a policy has changed.
pub(super) fn check_versions(schema: &Schema) -> Result<()> {
    let is_usable = |field: Declared| field.has_doc_values || (field.indexed && field.stored);
    let refusal = || unfit(VERSION_FIELD, "is needed for admin policies", "declare it with `docValues=\"true\"`");
    schema.declared(VERSION_FIELD).is_some_and(is_usable).then_some(()).ok_or_else(refusal)
}

/// For a field that looks like access data and is not. No filter can find the documents that have it.
pub(super) fn cannot_be_found(name: &str, objection: &str) -> Error {
    unfit(name, &format!("is not indexed, and is refused as access data ({objection})"), "rename it")
}

fn unfit(name: &str, fault: &str, mend: &str) -> Error {
    ErrorCode::BadConfig.because(format!("field {} {fault}; {mend} and reindex, {OTHERWISE}", quoted(name)))
}
