//! Moving a data directory into a collection.

use serde_json::{Value, json};

use crate::gateway::{numbered, refusal_to_serve};
use crate::support::{Collection, Folder, Server, assert_mentions};

const MIGRATE: [&str; 5] = ["solr", "migrate", "--data", "embedded", "--solr"];

fn serve_directory(folder: Folder) -> Server {
    let command = folder.command(&["serve", "--data", "embedded"]);
    Server::running(folder, command, 1)
}

/// Gives a key and a link's token.
fn fill(server: &Server) -> (String, String) {
    let admin = &server.admin;
    admin.send("PUT", "/v1/roles/auditor", json!({"permissions": ["discover", "read_metadata"]})).ok();
    admin.send("PUT", "/v1/groups/staff", json!({"users": ["sam"]})).ok();
    // Children come before their parents, and in other portions.
    let files = numbered("file-", 1100).into_iter();
    admin
        .push(&Vec::from_iter(
            files.map(|id| json!({"id": id, "access": {"parent": "thesis", "visibility": "parent"}})),
        ))
        .ok();
    let grants = json!([{"user": "bob", "role": "auditor", "reason": "proofreading", "until": "9000-01-01"}]);
    let documents = [
        json!({"id": "thesis", "title_tesim": ["Kelp"], "all_text_timv": "holdfast ".repeat(20_000), "year_isi": 2020,
               "access": {"parent": "theses", "visibility": "open", "embargo": {"until": "9000-01-01"}, "grants": grants}}),
        json!({"id": "theses", "access": {"owner": "ann", "grants": [{"group": "examiners", "role": "edit"}]}}),
        json!({"id": "ark:/99!map #1", "title_tesim": ["Kelp beds"], "discover_access_group": ["public"],
               "read_access_group": ["staff"], "embargo_history_ssim": ["An older line"]}),
    ];
    admin.push(&documents).ok();
    admin.send("PUT", "/v1/groups/examiners?container=theses", json!({"users": ["eve"]})).ok();
    let template = json!({"kind": "collection", "participants": [{"user": "mia", "access": "view"}]});
    admin.send("PUT", "/v1/documents/theses/template", template).ok();
    admin.push(&[json!({"id": "work", "access": {"templates": ["theses"]}})]).ok();
    server.user("bob").send("POST", "/v1/documents/thesis/requests", json!({"reason": "the figures"})).ok();
    let link = admin.send("POST", "/v1/documents/thesis/links", "{}").ok();
    (server.new_key(&["search"]), link["token"].as_str().unwrap().to_owned())
}

fn answers(server: &Server, (key, token): &(String, String)) -> Vec<Value> {
    let users = ["", "ann", "bob", "eve", "mia", "sam"].map(|user| server.guest.key(key).user(user));
    let callers = users.into_iter().chain([server.guest.header("X-Stackgate-Link", token)]);
    let searches = callers.flat_map(|caller| {
        ["", "kelp", "holdfast"].map(|query| {
            let mut answer = caller.get(&format!("/v1/search?q={query}&sort=id+desc&facet=visibility_ssi")).ok();
            answer["hits"].as_array_mut().unwrap().iter_mut().for_each(|hit| _ = hit["score"].take());
            json!([answer["total"], answer["hits"], answer["facets"]])
        })
    });
    let kept =
        ["keys", "roles", "groups", "groups?container=theses", "requests", "reindex", "documents/theses/template"];
    let kept = kept.into_iter().chain(["documents/thesis/access", "documents/thesis/links", "documents/work/access"]);
    searches.chain(kept.map(|path| server.admin.get(&format!("/v1/{path}")).ok())).collect()
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_data_directory_moves_whole_and_is_left_as_it_was() {
    let (collection, embedded) = (Collection::new(), serve_directory(Folder::new()));
    let (secrets, urls) = (fill(&embedded), collection.urls());
    let (before, migrate) = (answers(&embedded, &secrets), [&MIGRATE[..], &[&urls]].concat());
    assert_mentions(&embedded.folder.run(&migrate).failure(), &["stop its server first"]);

    let folder = embedded.kill();
    assert_mentions(&folder.run(&migrate).ok(), &["1,104 documents"]);
    let moved = Server::in_front_of(&urls, "");
    assert_eq!(answers(&moved, &secrets), before);
    assert_eq!(moved.admin.get("/v1/verify").ok()["problems"], json!([]));

    assert_mentions(&folder.run(&migrate).failure(), &["it is in use"]);
    assert_eq!(answers(&serve_directory(folder), &secrets), before);
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_move_that_was_cut_short_serves_nothing_until_it_is_run_again() {
    let (collection, embedded) = (Collection::new(), serve_directory(Folder::new()));
    let open = numbered("map-", 3000).into_iter().map(|id| json!({"id": id, "read_access_group": ["public"]}));
    embedded.admin.push(&Vec::from_iter(open)).ok();
    let (folder, urls) = (embedded.kill(), collection.urls());
    let migrate = [&MIGRATE[..], &[&urls]].concat();
    let mut moving = folder.command(&migrate).spawn().unwrap();
    while collection.count("sg_id:*") == 0 {
        assert!(moving.try_wait().unwrap().is_none(), "the move ended before it copied anything");
    }
    moving.kill().unwrap();
    moving.wait().unwrap();
    assert_mentions(&refusal_to_serve(&urls, ""), &["only partly copied", "run it again"]);

    folder.run(&migrate).ok();
    assert_eq!(Server::in_front_of(&urls, "").guest.get("/v1/search").ok()["total"], 3000);
}
