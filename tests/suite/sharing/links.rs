use serde_json::{Value, json};

use crate::support::{Client, NONE, Server, assert_has, assert_mentions, doc};

const CONFIG: &str = "[roles]\nsteward = ['read_metadata', 'manage']";

fn server() -> Server {
    Server::start(
        CONFIG,
        &[
            json!({"id": "draft", "title_tesim": "Kelp", "all_text_timv": "holdfast",
                   "access": {"owner": "ann", "grants": [{"user": "sam", "role": "steward"}]}}),
            doc("draft.pdf", json!({"parent": "draft", "visibility": "parent"})),
            doc("other", json!({"owner": "ann"})),
        ],
    )
}

#[track_caller]
fn link(author: &Client, id: &str, terms: Value) -> (String, String) {
    let reply = author.send("POST", &format!("/v1/documents/{id}/links"), terms);
    assert_eq!(reply.status, 201, "{}", reply.text);
    let made = reply.ok();
    (made["id"].as_str().unwrap().to_owned(), made["token"].as_str().unwrap().to_owned())
}

fn with(client: &Client, token: &str) -> Client {
    client.header("X-Stackgate-Link", token)
}

#[test]
fn a_link_opens_its_record_and_files_in_search_fetch_and_authorize_until_it_is_revoked() {
    let server = server();
    let (id, token) = link(&server.user("ann"), "draft", json!({"role": "read"}));
    let holder = with(&server.guest, &token);
    assert_eq!(holder.sees(), ["draft", "draft.pdf"]);
    assert_eq!(holder.finds("holdfast"), ["draft"]);
    assert_eq!(holder.fields("draft")["title_tesim"], "Kelp");
    assert_eq!([holder.level("draft"), holder.level("draft.pdf"), holder.level("other")], ["read", "read", "none"]);
    assert_eq!(server.guest.get(&format!("/v1/authorize?id=draft.pdf&link={token}")).status, 204);
    assert_has(&holder.get("/v1/documents/draft/permissions").ok()["because"], json!({"link": id, "origin": "link"}));
    assert_eq!(server.guest.sees(), NONE);

    server.user("ann").send("DELETE", &format!("/v1/documents/draft/links/{id}"), "").ok();
    for path in ["/v1/search", "/v1/suggest?q=", "/v1/documents/draft", "/v1/authorize?id=draft", "/v1/whoami"] {
        holder.get(path).problem(401, "bad_credential");
    }
    server.user("ann").send("DELETE", &format!("/v1/documents/draft/links/{id}"), "").problem(404, "not_found");
}

#[test]
fn a_link_gives_only_its_role_and_adds_to_other_links_and_credentials() {
    let server = server();
    let (_, metadata) = link(&server.admin, "draft", json!({"role": "metadata_reader"}));
    let (_, other) = link(&server.admin, "other", json!({}));
    let holder = with(&server.guest, &metadata);
    assert_eq!((holder.finds("kelp"), holder.finds("holdfast")), (vec!["draft".to_owned()], Vec::new()));
    assert_eq!(with(&holder, &other).sees(), ["draft", "draft.pdf", "other"]);
    assert_eq!(with(&server.user("sam"), &other).sees(), ["draft", "draft.pdf", "other"]);
    assert_eq!(with(&server.with_scopes(&["search"]), &other).sees(), ["other"]);
}

#[test]
fn a_link_ends_at_its_instant() {
    let server = server();
    let (id, token) = link(&server.admin, "draft", json!({"until": "2999-01-01T12:00:00Z"}));
    let holder = with(&server.user(""), &token);
    assert_eq!(holder.at("2999-01-01T11:59:59Z").level("draft"), "read");
    holder.at("2999-01-01T12:00:00Z").get("/v1/search").problem(401, "bad_credential");
    let soon = server.admin.at("2998-12-31").get("/v1/upcoming").ok();
    assert_has(&soon["upcoming"], json!({"id": "draft", "what": "link", "detail": format!("link {id} loses read")}));

    let dead = server.admin.send("POST", "/v1/documents/draft/links", json!({"until": "2001-01-01"})).ok();
    assert_eq!(dead["warnings"], json!(["the link has already expired"]));
    let refusal = |token: &str| with(&server.guest, token).get("/v1/search").problem(401, "bad_credential");
    assert_eq!(refusal(dead["token"].as_str().unwrap()), refusal("sgl_unknown"));
}

#[test]
fn a_link_outlasts_a_push_a_new_access_object_and_a_crash_but_not_its_document() {
    let server = server();
    let (_, token) = link(&server.admin, "draft", json!({}));
    server.admin.push(&[json!({"id": "draft"})]).ok();
    server.admin.send("PUT", "/v1/documents/draft/access", json!({"embargo": {"until": "2999-01-01"}})).ok();
    let server = Server::start_in(server.kill());
    assert_eq!(with(&server.guest, &token).sees(), ["draft", "draft.pdf"]);
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));

    server.admin.send("DELETE", "/v1/documents/draft", "").ok();
    server.admin.push(&[json!({"id": "draft"})]).ok();
    with(&server.guest, &token).get("/v1/search").problem(401, "bad_credential");
}

#[test]
fn the_token_is_kept_nowhere_and_the_id_opens_nothing() {
    let server = server();
    let (id, token) = link(&server.user("ann"), "draft", json!({"reason": "for the examiner"}));
    let listed = server.user("ann").get("/v1/documents/draft/links");
    assert_has(
        &listed.ok()["links"],
        json!({"id": id, "role": "read", "reason": "for the examiner", "created_by": "ann"}),
    );
    assert!(!listed.text.contains(&token));
    assert!(!with(&server.guest, &token).get("/v1/documents/draft/permissions").text.contains("examiner"));
    assert!(!server.admin.get("/v1/documents/draft").text.contains(&id), "a re-post would make the link a grant");
    with(&server.guest, &id).get("/v1/search").problem(401, "bad_credential");
    assert_eq!(server.user(&id).groups(&[&id]).sees(), NONE);

    let folder = server.kill();
    let files = ["data/store.sqlite", "data/store.sqlite-wal"].iter();
    let stored: Vec<u8> = match folder.0.collection() {
        Some(collection) => collection.solr().get("/select?q=*:*&fl=*&rows=100").text.into(),
        None => files.flat_map(|name| std::fs::read(folder.path(name)).unwrap()).collect(),
    };
    let holds = |text: &str| stored.windows(text.len()).any(|window| window == text.as_bytes());
    assert_eq!((holds(&id), holds(&token)), (true, false));
}

#[test]
fn making_a_link_needs_manage_and_all_of_its_role() {
    let server = server();
    server.admin.patch("draft", json!({"add": [{"user": "bob", "role": "read"}]})).ok();
    let attempt = |client: Client, role: &str| client.send("POST", "/v1/documents/draft/links", json!({"role": role}));
    attempt(server.guest.clone(), "read").problem(401, "bad_credential");
    attempt(server.user("eve"), "read").problem(404, "not_found");
    assert_mentions(&attempt(server.user("bob"), "read").forbidden(), &["`manage`"]);
    assert_mentions(&attempt(server.user("sam"), "read").forbidden(), &["`read_files`"]);
    assert_mentions(&attempt(server.user("ann"), "raed").problem(400, "bad_access"), &["link.role", "`read`"]);
    attempt(server.user("sam"), "metadata_reader").ok();
    server.user("bob").get("/v1/documents/draft/links").forbidden();
}

#[test]
fn what_a_link_gives_cannot_be_kept_or_passed_on() {
    let server = server();
    let (_, token) = link(&server.user("ann"), "draft", json!({"role": "edit"}));
    assert!(!with(&server.guest, &token).may("update_metadata", "draft"));
    let bob = with(&server.user("bob"), &token);
    assert_eq!((bob.may("update_metadata", "draft"), bob.level("draft")), (true, "read"));
    bob.push(&[json!({"id": "draft", "title_tesim": "Giant kelp"})]).ok();
    bob.send("POST", "/v1/documents/draft/links", "{}").forbidden();

    let steward = with(&server.user("sam"), &token);
    assert_mentions(
        &steward.patch("draft", json!({"add": [{"user": "sam", "role": "read"}]})).forbidden(),
        &["`read_files`"],
    );
    steward.send("POST", "/v1/documents/draft/links", "{}").forbidden();
}

#[test]
fn a_link_makes_nobody_an_owner() {
    let server = server();
    let (_, token) = link(&server.user("ann"), "draft", json!({"role": "edit"}));
    let refused = with(&server.user("bob"), &token).push(&[doc("new", json!({"parent": "draft", "root": true}))]);
    assert_mentions(&refused.forbidden(), &["`deposit`"]);
}
