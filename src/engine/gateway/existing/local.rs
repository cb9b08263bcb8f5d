//! What is kept in the data directory: keys, groups and roles. Other processes may change them too.

use std::path::Path;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};
use rusqlite::Connection;

use crate::access::audit::{Change, Occasion};
use crate::access::{Access, AccessRequest, GroupDefinition, Instant, Subject};
use crate::config::Rules;
use crate::document::Fields;
use crate::engine::{Reading, Transaction};
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Groups;
use crate::query::Query;
use crate::store::Trail;
use crate::store::{DocKey, Entry, Journal, Sequence, Store, StoredGroups, StoredRoles};

pub(super) struct Local {
    pub store: Store,
    pub store_id: String,
    watcher: Mutex<Watcher>,
    latest: RwLock<(Arc<Rules>, Arc<Groups>)>,
}

struct Watcher {
    /// Never writes, so SQLite tells it of every commit.
    connection: Connection,
    seen: Option<i64>,
    configured: Arc<Rules>,
}

impl Local {
    pub(super) fn open(directory: &Path, configured: Arc<Rules>) -> Result<Self> {
        let store = Store::open(directory)?;
        let (connection, latest) = (store.connect()?, RwLock::new((Arc::clone(&configured), Arc::default())));
        let store_id = Journal(&connection).store_id()?;
        Ok(Self { store, store_id, watcher: Mutex::new(Watcher { connection, seen: None, configured }), latest })
    }

    pub(super) fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.latest.read().0)
    }

    pub(super) fn configure(&self, configured: Arc<Rules>) {
        let mut watcher = self.watcher.lock();
        (watcher.configured, watcher.seen) = (configured, None);
    }

    pub(super) fn reading(&self, at: Instant) -> Result<Reading> {
        let mut watcher = self.watcher.lock();
        let asking = watcher.connection.prepare_cached("PRAGMA data_version");
        let version = asking.and_then(|mut asking| asking.query_row([], |row| row.get(0))).map_err(Error::io)?;
        if watcher.seen != Some(version) {
            let rules = watcher.configured.with_roles(&StoredRoles(&watcher.connection).all()?);
            let groups = Arc::new(rules.groups.over(StoredGroups(&watcher.connection).all()?));
            (*self.latest.write(), watcher.seen) = ((rules, groups), Some(version));
        }
        let (rules, groups) = self.latest.read().clone();
        // Solr's versions are in no order of ours.
        Ok(Reading { rules, groups, sequence: Sequence(i64::MAX), at })
    }
}

/// Takes groups and roles, and refuses whatever would have to be kept with a document.
pub(super) struct Changes<'a>(pub &'a Connection);

fn read_only<T>() -> Result<T> {
    Err(ErrorCode::Forbidden.because(
        "this server only reads an existing Solr core; make the change in the application that indexes the core, \
         or move to an index of Stackgate's own with `stackgate import --from-solr`",
    ))
}

impl Transaction for Changes<'_> {
    fn put(&mut self, _: Option<&Entry>, _: &str, _: &Fields, _: &Access) -> Result<()> {
        read_only()
    }

    fn set_access(&mut self, _: &Entry, _: &Access) -> Result<()> {
        read_only()
    }

    fn delete(&mut self, _: &Entry) -> Result<()> {
        read_only()
    }

    fn set_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool> {
        StoredGroups(self.0).set(name, definition)
    }

    fn set_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<bool> {
        StoredRoles(self.0).set(name, permissions)
    }

    fn save_job(&mut self, _: &str, _: bool, _: String) -> Result<()> {
        read_only()
    }

    fn save_request(&mut self, _: DocKey, _: &AccessRequest) -> Result<()> {
        read_only()
    }

    fn delete_request(&mut self, _: DocKey, _: &str) -> Result<()> {
        read_only()
    }

    fn audit(&mut self, occasion: &Occasion, change: Change) -> Result<()> {
        Trail(self.0).add_alone(occasion, &change)
    }

    fn keys_matching(&self, _: &Subject, _: &Query) -> Result<Vec<DocKey>> {
        read_only()
    }
}
