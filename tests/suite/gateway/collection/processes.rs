//! Processes that share nothing but the collection.

use serde_json::json;

use crate::gateway::numbered;
use crate::support::{Client, Collection, NONE, Server};

fn two_servers(collection: &Collection) -> [Server; 2] {
    [(); 2].map(|()| Server::in_front_of(&collection.urls(), "[gateway]\nlarge_container = 4"))
}

#[test]
#[ignore = "needs SolrCloud"]
fn each_kind_of_revocation_on_one_is_in_force_on_the_other() {
    let collection = Collection::new();
    let [one, other] = two_servers(&collection);
    let granting = |id: &str, grant| json!({"id": id, "access": {"grants": [grant]}});
    let (ann, child) = (
        json!({"user": "ann", "role": "read"}),
        |id: &str, parent: &str| json!({"id": id, "access": {"parent": parent}}),
    );
    one.admin.send("PUT", "/v1/groups/examiners", json!({"users": ["ann"]})).ok();
    one.admin.send("PUT", "/v1/roles/auditor", json!({"permissions": ["discover"]})).ok();
    let mut documents = vec![
        granting("own", ann.clone()),
        granting("small", ann.clone()),
        child("in-small", "small"),
        granting("large", ann.clone()),
        granting("by-group", json!({"group": "examiners", "role": "read"})),
        granting("by-role", json!({"user": "ann", "role": "auditor"})),
        granting("deleted", ann),
    ];
    documents.extend(numbered("in-large-", 5).iter().map(|id| child(id, "large")));
    one.admin.push(&documents).ok();

    let (reader, without_ann) = (other.user("ann"), json!({"remove": [{"user": "ann"}]}).to_string());
    let mut left = documents.len();
    for (method, path, body, id, lost) in [
        ("PATCH", "/v1/documents/own/access", without_ann.as_str(), "own", 1),
        ("PATCH", "/v1/documents/small/access", &without_ann, "in-small", 2),
        ("PATCH", "/v1/documents/large/access", &without_ann, "in-large-0", 6),
        ("DELETE", "/v1/groups/examiners", "", "by-group", 1),
        ("DELETE", "/v1/roles/auditor", "", "by-role", 1),
        ("DELETE", "/v1/documents/deleted", "", "deleted", 1),
    ] {
        assert_eq!(reader.sees().len(), left);
        reader.fields(id);
        one.admin.send(method, path, body).ok();
        left -= lost;
        assert_eq!(reader.get("/v1/search?limit=0").ok()["total"], left, "{path}");
        reader.get(&format!("/v1/documents/{id}")).problem(404, "not_found");
    }

    let link = one.admin.send("POST", "/v1/documents/own/links", "{}").ok();
    let visitor = other.guest.header("X-Stackgate-Link", link["token"].as_str().unwrap());
    assert_eq!(visitor.sees(), ["own"]);
    one.admin.send("DELETE", &format!("/v1/documents/own/links/{}", link["id"].as_str().unwrap()), "").ok();
    visitor.get("/v1/search").problem(401, "bad_credential");

    for server in [&one, &other] {
        let mut files =
            Vec::from_iter(std::fs::read_dir(server.folder.path("")).unwrap().map(|it| it.unwrap().file_name()));
        files.sort();
        assert_eq!(files, ["log", "stackgate.toml"]);
    }
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_key_revoked_on_one_opens_no_route_of_the_other() {
    let collection = Collection::new();
    let [one, other] = two_servers(&collection);
    one.admin.push(&[json!({"id": "ledger"})]).ok();
    for (method, path, body) in [
        ("GET", "/v1/search", ""),
        ("GET", "/v1/documents/ledger", ""),
        ("GET", "/v1/authorize?id=ledger", ""),
        ("GET", "/v1/whoami", ""),
        ("GET", "/v1/keys", ""),
        ("POST", "/v1/keys", r#"{"name": "spare", "scopes": ["admin"]}"#),
        ("GET", "/v1/roles", ""),
        ("GET", "/v1/verify", ""),
        ("POST", "/v1/rebuild", ""),
        ("DELETE", "/v1/documents/ledger", ""),
        ("GET", "/solr/hyrax/select", ""),
        ("GET", "/solr/hyrax/get?id=ledger", ""),
        ("GET", "/solr/hyrax/admin/luke", ""),
    ] {
        let holder = other.guest.key(&one.new_key(&["admin"]));
        assert_eq!(holder.sees(), ["ledger"]);
        one.admin.send("DELETE", "/v1/keys/admin", "").ok();
        assert_eq!(holder.send(method, path, body).status, 401, "{method} {path}");
    }
}

#[test]
#[ignore = "needs SolrCloud"]
fn changes_to_one_document_from_both_at_once_are_all_kept() {
    let collection = Collection::new();
    let servers = two_servers(&collection);
    servers[0].admin.push(&[json!({"id": "thesis"})]).ok();
    let stale = servers[0].admin.get("/v1/documents/thesis/access").header("etag").to_owned();
    let add = |admin: &Client, user: &str| admin.patch("thesis", json!({"add": [{"user": user, "role": "read"}]}));
    std::thread::scope(|scope| {
        for (writer, admin) in servers.iter().map(|server| &server.admin).cycle().take(4).enumerate() {
            scope.spawn(move || {
                numbered(&format!("user-{writer}-"), 5).iter().for_each(|user| _ = add(admin, user).ok())
            });
        }
    });
    assert_eq!(servers[1].admin.access("thesis")["grants"].as_array().unwrap().len(), 20);
    add(&servers[1].admin.header("If-Match", &stale), "late").problem(412, "precondition_failed");
    assert_eq!(servers[0].user("late").sees(), NONE);
}
