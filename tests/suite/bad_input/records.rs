//! Malformed records and access data that cannot be understood.

use serde_json::json;

use crate::support::{NONE, Server, assert_mentions};

/// Each case is a record, sent after a good one, and what the refusal must mention.
#[track_caller]
fn assert_refused(code: &str, cases: &[(String, &[&str])]) {
    let server = Server::start("[roles]\nauditor = ['read_metadata']", &[]);
    for (record, mentioned) in cases {
        let reply = server.admin.send("POST", "/v1/documents", format!("{}\n{record}\n", json!({"id": "good"})));
        assert_eq!(reply.status, 400, "{record}: {}", reply.text);
        assert_mentions(&reply.problem(400, code), &[&["line 2"], *mentioned].concat());
        assert_eq!(server.admin.sees(), NONE, "{record}");
    }
}

fn record(keys: &str) -> String {
    format!(r#"{{"id": "doc", {keys}}}"#)
}

fn access(keys: &str) -> String {
    record(&format!(r#""access": {{{keys}}}"#))
}

fn grant(keys: &str) -> String {
    access(&format!(r#""grants": [{{{keys}}}]"#))
}

#[test]
fn a_malformed_record_is_refused_with_its_line_and_field() {
    assert_refused(
        "bad_document",
        &[
            (r#"{"id": "doc", "title_tesim": "#.into(), &[]),
            ("42".into(), &["object"]),
            (r#"{"title_tesim": "Kelp"}"#.into(), &["`id`"]),
            (r#"{"id": ""}"#.into(), &["`id`"]),
            (r#"{"id": ["a", "b"]}"#.into(), &["`id`"]),
            (record(r#""year_isi": "soon""#), &["`doc`", "`year_isi`", "`soon`"]),
            (record(r#""year_isi": [1, 2]"#), &["`year_isi`", "one value"]),
            (record(r#""date_dtsi": "2021-02-30T00:00:00Z""#), &["`date_dtsi`", "2021-02-30"]),
            (record(r#""title_tesim": {"en": "Kelp"}"#), &["`title_tesim`", "object"]),
            (record(r#""suppressed_bsi": "perhaps""#), &["`suppressed_bsi`", "`perhaps`"]),
            (record(r#""visibility_ssi": "restricted", "visibility_ssi": "open""#), &["visibility_ssi"]),
        ],
    );
}

#[test]
fn an_unknown_role_or_visibility_gets_the_nearest_configured_name() {
    assert_refused(
        "bad_access",
        &[
            (grant(r#""user": "bob", "role": "raed""#), &["`doc`", "access.grants[0].role", "`raed`", "mean `read`"]),
            (grant(r#""user": "bob", "role": "auditer""#), &["mean `auditor`"]),
            (access(r#""visibility": "opne""#), &["access.visibility", "`opne`", "mean `open`"]),
            (record(r#""visibility_ssi": "Campus""#), &["visibility_ssi", "mean `campus`"]),
            (record(r#""raed_access_group": ["staff"]"#), &["`raed_access_group`", "mean `read"]),
        ],
    );
}

#[test]
fn a_misspelt_access_key_or_flat_field_is_refused_and_not_stored() {
    assert_refused(
        "bad_access",
        &[
            (access(r#""visiblity": "open""#), &["`visiblity`", "mean `visibility`"]),
            (access(r#""owners": ["ann"]"#), &["mean `owner`"]),
            (grant(r#""gruop": "staff", "role": "read""#), &["access.grants[0]", "mean `group`"]),
            (record(r#""acess": {"visibility": "open"}"#), &["`acess`", "mean `access`"]),
            (record(r#""read_acess_group": ["staff"]"#), &["`read_acess_group`", "mean `read_access_group`"]),
            (record(r#""read_access_groups_ssim": ["staff"]"#), &["mean `read_access_group_ssim`"]),
            (record(r#""visibilty_ssi": "restricted""#), &["mean `visibility_ssi`"]),
            (record(r#""supressed_bsi": true"#), &["mean `suppressed_bsi`"]),
        ],
    );
}

#[test]
fn access_data_of_the_wrong_shape_is_refused() {
    assert_refused(
        "bad_access",
        &[
            (record(r#""access": "open""#), &["access", "object"]),
            (access(r#""grants": {"user": "bob"}"#), &["access.grants", "list"]),
            (access(r#""owner": """#), &["access.owner", "empty"]),
            (grant(r#""user": "bob""#), &["access.grants[0]", "`role`"]),
            (grant(r#""user": "bob", "group": "staff", "role": "read""#), &["`user`", "`group`"]),
            (record(r#""read_access_group": [true]"#), &["read_access_group", "text"]),
        ],
    );
}

#[test]
fn a_patch_with_one_bad_part_applies_none_of_it() {
    let server = Server::start("", &[json!({"id": "doc"})]);
    let reply = server.admin.patch("doc", json!({"visibility": "open", "remvoe": []}));
    assert_mentions(&reply.problem(400, "bad_access"), &["`remvoe`", "mean `remove`"]);
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
fn a_misspelt_keep_access_does_not_replace_the_access() {
    let server = Server::start("", &[json!({"id": "doc", "visibility_ssi": "open"})]);
    let reply = server.admin.send("POST", "/v1/documents?keep_acess=true", json!({"id": "doc"}));
    assert_mentions(&reply.problem(400, "bad_request"), &["mean `keep_access`"]);
    assert_eq!(server.guest.sees(), ["doc"]);
}
