//! Parents, dates and templates that cannot be right.

use serde_json::{Value, json};

use crate::support::{Server, assert_mentions, doc};

fn family() -> Server {
    let top = doc("top", json!({"visibility": "open", "owner": "ann"}));
    Server::start("", &[top, doc("mid", json!({"parent": "top"})), doc("low", json!({"parent": "mid", "root": true}))])
}

#[test]
fn bad_access_is_refused_with_its_cause_on_every_route_and_changes_nothing() {
    let server = family();
    let (admin, before) = (&server.admin, server.admin.access("top"));
    let cases: [(Value, &[&str]); 10] = [
        (json!({"parent": "top"}), &["cycle"]),
        (json!({"parent": "low"}), &["cycle", "low"]),
        (json!({"embargo": {"until": "next spring"}}), &["embargo.until", "next spring"]),
        (json!({"embargo": {"until": "2999-02-30"}}), &["2999-02-30"]),
        (json!({"lease": {"until": "2999-01-01T00:00:00"}}), &["lease.until", "zone"]),
        (json!({"grants": [{"user": "bob", "role": "read", "until": "01/02/2999"}]}), &["01/02/2999"]),
        (json!({"embargo": {"during": "campus"}}), &["embargo", "until"]),
        (json!({"templates": ["nowhere"]}), &["templates", "nowhere"]),
        (json!({"templates": ["mid"]}), &["template", "mid"]),
        (json!({"visibility": "open", "lease": {"until": "2999-01-01"}}), &["lease", "nothing"]),
    ];
    for (access, causes) in cases {
        for reply in [
            admin.push(&[doc("top", access.clone())]),
            admin.patch("top", access.clone()),
            admin.send("PUT", "/v1/documents/top/access", &access),
            admin.send("POST", "/v1/access", doc("top", access.clone())),
        ] {
            assert_mentions(&reply.problem(400, "bad_access"), causes);
        }
        assert_eq!(admin.access("top"), before, "{access}");
    }
    assert_eq!(server.user("ann").sees(), ["mid", "top"]);
}

#[test]
fn bad_flat_fields_are_refused_with_their_cause() {
    let server = family();
    let before = server.admin.access("top");
    for (field, value, cause) in [
        ("embargo_release_date_dtsi", "soon", "soon"),
        ("visibility_after_embargo_ssim", "open", "embargo_release_date_dtsi"),
        ("visibility_during_lease_ssim", "open", "lease_expiration_date_dtsi"),
        ("isGovernedBy_ssim", "low", "cycle"),
        ("inheritable_embargo_release_date_dtsi", "2999-01-01", "inheritable_embargo_release_date_dtsi"),
    ] {
        let reply = server.admin.push(&[json!({"id": "top", field: value})]);
        assert_eq!(reply.status, 400, "{field}: {}", reply.text);
        assert_mentions(&reply.text, &[cause]);
    }
    assert_eq!(server.admin.access("top"), before);
}

#[test]
fn a_cycle_is_refused_within_one_batch_and_when_a_missing_parent_would_close_it() {
    let server = Server::start("", &[]);
    let pair = [doc("a", json!({"parent": "b"})), doc("b", json!({"parent": "a"}))];
    assert_mentions(&server.admin.push(&pair).problem(400, "bad_access"), &["cycle"]);
    assert_eq!(server.admin.total(""), 0);
    server.admin.push(&pair[..1]).ok();
    assert_mentions(&server.admin.push(&pair[1..]).problem(400, "bad_access"), &["cycle"]);
    assert_eq!(server.admin.sees(), ["a"]);
}

#[test]
fn a_bad_template_is_refused_with_its_cause() {
    let server = family();
    for (template, cause) in [
        (json!({"kind": "folder"}), "folder"),
        (json!({"kind": "admin_set", "participants": [{"user": "bob", "access": "edit"}]}), "edit"),
        (json!({"kind": "admin_set", "participants": [{"group": "public", "access": "manage"}]}), "public"),
        (json!({"kind": "admin_set", "release_period": "fixed"}), "release_date"),
        (json!({"kind": "admin_set", "visibility": "secret"}), "secret"),
    ] {
        assert_mentions(&server.admin.set_template("top", template).problem(400, "bad_access"), &[cause]);
    }
    server.admin.get("/v1/documents/top/template").problem(404, "not_found");
}
