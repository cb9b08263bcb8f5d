//! Access requests. They last as long as their document.

use rusqlite::{Connection, Params, params};

use super::{DocKey, Documents, failed};
use crate::access::AccessRequest;
use crate::error::Result;

/// Each list is oldest first.
#[derive(Clone, Copy)]
pub(crate) struct Requests<'a>(pub &'a Connection);

impl Requests<'_> {
    pub(crate) fn on(self, key: DocKey) -> Result<Vec<AccessRequest>> {
        let found = self.select("SELECT key, request FROM requests WHERE key = ? ORDER BY number", [key.0])?;
        Ok(found.into_iter().map(|(_, request)| request).collect())
    }

    /// Everyone's that are pending, and all of one user's.
    pub(crate) fn pending_or_by(self, user: Option<&str>) -> Result<Vec<(DocKey, AccessRequest)>> {
        self.select("SELECT key, request FROM requests WHERE is_pending = 1 OR user = ? ORDER BY number", [user])
    }

    pub(crate) fn all(self) -> Result<Vec<(DocKey, AccessRequest)>> {
        self.select("SELECT key, request FROM requests ORDER BY number", [])
    }

    pub(crate) fn save(self, key: DocKey, request: &AccessRequest) -> Result<()> {
        let json = serde_json::to_string(request).map_err(failed)?;
        let upsert = "INSERT INTO requests (id, key, user, is_pending, request) VALUES (?1, ?2, ?3, ?4, ?5)
                      ON CONFLICT (id) DO UPDATE SET is_pending = ?4, request = ?5";
        Documents(self.0)
            .run(upsert, params![request.id, key.0, request.user, request.decision.is_none(), json])
            .map(drop)
    }

    pub(crate) fn delete(self, id: &str) -> Result<()> {
        Documents(self.0).run("DELETE FROM requests WHERE id = ?", [id]).map(drop)
    }

    pub(crate) fn delete_all_on(self, key: DocKey) -> Result<()> {
        Documents(self.0).run("DELETE FROM requests WHERE key = ?", [key.0]).map(drop)
    }

    fn select(self, select: &str, parameters: impl Params) -> Result<Vec<(DocKey, AccessRequest)>> {
        let mut statement = self.0.prepare_cached(select).map_err(failed)?;
        let rows =
            statement.query_map(parameters, |row| Ok((row.get(0)?, row.get::<_, String>(1)?))).map_err(failed)?;
        rows.map(|row| {
            let (key, json) = row.map_err(failed)?;
            Ok((DocKey(key), serde_json::from_str(&json).map_err(failed)?))
        })
        .collect()
    }
}
