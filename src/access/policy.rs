//! What the configured names mean: permissions, roles and visibilities.

use std::collections::BTreeMap;

use super::{Agent, AgentKind, Calendar, FOLLOWS_PARENT, Holding, Names, Permission, PermissionSet, StandingGrant};
use crate::wording::{quoted, unknown};

/// Documents store the names of roles and visibilities, never their meaning, so a change here
/// needs no reindex. A stored name that is no longer defined gives nothing.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    pub calendar: Calendar,
    pub names: Names,
    pub standing_grants: Vec<StandingGrant>,
    /// The boolean field that marks a draft.
    pub draft_field: Option<String>,
    permissions: Vec<String>,
    implications: Vec<(Permission, PermissionSet)>,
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
            names: Names::default(),
            standing_grants: Vec::new(),
            draft_field: None,
            permissions: Vec::new(),
            implications: vec![(Permission::READ_METADATA, Permission::DISCOVER.into())],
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

    /// For the roles that are defined after this.
    pub(crate) fn imply(&mut self, permission: Permission, implied: PermissionSet) {
        self.implications.push((permission, implied));
    }

    fn with_implied(&self, mut set: PermissionSet) -> PermissionSet {
        while let Some((_, implied)) =
            self.implications.iter().find(|(by, implied)| set.has(*by) && !set.has_all(*implied))
        {
            set = set.with(*implied);
        }
        set
    }

    pub(crate) fn define_role(&mut self, name: &str, permissions: PermissionSet) {
        self.roles.insert(name.to_owned(), self.with_implied(permissions));
    }

    /// What a role of these permissions would give. The error names every unknown one.
    pub(crate) fn role_of(&self, names: &[String]) -> Result<PermissionSet, String> {
        let unknown =
            Vec::from_iter(names.iter().filter(|name| self.permission(name).is_err()).map(|name| quoted(name)));
        if unknown.len() > 1 {
            return Err(format!("unknown permissions {}", unknown.join(", ")));
        }
        let set =
            names.iter().try_fold(PermissionSet::NONE, |set, name| self.permission(name).map(|each| set.with(each)));
        set.map(|set| self.with_implied(set))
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

    /// The visibility that has this name, or that the repository knows by it.
    pub(crate) fn visibility_named<'a>(&'a self, name: &'a str) -> Result<&'a str, String> {
        self.check_visibility(name).map(|()| name).or_else(|cause| self.names.visibility(name).ok_or(cause))
    }

    pub(crate) fn agent(&self, kind: AgentKind, name: &str) -> Agent {
        Agent { kind, name: self.names.of_agent(kind, name).to_owned() }
    }

    /// The ordinary fields on which standing grants depend.
    pub(crate) fn marked_fields(&self) -> impl Iterator<Item = &str> {
        self.standing_grants.iter().flat_map(StandingGrant::fields)
    }

    /// Who holds which role on a document with this visibility.
    pub(crate) fn visibility(&self, name: &str) -> &[(Agent, String)] {
        self.visibilities.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn visibilities(&self) -> impl Iterator<Item = (&str, &[(Agent, String)])> {
        self.visibilities.iter().map(|(name, grants)| (name.as_str(), grants.as_slice()))
    }

    /// Whether `wider` gives everyone all that `visibility` does. What `parent` gives is not known here.
    pub(crate) fn is_within(&self, visibility: &str, wider: &str) -> bool {
        let is_given = |given: Holding<'_>| {
            let mut to_them = Holding::of_visibility(wider, self)
                .filter(|each| each.is_for_the_public() || (each.kind, each.name) == (given.kind, given.name));
            to_them.any(|each| self.role(each.role).has_all(self.role(given.role)))
        };
        visibility == wider || (visibility != FOLLOWS_PARENT && Holding::of_visibility(visibility, self).all(is_given))
    }

    /// Whether a visibility or a standing grant names the group.
    pub(crate) fn grants_to(&self, group: &str) -> bool {
        let by_visibility = self.visibilities.values().flatten().map(|(agent, _)| agent);
        let mut agents = by_visibility.chain(self.standing_grants.iter().map(|grant| &grant.to));
        agents.any(|agent| agent.kind == AgentKind::Group && agent.name == group)
    }

    /// Everything here that shapes the access index; when it changes, the index is made again.
    pub(crate) fn index_shape(&self) -> String {
        // Whether a role only discovers decides whether an embargo suspends it.
        let roles: Vec<_> = self.roles.iter().map(|(name, set)| (name, *set == Permission::DISCOVER.into())).collect();
        serde_json::json!([roles, self.visibilities, self.standing_grants]).to_string()
    }
}

/// Role names become parts of field names, and permission names go in URLs.
pub(crate) fn identifier(name: &str) -> Result<&str, String> {
    let is_valid = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.len() <= 64
        && !name.starts_with("inheritable_")
        && name.chars().all(|each| each.is_ascii_alphanumeric() || matches!(each, '_' | '-'));
    is_valid.then_some(name).ok_or_else(|| {
        format!("{} must start with a letter, but not with `inheritable_`, and hold at most 64 letters, digits, `_` and `-`", quoted(name))
    })
}
