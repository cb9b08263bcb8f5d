//! A hidden document and a missing one look the same.

use serde_json::json;

use crate::support::Server;

const REQUESTS: [(&str, &str, &str); 16] = [
    ("GET", "/v1/documents/doc", ""),
    ("GET", "/v1/documents/doc/access", ""),
    ("GET", "/v1/documents/doc/permissions", ""),
    ("GET", "/v1/authorize?id=doc&permission=discover", ""),
    ("GET", "/v1/authorize?id=doc&permission=raed_files", ""),
    ("GET", "/v1/search?q=id:doc", ""),
    ("GET", "/v1/search?q=kelp&facet=shelf_ssi&sort=shelf_ssi+asc&highlight=true", ""),
    ("GET", "/v1/search?q=kel*&facet=shelf_sssi", ""),
    ("GET", "/v1/suggest?q=kel", ""),
    ("DELETE", "/v1/documents/doc", ""),
    ("PUT", "/v1/documents/doc/access", r#"{"visibility": "open"}"#),
    ("PUT", "/v1/documents/doc/access", r#"{"visibility": "opne"}"#),
    ("PATCH", "/v1/documents/doc/access", r#"{"remove": [{"user": "ann"}]}"#),
    ("POST", "/v1/access", r#"{"id": "doc", "access": {"visibility": "open"}}"#),
    ("POST", "/v1/documents", r#"{"id": "doc", "title_tesim": "Mine"}"#),
    ("POST", "/v1/documents?keep_access=true", r#"{"id": "doc"}"#),
];

#[test]
fn adding_a_hidden_document_changes_no_answer_on_any_route() {
    let open = json!({"id": "open", "title_tesim": "Kelp beds", "access": {"visibility": "open"}});
    let server = Server::start("", &[open]);
    let bob = server.user("bob");
    let searcher = server.with_scopes(&["search"]).user("bob");
    let callers = [server.guest.clone(), searcher, bob.header("If-Match", "\"stale\""), bob];
    let answers = || {
        let replies = callers.iter().flat_map(|caller| {
            REQUESTS.map(|(method, path, body)| {
                let mut reply = caller.send(method, path, body);
                reply.headers.remove("date");
                reply.headers.remove("x-request-id");
                format!("{method} {path}: {reply:?}")
            })
        });
        replies.collect::<Vec<_>>()
    };
    let while_missing = answers();
    let hidden = json!({"id": "doc", "title_tesim": "Kelp kelpie", "shelf_ssi": "Vault", "access": {"owner": "ann"}});
    server.admin.push(&[hidden]).ok();
    for (while_hidden, while_missing) in answers().iter().zip(&while_missing) {
        assert_eq!(while_hidden, while_missing);
    }
    server.guest.get("/v1/documents/doc").problem(404, "not_found");
    assert_eq!(server.user("ann").fields("doc")["shelf_ssi"], "Vault");
}
