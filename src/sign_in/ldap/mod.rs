//! A user's groups, from LDAP or Active Directory.

mod dn;
mod lookup;
mod pool;

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use tokio::runtime::Runtime;

pub(crate) use dn::Dn;
pub(crate) use lookup::{GroupFilter, Lookup, Membership};
pub(crate) use pool::Endpoint;

use super::Provider;
use super::source::Loaded;
use crate::access::checked_name;
use crate::error::{Error, ErrorCode, Result};
use pool::Pool;

const EXPECTED_USERS: usize = 50_000;
const CACHE_BYTES: u64 = 64 << 20;

/// A user's groups, and when they were asked for.
type Known = (Instant, Vec<String>);

#[derive(Clone)]
struct ByBytes;

impl Weighter<String, Known> for ByBytes {
    fn weight(&self, user: &String, (_, groups): &Known) -> u64 {
        groups.iter().chain([user]).map(|name| (size_of::<String>() + name.len()) as u64).sum()
    }
}

#[derive(Debug)]
pub(crate) struct Directory {
    endpoint: Endpoint,
    lookup: Arc<Lookup>,
    /// Zero for no cache.
    cache_for: Duration,
    client: Loaded<Client>,
}

/// Lookups run on a thread of their own, and callers wait on a plain channel. So they can come
/// from any thread, in an async runtime or not, and an answer that the LDAP library cannot parse
/// ends only that lookup.
struct Client {
    /// `None` only while being dropped.
    runtime: Option<Runtime>,
    pool: Arc<Pool>,
    cache: Option<Cache<String, Known, ByBytes>>,
}

impl Drop for Client {
    fn drop(&mut self) {
        // A runtime's own drop blocks, and panics inside another runtime.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

impl Client {
    fn ask(&self, user: &str) -> Result<Vec<String>, String> {
        let (sender, answer) = mpsc::channel();
        let (pool, user) = (Arc::clone(&self.pool), user.to_owned());
        if let Some(runtime) = &self.runtime {
            runtime.spawn(async move { sender.send(pool.groups_of(&user).await) });
        }
        answer.recv().unwrap_or_else(|_| Err("its answer cannot be read".to_owned()))
    }
}

impl Directory {
    pub(crate) fn new(endpoint: Endpoint, lookup: Lookup, cache_for: Duration) -> Self {
        Self { endpoint, lookup: Arc::new(lookup), cache_for, client: Loaded::new() }
    }

    fn client(&self) -> Result<&Client> {
        self.client.get(|| {
            let pool = Arc::new(Pool::new(&self.endpoint, Arc::clone(&self.lookup))?);
            let mut runtime = tokio::runtime::Builder::new_multi_thread();
            let runtime = runtime.worker_threads(1).thread_name("ldap").enable_all().build().map_err(Error::io)?;
            let cache = (!self.cache_for.is_zero()).then(|| Cache::with_weighter(EXPECTED_USERS, CACHE_BYTES, ByBytes));
            Ok(Client { runtime: Some(runtime), pool, cache })
        })
    }
}

impl Provider for Directory {
    fn prepare(&self) -> Result<()> {
        self.client().map(drop)
    }

    fn groups_of(&self, user: &str) -> Result<Vec<String>> {
        // A directory hangs up on a huge request, which would look like an outage.
        let name = user.strip_suffix(&self.lookup.user_suffix).and_then(|name| checked_name(name).ok());
        let Some(name) = name else { return Ok(Vec::new()) };
        let client = self.client()?;
        let cached = client.cache.as_ref().and_then(|cache| cache.get(name));
        if let Some((_, groups)) = cached.filter(|(asked_at, _)| asked_at.elapsed() < self.cache_for) {
            return Ok(groups);
        }
        let asked_at = Instant::now();
        let groups = client.ask(name).map_err(|cause| {
            let place = format!("cannot get a user's groups from {}", self.endpoint.url);
            ErrorCode::Unavailable.because(cause).at(place)
        })?;
        if let Some(cache) = &client.cache {
            cache.insert(name.to_owned(), (asked_at, groups.clone()));
        }
        Ok(groups)
    }
}
