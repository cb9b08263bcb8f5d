//! Rebuilding the indexes, and checking them.

use super::{Stackgate, Verification, check_is_administrator};
use crate::config::Config;
use crate::error::Result;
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
}
