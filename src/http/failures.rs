//! Credentials that were not valid, counted by address.
//!
//! Stored keys, links and tokens cannot be guessed, so a good one is always taken: one visitor must not be able
//! to lock out an application server. The admin key can be the operator's own choice, so past the limit it is
//! taken only from an address that has used it before.

use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::config::Limit;
use crate::error::{ErrorCode, Result};

pub(super) const WINDOW: Duration = Duration::from_secs(60);
const MOST_ADDRESSES: usize = 100_000;

pub(super) struct Failures(Mutex<Counts>);

struct Counts {
    since: Instant,
    /// Under `None` are all the addresses for which there was no room.
    by_address: HashMap<Option<IpAddr>, usize>,
    administrators: HashSet<IpAddr>,
}

impl Counts {
    fn place_of(&mut self, address: IpAddr) -> Option<IpAddr> {
        if self.since.elapsed() > WINDOW {
            (self.since, self.by_address) = (Instant::now(), HashMap::new());
        }
        // One machine may hold a whole /64.
        let network = match address.to_canonical() {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            other => other,
        };
        Some(network).filter(|_| self.by_address.len() < MOST_ADDRESSES || self.by_address.contains_key(&Some(network)))
    }
}

impl Failures {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Counts { since: Instant::now(), by_address: HashMap::new(), administrators: HashSet::new() }))
    }

    /// An error once there have been too many.
    pub(super) fn note(&self, address: IpAddr, limit: Limit) -> Result<()> {
        let mut counts = self.0.lock();
        let place = counts.place_of(address);
        let count = counts.by_address.entry(place).or_default();
        *count = count.saturating_add(1);
        let within =
            limit.check(*count, "this address has sent over", "credentials that are not valid within a minute");
        within.map_err(|cause| ErrorCode::TooManyFailures.because(cause))
    }

    /// A client that `is_disguised` has its proxy's address, and must not have its proxy's trust.
    pub(super) fn takes_the_admin_key_from(&self, address: IpAddr, is_disguised: bool, limit: Limit) -> bool {
        let mut counts = self.0.lock();
        let place = counts.place_of(address);
        if counts.by_address.get(&place).is_some_and(|count| *count >= limit.most) {
            return !is_disguised && counts.administrators.contains(&address);
        }
        if counts.administrators.len() < MOST_ADDRESSES {
            counts.administrators.insert(address);
        }
        true
    }
}
