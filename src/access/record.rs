//! One document's access, as it is stored.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::history::Ending;
use super::{AUDIENCES, Deadline, LocalGroup, Marks, RESTRICTED, ShareLink, Template};

/// Users, groups and links are separate namespaces: a user named `public` is one person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AgentKind {
    Group,
    User,
    Link,
}

impl AgentKind {
    pub(crate) const ALL: [Self; 3] = [Self::Group, Self::User, Self::Link];
    /// Those that grants and flat fields can name.
    pub(crate) const NAMED: [Self; 2] = [Self::Group, Self::User];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::User => "user",
            Self::Link => "link",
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

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Origin {
    #[default]
    Direct,
    /// A further audience among the flat read or download groups. It goes when the visibility changes.
    Visibility,
    /// Copied from the template of the document with this id.
    Template(String),
    /// An approved access request.
    Request,
    /// Kept by the repository apart from its records, and so missing from a push of them.
    Import,
}

impl Origin {
    pub(crate) fn as_str(&self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Visibility => "visibility",
            Self::Template(_) => "template",
            Self::Request => "request",
            Self::Import => "import",
        }
    }

    pub(crate) fn template(&self) -> Option<&str> {
        match self {
            Self::Template(id) => Some(id),
            Self::Direct | Self::Visibility | Self::Request | Self::Import => None,
        }
    }

    /// Whether the grant stays when the document's direct access is replaced.
    pub(crate) fn lasts(&self) -> bool {
        matches!(self, Self::Template(_) | Self::Request | Self::Import)
    }

    pub(crate) fn is_a_template(&self) -> bool {
        self.template().is_some()
    }

    pub(super) fn is_template(&self, id: &str) -> bool {
        self.template() == Some(id)
    }
}

/// Whether a grant holds on its document, on the descendants, or on both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Applies {
    #[default]
    Here,
    Below,
    Both,
    /// Here, and on the descendants that follow this document's visibility. Only standing grants do.
    #[serde(skip)]
    Followers,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grant {
    pub to: Agent,
    pub role: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin: Origin,
    #[serde(default, skip_serializing_if = "is_default")]
    pub applies: Applies,
    #[serde(default, skip_serializing_if = "is_default")]
    pub until: Option<Deadline>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
}

impl Grant {
    /// As a flat field or a template gives it.
    pub(super) fn plain(to: Agent, role: &str, origin: Origin) -> Self {
        Self { to, role: role.to_owned(), origin, applies: Applies::Here, until: None, reason: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PeriodKind {
    Embargo,
    Lease,
}

impl PeriodKind {
    /// The one that outranks the other comes first.
    pub(crate) const BOTH: [Self; 2] = [Self::Embargo, Self::Lease];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Embargo => "embargo",
            Self::Lease => "lease",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Embargo => "Embargo",
            Self::Lease => "Lease",
        }
    }
}

/// An embargo or a lease. It stays after its date, so that an earlier time can still be previewed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Period {
    pub until: Deadline,
    pub during: String,
}

/// A template that a work names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TemplateUse {
    pub id: String,
    /// The version that was last copied; `None` if the id had no template when it was named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub version: Option<String>,
    /// Copied grants that were taken off this work, which a reindex already under way must not put back.
    #[serde(default, skip_serializing_if = "is_default")]
    pub withheld: Vec<(Agent, String)>,
}

/// The serde form of this type is part of the store's format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Access {
    pub visibility: String,
    /// `restricted` only for want of a word; such a document opens if it becomes an admin set.
    #[serde(skip_serializing_if = "is_default")]
    pub visibility_is_unstated: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub owners: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub grants: Vec<Grant>,
    #[serde(skip_serializing_if = "is_default")]
    pub embargo: Option<Period>,
    #[serde(skip_serializing_if = "is_default")]
    pub lease: Option<Period>,
    #[serde(skip_serializing_if = "is_default")]
    pub history: Vec<Ending>,
    /// A copy of the `suppressed_bsi` field, so that a decision never needs the document's body.
    #[serde(skip_serializing_if = "is_default")]
    pub suppressed: bool,
    /// Likewise, of the configuration's `draft_field`.
    #[serde(skip_serializing_if = "is_default")]
    pub draft: bool,
    /// Likewise, of the fields on which standing grants depend.
    #[serde(skip_serializing_if = "is_default")]
    pub marks: Marks,
    #[serde(skip_serializing_if = "is_default")]
    pub parent: Option<String>,
    /// Whether `isGovernedBy_ssim` names the parent, and so must change with it.
    #[serde(skip_serializing_if = "is_default")]
    pub parent_is_a_field: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub root: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub templates: Vec<TemplateUse>,
    /// The ids in Hyrax's membership fields when they were last pushed. A change in them is a move.
    #[serde(skip_serializing_if = "is_default")]
    pub memberships: BTreeMap<String, Vec<String>>,
    /// The document's own template.
    #[serde(skip_serializing_if = "is_default")]
    pub template: Option<Template>,
    #[serde(skip_serializing_if = "is_default")]
    pub groups: BTreeMap<String, LocalGroup>,
    #[serde(skip_serializing_if = "is_default")]
    pub links: Vec<ShareLink>,
}

impl Default for Access {
    fn default() -> Self {
        Self {
            visibility: RESTRICTED.to_owned(),
            visibility_is_unstated: false,
            owners: Vec::new(),
            grants: Vec::new(),
            embargo: None,
            lease: None,
            history: Vec::new(),
            suppressed: false,
            draft: false,
            marks: Marks::new(),
            parent: None,
            parent_is_a_field: false,
            root: false,
            templates: Vec::new(),
            memberships: BTreeMap::new(),
            template: None,
            groups: BTreeMap::new(),
            links: Vec::new(),
        }
    }
}

impl Access {
    pub(crate) fn period(&self, kind: PeriodKind) -> Option<&Period> {
        match kind {
            PeriodKind::Embargo => self.embargo.as_ref(),
            PeriodKind::Lease => self.lease.as_ref(),
        }
    }

    pub(super) fn period_mut(&mut self, kind: PeriodKind) -> &mut Option<Period> {
        match kind {
            PeriodKind::Embargo => &mut self.embargo,
            PeriodKind::Lease => &mut self.lease,
        }
    }

    /// Drops exact repeats, keeping the first of each.
    pub(crate) fn deduplicated(mut self) -> Self {
        keep_first(&mut self.owners);
        keep_first(&mut self.grants);
        self
    }
}

pub(super) fn keep_first<T: Clone + Eq + std::hash::Hash>(items: &mut Vec<T>) {
    const FEW: usize = 8;
    let is_few_and_distinct = items.len() <= FEW && (1..items.len()).all(|at| !items[..at].contains(&items[at]));
    if !is_few_and_distinct {
        let mut seen = std::collections::HashSet::new();
        items.retain(|item| seen.insert(item.clone()));
    }
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
