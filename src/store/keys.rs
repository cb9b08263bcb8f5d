//! Service keys. Each request looks its key up here, so a revoked key stops at once.

use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::{Documents, failed};
use crate::error::Result;
use crate::identity::{KeyDigest, Scope};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KeyRecord {
    pub name: String,
    pub scopes: Vec<Scope>,
    pub created: String,
}

#[derive(Clone, Copy)]
pub(crate) struct Keys<'a>(pub &'a Connection);

impl Keys<'_> {
    /// Says whether the name was free.
    pub(crate) fn insert(self, key: &KeyRecord, digest: KeyDigest) -> Result<bool> {
        let scopes = serde_json::to_string(&key.scopes).map_err(failed)?;
        let insert = "INSERT INTO service_keys VALUES (?, ?, ?, ?) ON CONFLICT (name) DO NOTHING";
        Ok(Documents(self.0).run(insert, params![key.name, digest.0, scopes, key.created])? > 0)
    }

    /// Says whether there was such a key.
    pub(crate) fn delete(self, name: &str) -> Result<bool> {
        Ok(Documents(self.0).run("DELETE FROM service_keys WHERE name = ?", [name])? > 0)
    }

    pub(crate) fn scopes(self, digest: KeyDigest) -> Result<Option<Vec<Scope>>> {
        let mut select = self.0.prepare_cached("SELECT scopes FROM service_keys WHERE digest = ?").map_err(failed)?;
        let scopes: Option<String> = select.query_row([digest.0], |row| row.get(0)).optional().map_err(failed)?;
        scopes.map(|json| serde_json::from_str(&json).map_err(failed)).transpose()
    }

    pub(crate) fn list(self) -> Result<Vec<KeyRecord>> {
        let mut select =
            self.0.prepare("SELECT name, scopes, created FROM service_keys ORDER BY name").map_err(failed)?;
        let rows =
            select.query_map([], |row| Ok((row.get(0)?, row.get::<_, String>(1)?, row.get(2)?))).map_err(failed)?;
        rows.map(|row| {
            let (name, scopes, created) = row.map_err(failed)?;
            Ok(KeyRecord { name, scopes: serde_json::from_str(&scopes).map_err(failed)?, created })
        })
        .collect()
    }
}
