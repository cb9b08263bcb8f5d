//! Every document's access at one instant, in memory.
//!
//! Cloning shares everything and a change copies only what it touches, so a search keeps the
//! version that it started with while a write builds the next. The passing of time is a change
//! like any other, made by whoever first asks about a later instant.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::sync::Arc;

use super::holders::{Holders, NamedSets};
use super::{Forest, Gates};
use crate::access::{Access, AgentKind, Applies, Instant, Policy, When};
use crate::store::DocKey;

#[derive(Clone, Debug)]
pub(in crate::engine) struct AccessPostings {
    pub at: Instant,
    pub holders: Holders,
    /// By each document's own visibility, which may be `parent`. Each applies here.
    pub visibilities: NamedSets,
    pub forest: Forest,
    /// The whole access of the few documents for which postings are not enough: see [`is_kept_whole`].
    pub whole: imbl::HashMap<DocKey, Arc<Access>>,
    pub defining_groups: imbl::OrdSet<DocKey>,
    turning_points: imbl::OrdSet<(Instant, DocKey)>,
}

pub(super) fn is_kept_whole(access: &Access, policy: &Policy) -> bool {
    !access.groups.is_empty() || !access.history.is_empty() || access.turning_points(policy).next().is_some()
}

/// The entries that a document has among the holders.
pub(super) fn entries<'a>(
    access: &'a Access,
    when: When<'a>,
) -> impl Iterator<Item = (AgentKind, &'a str, &'a str, Applies)> {
    access.holdings(when).flat_map(|holding| {
        let classes = [
            Some(holding.applies),
            matches!(holding.applies, Applies::Both | Applies::Followers).then_some(Applies::Here),
        ];
        classes.into_iter().flatten().map(move |applies| (holding.kind, holding.name, holding.role, applies))
    })
}

impl AccessPostings {
    pub(in crate::engine) fn empty(at: Instant) -> Self {
        Self {
            at,
            holders: Holders::default(),
            visibilities: NamedSets::default(),
            forest: Forest::default(),
            whole: imbl::HashMap::new(),
            defining_groups: imbl::OrdSet::new(),
            turning_points: imbl::OrdSet::new(),
        }
    }

    /// Moves a document from one access to another; `None` is no document. Its link to its parent
    /// is for the caller to set.
    pub(in crate::engine) fn change(
        &mut self,
        key: DocKey,
        before: Option<&Access>,
        after: Option<&Access>,
        policy: &Policy,
    ) {
        let when = When { policy, at: self.at };
        self.shift(key, before.map(|access| (access, when)), after.map(|access| (access, when)));
        if let Some(before) = before.filter(|before| is_kept_whole(before, policy)) {
            self.whole.remove(&key);
            self.defining_groups.remove(&key);
            before.turning_points(policy).for_each(|at| _ = self.turning_points.remove(&(at, key)));
        }
        if let Some(after) = after.filter(|after| is_kept_whole(after, policy)) {
            self.keep_whole(key, after.clone(), policy);
        }
    }

    pub(super) fn keep_whole(&mut self, key: DocKey, access: Access, policy: &Policy) {
        self.turning_points.extend(access.turning_points(policy).map(|at| (at, key)));
        self.defining_groups.extend((!access.groups.is_empty()).then_some(key));
        self.whole.insert(key, Arc::new(access));
    }

    /// The documents whose access turns after the earlier instant, up to and including the later.
    pub(in crate::engine) fn turning_between(&self, one: Instant, other: Instant) -> impl Iterator<Item = DocKey> {
        let last_at = |instant: Instant| (instant, DocKey(u32::MAX));
        let between = (Bound::Excluded(last_at(one.min(other))), Bound::Included(last_at(one.max(other))));
        self.turning_points.range(between).map(|(_, key)| *key)
    }

    /// Goes to another instant, earlier or later.
    pub(in crate::engine) fn go_to(&mut self, at: Instant, policy: &Policy) {
        for key in self.turning_between(self.at, at).collect::<BTreeSet<_>>() {
            if let Some(access) = self.whole.get(&key).cloned() {
                self.shift(key, Some((&access, When { policy, at: self.at })), Some((&access, When { policy, at })));
            }
        }
        self.at = at;
    }

    fn shift(&mut self, key: DocKey, before: Option<(&Access, When<'_>)>, after: Option<(&Access, When<'_>)>) {
        // A set that neither gains nor loses the document is left alone, and stays shared.
        let [was, is] = [before, after].map(|state| {
            let mut all = Vec::from_iter(state.into_iter().flat_map(|(access, when)| entries(access, when)));
            all.sort_unstable();
            all.dedup();
            all
        });
        for (kind, name, role, applies) in is.iter().filter(|entry| was.binary_search(entry).is_err()) {
            self.holders.change(*kind, name, |holder| holder.insert((*applies, role), key));
        }
        for (kind, name, role, applies) in was.iter().filter(|entry| is.binary_search(entry).is_err()) {
            self.holders.change(*kind, name, |holder| holder.remove((*applies, role), key));
        }
        self.forest.set_gates(key, after.map(|(access, when)| Gates::of(access, when)).unwrap_or_default());
        let before = before.map(|(access, when)| access.own_visibility(when));
        let after = after.map(|(access, when)| access.own_visibility(when));
        if before != after {
            before.inspect(|visibility| self.visibilities.remove((Applies::Here, visibility), key));
            after.inspect(|visibility| self.visibilities.insert((Applies::Here, visibility), key));
        }
    }

    /// The documents for which these postings hold something that `other` does not.
    pub(in crate::engine) fn unmatched_in(&self, other: &Self, unmatched: &mut BTreeSet<DocKey>) {
        let mut compare = |own: &NamedSets, other: Option<&NamedSets>| {
            for (label, set) in own.iter() {
                let other = other.and_then(|other| other.get(label));
                set.for_each(|key| unmatched.extend((!other.is_some_and(|other| other.contains(key))).then_some(key)));
            }
        };
        compare(&self.visibilities, Some(&other.visibilities));
        for kind in AgentKind::ALL {
            for (name, holder) in self.holders.all(kind) {
                compare(holder, other.holders.get(kind, name));
            }
        }
        unmatched.extend(
            self.whole.iter().filter(|(key, access)| other.whole.get(*key) != Some(access)).map(|(key, _)| *key),
        );
    }
}
