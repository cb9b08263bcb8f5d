//! Network groups, and whose word counts for a caller's address.

use super::one_of_each_visibility;
use crate::support::{Client, Server};

const CAMPUS: &str =
    "[groups.campus]\nnetworks = ['127.0.0.0/8', '198.51.100.0/24', '2001:db8:1::/48', '192.0.2.10-192.0.2.99']";

fn is_on_campus(client: &Client) -> bool {
    client.sees().iter().any(|id| id == "campus")
}

#[test]
fn a_network_group_holds_blocks_ranges_and_ipv4_mapped_addresses() {
    let server = Server::start(CAMPUS, &one_of_each_visibility());
    for (address, expected) in [
        ("198.51.100.0", true),
        ("198.51.100.255", true),
        ("203.0.113.1", false),
        ("192.0.2.9", false),
        ("192.0.2.10", true),
        ("192.0.2.99", true),
        ("192.0.2.100", false),
        ("2001:db8:1:ffff::1", true),
        ("2001:db8:2::1", false),
        ("::ffff:198.51.100.7", true),
        ("::ffff:203.0.113.1", false),
    ] {
        assert_eq!(is_on_campus(&server.admin.address(address)), expected, "{address}");
    }
}

#[test]
fn a_forwarding_header_from_an_unlisted_peer_leaves_the_request_with_no_address() {
    let server = Server::start(CAMPUS, &one_of_each_visibility());
    assert!(is_on_campus(&server.guest));
    for (name, value) in [
        ("X-Forwarded-For", "198.51.100.7"),
        ("X-Forwarded-For", "203.0.113.1"),
        ("X-Forwarded-For", ""),
        ("Forwarded", "for=198.51.100.7"),
    ] {
        assert_eq!(server.guest.header(name, value).sees(), ["open"], "{name}: {value}");
    }
}

fn behind_proxies() -> Server {
    Server::start(
        &format!("trusted_proxies = ['127.0.0.1/32', '198.51.100.5/32']\n{CAMPUS}"),
        &one_of_each_visibility(),
    )
}

#[test]
fn behind_trusted_proxies_the_client_is_the_last_hop_that_is_not_one() {
    let server = behind_proxies();
    for (name, value, expected) in [
        ("X-Forwarded-For", "198.51.100.7", true),
        ("X-Forwarded-For", "203.0.113.1", false),
        ("X-Forwarded-For", "198.51.100.7, 203.0.113.1", false),
        ("X-Forwarded-For", "203.0.113.1, 198.51.100.7", true),
        ("X-Forwarded-For", "198.51.100.7, 198.51.100.5", true),
        ("X-Forwarded-For", "203.0.113.1, 198.51.100.5", false),
        ("X-Forwarded-For", "198.51.100.7, unknown", false),
        ("Forwarded", "for=198.51.100.7;proto=https", true),
        ("Forwarded", "for=\"[2001:db8:1::7]:4711\"", true),
        ("Forwarded", "for=198.51.100.7, for=203.0.113.1", false),
    ] {
        assert_eq!(is_on_campus(&server.guest.header(name, value)), expected, "{name}: {value}");
    }
}

#[test]
fn a_trusted_proxy_that_names_no_client_gives_no_address() {
    let server = behind_proxies();
    assert_eq!(server.guest.sees(), ["open"]);
    assert_eq!(server.guest.header("Forwarded", "proto=https").sees(), ["open"]);
    assert_eq!(server.guest.header("X-Forwarded-For", "198.51.100.5").sees(), ["open"]);
}

#[test]
fn a_keys_caller_takes_no_address_from_forwarding_headers() {
    let server = behind_proxies();
    let application = server.with_scopes(&["search"]).header("X-Forwarded-For", "198.51.100.7");
    assert_eq!(application.sees(), ["open"]);
    assert_eq!(application.user("bob").sees(), ["authenticated", "open"]);
}
