//! The shapes of answers and of problem documents.

use serde_json::json;

use super::one_of_each_visibility;
use crate::support::{Server, hit_ids, sorted};

#[test]
fn every_error_is_a_problem_document_with_a_stable_code() {
    let server = Server::start("", &one_of_each_visibility());
    for (method, path, body, status, code) in [
        ("GET", "/v1/nowhere", "", 404, "not_found"),
        ("GET", "/v1/documents/missing", "", 404, "not_found"),
        ("GET", "/v1/documents/%ff", "", 400, "bad_request"),
        ("DELETE", "/v1/search", "", 405, "method_not_allowed"),
        ("GET", "/v1/search?q=(", "", 400, "bad_query"),
        ("GET", "/v1/search?limit=-1", "", 400, "bad_request"),
        ("GET", "/v1/search?fliter=a", "", 400, "bad_request"),
        ("POST", "/v1/search", "{", 400, "bad_request"),
        ("GET", "/v1/authorize?permission=discover", "", 400, "bad_request"),
        ("POST", "/v1/documents", "{", 400, "bad_document"),
        ("PUT", "/v1/documents/open/access", "", 400, "bad_request"),
        ("PUT", "/v1/documents/open/access", "[]", 400, "bad_access"),
    ] {
        assert_ne!(server.admin.send(method, path, body).problem(status, code), "", "{method} {path}");
    }
}

#[test]
fn post_takes_the_same_names_as_get_and_gives_the_same_answer() {
    let documents = [1, 2, 3].map(|year| json!({"id": year.to_string(), "title_tesim": "Kelp", "year_isi": year}));
    let server = Server::start("", &documents);
    let by_get = server.admin.get(
        "/v1/search?q=kelp&filter=year_isi:%5B2+TO+*%5D&filter=id:*&facet=year_isi&facet_limit=1\
         &sort=year_isi+desc&limit=1&offset=1&fields=year_isi&highlight=true&permission=manage",
    );
    let body = json!({
        "q": "kelp", "filter": ["year_isi:[2 TO *]", "id:*"], "facet": ["year_isi"], "facet_limit": 1,
        "sort": "year_isi desc", "limit": 1, "offset": 1, "fields": ["year_isi"], "highlight": true,
        "permission": "manage",
    });
    let answer = server.admin.send("POST", "/v1/search", body).ok();
    assert_eq!(answer, by_get.ok());
    assert_eq!(answer["total"], 2);
    assert_eq!(hit_ids(&answer), ["2"]);
    assert!(answer["hits"][0]["score"].is_number());
    assert_eq!(answer["hits"][0]["fields"], json!({"year_isi": 2}));
    assert_eq!(answer["hits"][0]["highlights"], json!({"title_tesim": ["<em>Kelp</em>"]}));
    assert_eq!(answer["facets"], json!({"year_isi": [{"value": 2, "count": 1}]}));
}

#[test]
fn each_role_gives_its_permissions_on_the_permissions_and_authorize_routes() {
    let all = "delete deposit discover manage read_files read_metadata update_files update_metadata view_embargoed";
    let roles = [
        ("discover", "discover"),
        ("read", "discover read_files read_metadata"),
        ("download", "discover read_files read_metadata"),
        ("edit", all),
        ("metadata_reader", "discover read_metadata"),
        ("metadata_curator", "discover read_metadata update_metadata"),
        ("files_reader", "discover read_files read_metadata"),
        ("files_curator", "discover read_files read_metadata update_files update_metadata"),
        ("admin", "delete discover read_files read_metadata update_files update_metadata"),
    ];
    let grants = roles.map(|(role, _)| json!({"user": role, "role": role, "reason": "proofreading"}));
    let server = Server::start("", &[json!({"id": "doc", "access": {"grants": grants}})]);
    for (role, expected) in roles {
        let holder = server.user(role);
        let answer = holder.get("/v1/documents/doc/permissions").ok();
        let held = sorted(&answer["permissions"]);
        assert_eq!(held.join(" "), expected);
        assert_eq!(answer["because"].as_array().unwrap().len(), 1, "only the caller's own grant: {answer}");
        assert_eq!(answer["because"][0]["reason"], "proofreading");
        for permission in all.split(' ') {
            let status = holder.get(&format!("/v1/authorize?id=doc&permission={permission}")).status;
            assert_eq!(
                status,
                if held.iter().any(|name| name == permission) { 204 } else { 403 },
                "{role} {permission}"
            );
        }
    }
}

#[test]
fn no_answer_may_be_cached() {
    let server = Server::start("", &one_of_each_visibility());
    for path in ["/v1/search", "/v1/documents/open", "/v1/documents/missing", "/v1/authorize?id=open"] {
        assert_eq!(server.guest.get(path).header("cache-control"), "no-store", "{path}");
    }
}

#[test]
fn the_health_check_needs_no_credential() {
    assert_eq!(Server::start("", &[]).guest.get("/healthz").status, 200);
}
