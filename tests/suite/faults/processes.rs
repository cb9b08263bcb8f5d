//! A second process, and being told to stop.

use serde_json::json;

use crate::support::{Server, Socket, assert_mentions, eventually};

#[test]
fn a_second_process_is_told_who_holds_the_directory() {
    let server = Server::start("", &[]);
    let refusal = server.folder.run(&["serve", "--data", "data", "--listen", "127.0.0.1:0"]).failure();
    assert_mentions(&refusal, &["`stackgate serve`", &format!("process {}", server.processes[0].id()), "--url"]);
    server.admin.push(&[json!({"id": "a"})]).ok();
}

/// A write whose body the server has asked for, and not yet been sent.
fn half_sent(server: &Server, body: &str) -> Socket {
    let head = "POST /v1/documents HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n";
    let key = crate::support::ADMIN_KEY;
    let socket =
        Socket::to(server).send(format!("{head}Authorization: Bearer {key}\r\nContent-Length: {}\r\n\r\n", body.len()));
    socket.0.peek(&mut [0]).unwrap();
    socket
}

#[test]
fn sigterm_lets_a_request_finish_and_then_exits() {
    let (mut server, body) = (Server::start("", &[]), r#"{"id": "late"}"#);
    let (idle, writing) = (Socket::to(&server), half_sent(&server, body));
    server.processes[0].signal("TERM");
    eventually("it stopped listening", || std::net::TcpStream::connect(server.address()).is_err());
    assert_mentions(&writing.send(body).rest(), &["200 OK", r#"{"indexed":1}"#]);
    assert_eq!(server.processes[0].exit_code(), Some(0));
    assert_eq!(idle.rest(), "");
    assert!(!server.log().contains("drain_seconds"), "{}", server.log());
    assert_eq!(Server::start_in(server.kill()).admin.sees(), ["late"]);
}

#[test]
fn a_stalled_client_does_not_hold_up_the_exit() {
    let mut server = Server::start("limits.drain_seconds = 0.1", &[]);
    let _stalled = half_sent(&server, "never sent");
    server.processes[0].signal("TERM");
    assert_eq!(server.processes[0].exit_code(), Some(0));
    assert_mentions(&server.log(), &["limits.drain_seconds", "stopped"]);
}
