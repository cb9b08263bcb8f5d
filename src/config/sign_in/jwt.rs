//! `[sign_in.jwt.NAME]`

use std::collections::{BTreeMap, HashSet};

use jsonwebtoken::{Algorithm, AlgorithmFamily};
use serde::Deserialize;

use super::values::{self, DAY, Seconds};
use crate::config::settings::{Layer, Text};
use crate::config::spanned::Spanned;
use crate::error::Result;
use crate::sign_in::Prefixes;
use crate::sign_in::jwt::{ClaimNames, Issuer, JwksAddress, Jwt, KeySource};
use crate::wording::unknown;

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct JwtSettings {
    issuer: Text,
    audience: Spanned<Audience>,
    secret_env: Option<Text>,
    secret_file: Option<Text>,
    public_key_file: Option<Text>,
    jwks_url: Option<Text>,
    ca_file: Option<Text>,
    timeout_seconds: Seconds,
    jwks_max_age_seconds: Seconds,
    jwks_retry_seconds: Seconds,
    algorithms: Option<Spanned<Vec<Text>>>,
    clock_skew_seconds: Seconds,
    user_claim: Option<Text>,
    group_claims: Option<Vec<Text>>,
    #[serde(default)]
    attributes: BTreeMap<Text, Text>,
    #[serde(default)]
    user_prefix: String,
    #[serde(default)]
    group_prefix: String,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a name, or a list of names")]
enum Audience {
    One(String),
    Several(Vec<String>),
}

impl JwtSettings {
    pub(super) fn provider(&self, layer: &Layer, table: &Text, issuers: &mut HashSet<String>) -> Result<Jwt> {
        let name = values::name(layer, &self.issuer)?;
        if !issuers.insert(name.clone()) {
            return Err(layer.refuse(self.issuer.span(), "another table has this issuer, and a token is judged by one"));
        }
        let audiences = match self.audience.get_ref() {
            Audience::One(name) => vec![name.clone()],
            Audience::Several(names) => names.clone(),
        };
        if audiences.is_empty() || audiences.iter().any(String::is_empty) {
            return Err(layer.refuse(self.audience.span(), "an audience cannot be empty"));
        }
        let keys = self.keys(layer, table)?;
        Ok(Jwt::new(Issuer {
            name,
            audiences,
            algorithms: self.algorithms(layer, &keys)?,
            clock_skew: values::seconds(layer, &self.clock_skew_seconds, 0.0..=600.0, 0.0)?,
            keys,
            claims: self.claims(layer)?,
            prefixes: Prefixes { user: self.user_prefix.clone(), group: self.group_prefix.clone() },
        }))
    }

    fn keys(&self, layer: &Layer, table: &Text) -> Result<KeySource> {
        let secret = values::secret(layer, &self.secret_env, &self.secret_file)?;
        match (secret, values::file(layer, &self.public_key_file)?, self.jwks(layer)?) {
            (Some(secret), None, None) => Ok(KeySource::Secret(secret)),
            (None, Some(file), None) => Ok(KeySource::PublicKeys(file)),
            (None, None, Some(address)) => Ok(KeySource::Jwks(address)),
            _ => Err(layer.refuse(
                table.span(),
                "expected exactly one of `secret_env`, `secret_file`, `public_key_file` and `jwks_url`",
            )),
        }
    }

    fn jwks(&self, layer: &Layer) -> Result<Option<JwksAddress>> {
        let Some(given) = &self.jwks_url else {
            let times = [&self.timeout_seconds, &self.jwks_max_age_seconds, &self.jwks_retry_seconds];
            let mut unheeded =
                times.into_iter().flatten().map(Spanned::span).chain(self.ca_file.iter().map(Text::span));
            return unheeded.next().map_or(Ok(None), |span| Err(layer.refuse(span, "this needs `jwks_url`")));
        };
        let url = layer.read(given, |text| values::url(text, ["https", "http"]))?;
        let is_loopback = values::is_loopback(&url);
        if url.scheme() == "http" && (!is_loopback || self.ca_file.is_some()) {
            return Err(layer.refuse(given.span(), "expected `https`; `http` is only for loopback, with no `ca_file`"));
        }
        Ok(Some(JwksAddress {
            url,
            is_loopback,
            ca_file: values::file(layer, &self.ca_file)?,
            timeout: values::timeout(layer, &self.timeout_seconds)?,
            max_age: values::seconds(layer, &self.jwks_max_age_seconds, 1.0..=DAY, 600.0)?,
            retry: values::seconds(layer, &self.jwks_retry_seconds, 0.0..=DAY, 5.0)?,
        }))
    }

    /// Never both kinds: a public key taken for a shared secret would let anyone sign.
    fn algorithms(&self, layer: &Layer, keys: &KeySource) -> Result<Vec<Algorithm>> {
        let (what, families) = match keys {
            KeySource::Secret(_) => ("shared-secret algorithm", &[AlgorithmFamily::Hmac][..]),
            KeySource::PublicKeys(_) | KeySource::Jwks(_) => {
                ("public-key algorithm", &[AlgorithmFamily::Rsa, AlgorithmFamily::Ec, AlgorithmFamily::Ed][..])
            }
        };
        let possible: Vec<Algorithm> = families.iter().flat_map(AlgorithmFamily::algorithms).copied().collect();
        let Some(listed) = &self.algorithms else { return Ok(possible) };
        if listed.get_ref().is_empty() {
            return Err(layer.refuse(listed.span(), "`algorithms` needs at least one"));
        }
        let names: Vec<String> = possible.iter().map(|algorithm| format!("{algorithm:?}")).collect();
        let read = |name: &str| {
            let algorithm = name.parse().ok().filter(|algorithm| possible.contains(algorithm));
            algorithm.ok_or_else(|| unknown(what, name, names.iter().map(String::as_str)))
        };
        listed.get_ref().iter().map(|name| layer.read(name, read)).collect()
    }

    fn claims(&self, layer: &Layer) -> Result<ClaimNames> {
        let claim = |given: &Text| values::name(layer, given);
        Ok(ClaimNames {
            user: self.user_claim.as_ref().map_or(Ok("sub".to_owned()), claim)?,
            groups: match &self.group_claims {
                Some(listed) => listed.iter().map(claim).collect::<Result<_>>()?,
                None => vec!["groups".to_owned()],
            },
            attributes: values::attributes(layer, &self.attributes, claim)?,
        })
    }
}
