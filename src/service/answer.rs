//! What the operations give back. Each serialises to the body of its HTTP route.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The answer to a search.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SearchAnswer {
    /// The exact number of matches.
    pub total: u64,
    /// The page that was asked for.
    pub hits: Vec<Hit>,
    /// For each facet field, its commonest values.
    pub facets: BTreeMap<String, Vec<FacetValue>>,
    /// Gives the next page, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_cursor: Option<String>,
}

/// One matching document.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Hit {
    /// The document's id.
    pub id: String,
    /// How well its words match; 0 for a query with no words.
    pub score: f32,
    /// The stored fields that the caller may see.
    pub fields: Map<String, Value>,
    /// Snippets by field, as HTML: escaped text, with matches in `<em>`.
    pub highlights: BTreeMap<String, Vec<String>>,
}

/// One value of a facet.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FacetValue {
    /// Text, a number or a boolean, by the field's type.
    pub value: Value,
    /// How many matches have it.
    pub count: u64,
}

/// A document as one caller sees it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Document {
    /// The document's id.
    pub id: String,
    /// The stored fields that the caller may see.
    pub fields: Map<String, Value>,
}

/// What a caller may do with a document, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Permissions {
    /// The names of the permissions they hold.
    pub permissions: Vec<String>,
    /// One object for each grant of theirs that is in force; `docs/explain.md` lists its keys.
    pub because: Vec<Value>,
    /// One for each that would give them more, with what withholds it.
    pub withheld: Vec<Value>,
}

/// Who holds what on a document, and why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Holders {
    /// The visibility in force.
    pub visibility: String,
    /// One object for each grant that is in force; `docs/explain.md` lists its keys.
    pub holders: Vec<Value>,
    /// One for each that is not, with what withholds it.
    pub withheld: Vec<Value>,
    /// The groups whose users hold everything besides.
    pub superuser_groups: Vec<String>,
}

/// An ending that is still to come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Upcoming {
    /// The document's id.
    pub id: String,
    /// When, in RFC 3339.
    pub at: String,
    /// `embargo`, `lease`, `grant` or `link`.
    pub what: String,
    /// `opens`, `closes`, `changes` (opens to some and closes to others) or `none`.
    pub effect: String,
    /// The visibility before and after, or who loses which role.
    pub detail: String,
}

/// What a comparison of the indexes with the store found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Verification {
    /// The documents in the store.
    pub documents: u64,
    /// One line for each disagreement or damaged file.
    pub problems: Vec<String>,
    /// The indexes that could not be used on opening, and were made again before this check.
    pub made_again: Vec<String>,
}

/// Who a caller turned out to be.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Identity {
    /// `None` for a guest or a program.
    pub user: Option<String>,
    /// Every group they are in, sorted.
    pub groups: Vec<String>,
    /// What they may do beyond their grants: `superuser`, `index`, and those of the configuration.
    pub abilities: Vec<String>,
}

/// What a write did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// How many operations were accepted.
    pub count: usize,
    /// One line for each document that stays more open than the write may suggest.
    pub warnings: Vec<String>,
}
