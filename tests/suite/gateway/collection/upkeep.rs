//! Making, rebuilding and verifying a collection.

use serde_json::json;

use crate::gateway::refusal_to_serve;
use crate::support::{Collection, Folder, NONE, Server, assert_mentions};

#[test]
#[ignore = "needs SolrCloud"]
fn a_collection_that_is_missing_or_of_a_later_format_is_reported() {
    let collection = Collection::new();
    let missing = collection.urls().replace(&collection.name, &Collection::unused_name());
    let said = refusal_to_serve(&missing, "");
    assert_eq!(said.matches("stackgate solr init").count(), 1, "{said}");
    assert_mentions(&Folder::new().run(&["solr", "init", "--solr", &collection.urls()]).ok(), &["already there"]);

    collection.solr().send("POST", "/update", json!([{"id": "sg!lease", "sg_state": r#"{"format": 99}"#}])).ok();
    assert_mentions(&refusal_to_serve(&collection.urls(), ""), &["format is 99", "later release"]);
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_process_whose_rules_are_not_the_collections_answers_no_search() {
    const STRICTER: &str = "[fields]\nnote = { requires = 'manage' }";
    let collection = Collection::new();
    let earlier = Server::in_front_of(&collection.urls(), "");
    earlier.admin.push(&[json!({"id": "map", "note_tesim": "sealskin", "read_access_group": ["public"]})]).ok();
    assert_eq!(earlier.guest.finds("sealskin"), ["map"]);
    assert_mentions(&refusal_to_serve(&collection.urls(), STRICTER), &["`note_tesim`", "stackgate rebuild --solr"]);

    let folder = Folder::new();
    folder.write("stackgate.toml", STRICTER);
    folder.run(&["rebuild", "--solr", &collection.urls()]).ok();
    for path in ["/v1/search", "/v1/documents/map"] {
        earlier.guest.get(path).problem(503, "unavailable");
    }
    let later = Server::in_front_of(&collection.urls(), STRICTER);
    assert_eq!(later.guest.finds("sealskin"), NONE);
    assert_eq!(later.admin.finds("sealskin"), ["map"]);
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_document_that_another_writer_added_is_never_shown_and_verify_reports_it() {
    let collection = Collection::new();
    let server = Server::in_front_of(&collection.urls(), "");
    server.admin.push(&[json!({"id": "map", "read_access_group": ["public"]})]).ok();
    let verify = || Folder::new().run(&["verify", "--solr", &collection.urls()]);
    verify().ok();
    collection.solr().send("POST", "/update?softCommit=true", json!([{"id": "stray", "a_read_group": "public"}])).ok();
    assert_eq!(server.guest.sees(), ["map"]);
    let outcome = verify();
    assert_eq!(outcome.code, Some(1));
    assert_mentions(&(outcome.stdout + &outcome.stderr), &["did not write: 1"]);
}
