//! What a template gives on the document that carries it.

use serde_json::{Value, json};

use crate::support::{Server, assert_has, doc, matching};

fn participants(server: &Server, id: &str) -> Value {
    server.admin.get(&format!("/v1/documents/{id}/template")).ok()["participants"].take()
}

#[test]
fn each_participant_holds_what_the_hyrax_tables_say() {
    // Kind, participant; then on the container, whether they may create in it, and on another's work.
    let table = [
        ("admin_set", "manage", "edit", true, "edit"),
        ("admin_set", "deposit", "none", true, "none"),
        ("admin_set", "view", "none", false, "read"),
        ("collection", "manage", "edit", true, "edit"),
        ("collection", "deposit", "read", true, "none"),
        ("collection", "view", "read", false, "read"),
    ];
    // With no superusers, `admin` holds only what the template gives it.
    let server = Server::start("superuser_groups = []", &[]);
    for (kind, access, on_container, creates, on_work) in table {
        let (set, work) = (format!("{kind}-{access}"), format!("{kind}-{access}-work"));
        server.admin.push(&[doc(&set, json!({"visibility": "restricted"}))]).ok();
        // Only a new admin set gets `registered` as a depositor, so this is its second template.
        server.admin.set_participants(&set, kind, &[]);
        let named = json!([{"user": "pat", "access": access}, {"group": "team", "access": access}]);
        server.admin.set_template(&set, json!({"kind": kind, "participants": named})).ok();
        server.admin.push(&[doc(&work, json!({"templates": [set]}))]).ok();
        let row = (on_container, creates, on_work);
        for (name, group, expected) in
            [("pat", "x", row), ("tom", "team", row), ("al", "admin", ("edit", true, "edit"))]
        {
            let (caller, own) = (server.user(name).groups(&[group]), format!("{set}-{name}"));
            let created = caller.push(&[doc(&own, json!({"templates": [set]}))]).status < 300;
            assert_eq!((caller.level(&set), created, caller.level(&work)), expected, "{name} on {set}");
            assert_eq!(caller.may("manage", &own), created, "{name} on their own work in {set}");
        }
    }
}

#[test]
fn a_new_admin_set_is_public_managed_by_admin_and_its_creator_and_open_to_deposits() {
    let server = Server::start("", &[doc("set", json!({"owner": "ann"}))]);
    server.user("ann").set_template("set", json!({"kind": "admin_set"})).ok();
    let found = participants(&server, "set");
    assert_has(&found, json!({"group": "admin", "access": "manage"}));
    assert_has(&found, json!({"user": "ann", "access": "manage"}));
    assert_has(&found, json!({"group": "registered", "access": "deposit"}));
    assert_eq!(found.as_array().unwrap().len(), 3);
    assert_eq!(server.guest.level("set"), "read");
    server.user("bob").push(&[doc("work", json!({"templates": ["set"]}))]).ok();
    assert_eq!(server.guest.level("work"), "none");
}

#[test]
fn a_new_collection_is_neither_public_nor_open_to_deposits() {
    let server = Server::start("", &[doc("set", json!({"owner": "ann"}))]);
    server.user("ann").set_template("set", json!({"kind": "collection"})).ok();
    assert_eq!(server.user("bob").level("set"), "none");
    assert!(matching(&participants(&server, "set"), &json!({"access": "deposit"})).is_empty());
}

#[test]
fn admin_stays_a_manager_and_the_container_follows_its_template_at_once() {
    for kind in ["admin_set", "collection"] {
        let server = super::server_with(kind);
        assert_eq!(server.user("mia").level("set"), "edit");
        server.user("mia").set_participants("set", kind, &[("max", "manage")]);
        assert_has(&participants(&server, "set"), json!({"group": "admin", "access": "manage"}));
        assert_eq!(["mia", "vic", "max"].map(|name| server.user(name).level("set")), ["none", "none", "edit"]);
    }
}

#[test]
fn a_change_of_participants_never_alters_the_visibility() {
    let server = Server::start("", &[]);
    let audiences = json!([{"group": "public", "access": "view"}, {"group": "registered", "access": "deposit"}]);
    for kind in ["admin_set", "collection"] {
        for (visibility, seen) in
            [("open", ["read"; 2]), ("authenticated", ["none", "read"]), ("restricted", ["none"; 2])]
        {
            let id = format!("{kind}-{visibility}");
            server.admin.push(&[doc(&id, json!({"visibility": visibility}))]).ok();
            for participants in [&json!([]), &audiences, &json!([{"user": "mia", "access": "manage"}])] {
                server.admin.set_template(&id, json!({"kind": kind, "participants": participants})).ok();
                assert_eq!(server.admin.access(&id)["visibility"], visibility);
                assert_eq!([server.guest.level(&id), server.user("bob").level(&id)], seen, "{id} {participants}");
            }
        }
    }
}

#[test]
fn what_a_template_gives_on_its_container_does_not_pass_to_children() {
    let server = super::server_with("collection");
    server.admin.push(&[doc("child", json!({"parent": "set"}))]).ok();
    assert_eq!(["mia", "dee", "vic"].map(|name| server.user(name).level("child")), ["none"; 3]);
}

#[test]
fn only_a_manager_reads_or_sets_a_template_and_it_outlasts_a_push() {
    let server = super::server_with("collection");
    let before = participants(&server, "set");
    server.user("vic").get("/v1/documents/set/template").forbidden();
    server.user("dee").set_template("set", json!({"kind": "collection"})).forbidden();
    server.user("bob").get("/v1/documents/set/template").problem(404, "not_found");
    server.admin.push(&[json!({"id": "set", "title_tesim": "Renamed"})]).ok();
    assert_eq!(participants(&server, "set"), before);
}

#[test]
fn a_template_is_not_set_over_a_change_that_its_author_has_not_seen() {
    let server = super::server_with("collection");
    let as_read = server.admin.header("If-Match", server.admin.get("/v1/documents/set/template").header("etag"));
    as_read.set_participants("set", "collection", &[("max", "manage")]);
    as_read.set_template("set", json!({"kind": "collection"})).problem(412, "precondition_failed");
    assert_eq!(server.user("max").level("set"), "edit");
}
