//! `get`, `terms`, `suggest` and `admin/luke`. Solr answers these from its whole index, and we from the caller's part.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::documents::FieldList;
use super::lists::ListStyle;
use super::params::refuse;
use super::query::{Budget, Context};
use super::select::facets::{checked, whole_match};
use super::{Params, Sections};
use crate::error::Result;
use crate::fields::{FieldKind, ID_FIELD};
use crate::query::MOST_OF_EACH;
use crate::query::{Facet, Plan, Query, SortBy, SortKey, ValueCounts, ValueOrder, ValueTest};
use crate::wording::unknown;
use crate::{Caller, Stackgate};

const DEFAULT_TERMS: i64 = 10;
const DEFAULT_SUGGESTIONS: usize = 5;
const DEFAULT_SUGGESTER: &str = "mySuggester";
const LONGEST_SUGGEST_TEXT: usize = 4096;

fn section(name: &str, content: Value) -> Sections {
    Sections::from_iter([(name.to_owned(), content)])
}

pub(super) fn get(gate: &Stackgate, caller: &Caller, core: &str, params: &Params) -> Result<Sections> {
    let ids: Vec<String> =
        params.all("id").iter().cloned().chain(params.all("ids").iter().flat_map(|list| split_ids(list))).collect();
    gate.engine
        .rules()
        .limits
        .rows
        .check(ids.len(), "at most", "can be given")
        .map_err(|cause| refuse("ids", cause))?;
    let (mut found, mut list) = gate.run(caller, |reading| {
        let (context, schema) = (Context::new(params, core, reading)?, &reading.rules().fields);
        let wanted = Query::Value(
            schema.field(ID_FIELD),
            ValueTest::AnyOf(ids.iter().map(|id| id.as_bytes().to_vec()).collect()),
        );
        let mut plan = Plan::counting(wanted, context.filters()?.into_iter().map(|(filter, _)| filter).collect());
        (plan.window.sort, plan.window.limit) = (vec![SortKey::new(SortBy::Id, false)], ids.len());
        let list = FieldList::of(params, schema)?;
        list.apply(&mut plan);
        Ok((plan, list))
    })?;
    list.has_score = false;
    let places: HashMap<&str, usize> = ids.iter().enumerate().rev().map(|(place, id)| (id.as_str(), place)).collect();
    found.listed.hits.sort_by_key(|hit| places.get(hit.id.as_str()));
    Ok(match (params.all("id").len(), params.has("ids")) {
        (0, false) => Sections::new(),
        (1, false) => section("doc", json!(found.listed.hits.pop().map(|hit| list.document(hit)))),
        _ => section("response", json!(list.list(found.listed, 0))),
    })
}

/// At commas, unless a backslash escapes them.
fn split_ids(list: &str) -> Vec<String> {
    let (mut ids, mut id, mut characters) = (Vec::new(), String::new(), list.chars());
    while let Some(character) = characters.next() {
        match character {
            ',' => ids.push(std::mem::take(&mut id)),
            '\\' => id.extend(characters.next()),
            other => id.push(other),
        }
    }
    ids.push(id);
    ids
}

pub(super) fn terms(gate: &Stackgate, caller: &Caller, params: &Params) -> Result<Sections> {
    let names = at_most(params, "terms.fl")?;
    let order = match params.get("terms.sort") {
        None | Some("count") => ValueOrder::Commonest,
        Some("index") => ValueOrder::Ascending,
        Some(other) => return Err(refuse("terms.sort", unknown("order", other, ["count", "index"]))),
    };
    let (found, ()) = gate.run(caller, |reading| {
        let (budget, prefix) = (Budget::new(&reading.rules().limits), params.get("terms.prefix").unwrap_or_default());
        let facet = |name: &String| {
            budget.bytes(prefix.len()).map_err(|cause| refuse("terms.prefix", cause))?;
            let limit = params.number("terms.limit")?.unwrap_or(DEFAULT_TERMS).try_into().unwrap_or(usize::MAX);
            let counts = ValueCounts {
                order,
                least: params.number("terms.mincount")?.unwrap_or(1),
                prefix: prefix.to_owned(),
                patterns: Vec::from_iter(
                    params.get("terms.regex").map(|text| whole_match(&budget, "terms.regex", text)).transpose()?,
                ),
                ..ValueCounts::commonest(reading.rules().fields.field(name), limit)
            };
            checked(counts, "terms.fl").map(Facet::from)
        };
        Ok((
            Plan {
                facets: names.iter().map(facet).collect::<Result<_>>()?,
                ..Plan::counting(Query::Everything, Vec::new())
            },
            (),
        ))
    })?;
    let style = ListStyle::of(params)?;
    Ok(section("terms", names.iter().zip(found.tallies).map(|(name, tally)| (name, style.counts(tally))).collect()))
}

pub(super) fn suggest(gate: &Stackgate, caller: &Caller, params: &Params) -> Result<Sections> {
    let text = params.get("suggest.q").or(params.get("q"));
    if text.is_some_and(|text| text.len() > LONGEST_SUGGEST_TEXT) {
        return Err(refuse("suggest.q", format!("can have at most {LONGEST_SUGGEST_TEXT} bytes")));
    }
    let found = gate.completions(
        caller,
        text.unwrap_or_default(),
        params.number("suggest.count")?.unwrap_or(DEFAULT_SUGGESTIONS),
    )?;
    let suggestions: Value =
        found.iter().map(|(term, weight)| json!({"term": term, "weight": weight, "payload": ""})).collect();
    let named = at_most(params, "suggest.dictionary")?;
    let names = named.iter().map(String::as_str).chain(named.is_empty().then_some(DEFAULT_SUGGESTER));
    let shown = text.map(|text| {
        names.map(|name| (name, json!({text: {"numFound": found.len(), "suggestions": suggestions}}))).collect()
    });
    Ok(shown.map(|shown| section("suggest", shown)).unwrap_or_default())
}

pub(super) fn luke(gate: &Stackgate, caller: &Caller, params: &Params) -> Result<Sections> {
    if let Some(name) = ["id", "docId", "show"].into_iter().find(|name| params.has(name)) {
        return Err(refuse(name, "this parameter is not supported; `admin/luke` gives only the list of fields"));
    }
    let fields = gate.fields_in_use(caller)?.into_iter().map(|field| {
        let kind = match field.kind {
            FieldKind::Text => "text",
            FieldKind::English | FieldKind::Untyped => "text_en",
            FieldKind::String | FieldKind::StringWithWords | FieldKind::Id => "string",
            FieldKind::SortKey => "alphaSort",
            FieldKind::Integer => "long",
            FieldKind::Float => "double",
            FieldKind::Date => "date",
            FieldKind::Boolean => "boolean",
        };
        let flags = [
            (true, 'I'),
            (!field.kind.has_values(), 'T'),
            (field.stored, 'S'),
            (false, 'D'),
            (false, 'U'),
            (field.multiple, 'M'),
        ];
        let flags: String = flags.into_iter().map(|(is_set, letter)| if is_set { letter } else { '-' }).collect();
        (field.name.clone(), json!({"type": kind, "schema": format!("{flags:-<18}")}))
    });
    Ok(section("fields", fields.collect()))
}

fn at_most<'a>(params: &'a Params, name: &str) -> Result<&'a [String]> {
    Some(params.all(name))
        .filter(|given| given.len() <= MOST_OF_EACH)
        .ok_or_else(|| refuse(name, format!("at most {MOST_OF_EACH} can be given")))
}
