//! From a search request, as callers write it, to one typed plan.
//!
//! Only the configuration is consulted here, so no error can tell a hidden document from none.

mod cursor;
mod leaf;
mod plan;
mod request;
mod syntax;
mod tree;

pub(crate) use cursor::{Position, SortValue};
pub(crate) use plan::{Plan, SortBy, SortKey, SuggestPlan};
pub use request::SearchRequest;
pub(crate) use tree::{Query, ValueTest, WordTest};
