//! Running a plan for one caller.
//!
//! Tantivy's own queries, scorers and collectors draw on every document, so none is used. Each
//! read of a posting list or a column here goes through a [`View`], which cannot be made without
//! a subject, and keeps only the documents on which they may see the field.

mod all;
mod contenders;
mod counted;
mod counts;
mod descendants;
mod evaluate;
mod field_list;
mod found;
mod grouping;
mod joins;
mod known_callers;
mod local_groups;
mod matches;
mod near;
mod order;
mod parts;
mod phrase;
mod rank;
mod relevance;
mod selection;
mod sources;
mod suggest;
mod tally;
mod text;
mod values;
mod view;
mod words;

use std::sync::Arc;

pub(super) use all::keys_matching;
pub(super) use descendants::prepare_largest;
pub(super) use field_list::fields_in_use;
use order::Picked;
pub(super) use suggest::suggestions;
pub(super) use view::View;

use crate::engine::Found;
use crate::error::Result;
use crate::query::{Ignored, Plan, Query};
use matches::Matches;
use selection::Selection;

pub(super) fn run(view: &View<'_>, plan: &Plan) -> Result<Found<Picked>> {
    // One score for all is no reason to list a million matches one by one.
    let (unfiltered, flat_score) = match &plan.query {
        Query::Constant(inner, score) => (Matches::Unscored(evaluate::matching(view, inner)?), Some(*score)),
        other => (evaluate::scored(view, other)?, None),
    };
    let filters = plan.filters.iter().map(|filter| evaluate::matching(view, filter)).collect::<Result<Vec<_>>>()?;
    let keeps_query = |ignored: &Ignored| *ignored != Ignored::default() && !ignored.query;
    let before_filters =
        plan.facets.iter().any(|facet| keeps_query(&facet.ignored)).then(|| unfiltered.clone().into_slots(view.layout));
    let narrowed = |mut matches: Matches, ignored: &[usize]| {
        // Each part of a query keeps to documents that can be discovered, so only more needs checking.
        for permission in plan.permissions.without(crate::access::Permission::DISCOVER).iter() {
            matches = matches.within(&view.holding(permission.into()));
        }
        let kept = filters.iter().enumerate().filter(|(position, _)| !ignored.contains(position));
        kept.fold(matches, |matches, (_, filter)| matches.within(filter))
    };
    let matches = narrowed(unfiltered, &[]);
    let mut found = Found::of(view, &matches, plan)?;
    flat_score.inspect(|score| found.score_all(*score));
    if !plan.facets.is_empty() {
        let (counter, all) = (tally::Counter::new(view), matches.into_slots(view.layout));
        let all = Selection::new(&all);
        for facet in &plan.facets {
            let wider_start = match before_filters.as_ref().filter(|_| keeps_query(&facet.ignored)) {
                Some(start) => Some(Arc::clone(start)),
                None => facet.ignored.query.then(|| view.discoverable()),
            };
            let wider = wider_start
                .map(|start| narrowed(Matches::Unscored(start), &facet.ignored.filters).into_slots(view.layout));
            found
                .tallies
                .push(counter.tally(wider.as_deref().map(Selection::new).as_ref().unwrap_or(&all), &facet.counted)?);
        }
    }
    if let Some(spelling) = plan.spelling.as_ref().filter(|spelling| found.listed.total <= spelling.most_matches) {
        found.spellings = Some(near::spellings(view, spelling)?);
    }
    Ok(found)
}
