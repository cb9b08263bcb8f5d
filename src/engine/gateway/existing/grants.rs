//! Who holds a role by a document's own fields, as clauses. This restates `new_grants` in
//! `access/restate.rs`, `Access::obstacle` and `access/standing_grant.rs`.

use std::collections::BTreeSet;

use super::schema::Class;
use super::stated::{Stated, compact};
use super::values::naming_others;
use crate::access::{
    AUDIENCES, Agent, AgentKind, FlatField, PeriodKind, Permission, READ_ROLE, READING_ROLES, StandingGrant,
    VISIBILITY_FIELD,
};
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::layout::Names;
use crate::error::Result;

impl<'a> Stated<'a> {
    /// Whom the visibilities and standing grants name, with the role.
    pub(super) fn configured(self, kind: AgentKind) -> impl Iterator<Item = (&'a str, &'a str)> {
        let by_visibility = self.policy.visibilities().flat_map(|(_, grants)| grants).map(|(to, role)| (to, role));
        let all = by_visibility.chain(self.policy.standing_grants.iter().map(|grant| (&grant.to, &grant.role)));
        all.filter(move |(to, _)| to.kind == kind).map(|(to, role)| (to.name.as_str(), role.as_str()))
    }

    pub(super) fn granting(self, roles: &[&str], kind: AgentKind, names: &Names<'_>) -> Result<Clause> {
        // Most names hold a role just where they are listed. For these it depends on the visibility and the dates.
        let special = self.configured(kind).map(|(name, _)| name).chain(audiences(kind));
        let special = BTreeSet::from_iter(special.filter(|name| names.accepts(name)));
        let fields = roles.iter().flat_map(|role| self.survey.holders(role, kind, false));
        let each = special.iter().map(|name| compact(self.granting_one(roles, kind, name)));
        Ok(naming_others(fields, names, &special)?.or(compact(Clause::any(each)).cached()))
    }

    pub(super) fn granting_below(self, flat: &FlatField, names: &Names<'_>) -> Result<Clause> {
        let fields = self.survey.holders(&flat.role, flat.kind, true);
        let audiences = BTreeSet::from_iter(audiences(flat.kind).filter(|name| names.accepts(name)));
        let listed = Clause::any(fields.iter().map(|field| Clause::terms(field, audiences.iter().copied())));
        Ok(naming_others(fields.iter(), names, &audiences)?.or(listed.without(self.suspends_audiences(&flat.role))))
    }

    fn granting_one(self, roles: &[&str], kind: AgentKind, name: &str) -> Clause {
        let is_wanted = |to: &Agent, role: &str| to.kind == kind && to.name == name && roles.contains(&role);
        let gives = |each: &&str| self.policy.visibility(each).iter().any(|(to, role)| is_wanted(to, role));
        let by_visibility = self.visibilities().filter(gives).map(|visibility| self.visibility(visibility));
        let standing = self.policy.standing_grants.iter().filter(|grant| is_wanted(&grant.to, &grant.role));
        let listed = roles.iter().map(|role| self.by_its_own_grant(role, kind, name));
        Clause::any(by_visibility.chain(listed).chain(standing.map(|grant| self.by_a_standing_grant(grant))))
    }

    /// A flat value that only spells the visibility is no grant, and goes when that does.
    fn by_its_own_grant(self, role: &str, kind: AgentKind, name: &str) -> Clause {
        let listed = self.lists(role, kind, name);
        if listed == Clause::Nothing {
            return listed;
        }
        let is_audience = kind.is_audience(name);
        let is_spelled = |visibility: &&str| {
            let grants = self.policy.visibility(visibility);
            (is_audience && role == READ_ROLE && AUDIENCES.contains(&(name, *visibility)))
                || grants.iter().any(|(to, given)| to.kind == kind && to.name == name && given == role)
        };
        let spelled = self.visibilities().filter(is_spelled).map(|visibility| self.shown(visibility));
        // Beside flat dates, a further audience lasts only as long as a lease.
        let has_lapsed = self.has_a_period().without(self.outranks(PeriodKind::Lease));
        let obstacles = [has_lapsed.only_if(READING_ROLES.contains(&role)), self.suspends_audiences(role)];
        listed.without(Clause::any(spelled.chain(obstacles.into_iter().filter(|_| is_audience))))
    }

    fn by_a_standing_grant(self, grant: &StandingGrant) -> Clause {
        let has = |(field, wanted): (&String, &Vec<String>)| {
            if field == VISIBILITY_FIELD {
                let wanted = self.visibilities().filter(|each| wanted.iter().any(|name| name == each));
                return Clause::any(wanted.map(|visibility| self.visibility(visibility)));
            }
            // Solr would read any other word as one of these.
            let is_a_flag = self.survey.schema.declared(field).is_some_and(|field| field.class == Class::Boolean);
            self.survey.among(field, wanted.iter().filter(|value| !is_a_flag || ["true", "false"].contains(&&***value)))
        };
        let obstacles = [
            Clause::all(grant.unless.iter().map(has)).only_if(!grant.unless.is_empty()),
            self.in_force(PeriodKind::Embargo).only_if(!grant.under_embargo),
            self.suspends_audiences(&grant.role).only_if(grant.to.kind.is_audience(&grant.to.name)),
        ];
        let has_a_visibility = self.shows_any().or(self.has_a_period());
        compact(Clause::all(grant.when.iter().map(has).chain([has_a_visibility])).without(Clause::any(obstacles)))
    }

    fn suspends_audiences(self, role: &str) -> Clause {
        let only_discovers = self.policy.role(role) == Permission::DISCOVER.into();
        self.is_withheld().or(self.in_force(PeriodKind::Embargo).only_if(!only_discovers))
    }
}

fn audiences<'a>(kind: AgentKind) -> impl Iterator<Item = &'a str> {
    AUDIENCES.into_iter().map(|(group, _)| group).filter(move |_| kind == AgentKind::Group)
}
