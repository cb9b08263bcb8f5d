//! The settings that only a server reads: TLS, other sites' pages, and the log.

use serde::Deserialize;

use super::resolve::latest;
use super::settings::{Layer, Text};
use super::sign_in::values::{file, origin};
use crate::error::Result;
use crate::log::Level;
use crate::sign_in::source::Source;

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct ServerSettings {
    tls_certificate_file: Option<Text>,
    tls_key_file: Option<Text>,
    cors_origins: Option<Vec<Text>>,
    log: Option<Level>,
}

#[derive(Debug)]
pub(crate) struct ServerRules {
    /// The certificates, and the key.
    pub tls: Option<(Source, Source)>,
    pub cors_origins: Vec<String>,
    pub log: Level,
}

impl ServerRules {
    pub(super) fn resolve(layers: &[Layer]) -> Result<Self> {
        let mut rules = Self { tls: None, cors_origins: Vec::new(), log: Level::Info };
        for layer in layers {
            let given = &layer.settings.server;
            match (file(layer, &given.tls_certificate_file)?, file(layer, &given.tls_key_file)?) {
                (Some(certificates), Some(key)) => rules.tls = Some((certificates, key)),
                (Some(alone), None) | (None, Some(alone)) => {
                    return Err(alone.refuse("`tls_certificate_file` and `tls_key_file` go together"));
                }
                (None, None) => {}
            }
            rules.log = given.log.unwrap_or(rules.log);
        }
        if let Some((layer, listed)) = latest(layers, |settings| &settings.server.cors_origins) {
            rules.cors_origins = listed.iter().map(|given| layer.read(given, listed_origin)).collect::<Result<_>>()?;
        }
        Ok(rules)
    }
}

fn listed_origin(given: &str) -> Result<String, String> {
    match given.contains('*') {
        true => Err("name each origin: with `*`, any page could read what its visitor's network may see".to_owned()),
        false => origin(given),
    }
}
