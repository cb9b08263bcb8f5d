//! A request that holds many records is all or nothing.

use serde_json::json;

use super::thesis;
use crate::support::{NONE, Server, assert_mentions, json_lines};

#[test]
fn documents_come_singly_as_an_array_or_as_json_lines() {
    let server = Server::start("", &[]);
    for (body, count) in [
        ("{\n  \"id\": \"a\"\n}", 1),
        (r#"[{"id": "b"}, {"id": "c"}]"#, 2),
        ("{\"id\": \"d\"}\r\n\r\n{\"id\": \"e\"}", 2),
        ("[]", 0),
    ] {
        assert_eq!(server.admin.send("POST", "/v1/documents", body).ok(), json!({"indexed": count}));
    }
    assert_eq!(server.admin.sees(), ["a", "b", "c", "d", "e"]);
}

#[test]
fn the_last_record_with_an_id_wins() {
    let open = json!({"id": "doc", "title_tesim": "First", "visibility_ssi": "open"});
    let server = Server::start("", &[open, json!({"id": "doc", "title_tesim": "Second"})]);
    assert_eq!(server.guest.sees(), NONE);
    assert_eq!(server.admin.finds("first"), NONE);
    assert_eq!(server.admin.finds("second"), ["doc"]);
}

#[test]
fn one_bad_document_undoes_the_others_and_the_error_gives_its_line() {
    let server = Server::start("", &[thesis()]);
    let before = server.admin.get("/v1/search").ok();
    let (new, replaced) = (json!({"id": "new"}), json!({"id": "thesis", "visibility_ssi": "open"}));
    for (bad, code) in [
        (r#"{"id": "x", "visibility_ssi": "opne"}"#, "bad_access"),
        (r#"{"id": "x", "year_isi": "soon"}"#, "bad_document"),
        (r#"{"id": "x",, }"#, "bad_document"),
    ] {
        for body in [format!("{new}\n{replaced}\n{bad}\n{new}"), format!("[{new},\n{replaced},\n{bad}]")] {
            assert_mentions(&server.admin.send("POST", "/v1/documents", body).problem(400, code), &["line 3"]);
            assert_eq!(server.admin.get("/v1/search").ok(), before);
        }
    }
    server.admin.push(&[json!({"id": "later"})]).ok();
    assert_eq!(server.admin.sees(), ["later", "thesis"]);
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
fn one_bad_access_change_undoes_the_others_and_the_error_gives_its_line() {
    let server = Server::start("", &[thesis(), json!({"id": "other", "read_access_user": ["ann"]})]);
    let good = json!({"id": "thesis", "access": {"visibility": "open", "owner": "ann"}});
    for (bad, status, code) in [
        (json!({"id": "missing", "access": {}}), 404, "not_found"),
        (json!({"id": "other", "access": {}}), 403, "forbidden"),
        (json!({"id": "thesis", "acess": {}}), 400, "bad_access"),
        (json!({"id": "thesis"}), 400, "bad_access"),
    ] {
        let reply = server.user("ann").send("POST", "/v1/access", json_lines(&[good.clone(), bad]));
        assert_mentions(&reply.problem(status, code), &["line 2"]);
        assert_eq!(server.guest.sees(), NONE);
    }
}
