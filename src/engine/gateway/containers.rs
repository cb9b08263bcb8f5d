//! The containers whose grants are worked out for each search, in memory, so that a change to one
//! rewrites nothing below it.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::access::{Access, AgentKind, Applies, Holding, LocalGroups, Permission, Subject, When};

pub(super) struct Container {
    pub id: String,
    pub access: Access,
    /// Where its parent's groups come from.
    pub scope: Option<Scope>,
}

/// The nearest container above that defines groups.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Scope {
    pub container: String,
    /// Whether a permission root has been passed on the way down from it.
    pub is_past_a_root: bool,
}

impl Scope {
    /// What holds at a document, given what holds at its parent.
    pub(super) fn at(above: Option<&Self>, id: &str, access: &Access) -> Option<Self> {
        match access.groups.is_empty() {
            true => above.map(|above| Self { is_past_a_root: above.is_past_a_root || access.root, ..above.clone() }),
            false => Some(Self { container: id.to_owned(), is_past_a_root: false }),
        }
    }

    /// A group's name as it is meant here.
    pub(super) fn term(&self, group: &str) -> String {
        format!("{}{}{group}", crate::digest::short(self.container.as_bytes(), 16), u8::from(self.is_past_a_root))
    }
}

#[derive(Default)]
pub(super) struct Containers {
    pub by_id: HashMap<String, Arc<Container>>,
    /// For each kind of holder, the containers that pass something down to each name.
    by_holder: HashMap<AgentKind, HashMap<String, Vec<Arc<Container>>>>,
    defining: Vec<Arc<Container>>,
}

/// The ids of containers from which something passes down.
#[derive(Default)]
pub(super) struct Passed<'a> {
    pub until_an_embargo: BTreeSet<&'a str>,
    pub through_embargoes: BTreeSet<&'a str>,
}

fn passes_down(holding: &Holding<'_>) -> bool {
    matches!(holding.applies, Applies::Both | Applies::Below)
}

impl Containers {
    pub(super) fn new(by_id: HashMap<String, Arc<Container>>) -> Self {
        let mut by_holder: HashMap<AgentKind, HashMap<String, Vec<_>>> = HashMap::new();
        for container in by_id.values() {
            let passing = container.access.recorded().filter(passes_down);
            for (kind, name) in BTreeSet::from_iter(passing.map(|holding| (holding.kind, holding.name))) {
                by_holder.entry(kind).or_default().entry(name.to_owned()).or_default().push(Arc::clone(container));
            }
        }
        let defining = by_id.values().filter(|container| !container.access.groups.is_empty()).cloned().collect();
        Self { by_id, by_holder, defining }
    }

    pub(super) fn names(&self, kind: AgentKind) -> impl Iterator<Item = &str> {
        self.by_holder.get(&kind).into_iter().flat_map(|holders| holders.keys().map(String::as_str))
    }

    /// Adds the containers that pass one of the roles down to this name, and of which `counts` approves.
    pub(super) fn add_passing<'a>(
        &'a self,
        passed: &mut Passed<'a>,
        (kind, name, roles): (AgentKind, &str, &[&str]),
        when: When<'_>,
        counts: impl Fn(&Container) -> bool,
    ) {
        let naming = self.by_holder.get(&kind).and_then(|holders| holders.get(name)).into_iter().flatten();
        for container in naming.filter(|container| counts(container)) {
            let is_wanted =
                |holding: &Holding<'_>| (holding.kind, holding.name) == (kind, name) && roles.contains(&holding.role);
            for holding in container.access.holdings(when).filter(passes_down).filter(is_wanted) {
                match when.policy.role(holding.role).has(Permission::VIEW_EMBARGOED) {
                    true => passed.through_embargoes.insert(&container.id),
                    false => passed.until_an_embargo.insert(&container.id),
                };
            }
        }
    }

    /// The containers' groups that a subject is in, in each scope where there are any.
    pub(super) fn local_groups(&self, subject: &Subject, when: When<'_>) -> HashMap<Scope, LocalGroups<'_>> {
        let mut known: HashMap<Scope, LocalGroups<'_>> = HashMap::new();
        for container in &self.defining {
            let above = |container: &&Container| {
                let scope = container.scope.as_ref().filter(|scope| !known.contains_key(*scope))?;
                self.by_id.get(&scope.container).map(Arc::as_ref)
            };
            let path = Vec::from_iter(std::iter::successors(Some(container.as_ref()), above).take(self.defining.len()));
            for Container { id, access, scope } in path.into_iter().rev() {
                let inherited = scope.as_ref().and_then(|scope| known.get(scope)).cloned().unwrap_or_default();
                let groups = inherited.descend(access.root, Some(access), subject, when.policy);
                let past_a_root = groups.clone().descend(true, None, subject, when.policy);
                for (is_past_a_root, groups) in [(false, groups), (true, past_a_root)] {
                    known.insert(Scope { container: id.clone(), is_past_a_root }, groups);
                }
            }
        }
        known.retain(|_, groups| groups.names().next().is_some());
        known
    }
}
