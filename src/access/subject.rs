//! The evaluator's other end: what a role gives a caller.

use std::collections::HashSet;
use std::net::IpAddr;

use super::{AgentKind, PUBLIC, Permission, PermissionSet, Policy};

/// A caller whose global groups have been resolved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Subject {
    pub user: Option<String>,
    pub groups: HashSet<String>,
    pub address: Option<IpAddr>,
    pub attributes: Vec<(String, String)>,
    /// The ids of the share links that they present.
    pub links: Vec<String>,
    /// A superuser, or the administrator.
    pub holds_everything: bool,
}

impl Subject {
    /// What every caller is at the least.
    pub(crate) fn public() -> Self {
        Self {
            user: None,
            groups: HashSet::from([PUBLIC.to_owned()]),
            address: None,
            attributes: Vec::new(),
            links: Vec::new(),
            holds_everything: false,
        }
    }

    pub(crate) fn is(&self, kind: AgentKind, name: &str) -> bool {
        match kind {
            AgentKind::User => self.user.as_deref() == Some(name),
            AgentKind::Group => self.groups.contains(name),
            AgentKind::Link => self.links.iter().any(|link| link == name),
        }
    }

    /// Every name for which [`Self::is`] holds.
    pub(crate) fn names(&self) -> impl Iterator<Item = (AgentKind, &str)> {
        let user = self.user.iter().map(|name| (AgentKind::User, name.as_str()));
        let links = self.links.iter().map(|id| (AgentKind::Link, id.as_str()));
        user.chain(links).chain(self.groups.iter().map(|name| (AgentKind::Group, name.as_str())))
    }

    /// What a role gives this subject: nothing that writes, unless there is a user.
    pub(crate) fn gains(&self, held_as: AgentKind, role: &str, policy: &Policy) -> PermissionSet {
        match self.user {
            Some(_) => held_as.gains(role, policy),
            None => held_as.gains(role, policy).within(policy.read_only()),
        }
    }
}

impl AgentKind {
    /// A link never gives `manage` or `deposit`, or its holder could gain what revoking it would not take back.
    pub(crate) fn gains(self, role: &str, policy: &Policy) -> PermissionSet {
        match self {
            Self::Link => policy.role(role).without(Permission::MANAGE).without(Permission::DEPOSIT),
            Self::Group | Self::User => policy.role(role),
        }
    }
}
