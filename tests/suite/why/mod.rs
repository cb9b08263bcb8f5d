//! Why a caller holds a permission, or does not.

mod chains;
mod discretion;

use serde_json::json;

use crate::support::{Server, doc};

const CONFIG: &str = "
[groups.campus]
networks = [\"192.0.2.0/24\"]
[groups.deans]
users = [\"dora\"]
[groups.faculty]
groups = [\"deans\"]";

/// A private container, `vault`, with a `work` and an embargoed `thesis` in it.
fn server() -> Server {
    let below = json!([{"group": "faculty", "role": "read", "reason": "senate ruling", "applies": "below"}]);
    let server =
        Server::start(CONFIG, &[doc("vault", json!({"owner": "keeper", "grants": below})), doc("etds", json!({}))]);
    server.admin.set_participants("etds", "admin_set", &[("vic", "view")]);
    let grants = json!([{"user": "bob", "role": "read", "reason": "proofreading", "until": "2999-01-01"},
                        {"user": "eve", "role": "edit", "until": "2001-01-01"}]);
    let work =
        json!({"parent": "vault", "visibility": "campus", "owner": "ann", "templates": ["etds"], "grants": grants});
    let thesis = json!({"parent": "vault", "visibility": "open", "embargo": {"until": "2999-06-01"},
                        "grants": [{"group": "public", "role": "discover"}]});
    server.admin.push(&[doc("work", work), doc("thesis", thesis)]).ok();
    server
}
