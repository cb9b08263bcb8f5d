//! What a caller holds through groups that containers define.

use std::collections::{BTreeSet, HashMap};

use crate::access::{AgentKind, LocalGroups, Policy, Subject};
use crate::engine::embedded::access::{AccessPostings, Holder};
use crate::store::DocKey;

/// For each container group that the subject is in somewhere, its grants where they are in it.
pub(super) fn holders<'a>(access: &'a AccessPostings, subject: &Subject, policy: &Policy) -> Vec<(&'a str, Holder)> {
    let mut scopes = Scopes { access, subject, policy, known: HashMap::new() };
    let names: BTreeSet<&str> =
        access.defining_groups.iter().flat_map(|container| scopes.at(*container).names().collect::<Vec<_>>()).collect();
    let not_global = names.into_iter().filter(|name| !subject.is(AgentKind::Group, name));
    not_global
        .filter_map(|name| {
            Some((name, access.holders.get(AgentKind::Group, name)?.only_where(|key| scopes.at(key).contains(name))))
        })
        .collect()
}

struct Scopes<'a, 'b> {
    access: &'a AccessPostings,
    subject: &'b Subject,
    policy: &'b Policy,
    known: HashMap<DocKey, LocalGroups<'a>>,
}

impl<'a> Scopes<'a, '_> {
    fn at(&mut self, key: DocKey) -> LocalGroups<'a> {
        let forest = &self.access.forest;
        let (mut path, mut groups) = (Vec::new(), LocalGroups::default());
        for step in std::iter::successors(Some(key), |key| forest.parent(*key)).take(forest.longest_possible_path()) {
            match self.known.get(&step) {
                Some(known) => {
                    groups = known.clone();
                    break;
                }
                None => path.push(step),
            }
        }
        for step in path.into_iter().rev() {
            let whole = self.access.whole.get(&step).map(AsRef::as_ref);
            groups = groups.descend(forest.gates(step).is_root, whole, self.subject, self.policy);
            if forest.has_children(step) {
                self.known.insert(step, groups.clone());
            }
        }
        groups
    }
}
