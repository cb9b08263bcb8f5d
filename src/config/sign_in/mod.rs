//! The `[sign_in]` tables, and the providers that they make. `docs/sign-in.md` lists the settings.

mod jwt;
mod ldap;
mod proxy;
pub(super) mod values;

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::settings::{Layer, Text};
use crate::error::Result;
use crate::sign_in::{Provider, Providers};

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct SignInSettings {
    jwt: BTreeMap<Text, jwt::JwtSettings>,
    proxy: BTreeMap<Text, proxy::ProxySettings>,
    ldap: BTreeMap<Text, ldap::LdapSettings>,
}

pub(super) fn providers(layers: &[Layer]) -> Result<Providers> {
    let mut providers: Vec<Box<dyn Provider>> = Vec::new();
    let (mut issuers, mut headers) = (HashSet::new(), HashSet::new());
    let trusts_a_proxy = super::resolve::latest(layers, |settings| &settings.trusted_proxies)
        .is_some_and(|(_, proxies)| !proxies.is_empty());
    for (layer, name, settings) in tables(layers, |settings| &settings.proxy) {
        if !trusts_a_proxy {
            return Err(layer.refuse(name.span(), "no proxy would be believed; list it in `trusted_proxies`"));
        }
        providers.push(Box::new(settings.provider(layer, &mut headers)?));
    }
    for (layer, name, settings) in tables(layers, |settings| &settings.jwt) {
        providers.push(Box::new(settings.provider(layer, name, &mut issuers)?));
    }
    for (layer, _, settings) in tables(layers, |settings| &settings.ldap) {
        providers.push(Box::new(settings.provider(layer)?));
    }
    Ok(Providers(providers))
}

/// Every table of one kind. A later layer's replaces one of the same name.
fn tables<'a, T: 'a>(
    layers: &'a [Layer],
    kind: fn(&SignInSettings) -> &BTreeMap<Text, T>,
) -> impl Iterator<Item = (&'a Layer, &'a Text, &'a T)> {
    let mut by_name = BTreeMap::new();
    for layer in layers {
        by_name
            .extend(kind(&layer.settings.sign_in).iter().map(|(name, table)| (name.get_ref(), (layer, name, table))));
    }
    by_name.into_values()
}
