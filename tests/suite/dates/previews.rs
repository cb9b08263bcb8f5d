//! `--at`, `X-Stackgate-At` and `upcoming`

use serde_json::json;

use crate::support::{Server, assert_mentions, doc, hit_ids};

const LATER: &str = "2999-06-01T00:00:00Z";

fn server() -> Server {
    let documents = [
        doc("thesis", json!({"visibility": "open", "owner": "ann", "embargo": {"until": "2999-01-10"}})),
        doc("loan", json!({"lease": {"until": "2999-01-05"}})),
        doc("proof", json!({"grants": [{"user": "bob", "role": "read", "until": "2999-01-20"}]})),
        doc("distant", json!({"visibility": "open", "embargo": {"until": "2999-02-15"}})),
        doc("past", json!({"lease": {"until": "2001-01-01"}})),
    ];
    Server::start("", &documents)
}

#[test]
fn the_admin_key_reads_as_of_another_time_and_leaves_the_present_alone() {
    let server = server();
    let bob = server.user("bob");
    assert_eq!(bob.at(LATER).sees(), ["distant", "thesis"]);
    assert_eq!(bob.at(LATER).fields("thesis")["visibility_ssi"], "open");
    assert_eq!(bob.at("2000-01-01T00:00:00Z").sees(), ["loan", "past", "proof"]);
    assert_eq!(bob.sees(), ["loan", "proof"]);
    assert!(server.admin.fields("thesis")["embargo_history_ssim"].is_null());
}

#[test]
fn no_other_credential_may_preview_and_no_preview_may_write() {
    let server = server();
    for caller in [server.guest.clone(), server.with_scopes(&["search"]), server.with_scopes(&["search", "index"])] {
        caller.at(LATER).get("/v1/search").problem(401, "bad_credential");
    }
    let (later, before) = (server.admin.at(LATER), server.admin.access("thesis"));
    for reply in [
        later.push(&[doc("thesis", json!({}))]),
        later.patch("thesis", json!({"embargo": null})),
        later.send("DELETE", "/v1/documents/thesis", ""),
        later.set_template("thesis", json!({"kind": "collection"})),
        later.send("PUT", "/v1/groups/team", json!({"users": ["bob"]})),
    ] {
        assert!(matches!(reply.status, 400 | 403), "{reply:?}");
    }
    assert_eq!(server.admin.access("thesis"), before);
    assert_mentions(&server.admin.at("soon").get("/v1/search").problem(400, "bad_request"), &["soon"]);
}

#[test]
fn a_preview_neither_makes_nor_revokes_a_key_nor_starts_a_job() {
    let server = server();
    server.new_key(&["index"]);
    server.admin.set_participants("proof", "collection", &[]);
    let requests = [
        ("POST", "/v1/keys", r#"{"name": "new", "scopes": ["search"]}"#),
        ("DELETE", "/v1/keys/index", ""),
        ("POST", "/v1/reindex", r#"{"template": "proof"}"#),
        ("POST", "/v1/rebuild", ""),
    ];
    let is_refused = |method, path, body| matches!(server.admin.at(LATER).send(method, path, body).status, 400 | 403);
    let accepted: Vec<_> =
        requests.into_iter().filter(|(method, path, body)| !is_refused(*method, *path, *body)).collect();
    assert!(accepted.is_empty(), "{accepted:?}");
}

#[test]
fn search_takes_a_time_or_a_bare_date() {
    let answers = server().prints_both_ways([
        &["search", "--json", "--at", "2999-01-09T23:59:59Z"],
        &["search", "--json", "--at", "2999-01-10"],
    ]);
    assert_eq!(answers.map(|answer| hit_ids(&serde_json::from_str(&answer).unwrap()).join(" ")), ["", "thesis"]);
}

#[test]
fn upcoming_lists_thirty_days_of_openings_and_closings_soonest_first() {
    let [now, month, longer] = server().prints_both_ways([
        &["upcoming"],
        &["upcoming", "--at", "2999-01-01"],
        &["upcoming", "--at", "2999-01-10", "--days", "60"],
    ]);
    assert_mentions(&now, &["Nothing", "30 days"]);
    let rows = |table: &str| -> Vec<String> {
        table.lines().skip(1).map(|row| row.split(' ').take(4).collect::<Vec<_>>().join(" ")).collect()
    };
    let grant = "2999-01-20T00:00:00Z proof grant closes";
    assert_eq!(
        rows(&month),
        ["2999-01-05T00:00:00Z loan lease closes", "2999-01-10T00:00:00Z thesis embargo opens", grant]
    );
    assert_eq!(rows(&longer), [grant, "2999-02-15T00:00:00Z distant embargo opens"]);
}

#[test]
fn upcoming_lists_only_what_the_caller_manages() {
    let server = server();
    let listed = |name| server.user(name).at("2999-01-01T00:00:00Z").get("/v1/upcoming").ok()["upcoming"].take();
    assert_eq!(listed("bob"), json!([]));
    let own = listed("ann");
    assert_eq!((own.as_array().unwrap().len(), &own[0]["id"]), (1, &json!("thesis")));
}
