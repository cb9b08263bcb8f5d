//! What is wrong is said at the start, with the mend.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::gateway::refusal_to_serve;
use crate::support::{Certificates, Core, Folder, NONE, Server, Solr, assert_mentions};

#[test]
fn an_address_that_is_none_or_has_no_server_is_reported() {
    for address in ["localhost:8983/solr/hyrax", "http://ann:hunter2@127.0.0.1", "ftp://127.0.0.1/solr/hyrax", ""] {
        let said = refusal_to_serve(address, "");
        assert!(said.contains("Solr's address") && !said.contains("hunter2"), "{said}");
    }
    assert_mentions(&refusal_to_serve("http://127.0.0.1/solr/a,http://127.0.0.1/solr/b", ""), &["one collection"]);

    // The local end of a connection: a port that is ours, and on which nothing listens.
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let connection = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let closed = connection.local_addr().unwrap();
    let said = refusal_to_serve(&format!("http://ann:hunter2@{closed}/solr/hyrax"), "");
    assert_mentions(&said, &[&closed.to_string(), "cannot connect", "check the host and the port"]);
    assert!(!said.contains("hunter2"), "{said}");

    let silent = format!("http://{}/solr/hyrax", listener.local_addr().unwrap());
    assert_mentions(&refusal_to_serve(&silent, "[gateway]\ntimeout_seconds = 0.1"), &["no answer", "timeout_seconds"]);
}

#[test]
#[ignore = "needs Solr"]
fn a_core_that_is_missing_or_does_not_fit_is_reported() {
    let missing = format!("{}/hyarx", Solr::shared().url);
    assert_mentions(&refusal_to_serve(&missing, ""), &[&missing, "no such core", "check the name"]);
    let plain = Core::of(&[json!({"id": "map", "title_tesim": "Kelp"})]);
    assert_mentions(&refusal_to_serve(&plain.url, ""), &["access fields are missing", "give the address of"]);
    assert_mentions(&refusal_to_serve(&plain.url, "profile = 'invenio'"), &["use the `hyrax` profile"]);
    let init = |url: &str| Folder::new().run(&["solr", "init", "--solr", url]).failure();
    assert_mentions(&init(&plain.url), &["is not Stackgate's"]);
    assert_mentions(&init(&missing), &["needs SolrCloud"]);

    let unclear = Core::of(&[json!({"id": "map", "read_access_group_ssim": ["public"], "visibility_ssi": "secret"})]);
    let server = unclear.serve("");
    assert_mentions(&server.log(), &["1 of 1 documents are private", "stackgate verify"]);
    assert_eq!(server.guest.sees(), NONE);
}

#[test]
#[ignore = "needs Solr"]
fn a_password_and_tls_are_used_and_a_fault_in_either_is_reported() {
    let (home, certificates) = (Folder::new(), Certificates::new());
    let hash =
        format!("{} {}", STANDARD.encode(Sha256::digest(Sha256::digest("salts3/cret"))), STANDARD.encode("salt"));
    // The gateway's user has just the permissions that the docs list.
    let permissions = json!([
        {"name": "schema-read", "role": "gateway"}, {"name": "read", "role": "gateway"}, {"name": "all", "role": "root"},
    ]);
    let security = json!({
        "authentication": {"class": "solr.BasicAuthPlugin", "blockUnknown": true, "credentials": {"gate": hash, "other": hash}},
        "authorization": {
            "class": "solr.RuleBasedAuthorizationPlugin", "permissions": permissions, "user-role": {"gate": "gateway"},
        },
    });
    home.write("security.json", security.to_string());
    home.write("key.der", certificates.server_key.serialize_der());
    home.write("certificate.der", certificates.server.der());
    home.write("authority.pem", &certificates.authority);
    let solr = Solr::launch("run", &["--port", "0", "--core", "hyrax", "--home", home.path("").to_str().unwrap()], &[]);
    let as_user = |credentials: &str| format!("{}/hyrax", solr.url.replace("://", &format!("://{credentials}")));
    let trusting = format!("[gateway]\nca_file = {:?}", home.path("authority.pem"));

    assert_mentions(&refusal_to_serve(&as_user("gate:s3%2Fcret@"), ""), &["certificate", "ca_file"]);
    assert_mentions(&refusal_to_serve(&as_user("").replace("https", "http"), ""), &["`http` or `https`"]);
    for credentials in ["", "gate:hunter2@"] {
        let said = refusal_to_serve(&as_user(credentials), &trusting);
        assert!(said.contains("STACKGATE_SOLR_AUTH") && !said.contains("hunter2"), "{said}");
    }
    assert_mentions(&refusal_to_serve(&as_user("other:s3%2Fcret@"), &trusting), &["403", "permissions"]);

    assert_eq!(Server::in_front_of(&as_user("gate:s3%2Fcret@"), &trusting).admin.sees(), NONE);
    let folder = Folder::new();
    folder.write("stackgate.toml", &trusting);
    let mut command = folder.command(&["serve", "--solr", &as_user("")]);
    command.env("STACKGATE_SOLR_AUTH", "gate:s3/cret");
    assert_eq!(Server::running(folder, command, 1).admin.sees(), NONE);
}
