//! A search request for Solr. Every parameter of it is written here; none is a caller's.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::clause::Clause;
use super::client::{Call, Client, FORM, Failure};
use super::ordered::Ordered;
use super::syntax::Syntax;
use crate::error::{Error, ErrorCode, Result};
use crate::log;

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

#[derive(Default)]
pub(super) struct Select {
    params: Vec<(&'static str, String)>,
    syntax: Syntax,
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
        format!("{{!query cache=false v={}}}", self.syntax.refer(clause))
    }

    pub(super) fn run(&self, client: &Client) -> Result<Answer> {
        let mut form = url::form_urlencoded::Serializer::new(String::new());
        form.extend_pairs(ALWAYS).extend_pairs(&self.params);
        // An empty value keeps a handler's default from applying.
        let unless_set = [("q", "*:*"), ("fq", ""), ("rows", "0"), ("start", "0"), ("sort", ""), ("fl", "id")];
        // Replicas score a little differently, so one query keeps to the same ones.
        let unless_set = unless_set.into_iter().chain([("shards.preference", "replica.base:stable")]);
        form.extend_pairs(unless_set.filter(|(name, _)| self.params.iter().all(|(set, _)| set != name)));
        form.extend_pairs(self.syntax.parameters());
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
        self.syntax.text(clause)
    }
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
    log::warn(&failure.message);
    ErrorCode::BadQuery.because(cause)
}
