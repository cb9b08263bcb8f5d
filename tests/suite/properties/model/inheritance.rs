//! Who holds what on a document, given its ancestors and the time.

use std::collections::{BTreeMap, BTreeSet};

use super::access::{WRITING, visibility_grants};
use super::callers::Member;
use super::{Agent, Grant, Model, Name, PERMISSIONS, Period, Record, Template, Time};

/// The groups that containers define. The second may list the first.
pub const CONTAINER_GROUPS: [Name; 2] = ["x,y", "*"];

/// The part of a document's access that involves other documents or the clock.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    pub parent: Option<String>,
    pub is_root: bool,
    pub embargo: Option<Period>,
    pub lease: Option<Period>,
    pub terms: Vec<Term>,
    /// What was copied from each template that it names.
    pub copies: BTreeMap<String, Vec<Grant>>,
    pub template: Option<Template>,
    /// The members of each group that it defines.
    pub groups: BTreeMap<Name, Vec<Agent>>,
}

/// A grant with its reach and its end.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub grant: Grant,
    pub applies: Name,
    pub until: Option<Time>,
}

/// A grant in force on a document.
#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub grant: Grant,
    /// How far above the document it was made.
    pub height: usize,
}

impl Model {
    /// The document, then its ancestors up to the first that is missing.
    pub fn lineage<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = &'a Record> {
        std::iter::successors(Some(record), |each| Some(&**self.records.get(each.standing.parent.as_ref()?)?))
    }

    pub fn effective_visibility(&self, record: &Record) -> Name {
        let period = self.embargo(record).or(self.lease(record));
        match period.map_or(record.access.visibility, |period| period.during) {
            _ if record.is_suppressed() => "restricted",
            "parent" => self.lineage(record).nth(1).map_or("restricted", |parent| self.effective_visibility(parent)),
            visibility => visibility,
        }
    }

    pub fn is_suspended(&self, record: &Record, grant: Grant) -> bool {
        let is_closed = record.is_suppressed() || (self.embargo(record).is_some() && grant.role != "discover");
        is_closed && grant.agent.is_audience()
    }

    pub fn holdings(&self, record: &Record) -> Vec<Holding> {
        let by_visibility = visibility_grants(self.effective_visibility(record));
        let mut holdings = Vec::from_iter(by_visibility.into_iter().map(|grant| Holding { grant, height: 0 }));
        let mut crosses_embargo = false;
        for (height, holder) in self.lineage(record).enumerate() {
            let passes = |grant: &Grant| !crosses_embargo || grant.permissions().contains(&"view_embargoed");
            let made = self.made_on(holder, if height == 0 { "here" } else { "below" });
            holdings.extend(made.into_iter().filter(passes).map(|grant| Holding { grant, height }));
            crosses_embargo |= self.embargo(holder).is_some();
            if holder.standing.is_root {
                break;
            }
        }
        holdings
    }

    /// A document's own grants that are in force `here` or `below`.
    fn made_on(&self, record: &Record, place: Name) -> Vec<Grant> {
        let Standing { terms, copies, template, .. } = &record.standing;
        let applies = |term: &&Term| [place, "both"].contains(&term.applies) && self.is_current(term);
        let mut grants =
            Vec::from_iter(record.access.own_grants().chain(terms.iter().filter(applies).map(|it| it.grant)));
        if place == "here" {
            grants.extend(copies.values().flatten());
            grants.extend(template.iter().flat_map(Template::on_container));
        }
        grants.retain(|grant| !self.is_suspended(record, *grant));
        grants
    }

    /// A document's own grants that are in force for its descendants alone.
    pub fn only_below(&self, record: &Record) -> Vec<Grant> {
        let terms = record.standing.terms.iter().filter(|term| term.applies == "below" && self.is_current(term));
        terms.map(|term| term.grant).filter(|grant| !self.is_suspended(record, *grant)).collect()
    }

    fn is_current(&self, term: &Term) -> bool {
        term.until.is_none_or(|until| self.now < until)
    }

    pub fn grants_in_force(&self, record: &Record) -> Vec<Grant> {
        self.holdings(record).into_iter().map(|holding| holding.grant).collect()
    }

    /// Whether a grant that was made `height` above the document is to this caller.
    pub fn is_theirs(&self, member: &Member, record: &Record, Holding { grant, height }: Holding) -> bool {
        let Agent::Group(name) = grant.agent else { return member.is(grant.agent) };
        let defines = |(height, container): (usize, &Record)| {
            let mut listed = container.standing.groups.get(name).into_iter().flatten();
            listed.any(|agent| {
                self.is_theirs(member, record, Holding { grant: Grant { agent: *agent, ..grant }, height })
            })
        };
        member.is(grant.agent) || self.lineage(record).enumerate().skip(height).any(defines)
    }

    pub fn held(&self, member: &Member, record: &Record) -> BTreeSet<Name> {
        if member.is_superuser() {
            return PERMISSIONS.into();
        }
        let theirs = self.holdings(record).into_iter().filter(|holding| self.is_theirs(member, record, *holding));
        let given = theirs.flat_map(|holding| holding.grant.permissions());
        given.copied().filter(|permission| member.user.is_some() || !WRITING.contains(permission)).collect()
    }
}
