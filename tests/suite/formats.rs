//! Stores that earlier releases wrote. Each fixture is a `store.sqlite` made by that release, gzipped,
//! or an export.

use std::io::Read;
use std::path::Path;

use serde_json::json;

use crate::operations::{assert_is_furnished, furnish, portrait};
use crate::support::{Folder, Server, assert_has, gzipped};

/// Made for the fixture, which holds only its hash.
const FORMAT_1_KEY: &str = "sg_5eed1e6dc5359df54074438a2cdf7aa16d83d181b64115cfb90aaab6ab4d734b";

fn serving(fixture: &[u8], format: u32) -> Server {
    let (folder, mut store) = (Folder::new(), Vec::new());
    flate2::read::GzDecoder::new(fixture).read_to_end(&mut store).unwrap();
    assert_eq!(store[60..64], format.to_be_bytes(), "SQLite's `user_version`");
    std::fs::create_dir(folder.path("data")).unwrap();
    folder.write("data/store.sqlite", store);
    Server::start_in(folder)
}

#[test]
fn a_store_in_format_1_opens_whole_and_takes_the_newer_writes() {
    let server = serving(include_bytes!("fixtures/format-1.sqlite.gz"), 1);

    let catalogue = server.guest.key(FORMAT_1_KEY);
    for (user, expected) in [
        ("", "map theses"),
        ("ann", "letter map theses thesis thesis.pdf work"),
        ("bob", "map theses thesis thesis.pdf"),
        ("eve", "letter map theses"),
        ("sam", "map theses work"),
    ] {
        assert_eq!(catalogue.user(user).sees().join(" "), expected, "{user}");
    }
    assert_eq!(server.admin.finds("holdfast"), ["thesis"]);
    assert_eq!(server.admin.fields("map")["embargo_history_ssim"], json!(["An older line"]));
    assert_has(
        &server.admin.access("thesis")["grants"],
        json!({"user": "bob", "reason": "proofreading", "until": "9998-01-01"}),
    );
    assert_eq!(server.admin.get("/v1/documents/theses/template").ok()["kind"], "admin_set");
    assert_eq!(server.admin.job("5759e8461183306256e07dde")["state"], "done");

    server.user("bob").send("POST", "/v1/documents/thesis/requests", "").ok();
    server.admin.send("PUT", "/v1/roles/auditor", json!({"permissions": ["discover"]})).ok();
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));
}

/// Of the link and the key in format 3's fixtures.
const FORMAT_3_SECRETS: &str = include_str!("fixtures/format-3-secrets.txt");

#[test]
fn a_store_in_format_3_opens_whole() {
    let server = serving(include_bytes!("fixtures/format-3.sqlite.gz"), 3);
    let (token, key) = FORMAT_3_SECRETS.trim().split_once(' ').unwrap();
    assert_is_furnished(&portrait(&server, token));
    assert_eq!(server.guest.key(key).get("/metrics").status, 200);
    let trail = server.admin.get("/v1/audit").ok();
    for kind in ["document", "group", "role", "key"] {
        assert_has(&trail["entries"], json!({"kind": kind, "action": "created"}));
    }
    assert_has(&trail["entries"], json!({"name": "thesis", "reason": "Viva"}));
}

#[test]
fn an_export_from_format_3_loads_whole() {
    let server = Server::start("", &[]);
    server.admin.send("POST", "/v1/documents", include_str!("fixtures/format-3-export.jsonl")).ok();
    assert_is_furnished(&portrait(&server, FORMAT_3_SECRETS.split(' ').next().unwrap()));
}

/// Fails when the format changes. It leaves fixtures of the new one, to be added beside the others.
#[test]
fn the_current_format_has_fixtures() {
    let server = Server::start("", &[]);
    let secrets = format!("{} {}\n", furnish(&server.admin), server.new_key(&["metrics"]));
    server.run(&["backup", "copy"]).ok();
    let store = std::fs::read(server.folder.path("copy/store.sqlite")).unwrap();
    let name = format!("format-{}", u32::from_be_bytes(store[60..64].try_into().unwrap()));
    if !Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/suite/fixtures/{name}.sqlite.gz")).exists() {
        let (made, export) = (Path::new(env!("CARGO_TARGET_TMPDIR")), server.run(&["export"]).ok());
        for (ending, bytes) in
            [(".sqlite.gz", gzipped(&store)), ("-export.jsonl", export.into()), ("-secrets.txt", secrets.into())]
        {
            std::fs::write(made.join(format!("{name}{ending}")), bytes).unwrap();
        }
        panic!("move {}/{name}* to tests/suite/fixtures, and test that they open", made.display());
    }
}
