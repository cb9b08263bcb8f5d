//! Service keys. Each request looks its key up here, so a revoked key stops at once.

use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::{Documents, Store, failed};
use crate::error::Result;
use crate::identity::{KeyDigest, Scope};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeyRecord {
    pub name: String,
    pub scopes: Vec<Scope>,
    pub created: String,
}

/// Wherever keys are kept. A change is in force for the next request.
pub(crate) trait KeyStore {
    /// Says whether the name was free.
    fn insert(&self, key: &KeyRecord, digest: KeyDigest) -> Result<bool>;

    /// Says whether there was such a key.
    fn delete(&self, name: &str) -> Result<bool>;

    /// In order of name.
    fn list(&self) -> Result<Vec<KeyRecord>>;

    /// `None` for a secret that is no key.
    fn scopes(&self, digest: KeyDigest) -> Result<Option<Vec<Scope>>>;

    /// The same if it needs no network, though the key may since have been revoked.
    fn scopes_at_once(&self, digest: KeyDigest) -> Option<Result<Option<Vec<Scope>>>> {
        Some(self.scopes(digest))
    }
}

impl KeyStore for Store {
    fn insert(&self, key: &KeyRecord, digest: KeyDigest) -> Result<bool> {
        Keys(&self.connect()?).insert(key, digest)
    }

    fn delete(&self, name: &str) -> Result<bool> {
        Keys(&self.connect()?).delete(name)
    }

    fn list(&self) -> Result<Vec<KeyRecord>> {
        self.read(|connection| Ok(Keys(connection).with_digests()?.into_iter().map(|(_, key)| key).collect()))
    }

    fn scopes(&self, digest: KeyDigest) -> Result<Option<Vec<Scope>>> {
        self.read(|connection| Keys(connection).scopes(digest))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Keys<'a>(pub &'a Connection);

impl Keys<'_> {
    fn insert(self, key: &KeyRecord, digest: KeyDigest) -> Result<bool> {
        let scopes = serde_json::to_string(&key.scopes).map_err(failed)?;
        let insert = "INSERT INTO service_keys VALUES (?, ?, ?, ?) ON CONFLICT (name) DO NOTHING";
        Ok(Documents(self.0).run(insert, params![key.name, digest.0, scopes, key.created])? > 0)
    }

    fn delete(self, name: &str) -> Result<bool> {
        Ok(Documents(self.0).run("DELETE FROM service_keys WHERE name = ?", [name])? > 0)
    }

    pub(crate) fn scopes(self, digest: KeyDigest) -> Result<Option<Vec<Scope>>> {
        let mut select = self.0.prepare_cached("SELECT scopes FROM service_keys WHERE digest = ?").map_err(failed)?;
        let scopes: Option<String> = select.query_row([digest.0], |row| row.get(0)).optional().map_err(failed)?;
        scopes.map(|json| serde_json::from_str(&json).map_err(failed)).transpose()
    }

    /// In order of name.
    pub(crate) fn with_digests(self) -> Result<Vec<(KeyDigest, KeyRecord)>> {
        let mut select =
            self.0.prepare("SELECT name, scopes, created, digest FROM service_keys ORDER BY name").map_err(failed)?;
        let rows = select
            .query_map([], |row| Ok((row.get(0)?, row.get::<_, String>(1)?, row.get(2)?, row.get(3)?)))
            .map_err(failed)?;
        rows.map(|row| {
            let (name, scopes, created, digest) = row.map_err(failed)?;
            Ok((KeyDigest(digest), KeyRecord { name, scopes: serde_json::from_str(&scopes).map_err(failed)?, created }))
        })
        .collect()
    }
}
