//! What a reindex changes, and what it says about it.

use serde_json::json;

use super::behind;
use crate::support::{NONE, Server, assert_has, assert_mentions, doc, squeezed};

#[test]
fn grants_of_any_other_origin_stay_even_for_the_same_person() {
    let server = behind(5);
    server.admin.push(&[doc("other", json!({})), doc("top", json!({"owner": "old"}))]).ok();
    server.admin.set_participants("other", "collection", &[("old", "manage")]);
    server.admin.patch("w0", json!({"add": [{"user": "old", "role": "edit", "applies": "here"}]})).ok();
    server.admin.patch("w1", json!({"owner": "old"})).ok();
    server.admin.patch("w2", json!({"templates": ["set", "other"]})).ok();
    server.admin.patch("w3", json!({"parent": "top"})).ok();
    assert_mentions(&server.run(&["reindex", "--template", "set"]).ok(), &["5 of 5 works changed"]);
    let levels = |name| ["w0", "w1", "w2", "w3", "w4"].map(|id| server.user(name).level(id));
    assert_eq!(levels("old"), ["edit", "edit", "edit", "edit", "none"]);
    assert_eq!(levels("new"), ["edit"; 5]);
    assert_eq!(server.admin.reindex("set")["changes"]["works"], 0);
}

#[test]
fn stale_lists_and_does_only_the_templates_with_works_behind_them() {
    let server = behind(3);
    server.admin.push(&[doc("current", json!({}))]).ok();
    server.admin.set_participants("current", "collection", &[("old", "view")]);
    server.admin.push(&[doc("late", json!({"templates": ["set", "current"]}))]).ok();
    let stale = |name| server.user(name).get("/v1/reindex").ok()["stale"].take();
    assert_eq!(stale("new"), json!([{"template": "set", "behind": 3, "total": 4}]));
    assert_eq!(stale("old"), json!([]));
    let folder = server.kill();
    let output = squeezed(&folder.run(&["reindex", "--stale", "--data", "data"]).ok());
    assert_mentions(&output, &["set 3 4", "3 of 4 works changed"]);
    assert!(!output.contains("current"), "{output}");
    let server = Server::start_in(folder);
    assert_eq!(server.user("old").sees(), ["current", "late"]);
    assert_mentions(&server.run(&["reindex", "--stale"]).ok(), &["No template"]);
}

#[test]
fn adopt_takes_over_the_grants_that_hyrax_copied_and_spares_the_depositor() {
    let work = |id, depositor| {
        json!({"id": id, "isPartOf_ssim": ["set"], "depositor_ssim": [depositor],
               "edit_access_person_ssim": ["old", depositor], "read_access_person_ssim": ["vic", "friend"]})
    };
    let server =
        Server::start("", &[doc("set", json!({"visibility": "restricted"})), work("a", "dee"), work("b", "old")]);
    server.admin.set_participants("set", "admin_set", &[("old", "manage"), ("vic", "view")]);
    let output = server.run(&["reindex", "--template", "set", "--adopt"]).ok();
    assert!(!output.contains("loses"), "{output}");
    server.admin.push(&[work("a", "dee")]).ok();
    server.admin.set_participants("set", "admin_set", &[]);
    server.admin.reindex("set");
    let seen = ["old", "vic", "friend", "dee"].map(|name| server.user(name).sees().join(" "));
    assert_eq!(seen, ["b", "", "a b", "a"]);
}

#[test]
fn a_dry_run_changes_nothing_and_shows_gains_losses_examples_and_a_warning() {
    let server = behind(4);
    let command = ["reindex", "--template", "set", "--dry-run"];
    assert!(!server.run(&command).ok().contains("warning"));
    let participants = json!([{"user": "new", "access": "manage"}, {"group": "public", "access": "view"}]);
    server.admin.set_template("set", json!({"kind": "admin_set", "participants": participants})).ok();
    server.admin.patch("w3", json!({"owner": "old"})).ok();
    let before = server.admin.access("w0");
    let job = server.admin.finished(&server.admin.start_reindex(json!({"template": "set", "dry_run": true})));
    assert_has(&job["changes"]["losses"], json!({"user": "old", "works": 3, "examples": ["w0", "w1", "w2"]}));
    assert_eq!(server.admin.access("w0"), before);
    assert_eq!(server.guest.sees(), NONE);
    let [output] = server.prints_both_ways([&command]);
    assert_mentions(&output, &["dry run", "user new gains edit 4 w0", "user old loses edit 3 w0, w1, w2"]);
    assert_mentions(&output, &["group public gains read 4", "warning:", "`public`"]);
}

#[test]
fn only_a_manager_of_the_template_starts_or_follows_a_job() {
    let server = behind(2);
    let id = server.user("new").start_reindex(json!({"template": "set"}));
    let job = server.user("new").finished(&id);
    assert_eq!([&job["done"], &job["total"], &job["changes"]["works"]], [2, 2, 2]);
    let old = server.user("old");
    let refusal = |id: &str| old.get(&format!("/v1/jobs/{id}")).problem(404, "not_found");
    assert_eq!(refusal(&id), refusal("unknown"));
    old.send("POST", "/v1/reindex", json!({"template": "set"})).problem(404, "not_found");
    server.admin.patch("set", json!({"visibility": "open"})).ok();
    old.send("POST", "/v1/reindex", json!({"template": "set", "dry_run": true})).forbidden();
    for id in ["missing", "w0"] {
        assert_mentions(&server.run(&["reindex", "--template", id]).failure(), &[id]);
    }
}

#[test]
fn a_dry_run_warns_of_a_private_work_that_is_public_only_by_a_lease() {
    let server = behind(1);
    server.admin.patch("w0", json!({"lease": {"until": "2999-01-01"}})).ok();
    let participants = json!([{"group": "public", "access": "view"}]);
    server.admin.set_template("set", json!({"kind": "admin_set", "participants": participants})).ok();
    assert_mentions(&server.run(&["reindex", "--stale", "--dry-run"]).ok(), &["warning:", "1 work", "`public`"]);
}
