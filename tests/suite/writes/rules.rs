//! The permission that each write needs of a user.

use serde_json::json;

use super::{DONOR_NOTES_NEED_MANAGE, thesis, with};
use crate::support::{NONE, Server, assert_mentions};

fn server() -> Server {
    Server::start(DONOR_NOTES_NEED_MANAGE, &[thesis()])
}

#[test]
fn a_user_cannot_create_a_document_outside_any_container() {
    let server = server();
    server.user("ann").push(&[json!({"id": "new", "access": {"owner": "ann"}})]).forbidden();
    assert_eq!(server.admin.sees(), ["thesis"]);
}

#[test]
fn changing_a_field_needs_update_metadata() {
    let server = server();
    for (user, may) in [("discover", false), ("read", false), ("metadata_curator", true), ("ann", true)] {
        let (author, title) = (server.user(user), json!([format!("Retitled by {user}")]));
        let reply = author.push(&[with(author.fields("thesis"), json!({"title_tesim": title}))]);
        assert_eq!(reply.status, if may { 200 } else { 403 }, "{user}: {}", reply.text);
        assert_eq!(server.admin.fields("thesis")["title_tesim"] == title, may, "{user}");
    }
}

#[test]
fn changing_extracted_text_needs_update_files() {
    let server = server();
    let retyped = [json!({"id": "thesis", "title_tesim": ["Kelp forests"], "all_text_timv": "Otters"})];
    server.user("metadata_curator").push(&retyped).forbidden();
    assert_eq!(server.admin.finds("otters"), NONE);
    server.user("files_curator").push(&retyped).ok();
    assert_eq!(server.admin.finds("otters -urchin"), ["thesis"]);
}

#[test]
fn deleting_needs_delete() {
    let server = server();
    for user in ["discover", "read", "metadata_curator", "files_curator"] {
        assert_mentions(&server.user(user).send("DELETE", "/v1/documents/thesis", "").forbidden(), &["`delete`"]);
    }
    assert_eq!(server.admin.sees(), ["thesis"]);
    server.user("admin").send("DELETE", "/v1/documents/thesis", "").ok();
    assert_eq!(server.admin.sees(), NONE);
}

#[test]
fn a_write_removes_the_fields_it_leaves_out_except_those_its_author_cannot_see() {
    let server = server();
    server.user("metadata_curator").push(&[json!({"id": "thesis", "title_tesim": ["Seaweed"]})]).ok();
    assert_eq!(server.admin.finds("seaweed urchin anonymous"), ["thesis"]);
    assert_eq!(server.admin.finds("surveys OR kelp"), NONE);
}

#[test]
fn a_field_that_its_author_cannot_see_cannot_be_written_or_guessed() {
    let server = server();
    let guess = |note: &str| {
        server.user("metadata_curator").push(&[json!({"id": "thesis", "donor_note_tesim": [note]})]).forbidden()
    };
    assert_eq!(guess("Anonymous gift"), guess("Something else"));
}

#[test]
fn reading_or_changing_access_in_any_spelling_needs_manage() {
    let server = server();
    let (before, curator) = (server.admin.access("thesis"), server.user("admin"));
    curator.get("/v1/documents/thesis/access").forbidden();
    curator.send("PUT", "/v1/documents/thesis/access", json!({"visibility": "open"})).forbidden();
    curator.patch("thesis", json!({"visibility": "open"})).forbidden();
    curator.send("POST", "/v1/access", json!({"id": "thesis", "access": {"visibility": "open"}})).forbidden();
    for change in [
        json!({"access": {"visibility": "open"}}),
        json!({"access": {"owner": "admin"}}),
        json!({"access": {"grants": [{"user": "eve", "role": "read"}]}}),
        json!({"read_access_group": ["public"]}),
        json!({"edit_access_person_ssim": ["admin"]}),
        json!({"visibility_ssi": "open"}),
        json!({"suppressed_bsi": true}),
    ] {
        assert_mentions(&curator.push(&[with(json!({"id": "thesis"}), change)]).forbidden(), &["`manage`"]);
    }
    assert_eq!(server.user("ann").access("thesis"), before);
}

#[test]
fn leaving_out_the_suppressed_flag_does_not_lift_it_without_manage() {
    let access = json!({"visibility": "open", "grants": [{"user": "cat", "role": "metadata_curator"}]});
    let server = Server::start("", &[json!({"id": "doc", "suppressed_bsi": true, "access": access})]);
    server.user("cat").push(&[json!({"id": "doc", "suppressed_bsi": false})]).forbidden();
    server.user("cat").push(&[json!({"id": "doc", "title_tesim": "Kelp"})]).ok();
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
fn a_manager_grants_only_roles_whose_every_permission_they_hold() {
    let document = json!({"id": "doc", "access": {"grants": [{"user": "sam", "role": "steward"}]}});
    let server = Server::start("[roles]\nsteward = ['read_metadata', 'manage']", &[document]);
    let (steward, before) = (server.user("sam"), server.admin.access("doc"));
    for patch in [
        json!({"add": [{"user": "bob", "role": "read"}]}),
        json!({"add": [{"user": "sam", "role": "edit"}]}),
        json!({"owner": "sam"}),
        json!({"visibility": "open"}),
    ] {
        steward.patch("doc", patch).forbidden();
    }
    steward.push(&[json!({"id": "doc", "edit_access_user": ["sam"]})]).forbidden();
    assert_eq!(server.admin.access("doc"), before);
    steward.patch("doc", json!({"add": [{"user": "bob", "role": "metadata_reader"}]})).ok();
    assert_eq!(server.user("bob").sees(), ["doc"]);
}
