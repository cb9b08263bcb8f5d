//! The global groups that were defined through the API.

use std::collections::BTreeMap;

use rusqlite::{Connection, params};

use super::{Documents, failed};
use crate::access::GroupDefinition;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(crate) struct StoredGroups<'a>(pub &'a Connection);

impl StoredGroups<'_> {
    pub(crate) fn all(self) -> Result<BTreeMap<String, GroupDefinition>> {
        let mut select = self.0.prepare_cached("SELECT name, definition FROM groups").map_err(failed)?;
        let rows = select.query_map([], |row| Ok((row.get(0)?, row.get::<_, String>(1)?))).map_err(failed)?;
        let parsed = rows.map(|row| {
            row.map_err(failed).and_then(|(name, json)| Ok((name, serde_json::from_str(&json).map_err(failed)?)))
        });
        parsed.collect()
    }

    /// `None` deletes. Says whether anything was written.
    pub(crate) fn set(self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool> {
        let changed = match definition {
            Some(definition) => {
                let json = serde_json::to_string(definition).map_err(failed)?;
                Documents(self.0).run("INSERT OR REPLACE INTO groups VALUES (?, ?)", params![name, json])?
            }
            None => Documents(self.0).run("DELETE FROM groups WHERE name = ?", [name])?,
        };
        Ok(changed > 0)
    }
}
