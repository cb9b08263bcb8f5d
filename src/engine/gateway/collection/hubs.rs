//! The hubs, kept in memory and read again when one has changed.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::cluster::Cluster;
use super::names::HUB_WRITE;
use super::record::RECORD_FIELDS;
use super::state::Lease;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::containers::{Container, Containers};
use crate::engine::gateway::select::Select;
use crate::error::Result;
use crate::store::Sequence;

#[derive(Default)]
pub(super) struct HubCache(Mutex<Arc<Hubs>>);

#[derive(Default)]
pub(super) struct Hubs {
    pub containers: Containers,
    /// The lease's stamp before they were read.
    stamp: (String, Sequence),
    /// The write that last sent each.
    writes: HashMap<String, Sequence>,
    pub newest: Sequence,
}

impl HubCache {
    pub(super) fn current(&self, cluster: &Cluster, lease: &Lease, is_suspect: bool) -> Result<Arc<Hubs>> {
        let mut hubs = self.0.lock();
        let is_same_collection = hubs.stamp.0 == lease.store_id;
        if is_suspect || !is_same_collection || hubs.stamp.1 < lease.hubs {
            let brought_up = is_same_collection.then(|| hubs.with_later(cluster, lease)).transpose()?;
            *hubs = Arc::new(match brought_up {
                Some(later) if later.are_all(cluster)? => later,
                _ => Hubs::default().with_later(cluster, lease)?,
            });
        }
        Ok(Arc::clone(&hubs))
    }
}

impl Hubs {
    fn with_later(&self, cluster: &Cluster, lease: &Lease) -> Result<Self> {
        let (mut by_id, mut writes) = (self.containers.by_id.clone(), self.writes.clone());
        // The newest write may have been under way.
        cluster.each_page(&Clause::above(HUB_WRITE, self.newest.0 - 1), RECORD_FIELDS, |page| {
            for stored in page {
                writes.insert(stored.id.clone(), stored.written);
                let container =
                    Container { id: stored.id.clone(), access: stored.record.access, scope: stored.record.scope };
                by_id.insert(stored.id, Arc::new(container));
            }
            Ok(())
        })?;
        let newest = writes.values().max().copied().unwrap_or_default();
        Ok(Self { containers: Containers::new(by_id), stamp: (lease.store_id.clone(), lease.hubs), writes, newest })
    }

    /// False after a deletion, or if a replica was behind when they were read.
    fn are_all(&self, cluster: &Cluster) -> Result<bool> {
        let mut select = Select::among([&Clause::exists(HUB_WRITE)]);
        select.facets.insert("sum".to_owned(), format!("sum({HUB_WRITE})").into());
        let answer = select.run(&cluster.0)?;
        let sum: f64 = self.writes.values().map(|write| write.0 as f64).sum();
        Ok(answer.response.num_found == self.writes.len() as u64 && answer.facets["sum"].as_f64().unwrap_or(0.0) == sum)
    }
}
