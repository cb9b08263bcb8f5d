//! Ways in which a collection's own workings could show what is hidden, or be made to do too much.

use serde_json::json;

use crate::gateway::numbered;
use crate::support::{Collection, NONE, Server, assert_mentions};

#[test]
#[ignore = "needs SolrCloud"]
fn no_fields_name_reaches_a_catch_all() {
    let collection = Collection::new();
    let server = Server::in_front_of(&collection.urls(), "[fields]\nnote = { requires = 'manage' }");
    server.admin.push(&[json!({"id": "map", "note_tesim": "sealskin", "read_access_group": ["public"]})]).ok();
    let fields = collection.solr().get("/admin/luke?numTerms=0").ok()["fields"].take();
    let indexed = fields.as_object().unwrap().keys().filter_map(|name| name.strip_prefix("w_"));
    let described =
        ["[1.0,true,[\"discover\",\"manage\"]]", "[1.0,true,[\"manage\"]]"].map(|it| [it.to_owned(), format!("_{it}")]);
    for name in indexed.map(str::to_owned).chain(described.concat()).filter(|name| name != "note_tesim") {
        server.admin.push(&[json!({"id": "decoy", &name: "x"})]).ok();
        let escaped = String::from_iter(name.chars().flat_map(|each| ['\\', each]));
        assert_eq!(server.admin.finds(&format!("{escaped}:x")), ["decoy"], "{name}");
        assert_eq!(server.guest.finds(&format!("{escaped}:sealskin")), NONE, "{name}");
    }
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_limit_counts_nothing_that_is_hidden() {
    let collection = Collection::new();
    let server = Server::in_front_of(&collection.urls(), "[gateway]\nlarge_container = 1");
    let passing = |users: &[String]| Vec::from_iter(users.iter().map(|user| json!({"user": user, "role": "edit"})));
    let documents = [
        json!({"id": "map", "read_access_group": ["public"], "edit_access_user": numbered("editor-", 2_001)}),
        json!({"id": "vault", "secret_tesim": "kelp", "access": {"grants": passing(&numbered("keeper-", 2_001))}}),
        json!({"id": "in-vault", "access": {"parent": "vault"}}),
        json!({"id": "shelf", "access": {"grants": passing(&["bob".to_owned()])}}),
        json!({"id": "own", "access": {"owner": "ann", "parent": "shelf"}}),
    ];
    server.admin.push(&documents).ok();
    let by_editor = "/v1/search?facet=edit_access_user";
    let counted = server.user("ann").get(by_editor).ok()["facets"]["edit_access_user"].take();
    assert_eq!(counted, json!([{"value": "ann", "count": 1}, {"value": "bob", "count": 1}]));
    assert_mentions(&server.admin.get(by_editor).problem(400, "bad_query"), &["over 2000"]);

    for field in ["secret_tesim", "unused_tesim"] {
        let reply = server.guest.ask_solr("hyrax", &format!("select?q={field}:{}~1", "a".repeat(25)));
        assert!(reply.status == 400 && reply.text.contains("24 letters"), "{reply:?}");
    }
}

#[test]
#[ignore = "needs SolrCloud"]
fn facets_that_multiply_are_refused() {
    let collection = Collection::new();
    let server = Server::in_front_of(&collection.urls(), "");
    let nested = |depth: usize| {
        let pivot = vec!["visibility_ssi"; depth].join(",");
        server.guest.ask_solr("hyrax", &format!("select?facet.missing=true & facet.pivot={pivot}"))
    };
    nested(2).ok();
    assert!(nested(8).status == 400 && nested(8).text.contains("nest fewer"), "{:?}", nested(8));
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_role_that_is_being_redefined_gives_nothing_that_neither_definition_does() {
    let collection = Collection::new();
    let server = Server::in_front_of(&collection.urls(), "");
    let define =
        |permission: &str| server.admin.send("PUT", "/v1/roles/peek", json!({"permissions": [permission]})).ok();
    define("read_metadata");
    let access = json!({"embargo": {"until": "9000-01-01"}, "grants": [{"group": "public", "role": "peek"}]});
    let theses =
        numbered("thesis-", 3000).into_iter().map(|id| json!({"id": id, "subject_ssim": "Kelp", "access": access}));
    server.admin.push(&Vec::from_iter(theses)).ok();
    let by_subject = || server.guest.get("/v1/search?limit=0&facet=subject_ssim");
    std::thread::scope(|scope| {
        let (defining, mut waits) = (scope.spawn(|| define("discover")), 0);
        while !defining.is_finished() {
            match by_subject() {
                reply if reply.status == 503 => waits += 1,
                reply => assert_eq!(reply.ok()["facets"]["subject_ssim"], json!([])),
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        assert!(waits > 0, "no search met the change");
    });
    assert_eq!(by_subject().ok()["total"], 3000);
}
