//! Groups that are defined through the API, globally or on a container.

use serde_json::{Value, json};

use crate::support::{Client, NONE, Reply, Server, assert_mentions, doc};

fn define(caller: &Client, name: &str, definition: Value) -> Reply {
    caller.send("PUT", &format!("/v1/groups/{name}"), definition)
}

/// `top` holds `box`, which `mia` owns, and `beside`. Each gives `team` read on itself.
fn tree() -> Server {
    let grants = json!([{"group": "team", "role": "read", "applies": "here"}]);
    let documents = [
        doc("top", json!({"grants": grants})),
        doc("beside", json!({"parent": "top", "grants": grants})),
        doc("box", json!({"parent": "top", "owner": "mia", "grants": grants})),
        doc("item", json!({"parent": "box", "grants": grants})),
    ];
    Server::start("[groups.faculty]\nusers = [\"fay\"]", &documents)
}

#[test]
fn a_containers_group_counts_only_in_grants_made_there_and_below() {
    let server = tree();
    let (mia, bob) = (server.user("mia"), server.user("bob"));
    define(&mia, "team?container=box", json!({"users": ["bob"], "groups": ["faculty"]})).ok();
    assert_eq!([bob.sees(), server.user("fay").sees()], [["box", "item"]; 2]);
    assert_eq!(bob.resolved_groups(), ["public", "registered"]);
    server.admin.patch("top", json!({"add": [{"group": "team", "role": "edit"}]})).ok();
    assert_eq!(["top", "beside", "box", "item"].map(|id| bob.level(id)), ["none", "none", "read", "read"]);
    assert_eq!(server.user("tom").groups(&["team"]).level("item"), "edit");
    server.admin.patch("item", json!({"parent": "beside"})).ok();
    assert_eq!(bob.sees(), ["box"]);
    mia.send("DELETE", "/v1/groups/team?container=box", "").ok();
    assert_eq!(bob.sees(), NONE);
}

/// What such a caller holds is cached, by a digest of their names alone.
#[test]
fn a_caller_in_very_many_groups_is_judged_afresh_at_another_address_and_after_a_write() {
    let server = tree();
    define(&server.admin, "team?container=box", json!({"networks": ["192.0.2.0/24"]})).ok();
    let bob = server.user("bob").groups(&Vec::from_iter((0..100).map(|group| format!("g{group}"))));
    assert_eq!(bob.address("192.0.2.7").sees(), ["box", "item"]);
    assert_eq!(bob.address("198.51.100.7").total("q="), 0);
    for (list, total) in [("add", 1), ("remove", 0)] {
        server.admin.patch("beside", json!({list: [{"group": "g99", "role": "read"}]})).ok();
        assert_eq!(bob.address("198.51.100.7").total("q="), total);
    }
}

#[test]
fn a_managers_group_stops_at_a_root_and_an_operators_does_not() {
    let server = tree();
    server.admin.patch("item", json!({"root": true})).ok();
    define(&server.user("mia"), "team?container=box", json!({"users": ["mia"]})).ok();
    assert_eq!(server.user("mia").sees(), ["box"]);
    define(&server.admin, "team?container=top", json!({"users": ["bob"]})).ok();
    assert_eq!(server.user("bob").sees(), ["beside", "box", "item", "top"]);
}

#[test]
fn a_containers_group_cannot_shadow_a_global_name() {
    let server = tree();
    define(&server.admin, "deans", json!({"users": ["dee"]})).ok();
    for name in ["faculty", "deans", "public", "registered", "campus", "admin"] {
        let reply = define(&server.user("mia"), &format!("{name}?container=box"), json!({"users": ["bob"]}));
        assert_eq!(reply.status, 400, "{name}: {}", reply.text);
        assert_mentions(&reply.text, &[name]);
    }
    assert_eq!(server.user("bob").sees(), NONE);
}

#[test]
fn a_containers_group_needs_manage_on_it_and_a_global_one_the_admin_scope() {
    let (server, members) = (tree(), json!({"users": ["tom"]}));
    let tom = server.user("tom").groups(&["team"]);
    define(&tom, "friends?container=box", members.clone()).forbidden();
    tom.get("/v1/groups?container=box").forbidden();
    define(&server.user("mia"), "friends?container=top", members.clone()).problem(404, "not_found");
    for caller in [server.user("mia"), server.with_scopes(&["index"])] {
        define(&caller, "team", members.clone()).forbidden();
    }
    assert_eq!(server.user("tom").sees(), NONE);
}

#[test]
fn a_global_group_is_in_force_at_once_and_lasts_through_a_restart() {
    let server = tree();
    define(&server.admin, "lab", json!({"networks": ["192.0.2.0/24"]})).ok();
    define(&server.admin, "team", json!({"users": ["bob"], "groups": ["lab"]})).ok();
    assert_eq!([server.user("bob").total(""), server.admin.address("192.0.2.1").total("")], [4, 4]);
    define(&server.admin, "team", json!({"users": ["cy"]})).ok();
    assert_eq!(server.user("bob").total(""), 0);
    let server = Server::start_in(server.kill());
    assert_eq!(server.admin.get("/v1/groups/team").ok()["users"], json!(["cy"]));
    assert_eq!(server.user("cy").total(""), 4);
    server.admin.send("DELETE", "/v1/groups/team", "").ok();
    assert_eq!(server.user("cy").total(""), 0);
    server.admin.get("/v1/groups/team").problem(404, "not_found");
}

#[test]
fn a_group_in_the_configuration_can_be_read_and_not_changed() {
    let server = tree();
    assert_mentions(&define(&server.admin, "faculty", json!({"users": ["bob"]})).text, &["configuration"]);
    assert_eq!(server.admin.get("/v1/groups/faculty").ok()["users"], json!(["fay"]));
}
