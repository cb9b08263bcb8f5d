//! Reindexing a template's works, and rebuilding and verifying the indexes.

mod changes;
mod under_way;
mod upkeep;

use serde_json::json;

use crate::support::{Server, doc};

/// Holds `set` and works `w0`, `w1`… that were made when `old` managed it; `new` does now.
fn behind(works: u64) -> Server {
    let server = Server::start("", &[doc("set", json!({"visibility": "restricted"}))]);
    server.admin.set_participants("set", "admin_set", &[("old", "manage")]);
    let works: Vec<_> = (0..works).map(|n| doc(&format!("w{n}"), json!({"templates": ["set"]}))).collect();
    server.admin.push(&works).ok();
    server.admin.set_participants("set", "admin_set", &[("new", "manage")]);
    server
}
