//! What operators are given: copies, an audit trail, metrics and logs, and a server fit for the open web.

mod audit;
mod backup;
mod export;
mod monitoring;
mod web;

use serde_json::{Value, json};

use crate::support::{Client, Server};

const USERS: [&str; 7] = ["", "ann", "bob", "eve", "mia", "sam", "tom"];
const IDS: [&str; 5] = ["map", "theses", "thesis", "thesis.pdf", "work"];

/// Something of everything that is stored. Gives a share link's token.
pub fn furnish(admin: &Client) -> String {
    admin.send("PUT", "/v1/roles/auditor", json!({"permissions": ["discover"]})).ok();
    admin.send("PUT", "/v1/groups/staff", json!({"users": ["sam"]})).ok();
    admin.push(&[json!({"id": "theses", "access": {"owner": "ann"}})]).ok();
    admin.set_participants("theses", "admin_set", &[("mia", "manage"), ("eve", "view")]);
    admin.send("PUT", "/v1/groups/examiners?container=theses", json!({"users": ["tom"]})).ok();
    let grants = json!([
        {"user": "bob", "role": "auditor", "reason": "proofreading", "until": "9998-01-01"},
        {"group": "staff", "role": "read"},
    ]);
    let access =
        json!({"visibility": "open", "embargo": {"until": "9000-01-01"}, "parent": "theses", "grants": grants});
    admin
        .push(&[
            json!({"id": "thesis", "title_tesim": "Kelp", "all_text_timv": "holdfast", "access": access}),
            json!({"id": "thesis.pdf", "access": {"visibility": "parent", "parent": "thesis"}}),
            json!({"id": "work", "suppressed_bsi": true, "access": {"templates": ["theses"]}}),
            json!({"id": "map", "year_isi": 1906, "access": {"visibility": "open", "embargo": {"until": "9000-01-01"}}}),
        ])
        .ok();
    admin.patch("map", json!({"embargo": null})).ok();
    let ask = |user: &str, id: &str| {
        let path = format!("/v1/documents/{id}/requests");
        format!("{path}/{}", admin.user(user).send("POST", &path, json!({"role": "edit"})).ok()["id"].as_str().unwrap())
    };
    admin.send("POST", &format!("{}/approve", ask("tom", "map")), "").ok();
    ask("bob", "thesis");
    admin.set_participants("theses", "admin_set", &[("mia", "manage")]);
    let link = admin.send("POST", "/v1/documents/thesis/links?reason=Viva", json!({"reason": "examiner"})).ok();
    link["token"].as_str().unwrap().to_owned()
}

/// All that can be asked of what [`furnish`] made.
pub fn portrait(server: &Server, token: &str) -> Value {
    let admin = &server.admin;
    let about = |id: &str| {
        ["", "/access", "/holders", "/links", "/requests"]
            .map(|part| admin.get(&format!("/v1/documents/{id}{part}")).ok())
    };
    let others =
        ["/v1/groups", "/v1/groups?container=theses", "/v1/roles", "/v1/reindex", "/v1/documents/theses/template"];
    json!({
        "seen": USERS.map(|user| server.user(user).sees().join(" ")),
        "by link": server.guest.header("X-Stackgate-Link", token).finds("holdfast"),
        "documents": IDS.map(about),
        "others": others.map(|path| admin.get(path).ok()),
        "problems": admin.get("/v1/verify").ok()["problems"],
    })
}

/// So that two portraits cannot agree by both being empty.
pub fn assert_is_furnished(portrait: &Value) {
    let seen = json!([
        "map theses",
        "map theses thesis thesis.pdf work",
        "map theses thesis thesis.pdf",
        "map theses work",
        "map theses work",
        "map theses thesis thesis.pdf",
        "map theses",
    ]);
    assert_eq!(
        (&portrait["seen"], &portrait["by link"], &portrait["problems"]),
        (&seen, &json!(["thesis"]), &json!([]))
    );
    let parts = [
        r#""origin":"template""#,
        r#""origin":"request""#,
        "embargo_history_ssim",
        r#""state":"pending""#,
        r#""behind":1"#,
    ];
    crate::support::assert_mentions(&portrait.to_string(), &parts);
}
