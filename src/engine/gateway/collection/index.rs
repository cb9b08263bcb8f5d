//! The collection as a search sees it.

use std::collections::BTreeSet;
use std::ops::Bound::{Included, Unbounded};

use super::hubs::Hubs;
use super::ledger::Ledger;
use super::names::{self, Mark};
use super::record::{BODY_FIELDS, RECORD_FIELDS, Stored};
use super::text;
use crate::access::{AgentKind, FlatField, Instant};
use crate::engine::gateway::clause::{Clause, Values};
use crate::engine::gateway::column::{Column, Spelling};
use crate::engine::gateway::containers::{Containers, Passed};
use crate::engine::gateway::layout::{FieldValues, Form, Layout, Names, Source, below};
use crate::engine::gateway::select::Document;
use crate::error::Result;
use crate::fields::{Field, FieldKind, FieldUse, ID_FIELD};
use crate::query::{Plan, TextField, ValueTest, WordTest};
use crate::store::{DocKey, Records};

/// By then a doubt is no passing matter of one document.
const ATTEMPTS_BEFORE_A_SUBTREE: usize = 2;

pub(super) struct CollectionLayout<'a> {
    pub ledger: &'a Ledger<'a>,
    pub hubs: &'a Hubs,
    pub at: Instant,
}

impl CollectionLayout<'_> {
    /// The documents of which a fact is true now.
    fn now(&self, fact: Clause) -> Clause {
        let has_begun = Clause::Range(names::FROM.to_owned(), Unbounded, Included(self.at.0.to_string()));
        let for_a_while = fact.clone().and(has_begun.and(Clause::above(names::UNTIL, self.at.0)).cached());
        let nested = Clause::ParentOf(Box::new([Mark::Top.clause(), for_a_while]));
        nested.only_if(fact != Clause::Nothing).or(fact)
    }

    fn column(&self, field: &Field) -> Column {
        match field.used_as {
            _ if field.name == ID_FIELD => {
                Column { has_many: false, ..Column::new(names::ID, Spelling::Sortable(FieldKind::Id)) }
            }
            FieldUse::Dated(dated) if dated.is_history() => {
                Column::new(names::history(dated.name()), Spelling::Sortable(field.kind))
            }
            FieldUse::Dated(dated) => {
                let applies = self.now(Clause::term(names::PERIODS, dated.0.as_str()));
                Column { applies, ..Column::new(names::values(dated.name()), Spelling::Sortable(field.kind)) }
            }
            _ => Column::new(names::values(&field.name), Spelling::Sortable(field.kind)),
        }
    }

    /// Each visibility, and what the field shows for it.
    fn visibilities<'a>(&'a self, field: &'a Field) -> impl Iterator<Item = (&'a str, &'a str)> {
        let policy = &self.ledger.state.known.rules.policy;
        policy.visibilities().filter_map(|(name, _)| Some((name, policy.names.show_visibility(&field.name, name)?)))
    }
}

fn facts_in(field: String) -> FieldValues {
    FieldValues::Derived { known: Vec::new(), fields: vec![field] }
}

impl Layout for CollectionLayout<'_> {
    fn documents(&self) -> Clause {
        Mark::Document.clause()
    }

    fn understood(&self) -> Clause {
        Clause::Everything
    }

    fn may_grant(&self, _: &str, _: AgentKind) -> bool {
        true
    }

    fn granting(&self, roles: &[&str], kind: AgentKind, named: &Names<'_>) -> Result<Clause> {
        let each = roles.iter().map(|role| named.in_field(&names::holders(role, kind)));
        Ok(self.now(Clause::any(each.collect::<Result<Vec<_>>>()?)))
    }

    fn granting_locally(&self, roles: &[&str], groups: &Values) -> Clause {
        self.now(Clause::any(roles.iter().map(|role| Clause::among(&names::local_holders(role), groups))))
    }

    fn granting_below(&self, flat: &FlatField, named: &Names<'_>) -> Result<Clause> {
        self.granting(&[&below(&flat.role)], flat.kind, named)
    }

    fn containers(&self) -> &Containers {
        &self.hubs.containers
    }

    fn fields_naming_containers(&self) -> Vec<String> {
        [names::VIA, names::VIA_EMBARGO].map(str::to_owned).into()
    }

    fn nesting(&self) -> Option<Clause> {
        Some(Mark::Top.clause())
    }

    fn reached_from(&self, Passed { until_an_embargo, through_embargoes }: &Passed<'_>) -> Clause {
        let open = Clause::terms(names::VIA, until_an_embargo.union(through_embargoes).copied());
        self.now(open.or(Clause::terms(names::VIA_EMBARGO, through_embargoes.iter().copied())))
    }

    fn turning(&self, after: Instant, until: Instant) -> Clause {
        Clause::between(names::TURNS, after.0, until.0)
    }

    fn overtaking(&self) -> Clause {
        Clause::above(names::HUB_WRITE, self.hubs.newest.0)
    }

    /// While a write brings a container's descendants up to date, those that it has not reached are left out.
    fn in_doubt_with(&self, hit: DocKey, attempt: usize) -> Result<Clause> {
        let (id, mut parent) = self
            .ledger
            .slot(hit, |slot| (slot.id.clone(), slot.record().and_then(|record| record.access.parent.clone())))?;
        let (mut doubted, mut seen) = (vec![Clause::term(names::ID, id)], BTreeSet::new());
        while let Some(unfinished) = self.ledger.state.lease.unfinished.filter(|_| attempt >= ATTEMPTS_BEFORE_A_SUBTREE)
            && let Some(id) = parent.take().filter(|id| seen.insert(id.clone()))
            && let Some(ancestor) = self.ledger.cluster.stored([id.as_str()], RECORD_FIELDS)?.remove(&id)
        {
            let outdated = ancestor.record.outdated.mark(&id).filter(|_| ancestor.written >= unfinished);
            doubted.extend(
                outdated.map(|mark| {
                    Clause::term(names::MARKS, mark).without(Clause::above(names::WRITE, unfinished.0 - 1))
                }),
            );
            parent = ancestor.record.access.parent;
        }
        Ok(Clause::any(doubted))
    }

    fn matching(&self, field: &Field, test: &ValueTest) -> Result<Clause> {
        Ok(match field.used_as {
            FieldUse::Visibility => {
                let accepted = self.visibilities(field).filter(|(_, shown)| test.accepts(shown.as_bytes()));
                self.now(Clause::terms(names::VISIBILITY, accepted.map(|(name, _)| name)))
            }
            FieldUse::Dated(dated) if dated.is_history() => self.now(self.column(field).matching(test)?),
            _ => self.column(field).matching(test)?,
        })
    }

    fn values(&self, field: &Field) -> FieldValues {
        match &field.used_as {
            FieldUse::Holders(flat) if flat.is_inheritable => facts_in(names::holders(&below(&flat.role), flat.kind)),
            FieldUse::Holders(flat) => facts_in(names::holders(&flat.role, flat.kind)),
            FieldUse::Visibility => FieldValues::among(self.visibilities(field).map(|(_, shown)| shown)),
            FieldUse::Dated(dated) if dated.is_history() => facts_in(names::history(dated.name())),
            FieldUse::Refused(_) => FieldValues::none(),
            _ if field.kind.has_values() => FieldValues::In(self.column(field)),
            _ => FieldValues::In(Column::new(names::words(&field.name), Spelling::Words(text::WRITTEN))),
        }
    }

    fn field_names(&self) -> Vec<String> {
        self.ledger.state.known.text.names()
    }

    fn searched(&self, named: Option<&Field>) -> Vec<Source> {
        self.ledger.state.known.text.searched(named)
    }

    fn sources(&self, target: &TextField) -> Vec<Source> {
        self.ledger.state.known.text.sources(target)
    }

    fn words(&self, source: &Source, test: &WordTest, form: Form, slop: u32) -> Result<Clause> {
        text::matching(source, test, form, slop)
    }

    fn word_mark(&self) -> &'static str {
        text::WRITTEN
    }

    /// A shard can be split at any time.
    fn has_one_shard(&self) -> bool {
        false
    }

    fn id_field(&self) -> &'static str {
        names::ID
    }

    fn field_list(&self, plan: Option<&Plan>) -> String {
        (if plan.is_some() { BODY_FIELDS } else { RECORD_FIELDS }).to_owned()
    }

    fn keep(&self, document: Document) -> Result<DocKey> {
        Stored::read(&document).map(|stored| self.ledger.keep(&stored.id.clone(), Some(stored)))
    }

    fn records(&self) -> &dyn Records {
        self.ledger
    }
}
