//! An acknowledged write is in force for the next request, whatever else is running.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::{Value, json};

use crate::support::{Client, Server};

const ROUNDS: usize = 16;
/// Ends the other threads even when the main one has failed and cannot tell them to stop.
const MOST_BACKGROUND_REQUESTS: usize = 2000;

fn shared_document() -> Value {
    json!({"id": "doc", "title_tesim": "Kelpie", "topic_ssim": ["Myth"], "read_access_group": ["staff"]})
}

/// Whether the document shows in a search, a facet, a suggestion, a fetch and an authorization.
fn signs(reader: &Client) -> [bool; 5] {
    [
        reader.finds("kelpie") == ["doc"],
        reader.get("/v1/search?facet=topic_ssim&limit=0").ok()["facets"].to_string().contains("Myth"),
        reader.get("/v1/suggest?q=kel").ok()["suggestions"].to_string().contains("kelpie"),
        reader.get("/v1/documents/doc").status == 200,
        reader.get("/v1/authorize?id=doc&permission=read_files").status == 204,
    ]
}

#[test]
fn after_an_acknowledged_revocation_nothing_shows_the_document_while_others_search_and_write() {
    let server = Server::start("", &[]);
    let (admin, reader) = (&server.admin, server.user("sam").groups(&["staff"]));
    let revocations = [
        ("PATCH", "/v1/documents/doc/access", r#"{"remove": [{"group": "staff", "role": "read"}]}"#),
        ("POST", "/v1/access", r#"{"id": "doc", "access": {}}"#),
        ("POST", "/v1/documents", r#"{"id": "doc", "title_tesim": "Kelpie", "topic_ssim": ["Myth"]}"#),
        ("DELETE", "/v1/documents/doc", ""),
    ];
    let is_finished = AtomicBool::new(false);
    let turns = || (0..MOST_BACKGROUND_REQUESTS).take_while(|_| !is_finished.load(Ordering::Relaxed));
    thread::scope(|scope| {
        // The same caller as is checked below, so that any cache is being refilled as access changes.
        for path in ["/v1/search?q=kelp*&facet=topic_ssim", "/v1/suggest?q=kel"] {
            scope.spawn(|| turns().for_each(|_| drop(reader.get(path).ok())));
        }
        scope.spawn(|| {
            for turn in turns() {
                admin.push(&[json!({"id": turn % 20, "title_tesim": "Kelp", "read_access_group": ["staff"]})]).ok();
            }
        });
        for (method, path, body) in revocations.iter().cycle().take(ROUNDS) {
            admin.push(&[shared_document()]).ok();
            assert_eq!(signs(&reader), [true; 5]);
            admin.send(method, path, body).ok();
            assert_eq!(signs(&reader), [false; 5], "after {method} {path}");
        }
        is_finished.store(true, Ordering::Relaxed);
    });
}

#[test]
fn simultaneous_patches_lose_no_grant() {
    let server = Server::start("", &[json!({"id": "doc"})]);
    thread::scope(|scope| {
        for user in ["ann", "bob", "cy", "dee", "eve", "fay"] {
            scope.spawn(|| {
                server.admin.patch("doc", json!({"add": [{"user": *user, "role": "read"}]})).ok();
                assert_eq!(server.user(user).sees(), ["doc"]);
            });
        }
    });
    assert_eq!(server.admin.access("doc")["grants"].as_array().unwrap().len(), 6);
}
