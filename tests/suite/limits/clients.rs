//! Clients that are slow, many, or wrong about their credentials.

use serde_json::json;

use crate::support::{ADMIN_KEY, Server, Socket, assert_mentions, eventually};

#[test]
fn a_client_that_dawdles_is_told_so_or_dropped() {
    let server = Server::start("[limits]\nheader_seconds = 1\nstall_seconds = 0.2", &[]);
    let (headers, body) =
        (Socket::to(&server).send("GET /v1/sea"), Socket::promising(&server, "POST /v1/documents", 20));
    assert_mentions(&body.send("{").rest(), &["408", "limits.stall_seconds"]);
    assert_eq!(headers.rest(), "");

    let server = server.restarted_with("limits.body_seconds = 0.2");
    assert_mentions(
        &Socket::promising(&server, "POST /v1/search", 20).send("{").rest(),
        &["408", "limits.body_seconds"],
    );
}

#[test]
fn a_connection_is_kept_unless_an_answer_says_that_it_ends() {
    let server = Server::start("", &[]);
    for (request, status) in [("POST /v1/documents", "401"), ("POST /nowhere", "404"), ("GET /healthz", "200")] {
        let unread =
            Socket::to(&server).send(format!("{request} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n"));
        assert_mentions(&unread.rest(), &[&format!("HTTP/1.1 {status}"), "connection: close"]);
    }
    let search = |body: &str| format!("POST /v1/search HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{body}");
    let last = "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n";
    let answers = Socket::to(&server).send(search("{}") + &search("{]") + last).rest();
    let statuses = Vec::from_iter(answers.split("HTTP/1.1 ").skip(1).map(|answer| &answer[..3]));
    assert_eq!((statuses, answers.matches("connection: close").count()), (vec!["200", "400", "200"], 1));
}

#[test]
fn idle_connections_make_way_for_a_client_with_a_request() {
    let server = Server::start("limits.connections = 8", &[]);
    let mut idle = Vec::from_iter((0..40).map(|_| Socket::to(&server).send("GET /")));
    server.guest.get("/v1/search").ok();
    assert_eq!(idle.remove(0).rest(), "");
}

#[test]
fn bodies_that_are_still_arriving_share_a_bounded_room() {
    let server = Server::start("max_request_megabytes = 1\nlimits.bodies_in_flight_megabytes = 1", &[]);
    let large = format!(r#"{{"id": "large"}}{}"#, " ".repeat(600 << 10));
    let holding = Socket::promising(&server, "POST /v1/documents", 1 << 20).send(" ".repeat(900 << 10));
    let mut refusal = String::new();
    // Nothing tells when the server has read the first, so the second is sent once that has had time.
    std::thread::sleep(std::time::Duration::from_millis(500));
    eventually("the room was full", || {
        refusal = server.admin.send("POST", "/v1/documents", &large).text;
        refusal.contains("overloaded")
    });
    assert_mentions(&refusal, &["limits.bodies_in_flight_megabytes"]);
    server.admin.push(&[json!({"id": "small"})]).ok();
    drop(holding);
    eventually("the room was given back", || server.admin.send("POST", "/v1/documents", &large).status == 200);
}

/// Its one worker is held by an export that nobody reads.
fn with_its_worker_held(limits: &str) -> (Server, Socket) {
    let bulky = (0..16).map(|number| json!({"id": number.to_string(), "scan_ss": "x".repeat(1 << 20)}));
    let open = json!({"id": "open", "visibility_ssi": "open"});
    let server = Server::start(&format!("[limits]\nworkers = 1\n{limits}"), &Vec::from_iter(bulky.chain([open])));
    let export = Socket::promising(&server, "GET /v1/export", 0);
    export.0.peek(&mut [0]).unwrap();
    (server, export)
}

#[test]
fn a_busy_server_sheds_searches_takes_a_revocation_and_recovers() {
    for (limits, named) in [("requests_in_flight = 1", "requests_in_flight"), ("queue_seconds = 0.05", "queue_seconds")]
    {
        let (server, export) = with_its_worker_held(limits);
        let shed = server.guest.get("/v1/search");
        assert_mentions(&shed.problem(503, "overloaded"), &[named]);
        assert_eq!(shed.header("retry-after"), "1");
        server.admin.patch("open", json!({"visibility": "restricted"})).ok();
        server.guest.get("/readyz").ok();
        assert_mentions(&server.admin.get("/metrics").text, &[r#"stackgate_errors_total{code="overloaded"} 1"#]);
        drop(export);
        eventually("it recovered", || server.guest.get("/v1/search").text.contains(r#""total":0"#));
    }
}

#[test]
fn a_client_that_stops_reading_gives_up_its_worker() {
    let (server, _export) = with_its_worker_held("stall_seconds = 0.3");
    eventually("the worker was free", || server.guest.get("/v1/search").status == 200);
}

#[test]
fn guessing_is_slowed_by_address_and_locks_out_no_good_key() {
    let server = Server::start("trusted_proxies = ['127.0.0.1']\nlimits.failed_credentials = 3", &[]);
    let from = |address: &str| server.guest.header("X-Forwarded-For", address);
    let (guesser, key) = (from("198.51.100.7"), server.new_key(&["search"]));
    for guess in ["a", "b", "c"] {
        guesser.key(guess).get("/v1/search").problem(401, "bad_credential");
    }
    // Past the limit, the right guess looks like any other.
    for guess in [guesser.key("d"), guesser.header("X-Stackgate-Link", "sgl_0"), guesser.key(ADMIN_KEY)] {
        let reply = guess.get("/v1/search");
        assert_mentions(&reply.problem(429, "too_many_failures"), &["limits.failed_credentials"]);
        assert_eq!(reply.header("retry-after"), "60");
    }
    // Two headers that disagree leave only the proxy's address, from which the admin key has been used.
    let disguised = guesser.header("Forwarded", "for=192.0.2.1");
    ["a", "b", "c"].iter().for_each(|guess| _ = disguised.key(guess).get("/v1/search"));
    disguised.key(ADMIN_KEY).get("/v1/search").problem(429, "too_many_failures");
    for unaffected in [server.admin.clone(), guesser.clone(), guesser.key(&key), from("198.51.100.8").key(ADMIN_KEY)] {
        unaffected.get("/v1/search").ok();
    }
    from("198.51.100.8").key("e").get("/v1/search").problem(401, "bad_credential");
}
