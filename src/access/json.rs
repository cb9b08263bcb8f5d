//! Reading the pieces of which access data is made. Each error names the place.

use serde_json::{Map, Value};

use super::{Agent, AgentKind, Applies, Deadline, Grant, Origin, Policy};
use crate::error::{Error, ErrorCode, Result};
use crate::wording::{described, quoted, unknown};

/// Well under the length at which Tantivy drops a term without a word.
const LONGEST_NAME: usize = 16_000;
pub(crate) const LONGEST_NOTE: usize = 4_000;

pub(super) const GRANT_KEYS: [&str; 9] =
    ["user", "group", "assignee", "role", "reason", "until", "applies", "origin", "template"];
const APPLIES: [(&str, Applies); 3] = [("here", Applies::Here), ("below", Applies::Below), ("both", Applies::Both)];

pub(crate) fn refuse(place: &str, cause: impl Into<String>) -> Error {
    ErrorCode::BadAccess.because(cause).at(place)
}

/// An object with no key outside `valid`.
pub(super) fn object<'a>(value: &'a Value, place: &str, valid: &[&str]) -> Result<&'a Map<String, Value>> {
    let keys =
        value.as_object().ok_or_else(|| refuse(place, format!("expected an object, found {}", described(value))))?;
    match keys.keys().find(|key| !valid.contains(&key.as_str())) {
        None => Ok(keys),
        Some(key) => Err(refuse(place, unknown("key", key, valid.iter().copied()))),
    }
}

/// A key that is there and is not null.
pub(super) fn optional<'a>(keys: &'a Map<String, Value>, key: &str) -> Option<&'a Value> {
    keys.get(key).filter(|value| !value.is_null())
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
    let keys = object(value, place, &GRANT_KEYS)?;
    let within = |key: &str| format!("{place}.{key}");
    let words = |key: &str| optional(keys, key).map(|given| text(given, &within(key))).transpose();
    let origin = match (words("origin")?, words("template")?) {
        (None | Some("direct"), None) => Origin::Direct,
        (Some("visibility"), None) => Origin::Visibility,
        (Some("request"), None) => Origin::Request,
        (Some("import"), None) => Origin::Import,
        (Some("template"), Some(id)) => Origin::Template(id.to_owned()),
        (Some("template"), None) | (_, Some(_)) => {
            return Err(refuse(place, "`template` and the origin `template` go together"));
        }
        (Some(other), None) => {
            return Err(refuse(
                place,
                unknown("origin", other, ["direct", "visibility", "template", "request", "import"]),
            ));
        }
    };
    let applies = optional(keys, "applies").map(|given| one_of(given, &within("applies"), "value", &APPLIES));
    Ok(Grant {
        to: agent(keys, place, policy)?,
        role: role(keys, place, policy)?.ok_or_else(|| refuse(place, "a grant needs a `role`"))?,
        origin,
        applies: applies.transpose()?.unwrap_or(Applies::Both),
        until: optional(keys, "until").map(|given| deadline(given, &within("until"))).transpose()?,
        reason: words("reason")?.map(str::to_owned),
    })
}

pub(super) fn agent(keys: &Map<String, Value>, place: &str, policy: &Policy) -> Result<Agent> {
    let (kind, given) = match (keys.get("user"), keys.get("group"), keys.get("assignee")) {
        (Some(user), None, None) => (AgentKind::User, user),
        (None, Some(group), None) => (AgentKind::Group, group),
        (None, None, Some(identifier)) => return assignee(identifier, &format!("{place}.assignee"), policy),
        _ => return Err(refuse(place, "must name either a `user` or a `group`")),
    };
    Ok(policy.agent(kind, &name(given, &format!("{place}.{}", kind.as_str()))?))
}

/// A user or a group, by an identifier whose form says which.
pub(crate) fn assignee(value: &Value, place: &str, policy: &Policy) -> Result<Agent> {
    let (identifier, names) = (name(value, place)?, &policy.names);
    let kind = names.kind_of(&identifier).ok_or_else(|| {
        let prefixes = names.user_prefixes.iter().chain(&names.group_prefixes).map(|prefix| format!("`{prefix}…`"));
        let forms: Vec<_> = prefixes.chain(names.groups.values().flatten().map(|name| quoted(name))).collect();
        match forms.is_empty() {
            true => refuse(place, "this profile has no assignee identifiers; name a `user` or a `group`"),
            false => {
                refuse(place, format!("{} is no assignee; expected one of {}", quoted(&identifier), forms.join(", ")))
            }
        }
    })?;
    Ok(policy.agent(kind, &identifier))
}

/// No name, one, or a list, as they are stored.
pub(super) fn agent_names(value: &Value, place: &str, kind: AgentKind, policy: &Policy) -> Result<Vec<String>> {
    let mut listed = names(value, place)?;
    for name in &mut listed {
        if let stored = policy.names.of_agent(kind, name)
            && stored != name
        {
            *name = stored.to_owned();
        }
    }
    Ok(listed)
}

pub(super) fn role(keys: &Map<String, Value>, place: &str, policy: &Policy) -> Result<Option<String>> {
    let Some(role) = keys.get("role") else {
        return Ok(None);
    };
    let place = format!("{place}.role");
    let role = text(role, &place)?;
    policy.check_role(role).map_err(|cause| refuse(&place, cause))?;
    Ok(Some(role.to_owned()))
}

pub(super) fn visibility_name(value: &Value, place: &str, policy: &Policy) -> Result<String> {
    policy.visibility_named(text(value, place)?).map(str::to_owned).map_err(|cause| refuse(place, cause))
}

pub(super) fn deadline(value: &Value, place: &str) -> Result<Deadline> {
    Deadline::parse(text(value, place)?).map_err(|cause| refuse(place, cause))
}

pub(super) fn one_of<T: Copy>(value: &Value, place: &str, what: &str, choices: &[(&str, T)]) -> Result<T> {
    let given = text(value, place)?;
    let chosen = choices.iter().find(|(name, _)| *name == given);
    chosen
        .map(|(_, choice)| *choice)
        .ok_or_else(|| refuse(place, unknown(what, given, choices.iter().map(|(name, _)| *name))))
}

/// No name, one, or a list.
pub(super) fn names(value: &Value, place: &str) -> Result<Vec<String>> {
    match value {
        Value::Null => Ok(Vec::new()),
        Value::Array(items) => items.iter().map(|item| name(item, place)).collect(),
        one => Ok(vec![name(one, place)?]),
    }
}

pub(super) fn name(value: &Value, place: &str) -> Result<String> {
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

pub(super) fn flag(value: &Value, place: &str) -> Result<bool> {
    value.as_bool().ok_or_else(|| refuse(place, format!("expected `true` or `false`, found {}", described(value))))
}

/// The `reason` of something that any user can write.
pub(super) fn note(keys: &Map<String, Value>, place: &str) -> Result<Option<String>> {
    let place = format!("{place}.reason");
    match optional(keys, "reason").map(|given| text(given, &place)).transpose()? {
        Some(long) if long.len() > LONGEST_NOTE => {
            Err(refuse(&place, format!("can be at most {LONGEST_NOTE} bytes long")))
        }
        given => Ok(given.map(str::to_owned)),
    }
}

pub(super) fn text<'a>(value: &'a Value, place: &str) -> Result<&'a str> {
    value.as_str().ok_or_else(|| refuse(place, format!("expected text, found {}", described(value))))
}
