//! A request once every part of it has been checked.

use std::sync::Arc;

use super::leaf::check_usable;
use super::syntax::{Dialect, parse};
use super::{Counted, Facet, Position, Query, SearchRequest, SortKey, TextField, ValueCounts, WordTest, sort_keys};
use crate::access::{Permission, PermissionSet};
use crate::config::{Limits, Rules};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldSchema, analysis};
use crate::glob::Glob;
use crate::wording::quoted;

const DEFAULT_LIMIT: usize = 10;
const DEFAULT_FACET_LIMIT: usize = 100;
pub(crate) const MOST_OF_EACH: usize = 256;
const MOST_SUGGEST_WORDS: usize = 32;

#[derive(Debug)]
pub(crate) struct Plan {
    pub query: Query,
    pub filters: Vec<Query>,
    pub permissions: PermissionSet,
    pub facets: Vec<Facet>,
    pub window: Window,
    /// If there are any, the window picks groups and not hits.
    pub groupings: Vec<Grouping>,
    /// Empty for all stored fields.
    pub fields: Vec<Glob>,
    pub shows_versions: bool,
    pub highlighting: Highlighting,
    pub spelling: Option<SpellingPlan>,
}

/// An order, and one page in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Window {
    /// Ends with the id, so the order is total.
    pub sort: Vec<SortKey>,
    pub after: Option<Position>,
    pub offset: usize,
    pub limit: usize,
    pub finds_best_score: bool,
}

#[derive(Debug)]
pub(crate) struct Grouping {
    pub field: Arc<Field>,
    /// For each group's own hits.
    pub window: Window,
    pub counts_groups: bool,
}

#[derive(Debug)]
pub(crate) struct Highlighting {
    /// The fields to take snippets from.
    pub fields: Vec<Glob>,
    /// In place of the plan's.
    pub query: Option<Query>,
    /// Whether a word is marked in fields other than the one that it was sought in.
    pub in_any_field: bool,
    pub most_snippets: usize,
    /// Bytes on each side of a snippet's first match. A value of up to three times this is shown whole.
    pub context: usize,
}

impl Highlighting {
    pub(crate) fn of(fields: Vec<Glob>) -> Self {
        Self { fields, query: None, in_any_field: false, most_snippets: 3, context: 80 }
    }
}

#[derive(Debug)]
pub(crate) struct SpellingPlan {
    pub dictionary: TextField,
    pub words: Vec<String>,
    /// Other spellings for each word.
    pub limit: usize,
    /// Whether a word that is found is offered commoner ones.
    pub corrects_known_words: bool,
    /// A search with more matches than this gets none.
    pub most_matches: u64,
}

impl Plan {
    /// Counts the matches, and no more.
    pub(crate) fn counting(query: Query, filters: Vec<Query>) -> Self {
        Self {
            query,
            filters,
            permissions: Permission::DISCOVER.into(),
            facets: Vec::new(),
            window: Window::default(),
            groupings: Vec::new(),
            fields: Vec::new(),
            shows_versions: false,
            highlighting: Highlighting::of(Vec::new()),
            spelling: None,
        }
    }

    /// Counted from the request alone: a cap on the words that a pattern finds would be used up by hidden ones.
    pub(crate) fn check_scans(&self, limits: &Limits) -> Result<()> {
        let in_facets: usize = self.facets.iter().map(|facet| facet.counted.scans()).sum();
        let scans = self.query.scans() + self.filters.iter().map(Query::scans).sum::<usize>() + in_facets;
        let within = limits.scans.check(
            scans,
            "a request can hold at most",
            "fuzzy terms and patterns that start with a wildcard",
        );
        within.map_err(|cause| refuse("query", cause))
    }

    pub(crate) fn new(request: &SearchRequest, rules: &Rules) -> Result<Self> {
        check_sizes(request, &rules.limits)?;
        let schema = &rules.fields;
        let mut terms = 0;
        let query = parse(&request.query, Dialect::Search, rules, &mut terms).map_err(|error| error.at("query"))?;
        let filters = request.filters.iter().map(|filter| {
            parse(filter, Dialect::Filter, rules, &mut terms)
                .map_err(|error| error.at(format!("filter {}", quoted(filter))))
        });
        let permission =
            request.permission.as_deref().map_or(Ok(Permission::DISCOVER), |name| rules.policy.permission(name));
        let permission = permission.map_err(|cause| ErrorCode::BadRequest.because(cause).at("permission"))?;
        let facets = request.facets.iter().map(|name| {
            let field = whole_values(name, schema).map_err(|cause| refuse("facet", cause))?;
            Ok(Facet::from(Counted::from(ValueCounts::commonest(
                field,
                request.facet_limit.unwrap_or(DEFAULT_FACET_LIMIT),
            ))))
        });
        let sort = sort_keys(&request.sort, schema).map_err(|cause| refuse("sort", cause))?;
        let after = match request.cursor.as_deref() {
            None | Some("" | "*") => None,
            Some(_) if request.offset > 0 => return Err(refuse("cursor", "cannot be combined with an offset")),
            Some(cursor) => Some(Position::from_cursor(cursor, &sort)?),
        };
        let patterns = |names: &[String]| names.iter().map(|name| Glob::new(name)).collect();
        let limit = request.limit.unwrap_or(DEFAULT_LIMIT.min(rules.limits.rows.most));
        let counting = Self::counting(query, filters.collect::<Result<_>>()?);
        Ok(Self {
            permissions: PermissionSet::from(Permission::DISCOVER).with(permission),
            facets: facets.collect::<Result<_>>()?,
            window: Window { sort, after, offset: request.offset, limit, finds_best_score: false },
            fields: patterns(&request.fields),
            highlighting: Highlighting::of(patterns(&request.highlight)),
            ..counting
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

fn check_sizes(request: &SearchRequest, limits: &Limits) -> Result<()> {
    let too_many = |cause: String| ErrorCode::BadRequest.because(format!("limit: {cause}; use a cursor to read more"));
    limits.rows.check(request.limit.unwrap_or(0), "at most", "hits").map_err(too_many)?;
    let length = request.query.len() + request.filters.iter().map(String::len).sum::<usize>();
    let within = limits.query_length.check(length, "a query and its filters can be at most", "bytes long");
    within.map_err(|cause| refuse("query", cause))?;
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
pub(crate) fn whole_values(name: &str, schema: &FieldSchema) -> Result<Arc<Field>, String> {
    let field = schema.field(name);
    check_usable(&field)?;
    match field.kind.has_values() {
        true => Ok(field),
        false => {
            Err(format!("field {} is split into words; use a string field, such as one ending `_ssim`", quoted(name)))
        }
    }
}
