//! Background jobs. Each saves its place in the transaction that does its work, so a crash loses neither.

use rusqlite::{Connection, OptionalExtension, Params, params};

use super::{Documents, failed};
use crate::error::Result;

const FINISHED_JOBS_KEPT: u32 = 10_000;

#[derive(Clone, Copy)]
pub(crate) struct Jobs<'a>(pub &'a Connection);

impl Jobs<'_> {
    pub(crate) fn save(self, id: &str, is_running: bool, json: &str) -> Result<()> {
        let upsert = "INSERT INTO jobs (id, is_running, job) VALUES (?1, ?2, ?3) ON CONFLICT (id) DO UPDATE SET is_running = ?2, job = ?3";
        Documents(self.0).run(upsert, params![id, is_running, json])?;
        let forget = "DELETE FROM jobs WHERE number <= (SELECT max(number) FROM jobs) - ? AND NOT is_running";
        Documents(self.0).run(forget, [FINISHED_JOBS_KEPT]).map(drop)
    }

    pub(crate) fn by_id(self, id: &str) -> Result<Option<String>> {
        self.one("SELECT job FROM jobs WHERE id = ?", [id])
    }

    pub(crate) fn oldest_running(self) -> Result<Option<String>> {
        self.one("SELECT job FROM jobs WHERE is_running ORDER BY number LIMIT 1", [])
    }

    fn one(self, select: &str, parameters: impl Params) -> Result<Option<String>> {
        let mut select = self.0.prepare_cached(select).map_err(failed)?;
        select.query_row(parameters, |row| row.get(0)).optional().map_err(failed)
    }
}
