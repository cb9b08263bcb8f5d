//! `stackgate export`, and loading what it wrote.

use serde_json::json;

use super::{assert_is_furnished, furnish, portrait};
use crate::support::{Server, assert_mentions};

#[test]
fn an_export_loads_again_with_the_same_access_history_and_origins() {
    let (original, copy) = (Server::start("", &[]), Server::start("", &[]));
    let token = furnish(&original.admin);
    let export = original.run(&["export"]).ok();
    assert!(!export.contains(&token));
    copy.folder.write("export.jsonl", &export);
    // A second load must add nothing.
    for _ in 0..2 {
        assert_mentions(&copy.run(&["index", "export.jsonl"]).ok(), &["Indexed 5 documents; 0 refused"]);
    }
    assert_is_furnished(&portrait(&copy, &token));
    assert_eq!(portrait(&copy, &token), portrait(&original, &token));

    let folder = original.kill();
    folder.run(&["export", "again.jsonl", "--data", "data"]).ok();
    assert_eq!(std::fs::read_to_string(folder.path("again.jsonl")).unwrap(), export);
}

#[test]
fn an_edited_line_is_refused_and_a_user_cannot_load_one() {
    let server = Server::start("", &[json!({"id": "a", "access": {"visibility": "open", "owner": "ann"}})]);
    let line = server.admin.get("/v1/export").text;
    let edited = line.replacen(r#""visibility":"open""#, r#""visibility":"restricted""#, 1);
    assert_mentions(&server.admin.send("POST", "/v1/documents", edited).problem(400, "bad_access"), &["_stackgate"]);
    server.user("ann").send("POST", "/v1/documents", line).forbidden();
}

#[test]
fn a_load_neither_passes_over_a_new_parent_nor_copies_a_link_nor_undoes_what_it_was_told_to_keep() {
    let server = Server::start("", &[json!({"id": "a", "isGovernedBy_ssim": ["wide"]})]);
    let (admin, members) =
        (&server.admin, |users| server.admin.send("PUT", "/v1/groups/staff", json!({"users": users})).ok());
    admin.send("POST", "/v1/documents/a/links", "").ok();
    members(["bob"]);
    let export = admin.get("/v1/export").text;
    for edited in [export.replace(r#"["wide"]"#, r#"["narrow"]"#), export.replace(r#""id":"a""#, r#""id":"b""#)] {
        admin.send("POST", "/v1/documents", edited).problem(400, "bad_access");
    }
    let kept = members(["eve"]);
    admin.send("POST", "/v1/documents?keep_access=true", export).ok();
    assert_eq!(admin.get("/v1/groups/staff").ok(), kept);
}
