//! What writes do, and who may make them.

mod access_routes;
mod batches;
mod derived_access;
mod escalation;
mod flat_fields;
mod pushing_again;
mod rules;

use serde_json::{Value, json};

/// A restricted thesis that `ann` owns. Each other user holds the role that they are named after.
fn thesis() -> Value {
    let roles = ["discover", "read", "metadata_curator", "files_curator", "admin"];
    json!({
        "id": "thesis",
        "title_tesim": ["Kelp forests"],
        "description_tesim": ["Dive surveys"],
        "all_text_timv": "Urchin barrens",
        "donor_note_tesim": ["Anonymous gift"],
        "access": {
            "owner": "ann",
            "grants": roles.map(|role| json!({"user": role, "role": role, "reason": "proofreading"})),
        },
    })
}

const DONOR_NOTES_NEED_MANAGE: &str = "[fields]\n'donor_note_*' = { requires = 'manage' }";

/// `document` with the keys of `changes` set.
fn with(mut document: Value, changes: Value) -> Value {
    document.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    document
}
