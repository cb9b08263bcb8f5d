//! Atomic updates of ordinary fields.

use serde_json::{Value, json};

use super::updates_support::{amend, refusal, update};
use crate::support::{Client, Server, Solr, assert_mentions};

fn stored() -> Value {
    json!({"id": "a", "tag_ssim": ["x", "y", "x", "xy"], "n_isi": 5, "ns_isim": [1, 2], "note_ssi": "old"})
}

/// Each update of [`stored`], the field that it changes, and that field's value afterwards.
fn cases() -> Vec<(String, &'static str, Value)> {
    let json = |name: &'static str, edit: Value, after| (json!([{"id": "a", name: edit}]).to_string(), name, after);
    let xml = |name: &'static str, edits: &[(&str, &str)], after| {
        let field = |(how, text): &(&str, &str)| format!("<field name='{name}' {how}>{text}</field>");
        let fields: String = edits.iter().map(field).collect();
        (format!("<add><doc><field name='id'>a</field>{fields}</doc></add>"), name, after)
    };
    vec![
        json("note_ssi", json!({"set": "new"}), json!("new")),
        json("note_ssi", json!({"set": null}), Value::Null),
        json("tag_ssim", json!({"set": []}), Value::Null),
        json("tag_ssim", json!({"add": "y"}), json!(["x", "y", "x", "xy", "y"])),
        json("tag_ssim", json!({"add-distinct": ["y", "z"]}), json!(["x", "y", "x", "xy", "z"])),
        json("tag_ssim", json!({"remove": "x"}), json!(["y", "x", "xy"])),
        json("tag_ssim", json!({"removeregex": "x"}), json!(["y", "xy"])),
        json("tag_ssim", json!({"removeregex": "x.*", "add": "z"}), json!(["y", "z"])),
        json("new_ssim", json!({"add": "x"}), json!(["x"])),
        json("new_ssim", json!({"remove": "x"}), Value::Null),
        json("n_isi", json!({"inc": -7}), json!(-2)),
        json("new_dbsi", json!({"inc": 1.5}), json!(1.5)),
        xml("tag_ssim", &[("update='set'", "p"), ("update='set'", "q")], json!(["p", "q"])),
        xml("note_ssi", &[("update='set' null='true'", "")], Value::Null),
        xml("n_isi", &[("update='inc'", "2")], json!(7)),
        xml("ns_isim", &[("update='remove'", "2")], json!([1])),
    ]
}

fn check_cases(core: &Client, fetch: impl Fn() -> Value) {
    for (body, field, after) in cases() {
        let kind = if body.starts_with('<') { "text/xml" } else { "application/json" };
        core.header("content-type", "application/json").send("POST", "/update", json!([stored()])).ok();
        core.header("content-type", kind).send("POST", "/update?wt=json", &body).ok();
        let (fetched, mut expected) = (fetch(), stored());
        expected[field] = after;
        expected.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(fetched[name], *value, "{body}"));
    }
}

#[test]
fn each_operation_changes_its_field_alone() {
    let server = Server::start("", &[]);
    let core = Client::new(&format!("{}/solr/core", server.url)).key(crate::support::ADMIN_KEY);
    check_cases(&core, || server.admin.fields("a"));
}

#[test]
#[ignore = "needs Java, for real Solr"]
fn real_solr_gives_the_same_values() {
    let core = Client::new(&Solr::shared().new_core("hyrax"));
    check_cases(&core, || core.get("/get?id=a").ok()["doc"].take());
}

#[test]
fn unstored_text_and_access_survive() {
    let grants = json!([{"user": "bob", "role": "read", "until": "2999-01-01", "reason": "review"}]);
    let access = json!({"visibility": "open", "owner": "ann", "grants": grants, "embargo": {"until": "2999-01-01"}});
    let server = Server::start("", &[json!({"id": "a", "all_text_timv": "urchins", "access": access})]);
    let before = server.admin.access("a");
    amend(&server.admin, "a", json!({"title_tesim": {"set": "Kelp"}, "note_ssi": "plain"})).ok();
    assert_eq!(server.admin.finds("urchins AND kelp AND note_ssi:plain"), ["a"]);
    assert_eq!(server.admin.access("a"), before);
}

#[test]
fn a_missing_document_is_created() {
    let server = Server::start("", &[]);
    let fields = json!({"n_isi": {"inc": 2}, "visibility_ssi": "open", "edit_access_person_ssim": {"add": "ann"}});
    amend(&server.admin, "a", fields).ok();
    assert_eq!(server.guest.fields("a")["n_isi"], 2);
    assert!(server.user("ann").may("manage", "a"));
    refusal(amend(&server.admin, "b", json!({"_version_": 1, "n_isi": {"inc": 2}})), 409);
}

#[test]
fn a_value_that_the_field_cannot_take_is_refused() {
    let server = Server::start("", &[stored()]);
    let before = server.admin.fields("a");
    for (fields, cause) in [
        (json!({"note_ssi": {"add": "second"}}), "allows one value"),
        (json!({"note_ssi": {"inc": 1}}), "numeric"),
        (json!({"n_isi": {"inc": i64::MAX}}), "out of range"),
        (json!({"n_isi": {"inc": 0.5}}), "whole number"),
        (json!({"tag_ssim": {"removeregex": "x)|(y"}}), "regular expression"),
        (json!({"raed_access_group_ssim": {"add": "public"}}), "did you mean"),
        (json!({"access": {"set": null}}), "flat access fields"),
    ] {
        assert_mentions(&refusal(amend(&server.admin, "a", fields), 400), &["document `a`", cause]);
    }
    refusal(update(&server.admin, "", json!([{"id": {"set": "b"}}])), 400);
    assert_eq!(server.admin.fields("a"), before);
}

#[test]
fn a_field_from_which_a_profile_reads_access_is_refused() {
    let dataset = json!({"id": "a", "dvObjectType": "datasets", "publicationStatus": ["Published"]});
    let server = Server::start("profile = 'dataverse'", &[dataset]);
    let withdrawn = amend(&server.admin, "a", json!({"publicationStatus": {"set": "Deaccessioned"}}));
    assert_mentions(&refusal(withdrawn, 400), &["publicationStatus", "whole document"]);
    amend(&server.admin, "a", json!({"title": {"set": "Kelp"}})).ok();
    assert_eq!(server.guest.finds("kelp"), ["a"]);
}

#[test]
fn a_change_of_access_alone_leaves_a_long_text_and_a_suppression_as_they_were() {
    let text = "kelp ".repeat(10_000);
    let record = |id: &str, is_suppressed| json!({"id": id, "all_text_tsimv": [text], "suppressed_bsi": is_suppressed});
    let server = Server::start("", &[record("a", false), record("b", true)]);
    for id in ["a", "b"] {
        amend(&server.admin, id, json!({"read_access_group_ssim": {"add": "public"}})).ok();
        assert_eq!(server.admin.fields(id)["all_text_tsimv"], json!([text]));
    }
    assert_eq!(server.guest.finds("kelp"), ["a"]);
}
