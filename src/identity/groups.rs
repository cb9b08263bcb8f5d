//! Group definitions, and the groups that a caller is in.

use std::collections::{HashMap, HashSet};

use super::{Caller, Network};
use crate::access::{PUBLIC, REGISTERED, Subject};

/// A caller is a member if any one of the four says so.
#[derive(Clone, Debug, Default)]
pub(crate) struct GroupDefinition {
    pub users: Vec<String>,
    pub groups: Vec<String>,
    /// Even an empty list makes the group one that no credential can claim.
    pub networks: Option<Vec<Network>>,
    pub all_of: Vec<String>,
}

/// The definitions turned around, so that resolving costs what the caller holds and not what is defined.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    by_user: HashMap<String, Vec<String>>,
    /// For a group, the groups that its members join once they are also in every listed other.
    by_group: HashMap<String, Vec<(String, Vec<String>)>>,
    by_network: Vec<(Network, String)>,
    computed: HashSet<String>,
    superusers: Vec<String>,
}

impl Groups {
    pub(crate) fn new(
        definitions: impl IntoIterator<Item = (String, GroupDefinition)>,
        superusers: Vec<String>,
    ) -> Self {
        let mut groups = Self { computed: HashSet::from([REGISTERED.to_owned()]), superusers, ..Self::default() };
        for (name, definition) in definitions {
            if definition.networks.is_some() || !definition.all_of.is_empty() {
                groups.computed.insert(name.clone());
            }
            for user in definition.users {
                groups.by_user.entry(user).or_default().push(name.clone());
            }
            for member in definition.groups {
                groups.by_group.entry(member).or_default().push((name.clone(), Vec::new()));
            }
            for part in &definition.all_of {
                groups.by_group.entry(part.clone()).or_default().push((name.clone(), definition.all_of.clone()));
            }
            groups.by_network.extend(definition.networks.into_iter().flatten().map(|network| (network, name.clone())));
        }
        groups
    }

    pub(crate) fn resolve(&self, caller: &Caller) -> Subject {
        let mut joining: Vec<&str> = vec![PUBLIC];
        joining.extend(caller.claimed_groups.iter().filter(|name| !self.computed.contains(*name)).map(String::as_str));
        if let Some(user) = &caller.user {
            joining.push(REGISTERED);
            joining.extend(self.by_user.get(user).into_iter().flatten().map(String::as_str));
        }
        if let Some(address) = caller.address {
            joining.extend(
                self.by_network.iter().filter(|(network, _)| network.contains(address)).map(|(_, name)| name.as_str()),
            );
        }
        let mut groups = HashSet::with_capacity(joining.len());
        while let Some(group) = joining.pop() {
            if groups.insert(group.to_owned()) {
                let containing = self.by_group.get(group).into_iter().flatten();
                let satisfied = containing.filter(|(_, others)| others.iter().all(|other| groups.contains(other)));
                joining.extend(satisfied.map(|(name, _)| name.as_str()));
            }
        }
        let is_superuser = caller.user.is_some() && self.superusers.iter().any(|group| groups.contains(group));
        Subject { user: caller.user.clone(), groups, holds_everything: caller.holds_everything || is_superuser }
    }
}
