//! Who a request is answered for, and what the answer gives away.

mod addresses;
mod groups;
mod hidden;
mod keys;
mod names;
mod protocol;

use serde_json::{Value, json};

/// One document for each visibility, named after it. `ann` owns the restricted one.
fn one_of_each_visibility() -> [Value; 4] {
    [
        json!({"id": "open", "access": {"visibility": "open"}}),
        json!({"id": "authenticated", "access": {"visibility": "authenticated"}}),
        json!({"id": "campus", "access": {"visibility": "campus"}}),
        json!({"id": "restricted", "access": {"owner": "ann"}}),
    ]
}

const EVERYTHING: [&str; 4] = ["authenticated", "campus", "open", "restricted"];
