//! Running a plan for one caller.
//!
//! Tantivy's own queries, scorers and collectors draw on every document, so none is used. Each
//! read of a posting list or a column here goes through a [`View`], which cannot be made without
//! a subject, and keeps only the documents on which they may see the field.

mod descendants;
mod evaluate;
mod facets;
mod local_groups;
mod matches;
mod order;
mod parts;
mod phrase;
mod rank;
mod relevance;
mod suggest;
mod values;
mod view;
mod words;

use serde_json::Value;

pub(super) use descendants::prepare_largest;
pub(super) use suggest::suggestions;
pub(super) use view::View;

use crate::error::Result;
use crate::query::{Plan, Position};
use crate::store::DocKey;

/// Everything in an answer but the documents' fields.
pub(crate) struct Found {
    pub total: u64,
    pub hits: Vec<(DocKey, f32)>,
    /// The last hit, if more follow it.
    pub continues_after: Option<Position>,
    /// For each facet of the plan, its values with their counts.
    pub facets: Vec<Vec<(Value, u64)>>,
}

pub(super) fn run(view: &View<'_>, plan: &Plan) -> Result<Found> {
    let mut matches = evaluate::scored(view, &plan.query)?;
    // Each part of a query keeps to documents that can be discovered, so only more needs checking.
    for permission in plan.permissions.without(crate::access::Permission::DISCOVER).iter() {
        matches = matches.within(&view.holding(permission.into()));
    }
    for filter in &plan.filters {
        matches = matches.within(&*evaluate::matching(view, filter)?);
    }
    let page = order::page(view, &matches, plan)?;
    let total = matches.count();
    let mut facets = Vec::with_capacity(plan.facets.len());
    if !plan.facets.is_empty() {
        let slots = matches.into_slots(view.layout);
        for field in &plan.facets {
            facets.push(facets::count(view, &slots, field, plan.facet_limit)?);
        }
    }
    Ok(Found { total, hits: page.hits, continues_after: page.continues_after, facets })
}
