//! Ids, users and groups are opaque, exact strings.

use serde_json::json;

use crate::support::{NONE, Server, encoded};

#[test]
fn a_name_matches_itself_and_nothing_else() {
    let (long, longer) = ("n".repeat(300), "n".repeat(301));
    let odd = ["a b", "x,y", "admin[dev:1]", "*", ") OR (", "a", "x", "A", " a", "a+b", "a%20b", "é", "e\u{301}"];
    let names: Vec<&str> = odd.into_iter().chain([long.as_str(), longer.as_str()]).collect();
    let documents = names.iter().enumerate().flat_map(|(number, name)| {
        [
            json!({"id": format!("group-{number}"), "read_access_group": [name]}),
            json!({"id": format!("user-{number}"), "read_access_user": [name]}),
        ]
    });
    let server = Server::start("", &documents.collect::<Vec<_>>());
    for (number, name) in names.iter().enumerate() {
        assert_eq!(server.user("nobody").groups(&[name]).sees(), [format!("group-{number}")], "{name}");
        assert_eq!(server.user(name).sees(), [format!("user-{number}")], "{name}");
        assert_eq!(server.admin.finds(&format!("read_access_group:\"{name}\"")), [format!("group-{number}")], "{name}");
    }
}

#[test]
fn an_id_can_hold_any_punctuation_on_every_route() {
    let server = Server::start("", &[]);
    let long = "long".repeat(100);
    for id in ["ark:/21198/zz0001", "a b", "a/access", "50%", "a+b?c#d", "京都", &long] {
        let path = format!("/v1/documents/{}", encoded(id));
        server.admin.push(&[json!({"id": id})]).ok();
        server.admin.patch(id, json!({"visibility": "open"})).ok();
        assert_eq!(server.guest.get(&path).ok()["id"], id);
        assert_eq!(server.guest.finds(&format!("id:\"{id}\"")), [id]);
        server.guest.get(&format!("{path}/permissions")).ok();
        server.guest.get(&format!("/v1/authorize?id={}&permission=read_files", encoded(id))).ok();
        server.admin.send("DELETE", &path, "").ok();
        assert_eq!(server.admin.sees(), NONE);
    }
}

#[test]
fn without_manage_a_caller_sees_and_matches_only_the_names_that_they_hold() {
    let document = json!({"id": "doc", "read_access_group": ["staff", "donors"], "edit_access_user": ["ann"]});
    let server = Server::start("", &[document]);
    let reader = server.user("bob").groups(&["staff"]);
    let answer = reader.get("/v1/search?facet=read_access_group_ssim&facet=edit_access_person_ssim");
    assert_eq!(answer.ok()["hits"][0]["fields"]["read_access_group_ssim"], json!(["staff"]));
    assert_eq!(answer.ok()["facets"]["read_access_group_ssim"], json!([{"value": "staff", "count": 1}]));
    assert!(!answer.text.contains("donors") && !answer.text.contains("ann"), "{}", answer.text);
    for query in ["read_access_group:donors", "read_access_group:don*", "edit_access_user:ann", "edit_access_user:*"] {
        assert_eq!(reader.finds(query), NONE, "{query}");
        assert_eq!(server.user("ann").finds(query), ["doc"], "{query}");
    }
}
