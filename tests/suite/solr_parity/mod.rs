//! The same documents and requests in real Solr and in Stackgate. Solr gets Samvera's access filter,
//! and Stackgate the caller's identity. To run these tests, name the folder that holds `samvera/`:
//! `STACKGATE_CATALOGUES=FOLDER cargo test --test suite solr_parity -- --ignored --nocapture`.
//!
//! What is left out, because the two differ on purpose:
//!
//! | Left out | Why |
//! |---|---|
//! | Scores and ranked order, but for `relevance` | Our statistics are the caller's own. |
//! | Ties | Solr's go by index order, so each generated sort ends with `id`. |
//! | `facet.mincount=0`, but for the admin; spelling, suggestions, luke's details | Solr reads hidden documents. |
//! | Documents that can only be discovered | Solr would show and match all their fields. |
//! | Access fields in answers; `_version_`; `timestamp` | Ours are effective access, opaque, and never added. |
//! | Phrases that span two values | Generated requests use cores with a gap between values. |
//! | Chinese, Japanese and Thai words; strings that are not in NFC | We use no dictionary, and compare in NFC. |
//! | Fuzzy matches of short words | Solr keeps only 50 expansions. |
//! | Facets and terms on stemmed fields | We list words as written. |
//! | Snippets' text | Ours are escaped and cut by length. Which fields have one is compared. |
//! | `{!qf=…}` | Solr reads it as words, so it is sent the `qf` and `pf` that are meant. |
//! | Text that Solr's dismax refuses; unknown fields | We forgive the one and allow the other. |
//! | Solr's `hl.weightMatches` | With it, a field has a snippet only if it matches the whole query by itself. |
//! | An id given twice to `get`; a number twice in one field | We return the one once, and count the other once. |
//! | `Москва 1990s` | Solr gives the digits to the script before them, and so splits off the `s`. |
//! | Dismax's `bq` under `q.op=AND` | Solr then requires it. Ours only ever lifts. |
//! | `numBuckets` of strings with a `mincount` | Solr says 0 if it has fewer documents than that. |
//! | Snippets from a field that is stemmed otherwise than the one searched | We mark every form of a word. |
//! | Slop after a `_query_` | Solr drops it. |
//! | Words that are names in access fields | Solr copies those to its catch-all field. |
//! | Statistics other than min, max, count and missing | We have no others. |

mod callers;
mod catalogue;
mod compare;
mod corpus;
mod generate;
mod generated;
mod pair;
mod recorded;
mod relevance;
mod request;
mod ucla;

use icu_normalizer::ComposingNormalizerBorrowed;
use serde_json::Value;

use crate::support::text_of;

/// In NFC.
fn records(lines: &str) -> Vec<Value> {
    let parsed = |line: &str| serde_json::from_str::<Value>(line).unwrap();
    // Parsing first turns escapes into the characters that are to be composed.
    lines
        .lines()
        .map(|line| parsed(&ComposingNormalizerBorrowed::new_nfc().normalize(&parsed(line).to_string())))
        .collect()
}
