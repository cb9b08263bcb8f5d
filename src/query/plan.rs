//! A request once every part of it has been checked.

use std::sync::Arc;

use super::leaf::check_usable;
use super::syntax::{Dialect, parse};
use super::{Position, Query, SearchRequest, WordTest};
use crate::access::{Permission, PermissionSet};
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldSchema, FieldUse, ID_FIELD, analysis};
use crate::glob::Glob;
use crate::wording::{quoted, unknown};

const DEFAULT_LIMIT: usize = 10;
const LARGEST_LIMIT: usize = 100_000;
const DEFAULT_FACET_LIMIT: usize = 100;
const MOST_OF_EACH: usize = 256;
const MOST_SORT_KEYS: usize = 8;
const LONGEST_QUERY: usize = 1 << 18;
const MOST_SUGGEST_WORDS: usize = 32;

#[derive(Debug)]
pub(crate) struct Plan {
    pub query: Query,
    pub filters: Vec<Query>,
    pub permissions: PermissionSet,
    pub facets: Vec<Arc<Field>>,
    pub facet_limit: usize,
    /// Ends with the id, so the order is total.
    pub sort: Vec<SortKey>,
    pub after: Option<Position>,
    pub offset: usize,
    pub limit: usize,
    /// Empty for all stored fields.
    pub fields: Vec<Glob>,
    /// The fields to take snippets from.
    pub highlighting: Vec<Glob>,
}

#[derive(Clone, Debug)]
pub(crate) struct SortKey {
    pub by: SortBy,
    pub descending: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum SortBy {
    Score,
    Id,
    Field(Arc<Field>),
}

impl SortBy {
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Score => "score",
            Self::Id => ID_FIELD,
            Self::Field(field) => &field.name,
        }
    }
}

impl Plan {
    pub(crate) fn new(request: &SearchRequest, rules: &Rules) -> Result<Self> {
        check_sizes(request)?;
        let schema = &rules.fields;
        let mut terms = 0;
        let query = parse(&request.query, Dialect::Search, schema, &mut terms).map_err(|error| error.at("query"))?;
        let filters = request.filters.iter().map(|filter| {
            parse(filter, Dialect::Filter, schema, &mut terms)
                .map_err(|error| error.at(format!("filter {}", quoted(filter))))
        });
        let permission =
            request.permission.as_deref().map_or(Ok(Permission::DISCOVER), |name| rules.policy.permission(name));
        let permission = permission.map_err(|cause| ErrorCode::BadRequest.because(cause).at("permission"))?;
        let facets =
            request.facets.iter().map(|name| whole_values(name, schema).map_err(|cause| refuse("facet", cause)));
        let sort = sort_keys(&request.sort, schema).map_err(|cause| refuse("sort", cause))?;
        let after = match request.cursor.as_deref() {
            None | Some("" | "*") => None,
            Some(_) if request.offset > 0 => return Err(refuse("cursor", "cannot be combined with an offset")),
            Some(cursor) => Some(Position::from_cursor(cursor, &sort)?),
        };
        let patterns = |names: &[String]| names.iter().map(|name| Glob::new(name)).collect();
        Ok(Self {
            query,
            filters: filters.collect::<Result<_>>()?,
            permissions: PermissionSet::from(Permission::DISCOVER).with(permission),
            facets: facets.collect::<Result<_>>()?,
            facet_limit: request.facet_limit.unwrap_or(DEFAULT_FACET_LIMIT),
            sort,
            after,
            offset: request.offset,
            limit: request.limit.unwrap_or(DEFAULT_LIMIT),
            fields: patterns(&request.fields),
            highlighting: patterns(&request.highlight),
        })
    }
}

/// The words typed so far, of which the last may be unfinished.
#[derive(Debug)]
pub(crate) struct SuggestPlan {
    /// As it was typed, up to the last word.
    pub typed_before: String,
    finished: Vec<String>,
    pub prefix: String,
}

impl SuggestPlan {
    /// `None` when there is nothing to complete.
    pub(crate) fn new(text: &str) -> Result<Option<Self>> {
        let (mut finished, mut last_starts_at) = (Vec::new(), 0);
        analysis::each_word(text, |word, bytes| {
            finished.push(word.to_owned());
            last_starts_at = bytes.start;
        });
        if finished.len() > MOST_SUGGEST_WORDS {
            return Err(refuse("query", format!("at most {MOST_SUGGEST_WORDS} words can be completed")));
        }
        Ok(finished.pop().map(|prefix| Self {
            typed_before: text[..last_starts_at].trim_start().to_owned(),
            finished,
            prefix,
        }))
    }

    /// What a document must match for its words to be offered.
    pub(crate) fn context(&self) -> Query {
        Query::all_of(
            self.finished.iter().map(|word| Query::Words(None, WordTest::Phrase(vec![word.clone()]))).collect(),
        )
    }
}

fn refuse(place: &str, cause: impl Into<String>) -> Error {
    ErrorCode::BadQuery.because(cause).at(place)
}

fn check_sizes(request: &SearchRequest) -> Result<()> {
    if request.limit.is_some_and(|limit| limit > LARGEST_LIMIT) {
        return Err(ErrorCode::BadRequest.because(format!("limit: at most {LARGEST_LIMIT}; use a cursor to read more")));
    }
    if request.query.len() + request.filters.iter().map(String::len).sum::<usize>() > LONGEST_QUERY {
        return Err(refuse("query", format!("a query and its filters can be at most {LONGEST_QUERY} bytes long")));
    }
    let lists = [
        ("filter", &request.filters),
        ("facet", &request.facets),
        ("fields", &request.fields),
        ("highlight", &request.highlight),
    ];
    match lists.into_iter().find(|(_, list)| list.len() > MOST_OF_EACH) {
        Some((name, _)) => Err(refuse(name, format!("at most {MOST_OF_EACH} can be given"))),
        None => Ok(()),
    }
}

/// A field whose values are indexed whole, as facets and sorts need.
fn whole_values(name: &str, schema: &FieldSchema) -> Result<Arc<Field>, String> {
    let field = schema.field(name);
    check_usable(&field)?;
    match field.kind.has_values() {
        true => Ok(field),
        false => {
            Err(format!("field {} is split into words; use a string field, such as one ending `_ssim`", quoted(name)))
        }
    }
}

fn sort_keys(sort: &str, schema: &FieldSchema) -> Result<Vec<SortKey>, String> {
    let given = sort.split(',').filter(|key| !key.trim().is_empty());
    let mut keys: Vec<SortKey> =
        given.take(MOST_SORT_KEYS + 1).map(|key| sort_key(key, schema)).collect::<Result<_, _>>()?;
    if keys.len() > MOST_SORT_KEYS {
        return Err(format!("at most {MOST_SORT_KEYS} keys can be given"));
    }
    if keys.is_empty() {
        keys.push(SortKey { by: SortBy::Score, descending: true });
    }
    match keys.iter().position(|key| matches!(key.by, SortBy::Id)) {
        Some(id) => keys.truncate(id + 1),
        None => keys.push(SortKey { by: SortBy::Id, descending: false }),
    }
    Ok(keys)
}

fn sort_key(key: &str, schema: &FieldSchema) -> Result<SortKey, String> {
    let (name, descending) = match key.split_whitespace().collect::<Vec<_>>()[..] {
        [name] if !name.contains([':', '(']) => {
            name.strip_prefix('-').map_or((name, name == "score"), |name| (name, true))
        }
        [name, direction] if direction.eq_ignore_ascii_case("asc") => (name, false),
        [name, direction] if direction.eq_ignore_ascii_case("desc") => (name, true),
        [_, direction] => return Err(unknown("direction", direction, ["asc", "desc"])),
        _ => return Err(format!("expected a field and `asc` or `desc`, found {}", quoted(key.trim()))),
    };
    let by = match name {
        "score" => SortBy::Score,
        ID_FIELD => SortBy::Id,
        _ => match whole_values(name, schema)? {
            field if matches!(field.used_as, FieldUse::Holders(_)) => {
                return Err(format!("cannot sort on {}", quoted(name)));
            }
            field => SortBy::Field(field),
        },
    };
    Ok(SortKey { by, descending })
}
