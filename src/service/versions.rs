//! Solr's `_version_`.

use sha2::{Digest, Sha256};

use super::present::Sight;
use crate::access::Permission;
use crate::error::{Error, Result};
use crate::store::{Entry, Records};

/// Solr gives 1, 0 and negative numbers meanings of their own.
const LOWEST: i64 = 1 << 62;

impl Sight<'_> {
    /// The version changes with any field or grant, so it is only for those from whom none can be hidden.
    pub(super) fn sees_the_version(&self) -> bool {
        self.held.has_all(self.rules.fields.all_required().with(Permission::MANAGE))
    }
}

/// Changes whenever the document does, and when its id is deleted and used again.
///
/// The write's sequence itself would count hidden writes, so it is hashed under the store's id,
/// which no caller is told.
pub(super) fn version(records: &dyn Records, entry: &Entry) -> Result<i64> {
    let keyed = (records.store_id()?, &entry.id, entry.sequence);
    let digest = Sha256::digest(serde_json::to_vec(&keyed).map_err(Error::io)?);
    let bits = digest.iter().take(size_of::<i64>()).fold(0, |bits: i64, byte| bits << 8 | i64::from(*byte));
    Ok(LOWEST | bits & i64::MAX)
}
