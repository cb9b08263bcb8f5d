//! The admin policies at one instant, and what is below each.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::record::{access_of, is_in_a_cycle, private};
use super::survey::Survey;
use crate::access::{Access, Instant, When};
use crate::engine::gateway::containers::{Container, Containers, Passed};
use crate::error::Result;
use crate::fields::ID_FIELD;

pub(super) struct Tree {
    pub containers: Containers,
    /// The ids of those that are their own ancestors.
    pub cyclic: BTreeSet<String>,
    /// For a policy, the policies that it governs.
    children: HashMap<String, Vec<Arc<Container>>>,
}

impl Tree {
    pub(super) fn new(survey: &Survey, at: Instant) -> Result<Self> {
        let read = survey.policies.documents.iter().filter_map(|document| {
            Some((document.get(ID_FIELD)?, access_of(document, &survey.rules, at).unwrap_or_else(|_| private())))
        });
        let accesses: HashMap<String, Access> = read.collect();
        let mut cyclic = BTreeSet::new();
        for id in accesses.keys() {
            let parent_of = |id: &str| Ok(accesses.get(id).and_then(|access| access.parent.clone()));
            cyclic.extend(is_in_a_cycle(id, parent_of)?.then(|| id.clone()));
        }
        let (mut by_id, mut children) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        for (id, access) in accesses {
            let access = if cyclic.contains(&id) { private() } else { access };
            let container = Arc::new(Container { id: id.clone(), access, scope: None });
            if let Some(parent) = &container.access.parent {
                children.entry(parent.clone()).or_default().push(Arc::clone(&container));
            }
            by_id.insert(id, container);
        }
        Ok(Self { containers: Containers::new(by_id), cyclic, children })
    }

    /// Adds the policies through which these pass something further down.
    pub(super) fn with_those_below<'a>(&'a self, passed: &Passed<'a>, when: When<'_>) -> Passed<'a> {
        let below = |tops: &BTreeSet<&'a str>, lets_through: &dyn Fn(&Access) -> bool| {
            let (mut found, mut waiting) = (tops.clone(), Vec::from_iter(tops.iter().copied()));
            while let Some(id) = waiting.pop() {
                let open = self.children.get(id).into_iter().flatten().filter(|child| lets_through(&child.access));
                waiting.extend(open.map(|child| child.id.as_str()).filter(|id| found.insert(id)));
            }
            found
        };
        let through_embargoes = below(&passed.through_embargoes, &|_| true);
        let until_an_embargo = below(&passed.until_an_embargo, &|access| access.barrier(when).is_none());
        Passed { until_an_embargo: &until_an_embargo - &through_embargoes, through_embargoes }
    }
}
