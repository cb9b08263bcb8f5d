//! The core as a search sees it.

use std::sync::Arc;

use super::fields::{in_either_form, words};
use super::records::CoreRecords;
use super::stated::{Stated, compact};
use super::survey::Survey;
use super::tree::Tree;
use crate::access::{AgentKind, DatedField, DatedPart, FlatField, Instant, PARENT_FIELD, PeriodKind, RESTRICTED, When};
use crate::engine::gateway::clause::{Clause, Values};
use crate::engine::gateway::column::Column;
use crate::engine::gateway::containers::{Containers, Passed};
use crate::engine::gateway::layout::{FieldValues, Form, Layout, Names, Source};
use crate::engine::gateway::select::{Document, Select};
use crate::error::Result;
use crate::fields::{Field, FieldUse, ID_FIELD};
use crate::glob::Glob;
use crate::query::{Plan, TextField, ValueTest, WordTest};
use crate::store::{DocKey, Records};

/// What searches share until the core changes or a date passes.
pub(super) struct Moment {
    pub survey: Arc<Survey>,
    pub at: Instant,
    pub tree: Tree,
    pub understood: Clause,
}

impl Moment {
    pub(super) fn new(survey: Arc<Survey>, at: Instant) -> Result<Self> {
        let tree = Tree::new(&survey, at)?;
        Ok(Self { understood: Stated::new(&survey, at).understood(&tree)?, survey, at, tree })
    }
}

pub(super) struct CoreLayout<'a> {
    moment: &'a Moment,
    survey: &'a Survey,
    stated: Stated<'a>,
    records: CoreRecords<'a>,
}

impl<'a> CoreLayout<'a> {
    pub(super) fn new(moment: &'a Moment, records: CoreRecords<'a>) -> Self {
        let (survey, records) = (&moment.survey, records.in_a_search(&moment.survey, &moment.tree));
        Self { moment, survey, stated: Stated::new(survey, moment.at), records }
    }

    /// A superuser sees the other documents too, but with no access fields.
    fn if_understood(&self, clause: Clause) -> Clause {
        compact(clause).and(self.understood().packed())
    }

    /// Where a field that is worked out shows a visibility which passes the test.
    fn showing(&self, test: &ValueTest, having: impl Fn(&'a str) -> Clause) -> Clause {
        Clause::any(self.stated.visibilities().filter(|name| test.accepts(name.as_bytes())).map(having))
    }

    fn column(&self, field: &Field) -> Option<Column> {
        let applies = match field.used_as {
            FieldUse::Dated(DatedField(kind, DatedPart::Date)) => self.if_understood(self.stated.in_force(kind)),
            FieldUse::Dated(_) => self.if_understood(Clause::Everything),
            _ => Clause::Everything,
        };
        self.survey.column(field).map(|column| Column { applies, ..column })
    }
}

impl Layout for CoreLayout<'_> {
    fn documents(&self) -> Clause {
        Clause::Everything
    }

    fn understood(&self) -> Clause {
        self.moment.understood.clone()
    }

    fn may_grant(&self, role: &str, kind: AgentKind) -> bool {
        !self.survey.holders(role, kind, false).is_empty() || self.stated.configured(kind).any(|(_, its)| its == role)
    }

    fn granting(&self, roles: &[&str], kind: AgentKind, names: &Names<'_>) -> Result<Clause> {
        self.stated.granting(roles, kind, names)
    }

    /// No flat field defines a group.
    fn granting_locally(&self, _: &[&str], _: &Values) -> Clause {
        Clause::Nothing
    }

    fn granting_below(&self, flat: &FlatField, names: &Names<'_>) -> Result<Clause> {
        self.stated.granting_below(flat, names)
    }

    fn containers(&self) -> &Containers {
        &self.moment.tree.containers
    }

    fn fields_naming_containers(&self) -> Vec<String> {
        vec![PARENT_FIELD.to_owned()]
    }

    fn nesting(&self) -> Option<Clause> {
        None
    }

    fn reached_from(&self, passed: &Passed<'_>) -> Clause {
        let passed = self.moment.tree.with_those_below(passed, When { policy: self.stated.policy, at: self.moment.at });
        let is_barred = self.stated.in_force(PeriodKind::Embargo).or(self.stated.is_a_draft());
        let open = self.survey.among(PARENT_FIELD, passed.until_an_embargo).without(is_barred);
        open.or(self.survey.among(PARENT_FIELD, passed.through_embargoes))
    }

    fn turning(&self, after: Instant, until: Instant) -> Clause {
        self.survey.ending(after, until)
    }

    fn overtaking(&self) -> Clause {
        self.survey.unforeseen.clone().cached()
    }

    fn watch(&self, select: &mut Select) {
        self.survey.policies.watch(select);
    }

    fn is_overtaken(&self, facets: &serde_json::Value) -> bool {
        self.survey.policies.have_changed(facets)
    }

    fn in_doubt_with(&self, hit: DocKey, _: usize) -> Result<Clause> {
        Ok(Clause::terms(ID_FIELD, self.records.id_of(hit)))
    }

    fn matching(&self, field: &Field, test: &ValueTest) -> Result<Clause> {
        let stated = self.stated;
        Ok(match field.used_as {
            FieldUse::Visibility => {
                let private = self.understood().packed().negated().only_if(test.accepts(RESTRICTED.as_bytes()));
                self.if_understood(self.showing(test, |name| stated.visibility(name))).or(private)
            }
            FieldUse::Dated(DatedField(kind, DatedPart::During)) => {
                self.if_understood(stated.in_force(kind).and(self.showing(test, |name| stated.during(kind, name))))
            }
            FieldUse::Dated(DatedField(kind, DatedPart::After)) => {
                self.if_understood(stated.in_force(kind).and(self.showing(test, |name| stated.after(name))))
            }
            _ => match self.column(field) {
                Some(column) => column.matching(in_either_form(field, test).as_ref().unwrap_or(test))?,
                None => Clause::Nothing,
            },
        })
    }

    fn values(&self, field: &Field) -> FieldValues {
        match &field.used_as {
            FieldUse::Holders(flat) => FieldValues::Derived {
                known: self.stated.configured(flat.kind).map(|(name, _)| name.to_owned()).collect(),
                fields: self.survey.holders(&flat.role, flat.kind, flat.is_inheritable).to_vec(),
            },
            FieldUse::Visibility | FieldUse::Dated(DatedField(_, DatedPart::During | DatedPart::After)) => {
                FieldValues::among(self.stated.visibilities())
            }
            FieldUse::Refused(_) => FieldValues::none(),
            FieldUse::Ordinary | FieldUse::Dated(_) => {
                self.column(field).map_or_else(FieldValues::none, FieldValues::In)
            }
        }
    }

    fn field_names(&self) -> Vec<String> {
        self.survey.ordinary.names.clone()
    }

    fn searched(&self, named: Option<&Field>) -> Vec<Source> {
        self.survey.searched(named)
    }

    fn sources(&self, target: &TextField) -> Vec<Source> {
        self.survey.sources(target)
    }

    fn words(&self, source: &Source, test: &WordTest, _: Form, slop: u32) -> Result<Clause> {
        words(source, test, slop)
    }

    fn word_mark(&self) -> &'static str {
        ""
    }

    fn has_one_shard(&self) -> bool {
        !self.survey.is_in_a_cloud
    }

    fn id_field(&self) -> &'static str {
        ID_FIELD
    }

    fn field_list(&self, plan: Option<&Plan>) -> String {
        let wanted = || plan.into_iter().flat_map(|plan| plan.fields.iter().chain(&plan.highlighting.fields));
        if plan.is_some_and(|plan| plan.fields.is_empty()) || wanted().any(Glob::has_star) {
            return self.survey.whole_field_list();
        }
        let named = wanted().map(Glob::prefix).filter(|name| self.survey.schema.is_stored(name));
        named.fold(self.survey.access_field_list(), |list, name| list + "," + name)
    }

    fn keep(&self, document: Document) -> Result<DocKey> {
        self.records.keep(document)
    }

    fn records(&self) -> &dyn Records {
        &self.records
    }
}
