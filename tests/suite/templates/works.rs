//! The grants that a template copies to its works.

use serde_json::json;

use super::server_with;
use crate::support::{Server, assert_has, doc};

fn levels(server: &Server) -> [&'static str; 3] {
    ["mia", "vic", "max"].map(|name| server.user(name).level("work"))
}

fn two_sets() -> Server {
    let server = server_with("admin_set");
    server.admin.push(&[doc("other", json!({}))]).ok();
    server.admin.set_participants("other", "collection", &[("max", "manage")]);
    server
}

#[test]
fn editing_a_template_changes_new_works_and_no_existing_one() {
    let server = server_with("admin_set");
    let work = |id| doc(id, json!({"templates": ["set"]}));
    server.admin.push(&[work("work")]).ok();
    let copy = json!({"user": "mia", "role": "edit", "origin": "template", "template": "set"});
    assert_has(&server.admin.access("work")["grants"], copy);
    server.admin.set_participants("set", "admin_set", &[("max", "manage")]);
    server.admin.push(&[work("work"), work("new")]).ok();
    assert_eq!(levels(&server), ["edit", "read", "none"]);
    assert_eq!(["mia", "max"].map(|name| server.user(name).level("new")), ["none", "edit"]);
}

#[test]
fn a_work_that_moves_swaps_the_templates_grants_and_keeps_its_own() {
    let server = two_sets();
    server.admin.push(&[doc("work", json!({"templates": ["set"], "grants": [{"user": "mia", "role": "read"}]}))]).ok();
    server.admin.patch("work", json!({"templates": ["other"]})).ok();
    assert_eq!(levels(&server), ["read", "none", "edit"]);
    server.admin.patch("work", json!({"templates": ["set", "other"]})).ok();
    assert_eq!(levels(&server), ["edit", "read", "edit"]);
    server.admin.patch("work", json!({"templates": []})).ok();
    assert_eq!(levels(&server), ["read", "none", "none"]);
}

#[test]
fn hyrax_membership_fields_name_templates_and_may_name_other_things() {
    let server = two_sets();
    for field in ["isPartOf_ssim", "member_of_collection_ids_ssim"] {
        server.admin.push(&[json!({"id": "work", field: ["set", "no-template"]})]).ok();
        assert_eq!(levels(&server), ["edit", "read", "none"], "{field}");
        server.admin.push(&[json!({"id": "work", field: ["other"]})]).ok();
        assert_eq!(levels(&server), ["none", "none", "edit"], "{field}");
        server.admin.push(&[json!({"id": "work"})]).ok();
        assert_eq!(levels(&server), ["none", "none", "edit"], "{field}");
        server.admin.send("DELETE", "/v1/documents/work", "").ok();
    }
}

#[test]
fn fetching_and_posting_again_makes_no_derived_grant_permanent() {
    let server = server_with("admin_set");
    server.admin.push(&[doc("top", json!({"owner": "max"}))]).ok();
    server.admin.push(&[doc("work", json!({"templates": ["set"], "parent": "top"}))]).ok();
    for id in ["work", "set"] {
        let mut fields = server.admin.fields(id);
        assert!(fields.to_string().contains("mia"), "{fields}");
        fields["id"] = json!(id);
        server.admin.push(&[fields]).ok();
    }
    server.admin.send("PUT", "/v1/documents/work/access", server.admin.access("work")).ok();
    assert_eq!(levels(&server)[..2], ["edit", "read"]);
    server.admin.set_participants("set", "admin_set", &[]);
    server.admin.reindex("set");
    server.admin.patch("top", json!({"owner": null})).ok();
    assert_eq!(levels(&server), ["none"; 3]);
    assert_eq!(server.user("mia").level("set"), "none");
}

#[test]
fn a_copy_removed_from_one_work_stays_off_until_the_next_reindex() {
    let server = server_with("admin_set");
    server.admin.push(&[doc("work", json!({"templates": ["set"]}))]).ok();
    server.admin.patch("work", json!({"remove": [{"user": "vic"}]})).ok();
    server.admin.push(&[doc("work", json!({"grants": []}))]).ok();
    assert_eq!(levels(&server), ["edit", "none", "none"]);
    server.admin.reindex("set");
    assert_eq!(levels(&server), ["edit", "read", "none"]);
}
