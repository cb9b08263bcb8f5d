//! `[sign_in.ldap.NAME]`

use serde::Deserialize;

use super::values::{self, DAY, Seconds};
use crate::config::settings::{Layer, Text};
use crate::config::spanned::Spanned;
use crate::error::Result;
use crate::sign_in::ldap::{Directory, Endpoint, GroupFilter, Lookup, Membership};
use crate::wording::quoted;

const DEFAULT_CONNECTIONS: usize = 8;
const MOST_CONNECTIONS: usize = 64;

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct LdapSettings {
    url: Text,
    start_tls: Option<Spanned<bool>>,
    ca_file: Option<Text>,
    bind_dn: Option<Text>,
    password_env: Option<Text>,
    password_file: Option<Text>,
    timeout_seconds: Seconds,
    connections: Option<Spanned<usize>>,
    cache_seconds: Seconds,
    user_base: Text,
    user_attribute: Option<Text>,
    user_filter: Option<Text>,
    #[serde(default)]
    user_suffix: String,
    #[serde(default)]
    ignore_case: bool,
    group_base: Text,
    group_filter: Option<Text>,
    member_of_attribute: Option<Text>,
    #[serde(default)]
    group_prefix: String,
    #[serde(default)]
    ignore_referrals: bool,
}

impl LdapSettings {
    pub(super) fn provider(&self, layer: &Layer) -> Result<Directory> {
        let cache_for = values::seconds(layer, &self.cache_seconds, 0.0..=DAY, 0.0)?;
        Ok(Directory::new(self.endpoint(layer)?, self.lookup(layer)?, cache_for))
    }

    fn endpoint(&self, layer: &Layer) -> Result<Endpoint> {
        let url = layer.read(&self.url, |text| values::url(text, ["ldaps", "ldap"]))?;
        if !matches!(url.path(), "" | "/") || url.query().is_some() {
            return Err(layer.refuse(self.url.span(), "expected only a host and a port; a base goes in `user_base`"));
        }
        let is_ldaps = url.scheme() == "ldaps";
        let start_tls = match &self.start_tls {
            Some(given) if is_ldaps && *given.get_ref() => {
                return Err(layer.refuse(given.span(), "`ldaps` has TLS from the start; `start_tls` is for `ldap`"));
            }
            Some(given) => *given.get_ref(),
            None => !is_ldaps && (self.ca_file.is_some() || !values::is_loopback(&url)),
        };
        if let Some(file) = self.ca_file.as_ref().filter(|_| !is_ldaps && !start_tls) {
            return Err(layer.refuse(file.span(), "this needs `ldaps` or `start_tls`"));
        }
        let bind = match (&self.bind_dn, values::secret(layer, &self.password_env, &self.password_file)?) {
            (Some(dn), Some(password)) => Some((values::name(layer, dn)?, password)),
            (Some(dn), None) => return Err(layer.refuse(dn.span(), "this needs `password_env` or `password_file`")),
            (None, Some(password)) => return Err(password.refuse("this needs `bind_dn`")),
            (None, None) => None,
        };
        if let Some(given) = self.connections.as_ref().filter(|given| !(1..=MOST_CONNECTIONS).contains(given.get_ref()))
        {
            return Err(layer.refuse(given.span(), format!("expected from 1 to {MOST_CONNECTIONS}")));
        }
        Ok(Endpoint {
            url,
            start_tls,
            ca_file: values::file(layer, &self.ca_file)?,
            bind,
            timeout: values::timeout(layer, &self.timeout_seconds)?,
            connections: self.connections.as_ref().map_or(DEFAULT_CONNECTIONS, |given| *given.get_ref()),
        })
    }

    fn lookup(&self, layer: &Layer) -> Result<Lookup> {
        let read = |given: &Option<Text>, check: fn(&str) -> Result<String, String>, default: &str| {
            given.as_ref().map_or(Ok(default.to_owned()), |given| layer.read(given, check))
        };
        let membership = match (&self.group_filter, &self.member_of_attribute) {
            (Some(_), Some(given)) => return Err(layer.refuse(given.span(), "this is not used beside `group_filter`")),
            (Some(given), None) => Membership::Searched(layer.read(given, group_filter)?),
            (None, given) => Membership::Listed(read(given, attribute, "memberOf")?),
        };
        Ok(Lookup {
            user_base: layer.read(&self.user_base, str::parse)?,
            user_attribute: read(&self.user_attribute, attribute, "uid")?,
            user_filter: read(&self.user_filter, user_filter, "")?,
            user_suffix: self.user_suffix.clone(),
            ignore_case: self.ignore_case,
            group_base: layer.read(&self.group_base, str::parse)?,
            membership,
            group_prefix: self.group_prefix.clone(),
            ignore_referrals: self.ignore_referrals,
        })
    }
}

fn attribute(name: &str) -> Result<String, String> {
    let is_valid = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|each| each.is_ascii_alphanumeric() || each == '-');
    is_valid.then(|| name.to_owned()).ok_or_else(|| format!("{} is not an attribute's name", quoted(name)))
}

fn is_filter(text: &str) -> bool {
    text.starts_with('(') && !text.contains(['{', '}']) && ldap3::parse_filter(text).is_ok()
}

fn user_filter(text: &str) -> Result<String, String> {
    let expected = "expected a filter such as `(objectClass=person)`; the name is matched by `user_attribute`";
    is_filter(text).then(|| text.to_owned()).ok_or_else(|| expected.to_owned())
}

fn group_filter(text: &str) -> Result<GroupFilter, String> {
    let filter = GroupFilter(text.to_owned());
    // Without a placeholder every user would be in the same groups.
    let example = filter.filled("uid=ann", "ann");
    let expected = "expected a filter with `{dn}` or `{user}` in it, such as `(member={dn})`";
    (example != text && is_filter(&example)).then_some(filter).ok_or_else(|| expected.to_owned())
}
