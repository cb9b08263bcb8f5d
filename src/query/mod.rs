//! From a search request, as callers write it, to one typed plan.
//!
//! Only the configuration is consulted here, so no error can tell a hidden document from none.

mod cursor;
mod facet;
pub(crate) mod leaf;
mod plan;
mod request;
mod sort;
mod syntax;
mod tree;

pub(crate) use cursor::{Position, SortValue};
pub(crate) use facet::{Counted, Facet, Ignored, ValueCounts, ValueOrder};
pub(crate) use plan::{Grouping, Highlighting, MOST_OF_EACH, Plan, SpellingPlan, SuggestPlan, Window, whole_values};
pub use request::SearchRequest;
pub(crate) use sort::{SortBy, SortKey, sort_keys};
pub(crate) use syntax::LARGEST_BOOST;
pub(crate) use tree::{Join, OTHER_FIELD_SHARE, Query, TextField, TextMatch, ValueTest, Walk, WordTest};
