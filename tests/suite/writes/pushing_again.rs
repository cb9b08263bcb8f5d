//! What becomes of a document's access when it is pushed again.

use serde_json::{Value, json};

use super::{DONOR_NOTES_NEED_MANAGE, thesis, with};
use crate::support::{NONE, Server};

#[test]
fn a_push_replaces_direct_access_so_one_with_none_makes_the_document_private() {
    let server = Server::start("", &[thesis()]);
    server.admin.push(&[json!({"id": "thesis", "read_access_user": ["bob"]})]).ok();
    assert_eq!(server.user("ann").sees(), NONE);
    assert_eq!(server.user("bob").sees(), ["thesis"]);
    server.admin.push(&[json!({"id": "thesis"})]).ok();
    assert_eq!(server.user("bob").sees(), NONE);
}

#[test]
fn keep_access_replaces_the_fields_and_leaves_the_access() {
    let server = Server::start("", &[thesis()]);
    let before = server.admin.access("thesis");
    for given in [json!({}), json!({"read_access_group": ["public"]})] {
        let document = with(given, json!({"id": "thesis", "title_tesim": "Seaweed"}));
        server.admin.send("POST", "/v1/documents?keep_access=true", document).ok();
        assert_eq!(server.admin.access("thesis"), before);
        assert_eq!(server.user("ann").finds("seaweed -kelp"), ["thesis"]);
    }
}

#[test]
fn keep_access_gives_a_new_document_the_access_that_it_states() {
    let server = Server::start("", &[]);
    server.admin.send("POST", "/v1/documents?keep_access=true", json!({"id": "new", "visibility_ssi": "open"})).ok();
    assert_eq!(server.guest.sees(), ["new"]);
}

#[test]
fn a_deleted_document_leaves_no_access_behind() {
    let server = Server::start("", &[thesis()]);
    server.admin.send("DELETE", "/v1/documents/thesis", "").ok();
    server.admin.send("POST", "/v1/documents?keep_access=true", json!({"id": "thesis"})).ok();
    assert_eq!(server.user("ann").sees(), NONE);
}

/// The order of grants means nothing.
fn access_of_thesis(server: &Server) -> Value {
    let mut access = server.admin.access("thesis");
    access["grants"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    access
}

/// `user` is `None` for an indexer, which is given the admin's fetch.
fn assert_reposting_changes_nothing(user: Option<&str>, documents: &[Value]) {
    let listed = "listed = [{ group = 'public', role = 'discover' }, { group = 'registered', role = 'read' }]";
    let server = Server::start(&format!("{DONOR_NOTES_NEED_MANAGE}\n[visibilities]\n{listed}"), &[]);
    let (reader, writer) = match user {
        Some(name) => (server.user(name), server.user(name)),
        None => (server.admin.clone(), server.with_scopes(&["index"])),
    };
    for document in documents {
        server.admin.push(std::slice::from_ref(document)).ok();
        let before = (access_of_thesis(&server), server.admin.fields("thesis"));
        writer.push(&[reader.fields("thesis")]).ok();
        assert_eq!((access_of_thesis(&server), server.admin.fields("thesis")), before, "{document}");
    }
}

fn theses() -> Vec<Value> {
    let by_visibility = ["restricted", "open", "authenticated", "campus", "listed"].map(|visibility| {
        let mut document = thesis();
        document["access"]["visibility"] = visibility.into();
        document
    });
    let mut opened_by_a_grant = thesis();
    opened_by_a_grant["access"]["grants"][0] = json!({"group": "public", "role": "read", "reason": "exhibition"});
    let flat = json!({"read_access_group": ["public", "registered", "staff"], "download_access_group": ["public"]});
    by_visibility.into_iter().chain([opened_by_a_grant, with(thesis(), flat)]).collect()
}

fn suppressed_thesis() -> Value {
    with(thesis(), json!({"suppressed_bsi": true, "read_access_group": ["public"]}))
}

#[test]
fn an_indexer_who_reposts_a_fetch_changes_nothing() {
    assert_reposting_changes_nothing(None, &theses());
}

#[test]
fn an_owner_who_reposts_a_fetch_changes_nothing() {
    assert_reposting_changes_nothing(Some("ann"), &theses());
}

#[test]
fn a_curator_without_manage_who_reposts_a_fetch_changes_nothing() {
    assert_reposting_changes_nothing(Some("metadata_curator"), &[theses(), vec![suppressed_thesis()]].concat());
}

#[test]
fn a_repost_of_a_suppressed_document_cannot_be_told_from_closing_it_and_so_closes_it() {
    let server = Server::start("", &[suppressed_thesis()]);
    let owner = server.user("ann");
    owner.push(&[owner.fields("thesis")]).ok();
    assert_eq!(owner.access("thesis")["visibility"], "restricted");
    assert_eq!(owner.access("thesis")["owner"], "ann");
}

#[test]
fn a_repost_keeps_the_unstored_text_that_the_fetch_could_not_give() {
    let server = Server::start("", &[thesis()]);
    for user in ["metadata_curator", "files_curator", "ann"] {
        server.user(user).push(&[server.user(user).fields("thesis")]).ok();
        assert_eq!(server.admin.finds("urchin"), ["thesis"], "after a repost by {user}");
    }
}

#[test]
fn a_name_taken_out_of_a_fetched_flat_field_loses_its_access() {
    let server = Server::start("", &[thesis()]);
    let owner = server.user("ann");
    owner.push(&[with(owner.fields("thesis"), json!({"read_access_person_ssim": []}))]).ok();
    assert_eq!(server.user("read").sees(), NONE);
    assert_eq!(owner.access("thesis")["owner"], "ann");
}

#[test]
fn a_repost_keeps_a_configured_visibility_that_a_grant_overlaps() {
    let config = "visibilities.listed = [{group = 'public', role = 'discover'}, {group = 'registered', role = 'read'}]";
    let access = json!({"visibility": "listed", "grants": [{"group": "registered", "role": "read"}]});
    let server = Server::start(config, &[json!({"id": "a", "access": access})]);
    let before = server.admin.access("a");
    server.admin.push(&[server.admin.fields("a")]).ok();
    assert_eq!(server.admin.access("a"), before);
}

#[test]
fn keeping_access_warns_of_another_visibility_and_refuses_a_contradiction() {
    let server = Server::start("", &[json!({"id": "a", "visibility_ssi": "open"})]);
    let push = |document: Value| server.admin.send("POST", "/v1/documents?keep_access=true", document);
    assert_eq!(push(json!({"id": "a"})).ok(), json!({"indexed": 1}));
    let warnings = push(json!({"id": "a", "visibility_ssi": "restricted"})).ok()["warnings"].to_string();
    assert!(warnings.contains("stays `open`"), "{warnings}");
    push(json!({"id": "a", "visibility_ssi": "restricted", "read_access_group": "public"})).problem(400, "bad_access");
}
