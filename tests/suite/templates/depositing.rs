//! Who may create a document, and where.

use serde_json::json;

use super::server_with;
use crate::support::doc;

#[test]
fn a_depositor_owns_their_work_and_gains_nothing_on_others() {
    let server = server_with("admin_set");
    server.admin.set_participants("set", "admin_set", &[("dee", "deposit"), ("dan", "deposit")]);
    for name in ["dee", "dan"] {
        server.user(name).push(&[doc(&format!("by-{name}"), json!({"templates": ["set"]}))]).ok();
    }
    assert_eq!(server.user("dee").sees(), ["by-dee"]);
    assert_eq!(server.user("dee").level("by-dee"), "edit");
    server.admin.set_participants("set", "admin_set", &[("dan", "deposit")]);
    server.admin.reindex("set");
    assert_eq!(server.user("dee").level("by-dee"), "edit");
    server.user("dee").push(&[doc("late", json!({"templates": ["set"]}))]).forbidden();
}

#[test]
fn creating_needs_deposit_on_every_parent_and_template_named() {
    let server = server_with("collection");
    server.admin.push(&[doc("mine", json!({"owner": "dee"})), doc("theirs", json!({"visibility": "open"}))]).ok();
    server.admin.set_participants("theirs", "collection", &[]);
    let dee = server.user("dee");
    for access in
        [json!({}), json!({"templates": ["set", "theirs"]}), json!({"parent": "theirs", "templates": ["set"]})]
    {
        dee.push(&[doc("work", access)]).forbidden();
    }
    dee.push(&[json!({"id": "work", "isPartOf_ssim": ["theirs"]})]).forbidden();
    server.admin.address("192.0.2.1").push(&[doc("work", json!({"templates": ["set"]}))]).forbidden();
    assert!(!server.admin.may("discover", "work"));
    dee.push(&[doc("work", json!({"parent": "mine", "templates": ["set"]}))]).ok();
    assert_eq!(server.user("mia").level("work"), "edit");
}

#[test]
fn a_hidden_container_is_refused_just_as_a_missing_one() {
    let server = server_with("collection");
    let bob = server.user("bob");
    server.admin.push(&[doc("own", json!({"owner": "bob"}))]).ok();
    let answers = |id: &str| {
        let accesses = [json!({"parent": id}), json!({"templates": [id]})];
        let created = accesses.clone().map(|access| bob.push(&[doc("work", access)]));
        let moved = accesses.map(|access| bob.patch("own", access));
        let flat = ["isPartOf_ssim", "isGovernedBy_ssim"].map(|field| bob.push(&[json!({"id": "work", field: [id]})]));
        let replies = [created, moved, flat].into_iter().flatten();
        replies.map(|reply| (reply.status, reply.text)).collect::<Vec<_>>()
    };
    let hidden = answers("set");
    assert!(hidden.iter().all(|(status, _)| *status >= 400), "{hidden:?}");
    server.admin.send("DELETE", "/v1/documents/set", "").ok();
    assert_eq!(answers("set"), hidden);
}

#[test]
fn a_user_cannot_create_an_id_that_is_taken_or_that_others_name() {
    let server = server_with("admin_set");
    let waiting = json!({"id": "member", "isPartOf_ssim": ["awaited-set"]});
    server.admin.push(&[doc("taken", json!({})), doc("orphan", json!({"parent": "awaited"})), waiting]).ok();
    let dee = server.user("dee");
    for id in ["taken", "awaited", "awaited-set"] {
        dee.push(&[doc(id, json!({"templates": ["set"]}))]).forbidden();
    }
    assert!(dee.sees().is_empty());
    server.with_scopes(&["index"]).push(&[doc("awaited", json!({"owner": "dee"}))]).ok();
    assert_eq!(dee.sees(), ["awaited", "orphan"]);
}

#[test]
fn moving_a_work_needs_deposit_where_it_goes() {
    let server = server_with("collection");
    server.admin.push(&[doc("a", json!({"owner": "vic"})), doc("b", json!({"owner": "dee"}))]).ok();
    for patch in [json!({"templates": ["set"]}), json!({"parent": "set"})] {
        server.user("vic").patch("a", patch.clone()).forbidden();
        server.user("dee").patch("b", patch).ok();
    }
    assert_eq!(["a", "b"].map(|id| server.user("mia").level(id)), ["none", "edit"]);
}
