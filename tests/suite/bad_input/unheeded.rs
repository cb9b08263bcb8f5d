//! An attempt to close a document either works or is refused. It is never taken and ignored.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;
use stackgate::{Caller, ErrorCode};

use crate::support::{Library, NONE, Server};

#[test]
fn a_misspelt_closing_field_is_refused_and_a_lookalike_is_not() {
    let library = Library::new("");
    let push = |name: &str| library.put([json!({"id": "a", "read_access_group": "public", name: "true"})]);
    for name in [
        "suppressed_bis",
        "suppressedbsi",
        "SUPPRESSED_BSI",
        "suppressed_bsi ",
        "supressed_bsi",
        "visibility_sii",
        "VISIBILITY_SSI",
        "visibility",
        "access.visibility",
        "embargo_relase_date_dtsi",
        "embargo_release_date_dtis",
        "embargo",
    ] {
        assert_eq!(push(name).map_err(|error| error.code()), Err(ErrorCode::BadAccess), "{name}");
    }
    for name in [
        "compressed_bsi",
        "visibility_sim",
        "visibility_note_tesim",
        "accessControl_ssim",
        "access_copy_ssi",
        "release_ssi",
    ] {
        assert_eq!(push(name).map(|written| written.count), Ok(1), "{name}");
    }
}

#[test]
fn a_removal_that_would_leave_the_holder_their_role_is_refused() {
    let both = json!({"id": "a", "read_access_group": "public", "download_access_group": "public"});
    let server = Server::start("", &[both]);
    let detail = server.admin.patch("a", json!({"remove": [{"group": "public"}]})).problem(400, "bad_access");
    assert!(detail.contains("`visibility`"), "{detail}");
}

#[test]
fn a_new_label_takes_away_what_the_old_visibility_gave() {
    let library = Library::new("visibilities.staff_only = [{group = 'staff', role = 'read'}]");
    library.put([json!({"id": "a", "visibility_ssi": "staff_only"})]).unwrap();
    let mut fetched = library.gate.fetch(&Caller::administrator(), "a").unwrap().fields;
    fetched.insert("visibility_ssi".into(), "restricted".into());
    library.put([fetched.into()]).unwrap();
    assert_eq!(library.finds(&Caller::user("ann").with_groups(["staff"]), ""), NONE);
}

#[test]
fn an_author_without_manage_cannot_empty_a_flat_field() {
    let document = json!({"id": "a", "discover_access_group": "public", "metadata_curator_access_user": "bob"});
    let server = Server::start("", &[document]);
    server.user("bob").push(&[json!({"id": "a", "discover_access_group": []})]).forbidden();
}

#[test]
fn an_owner_who_gives_a_document_up_is_still_warned_that_it_is_open() {
    let server = Server::start("", &[json!({"id": "a", "access": {"owner": "ann"}})]);
    let answer = server.user("ann").push(&[json!({"id": "a", "discover_access_group": "public"})]).ok();
    assert!(answer["warnings"][0].as_str().unwrap().contains("`public`"), "{answer}");
}

#[test]
fn a_key_that_is_revoked_before_its_body_arrives_writes_nothing() {
    let server = Server::start("", &[json!({"id": "a"})]);
    let key = server.admin.send("POST", "/v1/keys", json!({"name": "slow", "scopes": ["index"]})).ok()["key"].take();
    let (key, body) = (key.as_str().unwrap(), r#"{"visibility": "open"}"#);
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let head =
        format!("Host: test\r\nAuthorization: Bearer {key}\r\nContent-Length: {}\r\nConnection: close", body.len());
    write!(stream, "PUT /v1/documents/a/access HTTP/1.1\r\n{head}\r\nExpect: 100-continue\r\n\r\n").unwrap();
    let mut go_ahead = *b"HTTP/1.1 ??? Continue\r\n\r\n";
    stream.read_exact(&mut go_ahead).unwrap();
    assert!(go_ahead.starts_with(b"HTTP/1.1 100"));

    server.admin.send("DELETE", "/v1/keys/slow", "").ok();
    stream.write_all(body.as_bytes()).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 401"), "{answer}");
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
fn a_small_request_cannot_ask_for_unbounded_work() {
    let server = Server::start("", &[]);
    server.guest.send("POST", "/v1/search", json!({"x".repeat(1000): vec![1; 1000]})).problem(400, "bad_request");
    server
        .guest
        .send("POST", "/v1/search", json!({"q": format!("\"{}\"", "a ".repeat(2000))}))
        .problem(400, "bad_query");
}
