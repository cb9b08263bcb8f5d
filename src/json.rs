//! What every layer needs of a JSON value.

use serde_json::{Map, Value};

use crate::error::{ErrorCode, Result};
use crate::wording::described;

/// A field's values: one, or each of a list. Real exports nest lists, and Solr flattens them too.
/// Nulls are no values.
pub(crate) fn each(value: &Value) -> impl Iterator<Item = &Value> {
    let mut current = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter();
    let mut enclosing = Vec::new();
    std::iter::from_fn(move || {
        loop {
            match current.next() {
                Some(Value::Null) => {}
                Some(Value::Array(inner)) => enclosing.push(std::mem::replace(&mut current, inner.iter())),
                Some(one) => return Some(one),
                None => current = enclosing.pop()?,
            }
        }
    })
}

pub(crate) fn into_object(record: Value) -> Result<Map<String, Value>> {
    match record {
        Value::Object(fields) => Ok(fields),
        other => Err(ErrorCode::BadDocument.because(format!("expected an object, found {}", described(&other)))),
    }
}

pub(crate) fn without_nulls<'a>(keys: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    keys.into_iter().filter(|(_, value)| !value.is_null()).collect()
}
