//! What to count over a search's matches.

use std::sync::Arc;

use regex::Regex;

use super::Query;
use crate::fields::{Field, value};

#[derive(Clone, Debug)]
pub(crate) struct Facet {
    /// Parts of the search that this facet does without. The access filter is not one of them.
    pub ignored: Ignored,
    pub counted: Counted,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ignored {
    pub query: bool,
    /// Positions among the plan's filters.
    pub filters: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Counted {
    Values(Box<ValueCounts>),
    /// The documents that also match a query, and more counts over those.
    Matching(Query, Vec<Counted>),
    Extremes(Arc<Field>),
}

#[derive(Clone, Debug)]
pub(crate) struct ValueCounts {
    /// The values of a text field are its words.
    pub field: Arc<Field>,
    pub order: ValueOrder,
    pub offset: usize,
    pub limit: usize,
    /// At 0, a value is listed if any document that the caller can see has it.
    pub least: u64,
    pub prefix: String,
    /// A value must be found by each of these.
    pub patterns: Vec<Regex>,
    pub counts_missing: bool,
    pub counts_distinct: bool,
    /// Counted again for each value that is listed.
    pub within: Vec<Counted>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueOrder {
    Commonest,
    Rarest,
    Ascending,
    Descending,
}

impl ValueCounts {
    /// Whether a value passes the prefix and the patterns.
    pub(crate) fn lists(&self, bytes: &[u8]) -> bool {
        let text = || value::decoded_text(self.field.kind, bytes);
        (self.prefix.is_empty() || text().starts_with(&self.prefix))
            && self.patterns.iter().all(|pattern| pattern.is_match(&text()))
    }

    pub(crate) fn commonest(field: Arc<Field>, limit: usize) -> Self {
        Self {
            field,
            order: ValueOrder::Commonest,
            offset: 0,
            limit,
            least: 1,
            prefix: String::new(),
            patterns: Vec::new(),
            counts_missing: false,
            counts_distinct: false,
            within: Vec::new(),
        }
    }
}

impl From<ValueCounts> for Counted {
    fn from(counts: ValueCounts) -> Self {
        Self::Values(Box::new(counts))
    }
}

impl From<Counted> for Facet {
    fn from(counted: Counted) -> Self {
        Self { ignored: Ignored::default(), counted }
    }
}

impl Counted {
    /// As [`Query::scans`], for the queries that it counts.
    pub(super) fn scans(&self) -> usize {
        match self {
            Self::Values(wanted) => wanted.within.iter().map(Self::scans).sum(),
            Self::Matching(query, within) => query.scans() + within.iter().map(Self::scans).sum::<usize>(),
            Self::Extremes(_) => 0,
        }
    }
}
