//! Checking a pushed record, and parting its fields from its access data.

mod access_fields;
mod amendment;
mod nested;
mod renamed;

use serde_json::{Map, Value};

pub(crate) use access_fields::{
    MEMBERSHIP_FIELDS, copy_to_access, governed_by, ids_in, is_access_data, memberships, repeats,
};
pub(crate) use amendment::{Amendment, FieldEdit, Operation};

use crate::access::{ACCESS_KEY, Instant, StatedAccess, When, checked_name};
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldUse, ID_FIELD, value};
use crate::shape;
use crate::wording::{described, nearest, quoted};

/// Well within what the JSON parser will read back from the store.
const DEEPEST_LIST: usize = 8;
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
    pub(crate) fn parse(record: Map<String, Value>, rules: &Rules, at: Instant) -> Result<Self> {
        let given_id = read_id(&record);
        let (record, label_decides) = in_our_terms(record, rules, at)
            .map_err(|error| error.at(given_id.as_deref().map(place).unwrap_or_default()))?;
        Self::in_built_in_terms(record, label_decides, rules)
    }

    /// For a record that the profile has already read, as an export's has been.
    pub(crate) fn in_built_in_terms(record: Map<String, Value>, label_decides: bool, rules: &Rules) -> Result<Self> {
        let id = read_id(&record)?;
        check_field_count(record.len(), rules).map_err(|error| error.at(place(&id)))?;
        let mut document = Self { id, fields: Fields::with_capacity(record.len()), access: StatedAccess::default() };
        document.access.label_decides = label_decides;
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
            FieldUse::Holders(flat) => self.access.read_flat(flat, &name, &value, &rules.policy),
            FieldUse::Visibility => self.access.read_label(&value, &rules.policy),
            FieldUse::Dated(dated) => self.access.read_dated(*dated, &value, &rules.policy),
            FieldUse::Refused(_) | FieldUse::Ordinary if value.is_null() => Ok(()),
            FieldUse::Refused(cause) => Err(refuse(ErrorCode::BadAccess, cause)),
            FieldUse::Ordinary if let Some(cause) = objection(&field, rules) => {
                Err(refuse(ErrorCode::BadAccess, cause))
            }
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

/// A name that the profile reads, such as Dataverse's `embargoEndDate`, is no near miss.
fn objection<'a>(field: &'a Field, rules: &Rules) -> Option<&'a str> {
    field.objection.as_deref().filter(|_| !rules.shapes.iter().any(|shape| shape.reads(&field.name)))
}

/// A repository's record as a flat one with the built-in access fields, and whether its own field gave the visibility.
fn in_our_terms(mut record: Map<String, Value>, rules: &Rules, at: Instant) -> Result<(Map<String, Value>, bool)> {
    let label_decides = renamed::to_built_in(&mut record, &rules.policy)?;
    record = shape::read(&rules.shapes, record, When { policy: &rules.policy, at })?;
    if let Some(keyed_lists) = &rules.nesting {
        // Flattened, a misplaced or misspelt block of access data would pass for fields.
        let keeps = |name: &str| {
            rules.fields.field(name).used_as != FieldUse::Ordinary || nearest(name, [ACCESS_KEY]).is_some()
        };
        record = nested::flatten(record, keyed_lists, keeps);
    }
    Ok((record, label_decides))
}

pub(crate) fn check_field_count(count: usize, rules: &Rules) -> Result<()> {
    rules
        .limits
        .fields
        .check(count, "a document can have at most", "fields")
        .map_err(|cause| ErrorCode::TooLarge.because(cause))
}

/// How messages name a document.
pub(crate) fn place(id: &str) -> String {
    format!("document {}", quoted(id))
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
