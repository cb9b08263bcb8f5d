//! Reaching a real directory, and failing to.

use serde_json::json;

use super::fixtures::{Certificates, Slapd};
use super::{assert_unavailable, eventually, own_groups};
use crate::support::assert_mentions;

const SIGN_IN: &str = r#"BIND dn="cn=reader,dc=example,dc=edu" method"#;

#[test]
#[ignore = "needs slapd; run tests/interop/ldap"]
fn a_stopped_directory_is_503_for_users_alone_until_it_is_back() {
    let mut slapd = Slapd::start();
    let server = slapd.serve("");
    let ann = server.user("ann");
    assert_eq!(own_groups(&ann), ["maps", "staff"]);
    slapd.stop();
    assert_unavailable(&ann);
    for path in ["/v1/whoami", "/v1/suggest?q=a", "/v1/documents/open", "/v1/authorize?id=open"] {
        ann.get(path).problem(503, "unavailable");
    }
    ann.patch("anns", json!({"visibility": "open"})).problem(503, "unavailable");
    server.admin.get("/v1/documents/staff/explain?user=ann").problem(503, "unavailable");
    assert_eq!(server.guest.sees(), ["open"]);
    assert_eq!(server.admin.sees().len(), 5);
    slapd.restart();
    assert_eq!(own_groups(&ann), ["maps", "staff"]);

    slapd.stop();
    let message = server.kill().run(&["search", "--data", "data", "--user", "ann"]).failure();
    assert_mentions(&message, &["a user's groups", &slapd.url, "connecting"]);
}

#[test]
#[ignore = "needs slapd; run tests/interop/ldap"]
fn connections_are_reused_bounded_and_replaced_when_stale() {
    let mut slapd = Slapd::start();
    let server = slapd.serve("connections = 3\ntimeout_seconds = 60");
    let look_up = || (0..10).for_each(|_| assert_eq!(own_groups(&server.user("bob")), ["maps"]));
    look_up();
    assert_eq!((slapd.logged(SIGN_IN), slapd.logged("(uid=bob)")), (1, 10));
    std::thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(look_up)));
    assert!(slapd.logged(SIGN_IN) <= 3);
    slapd.restart();
    look_up();
    assert_eq!(slapd.logged(SIGN_IN), 1);
}

#[test]
#[ignore = "needs slapd; run tests/interop/ldap"]
fn a_hung_directory_times_out_and_is_used_again_when_it_wakes() {
    let slapd = Slapd::start();
    let server = slapd.serve("timeout_seconds = 1\nconnections = 2");
    let ann = server.user("ann");
    eventually(|| ann.get("/v1/whoami").status == 200);
    slapd.signal("STOP");
    assert_unavailable(&ann);
    std::thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(|| assert_unavailable(&ann))));
    assert_eq!(server.guest.sees(), ["open"]);
    slapd.signal("CONT");
    eventually(|| ann.get("/v1/search").status == 200);
    assert_eq!(own_groups(&ann), ["maps", "staff"]);
}

#[test]
#[ignore = "needs slapd; run tests/interop/ldap"]
fn tls_works_both_ways_and_a_wrong_authority_or_name_never_gets_the_password() {
    let (slapd, stranger) = (Slapd::start(), Certificates::new());
    for (count, (url, settings)) in (1..).zip([(&slapd.ldaps_url, ""), (&slapd.url, "start_tls = true")]) {
        let config = slapd.table(url, &format!("ca_file = 'ca.pem'\n{settings}"));
        assert_unavailable(&slapd.serve_config(&config, &[("ca.pem", &stranger.authority)]).user("ann"));
        assert_unavailable(&slapd.serve_config(&config.replace("127.0.0.1", "localhost"), &[]).user("ann"));
        assert_eq!(own_groups(&slapd.serve_config(&config, &[]).user("ann")), ["maps", "staff"]);
        assert_eq!((slapd.logged(SIGN_IN), slapd.logged("TLS established")), (count, count));
    }
}

#[test]
#[ignore = "needs slapd; run tests/interop/ldap"]
fn a_wrong_password_or_a_second_directory_that_is_down_is_503() {
    let (slapd, mut second) = (Slapd::start(), Slapd::start());
    let table = slapd.table(&slapd.url, "");
    assert_unavailable(&slapd.serve_config(&table, &[("password", "wrong")]).user("bob"));
    let both = table + &second.table(&second.url, "group_prefix = 'second:'").replace("campus", "second");
    let server = slapd.serve_config(&both, &[]);
    assert_eq!(own_groups(&server.user("bob")), ["maps", "second:maps"]);
    second.stop();
    assert_unavailable(&server.user("bob"));
}
