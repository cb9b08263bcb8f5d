//! Changing access without sending the document.

use serde_json::json;

use super::thesis;
use crate::support::{NONE, Server, assert_mentions, json_lines};

const ACCESS: &str = "/v1/documents/thesis/access";

#[test]
fn put_replaces_the_whole_object_and_leaves_the_text() {
    let server = Server::start("", &[thesis()]);
    let answer = server.user("ann").send("PUT", ACCESS, json!({"owner": "bob"})).ok();
    assert_eq!(answer, json!({"visibility": "restricted", "owner": "bob", "grants": []}));
    assert_eq!(server.user("ann").sees(), NONE);
    assert_eq!(server.user("read").sees(), NONE);
    assert_eq!(server.user("bob").finds("kelp urchin"), ["thesis"]);
}

#[test]
fn what_get_gives_can_be_put_back() {
    let server = Server::start("", &[thesis()]);
    let access = server.admin.access("thesis");
    assert_eq!(access["grants"][0]["reason"], "proofreading");
    assert_eq!(server.admin.send("PUT", ACCESS, &access).ok(), access);
}

#[test]
fn patch_sets_only_the_keys_that_it_names() {
    let server = Server::start("", &[thesis()]);
    let mut expected = server.admin.access("thesis");
    for (key, value) in [("visibility", json!("open")), ("owner", json!("bob")), ("grants", json!([]))] {
        server.admin.patch("thesis", json!({key: value})).ok();
        expected[key] = value;
        assert_eq!(server.admin.access("thesis"), expected);
    }
}

#[test]
fn patch_adds_and_removes_single_grants() {
    let server = Server::start("", &[thesis()]);
    let patch = json!({"add": [{"group": "staff", "role": "read"}], "remove": [{"user": "read", "role": "read"}]});
    let once = server.user("ann").patch("thesis", patch.clone()).ok();
    assert_eq!(server.user("sam").groups(&["staff"]).sees(), ["thesis"]);
    assert_eq!(server.user("read").sees(), NONE);
    assert_eq!(server.user("discover").sees(), ["thesis"]);
    assert_eq!(server.user("ann").patch("thesis", patch).ok(), once);
}

#[test]
fn a_removal_that_would_revoke_nothing_says_where_the_access_comes_from() {
    let server = Server::start("", &[json!({"id": "doc", "read_access_group": ["public"]})]);
    let reply = server.admin.patch("doc", json!({"remove": [{"group": "public", "role": "read"}]}));
    assert_mentions(&reply.problem(400, "bad_access"), &["`visibility`"]);
}

#[test]
fn if_match_refuses_a_change_to_access_that_has_moved_on() {
    let server = Server::start("", &[thesis()]);
    let first_reader = server.admin.header("If-Match", server.admin.get(ACCESS).header("etag"));
    let changed = first_reader.patch("thesis", json!({"owner": "bob"}));
    assert_eq!(changed.ok()["owner"], "bob");
    for method in ["PUT", "PATCH"] {
        first_reader.send(method, ACCESS, json!({"visibility": "open"})).problem(412, "precondition_failed");
    }
    assert_eq!(server.guest.sees(), NONE);
    server.admin.header("If-Match", changed.header("etag")).send("PUT", ACCESS, json!({"owner": "cy"})).ok();
    server.admin.header("If-Match", "*").patch("thesis", json!({"visibility": "open"})).ok();
    assert_eq!(server.guest.sees(), ["thesis"]);
}

#[test]
fn a_write_that_leaves_a_restricted_document_open_by_a_grant_says_so() {
    let server = Server::start("", &[]);
    for audience in ["public", "registered", "campus"] {
        let access = json!({"visibility": "restricted", "grants": [{"group": audience, "role": "read"}]});
        let record = json!({"id": "thesis", "access": access});
        for reply in [
            server.admin.send("POST", "/v1/documents", &record),
            server.admin.send("POST", "/v1/access", &record),
            server.admin.send("PUT", ACCESS, &access),
            server.admin.patch("thesis", json!({"visibility": "restricted"})),
        ] {
            assert_mentions(&reply.ok()["warnings"].to_string(), &["thesis", "restricted", audience]);
        }
    }
    assert_eq!(server.admin.push(&[thesis()]).ok(), json!({"indexed": 1}));
}

#[test]
fn many_documents_change_access_in_one_request() {
    let server = Server::start("", &["a", "b", "c"].map(|id| json!({"id": id, "visibility_ssi": "open"})));
    let changes = [json!({"id": "a", "access": {}}), json!({"id": "b", "access": {"owner": "ann"}})];
    server.admin.send("POST", "/v1/access", json_lines(&changes)).ok();
    assert_eq!(server.guest.sees(), ["c"]);
    assert_eq!(server.user("ann").sees(), ["b", "c"]);
}
