//! The walk from a document up to its permission root.

use serde_json::{Value, json};

use crate::support::{NONE, Server, assert_mentions, doc, sorted};

fn child(id: &str, parent: &str) -> Value {
    doc(id, json!({"parent": parent}))
}

#[test]
fn permissions_are_the_union_of_user_and_group_roles_up_to_the_first_root() {
    let documents = [
        doc("top", json!({"grants": [{"user": "ann", "role": "edit"}]})),
        doc("root", json!({"parent": "top", "root": true, "grants": [{"group": "lab", "role": "discover"}]})),
        doc("set", json!({"parent": "root", "grants": [{"group": "team", "role": "fetcher"}]})),
        doc("file", json!({"parent": "set", "grants": [{"user": "ann", "role": "remover"}]})),
    ];
    let config =
        "[groups.lab]\nnetworks = [\"192.0.2.0/24\"]\n[roles]\nfetcher = [\"read_files\"]\nremover = [\"delete\"]";
    let server = Server::start(config, &documents);
    server.admin.send("PUT", "/v1/groups/team?container=set", json!({"users": ["ann"]})).ok();
    let ann = server.user("ann").address("192.0.2.1");
    let held = |id: &str| sorted(&ann.get(&format!("/v1/documents/{id}/permissions")).ok()["permissions"]);
    assert_eq!(held("root"), ["discover"]);
    assert_eq!(held("set"), ["discover", "read_files"]);
    assert_eq!(held("file"), ["delete", "discover", "read_files"]);
    assert_eq!(server.user("ann").address("198.51.100.1").sees(), ["top"]);
    server.admin.patch("root", json!({"root": false})).ok();
    assert_eq!(held("file").len(), 9);
}

#[test]
fn grants_and_owners_pass_down_three_hundred_levels_and_visibility_does_not() {
    let chain: Vec<_> = (1..=300).map(|n| child(&format!("d{n}"), &format!("d{}", n - 1))).collect();
    let server = Server::start("", &[doc("d0", json!({"visibility": "open", "owner": "ann"}))]);
    server.admin.push(&chain).ok();
    let (ann, bob) = (server.user("ann"), server.user("bob"));
    assert_eq!((ann.level("d300"), server.guest.total("")), ("edit", 1));
    server.admin.patch("d0", json!({"add": [{"user": "bob", "role": "read"}]})).ok();
    assert_eq!((bob.level("d300"), bob.total("")), ("read", 301));
    server.admin.patch("d200", json!({"root": true})).ok();
    assert_eq!((bob.level("d199"), bob.level("d200"), bob.total("")), ("read", "none", 200));
    server.admin.patch("d0", json!({"remove": [{"user": "bob"}]})).ok();
    assert_eq!(bob.sees(), ["d0"]);
}

#[test]
fn applies_says_where_a_grant_holds_and_flat_fields_hold_only_here() {
    let grants = ["here", "below", "both"].map(|applies| json!({"user": applies, "role": "read", "applies": applies}));
    let top = json!({"id": "a", "read_access_user": ["flat"], "access": {"grants": grants}});
    let server = Server::start("", &[top, child("b", "a"), child("c", "b")]);
    let seen = ["here", "below", "both", "flat"].map(|name| server.user(name).sees().join(" "));
    assert_eq!(seen, ["a", "b c", "a b c", "a"]);
    assert_eq!(server.admin.finds("read_access_person_ssim:below"), ["b", "c"]);
}

#[test]
fn children_may_arrive_before_their_parent_and_outlive_it() {
    let server = Server::start("", &[child("c", "b"), doc("file", json!({"parent": "a", "visibility": "parent"}))]);
    let (ann, top) = (server.user("ann"), [doc("a", json!({"owner": "ann", "visibility": "open"}))]);
    assert_eq!(ann.sees(), NONE);
    server.admin.push(&top).ok();
    assert_eq!(ann.sees(), ["a", "file"]);
    server.admin.push(&[child("b", "a")]).ok();
    assert_eq!(ann.sees(), ["a", "b", "c", "file"]);
    server.admin.send("DELETE", "/v1/documents/a", "").ok();
    server.admin.push(&[doc("unrelated", json!({"owner": "ann"}))]).ok();
    assert_eq!(ann.sees(), ["unrelated"]);
    server.admin.push(&top).ok();
    assert_eq!(Server::start_in(server.kill()).user("ann").total(""), 5);
}

#[test]
fn only_roles_with_view_embargoed_pass_into_an_embargo_or_below_it() {
    let grants = json!([{"user": "reader", "role": "read"}, {"user": "auditor", "role": "auditor"}]);
    let own = json!([{"user": "named", "role": "read"}]);
    let documents = [
        doc("a", json!({"owner": "owner", "grants": grants})),
        doc("b", json!({"parent": "a", "embargo": {"until": "2999-01-01"}, "grants": own})),
        child("c", "b"),
    ];
    let server = Server::start("[roles]\nauditor = [\"discover\", \"view_embargoed\"]", &documents);
    let seen = ["reader", "auditor", "owner", "named"].map(|name| server.user(name).sees().join(" "));
    assert_eq!(seen, ["a", "a b c", "a b c", "b c"]);
    assert_eq!(server.user("reader").level("c"), "none");
    assert_eq!(server.user("reader").at("2999-01-01T00:00:00Z").level("c"), "read");
}

#[test]
fn a_hydra_policy_is_a_parent_whose_inheritable_fields_apply_below() {
    let policy = |readers: &[&str]| {
        json!({"id": "policy", "inheritable_read_access_group_ssim": readers,
               "inheritable_edit_access_person_ssim": ["ed"], "edit_access_person_ssim": ["keeper"]})
    };
    let server = Server::start("", &[json!({"id": "work", "isGovernedBy_ssim": ["policy"]}), policy(&["staff"])]);
    let staff = server.user("sam").groups(&["staff"]);
    let levels =
        [&staff, &server.user("ed"), &server.user("keeper")].map(|who| [who.level("policy"), who.level("work")]);
    assert_eq!(levels, [["none", "read"], ["none", "edit"], ["edit", "none"]]);
    server.admin.push(&[policy(&["public"])]).ok();
    assert_eq!(server.guest.sees(), ["work"]);
    server.admin.push(&[policy(&[])]).ok();
    assert_eq!(staff.sees(), NONE);
    server.admin.patch("work", json!({"parent": "elsewhere"})).ok();
    assert_eq!(server.admin.fields("work")["isGovernedBy_ssim"], json!(["elsewhere"]));
    assert_eq!(server.user("ed").sees(), NONE);
}

#[test]
fn removing_a_grant_that_an_ancestor_also_gives_warns() {
    let grants = json!([{"user": "bob", "role": "read"}]);
    let server =
        Server::start("", &[doc("a", json!({"grants": grants})), doc("b", json!({"parent": "a", "grants": grants}))]);
    let answer = server.admin.patch("b", json!({"remove": [{"user": "bob"}]})).ok();
    assert_mentions(&answer["warnings"].to_string(), &["bob"]);
    assert_eq!(server.user("bob").level("b"), "read");
}
