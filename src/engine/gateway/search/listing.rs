//! Asking Solr which values of a field some documents have, and how often.

use serde_json::{Map, Value, json};

use super::derived::derived_values;
use super::view::View;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::column::Spelling;
use crate::engine::gateway::layout::FieldValues;
use crate::engine::gateway::select::Select;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::Field;
use crate::query::{ValueOrder, ValueTest};
use crate::wording::quoted;

/// Where all of a field's values have to come to the gateway: for a join, a pattern or no limit.
const MOST_VALUES: usize = 250_000;

/// Which values are wanted. Solr may give more.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub prefix: &'a str,
    /// `None` for all.
    pub first: Option<(usize, ValueOrder)>,
}

impl Wanted<'_> {
    pub(super) const ALL: Self = Self { prefix: "", first: None };
}

/// How to read what was asked for.
pub(super) enum Listing {
    Terms { spelling: Spelling, must_be_whole: bool, field: String },
    Queries(Vec<Vec<u8>>),
}

impl Listing {
    /// A facet for the values that the caller sees, with `within` counted under each.
    pub(super) fn ask(
        view: &View<'_>,
        select: &mut Select,
        field: &Field,
        wanted: Wanted<'_>,
        within: &Map<String, Value>,
    ) -> Result<(Value, Self)> {
        let column = match view.layout.values(field) {
            FieldValues::In(column) => column,
            FieldValues::Derived { .. } => {
                let (values, mut each) = (derived_values(view, field)?, Map::new());
                select.allow_copies(within, values.len())?;
                for (position, bytes) in values.iter().enumerate() {
                    let having = view.matching(field, &ValueTest::Equals(bytes.clone()))?;
                    each.insert(format!("v{position}"), select.counting(&having, within.clone()));
                }
                return Ok((select.counting(&Clause::Everything, each), Self::Queries(values)));
            }
        };
        let (prefix, is_words) = (column.spelling.prefix(wanted.prefix), matches!(column.spelling, Spelling::Words(_)));
        let first = wanted.first.filter(|(count, order)| {
            // Words are read from the dictionary in its order, as counting them otherwise would fill Solr's memory.
            prefix.is_some()
                && *count <= MOST_VALUES
                && *order != ValueOrder::Rarest
                && (!is_words || *order == ValueOrder::Ascending)
        });
        let (limit, order) = first.unwrap_or((MOST_VALUES + 1, ValueOrder::Ascending));
        let sort = match order {
            ValueOrder::Commonest => "count desc",
            ValueOrder::Descending => "index desc",
            ValueOrder::Ascending | ValueOrder::Rarest => "index asc",
        };
        let mut facet = json!({"type": "terms", "field": column.name, "limit": limit, "sort": sort, "facet": within});
        let seen = column.applies.and(view.holding(field.requires)?);
        // Each shard offers its own commonest, and the others are then asked for their counts of those.
        let is_merged = order == ValueOrder::Commonest && !view.layout.has_one_shard();
        let margin = json!(view.searcher.reading.rules().gateway.facet_margin);
        let optional = [
            prefix.filter(|prefix| !prefix.is_empty()).map(|prefix| ("prefix", json!(prefix))),
            is_words.then(|| ("method", json!("stream"))),
            is_words.then(|| ("cacheDf", json!(-1))),
            is_merged.then(|| ("refine", json!(true))),
            is_merged.then(|| ("overrequest", margin.clone())),
            is_merged.then_some(("overrefine", margin)),
            (seen != Clause::Everything).then(|| ("domain", json!({"filter": select.text(&seen)}))),
        ];
        optional.into_iter().flatten().for_each(|(key, value)| facet[key] = value);
        Ok((
            facet,
            Self::Terms { spelling: column.spelling, must_be_whole: first.is_none(), field: field.name.clone() },
        ))
    }

    /// Each value that some document has, with its count and what was counted under it.
    pub(super) fn read<'a>(&self, answer: &'a Value) -> Result<Vec<(Vec<u8>, u64, &'a Value)>> {
        let buckets: Vec<(Vec<u8>, &Value)> = match self {
            Self::Terms { spelling, must_be_whole, field } => {
                let buckets = buckets(answer);
                if *must_be_whole && buckets.len() > MOST_VALUES {
                    return Err(too_many(field, MOST_VALUES));
                }
                buckets.iter().filter_map(|bucket| Some((spelling.read(&bucket["val"])?, bucket))).collect()
            }
            Self::Queries(values) => {
                values.iter().zip(0..).map(|(bytes, at)| (bytes.clone(), &answer[format!("v{at}")])).collect()
            }
        };
        Ok(buckets
            .into_iter()
            .map(|(bytes, bucket)| (bytes, count(bucket), bucket))
            .filter(|(_, count, _)| *count > 0)
            .collect())
    }
}

pub(in crate::engine::gateway) fn count(facet: &Value) -> u64 {
    facet["count"].as_u64().unwrap_or(0)
}

pub(in crate::engine::gateway) fn buckets(facet: &Value) -> &[Value] {
    facet["buckets"].as_array().map_or(&[], Vec::as_slice)
}

/// Every value that the caller sees among the matches of the filters.
pub(super) fn all_values(view: &View<'_>, filters: &[Clause], field: &Field) -> Result<Vec<Vec<u8>>> {
    let mut select = view.select(filters);
    let (facet, listing) = Listing::ask(view, &mut select, field, Wanted::ALL, &Map::new())?;
    select.facets.insert("all".to_owned(), facet);
    Ok(listing.read(&view.run(select)?.facets["all"])?.into_iter().map(|(bytes, ..)| bytes).collect())
}

pub(super) fn too_many(field: &str, most: usize) -> Error {
    ErrorCode::BadQuery
        .because(format!("field {}: this needs all of its values, and there are over {most}", quoted(field)))
}
