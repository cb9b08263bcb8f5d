//! What the configured names mean: permissions, roles and visibilities.

use std::collections::BTreeMap;

use super::{Agent, AgentKind, Calendar, FOLLOWS_PARENT, Holding, Permission, PermissionSet};
use crate::wording::unknown;

/// Documents store the names of roles and visibilities, never their meaning, so a change here
/// needs no reindex. A stored name that is no longer defined gives nothing.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    pub calendar: Calendar,
    permissions: Vec<String>,
    everything: PermissionSet,
    writing: PermissionSet,
    roles: BTreeMap<String, PermissionSet>,
    visibilities: BTreeMap<String, Vec<(Agent, String)>>,
}

impl Policy {
    /// The nine built-in permissions and the visibility `parent`, with no role yet.
    pub(crate) fn new(calendar: Calendar) -> Self {
        let mut policy = Self {
            calendar,
            permissions: Vec::new(),
            everything: PermissionSet::NONE,
            writing: PermissionSet::NONE,
            roles: BTreeMap::new(),
            visibilities: BTreeMap::from([(FOLLOWS_PARENT.to_owned(), Vec::new())]),
        };
        for (name, writes) in Permission::BUILT_IN {
            policy.push_permission(name, writes);
        }
        policy
    }

    fn push_permission(&mut self, name: &str, writes: bool) -> Option<Permission> {
        let permission = Permission::at(self.permissions.len())?;
        self.permissions.push(name.to_owned());
        self.everything = self.everything.with(permission);
        if writes {
            self.writing = self.writing.with(permission);
        }
        Some(permission)
    }

    pub(crate) fn define_permission(&mut self, name: &str, writes: bool) -> Result<(), String> {
        if self.permissions.iter().any(|known| known == name) {
            return Err(format!("permission `{name}` is already defined"));
        }
        self.push_permission(name, writes)
            .map(drop)
            .ok_or_else(|| format!("there can be at most {} permissions", Permission::MOST))
    }

    pub(crate) fn define_role(&mut self, name: &str, mut permissions: PermissionSet) {
        if permissions.has(Permission::READ_METADATA) {
            permissions = permissions.with(Permission::DISCOVER);
        }
        self.roles.insert(name.to_owned(), permissions);
    }

    pub(crate) fn define_visibility(&mut self, name: &str, grants: Vec<(Agent, String)>) {
        self.visibilities.insert(name.to_owned(), grants);
    }

    pub(crate) fn everything(&self) -> PermissionSet {
        self.everything
    }

    /// The most that a caller with no user can hold.
    pub(crate) fn read_only(&self) -> PermissionSet {
        self.everything.without(self.writing)
    }

    pub(crate) fn permission(&self, name: &str) -> Result<Permission, String> {
        let position = self.permissions.iter().position(|known| known == name);
        position
            .and_then(Permission::at)
            .ok_or_else(|| unknown("permission", name, self.permissions.iter().map(String::as_str)))
    }

    pub(crate) fn permission_names(&self, set: PermissionSet) -> Vec<String> {
        set.iter().filter_map(|each| self.permissions.get(each.position()).cloned()).collect()
    }

    pub(crate) fn role_names(&self) -> impl Iterator<Item = &str> {
        self.roles.keys().map(String::as_str)
    }

    pub(crate) fn has_role(&self, name: &str) -> bool {
        self.roles.contains_key(name)
    }

    pub(crate) fn check_role(&self, name: &str) -> Result<(), String> {
        match self.has_role(name) {
            true => Ok(()),
            false => Err(unknown("role", name, self.role_names())),
        }
    }

    pub(crate) fn role(&self, name: &str) -> PermissionSet {
        self.roles.get(name).copied().unwrap_or_default()
    }

    pub(crate) fn check_visibility(&self, name: &str) -> Result<(), String> {
        match self.visibilities.contains_key(name) {
            true => Ok(()),
            false => Err(unknown("visibility", name, self.visibilities.keys().map(String::as_str))),
        }
    }

    /// Who holds which role on a document with this visibility.
    pub(crate) fn visibility(&self, name: &str) -> &[(Agent, String)] {
        self.visibilities.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn visibilities(&self) -> impl Iterator<Item = (&str, &[(Agent, String)])> {
        self.visibilities.iter().map(|(name, grants)| (name.as_str(), grants.as_slice()))
    }

    /// Whether `wider` gives everyone all that `visibility` does. What `parent` gives is not known here.
    pub(super) fn is_within(&self, visibility: &str, wider: &str) -> bool {
        let is_given = |given: Holding<'_>| {
            let mut to_them = Holding::of_visibility(wider, self)
                .filter(|each| each.is_for_the_public() || (each.kind, each.name) == (given.kind, given.name));
            to_them.any(|each| self.role(each.role).has_all(self.role(given.role)))
        };
        visibility == wider || (visibility != FOLLOWS_PARENT && Holding::of_visibility(visibility, self).all(is_given))
    }

    pub(crate) fn gives_visibility_to(&self, group: &str) -> bool {
        self.visibilities.values().flatten().any(|(agent, _)| agent.kind == AgentKind::Group && agent.name == group)
    }

    /// Everything here that shapes the access index; when it changes, the index is made again.
    pub(crate) fn index_shape(&self) -> String {
        // Whether a role only discovers decides whether an embargo suspends it.
        let roles: Vec<_> = self.roles.iter().map(|(name, set)| (name, *set == Permission::DISCOVER.into())).collect();
        serde_json::json!([roles, self.visibilities]).to_string()
    }
}
