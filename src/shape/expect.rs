//! What a shape's access data may hold. Anything else is refused.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::path::{Found, Path, Step};
use crate::access::{Deadline, refuse};
use crate::error::Result;
use crate::wording::{described, unknown};

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(super) enum Expected {
    OneOf(Vec<String>),
    Text,
    /// Text or a whole number.
    Name,
    Integer,
    Boolean,
    Date,
    Anything,
}

impl TryFrom<Value> for Expected {
    type Error = String;

    fn try_from(given: Value) -> Result<Self, String> {
        let kinds = [
            ("text", Self::Text),
            ("name", Self::Name),
            ("integer", Self::Integer),
            ("boolean", Self::Boolean),
            ("date", Self::Date),
            ("anything", Self::Anything),
        ];
        let Some(named) = given.as_str() else {
            return Vec::deserialize(given)
                .map(Self::OneOf)
                .map_err(|_| "expected a kind, or a list of texts".to_owned());
        };
        let found = kinds.iter().find(|(name, _)| *name == named).map(|(_, kind)| kind.clone());
        found.ok_or_else(|| unknown("kind", named, kinds.iter().map(|(name, _)| *name)))
    }
}

impl Expected {
    pub(super) fn check(&self, found: &Found<'_>) -> Result<()> {
        let is_integer = found.value.is_i64() || found.value.is_u64();
        let wanted = match (self, found.value) {
            (Self::Anything, _) | (Self::Text | Self::Name, Value::String(_)) | (Self::Boolean, Value::Bool(_)) => {
                return Ok(());
            }
            (Self::Name | Self::Integer, _) if is_integer => return Ok(()),
            (Self::OneOf(valid), Value::String(given)) if valid.contains(given) => return Ok(()),
            (Self::OneOf(valid), Value::String(given)) => {
                return Err(refuse(&found.place, unknown("value", given, valid.iter().map(String::as_str))));
            }
            (Self::Date, Value::String(given)) => {
                return Deadline::parse(given).map(drop).map_err(|cause| refuse(&found.place, cause));
            }
            (Self::OneOf(_) | Self::Text | Self::Date, _) => "text",
            (Self::Name, _) => "text or a whole number",
            (Self::Integer, _) => "a whole number",
            (Self::Boolean, _) => "`true` or `false`",
        };
        Err(refuse(&found.place, format!("expected {wanted}, found {}", described(found.value))))
    }
}

/// Refuses any key under `taken` that no expected path goes through.
pub(super) fn check_nothing_else(record: &Found<'_>, taken: &Path, expects: &BTreeMap<Path, Expected>) -> Result<()> {
    let depth = taken.steps.len();
    let is_under = |steps: &&[Step]| {
        steps.len() >= depth && steps.iter().zip(&taken.steps).all(|(one, other)| one.key == other.key)
    };
    let paths: Vec<&[Step]> = expects.keys().map(|path| path.steps.as_slice()).filter(is_under).collect();
    taken.find(record).into_iter().try_for_each(|found| check_below(found, &paths, depth))
}

/// Each of `paths` leads to `found` in its first `depth` steps.
fn check_below(found: Found<'_>, paths: &[&[Step]], depth: usize) -> Result<()> {
    if paths.iter().any(|steps| steps.len() == depth) {
        return Ok(());
    }
    let is_list = paths.iter().any(|steps| steps.get(depth.wrapping_sub(1)).is_some_and(|step| step.is_list));
    for item in if is_list { found.items() } else { vec![found] } {
        let keys = item.value.as_object();
        let keys =
            keys.ok_or_else(|| refuse(&item.place, format!("expected an object, found {}", described(item.value))))?;
        for (key, value) in keys.iter().filter(|(_, value)| !value.is_null()) {
            let through: Vec<_> =
                paths.iter().copied().filter(|steps| steps.get(depth).is_some_and(|step| step.takes(key))).collect();
            if through.is_empty() {
                let mut valid: Vec<_> = paths.iter().filter_map(|steps| Some(steps.get(depth)?.key.as_str())).collect();
                valid.dedup();
                return Err(refuse(&item.place, unknown("key", key, valid)));
            }
            check_below(Found { value, place: item.place_of(key), key: None }, &through, depth + 1)?;
        }
    }
    Ok(())
}
