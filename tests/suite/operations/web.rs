//! TLS, and other sites' pages.

use serde_json::json;

use crate::support::{Certificates, Folder, Server, Socket, assert_mentions};

const TLS: &str = "[server]\ntls_certificate_file = 'server.pem'\ntls_key_file = 'server.key'";

fn with_certificates() -> Folder {
    let (folder, certificates) = (Folder::new(), Certificates::new());
    folder.write("stackgate.toml", TLS);
    folder.write("authority.pem", certificates.authority);
    folder.write("server.pem", certificates.server.pem());
    folder.write("server.key", certificates.server_key.serialize_pem());
    folder
}

#[test]
fn with_a_certificate_it_speaks_https_and_nothing_else() {
    let server = Server::start_in(with_certificates());
    assert!(server.url.starts_with("https://"));
    assert_mentions(&server.run(&["verify", "--ca-file", "authority.pem"]).ok(), &["0 documents"]);
    server.folder.write("other.pem", Certificates::new().authority);
    assert_mentions(&server.run(&["verify", "--ca-file", "other.pem"]).failure(), &["certificate"]);
    assert!(!Socket::promising(&server, "GET /healthz", 0).rest().contains("200"));
}

#[test]
fn a_key_that_does_not_fit_is_named_at_the_start_and_never_shown() {
    let (folder, other) = (with_certificates(), Certificates::new().server_key.serialize_pem());
    for (key, cause) in [(other.as_str(), "does not go with"), (&other[..90], "expected a private key")] {
        folder.write("server.key", key);
        let refusal = folder.run(&["serve", "--data", "data", "--listen", "127.0.0.1:0"]).failure();
        assert_mentions(&refusal, &["server.key", cause]);
        assert!(!refusal.contains(&other[30..60]));
    }
}

#[test]
fn only_a_listed_origin_may_read_answers_and_never_with_cookies() {
    const ALLOWED: &str = "access-control-allow-origin";
    let server = Server::start("server.cors_origins = ['https://Library.example.edu/']", &[json!({"id": "a"})]);
    let ask = |origin: &str| {
        let page = server.guest.header("Origin", origin);
        let preflight =
            page.header("Access-Control-Request-Method", "PATCH").send("OPTIONS", "/v1/documents/a/access", "");
        [preflight, page.get("/v1/search"), page.get("/v1/documents/a")]
    };
    for (reply, status) in ask("https://library.example.edu").iter().zip([204, 200, 404]) {
        assert_eq!((reply.status, reply.header(ALLOWED)), (status, "https://library.example.edu"));
        assert!(!reply.headers.contains_key("access-control-allow-credentials"));
    }
    for origin in ["http://library.example.edu", "https://library.example.edu.example.org", "null"] {
        assert!(ask(origin).iter().all(|reply| !reply.headers.contains_key(ALLOWED)), "{origin}");
    }
    assert!(stackgate::Config::from_toml("server.cors_origins = ['*']").is_err());
}
