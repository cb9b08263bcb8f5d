//! Gathering the matches that share a field's value.

use std::sync::Arc;

use serde_json::Value;

use super::matches::Matches;
use super::rank::Ranker;
use super::selection::Selection;
use super::{View, counts, order, values};
use crate::engine::{Groups, Listed};
use crate::error::Result;
use crate::fields::value;
use crate::query::{Grouping, SortBy, SortKey, SortValue, ValueCounts, ValueTest, Window};

/// How many more of the best matches are read each time that they hold too few groups.
const WIDENING: usize = 8;

/// `window` orders the groups, by their best documents, and picks a page of them.
pub(super) fn groups(
    view: &View<'_>,
    matches: &Matches,
    window: &Window,
    grouping: &Grouping,
) -> Result<Groups<order::Picked>> {
    let field = &grouping.field;
    let without_value = || Ok(matches.clone().without(&*values::matching(view, field, &ValueTest::ANY)?));
    let mut groups = Vec::new();
    for value in leading_values(view, matches, window, grouping)?.into_iter().skip(window.offset) {
        let shown = value.as_ref().map_or(Value::Null, |bytes| value::decode(field.kind, bytes));
        let members: Result<Matches> = match value {
            Some(bytes) => Ok(matches.clone().within(&*values::matching(view, field, &ValueTest::Equals(bytes))?)),
            None => without_value(),
        };
        groups.push((shown, Listed::of(view, &members?, &grouping.window)?));
    }
    let count = || {
        let slots = matches.clone().into_slots(view.layout);
        let values = counts::with_counts(
            view,
            &Selection::new(&slots),
            &ValueCounts::commonest(Arc::clone(field), 0),
            |counts| counts.len(),
        )?;
        without_value().map(|rest: Matches| values + usize::from(rest.count() > 0))
    };
    Ok(Groups { count: grouping.counts_groups.then(count).transpose()?, groups })
}

fn leading_values(view: &View<'_>, matches: &Matches, window: &Window, grouping: &Grouping) -> Result<Vec<SortValue>> {
    let key = SortKey::new(SortBy::Field(Arc::clone(&grouping.field)), false);
    let readers = Ranker::for_each_segment(view, &key)?;
    let wanted = window.offset.saturating_add(window.limit);
    let mut best = Window { offset: 0, limit: wanted, ..window.clone() };
    loop {
        best.limit = best.limit.saturating_mul(WIDENING);
        let page = order::page(view, matches, &best)?;
        let (mut values, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for picked in &page.hits {
            let Some(reader) = readers.iter().find(|reader| picked.found.slot < reader.segment.end_slot()) else {
                continue;
            };
            let value = reader.value(picked.found)?;
            if values.len() < wanted && seen.insert(value.clone()) {
                values.push(value);
            }
        }
        if values.len() == wanted || !page.has_more {
            return Ok(values);
        }
    }
}
