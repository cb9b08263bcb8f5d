//! Permission templates: what they give on their container and to its works.

mod containers;
mod depositing;
mod limits;
mod works;

use serde_json::json;

use crate::support::{Server, doc};

/// Holds `set`, which is private, with a participant of each kind.
fn server_with(kind: &str) -> Server {
    let server = Server::start("", &[doc("set", json!({"visibility": "restricted"}))]);
    server.admin.set_participants("set", kind, &[("mia", "manage"), ("dee", "deposit"), ("vic", "view")]);
    server
}
