//! The JSON facets `terms` and `query`, and the aggregations `min` and `max`.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::Tags;
use super::facets::{DEEPEST_FACET, checked};
use crate::engine::Tally;
use crate::error::Result;
use crate::fields::value;
use crate::query::{Counted, Facet, Query, ValueCounts, ValueOrder, whole_values};
use crate::solr::params::refuse;
use crate::solr::query::Context;
use crate::wording::{plain, quoted};

const DEFAULT_LIMIT: i64 = 10;

/// How each facet at one level is shown, in their order, and whether it excludes any tags.
pub(super) struct JsonFacets(Vec<(String, Kind, bool)>);

enum Kind {
    Terms { counts_buckets: bool, within: JsonFacets },
    Query(JsonFacets),
    Least,
    Greatest,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Given {
    #[serde(rename = "type")]
    kind: String,
    field: String,
    q: String,
    limit: Option<i64>,
    offset: usize,
    mincount: Option<u64>,
    sort: Value,
    missing: bool,
    num_buckets: bool,
    prefix: String,
    facet: Map<String, Value>,
    domain: Domain,
    /// These tune how Solr counts, and not what.
    #[serde(alias = "refine", alias = "overrequest")]
    method: Value,
}

/// Any other key moves to documents that the search did not match.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Domain {
    exclude_tags: Value,
}

impl JsonFacets {
    pub(super) fn plan(context: &Context<'_>, text: &str, tags: &Tags, planned: &mut Vec<Facet>) -> Result<Self> {
        let given = serde_json::from_str(text).map_err(|_| refuse("json.facet", "expected an object of facets"))?;
        let (shown, facets) = level(context, given, "json.facet", 0)?;
        planned
            .extend(facets.into_iter().map(|(counted, excluded)| Facet { ignored: tags.ignored(&excluded), counted }));
        Ok(shown)
    }

    /// Solr says no more of a bucket with nothing in it, unless a facet looks beyond it.
    pub(super) fn show(&self, count: u64, tallies: &mut impl Iterator<Item = Tally>) -> Map<String, Value> {
        let mut bucket = Map::from_iter([("count".to_owned(), count.into())]);
        for ((name, kind, _), mut tally) in
            self.0.iter().zip(tallies).filter(|((.., excludes), _)| count > 0 || *excludes)
        {
            let inside = |within: &Self, tally: Tally| within.show(tally.count, &mut tally.within.into_iter());
            let shown = match kind {
                Kind::Least => tally.buckets.into_iter().next().map(|(value, _)| value),
                Kind::Greatest => tally.buckets.pop().map(|(value, _)| value),
                Kind::Query(within) => Some(inside(within, tally).into()),
                Kind::Terms { counts_buckets, within } => {
                    let with_value = |(value, tally)| {
                        Value::from_iter([("val".to_owned(), value)].into_iter().chain(inside(within, tally)))
                    };
                    let keys = [
                        counts_buckets.then(|| ("numBuckets", json!(tally.distinct))),
                        tally.missing.map(|missing| ("missing", inside(within, *missing).into())),
                        Some(("buckets", tally.buckets.into_iter().map(with_value).collect())),
                    ];
                    Some(keys.into_iter().flatten().collect())
                }
            };
            bucket.extend(shown.map(|shown| (name.clone(), shown)));
        }
        bucket
    }
}

/// A facet, and the tags that it excludes.
type Excluding = (Counted, Vec<String>);

fn level(
    context: &Context<'_>,
    given: Map<String, Value>,
    place: &str,
    depth: usize,
) -> Result<(JsonFacets, Vec<Excluding>)> {
    let (mut shown, mut facets) = (Vec::new(), Vec::new());
    for (name, given) in given {
        let place = format!("{place}.{}", plain(&name));
        let (kind, counted, excluded) = match given {
            _ if depth >= DEEPEST_FACET => {
                return Err(refuse(&place, format!("facets can nest at most {DEEPEST_FACET} deep")));
            }
            Value::String(call) => {
                aggregation(context, &call, &place).map(|(kind, counted)| (kind, counted, Vec::new()))?
            }
            other => facet(context, other, &place, depth)?,
        };
        if depth > 0 && !excluded.is_empty() {
            return Err(refuse(&place, "`excludeTags` is supported only on an outermost facet"));
        }
        shown.push((name, kind, !excluded.is_empty()));
        facets.push((counted, excluded));
    }
    Ok((JsonFacets(shown), facets))
}

fn aggregation(context: &Context<'_>, call: &str, place: &str) -> Result<(Kind, Counted)> {
    let (kind, field) = match call.trim().strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("min", field)) if !field.contains('(') => (Kind::Least, field),
        Some(("max", field)) if !field.contains('(') => (Kind::Greatest, field),
        _ => {
            return Err(refuse(
                place,
                format!("{} is not supported; only `min` and `max` of a field are", quoted(call)),
            ));
        }
    };
    Ok((kind, Counted::Extremes(whole_values(field.trim(), context.schema).map_err(|cause| refuse(place, cause))?)))
}

fn facet(context: &Context<'_>, mut given: Value, place: &str, depth: usize) -> Result<(Kind, Counted, Vec<String>)> {
    // `{terms: F}` and `{terms: {…}}` are short for `{type: terms, …}`.
    for (kind, main_key) in [("terms", "field"), ("query", "q")] {
        if let Some(inner) = given.get(kind).filter(|_| given.as_object().is_some_and(|keys| keys.len() == 1)) {
            given = if inner.is_object() { inner.clone() } else { json!({main_key: inner}) };
            given["type"] = kind.into();
        }
    }
    if let Some(other) = given["type"].as_str().filter(|kind| !["terms", "query"].contains(kind)) {
        return Err(refuse(place, format!("the facet type {} is not supported", quoted(other))));
    }
    let given: Given = serde_json::from_value(given)
        .map_err(|cause| refuse(place, format!("not supported: {}", plain(&cause.to_string()))))?;
    let (shown, within) = level(context, given.facet, place, depth + 1)?;
    let within = within.into_iter().map(|(counted, _)| counted).collect();
    let tags = value::each(&given.domain.exclude_tags).filter_map(Value::as_str).flat_map(|tags| tags.split(','));
    let excluded = tags.map(|tag| tag.trim().to_owned()).collect();
    if given.kind == "query" {
        let query = context.parse(place, &given.q, "lucene")?.0.unwrap_or(Query::Nothing);
        return Ok((Kind::Query(shown), Counted::Matching(query, within), excluded));
    }
    if given.kind.is_empty() || given.field.is_empty() {
        return Err(refuse(place, "a facet needs a `type`, and `terms` needs a `field`"));
    }
    let limit = given.limit.unwrap_or(DEFAULT_LIMIT).try_into().unwrap_or(usize::MAX);
    let counts = ValueCounts {
        order: order(&given.sort).ok_or_else(|| refuse(place, "only `count` and `index` are supported as a `sort`"))?,
        offset: given.offset,
        least: given.mincount.unwrap_or(1),
        prefix: given.prefix,
        counts_missing: given.missing,
        counts_distinct: given.num_buckets,
        within,
        ..ValueCounts::commonest(context.schema.field(&given.field), limit)
    };
    Ok((Kind::Terms { counts_buckets: given.num_buckets, within: shown }, checked(counts, place)?, excluded))
}

fn order(given: &Value) -> Option<ValueOrder> {
    let words: Vec<&str> = match given {
        Value::Null => Vec::new(),
        Value::Object(keys) => {
            keys.iter().flat_map(|(key, direction)| [key, direction.as_str().unwrap_or_default()]).collect()
        }
        other => other.as_str()?.split_whitespace().collect(),
    };
    match words[..] {
        [] | ["count"] | ["count", "desc"] => Some(ValueOrder::Commonest),
        ["count", "asc"] => Some(ValueOrder::Rarest),
        ["index"] | ["index", "asc"] => Some(ValueOrder::Ascending),
        ["index", "desc"] => Some(ValueOrder::Descending),
        _ => None,
    }
}
