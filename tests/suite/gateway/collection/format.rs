//! Collections that earlier releases wrote. A fixture is every stored field of one, as Solr returned them.

use serde_json::{Value, json};

use crate::support::{Collection, Folder, Server, assert_has};

#[test]
#[ignore = "needs SolrCloud"]
fn what_a_collection_in_format_1_stores_is_read_whole() {
    let collection = Collection::new();
    let stored = include_str!("../../fixtures/collection-format-1.jsonl").lines().map(|line| {
        let mut document: Value = serde_json::from_str(line).unwrap();
        // Solr does not store these, and a rebuild finds documents by them.
        document["sg_marks"] = match &document["id"].as_str().unwrap()[..1] {
            "d" => json!(["T", "D"]),
            "a" => json!(["T", "A"]),
            _ => json!(["T"]),
        };
        document
    });
    collection.solr().send("POST", "/update?softCommit=true", json!(Vec::from_iter(stored))).ok();
    Folder::new().run(&["rebuild", "--solr", &collection.urls()]).ok();

    let server = Server::in_front_of(&collection.urls(), "");
    for (user, expected) in [
        ("", "map"),
        ("ann", "map theses thesis thesis.pdf work"),
        ("bob", "map thesis thesis.pdf"),
        ("eve", "map theses"),
        ("mia", "map theses work"),
        ("sam", "letter map"),
    ] {
        assert_eq!(server.user(user).sees().join(" "), expected, "{user}");
    }
    assert_eq!(server.admin.finds("holdfast"), ["thesis"]);
    assert_has(&server.admin.access("thesis")["grants"], json!({"user": "bob", "reason": "proofreading"}));
    assert_has(&server.admin.get("/v1/requests").ok()["requests"], json!({"user": "bob", "document": "thesis"}));
    assert_has(&server.admin.get("/v1/documents/thesis/links").ok()["links"], json!({"reason": "examiner"}));
    assert_has(&server.admin.get("/v1/keys").ok()["keys"], json!({"name": "catalogue"}));
    assert_has(&server.admin.get("/v1/audit").ok()["entries"], json!({"name": "gone", "reason": "Accession"}));
    assert_has(&server.admin.get("/v1/templates").ok()["templates"], json!({"template": "theses"}));
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));
}
