//! The documents whose access data the evaluator takes: one clause for each way in which a push is refused.

use std::collections::BTreeSet;

use super::dates::date_field;
use super::stated::{Stated, compact, rank_of};
use super::tree::Tree;
use super::values::other_than;
use crate::access::{
    AUDIENCES, AgentKind, DatedField, DatedPart, PeriodKind, Permission, RESTRICTED, VISIBILITY_FIELD,
};
use crate::engine::gateway::clause::{Boolean, Clause};
use crate::error::Result;
use crate::fields::ID_FIELD;
use crate::query::ValueTest;

impl<'a> Stated<'a> {
    pub(super) fn understood(self, tree: &Tree) -> Result<Clause> {
        let survey = self.survey;
        let mut faults = vec![
            survey.misnamed.clone(),
            Clause::any(survey.flat.values().flatten().map(|field| Clause::term(field, ""))),
            survey.with_an_unreadable_date(),
            survey.policies.with_several(),
            Clause::terms(ID_FIELD, &tree.cyclic),
            self.names_no_one_visibility(VISIBILITY_FIELD)?,
            self.for_any(|label| self.says(VISIBILITY_FIELD, label).and(self.is_more_closed(label))),
            self.for_any(|during| self.disagrees_with_shown(during)),
            self.has_two_for_afterwards(),
        ];
        for kind in PeriodKind::BOTH {
            for field in [DatedPart::During, DatedPart::After].map(|part| DatedField(kind, part).name()) {
                faults.push(survey.having(field).without(survey.having(date_field(kind))));
                faults.push(self.names_no_one_visibility(field)?);
            }
        }
        Ok(Clause::any(faults.into_iter().map(compact)).negated())
    }

    fn for_any(self, clause: impl Fn(&'a str) -> Clause) -> Clause {
        Clause::any(self.visibilities().map(clause).map(compact))
    }

    /// Where a field has an unknown visibility, or several.
    fn names_no_one_visibility(self, field: &str) -> Result<Clause> {
        if !self.survey.in_use.contains(field) {
            return Ok(Clause::Nothing);
        }
        let known = BTreeSet::from_iter(self.visibilities().flat_map(|each| self.spellings(each)));
        if self.survey.schema.declared(field).is_some_and(|declared| !declared.has_many) {
            return Ok(Clause::exists(field).without(Clause::terms(field, known)));
        }
        let should = known.iter().map(|name| Clause::term(field, *name)).collect();
        Ok(other_than(field, &ValueTest::ANY, &known)?.or(Boolean { should, least: 2, ..Boolean::default() }.into()))
    }

    /// `StatedAccess::is_more_closed`.
    fn is_more_closed(self, visibility: &str) -> Clause {
        let policy = self.policy;
        let reads =
            |role: &str| [Permission::READ_METADATA, Permission::READ_FILES].map(|it| policy.role(role).has(it));
        let readers = policy.visibility(visibility).iter().filter(|(_, role)| reads(role) == [true; 2]);
        let readers = Vec::from_iter(readers.filter(|(to, _)| to.kind == AgentKind::Group).map(|(to, _)| &to.name));
        let wider = (0..AUDIENCES.len()).take_while(|rank| !readers.iter().any(|name| *name == AUDIENCES[*rank].0));
        Clause::any(wider.filter(|rank| Some(*rank) != rank_of(visibility)).map(|rank| self.widest_is(rank)))
    }

    /// Where the period that holds is said to have this visibility, and the groups or the label show more.
    fn disagrees_with_shown(self, during: &'a str) -> Clause {
        let said = PeriodKind::BOTH
            .map(|kind| self.outranks(kind).and(self.says(DatedField(kind, DatedPart::During).name(), during)));
        let wider =
            self.visibilities().filter(|shown| !self.policy.is_within(shown, during)).map(|shown| {
                match rank_of(shown).filter(|_| during != RESTRICTED) {
                    Some(rank) => self.by_label(shown).without(self.widest_is(rank)),
                    None if shown == RESTRICTED => self.shown(shown).and(self.shows_any()),
                    None => self.shown(shown),
                }
            });
        Clause::any(said).and(Clause::any(wider.chain([self.is_more_closed(during)])))
    }

    fn has_two_for_afterwards(self) -> Clause {
        let [one, other] = PeriodKind::BOTH.map(|kind| DatedField(kind, DatedPart::After).name());
        let agree = self.for_any(|after| self.says(one, after).and(self.says(other, after)));
        self.survey.having(one).and(self.survey.having(other)).without(agree)
    }
}
