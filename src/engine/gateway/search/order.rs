//! The order of hits. Solr would sort a document by a value that is hidden from the caller, so
//! where that can happen the matches are split into parts that it sorts rightly.

use std::cmp::Ordering;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::Arc;

use serde_json::Value;

use super::derived::derived_values;
use super::listing::all_values;
use super::view::View;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::column::{Column, Missing, Spelling};
use crate::engine::gateway::layout::FieldValues;
use crate::engine::gateway::select::{Document, Select};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldKind, value};
use crate::query::{Position, SortBy, SortKey, SortValue, ValueTest};

const MOST_PARTS: usize = 512;

/// Where some documents' values for one sort key come from.
#[derive(Clone)]
enum Source {
    Score,
    Column(Column),
    Same(SortValue),
}

/// Some of the matches, which Solr can sort.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub filter: Clause,
    keys: Vec<(&'a SortKey, Source)>,
}

pub(super) struct Order<'a> {
    /// All the matches at once, which is right unless one of them is in the second clause.
    pub whole: Option<(Part<'a>, Clause)>,
    pub parts: Vec<Part<'a>>,
}

impl<'a> Order<'a> {
    /// `flat_score` is the score, if every match has the same.
    pub(super) fn new(view: &View<'_>, sort: &'a [SortKey], flat_score: Option<f32>) -> Result<Self> {
        let everything = Part { filter: Clause::Everything, keys: Vec::new() };
        let mut order = Self { whole: Some((everything.clone(), Clause::Nothing)), parts: vec![everything] };
        for (position, key) in sort.iter().enumerate() {
            let Cases { cases, usual } = Cases::of(view, key, &sort[..position], flat_score)?;
            order.whole = order.whole.zip(usual).map(|((part, wrong), (source, also_wrong))| {
                (part.then(key, (Clause::Everything, source)), wrong.or(also_wrong))
            });
            if order.parts.len() * cases.len() > MOST_PARTS {
                return Err(too_many_cases());
            }
            let split = order.parts.iter().flat_map(|part| cases.iter().map(|case| part.then(key, case.clone())));
            order.parts = split.filter(|part| part.filter != Clause::Nothing).collect();
        }
        Ok(order)
    }
}

/// For one key: the kinds of document, and how all are sorted at once but for some.
struct Cases {
    cases: Vec<(Clause, Source)>,
    usual: Option<(Source, Clause)>,
}

impl Cases {
    fn of(view: &View<'_>, key: &SortKey, earlier: &[SortKey], flat_score: Option<f32>) -> Result<Self> {
        let always = |source: Source| Self {
            cases: vec![(Clause::Everything, source.clone())],
            usual: Some((source, Clause::Nothing)),
        };
        let field = match &key.by {
            SortBy::Score => {
                return Ok(always(flat_score.map_or(Source::Score, |score| Source::Same(score_value(score)))));
            }
            SortBy::Id => {
                let column = Column::new(view.layout.id_field(), Spelling::Sortable(FieldKind::Id));
                return Ok(always(Source::Column(Column { has_many: false, ..column })));
            }
            SortBy::Field(field) => field,
        };
        let missing = Source::Same(key.missing_as.clone());
        let column = match view.layout.values(field) {
            FieldValues::In(_) if !view.layout.has_one_shard() && is_the_other_end(key, earlier) => {
                return Self::by_value(view, key, field, all_values(view, &[], field)?);
            }
            FieldValues::In(column) => column,
            FieldValues::Derived { .. } => match derived_values(view, field)? {
                values if values.is_empty() => return Ok(always(missing)),
                values => return Self::by_value(view, key, field, values),
            },
        };
        let (present, seen) = (Clause::exists(&column.name), column.applies.clone().and(view.holding(field.requires)?));
        let places_missing_rightly =
            column.missing == if key.missing_as.is_some() { Missing::AsZero } else { Missing::Last };
        let having = present.clone().and(seen.clone());
        let wrong = if places_missing_rightly { present.without(seen) } else { having.clone().negated() };
        let source = Source::Column(column);
        Ok(Self {
            cases: vec![(having.clone(), source.clone()), (having.negated(), missing)],
            usual: Some((source, wrong)),
        })
    }

    fn by_value(view: &View<'_>, key: &SortKey, field: &Field, mut values: Vec<Vec<u8>>) -> Result<Self> {
        if values.len() > MOST_PARTS {
            return Err(too_many_cases());
        }
        values.sort_unstable_by(|one, other| if key.descending { other.cmp(one) } else { one.cmp(other) });
        let mut cases = Vec::new();
        for (position, bytes) in values.iter().enumerate() {
            let earlier = ValueTest::AnyOf(values[..position].iter().cloned().collect());
            let earlier = view.matching(field, &earlier)?.only_if(field.multiple);
            let having = view.matching(field, &ValueTest::Equals(bytes.clone()))?;
            cases.push((having.without(earlier), Source::Same(Some(bytes.clone()))));
        }
        cases.push((view.matching(field, &ValueTest::ANY)?.negated(), Source::Same(key.missing_as.clone())));
        Ok(Self { cases, usual: None })
    }
}

fn too_many_cases() -> Error {
    ErrorCode::BadQuery.because("sort: these keys have too many cases for Solr; use fewer")
}

/// `None` if the field itself is read.
fn function(key: &SortKey, column: &Column) -> Option<String> {
    column.sort_value(key.descending).filter(|_| !matches!(key.by, SortBy::Id))
}

/// SolrCloud merges shards by the sort field's name, so it cannot sort by a field's least and its greatest.
fn is_the_other_end(key: &SortKey, earlier: &[SortKey]) -> bool {
    let SortBy::Field(field) = &key.by else { return false };
    let is_opposite = |other: &SortKey| {
        matches!(&other.by, SortBy::Field(its) if its.name == field.name) && other.descending != key.descending
    };
    field.multiple && earlier.iter().any(is_opposite) && !earlier.iter().any(|other| matches!(other.by, SortBy::Id))
}

fn score_value(score: f32) -> SortValue {
    Some(score.to_bits().to_be_bytes().to_vec())
}

impl<'a> Part<'a> {
    fn then(&self, key: &'a SortKey, (filter, source): (Clause, Source)) -> Self {
        Self {
            filter: self.filter.clone().and(filter),
            keys: self.keys.iter().cloned().chain([(key, source)]).collect(),
        }
    }

    /// Asks for the order, and for `fields` with the values that say where each hit is in it.
    pub(super) fn ask(&self, select: &mut Select, fields: &str) {
        let (mut sort, mut fields) = (Vec::new(), fields.to_owned());
        for (position, (key, source)) in self.keys.iter().enumerate() {
            let name = match source {
                Source::Score => "score",
                Source::Column(column) => {
                    fields += &match function(key, column) {
                        Some(function) => format!(",{SORT_VALUE}{position}:{function}"),
                        None => format!(",{}", column.name),
                    };
                    &column.name
                }
                Source::Same(_) => continue,
            };
            if !self.keys[..position].iter().any(|(earlier, _)| matches!(earlier.by, SortBy::Id)) {
                sort.push(format!("{name} {}", if key.descending { "desc" } else { "asc" }));
            }
        }
        select.set("sort", sort.join(",")).set("fl", fields);
    }

    pub(super) fn position(&self, document: &Document, score: f32) -> Position {
        let values = self.keys.iter().enumerate().map(|(position, (key, source))| match source {
            Source::Score => score_value(score),
            Source::Same(value) => value.clone(),
            Source::Column(column) => {
                let name =
                    function(key, column).map_or_else(|| column.name.clone(), |_| format!("{SORT_VALUE}{position}"));
                let given: Value = document.get(&name).unwrap_or_default();
                let values = value::each(&given).filter_map(|one| column.spelling.read(one));
                (if key.descending { values.max() } else { values.min() }).or(key.missing_as.clone())
            }
        });
        Position(values.collect())
    }

    /// The documents of this part that come after a position. Each has a value in each column.
    pub(super) fn after(&self, position: &Position, query: &Arc<Clause>) -> Clause {
        self.keys.iter().zip(&position.0).rev().fold(Clause::Nothing, |later_keys, ((key, source), value)| {
            let (past, level) = match (source, value) {
                (Source::Same(own), _) => {
                    let [own, other] = [own, value].map(|value| Position(vec![value.clone()]));
                    let ordering = own.compare(&other, std::slice::from_ref(key));
                    let given = |wanted: Ordering| Clause::Everything.only_if(ordering == wanted);
                    (given(Ordering::Greater), given(Ordering::Equal))
                }
                (_, None) => (Clause::Nothing, Clause::Nothing),
                (Source::Score, Some(bytes)) => {
                    let score =
                        bytes.as_slice().try_into().map_or(0.0, |bits| f32::from_bits(u32::from_be_bytes(bits)));
                    let scoring = |low, high| Clause::Scoring(Arc::clone(query), low, high).only_if(score.is_finite());
                    let past = if key.descending {
                        scoring(Unbounded, Excluded(score))
                    } else {
                        scoring(Excluded(score), Unbounded)
                    };
                    (past, scoring(Included(score), Included(score)))
                }
                // A document with several values sorts by the one that comes first.
                (Source::Column(column), Some(bytes)) => {
                    let up_to =
                        |end| if key.descending { column.range(end, Unbounded) } else { column.range(Unbounded, end) };
                    (up_to(Included(bytes)).negated(), up_to(Included(bytes)).without(up_to(Excluded(bytes))))
                }
            };
            past.or(level.and(later_keys))
        })
    }
}

/// Starts the names under which sort values come.
pub(in crate::engine::gateway) const SORT_VALUE: &str = "_stackgate_sort_";
