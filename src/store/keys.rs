//! Service keys. Each request looks its key up here, so a revoked key stops at once.

use rusqlite::{Connection, OptionalExtension, Params, Row, params};
use serde::{Deserialize, Serialize};

use super::{Documents, Store, failed};
use super::{Trail, Write};
use crate::access::audit::{Change, Kind, Occasion};
use crate::error::Result;
use crate::identity::{KeyDigest, Scope};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct KeyRecord {
    pub name: String,
    pub scopes: Vec<Scope>,
    pub created: String,
}

impl KeyRecord {
    /// The audit trail's entry for its making, or else for its revoking.
    pub(crate) fn change(&self, is_made: bool) -> Result<Change> {
        let shown = serde_json::json!({"scopes": self.scopes});
        Change::of(Kind::Key, &self.name, (!is_made).then_some(&shown), is_made.then_some(&shown)).map_err(failed)
    }
}

/// Wherever keys are kept. A change is in force for the next request.
pub(crate) trait KeyStore {
    /// Says whether the name was free.
    fn insert(&self, key: &KeyRecord, digest: KeyDigest, occasion: &Occasion) -> Result<bool>;

    /// Says whether there was such a key.
    fn delete(&self, name: &str, occasion: &Occasion) -> Result<bool>;

    /// In order of name.
    fn list(&self) -> Result<Vec<KeyRecord>>;

    /// `None` for a secret that is no key.
    fn find(&self, digest: KeyDigest) -> Result<Option<KeyRecord>>;

    /// The same if it needs no network, though the key may since have been revoked.
    fn find_at_once(&self, digest: KeyDigest) -> Option<Result<Option<KeyRecord>>> {
        Some(self.find(digest))
    }
}

impl KeyStore for Store {
    fn insert(&self, key: &KeyRecord, digest: KeyDigest, occasion: &Occasion) -> Result<bool> {
        self.change_keys(occasion, |keys| keys.insert(key, digest)?.then(|| key.change(true)).transpose())
    }

    fn delete(&self, name: &str, occasion: &Occasion) -> Result<bool> {
        self.change_keys(occasion, |keys| keys.delete(name)?.map(|key| key.change(false)).transpose())
    }

    fn list(&self) -> Result<Vec<KeyRecord>> {
        self.read(|connection| Ok(Keys(connection).with_digests()?.into_iter().map(|(_, key)| key).collect()))
    }

    fn find(&self, digest: KeyDigest) -> Result<Option<KeyRecord>> {
        self.read(|connection| Keys(connection).find(digest))
    }
}

impl Store {
    /// Says whether anything changed.
    fn change_keys(
        &self,
        occasion: &Occasion,
        change: impl FnOnce(Keys<'_>) -> Result<Option<Change>>,
    ) -> Result<bool> {
        let mut connection = self.connect()?;
        let write = Write::begin(&mut connection)?;
        let Some(change) = change(Keys(write.connection()))? else { return Ok(false) };
        Trail(write.connection()).add_alone(occasion, &change)?;
        write.commit().map(|()| true)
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

    fn delete(self, name: &str) -> Result<Option<KeyRecord>> {
        self.one("DELETE FROM service_keys WHERE name = ? RETURNING name, scopes, created", [name])
    }

    pub(crate) fn find(self, digest: KeyDigest) -> Result<Option<KeyRecord>> {
        self.one("SELECT name, scopes, created FROM service_keys WHERE digest = ?", [digest.0])
    }

    fn one(self, statement: &str, parameters: impl Params) -> Result<Option<KeyRecord>> {
        let mut statement = self.0.prepare_cached(statement).map_err(failed)?;
        statement.query_row(parameters, |row| Ok(record(row))).optional().map_err(failed)?.transpose()
    }

    /// In order of name.
    pub(crate) fn with_digests(self) -> Result<Vec<(KeyDigest, KeyRecord)>> {
        let mut select =
            self.0.prepare("SELECT name, scopes, created, digest FROM service_keys ORDER BY name").map_err(failed)?;
        let rows = select.query_map([], |row| Ok((KeyDigest(row.get(3)?), record(row)))).map_err(failed)?;
        rows.map(|row| row.map_err(failed).and_then(|(digest, key)| Ok((digest, key?)))).collect()
    }
}

fn record(row: &Row<'_>) -> Result<KeyRecord> {
    let text = |column: usize| row.get::<_, String>(column).map_err(failed);
    Ok(KeyRecord { name: text(0)?, scopes: serde_json::from_str(&text(1)?).map_err(failed)?, created: text(2)? })
}
