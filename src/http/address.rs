//! The address of a guest or a signed-in user, who may be behind proxies.

use std::net::{IpAddr, SocketAddr};

use axum::http::HeaderMap;

use crate::access::Network;

/// `None` whenever the address is in doubt, which puts the client on no network.
pub(super) fn of_client(peer: IpAddr, headers: &HeaderMap, trusted_proxies: &[Network]) -> Option<IpAddr> {
    let is_trusted = |address: IpAddr| trusted_proxies.iter().any(|network| network.contains(address));
    if !is_trusted(peer) {
        let is_proxied = ["x-forwarded-for", "forwarded", "x-real-ip"].iter().any(|name| headers.contains_key(*name));
        return (!is_proxied).then_some(peer);
    }
    // Each proxy appends the peer it saw, so only entries up to the first untrusted one are sound.
    let client = |name: &str, read: fn(&str) -> Option<IpAddr>| {
        let lines: Vec<_> = headers.get_all(name).iter().map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        let mut hops = lines.iter().flat_map(|line| line.split(',')).rev().map(read);
        (!lines.is_empty()).then(|| hops.find(|hop| !hop.is_some_and(is_trusted)).flatten())
    };
    match (client("x-forwarded-for", parse), client("forwarded", forwarded_for)) {
        // A proxy that writes one header passes on whatever the client put in the other.
        (Some(one), Some(other)) => one.filter(|_| one == other),
        (one, other) => one.or(other).flatten(),
    }
}

/// Whom to count a request against: the client if that is known, and otherwise whoever connected.
pub(super) fn to_blame(peer: IpAddr, headers: &HeaderMap, trusted_proxies: &[Network]) -> IpAddr {
    of_client(peer, headers, trusted_proxies).unwrap_or(peer).to_canonical()
}

/// Whether the request came through a proxy, and its client cannot be told.
pub(super) fn is_disguised(peer: IpAddr, headers: &HeaderMap, trusted_proxies: &[Network]) -> bool {
    ["x-forwarded-for", "forwarded"].iter().any(|name| headers.contains_key(*name))
        && of_client(peer, headers, trusted_proxies).is_none()
}

/// An address, with or without brackets and a port.
pub(super) fn parse(text: &str) -> Option<IpAddr> {
    let text = text.trim();
    let bare = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    let address: IpAddr = bare.parse().or_else(|_| text.parse().map(|with_port: SocketAddr| with_port.ip())).ok()?;
    Some(address.to_canonical())
}

/// The one `for=` of an element of RFC 7239's `Forwarded`.
fn forwarded_for(element: &str) -> Option<IpAddr> {
    let pairs = element.split(';').filter_map(|pair| pair.split_once('='));
    let mut clients = pairs.filter(|(name, _)| name.trim().eq_ignore_ascii_case("for")).map(|(_, value)| value.trim());
    let only = clients.next().filter(|_| clients.next().is_none())?;
    parse(only.strip_prefix('"').map_or(Some(only), |rest| rest.strip_suffix('"'))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_trusted_proxy_can_name_a_client() {
        let trusted = ["10.0.0.0/24".parse().unwrap()];
        let (proxy, stranger, client) = ("10.0.0.5", "192.0.2.1", Some("198.51.100.7"));
        for (peer, lines, expected) in [
            (stranger, vec![], Some(stranger)),
            (stranger, vec![("x-forwarded-for", "198.51.100.7")], None),
            (stranger, vec![("forwarded", "for=198.51.100.7")], None),
            (proxy, vec![], None),
            (proxy, vec![("x-forwarded-for", "192.0.2.9, 198.51.100.7:4711, 10.0.0.6")], client),
            (proxy, vec![("x-forwarded-for", "192.0.2.9"), ("x-forwarded-for", "::ffff:198.51.100.7")], client),
            (proxy, vec![("x-forwarded-for", "192.0.2.9, unknown")], None),
            (proxy, vec![("x-forwarded-for", "10.0.0.6")], None),
            (
                "::ffff:10.0.0.5",
                vec![("forwarded", "for=192.0.2.9, For=\"[2001:db8::1]:80\";proto=https")],
                Some("2001:db8::1"),
            ),
            (proxy, vec![("forwarded", "for=192.0.2.9, proto=https")], None),
            (proxy, vec![("forwarded", "for=192.0.2.9"), ("x-forwarded-for", "198.51.100.7")], None),
            (proxy, vec![("forwarded", "for=198.51.100.7"), ("x-forwarded-for", "198.51.100.7")], client),
        ] {
            let mut headers = HeaderMap::new();
            for (name, value) in &lines {
                headers.append(*name, value.parse().unwrap());
            }
            let expected = expected.map(|address| address.parse().unwrap());
            assert_eq!(of_client(peer.parse().unwrap(), &headers, &trusted), expected, "{peer} {lines:?}");
        }
    }
}
