//! Service keys, kept in the collection's settings.

use super::Collection;
use super::state::Known;
use crate::access::audit::Occasion;
use crate::digest::hex;
use crate::error::Result;
use crate::identity::KeyDigest;
use crate::store::{KeyRecord, KeyStore};

fn key_in(known: &Known, digest: KeyDigest) -> Option<KeyRecord> {
    known.settings.keys.get(&hex(&digest.0)).cloned()
}

impl Collection {
    /// Says whether there was a change. It is in force already, and stands even if its entry cannot follow.
    fn audit_key(&self, key: Option<&KeyRecord>, is_made: bool, occasion: &Occasion) -> Result<bool> {
        let Some(key) = key else { return Ok(false) };
        if let Err(error) =
            self.write(Known::check_fits, &mut |_, _, write| write.audit(occasion, key.change(is_made)?))
        {
            crate::log::warn(format!("the audit trail lacks the change to key `{}`: {error}", key.name));
        }
        Ok(true)
    }
}

impl KeyStore for Collection {
    fn insert(&self, key: &KeyRecord, digest: KeyDigest, occasion: &Occasion) -> Result<bool> {
        let is_free = self.states.change(&self.cluster, |settings| {
            let is_free = settings.keys.values().all(|other| other.name != key.name);
            settings.keys.extend(is_free.then(|| (hex(&digest.0), key.clone())));
            is_free
        });
        self.audit_key(is_free?.then_some(key), true, occasion)
    }

    fn delete(&self, name: &str, occasion: &Occasion) -> Result<bool> {
        let gone = self
            .states
            .change(&self.cluster, |settings| settings.keys.extract_if(.., |_, key| key.name == name).last())?;
        self.audit_key(gone.as_ref().map(|(_, key)| key), false, occasion)
    }

    fn list(&self) -> Result<Vec<KeyRecord>> {
        let mut keys = Vec::from_iter(self.states.read(&self.cluster)?.known.settings.keys.values().cloned());
        keys.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(keys)
    }

    fn find(&self, digest: KeyDigest) -> Result<Option<KeyRecord>> {
        Ok(key_in(&self.states.read(&self.cluster)?.known, digest))
    }

    fn find_at_once(&self, digest: KeyDigest) -> Option<Result<Option<KeyRecord>>> {
        key_in(&self.states.last_known(), digest).map(|key| Ok(Some(key)))
    }
}
