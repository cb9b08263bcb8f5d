//! The `access` object, as callers write and read it.

use serde_json::{Map, Value, json};

use super::{Access, Agent, AgentKind, Grant, Origin, Policy, RESTRICTED};
use crate::error::{Error, ErrorCode, Result};
use crate::wording::{described, quoted, unknown};

/// Well under the length at which Tantivy drops a term without a word.
const LONGEST_NAME: usize = 16_000;

pub(super) const ACCESS_KEYS: [&str; 3] = ["visibility", "owner", "grants"];
const GRANT_KEYS: [&str; 5] = ["user", "group", "role", "reason", "origin"];
/// Keys that would limit or pass on access. Ignoring one could leave a document open.
const UNSUPPORTED_KEYS: [&str; 7] = ["embargo", "lease", "parent", "root", "templates", "until", "applies"];

/// The keys that an `access` object names.
#[derive(Clone, Debug, Default)]
pub(crate) struct AccessObject {
    pub visibility: Option<String>,
    pub owners: Option<Vec<String>>,
    pub grants: Option<Vec<Grant>>,
}

impl AccessObject {
    pub(crate) fn parse(value: &Value, policy: &Policy) -> Result<Self> {
        Self::from_keys(object(value, "access", &ACCESS_KEYS)?, policy)
    }

    pub(super) fn from_keys(keys: &Map<String, Value>, policy: &Policy) -> Result<Self> {
        let visibility = keys.get("visibility").map(|value| match value {
            Value::Null => Ok(RESTRICTED.to_owned()),
            named => visibility_name(named, "access.visibility", policy),
        });
        let owners = keys.get("owner").map(|value| names(value, "access.owner"));
        let grants =
            keys.get("grants").map(|value| list(value, "access.grants", |item, place| grant(item, place, policy)));
        Ok(Self { visibility: visibility.transpose()?, owners: owners.transpose()?, grants: grants.transpose()? })
    }

    /// The access that results when this object takes the place of `stored`.
    pub(crate) fn replacing(self, stored: Option<&Access>) -> Access {
        let visibility = self.visibility.unwrap_or_else(|| RESTRICTED.to_owned());
        let mut grants = self.grants.unwrap_or_default();
        // A caller who reads the object, changes the visibility and sends it back means these to go.
        if visibility == RESTRICTED || stored.is_some_and(|stored| stored.visibility != visibility) {
            grants.retain(|grant| grant.origin != Origin::Visibility);
        }
        let suppressed = stored.is_some_and(|stored| stored.suppressed);
        Access { visibility, owners: self.owners.unwrap_or_default(), grants, suppressed }.deduplicated()
    }
}

impl Access {
    pub(crate) fn to_json(&self) -> Value {
        let mut keys = Map::new();
        keys.insert("visibility".into(), json!(self.visibility));
        match self.owners.as_slice() {
            [] => None,
            [one] => keys.insert("owner".into(), json!(one)),
            several => keys.insert("owner".into(), json!(several)),
        };
        keys.insert("grants".into(), self.grants.iter().map(grant_json).collect());
        Value::Object(keys)
    }
}

fn grant_json(grant: &Grant) -> Value {
    let mut keys = Map::new();
    keys.insert(grant.to.kind.as_str().into(), json!(grant.to.name));
    keys.insert("role".into(), json!(grant.role));
    keys.insert("origin".into(), json!(grant.origin.as_str()));
    if let Some(reason) = &grant.reason {
        keys.insert("reason".into(), json!(reason));
    }
    Value::Object(keys)
}

pub(super) fn refuse(place: &str, cause: impl Into<String>) -> Error {
    ErrorCode::BadAccess.because(cause).at(place)
}

/// An object with no key outside `valid`.
pub(super) fn object<'a>(value: &'a Value, place: &str, valid: &[&str]) -> Result<&'a Map<String, Value>> {
    let keys =
        value.as_object().ok_or_else(|| refuse(place, format!("expected an object, found {}", described(value))))?;
    match keys.keys().find(|key| !valid.contains(&key.as_str())) {
        None => Ok(keys),
        Some(key) if UNSUPPORTED_KEYS.contains(&key.as_str()) => {
            Err(refuse(place, format!("`{key}` is not supported in this version")))
        }
        Some(key) => Err(refuse(place, unknown("key", key, valid.iter().copied()))),
    }
}

pub(super) fn list<T>(value: &Value, place: &str, read: impl Fn(&Value, &str) -> Result<T>) -> Result<Vec<T>> {
    match value {
        Value::Null => Ok(Vec::new()),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, item)| read(item, &format!("{place}[{index}]"))).collect()
        }
        other => Err(refuse(place, format!("expected a list, found {}", described(other)))),
    }
}

pub(super) fn grant(value: &Value, place: &str, policy: &Policy) -> Result<Grant> {
    let (to, role) = agent_and_role(value, place, policy)?;
    let role = role.ok_or_else(|| refuse(place, "a grant needs a `role`"))?;
    let optional = |key: &str| match value.get(key) {
        None | Some(Value::Null) => Ok(None),
        Some(given) => text(given, &format!("{place}.{key}")).map(Some),
    };
    let origin = match optional("origin")? {
        None | Some("direct") => Origin::Direct,
        Some("visibility") => Origin::Visibility,
        Some(other) => return Err(refuse(place, unknown("origin", other, ["direct", "visibility"]))),
    };
    Ok(Grant { to, role, origin, reason: optional("reason")?.map(str::to_owned) })
}

pub(super) fn agent_and_role(value: &Value, place: &str, policy: &Policy) -> Result<(Agent, Option<String>)> {
    let keys = object(value, place, &GRANT_KEYS)?;
    let (kind, given) = match (keys.get("user"), keys.get("group")) {
        (Some(user), None) => (AgentKind::User, user),
        (None, Some(group)) => (AgentKind::Group, group),
        (None, None) | (Some(_), Some(_)) => return Err(refuse(place, "a grant names either a `user` or a `group`")),
    };
    let agent = Agent { kind, name: name(given, &format!("{place}.{}", kind.as_str()))? };
    let Some(role) = keys.get("role") else {
        return Ok((agent, None));
    };
    let place = format!("{place}.role");
    let role = text(role, &place)?;
    policy.check_role(role).map_err(|cause| refuse(&place, cause))?;
    Ok((agent, Some(role.to_owned())))
}

pub(super) fn visibility_name(value: &Value, place: &str, policy: &Policy) -> Result<String> {
    let visibility = text(value, place)?;
    policy.check_visibility(visibility).map_err(|cause| refuse(place, cause))?;
    Ok(visibility.to_owned())
}

/// No name, one, or a list.
pub(super) fn names(value: &Value, place: &str) -> Result<Vec<String>> {
    match value {
        Value::Null => Ok(Vec::new()),
        Value::Array(items) => items.iter().map(|item| name(item, place)).collect(),
        one => Ok(vec![name(one, place)?]),
    }
}

fn name(value: &Value, place: &str) -> Result<String> {
    checked_name(text(value, place)?).map(str::to_owned).map_err(|cause| refuse(place, cause))
}

/// The only rules for an id or a user or group name; otherwise they are opaque.
pub(crate) fn checked_name(name: &str) -> Result<&str, String> {
    match name.len() {
        0 => Err("cannot be empty".to_owned()),
        1..=LONGEST_NAME => Ok(name),
        length => Err(format!("{} is {length} bytes long; the limit is {LONGEST_NAME}", quoted(name))),
    }
}

fn text<'a>(value: &'a Value, place: &str) -> Result<&'a str> {
    value.as_str().ok_or_else(|| refuse(place, format!("expected text, found {}", described(value))))
}
