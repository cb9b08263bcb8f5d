//! The audit trail's entries, and what each says has changed. Their serde forms are part of the stored formats.

use std::collections::{BTreeSet, HashSet};
use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::record::is_default;
use super::{Access, Instant};
use crate::json::without_nulls;

/// Who made a change, as far as the request shows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub(crate) struct Actor {
    #[serde(skip_serializing_if = "is_default")]
    pub user: Option<String>,
    /// The name of a service key.
    #[serde(skip_serializing_if = "is_default")]
    pub key: Option<String>,
    /// The account that ran a command.
    #[serde(skip_serializing_if = "is_default")]
    pub login: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub address: Option<IpAddr>,
    /// The id that the log gives the request.
    #[serde(skip_serializing_if = "is_default")]
    pub request: Option<String>,
}

impl Actor {
    /// The names under which their changes can be looked up.
    pub(crate) fn people(&self) -> impl Iterator<Item = &str> {
        [&self.user, &self.key, &self.login].into_iter().flatten().map(String::as_str)
    }
}

/// What all the entries of one write share.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Occasion {
    pub at: Instant,
    pub by: Actor,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Document,
    Group,
    Role,
    Key,
}

impl Kind {
    /// A kind's position is its number in the store.
    pub(crate) const ALL: [Self; 4] = [Self::Document, Self::Group, Self::Role, Self::Key];
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Change {
    pub kind: Kind,
    pub name: String,
    /// JSON, in the form in which the thing is stored. `None` where it did not exist.
    pub before: Option<String>,
    pub after: Option<String>,
    /// In place of the write's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
}

impl Change {
    pub(crate) fn of<T: Serialize>(
        kind: Kind,
        name: &str,
        before: Option<&T>,
        after: Option<&T>,
    ) -> serde_json::Result<Self> {
        let [before, after] = [before, after].map(|side| side.map(serde_json::to_string).transpose());
        Ok(Self { kind, name: name.to_owned(), before: before?, after: after?, reason: None })
    }

    pub(crate) fn size(&self) -> usize {
        self.before.iter().chain(&self.after).map(String::len).sum()
    }

    /// Before and after, as people read them.
    pub(crate) fn sides(&self) -> serde_json::Result<Sides> {
        let shown = |side: &Option<String>| match (side, self.kind) {
            (None, _) => Ok(Value::Null),
            (Some(json), Kind::Document) => serde_json::from_str(json).map(|access: Access| access.to_audited_json()),
            (Some(json), Kind::Role) => serde_json::from_str(json).map(|names: Value| json!({"permissions": names})),
            (Some(json), Kind::Group | Kind::Key) => serde_json::from_str(json),
        };
        Ok(Sides { before: shown(&self.before)?, after: shown(&self.after)? })
    }
}

impl Access {
    /// Whether the two differ only in bookkeeping, such as history and templates' versions.
    pub(crate) fn gives_the_same_as(&self, other: &Self) -> bool {
        self == other || self.to_audited_json() == other.to_audited_json()
    }

    /// The `access` object, and all else that bears on who holds what.
    fn to_audited_json(&self) -> Value {
        let links = self.links.iter().map(|link| {
            without_nulls([
                ("link", json!(link.id)),
                ("role", json!(link.role)),
                ("until", json!(link.until)),
                ("reason", json!(link.reason)),
            ])
        });
        let groups = Map::from_iter(self.groups.iter().map(|(name, group)| {
            let mut shown = json!(group.definition);
            shown["crosses_roots"] = group.crosses_roots.into();
            (name.clone(), shown)
        }));
        let mut others = without_nulls([
            // Standing grants pass over such a document.
            ("visibility_is_unstated", json!(self.visibility_is_unstated.then_some(true))),
            ("suppressed", json!(self.suppressed.then_some(true))),
            ("draft", json!(self.draft.then_some(true))),
            (MARKS, json!((!self.marks.is_empty()).then_some(&self.marks))),
            ("template", json!(self.template.as_ref().map(super::Template::to_json))),
            ("groups", json!((!groups.is_empty()).then_some(groups))),
            ("links", json!((!self.links.is_empty()).then(|| Vec::from_iter(links)))),
        ]);
        let mut shown = self.to_json();
        shown.as_object_mut().zip(others.as_object_mut()).into_iter().for_each(|(shown, others)| shown.append(others));
        shown
    }
}

/// The values of the fields on which standing grants depend.
pub(crate) const MARKS: &str = "marks";

/// Null where the thing did not exist.
pub(crate) struct Sides {
    pub before: Value,
    pub after: Value,
}

/// One thing that was set, added or removed.
struct Difference<'a> {
    path: String,
    before: Option<&'a Value>,
    after: Option<&'a Value>,
}

impl Sides {
    pub(crate) fn action(&self) -> &'static str {
        match (&self.before, &self.after) {
            (Value::Null, _) => "created",
            (_, Value::Null) => "deleted",
            _ => "changed",
        }
    }

    fn differences(&self) -> Vec<Difference<'_>> {
        let mut found = Vec::new();
        compare("", &self.before, &self.after, &mut found);
        found
    }

    /// A line for each difference.
    pub(crate) fn lines(&self) -> Vec<String> {
        let line = |Difference { path, before, after }: Difference<'_>| match (before.map(words), after.map(words)) {
            (Some(before), Some(after)) => format!("{path}: {before} to {after}"),
            (Some(before), None) => format!("{path}: removed {before}"),
            (None, after) => format!("{path}: added {}", after.unwrap_or_default()),
        };
        self.differences().into_iter().map(line).collect()
    }

    /// The users who gained or lost something by name.
    pub(crate) fn users(&self) -> BTreeSet<&str> {
        let mut users = BTreeSet::new();
        for Difference { path, before, after } in self.differences() {
            let is_a_name = path == "owner" || path.rsplit('.').next() == Some("users");
            let named = before.into_iter().chain(after).map(|side| if is_a_name { side } else { &side["user"] });
            users.extend(named.filter_map(Value::as_str));
        }
        users
    }

    /// The reason that a new grant or link gives for itself.
    pub(crate) fn own_reason(&self) -> Option<&str> {
        self.differences().into_iter().find_map(|difference| difference.after?["reason"].as_str())
    }
}

fn compare<'a>(path: &str, before: &'a Value, after: &'a Value, found: &mut Vec<Difference<'a>>) {
    let mut note = |before, after| found.push(Difference { path: path.to_owned(), before, after });
    if before.is_object() || after.is_object() {
        let later = after.as_object().into_iter().flat_map(Map::keys);
        let gone = before.as_object().into_iter().flat_map(Map::keys).filter(|key| after.get(key).is_none());
        for key in later.chain(gone) {
            compare(format!("{path}.{key}").trim_start_matches('.'), &before[key], &after[key], found);
        }
    } else if before.is_array() || after.is_array() || before.is_null() || after.is_null() {
        let items = |side: &'a Value| {
            side.as_array().map_or(std::slice::from_ref(side), Vec::as_slice).iter().filter(|item| !item.is_null())
        };
        let [had, has] = [before, after].map(|side| HashSet::<&Value>::from_iter(items(side)));
        items(before).filter(|item| !has.contains(item)).for_each(|item| note(Some(item), None));
        items(after).filter(|item| !had.contains(item)).for_each(|item| note(None, Some(item)));
    } else if before != after {
        note(Some(before), Some(after));
    }
}

/// A grant reads as `group staff, role read`.
fn words(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Object(keys) => {
            let told = keys.iter().filter(|(key, value)| !(*key == "origin" && *value == "direct"));
            Vec::from_iter(told.map(|(key, value)| format!("{key} {}", words(value)))).join(", ")
        }
        other => other.to_string(),
    }
}
