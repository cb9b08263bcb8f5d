//! The default limits, against requests that would take gigabytes, in a process that cannot have them.

use rlimit::{Resource, prlimit};
use serde_json::json;

use crate::support::{Folder, Server, Socket, assert_mentions, gzipped};

fn capped_at(megabytes: u64) -> Server {
    let folder = Folder::new();
    let mut command = folder.command(&["serve", "--data", "data"]);
    // The cap counts address space. In arenas the allocator sets aside far more than is used, and never gives it back.
    command.env("MIMALLOC_DISALLOW_ARENA_ALLOC", "1");
    let server = Server::running(folder, command, 1);
    prlimit(server.processes[0].id() as i32, Resource::DATA, Some((megabytes << 20, megabytes << 20)), None).unwrap();
    server
}

#[test]
fn what_would_exhaust_memory_is_refused_within_256_megabytes() {
    let server = capped_at(256);
    let promised = Socket::promising(&server, "POST /v1/documents", 100 << 30).rest();
    assert_mentions(&promised, &["413", "max_request_megabytes"]);

    let fields: String = (0..30_000).map(|number| format!(r#","f{number}":1"#)).collect();
    let laughs: String =
        (1..10).map(|n| format!(r#"<!ENTITY l{n} "{}">"#, format!("&l{};", n - 1).repeat(10))).collect();
    let (documents, search, select) = ("/v1/documents", "/v1/search", "/solr/c/select");
    for (path, body, named) in [
        (documents, gzipped(&vec![b' '; 1 << 20]).repeat(8192), "unpacked_megabytes"),
        (documents, format!(r#"{{"id":"a","f":{}{}}}"#, "[".repeat(1 << 20), "]".repeat(1 << 20)).into(), "json_depth"),
        (documents, format!(r#"{{"id":"a","f":[{}0]}}"#, "0,".repeat(8 << 20)).into(), "limits.values"),
        (documents, format!(r#"{{"id":"a"{fields}}}"#).into(), "limits.fields"),
        (documents, format!("id,f\na{}\n", ",".repeat(8 << 20)).into(), "limits.fields"),
        (documents, format!("<add><doc>{}", "<arr>".repeat(1 << 20)).into(), "xml_depth"),
        ("/solr/c/update", format!(r#"<!DOCTYPE add [<!ENTITY l0 "ha">{laughs}]><add>&l9;</add>"#).into(), "DOCTYPE"),
        (search, json!({"q": "a ".repeat(3 << 20)}).to_string().into(), "small_body_megabytes"),
        (search, json!({"q": "a ".repeat(1 << 20)}).to_string().into(), "query_kilobytes"),
        (search, json!({"q": "(".repeat(100_000)}).to_string().into(), "query_depth"),
        (search, json!({"q": "a ".repeat(100_000)}).to_string().into(), "query_terms"),
        (search, json!({"limit": 1u64 << 40}).to_string().into(), "limits.rows"),
        (select, json!({"filter": "id:a ".repeat(500_000)}).to_string().into(), "solr_query_terms"),
        (
            select,
            json!({"params": {"facet": true, "facet.field": "id", "facet.matches": "((.{99}){99}){99}"}})
                .to_string()
                .into(),
            "pattern_kilobytes",
        ),
    ] {
        let kind = if body.starts_with(b"<") { "text/xml" } else { "application/json" };
        let reply = server.admin.header("Content-Type", kind).send_bytes("POST", path, &body);
        assert!([400, 413].contains(&reply.status) && reply.text.contains(named), "{named}: {:.300}", reply.text);
    }
    server.admin.push(&[json!({"id": "a"})]).ok();
    assert_eq!(server.admin.sees(), ["a"]);
}

#[test]
#[ignore = "is slow without optimisation"]
fn a_full_text_of_50_megabytes_is_ordinary() {
    let (server, mut rng, mut text) = (capped_at(1024), fastrand::Rng::with_seed(1), String::new());
    while text.len() < 50 << 20 {
        text += &format!("word{} ", rng.u32(..50_000));
    }
    server.admin.push(&[json!({"id": "thesis", "all_text_timv": text + "holdfast", "visibility_ssi": "open"})]).ok();
    assert_eq!(server.guest.finds("holdfast"), ["thesis"]);
}
