//! Gathering the matches that share a field's value. Solr's own grouping would group by hidden values.

use std::collections::HashSet;
use std::slice::from_ref;
use std::sync::Arc;

use serde_json::Value;

use super::listing::all_values;
use super::page::Matches;
use crate::engine::Groups;
use crate::error::{ErrorCode, Result};
use crate::fields::value;
use crate::query::{Grouping, SortBy, SortKey, SortValue, ValueTest, Window};
use crate::store::DocKey;

/// Each takes a request.
const MOST_GROUPS: usize = 1_000;
const HITS_PER_GROUP: usize = 8;

/// `window` orders the groups, by their best documents, and picks a page of them.
pub(super) fn groups(matches: &Matches<'_>, window: &Window, grouping: &Grouping) -> Result<Groups<(DocKey, f32)>> {
    let (view, field, mut groups) = (matches.view, &grouping.field, Vec::new());
    let without_value = view.matching(field, &ValueTest::ANY)?.negated();
    let values = Vec::from_iter(leading_values(matches, window, grouping)?.into_iter().skip(window.offset));
    if values.len() > MOST_GROUPS {
        return Err(ErrorCode::BadQuery.because(format!("a page can have at most {MOST_GROUPS} groups here")));
    }
    for value in values {
        let shown = value.as_ref().map_or(Value::Null, |bytes| value::decode(field.kind, bytes));
        let having = value.map(|bytes| view.matching(field, &ValueTest::Equals(bytes))).transpose()?;
        let members = matches.within(having.unwrap_or_else(|| without_value.clone()));
        groups.push((shown, members.page(&grouping.window, members.select(&[]))?.0));
    }
    let count = || -> Result<usize> {
        let filters = Vec::from_iter(matches.filters.iter().chain([matches.query.as_ref()]).cloned());
        let has_others = view.run(matches.select(from_ref(&without_value)))?.response.num_found > 0;
        Ok(all_values(view, &filters, field)?.len() + usize::from(has_others))
    };
    Ok(Groups { count: grouping.counts_groups.then(count).transpose()?, groups })
}

fn leading_values(matches: &Matches<'_>, window: &Window, grouping: &Grouping) -> Result<Vec<SortValue>> {
    let (view, field, wanted) = (matches.view, &grouping.field, window.offset.saturating_add(window.limit));
    // After the id this key changes no order, and each hit's position then ends with its value.
    let sort = window.sort.iter().cloned().chain([SortKey::new(SortBy::Field(Arc::clone(field)), false)]).collect();
    let best = Window { sort, limit: wanted.min(MOST_GROUPS) * HITS_PER_GROUP, ..Window::default() };
    let (mut values, mut seen) = (Vec::<SortValue>::new(), HashSet::new());
    while values.len() < wanted {
        let listed = view.matching(field, &ValueTest::AnyOf(values.iter().flatten().cloned().collect()))?;
        let lacking = view.matching(field, &ValueTest::ANY)?.negated().only_if(seen.contains(&None));
        let (positions, known) = (matches.within(listed.or(lacking).negated()).positions(&best)?, values.len());
        let is_the_last = positions.len() < best.limit;
        values.extend(
            positions
                .into_iter()
                .filter_map(|mut position| position.0.pop())
                .filter(|value| seen.insert(value.clone())),
        );
        if is_the_last || values.len() == known {
            break;
        }
    }
    values.truncate(wanted);
    Ok(values)
}
