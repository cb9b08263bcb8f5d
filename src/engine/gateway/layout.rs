//! What a search needs to know of how documents are laid out in Solr. An existing core and a
//! collection of our own differ in nothing else. No clause from here has been filtered for a caller.

use std::sync::Arc;

use super::clause::{Clause, Values};
use super::column::Column;
use super::containers::{Containers, Passed};
use super::select::{Document, Select};
use crate::access::{AgentKind, FlatField, Instant, PermissionSet};
use crate::error::Result;
use crate::fields::Field;
use crate::query::{Plan, TextField, ValueTest, WordTest};
use crate::store::{DocKey, Records};

pub(super) trait Layout {
    /// Every document, and nothing else that the core holds.
    fn documents(&self) -> Clause;

    /// Those whose access data the evaluator would take.
    fn understood(&self) -> Clause;

    /// Whether a role is worth asking about.
    fn may_grant(&self, role: &str, kind: AgentKind) -> bool;

    /// Where one of the names holds one of the roles, other than from one of [`Self::containers`].
    fn granting(&self, roles: &[&str], kind: AgentKind, names: &Names<'_>) -> Result<Clause>;

    /// The same for containers' groups, each named with where it is defined.
    fn granting_locally(&self, roles: &[&str], groups: &Values) -> Clause;

    /// Where one of the names holds a role only below.
    fn granting_below(&self, flat: &FlatField, names: &Names<'_>) -> Result<Clause>;

    /// The containers whose grants are not copied to what is below them.
    fn containers(&self) -> &Containers;

    /// Their terms are the ids of containers above a document.
    fn fields_naming_containers(&self) -> Vec<String>;

    /// Everything that is not nested, if documents have others nested in them.
    fn nesting(&self) -> Option<Clause>;

    fn reached_from(&self, passed: &Passed<'_>) -> Clause;

    /// The documents whose access turns after the one instant, up to and including the other.
    fn turning(&self, after: Instant, until: Instant) -> Clause;

    /// Documents that exist only if what this layout remembers is out of date.
    fn overtaking(&self) -> Clause;

    /// Adds facets that show what no document can, such as that one has been deleted.
    fn watch(&self, _: &mut Select) {}

    /// Whether those show that what this layout remembers is out of date.
    fn is_overtaken(&self, _facets: &serde_json::Value) -> bool {
        false
    }

    /// A hit that the evaluator refused, with any others that are as likely to be wrong.
    fn in_doubt_with(&self, hit: DocKey, attempt: usize) -> Result<Clause>;

    /// For any field but a flat access field.
    fn matching(&self, field: &Field, test: &ValueTest) -> Result<Clause>;

    /// How to count and sort by a field.
    fn values(&self, field: &Field) -> FieldValues;

    /// The ordinary fields that documents have.
    fn field_names(&self) -> Vec<String>;

    /// What a search for words in this field, or in any, covers.
    fn searched(&self, named: Option<&Field>) -> Vec<Source>;

    /// What makes up one of Solr's text fields.
    fn sources(&self, target: &TextField) -> Vec<Source>;

    fn words(&self, source: &Source, test: &WordTest, form: Form, slop: u32) -> Result<Clause>;

    /// What the words of a text field start with, as they were written.
    fn word_mark(&self) -> &'static str;

    /// Solr's `join` and its facets' counts are whole only within a shard.
    fn has_one_shard(&self) -> bool;

    /// The field that holds our id.
    fn id_field(&self) -> &'static str;

    /// The stored fields that reading a hit needs.
    fn field_list(&self, plan: Option<&Plan>) -> String;

    /// Takes in a document that has those fields.
    fn keep(&self, document: Document) -> Result<DocKey>;

    fn records(&self) -> &dyn Records;
}

/// Some users, groups or links.
pub(super) enum Names<'a> {
    Among(Values),
    Passing(&'a ValueTest),
}

impl Names<'_> {
    pub(super) fn accepts(&self, name: &str) -> bool {
        match self {
            Self::Among(names) => names.contains(name),
            Self::Passing(test) => test.accepts(name.as_bytes()),
        }
    }

    pub(super) fn in_field(&self, field: &str) -> Result<Clause> {
        match self {
            Self::Among(names) => Ok(Clause::among(field, names)),
            Self::Passing(test) => {
                Column::new(field, super::column::Spelling::Sortable(crate::fields::FieldKind::Id)).matching(test)
            }
        }
    }

    pub(super) fn of(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Among(Arc::new(names.into_iter().map(Into::into).collect()))
    }
}

pub(super) enum FieldValues {
    /// Solr can count and sort by it.
    In(Column),
    /// Worked out for each search, so each value takes a query. They are among `known`, or the terms of `fields`.
    Derived { known: Vec<String>, fields: Vec<String> },
}

impl FieldValues {
    pub(super) fn among(known: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Derived { known: known.into_iter().map(Into::into).collect(), fields: Vec::new() }
    }

    pub(super) fn none() -> Self {
        Self::among([""; 0])
    }
}

/// A Solr field of words, and what it takes to see them.
#[derive(Clone)]
pub(super) struct Source {
    pub name: String,
    pub requires: PermissionSet,
    pub boost: f32,
    pub is_stemmed: bool,
}

impl Source {
    pub(super) fn of(name: String, field: &Field) -> Self {
        let boost = if field.boost > 0.0 { field.boost } else { 1.0 };
        Self { name, requires: field.requires, boost, is_stemmed: field.kind.is_stemmed() }
    }
}

/// How a query's words are compared with a stemmed field's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Written,
    Stem,
    Singular,
}

/// How a role that is held only below is named to [`Layout::granting_locally`]. No role has such a name.
pub(super) fn below(role: &str) -> String {
    format!("inheritable_{role}")
}
