//! A query for Solr, as a tree. It has no place for a caller's text other than as a value.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::sync::Arc;

pub(super) type Values = Arc<BTreeSet<String>>;

/// A field's name is always one that the gateway made or checked.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Clause {
    Everything,
    Nothing,
    /// Scores by how rare it is.
    Term(String, String),
    Terms(String, Values),
    /// Through the field's analyser, with its slop.
    Phrase(String, String, u32),
    Range(String, Bound<String>, Bound<String>),
    Wildcard(String, Vec<Piece>),
    /// In Lucene's syntax, already escaped.
    Regex(String, String),
    /// `least` of `should` are needed. Those in `cached` do not score, and Solr keeps their matches.
    Boolean(Box<Boolean>),
    BestOf(Vec<Clause>, f32),
    Boosted(Box<Clause>, f32),
    Constant(Box<Clause>, f32),
    /// Counts as one clause against Solr's limit, however large it is. Solr keeps its matches.
    Packed(Arc<Clause>),
    /// The documents, among those that the first matches, that have a nested one that the second does.
    ParentOf(Box<[Clause; 2]>),
    /// From the one field to the other. Only within one shard.
    Join(String, String, Box<Clause>),
    /// Where the clause's score is in the range.
    Scoring(Arc<Clause>, Bound<f32>, Bound<f32>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Boolean {
    pub must: Vec<Clause>,
    pub cached: Vec<Clause>,
    pub should: Vec<Clause>,
    pub must_not: Vec<Clause>,
    pub least: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Piece {
    Text(String),
    AnyRun,
    AnyOne,
}

impl From<Boolean> for Clause {
    /// Leaves out what cannot matter.
    fn from(mut parts: Boolean) -> Self {
        let is_something = |clause: &Self| *clause != Self::Nothing;
        parts.should.retain(is_something);
        parts.must_not.retain(is_something);
        if parts.should.len() < parts.least
            || !parts.must.iter().chain(&parts.cached).all(is_something)
            || parts.must_not.contains(&Self::Everything)
        {
            return Self::Nothing;
        }
        parts.must.retain(|clause| *clause != Self::Everything);
        parts.cached.retain(|clause| *clause != Self::Everything);
        match (parts.must.len(), parts.should.len(), parts.cached.len() + parts.must_not.len()) {
            (0, 0, 0) => Self::Everything,
            (1, 0, 0) => parts.must.remove(0),
            (0, 1, 0) if parts.least == 1 => parts.should.remove(0),
            _ => Self::Boolean(Box::new(parts)),
        }
    }
}

impl Clause {
    pub(super) fn all(must: impl IntoIterator<Item = Self>) -> Self {
        Boolean { must: must.into_iter().collect(), ..Boolean::default() }.into()
    }

    pub(super) fn any(should: impl IntoIterator<Item = Self>) -> Self {
        match Vec::from_iter(should) {
            should if should.contains(&Self::Everything) => Self::Everything,
            should => Boolean { should, least: 1, ..Boolean::default() }.into(),
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self::any([self, other])
    }

    pub(super) fn without(self, other: Self) -> Self {
        Boolean { must: vec![self], must_not: vec![other], ..Boolean::default() }.into()
    }

    pub(super) fn negated(self) -> Self {
        Self::Everything.without(self)
    }

    pub(super) fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::Nothing }
    }

    /// For a part that many requests share.
    pub(super) fn cached(self) -> Self {
        Boolean { cached: vec![self], ..Boolean::default() }.into()
    }

    pub(super) fn packed(self) -> Self {
        self.wrapped(|inner| Self::Packed(Arc::new(inner)))
    }

    pub(super) fn scoring(self, score: f32) -> Self {
        match self {
            Self::Nothing => self,
            Self::Constant(inner, _) => Self::Constant(inner, score),
            other => Self::Constant(Box::new(other), score),
        }
    }

    pub(super) fn boosted(self, boost: f32) -> Self {
        match self {
            Self::Constant(inner, score) => Self::Constant(inner, score * boost),
            _ if boost == 1.0 => self,
            _ => self.wrapped(|inner| Self::Boosted(Box::new(inner), boost)),
        }
    }

    pub(super) fn best_of(each: impl IntoIterator<Item = Self>, share: f32) -> Self {
        let mut each = Vec::from_iter(each.into_iter().filter(|clause| *clause != Self::Nothing));
        if each.len() > 1 { Self::BestOf(each, share) } else { each.pop().unwrap_or(Self::Nothing) }
    }

    pub(super) fn term(field: &str, value: impl Into<String>) -> Self {
        Self::Term(field.to_owned(), value.into())
    }

    pub(super) fn terms(field: &str, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::among(field, &Arc::new(values.into_iter().map(Into::into).collect()))
    }

    /// Any number of values are one clause.
    pub(super) fn among(field: &str, values: &Values) -> Self {
        match (values.first(), values.len()) {
            (None, _) => Self::Nothing,
            (Some(only), 1) => Self::term(field, only),
            _ => Self::Terms(field.to_owned(), Arc::clone(values)),
        }
    }

    pub(super) fn exists(field: &str) -> Self {
        Self::Range(field.to_owned(), Bound::Unbounded, Bound::Unbounded)
    }

    pub(super) fn above(field: &str, value: impl ToString) -> Self {
        Self::Range(field.to_owned(), Bound::Excluded(value.to_string()), Bound::Unbounded)
    }

    /// Above the one, up to and including the other.
    pub(super) fn between(field: &str, low: impl ToString, high: impl ToString) -> Self {
        Self::Range(field.to_owned(), Bound::Excluded(low.to_string()), Bound::Included(high.to_string()))
    }

    fn wrapped(self, wrap: impl FnOnce(Self) -> Self) -> Self {
        if matches!(self, Self::Nothing | Self::Everything) { self } else { wrap(self) }
    }
}
