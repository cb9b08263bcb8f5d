//! A change to a subtree is one step to anyone who reads.

use std::thread;

use serde_json::{Value, json};

use crate::support::{Server, doc, is_solr};

const SUBTREE: u64 = 200;

/// `leave` must take the subtree away from the owner of its parent, and `come_back` give it back.
fn assert_atomic(leave: Value, come_back: Value) {
    let mut documents = vec![doc("home", json!({"owner": "ann"})), doc("away", json!({}))];
    documents.push(doc("n0", json!({"parent": "home"})));
    documents.extend((1..SUBTREE).map(|n| doc(&format!("n{n}"), json!({"parent": format!("n{}", n / 4)}))));
    let server = Server::start("", &documents);
    let ann = server.user("ann");
    thread::scope(|scope| {
        let mover = scope.spawn(|| {
            for (patch, total) in [(&leave, 1), (&come_back, 1 + SUBTREE)].repeat(if is_solr() { 3 } else { 15 }) {
                server.admin.patch("n0", patch.clone()).ok();
                assert_eq!(ann.total(""), total);
            }
        });
        loop {
            let total = ann.total("");
            // Solr applies a write document by document.
            let is_possible = if is_solr() { total <= 1 + SUBTREE } else { [1, 1 + SUBTREE].contains(&total) };
            assert!(is_possible, "a reader saw {total}");
            if mover.is_finished() {
                break;
            }
        }
    });
}

#[test]
fn readers_see_all_of_a_move_or_none() {
    assert_atomic(json!({"parent": "away"}), json!({"parent": "home"}));
}

#[test]
fn readers_see_all_of_a_change_of_root_or_none() {
    assert_atomic(json!({"root": true}), json!({"root": false}));
}
