//! Who holds which role on which documents, in memory.
//!
//! Cloning shares everything and a change copies only what it touches, so a search keeps the
//! version that it started with while a write builds the next.

use std::collections::HashSet;
use std::sync::Arc;

use super::KeySet;
use crate::access::{Access, AgentKind, Policy};
use crate::store::DocKey;

/// Key sets under a few names: one holder's roles, or the visibilities.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct NamedSets(Vec<(Arc<str>, Arc<KeySet>)>);

impl NamedSets {
    pub(in crate::engine) fn iter(&self) -> impl Iterator<Item = (&str, &Arc<KeySet>)> {
        self.0.iter().map(|(name, set)| (name.as_ref(), set))
    }

    pub(in crate::engine) fn get(&self, wanted: &str) -> Option<&Arc<KeySet>> {
        self.iter().find_map(|(name, set)| (name == wanted).then_some(set))
    }

    pub(super) fn push(&mut self, name: Arc<str>, set: KeySet) {
        self.0.reserve_exact(1);
        self.0.push((name, Arc::new(set)));
    }

    fn insert(&mut self, wanted: &str, key: DocKey) {
        match self.0.iter_mut().find(|(name, _)| name.as_ref() == wanted) {
            Some((_, set)) => Arc::make_mut(set).insert(key),
            None => self.push(wanted.into(), KeySet::from_keys(vec![key.0])),
        }
    }

    fn remove(&mut self, wanted: &str, key: DocKey) {
        self.0.retain_mut(|(name, set)| {
            if name.as_ref() == wanted {
                Arc::make_mut(set).remove(key);
            }
            set.len() > 0
        });
    }
}

type Holders = imbl::HashMap<Arc<str>, Arc<NamedSets>>;

#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct AccessPostings {
    groups: Holders,
    users: Holders,
    pub visibilities: NamedSets,
}

impl AccessPostings {
    pub(in crate::engine) fn roles_of(&self, kind: AgentKind, name: &str) -> Option<&NamedSets> {
        self.holders(kind).get(name).map(Arc::as_ref)
    }

    /// Everyone of one kind who holds the role anywhere, in no order.
    pub(in crate::engine) fn holders_of(
        &self,
        kind: AgentKind,
        role: &str,
    ) -> impl Iterator<Item = (&str, &Arc<KeySet>)> {
        self.holders(kind).iter().filter_map(move |(name, roles)| Some((name.as_ref(), roles.get(role)?)))
    }

    /// Moves a document from one access to another; `None` is no document.
    pub(in crate::engine) fn change(
        &mut self,
        key: DocKey,
        before: Option<&Access>,
        after: Option<&Access>,
        policy: &Policy,
    ) {
        let holdings = |access| {
            Option::into_iter(access).flat_map(|access: &Access| access.holdings(policy)).map(|held| held.what())
        };
        // A set that neither gains nor loses the document is left alone, and stays shared.
        let was: HashSet<_> = holdings(before).collect();
        let stays: HashSet<_> = if was.is_empty() { HashSet::new() } else { holdings(after).collect() };
        for (kind, name, role) in was.difference(&stays) {
            let holders = self.holders_mut(*kind);
            if let Some(roles) = holders.get_mut(*name).map(Arc::make_mut) {
                roles.remove(role, key);
                if roles.0.is_empty() {
                    holders.remove(*name);
                }
            }
        }
        for (kind, name, role) in holdings(after).filter(|held| !was.contains(held)) {
            self.change_roles(kind, name, |roles| roles.insert(role, key));
        }
        let (before, after) = (before.map(Access::effective_visibility), after.map(Access::effective_visibility));
        if before != after {
            before.inspect(|visibility| self.visibilities.remove(visibility, key));
            after.inspect(|visibility| self.visibilities.insert(visibility, key));
        }
    }

    pub(super) fn change_roles(&mut self, kind: AgentKind, name: &str, change: impl FnOnce(&mut NamedSets)) {
        let holders = self.holders_mut(kind);
        match holders.get_mut(name) {
            Some(roles) => change(Arc::make_mut(roles)),
            None => change(Arc::make_mut(holders.entry(name.into()).or_default())),
        }
    }

    fn holders(&self, kind: AgentKind) -> &Holders {
        match kind {
            AgentKind::Group => &self.groups,
            AgentKind::User => &self.users,
        }
    }

    fn holders_mut(&mut self, kind: AgentKind) -> &mut Holders {
        match kind {
            AgentKind::Group => &mut self.groups,
            AgentKind::User => &mut self.users,
        }
    }
}
