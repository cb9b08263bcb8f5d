//! Completing the word that is being typed, from the words of documents that the caller may see.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::json;

use super::listing::{buckets, count};
use super::translate::matching;
use super::view::View;
use crate::error::Result;
use crate::query::SuggestPlan;

/// The first so many of a field's words with the prefix are compared. Hidden words are not among them.
const WORDS_PER_FIELD: usize = 2_000;

pub(super) fn completions(view: &View<'_>, plan: &SuggestPlan, limit: usize) -> Result<Vec<(String, usize)>> {
    let (mark, mut select) = (view.layout.word_mark(), view.select([&matching(view, &plan.context())?]));
    let sources = view.layout.searched(None);
    for (position, source) in sources.iter().enumerate() {
        let (prefix, seen) = (format!("{mark}{}", plan.prefix), select.text(&view.holding(source.requires)?));
        let facet = json!({
            "type": "terms", "field": source.name, "prefix": prefix, "limit": WORDS_PER_FIELD,
            "method": "stream", "sort": "index asc", "cacheDf": -1, "domain": {"filter": seen},
        });
        select.facets.insert(format!("s{position}"), facet);
    }
    let (answer, mut counts) = (view.run(select)?.facets, BTreeMap::<&str, usize>::new());
    for bucket in (0..sources.len()).flat_map(|position| buckets(&answer[format!("s{position}")])) {
        if let Some(word) =
            bucket["val"].as_str().and_then(|term| term.strip_prefix(mark)).filter(|_| count(bucket) > 0)
        {
            *counts.entry(word).or_default() += count(bucket) as usize;
        }
    }
    let mut ranked = Vec::from_iter(counts);
    ranked.sort_by_key(|(_, count)| Reverse(*count));
    Ok(ranked.into_iter().take(limit).map(|(word, count)| (word.to_owned(), count)).collect())
}
