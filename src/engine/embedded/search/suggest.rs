//! Completing the word that is being typed.

use std::cmp::Reverse;
use std::collections::HashMap;

use tantivy::schema::IndexRecordOption;

use super::words::{Scope, scan};
use super::{View, evaluate};
use crate::engine::embedded::derived::each_block;
use crate::engine::embedded::text::terms::{self, Form};
use crate::error::Result;
use crate::query::SuggestPlan;

/// Words with the prefix, from fields the caller may see in documents that hold the earlier words.
/// Those in most such fields come first.
pub(in crate::engine) fn suggestions(
    view: &View<'_>,
    plan: &SuggestPlan,
    limit: usize,
) -> Result<Vec<(String, usize)>> {
    let context = evaluate::matching(view, &plan.context())?;
    let mut scope = Scope::new(view, None);
    let mut counts: HashMap<String, usize> = HashMap::new();
    let prefix = plan.prefix.as_bytes();
    for segment in &view.layout.segments {
        scan(segment, prefix, &terms::after_prefix(prefix), |word, form, code, term| {
            let Some(searched) = scope.searched(code).filter(|_| form == Form::Word) else {
                return Ok(());
            };
            let mut count = 0;
            each_block(&segment.words, term, IndexRecordOption::Basic, |docs, _| {
                let slots = docs.iter().map(|doc| segment.first_slot + doc);
                count += slots.filter(|slot| context.contains(*slot) & searched.visible.contains(*slot)).count();
            })?;
            if count > 0 {
                *counts.entry(word.to_owned()).or_default() += count;
            }
            Ok(())
        })?;
    }
    let mut ranked: Vec<_> = counts.into_iter().map(|(word, count)| (Reverse(count), word)).collect();
    ranked.sort_unstable();
    Ok(ranked.into_iter().take(limit).map(|(count, word)| (word, count.0)).collect())
}
