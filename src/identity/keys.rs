//! Service keys and share links: how a secret is made and recognised.

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    /// Search and fetch, as a guest or for a named caller
    Search,
    /// Write any document and its access
    Index,
    /// Everything, keys included
    Admin,
    /// Read /metrics, and nothing else
    Metrics,
}

impl Scope {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::Index => "index",
            Self::Admin => "admin",
            Self::Metrics => "metrics",
        }
    }
}

/// All that is kept of a secret. Secrets are 256 random bits, so a fast hash is enough, and
/// comparing digests tells a guesser nothing about the secret however long it takes.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct KeyDigest(pub [u8; 32]);

/// In constant time all the same, since an operator may choose the admin key.
impl PartialEq for KeyDigest {
    fn eq(&self, other: &Self) -> bool {
        subtle::ConstantTimeEq::ct_eq(&self.0[..], &other.0[..]).into()
    }
}

impl KeyDigest {
    pub(crate) fn of(secret: &str) -> Self {
        Self(Sha256::digest(secret.as_bytes()).into())
    }
}

pub(crate) fn new_secret() -> Result<String> {
    Ok(format!("sg_{}", random_hex::<32>()?))
}

pub(crate) fn new_link_token() -> Result<String> {
    Ok(format!("sgl_{}", random_hex::<24>()?))
}

/// A link is known by the hash of its token, so its id can be shown and stored and opens nothing.
pub(crate) fn link_id(token: &str) -> String {
    crate::digest::short(token.as_bytes(), 16)
}

pub(crate) fn random_hex<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|cause| Error::io(cause).at("cannot get random bytes"))?;
    Ok(crate::digest::hex(&bytes))
}
