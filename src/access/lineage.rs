//! The evaluator's middle: a document among its ancestors.

use std::rc::Rc;

use super::{
    Access, AgentKind, Applies, FOLLOWS_PARENT, Holding, LocalGroups, Obstacle, Permission, PermissionSet, RESTRICTED,
    Subject, When,
};

#[derive(Debug)]
pub(crate) struct Ancestor {
    pub id: String,
    pub access: Access,
}

/// A document and its ancestors, nearest first. Level 0 is the document and level 1 its parent.
#[derive(Clone, Copy)]
pub(crate) struct Lineage<'a> {
    pub access: &'a Access,
    pub ancestors: &'a [Rc<Ancestor>],
    pub when: When<'a>,
}

/// A role that is recorded for the document, whether or not it is in force.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim<'a> {
    pub holding: Holding<'a>,
    /// Where it is recorded.
    pub level: usize,
    /// What keeps it from being in force, and the level at which that is.
    pub obstacle: Option<(Obstacle, usize)>,
}

impl<'a> Lineage<'a> {
    fn levels(self) -> impl DoubleEndedIterator<Item = &'a Access> {
        [self.access].into_iter().chain(self.ancestors.iter().map(|ancestor| &ancestor.access))
    }

    /// The same for the ancestor at `level`.
    pub(crate) fn of_ancestor(self, level: usize) -> Option<(&'a str, Self)> {
        let (ancestor, ancestors) = self.ancestors.get(level.checked_sub(1)?..)?.split_first()?;
        Some((&ancestor.id, Self { access: &ancestor.access, ancestors, when: self.when }))
    }

    /// The visibility in force, and the level that sets it. A missing parent gives nothing.
    pub(crate) fn visibility_and_level(self) -> (&'a str, usize) {
        let mut own = self.levels().map(|access| access.own_visibility(self.when)).zip(0..);
        own.find(|(visibility, _)| *visibility != FOLLOWS_PARENT).unwrap_or((RESTRICTED, 0))
    }

    pub(crate) fn visibility(self) -> &'a str {
        self.visibility_and_level().0
    }

    /// Every role recorded for this document, on it or above it.
    pub(crate) fn claims(self) -> Vec<Claim<'a>> {
        let (when, policy) = (self.when, self.when.policy);
        let (visibility, sets_visibility) = self.visibility_and_level();
        let by_visibility = Holding::of_visibility(visibility, policy);
        let mut claims: Vec<_> = by_visibility.map(|holding| Claim { holding, level: 0, obstacle: None }).collect();
        let (mut root, mut embargo) = (None, None);
        for (level, access) in self.levels().enumerate() {
            let elsewhere = if level == 0 { Applies::Below } else { Applies::Here };
            for holding in access.recorded().filter(|holding| holding.applies != elsewhere) {
                let embargo = embargo.filter(|_| !policy.role(holding.role).has(Permission::VIEW_EMBARGOED));
                let obstacle = root.or(access.obstacle(&holding, when).map(|own| (own, level))).or(embargo);
                claims.push(Claim { holding, level, obstacle });
            }
            for holding in access.standing_holdings(when).filter(|_| level == sets_visibility) {
                claims.push(Claim {
                    holding,
                    level,
                    obstacle: access.obstacle(&holding, when).map(|own| (own, level)),
                });
            }
            root = root.or(access.root.then_some((Obstacle::Root, level)));
            // Of several embargoes on the way down, the one that ends last is the one to wait for.
            embargo = embargo.max(access.barrier(when).map(|own| (own, level)));
        }
        claims
    }

    /// What the visibility would give but for the embargo, lease or suppression that replaces it.
    pub(crate) fn replaced_visibility(self) -> Vec<Claim<'a>> {
        let mut obstacle = None;
        for (level, access) in self.levels().enumerate() {
            obstacle = obstacle.max(access.visibility_obstacle(self.when).map(|own| (own, level)));
            if access.visibility != FOLLOWS_PARENT {
                let replaced =
                    Holding::of_visibility(&access.visibility, self.when.policy).filter(|_| obstacle.is_some());
                return replaced.map(|holding| Claim { holding, level, obstacle }).collect();
            }
        }
        Vec::new()
    }

    /// The ancestors that no root cuts off, each with whether an embargo or a draft stands in the way.
    pub(crate) fn open_ancestors(self) -> impl Iterator<Item = (&'a Ancestor, bool)> {
        let passed = self.levels().zip(self.ancestors).take_while(|(below, _)| !below.root);
        passed.scan(false, move |is_barred, (below, ancestor)| {
            *is_barred |= below.barrier(self.when).is_some();
            Some((ancestor.as_ref(), *is_barred))
        })
    }

    pub(crate) fn in_force(self) -> impl Iterator<Item = Claim<'a>> {
        self.claims().into_iter().filter(|claim| claim.obstacle.is_none())
    }

    /// What the flat fields show: each role in force here as applying `here`, and the document's
    /// own grants that apply only `below`.
    pub(crate) fn shown(self) -> impl Iterator<Item = Claim<'a>> {
        let here = self
            .in_force()
            .filter(|claim| claim.holding.kind != AgentKind::Link)
            .map(|claim| Claim { holding: Holding { applies: Applies::Here, ..claim.holding }, ..claim });
        let below = self.access.holdings(self.when).filter(|holding| holding.applies == Applies::Below);
        here.chain(below.map(|holding| Claim { holding, level: 0, obstacle: None }))
    }

    pub(crate) fn standing_of(self, subject: &'a Subject) -> Standing<'a> {
        let mut local = Vec::new();
        if self.levels().any(|access| !access.groups.is_empty()) {
            for access in self.levels().rev() {
                let above: LocalGroups<'a> = local.last().cloned().unwrap_or_default();
                local.push(above.descend(access.root, Some(access), subject, self.when.policy));
            }
            local.reverse();
        }
        Standing { lineage: self, subject, local }
    }
}

/// One subject before one document.
pub(crate) struct Standing<'a> {
    pub lineage: Lineage<'a>,
    pub subject: &'a Subject,
    /// By level; empty when no container defines a group.
    local: Vec<LocalGroups<'a>>,
}

impl Standing<'_> {
    /// A container's group counts in grants that are made on that container or below it.
    pub(crate) fn holds(&self, claim: &Claim<'_>) -> bool {
        let Holding { kind, name, .. } = claim.holding;
        let is_local_member = || self.local.get(claim.level).is_some_and(|groups| groups.contains(name));
        self.subject.is(kind, name) || (kind == AgentKind::Group && is_local_member())
    }

    pub(crate) fn permissions(&self) -> PermissionSet {
        self.permissions_by(|_| true)
    }

    pub(crate) fn permissions_by(&self, counts: impl Fn(&Holding<'_>) -> bool) -> PermissionSet {
        let policy = self.lineage.when.policy;
        if self.subject.holds_everything {
            return policy.everything();
        }
        let own = self.lineage.in_force().filter(|claim| self.holds(claim) && counts(&claim.holding));
        own.fold(PermissionSet::NONE, |held, claim| {
            held.with(self.subject.gains(claim.holding.kind, claim.holding.role, policy))
        })
    }
}
