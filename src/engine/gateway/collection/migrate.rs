//! Copying a data directory into a collection.

use std::path::Path;

use rusqlite::Connection;

use super::cluster::PAGE;
use super::ledger::Ledger;
use super::names::Mark;
use super::state::Known;
use super::{Collection, SCHEMA_NAME};
use crate::config::Config;
use crate::document::{Fields, place};
use crate::engine::embedded::lock;
use crate::engine::gateway::client::Client;
use crate::error::{Error, ErrorCode, Result};
use crate::store::TrailScope;
use crate::store::{
    Derived, DocKey, Documents, Entry, Journal, Keys, Records, Requests, Store, StoredGroups, StoredRoles,
};

const PORTION_BYTES: usize = 16 << 20;

/// Gives the number of documents. Until it ends the collection answers nothing, and it can be run again.
pub(crate) fn migrate(data: &Path, urls: &[String], config: Config, tell_copied: &dyn Fn(u64)) -> Result<u64> {
    let client = Client::new(urls, &config.rules.gateway)?;
    if client.get("schema/name?wt=json")?["name"] != SCHEMA_NAME {
        return Err(ErrorCode::BadRequest
            .because("this is not Stackgate's; make a collection with `stackgate solr init`")
            .at(client.place()));
    }
    let _lock = lock::acquire(data).map_err(|error| error.code().because(format!("{error}; stop its server first")))?;
    let collection = Collection::open(client, config)?;
    Store::open(data)?.read(|store| {
        if store.oldest_running_job()?.is_some() {
            return Err(ErrorCode::Conflict
                .because("a reindex has not ended; serve the directory until it does")
                .at(data.display()));
        }
        collection.begin_moving(store)?;
        let (keys, mut copied) = (Documents(store).all_keys()?, 0);
        while copied < keys.len() {
            copied += collection.copy(store, &keys[copied..])?;
            tell_copied(copied as u64);
        }
        for requests in Requests(store).all()?.chunks(PAGE) {
            collection.write(Known::check_fits, &mut |_, records, transaction| {
                requests.iter().try_for_each(|(key, request)| {
                    let on = store.by_key(*key)?.map(|entry| records.by_id(&entry.id)).transpose()?.flatten();
                    on.map_or(Ok(()), |on| transaction.save_request(on.key, request))
                })
            })?;
        }
        collection.copy_trail(store)?;
        let there = collection.cluster.count(&Mark::Document.clause())?;
        if there != keys.len() as u64 {
            return Err(Error::io(format!("the collection has {there} documents, and the directory {}", keys.len())));
        }
        collection.states.change(&collection.cluster, |settings| settings.moving_in = None).map(|()| there)
    })
}

impl Collection {
    fn begin_moving(&self, store: &Connection) -> Result<()> {
        let source = Some((store.store_id()?, Journal(store).head(Derived::Access)?));
        let (groups, roles, keys) =
            (StoredGroups(store).all()?, StoredRoles(store).all()?, Keys(store).with_digests()?);
        self.turns.take(&self.cluster, &self.states, |turn| {
            let settings = &turn.state.known.settings;
            let is_unused = settings.rules_digest.is_none() && settings.groups.is_empty() && settings.roles.is_empty();
            if settings.moving_in != source && !(is_unused && settings.moving_in.is_none()) {
                let cause =
                    "it is in use, or holds part of another copy; make a new collection with `stackgate solr init`";
                return Err(ErrorCode::Conflict.because(cause).at(self.cluster.0.place()));
            }
            self.states.change(&self.cluster, |settings| {
                (settings.moving_in, settings.groups, settings.roles) = (source.clone(), groups.clone(), roles.clone());
                settings.keys.retain(|_, made_here| keys.iter().all(|(_, key)| key.name != made_here.name));
                settings.keys.extend(keys.iter().map(|(digest, key)| (crate::digest::hex(&digest.0), key.clone())));
            })
        })
    }

    /// In place of whatever an earlier try copied.
    fn copy_trail(&self, store: &Connection) -> Result<()> {
        let earlier =
            serde_json::json!({"delete": {"query": format!("{}:{}", super::names::MARKS, Mark::Audit.term())}});
        self.cluster.update("softCommit=true", earlier.to_string().as_bytes())?;
        let mut after = Some(0);
        while let Some(from) = after.take() {
            self.write(Known::check_fits, &mut |_, _, transaction| {
                let mut room = 10 * PAGE;
                store.read_trail(
                    TrailScope { after: from, ..TrailScope::default() },
                    &mut |number, occasion, change| {
                        transaction.audit(occasion, change)?;
                        room -= 1;
                        after = (room == 0).then_some(number);
                        Ok(room > 0)
                    },
                )
            })?;
        }
        Ok(())
    }

    /// Copies the first few, reads them back, and says how many that was.
    fn copy(&self, store: &Connection, keys: &[DocKey]) -> Result<usize> {
        let (mut portion, mut bytes) = (Vec::<(Entry, Fields)>::new(), 0);
        for key in keys.iter().take(PAGE) {
            let entry = store.by_key(*key)?.ok_or_else(|| ErrorCode::Internal.because("a key has no document"))?;
            let fields = store.fields(*key, &|_| true)?;
            bytes += super::record::Body::pack(&fields)?.bytes();
            portion.push((entry, fields));
            if bytes >= PORTION_BYTES {
                break;
            }
        }
        let ids = || portion.iter().map(|(entry, _)| entry.id.clone());
        self.write(Known::check_fits, &mut |_, records, transaction| {
            records.expect(&mut ids())?;
            portion.iter().try_for_each(|(entry, fields)| transaction.put(None, &entry.id, fields, &entry.access))
        })?;
        let state = self.states.read(&self.cluster)?;
        let copies = Ledger::new(&self.cluster, &state, None);
        copies.expect(&mut ids())?;
        for (entry, fields) in &portion {
            let copy = copies.by_id(&entry.id)?.filter(|copy| copy.access == entry.access);
            if copy.map(|copy| copies.fields(copy.key, &|_| true)).transpose()?.as_ref() != Some(fields) {
                return Err(Error::io("Solr gave back something else than it was sent").at(place(&entry.id)));
            }
        }
        Ok(portion.len())
    }
}
