//! The documents on which each user, group and link holds each role.

use std::sync::Arc;

use super::KeySet;
use crate::access::{AgentKind, Applies};
use crate::store::DocKey;

/// Where a role applies, and its name.
type Label<'a> = (Applies, &'a str);

/// Key sets under a few labels: one holder's roles, or the visibilities.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct NamedSets(Vec<(Applies, Arc<str>, Arc<KeySet>)>);

/// One name's roles. A grant that applies here and passes down is also in the sets for here.
pub(in crate::engine) type Holder = NamedSets;

impl NamedSets {
    pub(in crate::engine) fn iter(&self) -> impl Iterator<Item = (Label<'_>, &Arc<KeySet>)> {
        self.0.iter().map(|(applies, name, set)| ((*applies, name.as_ref()), set))
    }

    pub(in crate::engine) fn get(&self, wanted: Label<'_>) -> Option<&Arc<KeySet>> {
        self.iter().find_map(|(label, set)| (label == wanted).then_some(set))
    }

    pub(super) fn push(&mut self, applies: Applies, name: Arc<str>, set: KeySet) {
        self.0.reserve_exact(1);
        self.0.push((applies, name, Arc::new(set)));
    }

    pub(super) fn insert(&mut self, wanted: Label<'_>, key: DocKey) {
        match self.0.iter_mut().find(|(applies, name, _)| (*applies, name.as_ref()) == wanted) {
            Some((.., set)) => Arc::make_mut(set).insert(key),
            None => self.push(wanted.0, wanted.1.into(), KeySet::from_keys(vec![key.0])),
        }
    }

    pub(super) fn remove(&mut self, wanted: Label<'_>, key: DocKey) {
        self.0.retain_mut(|(applies, name, set)| {
            if (*applies, name.as_ref()) == wanted {
                Arc::make_mut(set).remove(key);
            }
            set.len() > 0
        });
    }

    /// The same roles on only some of the documents.
    pub(in crate::engine) fn only_where(&self, mut is_kept: impl FnMut(DocKey) -> bool) -> Self {
        let mut part = Self::default();
        for (applies, role, set) in &self.0 {
            let mut keys = Vec::new();
            set.for_each(|key| keys.extend(is_kept(key).then_some(key.0)));
            part.push(*applies, Arc::clone(role), KeySet::for_one_search(keys));
        }
        part
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct Holders {
    groups: imbl::HashMap<Arc<str>, Arc<Holder>>,
    users: imbl::HashMap<Arc<str>, Arc<Holder>>,
    links: imbl::HashMap<Arc<str>, Arc<Holder>>,
}

impl Holders {
    pub(in crate::engine) fn get(&self, kind: AgentKind, name: &str) -> Option<&Holder> {
        self.of_kind(kind).get(name).map(Arc::as_ref)
    }

    /// In no order.
    pub(in crate::engine) fn all(&self, kind: AgentKind) -> impl Iterator<Item = (&str, &Holder)> {
        self.of_kind(kind).iter().map(|(name, holder)| (name.as_ref(), holder.as_ref()))
    }

    /// A holder who is left with nothing is forgotten.
    pub(super) fn change(&mut self, kind: AgentKind, name: &str, change: impl FnOnce(&mut Holder)) {
        let holders = match kind {
            AgentKind::Group => &mut self.groups,
            AgentKind::User => &mut self.users,
            AgentKind::Link => &mut self.links,
        };
        let holder = Arc::make_mut(match holders.get_mut(name) {
            Some(holder) => holder,
            None => holders.entry(name.into()).or_default(),
        });
        change(holder);
        if holder.0.is_empty() {
            holders.remove(name);
        }
    }

    fn of_kind(&self, kind: AgentKind) -> &imbl::HashMap<Arc<str>, Arc<Holder>> {
        match kind {
            AgentKind::Group => &self.groups,
            AgentKind::User => &self.users,
            AgentKind::Link => &self.links,
        }
    }
}
