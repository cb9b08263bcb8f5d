//! One document's access, as it is stored.

use serde::{Deserialize, Serialize};

use super::{AUDIENCES, RESTRICTED};

/// Users and groups are separate namespaces: a user named `public` is one person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AgentKind {
    Group,
    User,
}

impl AgentKind {
    pub(crate) const BOTH: [Self; 2] = [Self::Group, Self::User];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::User => "user",
        }
    }

    /// Whether the name stands for a whole audience, such as `public`.
    pub(crate) fn is_audience(self, name: &str) -> bool {
        self == Self::Group && AUDIENCES.iter().any(|(group, _)| *group == name)
    }
}

/// Someone to whom a role can be granted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Agent {
    pub kind: AgentKind,
    pub name: String,
}

impl Agent {
    pub(crate) fn is_audience(&self) -> bool {
        self.kind.is_audience(&self.name)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Origin {
    #[default]
    Direct,
    /// A further audience among the flat read or download groups. It goes when the visibility changes.
    Visibility,
}

impl Origin {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Visibility => "visibility",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grant {
    pub to: Agent,
    pub role: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin: Origin,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
}

/// The serde form of this type is part of the store's format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Access {
    pub visibility: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub owners: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub grants: Vec<Grant>,
    /// A copy of the `suppressed_bsi` field, so that a decision never needs the document's body.
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed: bool,
}

impl Default for Access {
    fn default() -> Self {
        Self { visibility: RESTRICTED.to_owned(), owners: Vec::new(), grants: Vec::new(), suppressed: false }
    }
}

impl Access {
    /// Drops exact repeats, keeping the first of each.
    pub(super) fn deduplicated(mut self) -> Self {
        keep_first(&mut self.owners);
        keep_first(&mut self.grants);
        self
    }
}

fn keep_first<T: Clone + Eq + std::hash::Hash>(items: &mut Vec<T>) {
    if items.len() > 1 {
        let mut seen = std::collections::HashSet::new();
        items.retain(|item| seen.insert(item.clone()));
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
