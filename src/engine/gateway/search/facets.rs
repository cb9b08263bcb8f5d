//! Facets, asked of Solr as JSON facets and read back into tallies.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde_json::{Map, Value};

use super::listing::{Listing, Wanted, count};
use super::translate::{has_text, matching};
use super::view::View;
use crate::engine::Tally;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::layout::FieldValues;
use crate::engine::gateway::select::Select;
use crate::error::Result;
use crate::fields::{Field, value};
use crate::query::{Counted, ValueCounts, ValueOrder, ValueTest};

/// What was asked, under keys that start with its own.
pub(super) struct Asked<'a> {
    key: String,
    kind: Kind<'a>,
    within: Vec<Asked<'a>>,
}

enum Kind<'a> {
    Matching,
    Values { wanted: &'a ValueCounts, listing: Listing, anywhere: Option<Listing> },
    Extremes { field: &'a Field, ends: [Listing; 2] },
}

impl<'a> Asked<'a> {
    pub(super) fn new(
        view: &View<'_>,
        select: &mut Select,
        counted: &'a Counted,
        key: String,
        facets: &mut Map<String, Value>,
    ) -> Result<Self> {
        let inner: &[Counted] = match counted {
            Counted::Matching(_, within) => within,
            Counted::Values(wanted) => &wanted.within,
            Counted::Extremes(_) => &[],
        };
        let mut under = Map::new();
        let within =
            inner.iter().zip(0..).map(|(counted, at)| Self::new(view, select, counted, format!("w{at}"), &mut under));
        let within = within.collect::<Result<_>>()?;
        let mut add = |part: &str, facet: Value| facets.insert(format!("{key}{part}"), facet);
        let kind = match counted {
            Counted::Matching(query, _) => {
                add("", select.counting(&matching(view, query)?, under));
                Kind::Matching
            }
            Counted::Values(wanted) => {
                let (field, end) = (wanted.field.as_ref(), wanted.offset.saturating_add(wanted.limit));
                let first = (wanted.patterns.is_empty() && !wanted.counts_distinct).then_some((end, wanted.order));
                // Solr would count a value's place in the order before we drop it for its count.
                let first = first.filter(|(_, order)| wanted.least <= 1 || *order == ValueOrder::Commonest);
                let (facet, listing) =
                    Listing::ask(view, select, field, Wanted { prefix: &wanted.prefix, first }, &under)?;
                add("", facet);
                if wanted.counts_missing {
                    select.allow_copies(&under, 1)?;
                    add("missing", select.counting(&having_any(view, field)?.negated(), under));
                }
                let mut anywhere = None;
                if wanted.least == 0 {
                    // Solr's own zeros would list the values of hidden documents.
                    let first = first.map(|(end, order)| match order {
                        ValueOrder::Commonest => (end.saturating_mul(2), ValueOrder::Ascending),
                        order => (end, order),
                    });
                    let (facet, listing) =
                        Listing::ask(view, select, field, Wanted { prefix: &wanted.prefix, first }, &Map::new())?;
                    add("anywhere", select.elsewhere([&view.filter], Map::from_iter([("values".to_owned(), facet)])));
                    anywhere = Some(listing);
                }
                Kind::Values { wanted, listing, anywhere }
            }
            Counted::Extremes(field) => {
                let mut end = |part: &str, order: ValueOrder| -> Result<Listing> {
                    let (facet, listing) =
                        Listing::ask(view, select, field, Wanted { prefix: "", first: Some((1, order)) }, &under)?;
                    add(part, facet);
                    Ok(listing)
                };
                let ends = [end("least", ValueOrder::Ascending)?, end("greatest", ValueOrder::Descending)?];
                if let FieldValues::In(column) = view.layout.values(field) {
                    under.insert("values".to_owned(), format!("countvals({})", column.name).into());
                }
                add("", select.counting(&having_any(view, field)?, under));
                Kind::Extremes { field, ends }
            }
        };
        Ok(Self { key, kind, within })
    }

    /// `among` is the facet that this one was asked under.
    pub(super) fn tally(&self, among: &Value) -> Result<Tally> {
        let part = |part: &str| &among[format!("{}{part}", self.key)];
        match &self.kind {
            Kind::Matching => self.counted(part("")),
            Kind::Values { wanted, listing, anywhere } => {
                let mut listed = listing.read(part(""))?;
                let found: HashSet<Vec<u8>> = listed.iter().map(|(bytes, ..)| bytes.clone()).collect();
                let others = anywhere.as_ref().map(|listing| listing.read(&part("anywhere")["values"])).transpose()?;
                listed.extend(
                    others
                        .into_iter()
                        .flatten()
                        .filter(|(bytes, ..)| !found.contains(bytes))
                        .map(|(bytes, ..)| (bytes, 0, &Value::Null)),
                );
                listed.retain(|(bytes, ..)| wanted.lists(bytes));
                let distinct = listed.len();
                listed.retain(|(_, count, _)| *count >= wanted.least);
                listed.sort_unstable_by(|(one, ..), (other, ..)| one.cmp(other));
                match wanted.order {
                    ValueOrder::Commonest => listed.sort_by_key(|(_, count, _)| Reverse(*count)),
                    ValueOrder::Rarest => listed.sort_by_key(|(_, count, _)| *count),
                    ValueOrder::Ascending => {}
                    ValueOrder::Descending => listed.reverse(),
                }
                let page = listed.into_iter().skip(wanted.offset).take(wanted.limit);
                let buckets =
                    page.map(|(bytes, _, facet)| Ok((value::decode(wanted.field.kind, &bytes), self.counted(facet)?)));
                let missing = wanted.counts_missing.then(|| self.counted(part("missing")).map(Box::new)).transpose()?;
                Ok(Tally {
                    count: count(among),
                    buckets: buckets.collect::<Result<_>>()?,
                    distinct,
                    missing,
                    within: Vec::new(),
                })
            }
            Kind::Extremes { field, ends: [least, greatest] } => {
                let by_value = |(bytes, count, _): (Vec<u8>, u64, _)| (bytes, count);
                let least = least.read(part("least"))?.into_iter().map(by_value).min();
                let greatest = greatest.read(part("greatest"))?.into_iter().map(by_value).max();
                let only = |count: u64| Tally { count, ..Tally::default() };
                let buckets = least
                    .into_iter()
                    .chain(greatest)
                    .map(|(bytes, count)| (value::decode(field.kind, &bytes), only(count)));
                let (having, values) = (count(part("")), part("")["values"].as_u64());
                let missing = Some(Box::new(only(count(among).saturating_sub(having))));
                Ok(Tally { buckets: buckets.collect(), missing, ..only(values.unwrap_or(having)) })
            }
        }
    }

    fn counted(&self, facet: &Value) -> Result<Tally> {
        let within = self.within.iter().map(|inner| inner.tally(facet)).collect::<Result<_>>()?;
        Ok(Tally { count: count(facet), within, ..Tally::default() })
    }
}

/// A document on which the caller may not see the field has no value in it.
pub(super) fn having_any(view: &View<'_>, field: &Field) -> Result<Clause> {
    if field.kind.has_values() { view.matching(field, &ValueTest::ANY) } else { has_text(view, field) }
}
