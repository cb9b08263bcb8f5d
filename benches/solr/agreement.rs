//! Checking that both sides do the same work.

use serde_json::{Value, json};

use crate::Outcome;
use crate::catalogue::Form;
use crate::mix::{KINDS, Visit};
use crate::side::Side;

/// Fails unless the answers agree, and each kind of request finds something.
pub fn check(stackgate: &Side, solr: &Side, form: &Form, visits: &[Visit]) -> Outcome<()> {
    for (position, kind) in KINDS.iter().enumerate() {
        let mut finds_any = false;
        for (caller, path) in visits.iter().map(|visit| (&visit.caller, &visit.paths[position])) {
            let order = form.date.as_deref().filter(|_| !path.contains("&q="));
            let [ours, theirs] =
                [stackgate.answer(caller, path)?, solr.answer(caller, path)?].map(|answer| summary(&answer, order));
            if ours != theirs {
                return Err(format!("the answers to {path} differ\nStackgate: {ours}\nSolr: {theirs}").into());
            }
            finds_any |=
                ours["fetched"].is_string() || (ours["total"].as_u64() > Some(0) && ours["facets"].is_object());
        }
        if !finds_any {
            return Err(format!("{kind}: neither side finds anything").into());
        }
    }
    Ok(())
}

/// Sealed scores differ from Solr's, and ties are broken differently. So a page is compared by its ids if
/// it has every match, and by the field that gives its `order` if no score does.
fn summary(answer: &Value, order: Option<&str>) -> Value {
    let (total, documents) = (&answer["response"]["numFound"], answer["response"]["docs"].as_array());
    let each = |field: &str| Vec::from_iter(documents.into_iter().flatten().map(|each| each[field].to_string()));
    let mut ids = each("id");
    ids.sort_unstable();
    json!({
        "total": total,
        "documents": ids.len(),
        "ids": (*total == ids.len()).then_some(ids),
        "order": order.map(each),
        "facets": answer["facet_counts"]["facet_fields"],
        "fetched": answer["doc"]["id"],
    })
}
