//! Service keys, their scopes, and the headers with which they speak for a caller.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::{EVERYTHING, one_of_each_visibility};
use crate::support::{ADMIN_KEY, Server, assert_mentions};

/// The tests' own connections are on campus, so having no address can be told from having theirs.
fn server() -> Server {
    Server::start("[groups.campus]\nnetworks = ['127.0.0.0/8', '192.0.2.0/24']", &one_of_each_visibility())
}

fn basic(pair: &str) -> String {
    format!("Basic {}", STANDARD.encode(pair))
}

#[test]
fn with_no_speaking_header_a_search_key_is_a_guest_with_no_address_and_an_admin_key_holds_everything() {
    let server = server();
    assert_eq!(server.guest.sees(), ["campus", "open"]);
    assert_eq!(server.with_scopes(&["search"]).sees(), ["open"]);
    assert_eq!(server.with_scopes(&["search", "index"]).sees(), ["open"]);
    assert_eq!(server.with_scopes(&["admin"]).sees(), EVERYTHING);
    assert_eq!(server.admin.sees(), EVERYTHING);
}

#[test]
fn a_key_comes_as_a_bearer_token_or_as_the_basic_password() {
    let server = server();
    for header in [
        format!("Bearer {ADMIN_KEY}"),
        format!("bearer {ADMIN_KEY}"),
        basic(&format!("solr:{ADMIN_KEY}")),
        basic(&format!(":{ADMIN_KEY}")),
    ] {
        assert_eq!(server.guest.header("Authorization", &header).sees(), EVERYTHING, "{header}");
    }
}

#[test]
fn the_basic_user_name_is_not_a_caller() {
    let server = server();
    let header = basic(&format!("ann:{}", server.new_key(&["search"])));
    assert_eq!(server.guest.header("Authorization", &header).sees(), ["open"]);
}

#[test]
fn a_bad_credential_is_401_and_never_a_guest() {
    let server = server();
    let headers = ["Bearer wrong", "Bearer", "", "Basic !!!", "Digest x", ADMIN_KEY].map(str::to_owned);
    let near_misses = [basic("ann:wrong"), basic(&format!("{ADMIN_KEY}:")), format!("Bearer {ADMIN_KEY}x")];
    for header in headers.iter().chain(&near_misses) {
        for path in ["/v1/search", "/v1/suggest?q=a", "/v1/documents/open", "/v1/authorize?id=open", "/v1/whoami"] {
            let reply = server.guest.header("Authorization", header).get(path);
            reply.problem(401, "bad_credential");
            assert_mentions(reply.header("www-authenticate"), &["Bearer"]);
        }
    }
    server.admin.key("wrong").get("/v1/search").problem(401, "bad_credential");
    server.guest.get("/v1/search?link=wrong").problem(401, "bad_credential");
    server.guest.header("X-Stackgate-Link", "wrong").get("/v1/search").problem(401, "bad_credential");
}

#[test]
fn any_speaking_header_gives_that_callers_rights_and_no_more() {
    let server = server();
    for key in [server.with_scopes(&["search"]), server.admin.clone()] {
        assert_eq!(key.user("ann").sees(), ["authenticated", "open", "restricted"]);
        assert_eq!(key.user("bob").sees(), ["authenticated", "open"]);
        assert_eq!(key.user("bob").address("192.0.2.7").sees(), ["authenticated", "campus", "open"]);
        assert_eq!(key.address("192.0.2.7").sees(), ["campus", "open"]);
        assert_eq!(key.groups(&["staff"]).sees(), ["open"]);
        for header in ["X-Stackgate-User", "X-Stackgate-Groups", "X-Stackgate-Client-IP"] {
            assert_eq!(key.header(header, "").sees(), ["open"], "an empty {header}");
        }
    }
}

#[test]
fn speaking_headers_without_a_search_or_admin_key_are_401() {
    let server = server();
    for client in [server.guest.clone(), server.with_scopes(&["index"])] {
        for speaking in [client.user("ann"), client.groups(&["admin"]), client.address("192.0.2.7"), client.user("")] {
            speaking.get("/v1/search").problem(401, "bad_credential");
            speaking.push(&[json!({"id": "new"})]).problem(401, "bad_credential");
        }
    }
}

#[test]
fn a_malformed_or_misspelt_speaking_header_is_refused() {
    let server = server();
    for (name, value, mentioned) in [
        ("X-Stackgate-Usr", "bob", "did you mean `x-stackgate-user`"),
        ("X-Stackgate-Client-IP", "192.0.2", "`192.0.2`"),
        ("X-Stackgate-User", "%ff", "x-stackgate-user"),
        ("X-Stackgate-Groups", "staff,%ff", "x-stackgate-groups"),
    ] {
        assert_mentions(&server.admin.header(name, value).get("/v1/search").problem(400, "bad_request"), &[mentioned]);
    }
    server.user("ann").user("bob").get("/v1/search").problem(401, "bad_credential");
}

#[test]
fn neither_a_guest_nor_a_search_key_writes_whoever_it_speaks_for() {
    let server = server();
    let (search, before) = (server.with_scopes(&["search"]), server.admin.get("/v1/search").ok());
    let owner_and_superuser = search.user("ann").groups(&["admin"]);
    for (client, status) in [(&server.guest, 401), (&search, 403), (&owner_and_superuser, 403)] {
        for (method, path, body) in [
            ("POST", "/v1/documents", r#"{"id": "restricted"}"#),
            ("DELETE", "/v1/documents/restricted", ""),
            ("PUT", "/v1/documents/restricted/access", r#"{"visibility": "open"}"#),
            ("PATCH", "/v1/documents/restricted/access", r#"{"visibility": "open"}"#),
            ("POST", "/v1/access", r#"{"id": "restricted", "access": {"visibility": "open"}}"#),
        ] {
            assert_eq!(client.send(method, path, body).status, status, "{method} {path}");
        }
    }
    assert_eq!(server.admin.get("/v1/search").ok(), before);
}

#[test]
fn an_index_key_writes_any_document_but_does_not_search() {
    let server = server();
    let indexer = server.with_scopes(&["index"]);
    indexer.push(&[json!({"id": "new", "access": {"visibility": "open"}})]).ok();
    indexer.patch("restricted", json!({"visibility": "open"})).ok();
    indexer.send("DELETE", "/v1/documents/campus", "").ok();
    assert_eq!(server.guest.sees(), ["new", "open", "restricted"]);
    for path in ["/v1/search", "/v1/suggest?q=a", "/v1/documents/authenticated"] {
        indexer.get(path).forbidden();
    }
}

#[test]
fn a_writing_key_that_speaks_for_a_user_writes_only_what_they_may() {
    let server = server();
    let key = server.with_scopes(&["search", "index"]);
    key.user("ann").send("DELETE", "/v1/documents/open", "").forbidden();
    key.user("ann").send("DELETE", "/v1/documents/restricted", "").ok();
    assert_eq!(server.admin.sees(), ["authenticated", "campus", "open"]);
}

#[test]
fn managing_keys_needs_the_admin_scope() {
    let server = server();
    let application = server.with_scopes(&["search", "index"]);
    let superuser = application.user("root").groups(&["admin"]);
    for (client, status) in [(&server.guest, 401), (&application, 403), (&superuser, 403), (&server.user("ann"), 403)] {
        assert_eq!(client.get("/v1/keys").status, status);
        assert_eq!(client.send("POST", "/v1/keys", json!({"name": "mine", "scopes": ["admin"]})).status, status);
        assert_eq!(client.send("DELETE", "/v1/keys/search-index", "").status, status);
    }
    assert_eq!(server.admin.get("/v1/keys").ok()["keys"].as_array().unwrap().len(), 1);
}

#[test]
fn a_revoked_key_is_401_on_the_next_request() {
    let server = server();
    let key = server.with_scopes(&["search"]);
    assert_eq!(key.sees(), ["open"]);
    server.admin.send("DELETE", "/v1/keys/search", "").ok();
    key.get("/v1/search").problem(401, "bad_credential");
    server.new_key(&["search"]);
    key.get("/v1/search").problem(401, "bad_credential");
}
