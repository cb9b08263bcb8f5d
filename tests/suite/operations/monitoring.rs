//! Metrics and the log.

use serde_json::{Value, json};

use crate::support::{ADMIN_KEY, Outcome, Server, assert_has, assert_mentions, program};

fn after_some_requests() -> String {
    let server = Server::start("", &[json!({"id": "donor-file"}), json!({"id": "map", "visibility_ssi": "open"})]);
    for path in
        ["/v1/search?q=kelp", "/v1/search", "/v1/documents/donor-file", "/no-such-route", "/solr/made-up/select"]
    {
        server.guest.get(path);
    }
    server.with_scopes(&["metrics"]).get("/metrics").text
}

#[test]
fn metrics_count_requests_by_route_and_hold_nothing_that_a_client_chose() {
    let metrics = after_some_requests();
    let samples = [
        r#"stackgate_requests_total{route="/v1/search",method="GET",status="200"} 2"#,
        r#"stackgate_requests_total{route="/v1/documents/{id}",method="GET",status="404"} 1"#,
        r#"stackgate_request_duration_seconds_bucket{route="/v1/search",le="+Inf"} 2"#,
        r#"stackgate_errors_total{code="not_found"} 2"#,
        "stackgate_documents 2",
    ];
    assert_mentions(&metrics, &samples);
    assert!(!["donor", "kelp", "no-such", "made-up"].iter().any(|chosen| metrics.contains(chosen)), "{metrics}");
}

#[test]
#[ignore = "needs promtool"]
fn prometheus_finds_no_fault_in_the_metrics() {
    Outcome::of(program("promtool").args(["check", "metrics"]), after_some_requests().as_bytes()).ok();
}

#[test]
fn the_log_is_json_with_request_ids_and_holds_no_secret_and_nothing_that_was_read() {
    let server = Server::start("", &[json!({"id": "donor-file"})]);
    let (key, link) =
        (server.new_key(&["search"]), server.admin.send("POST", "/v1/documents/donor-file/links", "").ok());
    let token = link["token"].as_str().unwrap();
    server.guest.get(&format!("/v1/documents/donor-file?link={token}")).ok();
    server.guest.get(&format!("/v1/search?q=%22kelp&lnik={token}"));
    server.guest.get(&format!("/{token}"));
    server.guest.key("a-mistyped-secret").header("X-Request-Id", "from-the-proxy").get("/v1/search");
    let last = server.guest.key(&key).user("a-reader").header("X-Request-Id", "not \"plain\"").get("/v1/search?q=kelp");
    let id = last.header("x-request-id");

    let log = server.log();
    let lines: Value = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();
    assert_has(&lines, json!({"request": id, "level": "info", "route": "/v1/search", "status": 200, "key": "search"}));
    assert_has(&lines, json!({"request": "from-the-proxy", "code": "bad_credential", "address": "127.0.0.1"}));
    for private in [ADMIN_KEY, &key, token, "a-mistyped-secret", "donor-file", "kelp", "a-reader", "plain"] {
        assert!(!log.contains(private), "{private} in {log}");
    }
}

#[test]
fn no_file_of_the_data_directory_holds_a_key_or_a_link() {
    let server = Server::start("", &[json!({"id": "a"})]);
    let (key, link) = (server.new_key(&["search"]), server.admin.send("POST", "/v1/documents/a/links", "").ok());
    let files = std::fs::read_dir(server.folder.path("data")).unwrap().map(|entry| entry.unwrap().path());
    let bytes = Vec::from_iter(files.filter(|path| path.is_file()).flat_map(|path| std::fs::read(path).unwrap()));
    let stored = String::from_utf8_lossy(&bytes);
    assert!(stored.contains(link["id"].as_str().unwrap()));
    assert!(![ADMIN_KEY, &key, link["token"].as_str().unwrap()].iter().any(|secret| stored.contains(secret)));
}
