//! The audit trail.

use serde_json::{Value, json};

use super::furnish;
use crate::support::{Client, Server, assert_has, assert_mentions, doc, encoded};

fn entries(client: &Client, path: &str) -> Vec<Value> {
    client.get(path).ok()["entries"].as_array().unwrap().clone()
}

fn summary(client: &Client, path: &str) -> Vec<String> {
    let line = |entry: &Value| ["action", "name"].map(|key| entry[key].as_str().unwrap()).join(" ");
    entries(client, path).iter().map(line).collect()
}

#[test]
fn an_entry_says_who_when_before_after_and_why() {
    let server = Server::start("", &[doc("a", json!({"visibility": "open", "owner": "ann"}))]);
    let (ann, path) = (server.with_scopes(&["search", "index"]).user("ann"), "/v1/documents/a/access?reason=Takedown");
    let reply = ann.send("PATCH", path, json!({"visibility": "restricted"}));
    let entry = entries(&server.admin, "/v1/audit?document=a").pop().unwrap();
    let by =
        json!({"user": "ann", "key": "search-index", "address": "127.0.0.1", "request": reply.header("x-request-id")});
    let expected = json!({"by": by, "reason": "Takedown", "changes": ["visibility: open to restricted"]});
    assert_has(&json!([entry]), expected);
    assert_eq!([&entry["before"]["visibility"], &entry["after"]["visibility"]], ["open", "restricted"]);

    let at = encoded(entry["at"].as_str().unwrap());
    assert_eq!(summary(&server.admin, &format!("/v1/audit?document=a&since={at}")), ["changed a"]);
    assert_eq!(summary(&server.admin, &format!("/v1/audit?document=a&until={at}")), ["created a"]);
}

#[test]
fn every_way_of_changing_access_is_recorded() {
    let server = Server::start("", &[]);
    let (admin, token) = (&server.admin, furnish(&server.admin));
    admin.reindex("theses");
    let atomic = json!([{"id": "map", "visibility_ssi": {"set": "restricted"}}]);
    admin.header("Content-Type", "application/json").send("POST", "/solr/c/update", atomic).ok();
    server.new_key(&["search"]);
    for path in ["documents/thesis.pdf", "keys/search", "groups/staff"] {
        admin.send("DELETE", &format!("/v1/{path}"), "").ok();
    }
    let trail = entries(admin, "/v1/audit");
    for (kind, name, change) in [
        ("role", "auditor", "permissions: added discover"),
        ("group", "staff", "users: added sam"),
        ("group", "staff", "users: removed sam"),
        ("key", "search", "scopes: removed search"),
        ("document", "theses", "template.participants: removed user eve"),
        ("document", "theses", "groups.examiners.users: added tom"),
        ("document", "thesis", "links: added"),
        ("document", "map", "embargo.until: removed 9000-01-01"),
        ("document", "map", "grants: added user tom"),
        ("document", "map", "visibility: open to restricted"),
        ("document", "work", "grants: removed user eve"),
        ("document", "thesis.pdf", "parent: removed thesis"),
    ] {
        let about = Vec::from_iter(trail.iter().filter(|entry| entry["kind"] == kind && entry["name"] == name));
        assert!(
            about.iter().any(|entry| entry["changes"].to_string().contains(change)),
            "{change} in {:#}",
            json!(about)
        );
    }
    assert!(trail.iter().all(|entry| entry["by"]["key"] == "admin key" && !entry.to_string().contains(&token)));
}

#[test]
fn a_write_that_is_refused_or_changes_no_access_leaves_no_entry() {
    let server = Server::start("", &[doc("a", json!({"owner": "ann"}))]);
    server.admin.push(&[json!({"id": "a", "title_tesim": "New", "access": {"owner": "ann"}})]).ok();
    server.admin.push(&[doc("a", json!({})), doc("b", json!({"visibility": "opne"}))]).problem(400, "bad_access");
    assert_eq!(summary(&server.admin, "/v1/audit"), ["created a"]);
}

#[test]
fn it_is_searched_by_person_and_read_in_pages() {
    let server = Server::start("", &[doc("a", json!({"owner": "ann"})), doc("b", json!({"owner": "annie"}))]);
    server.user("ann").patch("a", json!({"add": [{"user": "bob", "role": "read"}]})).ok();
    server.admin.patch("a", json!({"visibility": "open"})).ok();
    server.admin.send("DELETE", "/v1/documents/a", "").ok();
    assert_eq!(summary(&server.admin, "/v1/audit?person=ann"), ["created a", "changed a", "deleted a"]);
    assert_eq!(summary(&server.admin, "/v1/audit?person=bob"), ["changed a", "deleted a"]);
    assert_eq!(server.run(&["audit", "--person", "bob", "--json"]).ok().lines().count(), 2);

    let (mut paged, mut path) = (Vec::new(), Some("/v1/audit?limit=2".to_owned()));
    while let Some(page) = path.map(|path| server.admin.get(&path).ok()) {
        paged.extend(page["entries"].as_array().unwrap().clone());
        path = page["next_cursor"].as_str().map(|cursor| format!("/v1/audit?limit=2&cursor={cursor}"));
    }
    assert_eq!((paged.len(), paged), (5, entries(&server.admin, "/v1/audit")));
}

#[test]
fn a_manager_reads_nothing_of_an_earlier_document_with_the_same_id() {
    let server = Server::start("", &[doc("a", json!({"owner": "donor"}))]);
    server.admin.send("DELETE", "/v1/documents/a", "").ok();
    server.admin.push(&[doc("a", json!({"owner": "ann"}))]).ok();
    assert_eq!(summary(&server.user("ann"), "/v1/documents/a/audit"), ["created a"]);
    assert!(!server.user("ann").get("/v1/documents/a/audit").text.contains("127.0.0.1"));
}

#[test]
fn no_cell_of_the_csv_can_become_a_formula_at_whatever_mark_it_is_split() {
    let server = Server::start("", &[]);
    for text in ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "a;=1", "a,=1", "\"=1", "a\",=1", "＝1"] {
        let path = format!("/v1/documents?reason={}", encoded(&format!("{text}\n=2\t=3")));
        server.admin.send("POST", &path, doc(text, json!({"owner": text.trim()}))).ok();
    }
    let csv = server.admin.get("/v1/audit?format=csv").text;
    assert_eq!(server.run(&["audit", "--csv"]).ok(), csv);
    assert_mentions(&csv, &["\u{feff}at,user,key", r#","'=1+1","#, r#""'@SUM(A1)"#]);
    for cell in csv.split([',', ';', '\t', '\n']) {
        assert!(!cell.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@', '＝']), "{cell}");
    }
}

#[test]
fn what_only_standing_grants_notice_is_recorded_and_a_hidden_field_stays_hidden() {
    let config = "standing_grants.staff = { group = 'staff', role = 'read', unless = { grade_ssi = ['secret'] } }
                  permissions.audit = { writes = false }
                  fields.grade_ssi = { requires = 'audit' }";
    let graded = |grade: &str| json!({"id": "a", "grade_ssi": grade, "access": {"owner": "ann"}});
    let server = Server::start(config, &[graded("secret"), graded("plain")]);
    server.admin.patch("a", json!({"visibility": "restricted"})).ok();
    assert_eq!(summary(&server.admin, "/v1/audit"), ["created a", "changed a", "changed a"]);
    assert_eq!(summary(&server.user("ann"), "/v1/documents/a/audit"), ["created a", "changed a"]);
}

#[test]
fn a_page_of_large_entries_is_cut_short() {
    let readers = Vec::from_iter((0..100).map(|number| format!("{number:010000}")));
    let server = Server::start("", &[json!({"id": "a", "read_access_user": readers})]);
    (0..6).for_each(|turn| _ = server.admin.patch("a", json!({"root": turn % 2 == 0})).ok());
    assert!(server.admin.get("/v1/audit").ok()["next_cursor"].is_string());
    assert!(entries(&server.admin, "/v1/documents/a/audit").len() < 7);
    assert_eq!(server.run(&["audit", "--json"]).ok().lines().count(), 7);
}
