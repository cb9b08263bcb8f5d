//! Facets: which of a field's values are listed, and what is counted under each.

use std::cell::Cell;
use std::cmp::Reverse;

use super::counted::{Counts, Listing};
use super::selection::Selection;
use super::{View, counts, evaluate, values, words};
use crate::engine::Tally;
use crate::engine::embedded::bitmap::Bitmap;
use crate::error::{ErrorCode, Result};
use crate::fields::{Field, value};
use crate::query::{Counted, ValueCounts, ValueOrder, ValueTest};

/// Each costs a pass over a bitmap, and their number is the product of the limits.
const MOST_NESTED_COUNTS: usize = 20_000;

pub(super) struct Counter<'a> {
    view: &'a View<'a>,
    nested: Cell<usize>,
}

impl<'a> Counter<'a> {
    pub(super) fn new(view: &'a View<'a>) -> Self {
        Self { view, nested: Cell::new(0) }
    }

    pub(super) fn tally(&self, among: &Selection<'_>, counted: &Counted) -> Result<Tally> {
        self.view.check_time()?;
        match counted {
            Counted::Values(wanted) => self.values(among, wanted),
            Counted::Matching(query, within) => {
                self.part(among, Bitmap::clone(&*evaluate::matching(self.view, query)?), within)
            }
            Counted::Extremes(field) => self.extremes(among, field),
        }
    }

    fn values(&self, among: &Selection<'_>, wanted: &ValueCounts) -> Result<Tally> {
        let (view, field) = (self.view, wanted.field.as_ref());
        let (distinct, listed) = counts::with_counts(view, among, wanted, |counts| {
            let end = wanted.offset.saturating_add(wanted.limit);
            let (distinct, mut counts) = candidates(counts, wanted, end);
            counts.retain(|(_, count)| *count >= wanted.least);
            match wanted.order {
                ValueOrder::Commonest => keep_first(&mut counts, end, |(bytes, count)| (Reverse(*count), *bytes)),
                ValueOrder::Rarest => keep_first(&mut counts, end, |(bytes, count)| (*count, *bytes)),
                ValueOrder::Ascending => keep_first(&mut counts, end, |(bytes, _)| *bytes),
                ValueOrder::Descending => keep_first(&mut counts, end, |(bytes, _)| Reverse(*bytes)),
            }
            (
                distinct,
                Vec::from_iter(counts.into_iter().skip(wanted.offset).map(|(bytes, count)| (bytes.to_vec(), count))),
            )
        })?;
        let mut buckets = Vec::with_capacity(listed.len());
        for (bytes, count) in listed {
            let shown = value::decode(field.kind, &bytes);
            let tally = match wanted.within.is_empty() {
                true => Tally { count, ..Tally::default() },
                false => self.part(among, having(view, field, ValueTest::Equals(bytes))?, &wanted.within)?,
            };
            buckets.push((shown, tally));
        }
        let missing = wanted.counts_missing.then(|| self.missing(among, field, &wanted.within)).transpose()?;
        Ok(Tally { count: among.count(), buckets, distinct, missing, within: Vec::new() })
    }

    fn extremes(&self, among: &Selection<'_>, field: &std::sync::Arc<Field>) -> Result<Tally> {
        let buckets = counts::with_counts(self.view, among, &ValueCounts::commonest(field.clone(), 0), |counts| {
            let counts = counts.into_listing();
            let ends = [counts.iter().min(), counts.iter().max()].into_iter().flatten();
            let ends = ends
                .map(|(bytes, count)| (value::decode(field.kind, bytes), Tally { count: *count, ..Tally::default() }));
            (ends.collect(), counts.iter().map(|(_, count)| count).sum())
        });
        let (buckets, count) = buckets?;
        Ok(Tally { count, buckets, missing: Some(self.missing(among, field, &[])?), ..Tally::default() })
    }

    /// A document on which the caller may not see the field has no value in it.
    fn missing(&self, among: &Selection<'_>, field: &Field, within: &[Counted]) -> Result<Box<Tally>> {
        let mut lacking = among.slots.clone();
        lacking.remove_all(&having(self.view, field, ValueTest::ANY)?);
        self.part(among, lacking, within).map(Box::new)
    }

    fn part(&self, among: &Selection<'_>, mut part: Bitmap, within: &[Counted]) -> Result<Tally> {
        part.keep_only(among.slots);
        let part = Selection::new(&part);
        self.nested.set(self.nested.get() + within.len());
        if self.nested.get() > MOST_NESTED_COUNTS {
            let cause = format!("facets can be counted under at most {MOST_NESTED_COUNTS} values; lower their limits");
            return Err(ErrorCode::BadQuery.because(cause));
        }
        let within = within.iter().map(|counted| self.tally(&part, counted)).collect::<Result<_>>()?;
        Ok(Tally { count: part.count(), within, ..Tally::default() })
    }
}

/// How many values pass the prefix and the patterns, and those of them that may be among the first `end`.
fn candidates<'a>(counts: Counts<'a>, wanted: &ValueCounts, end: usize) -> (usize, Listing<'a>) {
    if wanted.order == ValueOrder::Commonest && wanted.prefix.is_empty() && wanted.patterns.is_empty() {
        return (counts.len(), counts.shortlist(end));
    }
    let mut listing = counts.into_listing();
    listing.retain(|(bytes, _)| wanted.lists(bytes));
    (listing.len(), listing)
}

/// The documents with a value that passes. Only a field of whole values can be asked for one value.
fn having(view: &View<'_>, field: &Field, test: ValueTest) -> Result<Bitmap> {
    match field.kind.has_values() {
        true => values::matching(view, field, &test).map(std::sync::Arc::unwrap_or_clone),
        false => words::having(view, field),
    }
}

fn keep_first<T, K: Ord>(items: &mut Vec<T>, count: usize, key: impl Fn(&T) -> K) {
    if count < items.len() {
        items.select_nth_unstable_by_key(count, &key);
        items.truncate(count);
    }
    items.sort_unstable_by_key(key);
}
