//! Rebuilding the indexes, checking them, and copying the store.

use super::{Stackgate, Verification, check_is_administrator};
use crate::config::Config;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Caller;

impl Stackgate {
    /// Makes both indexes again from the store under `config`, and gives the number of documents.
    /// Searches and writes go on under the old configuration until the new indexes are swapped in.
    /// The clock and the size of the cache stay as they were. For the administrator.
    pub fn rebuild(&self, caller: &Caller, config: Config) -> Result<u64> {
        check_is_administrator(caller, "rebuilding")?;
        self.engine.rebuild(config.rules)
    }

    /// Compares both indexes with the store, and changes nothing. For the administrator.
    pub fn verify(&self, caller: &Caller) -> Result<Verification> {
        check_is_administrator(caller, "verifying")?;
        let findings = self.engine.verify()?;
        let made_again = findings.made_again.into_iter().map(str::to_owned).collect();
        Ok(Verification { documents: findings.documents, problems: findings.problems, made_again })
    }

    /// Writes the store as of one moment. For the administrator.
    pub(crate) fn back_up(&self, caller: &Caller, out: &mut dyn std::io::Write) -> Result<()> {
        check_is_administrator(caller, "making a backup")?;
        let mut copy = self.engine.store().ok_or_else(no_store_to_back_up)?.copy_to_send()?;
        std::io::copy(&mut copy, out).map(drop).map_err(|cause| Error::io(cause).at("the backup"))
    }

    /// Fails unless the records can be read. It tells the caller nothing of them.
    pub(crate) fn check_is_ready(&self) -> Result<()> {
        self.engine.read(None, |_, records| records.by_id("readiness").map(drop))
    }
}

pub(crate) fn no_store_to_back_up() -> Error {
    ErrorCode::BadRequest.because("Solr holds the data; use Solr's own backup, or `stackgate export`")
}
