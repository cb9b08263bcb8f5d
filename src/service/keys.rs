//! Making, listing and revoking service keys. These need only the store, so the command line can
//! use them while a server has the indexes open.

use chrono::{SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

use crate::access::audit::Occasion;
use crate::error::{ErrorCode, Result};
use crate::identity::{Caller, KeyDigest, Scope, new_secret};
use crate::store::{KeyRecord, KeyStore};
use crate::wording::quoted;

const LONGEST_KEY_NAME: usize = 100;

/// The only time at which the secret is known.
#[derive(Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct NewKey {
    #[serde(flatten)]
    pub record: KeyRecord,
    pub key: String,
}

pub(crate) struct KeyRing<'a>(&'a dyn KeyStore, Occasion);

impl<'a> KeyRing<'a> {
    pub(crate) fn open(store: &'a dyn KeyStore, caller: &Caller) -> Result<Self> {
        super::check_is_administrator(caller, "managing keys")?;
        Ok(Self(store, caller.occasion(std::time::SystemTime::now().into())?))
    }

    pub(crate) fn create(&self, name: &str, mut scopes: Vec<Scope>) -> Result<NewKey> {
        let refuse = |cause: String| Err(ErrorCode::BadRequest.because(cause));
        let is_plain = |each: char| each.is_alphanumeric() || matches!(each, '-' | '_' | '.' | '@');
        if !name.starts_with(char::is_alphanumeric) || name.len() > LONGEST_KEY_NAME || !name.chars().all(is_plain) {
            return refuse(format!(
                "a key's name starts with a letter or digit, and is at most {LONGEST_KEY_NAME} letters, digits, `-`, `_`, `.` and `@`"
            ));
        }
        if scopes.is_empty() {
            return refuse(
                "a key needs at least one of the scopes `search`, `index`, `admin` and `metrics`".to_owned(),
            );
        }
        scopes.sort_unstable();
        scopes.dedup();
        let record =
            KeyRecord { name: name.to_owned(), scopes, created: Utc::now().to_rfc3339_opts(SecondsFormat::Secs, true) };
        let key = new_secret()?;
        match self.0.insert(&record, KeyDigest::of(&key), &self.1)? {
            true => Ok(NewKey { record, key }),
            false => refuse(format!("there is already a key named {}; revoke it first", quoted(name))),
        }
    }

    pub(crate) fn list(&self) -> Result<Vec<KeyRecord>> {
        self.0.list()
    }

    pub(crate) fn revoke(&self, name: &str) -> Result<()> {
        match self.0.delete(name, &self.1)? {
            true => Ok(()),
            false => Err(ErrorCode::NotFound.because(format!("there is no key named {}", quoted(name)))),
        }
    }
}

/// A request can wait long for its body or its turn, and its key must still be good when it runs.
pub(crate) fn check_not_revoked(caller: &Caller, has_key: impl FnOnce(KeyDigest) -> Result<bool>) -> Result<()> {
    match caller.key.map(has_key).transpose()? {
        Some(false) => Err(ErrorCode::BadCredential.because("this key is not valid")),
        Some(true) | None => Ok(()),
    }
}
