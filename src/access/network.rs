//! Ranges of addresses.

use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::wording::quoted;

/// An address, a CIDR block or a `first-last` range. An IPv4-mapped address is its IPv4 address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Network {
    written: String,
    first: IpAddr,
    last: IpAddr,
}

impl Network {
    pub(crate) fn contains(&self, address: IpAddr) -> bool {
        // Every IPv4 address sorts before every IPv6 one, and both ends are of one family.
        (self.first..=self.last).contains(&address.to_canonical())
    }
}

impl FromStr for Network {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let address = |text: &str| text.trim().parse::<IpAddr>().ok();
        let ends = match (text.split_once('-'), text.trim().parse::<IpNet>()) {
            (Some((first, last)), _) => address(first).zip(address(last)),
            (None, Ok(block)) => Some((block.network(), block.broadcast())),
            (None, Err(_)) => address(text).map(|only| (only, only)),
        };
        let shown = quoted(text);
        let (first, last) = ends.ok_or_else(|| {
            format!(
                "{shown} is not an address, a block such as `192.0.2.0/24` or a range such as `192.0.2.10-192.0.2.99`"
            )
        })?;
        let (first, last) = match (first.to_canonical(), last.to_canonical()) {
            (IpAddr::V4(first), IpAddr::V4(last)) => (IpAddr::V4(first), IpAddr::V4(last)),
            _ if first.is_ipv6() && last.is_ipv6() => (first, last),
            _ => return Err(format!("the range {shown} mixes IPv4 and IPv6")),
        };
        if first > last {
            return Err(format!("the range {shown} ends before it starts"));
        }
        Ok(Self { written: text.trim().to_owned(), first, last })
    }
}

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Network> for String {
    fn from(network: Network) -> Self {
        network.written
    }
}

#[cfg(test)]
mod tests {
    use super::Network;

    #[test]
    fn ends_are_included_and_families_stay_apart() {
        for (network, address, expected) in [
            ("192.0.2.0/24", "192.0.2.255", true),
            ("192.0.2.0/24", "192.0.3.0", false),
            ("192.0.2.0/24", "::ffff:192.0.2.7", true),
            ("::ffff:192.0.2.0/120", "192.0.2.7", true),
            ("192.0.2.10 - 192.0.2.99", "192.0.2.99", true),
            ("192.0.2.10-192.0.2.99", "192.0.2.9", false),
            ("2001:db8::/32", "2001:db8:ffff::1", true),
            ("::/0", "192.0.2.7", false),
            ("0.0.0.0/0", "2001:db8::1", false),
            ("192.0.2.7", "192.0.2.7", true),
        ] {
            assert_eq!(
                network.parse::<Network>().unwrap().contains(address.parse().unwrap()),
                expected,
                "{network} {address}"
            );
        }
    }

    #[test]
    fn malformed_ranges_are_refused() {
        for text in ["192.0.2.0/33", "192.0.2.9-192.0.2.1", "192.0.2.1-2001:db8::1", "campus", ""] {
            assert!(text.parse::<Network>().is_err(), "{text}");
        }
    }
}
