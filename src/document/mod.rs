//! Checking a pushed record, and parting its fields from its access data.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use crate::access::{PARENT_FIELD, SUPPRESSED_FIELD, StatedAccess, checked_name};
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldUse, ID_FIELD, value};
use crate::wording::{described, nearest, quoted};

/// Well within what the JSON parser will read back from the store.
const DEEPEST_LIST: usize = 8;
const MEMBERSHIP_FIELDS: [&str; 2] = ["isPartOf_ssim", "member_of_collection_ids_ssim"];
const ACCESS_KEY: &str = "access";
/// What Solr adds to the documents in its answers. They say nothing about the document itself.
const SOLR_ARTEFACTS: [&str; 2] = ["score", "_version_"];

/// A document's ordinary fields, as they were given. No value is null.
pub(crate) type Fields = Map<String, Value>;

#[derive(Debug)]
pub(crate) struct Pushed {
    pub id: String,
    pub fields: Fields,
    pub access: StatedAccess,
}

impl Pushed {
    pub(crate) fn parse(record: Map<String, Value>, rules: &Rules) -> Result<Self> {
        let id = read_id(&record)?;
        let mut document = Self { id, fields: Fields::with_capacity(record.len()), access: StatedAccess::default() };
        for (name, value) in record {
            document.read_field(name, value, rules).map_err(|error| error.at(place(&document.id)))?;
        }
        Ok(document)
    }

    fn read_field(&mut self, name: String, value: Value, rules: &Rules) -> Result<()> {
        if is_too_deep(&value, DEEPEST_LIST) {
            let cause = format!("lists can nest at most {DEEPEST_LIST} deep");
            return Err(ErrorCode::BadDocument.because(cause).at(format!("field {}", quoted(&name))));
        }
        if name == ACCESS_KEY {
            return self.access.read_object(&value, &rules.policy);
        }
        if name == ID_FIELD || SOLR_ARTEFACTS.contains(&name.as_str()) {
            return Ok(());
        }
        let field = rules.fields.field(&name);
        let refuse = |code: ErrorCode, cause: &str| code.because(cause).at(format!("field {}", quoted(&name)));
        match &field.used_as {
            FieldUse::Holders(flat) => self.access.read_flat(flat, &name, &value),
            FieldUse::Visibility => self.access.read_label(&value, &rules.policy),
            FieldUse::Dated(dated) => self.access.read_dated(*dated, &value, &rules.policy),
            FieldUse::Refused(_) | FieldUse::Ordinary if value.is_null() => Ok(()),
            FieldUse::Refused(cause) => Err(refuse(ErrorCode::BadAccess, cause)),
            FieldUse::Ordinary if value.is_object() && nearest(&name, [ACCESS_KEY]).is_some() => {
                Err(refuse(ErrorCode::BadAccess, "a field cannot hold an object; did you mean `access`?"))
            }
            FieldUse::Ordinary => {
                check_values(&field, &value).map_err(|cause| refuse(ErrorCode::BadDocument, &cause))?;
                self.fields.insert(name, value);
                Ok(())
            }
        }
    }
}

/// How messages name a document.
pub(crate) fn place(id: &str) -> String {
    format!("document {}", quoted(id))
}

pub(crate) fn into_object(record: Value) -> Result<Map<String, Value>> {
    match record {
        Value::Object(fields) => Ok(fields),
        other => Err(ErrorCode::BadDocument.because(format!("expected an object, found {}", described(&other)))),
    }
}

/// Text or a whole number, alone or as a list of one, as some Solr exports have it.
pub(crate) fn read_id(record: &Map<String, Value>) -> Result<String> {
    let refuse = |cause: String| -> Error { ErrorCode::BadDocument.because(cause).at("field `id`") };
    let Some(given) = record.get(ID_FIELD) else {
        return Err(ErrorCode::BadDocument.because("the record has no `id`"));
    };
    let id = match given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
        [Value::String(text)] if text.trim().is_empty() => return Err(refuse("cannot be blank".to_owned())),
        [Value::String(text)] => text.clone(),
        [Value::Number(number)] if !number.is_f64() => number.to_string(),
        _ => return Err(refuse(format!("expected text, found {}", described(given)))),
    };
    checked_name(&id).map_err(refuse)?;
    Ok(id)
}

/// Anything but a plain `false` suppresses.
pub(crate) fn is_suppressed(fields: &Fields) -> bool {
    let is_false = |one: &Value| value::as_text(one).ok().and_then(|text| value::boolean(&text)) == Some(false);
    fields.get(SUPPRESSED_FIELD).is_some_and(|given| !value::each(given).all(is_false))
}

/// The parent that Hydra's `isGovernedBy_ssim` names.
pub(crate) fn governed_by(fields: &Fields) -> Result<Option<String>> {
    let mut policies = ids_in(fields, PARENT_FIELD).unwrap_or_default();
    match policies.len() {
        0 | 1 => Ok(policies.pop()),
        count => {
            Err(ErrorCode::BadAccess
                .because(format!("{PARENT_FIELD}: a document has one parent, but this names {count}")))
        }
    }
}

/// The ids in each of Hyrax's membership fields that the document has.
pub(crate) fn memberships(fields: &Fields) -> BTreeMap<String, Vec<String>> {
    MEMBERSHIP_FIELDS.into_iter().filter_map(|name| Some((name.to_owned(), ids_in(fields, name)?))).collect()
}

/// `None` if the field is not there. A value that cannot be an id names nothing.
pub(crate) fn ids_in(fields: &Fields, name: &str) -> Option<Vec<String>> {
    let texts = value::each(fields.get(name)?).filter_map(|one| value::as_text(one).ok());
    let ids: BTreeSet<String> = texts.filter(|id| checked_name(id).is_ok()).map(String::from).collect();
    Some(ids.into_iter().collect())
}

fn is_too_deep(given: &Value, allowed: usize) -> bool {
    given.as_array().is_some_and(|items| allowed == 0 || items.iter().any(|item| is_too_deep(item, allowed - 1)))
}

fn check_values(field: &Field, given: &Value) -> Result<(), String> {
    let mut count = 0;
    for one in value::each(given) {
        value::check(field.kind, one)?;
        count += 1;
    }
    match count > 1 && !field.multiple {
        true => Err(format!(
            "its suffix allows one value, but it has {count}; a suffix with `m`, such as `_ssim`, allows many"
        )),
        false => Ok(()),
    }
}
