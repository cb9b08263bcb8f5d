//! A search request for Solr. Every parameter of it is written here; none is a caller's.

use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::clause::{Boolean, Clause, Piece, Values};
use super::client::{Call, Client, FORM, Failure, log};
use super::ordered::Ordered;
use crate::error::{Error, ErrorCode, Result};

/// Whatever an existing handler's defaults are.
const ALWAYS: [(&str, &str); 18] = [
    ("defType", "lucene"),
    ("q.op", "OR"),
    // `${…}` in a name or a word must stay text.
    ("expandMacros", "false"),
    // A node that has lost ZooKeeper may be out of date. This refuses a missing shard too.
    ("shards.tolerant", "requireZkConnected"),
    ("echoParams", "none"),
    ("omitHeader", "false"),
    ("minExactCount", "2147483647"),
    ("facet", "false"),
    ("hl", "false"),
    ("spellcheck", "false"),
    ("suggest", "false"),
    ("mlt", "false"),
    ("terms", "false"),
    ("stats", "false"),
    ("group", "false"),
    ("expand", "false"),
    ("enableElevation", "false"),
    ("indent", "false"),
];

const MOST_COPIED_FACETS: usize = 20_000;

/// Each clause is a parameter of its own that others refer to, so nothing is quoted twice.
#[derive(Default)]
pub(super) struct Select {
    params: Vec<(&'static str, String)>,
    referred: HashMap<String, usize>,
    /// What has been written for shared parts, by their addresses. Holding them keeps those apart.
    lists: HashMap<usize, (Values, String)>,
    packed: HashMap<usize, (Arc<Clause>, String)>,
    pub facets: Map<String, Value>,
    copied_facets: usize,
}

pub(super) type Document = Ordered<Box<RawValue>>;

#[derive(Deserialize)]
pub(super) struct Answer {
    #[serde(rename = "responseHeader")]
    header: BTreeMap<String, Value>,
    pub response: Matches,
    #[serde(default)]
    pub facets: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Matches {
    pub num_found: u64,
    #[serde(default)]
    pub max_score: Value,
    pub docs: Vec<Document>,
}

impl Answer {
    pub(super) fn is_from_a_cloud(&self) -> bool {
        self.header.contains_key("zkConnected")
    }
}

impl Select {
    /// Counts the matches of all the filters, until it is told to do more.
    pub(super) fn among<'a>(filters: impl IntoIterator<Item = &'a Clause>) -> Self {
        let mut select = Self::default();
        for filter in filters.into_iter().filter(|filter| **filter != Clause::Everything) {
            let text = select.text(filter);
            select.params.push(("fq", text));
        }
        select
    }

    pub(super) fn set(&mut self, name: &'static str, value: impl ToString) -> &mut Self {
        self.params.push((name, value.to_string()));
        self
    }

    pub(super) fn query(&mut self, query: &Clause) -> &mut Self {
        let text = self.text(query);
        self.set("q", text)
    }

    /// A facet that counts the matches that also match `clause`.
    pub(super) fn counting(&mut self, clause: &Clause, within: Map<String, Value>) -> Value {
        json!({"type": "query", "q": self.text(clause), "facet": within})
    }

    /// A facet over the matches of `filters`, in place of the request's own.
    pub(super) fn elsewhere<'a>(
        &mut self,
        filters: impl IntoIterator<Item = &'a Clause>,
        within: Map<String, Value>,
    ) -> Value {
        let filters = Vec::from_iter(filters.into_iter().map(|filter| self.text(filter)));
        json!({"type": "query", "q": "*:*", "domain": {"query": filters}, "facet": within})
    }

    /// To be called before `within` is repeated under so many facets, as nesting multiplies that.
    pub(super) fn allow_copies(&mut self, within: &Map<String, Value>, copies: usize) -> Result<()> {
        fn size(facets: &Map<String, Value>) -> usize {
            facets.values().map(|facet| 1 + facet["facet"].as_object().map_or(0, size)).sum()
        }
        self.copied_facets += (1 + size(within)) * copies;
        let refusal = || ErrorCode::BadQuery.because("these facets are too many for Solr; nest fewer of them");
        (self.copied_facets <= MOST_COPIED_FACETS).then_some(()).ok_or_else(refusal)
    }

    /// For a clause that no later request will have.
    pub(super) fn uncached(&mut self, clause: &Clause) -> String {
        format!("{{!query cache=false v={}}}", self.refer(clause))
    }

    pub(super) fn run(&self, client: &Client) -> Result<Answer> {
        let mut form = url::form_urlencoded::Serializer::new(String::new());
        form.extend_pairs(ALWAYS).extend_pairs(&self.params);
        // An empty value keeps a handler's default from applying.
        let unless_set = [("q", "*:*"), ("fq", ""), ("rows", "0"), ("start", "0"), ("sort", ""), ("fl", "id")];
        // Replicas score a little differently, so one query keeps to the same ones.
        let unless_set = unless_set.into_iter().chain([("shards.preference", "replica.base:stable")]);
        form.extend_pairs(unless_set.filter(|(name, _)| self.params.iter().all(|(set, _)| set != name)));
        form.extend_pairs(self.referred.iter().map(|(text, number)| (format!("c{number}"), text)));
        if !self.facets.is_empty() {
            // With macros off, a handler that has no defaults reads `json.facet` only if there is a `json` too.
            form.append_pair("json", "{}")
                .append_pair("json.facet", &serde_json::to_string(&self.facets).map_err(Error::io)?);
        }
        let body = form.finish();
        let call = Call { path: "select?wt=json", body: Some((FORM, body.as_bytes())), writes: false };
        let answer: Answer = client.call(&call).map_err(refused)?;
        let is_cut_short = |flag: &str| answer.header.get(flag).is_some_and(|set| *set != false);
        let cause = if is_cut_short("partialResults") || is_cut_short("segmentTerminatedEarly") {
            "Solr gave only part of an answer, as a shard or a time limit failed it"
        } else if !self.facets.is_empty() && answer.facets.is_null() {
            "the search handler gives no JSON facets; add `facet_module` to its `components`"
        } else {
            return Ok(answer);
        };
        Err(ErrorCode::Unavailable.because(cause).at(client.place()))
    }

    pub(super) fn text(&mut self, clause: &Clause) -> String {
        match clause {
            Clause::Everything => "*:*".to_owned(),
            Clause::Nothing => "{!terms f=id v=''}".to_owned(),
            Clause::Term(field, value) => format!("{{!term f={field}}}{value}"),
            Clause::Terms(field, values) => format!("{{!terms f={field} {}}}", self.list(values)),
            Clause::Phrase(field, text, slop) => format!("{}:{}~{slop}", escaped(field), in_quotes(text)),
            Clause::Range(field, low, high) => {
                let end = |end: &Bound<String>| match end {
                    Bound::Included(text) | Bound::Excluded(text) => in_quotes(text),
                    Bound::Unbounded => "*".to_owned(),
                };
                let (open, close) =
                    (if is_excluded(low) { '{' } else { '[' }, if is_excluded(high) { '}' } else { ']' });
                format!("{}:{open}{} TO {}{close}", escaped(field), end(low), end(high))
            }
            Clause::Wildcard(field, pieces) => {
                let pieces = pieces.iter().map(|piece| match piece {
                    Piece::Text(text) => escaped(text),
                    Piece::AnyRun => "*".to_owned(),
                    Piece::AnyOne => "?".to_owned(),
                });
                format!("{}:{}", escaped(field), String::from_iter(pieces))
            }
            Clause::Regex(field, pattern) => format!("{}:/{pattern}/", escaped(field)),
            Clause::Boolean(parts) => self.boolean(parts),
            Clause::BestOf(each, share) => {
                let each = Vec::from_iter(each.iter().map(|clause| self.embedded(clause)));
                format!("{{!maxscore tie={share}}}{}", each.join(" "))
            }
            Clause::Boosted(inner, boost) => format!("{}^{boost}", self.embedded(inner)),
            Clause::Constant(inner, score) => format!("{}^={score}", self.embedded(inner)),
            Clause::Packed(inner) => {
                let address = Arc::as_ptr(inner).addr();
                if let Some((_, text)) = self.packed.get(&address) {
                    return text.clone();
                }
                // Lucene does not count the clauses inside a function.
                let kept = format!("filter{}^=1", self.embedded(inner));
                let text = format!("{{!frange l=1}}query({})", self.refer_to_text(kept));
                self.packed.insert(address, (Arc::clone(inner), text.clone()));
                text
            }
            Clause::ParentOf(pair) => format!("{{!parent which={} v={}}}", self.refer(&pair[0]), self.refer(&pair[1])),
            Clause::Join(from, to, start) => format!("{{!join from={from} to={to} v={}}}", self.refer(start)),
            Clause::Scoring(query, low, high) => {
                let end = |name: char, end: &Bound<f32>| match end {
                    Bound::Included(score) | Bound::Excluded(score) => {
                        format!(" {name}={score} inc{name}={}", !is_excluded(end))
                    }
                    Bound::Unbounded => String::new(),
                };
                format!("{{!frange{}{}}}query({})", end('l', low), end('u', high), self.refer(query))
            }
        }
    }

    fn boolean(&mut self, Boolean { must, cached, should, must_not, least }: &Boolean) -> String {
        // Solr makes a parser for each parameter, and these can be sixty fields in every search.
        let is_presence = |clause: &Clause| matches!(clause, Clause::Range(_, Bound::Unbounded, Bound::Unbounded));
        if *least == 1 && must.len() + cached.len() + must_not.len() == 0 && should.iter().all(is_presence) {
            return Vec::from_iter(should.iter().map(|clause| self.text(clause))).join(" OR ");
        }
        let mut text = "{!bool".to_owned();
        for (occurs, clauses) in [("must", must), ("filter", cached), ("should", should), ("must_not", must_not)] {
            for clause in clauses {
                text += &format!(" {occurs}={}", self.refer(clause));
            }
        }
        let needs_nothing_else = must.is_empty() && cached.is_empty();
        match *least {
            0 if needs_nothing_else => text + " must='*:*^=0'}",
            0 => text + "}",
            1 if needs_nothing_else => text + "}",
            least => format!("{text} mm={least}}}"),
        }
    }

    /// The values, joined by something that none of them holds.
    fn list(&mut self, values: &Values) -> String {
        let address = Arc::as_ptr(values).addr();
        if let Some((_, text)) = self.lists.get(&address) {
            return text.clone();
        }
        let candidates = ["_".to_owned(), "*".to_owned()].into_iter().chain((0_u64..).map(|turn| format!("<{turn}>")));
        let separator =
            candidates.into_iter().find(|each| values.iter().all(|value| !value.contains(each))).unwrap_or_default();
        let joined = Vec::from_iter(values.iter().map(String::as_str)).join(&separator);
        let text = format!("separator='{separator}' v={}", self.refer_to_text(joined));
        self.lists.insert(address, (Arc::clone(values), text.clone()));
        text
    }

    /// As one clause in Lucene's syntax.
    fn embedded(&mut self, clause: &Clause) -> String {
        format!("({{!query v={}}})", self.refer(clause))
    }

    fn refer(&mut self, clause: &Clause) -> String {
        let text = self.text(clause);
        self.refer_to_text(text)
    }

    fn refer_to_text(&mut self, text: String) -> String {
        let next = self.referred.len();
        format!("$c{}", self.referred.entry(text).or_insert(next))
    }
}

fn is_excluded<T>(end: &Bound<T>) -> bool {
    matches!(end, Bound::Excluded(_))
}

fn escaped(text: &str) -> String {
    let each = text
        .chars()
        .flat_map(|next| (!next.is_alphanumeric() && next != '_').then_some('\\').into_iter().chain([next]));
    each.collect()
}

/// A backslash is spelled by its number: in a range, Solr's grammar cannot tell `\\"` from `\"`.
fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\u005c").replace('"', "\\\""))
}

/// Solr's own words can name fields and documents, so they go only to the log.
fn refused(failure: Failure) -> Error {
    let is_too_large =
        ["maxClauseCount", "too many boolean clauses", "TooComplexToDeterminize", "would require more than"]
            .iter()
            .any(|sign| failure.message.contains(sign));
    let cause = match failure.status {
        _ if is_too_large => "the query is too large for Solr; use fewer words, or name the fields to search",
        Some(400) => "Solr cannot run this search on these fields; the server's log has the cause",
        _ => return failure.into(),
    };
    log(&failure.message);
    ErrorCode::BadQuery.because(cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_joined_by_something_that_no_value_holds() {
        let mut select = Select::default();
        let text = select.text(&Clause::terms("group", ["a_b", "*", "x<0>", "public,admin"]));
        assert_eq!(text, "{!terms f=group separator='<1>' v=$c0}");
        assert!(select.referred.contains_key("*<1>a_b<1>public,admin<1>x<0>"));
    }
}
