//! `[sign_in.proxy.NAME]`

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;
use ureq::http::HeaderName;

use super::values;
use crate::config::settings::{Layer, Text};
use crate::error::Result;
use crate::sign_in::Prefixes;
use crate::sign_in::proxy::Proxy;
use crate::wording::quoted;

const TAKEN_HEADERS: [&str; 6] = ["authorization", "cookie", "forwarded", "host", "origin", "x-forwarded-for"];

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ProxySettings {
    user_header: Text,
    #[serde(default)]
    group_headers: Vec<Text>,
    #[serde(default)]
    attributes: BTreeMap<Text, Text>,
    separator: Option<Text>,
    peers: Option<Vec<Text>>,
    #[serde(default)]
    allowed_origins: Vec<Text>,
    #[serde(default)]
    user_prefix: String,
    #[serde(default)]
    group_prefix: String,
}

impl ProxySettings {
    /// `claimed` holds the headers of the tables before this one, and gains this one's.
    pub(super) fn provider(&self, layer: &Layer, claimed: &mut HashSet<String>) -> Result<Proxy> {
        let of_others = claimed.clone();
        let mut header = |given: &Text| {
            layer.read(given, |name| header_name(name, &of_others)).inspect(|name| _ = claimed.insert(name.clone()))
        };
        let peers = self.peers.as_ref().map(|peers| peers.iter().map(|peer| layer.read(peer, str::parse)).collect());
        Ok(Proxy {
            user_header: header(&self.user_header)?,
            group_headers: self.group_headers.iter().map(&mut header).collect::<Result<_>>()?,
            attributes: values::attributes(layer, &self.attributes, header)?,
            separator: self.separator.as_ref().map_or(Ok(';'), |given| layer.read(given, separator))?,
            peers: peers.transpose()?,
            allowed_origins: self
                .allowed_origins
                .iter()
                .map(|each| layer.read(each, values::origin))
                .collect::<Result<_>>()?,
            prefixes: Prefixes { user: self.user_prefix.clone(), group: self.group_prefix.clone() },
        })
    }
}

fn header_name(given: &str, of_others: &HashSet<String>) -> Result<String, String> {
    let name = HeaderName::try_from(given).map_err(|_| format!("{} is not a header's name", quoted(given)))?;
    match name.as_str() {
        name if name.starts_with("x-stackgate") || TAKEN_HEADERS.contains(&name) => {
            Err(format!("{} has another meaning", quoted(given)))
        }
        name if of_others.contains(name) => Err(format!("another proxy's table has {}", quoted(given))),
        name => Ok(name.to_owned()),
    }
}

fn separator(given: &str) -> Result<char, String> {
    let one = given.parse().ok().filter(|one: &char| *one == ' ' || (one.is_ascii_punctuation() && *one != '\\'));
    one.ok_or_else(|| "expected a space or one mark of punctuation, such as `;` or `,`".to_owned())
}
