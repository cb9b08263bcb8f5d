//! Where a core or a collection is, and the password for it.

use base64::Engine;
use percent_encoding::percent_decode_str;
use url::Url;

use crate::error::{Error, ErrorCode, Result};

pub(crate) const AUTH_VARIABLE: &str = "STACKGATE_SOLR_AUTH";

pub(crate) struct Address {
    /// Without credentials, so that it can be shown.
    pub url: String,
    pub authorization: Option<String>,
}

impl Address {
    /// Credentials come from the URL, or else from the environment.
    pub(crate) fn parse(given: &str) -> Result<Self> {
        let mut url = Url::parse(given.trim()).map_err(|_| refuse())?;
        let is_plain = url.query().is_none() && url.fragment().is_none() && !url.path().contains('@');
        if !is_plain || !["http", "https"].contains(&url.scheme()) {
            return Err(refuse());
        }
        let credentials = match (url.username(), url.password()) {
            ("", None) => std::env::var_os(AUTH_VARIABLE).map(std::ffi::OsString::into_encoded_bytes),
            (user, password) => Some(percent_decode_str(&format!("{user}:{}", password.unwrap_or_default())).collect()),
        };
        url.set_username("").and_then(|()| url.set_password(None)).map_err(|()| refuse())?;
        let basic = |pair: Vec<u8>| format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(pair));
        Ok(Self {
            url: url.as_str().trim_end_matches('/').to_owned(),
            authorization: credentials.filter(|pair| !pair.is_empty()).map(basic),
        })
    }

    /// Up to the collection, as in `http://host:8983/solr`, and the collection's name.
    pub(super) fn parts(&self) -> Result<(&str, &str)> {
        self.url.rsplit_once('/').filter(|(node, _)| !node.ends_with('/')).ok_or_else(refuse)
    }
}

/// The text is not repeated, as it may hold a password.
fn refuse() -> Error {
    ErrorCode::BadRequest
        .because("expected `http://HOST:PORT/solr/CORE` or `https://…`, with any password percent-encoded")
}
