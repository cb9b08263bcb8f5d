//! What an explanation keeps from its asker.

use serde_json::json;

use super::server;
use crate::support::{assert_has, doc};

#[test]
fn without_manage_an_answer_names_no_one_else_and_no_hidden_ancestor() {
    let server = server();
    let bob = server.user("bob").get("/v1/documents/work/permissions").ok();
    assert_has(&bob["because"], json!({"user": "bob", "reason": "proofreading"}));
    let dora = server.user("dora").get("/v1/documents/work/permissions").ok();
    assert_has(&dora["because"], json!({"origin": "inherited"}));
    let vic = server.user("vic").get("/v1/documents/work/permissions").ok();
    let embargoed = server.user("dora").get("/v1/documents/thesis/permissions").ok();
    assert_has(&embargoed["withheld"], json!({"by": "embargo", "until": "2999-06-01T00:00:00Z"}));
    for answer in [bob, dora, vic, embargoed] {
        for secret in ["vault", "senate", "keeper", "\"ann\"", "\"eve\"", "etds"] {
            assert!(!answer.to_string().contains(secret), "{secret} in {answer}");
        }
    }
}

#[test]
fn an_answer_does_not_change_with_others_grants_or_with_hidden_ancestors() {
    let server = server();
    let answer = || server.user("dora").get("/v1/documents/work/permissions").ok();
    let before = answer();
    server.admin.patch("work", json!({"add": [{"user": "zoe", "role": "edit"}], "remove": [{"user": "bob"}]})).ok();
    server.admin.push(&[doc("above", json!({"grants": [{"user": "dora", "role": "edit", "applies": "below"}]}))]).ok();
    server.admin.patch("vault", json!({"parent": "above", "root": true})).ok();
    assert_eq!(answer(), before);
}

#[test]
fn an_ancestor_is_named_once_it_can_be_discovered() {
    let server = server();
    server.admin.patch("vault", json!({"visibility": "open"})).ok();
    let because = server.user("dora").get("/v1/documents/work/permissions").ok()["because"].take();
    assert_has(&because, json!({"group": "faculty", "ancestor": "vault"}));
}

#[test]
fn a_manager_of_the_work_alone_is_not_told_the_reasons_on_its_ancestors() {
    let server = server();
    for visibility in ["restricted", "open"] {
        server.admin.patch("vault", json!({"visibility": visibility})).ok();
        for route in ["holders", "explain?user=dora"] {
            let answer = server.user("ann").get(&format!("/v1/documents/work/{route}")).ok().to_string();
            assert!(answer.contains("faculty") && !answer.contains("senate"), "{answer}");
            assert_eq!(answer.contains("vault"), visibility == "open", "{answer}");
        }
    }
}

#[test]
fn asking_about_others_needs_manage_and_a_hidden_document_is_a_missing_one() {
    let server = server();
    let ask = |route: &str| server.user("bob").get(&format!("/v1/documents/{route}"));
    ask("work/holders").forbidden();
    ask("work/explain?user=ann").forbidden();
    let refusals =
        || ["permissions", "holders", "explain"].map(|route| ask(&format!("vault/{route}")).problem(404, "not_found"));
    let hidden = refusals();
    server.admin.send("DELETE", "/v1/documents/vault", "").ok();
    assert_eq!(refusals(), hidden);
}
