//! A SolrCloud collection that only Stackgate writes. No process keeps anything that outlasts it.
//!
//! `docs/gateway.md` describes what is stored.

mod cluster;
mod facts;
mod hubs;
mod index;
mod init;
mod keys;
mod lease;
mod ledger;
mod migrate;
mod names;
mod record;
mod sender;
mod state;
mod text;
mod trail;
mod transaction;
mod tree;
mod upkeep;
mod write;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use init::{Size, create};
pub(crate) use migrate::migrate;

use super::client::Client;
use super::search::{Searcher, Searches};
use crate::access::Instant;
use crate::config::{Clock, Config, Rules};
use crate::engine::{Engine, Findings, Read, Search, Write, WriteNeeds};
use crate::error::Result;
use crate::store::{KeyStore, Sequence};
use cluster::Cluster;
use hubs::HubCache;
use index::CollectionLayout;
use lease::{Turn, Turns};
use ledger::Ledger;
use state::{Known, States};
use transaction::{Changes, Others};

pub(super) const SCHEMA_NAME: &str = "stackgate";
const WATCH_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct Collection {
    cluster: Cluster,
    clock: Clock,
    states: States,
    turns: Turns,
    hubs: HubCache,
    searches: Searches,
}

/// Whether the collection is in a state for some work.
type Check = fn(&Known) -> Result<()>;

impl Collection {
    pub(super) fn open(client: Client, Config { rules, clock }: Config) -> Result<Self> {
        let (cluster, states) = (Cluster(client), States::new(rules));
        states.read(&cluster)?;
        Ok(Self { cluster, clock, states, turns: Turns::new()?, hubs: HubCache::default(), searches: Searches::new() })
    }

    /// Runs `work` once, when every earlier write is whole and committed.
    fn in_turn<T>(&self, check: Check, mut work: impl FnMut(&Turn<'_>) -> Result<T>) -> Result<T> {
        loop {
            let done = self.turns.take(&self.cluster, &self.states, |turn| {
                check(&turn.state.known)?;
                match turn.state.lease.unfinished {
                    Some(from) => self.repair(turn, from).map(|()| None),
                    None => work(turn).map(Some),
                }
            });
            if let Some(outcome) = done? {
                return Ok(outcome);
            }
        }
    }

    fn write(&self, check: Check, write: Write<'_>) -> Result<()> {
        self.in_turn(check, |turn| {
            let (state, sequence) = (&turn.state, turn.sequence);
            let (ledger, reading) =
                (Ledger::new(&self.cluster, state, None), state.known.reading(state.lease.sequence, self.now()));
            let mut changes =
                Changes { collection: self, ledger: &ledger, reading: &reading, sequence, others: Others::default() };
            write(&reading, &ledger, &mut changes)?;
            self.store_changes(turn, ledger.slots.take(), changes.others)
        })
    }
}

impl Engine for Collection {
    fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.states.last_known().rules)
    }

    fn now(&self) -> Instant {
        (self.clock)().into()
    }

    fn keys(&self) -> &dyn KeyStore {
        self
    }

    fn run_read(&self, as_of: Option<Instant>, read: Read<'_>) -> Result<()> {
        let state = self.states.read(&self.cluster)?;
        state.known.check_is_usable()?;
        read(
            &state.known.reading(state.lease.sequence, as_of.unwrap_or_else(|| self.now())),
            &Ledger::new(&self.cluster, &state, None),
        )
    }

    fn run_search(&self, as_of: Option<Instant>, search: Search<'_>) -> Result<()> {
        self.searches.run(&self.cluster.0, (as_of, self.now()), |attempt| {
            let state = self.states.read(&self.cluster)?;
            state.known.check_is_searchable()?;
            let hubs = self.hubs.current(&self.cluster, &state.lease, attempt.number > 0)?;
            let (ledger, reading) = (
                Ledger::new(&self.cluster, &state, Some(&hubs.containers)),
                state.known.reading(Sequence(i64::MAX), attempt.at),
            );
            let layout = CollectionLayout { ledger: &ledger, hubs: &hubs, at: attempt.filter_at };
            search(&reading, &Searcher { attempt, layout: &layout, reading: &reading })
        })
    }

    fn run_write(&self, _: WriteNeeds, write: Write<'_>) -> Result<()> {
        self.write(Known::check_is_usable, write)
    }

    fn rebuild(&self, rules: Arc<Rules>) -> Result<u64> {
        self.rebuild_under(rules)
    }

    fn verify(&self) -> Result<Findings> {
        self.check()
    }

    fn has_unfinished_work(&self) -> Result<bool> {
        let state = self.states.read(&self.cluster)?;
        Ok(state.known.check_is_usable().is_ok() && self.turns.finds_work(&state))
    }

    fn watch_interval(&self) -> Option<Duration> {
        Some(WATCH_INTERVAL)
    }

    fn store(&self) -> Option<&crate::store::Store> {
        None
    }

    fn settle(&self) -> Result<()> {
        Ok(())
    }
}
