//! A repository's own names for users, groups, visibilities and access fields.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::dated_field::Part;
use super::{AgentKind, DatedField, PeriodKind, VISIBILITY_FIELD};

/// What a repository's field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Meaning {
    Visibility,
    Owner,
    EmbargoUntil,
    EmbargoDuring,
    EmbargoAfter,
    EmbargoHistory,
}

impl Meaning {
    /// The built-in field that holds the same.
    pub(crate) fn field(self) -> &'static str {
        let embargo = |part: Part| DatedField(PeriodKind::Embargo, part).name();
        match self {
            Self::Visibility => VISIBILITY_FIELD,
            Self::Owner => "edit_access_user",
            Self::EmbargoUntil => embargo(Part::Date),
            Self::EmbargoDuring => embargo(Part::During),
            Self::EmbargoAfter => embargo(Part::After),
            Self::EmbargoHistory => embargo(Part::History),
        }
    }
}

/// In each list, the first name is the one that answers use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub user_prefixes: Vec<String>,
    pub group_prefixes: Vec<String>,
    pub groups: BTreeMap<String, Vec<String>>,
    pub visibilities: BTreeMap<String, Vec<String>>,
    pub fields: BTreeMap<Meaning, Vec<String>>,
}

impl Names {
    /// The name under which a user or group is stored.
    pub(crate) fn of_agent<'a>(&'a self, kind: AgentKind, given: &'a str) -> &'a str {
        match kind {
            AgentKind::User => self.unprefixed(given).unwrap_or(given),
            AgentKind::Group => key_of(&self.groups, given).map_or(given, String::as_str),
            AgentKind::Link => given,
        }
    }

    /// What an identifier names, if its form says.
    pub(super) fn kind_of(&self, identifier: &str) -> Option<AgentKind> {
        let is_group = key_of(&self.groups, identifier).is_some()
            || self.group_prefixes.iter().any(|prefix| identifier.starts_with(prefix));
        self.unprefixed(identifier).map(|_| AgentKind::User).or(is_group.then_some(AgentKind::Group))
    }

    /// Every prefix goes, so that a stored name that is posted back is the same name.
    fn unprefixed<'a>(&self, user: &'a str) -> Option<&'a str> {
        let strip = |name: &'a str| {
            self.user_prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).filter(|rest| !rest.is_empty())
        };
        std::iter::successors(strip(user), |name| strip(name)).last()
    }

    pub(crate) fn visibility(&self, given: &str) -> Option<&str> {
        key_of(&self.visibilities, given).map(String::as_str)
    }

    /// How a field shows a visibility. A repository's field shows nothing for one that it has no name for.
    pub(crate) fn show_visibility<'a>(&'a self, field: &str, visibility: &'a str) -> Option<&'a str> {
        match field {
            VISIBILITY_FIELD => Some(visibility),
            _ => self.visibilities.get(visibility)?.first().map(String::as_str),
        }
    }

    pub(crate) fn meaning(&self, field: &str) -> Option<Meaning> {
        key_of(&self.fields, field).copied()
    }
}

fn key_of<'a, K>(lists: &'a BTreeMap<K, Vec<String>>, name: &str) -> Option<&'a K> {
    lists.iter().find(|(_, names)| names.iter().any(|each| each == name)).map(|(key, _)| key)
}
