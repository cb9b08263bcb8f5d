//! What a manager is told.

use serde_json::json;

use super::server;
use crate::support::{assert_has, assert_mentions, matching, sorted};

#[test]
fn each_permission_comes_with_the_chain_that_grants_it() {
    let server = server();
    for (who, chain) in [
        ("ip=192.0.2.1", json!({"group": "campus", "membership": "network", "origin": "visibility", "role": "read"})),
        ("user=ann", json!({"user": "ann", "origin": "owner", "role": "edit"})),
        ("user=bob", json!({"origin": "direct", "reason": "proofreading", "until": "2999-01-01T00:00:00Z"})),
        ("user=vic", json!({"origin": "template", "template": "etds", "role": "read"})),
        ("user=keeper", json!({"origin": "owner", "ancestor": "vault"})),
        (
            "user=dora",
            json!({"group": "faculty", "through": ["deans"], "ancestor": "vault", "reason": "senate ruling"}),
        ),
        ("user=al&group=admin", json!({"origin": "superuser", "group": "admin"})),
    ] {
        let answer = server.admin.get(&format!("/v1/documents/work/explain?{who}")).ok();
        assert_has(&answer["because"], chain);
        let mut given: Vec<_> =
            answer["because"].as_array().unwrap().iter().flat_map(|entry| sorted(&entry["permissions"])).collect();
        given.sort();
        given.dedup();
        assert_eq!(given, sorted(&answer["permissions"]), "{who}");
    }
}

#[test]
fn what_withholds_a_permission_is_named_with_its_date() {
    let server = server();
    let withheld = |path: &str| server.admin.get(&format!("/v1/documents/{path}")).ok()["withheld"].take();
    let until = "2999-06-01T00:00:00Z";
    assert_has(&withheld("thesis/explain?user=dora"), json!({"group": "public", "by": "embargo", "until": until}));
    assert_has(&withheld("thesis/explain?user=dora"), json!({"group": "faculty", "by": "embargo", "until": until}));
    assert_has(&withheld("work/explain?user=eve"), json!({"by": "expiry", "since": "2001-01-01T00:00:00Z"}));
    server.admin.patch("work", json!({"root": true})).ok();
    assert_has(&withheld("work/explain?user=keeper"), json!({"by": "root", "ancestor": "vault"}));
    server.admin.push(&[json!({"id": "draft", "suppressed_bsi": true, "access": {"visibility": "open"}})]).ok();
    assert_has(&withheld("draft/explain?user=bob"), json!({"by": "suppression"}));
}

#[test]
fn holders_lists_everyone_with_their_origin() {
    let answer = server().admin.get("/v1/documents/work/holders").ok();
    assert_eq!((&answer["visibility"], &answer["superuser_groups"]), (&json!("campus"), &json!(["admin"])));
    for holder in [
        json!({"group": "campus", "origin": "visibility"}),
        json!({"user": "ann", "origin": "owner"}),
        json!({"user": "bob", "reason": "proofreading"}),
        json!({"user": "vic", "template": "etds"}),
        json!({"group": "faculty", "ancestor": "vault"}),
        json!({"user": "keeper", "ancestor": "vault"}),
    ] {
        assert_has(&answer["holders"], holder);
    }
    assert!(matching(&answer["holders"], &json!({"user": "eve"})).is_empty());
    assert_has(&answer["withheld"], json!({"user": "eve", "by": "expiry"}));
}

#[test]
fn the_command_explains_each_permission_in_words() {
    let server = server();
    assert_mentions(&server.run(&["explain", "missing"]).failure(), &["no such document"]);
    let [dean, guest, later, hidden] = server.prints_both_ways([
        &["explain", "work", "--user", "dora", "--ip", "192.0.2.1"],
        &["explain", "thesis"],
        &["explain", "thesis", "--at", "2999-06-01"],
        &["explain", "vault", "--user", "bob", "--group", "staff"],
    ]);
    assert_mentions(&dean, &["read_files yes", "campus (by address)", "through deans", "on vault", "senate ruling"]);
    assert_mentions(&dean, &["manage no"]);
    assert_mentions(&guest, &["discover yes", "read_files no withheld by the embargo until 2999-06-01"]);
    assert_mentions(&later, &["read_files yes"]);
    assert_eq!(hidden.matches(" no ").count(), 9, "{hidden}");
}
