//! The access filter: Solr's documents as one caller sees them. Every search request starts here.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Searcher;
use crate::access::{AgentKind, FlatField, LocalGroups, Permission, PermissionSet, Subject, When};
use crate::engine::gateway::clause::{Clause, Values};
use crate::engine::gateway::containers::{Container, Passed, Scope};
use crate::engine::gateway::layout::{Layout, Names};
use crate::engine::gateway::select::{Answer, Select};
use crate::error::Result;
use crate::fields::{Field, FieldUse};
use crate::query::ValueTest;

/// For each kind of holder, the roles that give a permission.
type Roles<'a> = [Vec<&'a str>; 3];

pub(super) struct View<'a> {
    pub searcher: &'a Searcher<'a>,
    pub layout: &'a dyn Layout,
    pub when: When<'a>,
    pub subject: &'a Subject,
    /// By kind. The groups that whole audiences share are apart, so that Solr works them out once.
    names: [Values; 3],
    audiences: Values,
    local_groups: HashMap<Scope, LocalGroups<'a>>,
    /// What the subject may discover.
    pub filter: Clause,
    discovery: (Roles<'a>, Clause),
    /// Permissions that come from the same roles share one clause.
    narrower: RefCell<Vec<(Roles<'a>, Clause)>>,
}

impl<'a> View<'a> {
    pub(super) fn new(searcher: &'a Searcher<'a>, subject: &'a Subject) -> Result<Self> {
        let (layout, when) = (searcher.layout, searcher.reading.when());
        let named = |wanted: AgentKind, is_shared: bool| -> Values {
            let names = subject.names().filter(|(kind, name)| *kind == wanted && kind.is_audience(name) == is_shared);
            Arc::new(names.map(|(_, name)| name.to_owned()).collect())
        };
        let mut view = Self {
            searcher,
            layout,
            when,
            subject,
            names: AgentKind::ALL.map(|kind| named(kind, false)),
            audiences: named(AgentKind::Group, true),
            local_groups: layout.containers().local_groups(subject, when),
            filter: layout.documents().without(searcher.attempt.left_out.clone()),
            discovery: (Roles::default(), Clause::Everything),
            narrower: RefCell::default(),
        };
        if !subject.holds_everything {
            let roles = view.roles_giving(Permission::DISCOVER);
            let granted = view.granted(&roles)?;
            view.filter = Clause::all([view.filter, layout.understood().cached(), granted.clone()]);
            view.discovery = (roles, granted);
        }
        Ok(view)
    }

    /// A request among the documents that the subject may discover.
    pub(super) fn select<'f>(&'f self, filters: impl IntoIterator<Item = &'f Clause>) -> Select {
        Select::among([&self.filter].into_iter().chain(filters))
    }

    pub(super) fn run(&self, select: Select) -> Result<Answer> {
        self.searcher.run(select)
    }

    /// Among the documents that can be discovered, those on which the subject holds all of `required`.
    pub(super) fn holding(&self, required: PermissionSet) -> Result<Clause> {
        let mut all = Vec::new();
        for permission in required.iter().filter(|_| !self.subject.holds_everything) {
            let roles = self.roles_giving(permission);
            if !self.narrower.borrow().iter().any(|(known, _)| *known == roles) {
                let granted = Some(&roles).filter(|roles| **roles != self.discovery.0).map(|roles| self.granted(roles));
                let granted = granted.transpose()?.filter(|granted| *granted != self.discovery.1);
                self.narrower.borrow_mut().push((roles.clone(), granted.map_or(Clause::Everything, Clause::packed)));
            }
            all.extend(
                self.narrower.borrow().iter().find(|(known, _)| *known == roles).map(|(_, clause)| clause.clone()),
            );
        }
        all.dedup();
        Ok(Clause::all(all))
    }

    /// Keeps a clause, with its score, to the documents on which the subject holds `required`.
    pub(super) fn guarded(&self, clause: Clause, required: PermissionSet) -> Result<Clause> {
        Ok(match (self.holding(required)?, clause) {
            (Clause::Everything, clause) => clause,
            (holding, Clause::Constant(inner, score)) => inner.and(holding).scoring(score),
            (holding, clause) => clause.and(holding.scoring(0.0)),
        })
    }

    /// The documents in which the subject sees a value that passes.
    pub(super) fn matching(&self, field: &Field, test: &ValueTest) -> Result<Clause> {
        let unguarded = match &field.used_as {
            FieldUse::Holders(flat) => self.holders(flat, test)?,
            FieldUse::Refused(_) => Clause::Nothing,
            FieldUse::Ordinary | FieldUse::Visibility | FieldUse::Dated(_) => self.layout.matching(field, test)?,
        };
        self.guarded(unguarded, field.requires)
    }

    /// Whether the subject is this user or in this group, anywhere.
    pub(super) fn holds_name(&self, kind: AgentKind, name: &str) -> bool {
        self.subject.is(kind, name)
            || (kind == AgentKind::Group && self.local_groups.values().any(|groups| groups.contains(name)))
    }

    fn roles_giving(&self, permission: Permission) -> Roles<'a> {
        let policy = self.when.policy;
        AgentKind::ALL.map(|kind| {
            let has_a_name = self.subject.names().any(|(held, _)| held == kind);
            policy
                .role_names()
                .filter(|role| has_a_name && self.subject.gains(kind, role, policy).has(permission))
                .collect()
        })
    }

    fn granted(&self, roles: &Roles<'_>) -> Result<Clause> {
        let shared = self.own(&roles[0], AgentKind::Group, &Names::Among(Arc::clone(&self.audiences)))?;
        let (mut any, mut passed) = (vec![shared.cached()], Passed::default());
        for ((kind, roles), names) in AgentKind::ALL.into_iter().zip(roles).zip(&self.names) {
            any.push(self.own(roles, kind, &Names::Among(Arc::clone(names)))?);
            for name in names.iter().chain(self.audiences.iter().filter(|_| kind == AgentKind::Group)) {
                self.layout.containers().add_passing(&mut passed, (kind, name, roles), self.when, |_| true);
            }
        }
        any.push(self.as_a_local_member(&roles[0], |_| true, &mut passed));
        any.push(self.layout.reached_from(&passed));
        Ok(Clause::any(any))
    }

    fn own(&self, roles: &[&str], kind: AgentKind, names: &Names<'_>) -> Result<Clause> {
        let in_use = Vec::from_iter(roles.iter().copied().filter(|role| self.layout.may_grant(role, kind)));
        self.layout.granting(&in_use, kind, names)
    }

    /// What the subject holds through those of the containers' groups that are `wanted`.
    fn as_a_local_member(&self, roles: &[&str], wanted: impl Fn(&str) -> bool, passed: &mut Passed<'a>) -> Clause {
        let held =
            || self.local_groups.iter().flat_map(|(scope, groups)| groups.names().map(move |name| (scope, name)));
        for name in BTreeSet::from_iter(held().map(|(_, name)| name).filter(|name| wanted(name))) {
            let is_member = |Container { id, access, scope }: &Container| {
                let groups = Scope::at(scope.as_ref(), id, access).and_then(|scope| self.local_groups.get(&scope));
                groups.is_some_and(|groups| groups.contains(name))
            };
            self.layout.containers().add_passing(passed, (AgentKind::Group, name, roles), self.when, is_member);
        }
        let terms = held().filter(|(_, name)| wanted(name)).map(|(scope, name)| scope.term(name));
        self.layout.granting_locally(roles, &Arc::new(terms.collect()))
    }

    /// A caller matches their own names anywhere, and other people's only where they manage.
    fn holders(&self, flat: &FlatField, test: &ValueTest) -> Result<Clause> {
        let (kind, roles, containers) = (flat.kind, [flat.role.as_str()], self.layout.containers());
        let held_by = |names: &Names<'_>| {
            if flat.is_inheritable {
                return self.layout.granting_below(flat, names);
            }
            let mut passed = Passed::default();
            let passing = containers.names(kind).filter(|name| names.accepts(name));
            passing.for_each(|name| containers.add_passing(&mut passed, (kind, name, &roles), self.when, |_| true));
            Ok(self.own(&roles, kind, names)?.or(self.layout.reached_from(&passed)))
        };
        let passes = |name: &str| test.accepts(name.as_bytes());
        let own = BTreeSet::from_iter(
            self.subject.names().filter(|(held, name)| *held == kind && passes(name)).map(|(_, name)| name),
        );
        let mut any = vec![held_by(&Names::of(own.iter().copied()))?];
        if kind == AgentKind::Group {
            let (mut passed, below) = (Passed::default(), crate::engine::gateway::layout::below(&flat.role));
            let roles = if flat.is_inheritable { [below.as_str()] } else { roles };
            any.extend([self.as_a_local_member(&roles, passes, &mut passed), self.layout.reached_from(&passed)]);
        }
        let as_text = |bytes: &Vec<u8>| String::from_utf8_lossy(bytes).into_owned();
        let others = match test {
            ValueTest::Equals(name) => {
                Names::of([as_text(name)].into_iter().filter(|name| !own.contains(name.as_str())))
            }
            ValueTest::AnyOf(names) => Names::of(names.iter().map(as_text).filter(|name| !own.contains(name.as_str()))),
            _ => Names::Passing(test),
        };
        any.push(self.guarded(held_by(&others)?, Permission::MANAGE.into())?);
        // Everyone else's filter has this already.
        let understood = self.subject.holds_everything.then(|| self.layout.understood().cached());
        Ok(Clause::all([Clause::any(any)].into_iter().chain(understood)))
    }
}
