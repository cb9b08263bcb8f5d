//! A search: its matches, their order and their facets.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use stackgate::SearchRequest;

use super::{Name, Query, Scalar, Sight};

#[derive(Clone, Debug)]
pub struct Search {
    pub query: Query,
    pub filters: Vec<Query>,
    pub permission: Option<Name>,
    pub facets: Vec<String>,
    pub facet_limit: usize,
    /// Each field with whether it descends. Empty for the order of scores.
    pub sort: Vec<(Name, bool)>,
}

impl Search {
    pub fn request(&self) -> SearchRequest {
        let key = |(field, descends): &(Name, bool)| format!("{field} {}", if *descends { "desc" } else { "asc" });
        let sort = self.sort.iter().map(key).collect::<Vec<_>>().join(", ");
        let request = SearchRequest::new(self.query.to_string()).sort(sort).facet_limit(self.facet_limit);
        let request = self.filters.iter().map(Query::to_string).fold(request, SearchRequest::filter);
        let request = self.facets.iter().fold(request, SearchRequest::facet);
        self.permission.into_iter().fold(request, SearchRequest::permission)
    }

    /// In the order of the sort fields, then of ids. The model has no scores.
    pub fn matches<'s, 'a>(&self, sights: &'s [Sight<'a>]) -> Vec<&'s Sight<'a>> {
        let is_match = |sight: &&Sight<'_>| {
            self.permission.is_none_or(|permission| sight.held.contains(permission))
                && self.filters.iter().chain([&self.query]).all(|query| query.matches(sight))
        };
        let mut matches: Vec<_> = sights.iter().filter(is_match).collect();
        matches.sort_by(|one, other| {
            let by_field = self.sort.iter().map(|(field, descends)| compare(one, other, field, *descends));
            by_field.fold(Ordering::Equal, Ordering::then).then(one.id.cmp(other.id))
        });
        matches
    }

    /// By choice, values with the same count are in their own order.
    pub fn facet(&self, field: &str, matches: &[&Sight<'_>]) -> Vec<(Value, u64)> {
        let mut counts: BTreeMap<&Scalar, u64> = BTreeMap::new();
        for value in matches.iter().flat_map(|sight| BTreeSet::from_iter(sight.values(field))) {
            *counts.entry(value).or_default() += 1;
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, count)| Reverse(*count));
        counts.into_iter().take(self.facet_limit).map(|(value, count)| (value.to_json(), count)).collect()
    }
}

/// By choice, a document sorts by whichever of its values comes first, and last if it has none.
fn compare(one: &Sight<'_>, other: &Sight<'_>, field: &str, descends: bool) -> Ordering {
    let (one, other) = (one.values(field), other.values(field));
    one.is_empty().cmp(&other.is_empty()).then_with(|| match descends {
        true => other.iter().max().cmp(&one.iter().max()),
        false => one.iter().min().cmp(&other.iter().min()),
    })
}
