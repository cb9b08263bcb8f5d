//! Service keys, kept in the collection's settings.

use super::Collection;
use super::state::Known;
use crate::digest::hex;
use crate::error::Result;
use crate::identity::{KeyDigest, Scope};
use crate::store::{KeyRecord, KeyStore};

fn scopes_in(known: &Known, digest: KeyDigest) -> Option<Vec<Scope>> {
    known.settings.keys.get(&hex(&digest.0)).map(|key| key.scopes.clone())
}

impl KeyStore for Collection {
    fn insert(&self, key: &KeyRecord, digest: KeyDigest) -> Result<bool> {
        self.states.change(&self.cluster, |settings| {
            let is_free = settings.keys.values().all(|other| other.name != key.name);
            settings.keys.extend(is_free.then(|| (hex(&digest.0), key.clone())));
            is_free
        })
    }

    fn delete(&self, name: &str) -> Result<bool> {
        self.states
            .change(&self.cluster, |settings| settings.keys.extract_if(.., |_, key| key.name == name).count() > 0)
    }

    fn list(&self) -> Result<Vec<KeyRecord>> {
        let mut keys = Vec::from_iter(self.states.read(&self.cluster)?.known.settings.keys.values().cloned());
        keys.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(keys)
    }

    fn scopes(&self, digest: KeyDigest) -> Result<Option<Vec<Scope>>> {
        Ok(scopes_in(&self.states.read(&self.cluster)?.known, digest))
    }

    fn scopes_at_once(&self, digest: KeyDigest) -> Option<Result<Option<Vec<Scope>>>> {
        scopes_in(&self.states.last_known(), digest).map(|scopes| Ok(Some(scopes)))
    }
}
