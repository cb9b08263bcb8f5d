//! Checking that both sides do the same work.

use serde_json::{Value, json};

use crate::Outcome;
use crate::mix::Visit;
use crate::side::Side;

/// Fails unless each request gives the same total, the same facets, and as many documents.
pub fn check(stackgate: &Side, solr: &Side, visits: &[Visit]) -> Outcome<()> {
    let mut found = 0;
    for (caller, path) in visits.iter().flat_map(|visit| visit.paths.iter().map(|path| (&visit.caller, path))) {
        let (ours, theirs) = (summary(&stackgate.answer(caller, path)?), summary(&solr.answer(caller, path)?));
        if ours != theirs {
            return Err(format!("the answers to {path} differ\nStackgate: {ours}\nSolr: {theirs}").into());
        }
        found += ours["total"].as_u64().unwrap_or(0);
    }
    if found > 0 { Ok(()) } else { Err("neither side finds anything".into()) }
}

fn summary(answer: &Value) -> Value {
    json!({
        "total": answer["response"]["numFound"],
        "documents": answer["response"]["docs"].as_array().map(Vec::len),
        "facets": answer["facet_counts"]["facet_fields"],
        "fetched": answer["doc"]["id"],
    })
}
