//! One configuration file, as it is written.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;

use crate::access::{Meaning, Spelling};
use crate::config::spanned::Spanned;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{FieldKind, FieldType};
use crate::shape::Shape;
use crate::wording::unknown;

pub(super) type Text = Spanned<String>;

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    pub profile: Option<Text>,
    pub timezone: Option<Text>,
    pub embargo_includes_last_day: Option<bool>,
    pub superuser_groups: Option<Vec<Text>>,
    pub trusted_proxies: Option<Vec<Text>>,
    pub sign_in: super::sign_in::SignInSettings,
    #[cfg(feature = "gateway")]
    pub gateway: super::gateway::GatewaySettings,
    pub access_field_spelling: Option<Spelling>,
    pub cache_megabytes: Option<u32>,
    pub max_request_megabytes: Option<u32>,
    #[cfg_attr(test, schemars(schema_with = "super::limits::schema"))]
    pub limits: super::limits::LimitSettings,
    pub date_order: Option<super::DateOrder>,
    #[cfg(feature = "cli")]
    pub server: super::serving::ServerSettings,
    #[cfg(feature = "cli")]
    pub page: super::page::PageSettings,
    pub draft_field: Option<String>,
    pub nested_fields: Option<bool>,
    pub keyed_lists: Option<Vec<String>>,
    pub solr: super::solr::SolrSettings,
    pub names: NameSettings,
    #[cfg_attr(test, schemars(with = "BTreeMap<String, serde_json::Map<String, serde_json::Value>>"))]
    pub shapes: BTreeMap<Text, Shape>,
    pub abilities: BTreeMap<Text, Vec<String>>,
    pub standing_grants: BTreeMap<Text, StandingGrantSettings>,
    pub groups: BTreeMap<Text, GroupSettings>,
    pub permissions: BTreeMap<Text, PermissionSettings>,
    pub roles: BTreeMap<Text, Vec<Text>>,
    pub visibilities: BTreeMap<Text, Vec<Spanned<GrantSettings>>>,
    pub fields: BTreeMap<Text, FieldSettings>,
    pub suffixes: BTreeMap<String, FieldType>,
    pub suffix_scheme: SuffixScheme,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct GroupSettings {
    pub users: Vec<String>,
    pub groups: Vec<String>,
    pub networks: Option<Vec<Text>>,
    pub all_of: Option<Spanned<Vec<String>>>,
    pub attributes: BTreeMap<String, Vec<String>>,
    pub mail_domains: Vec<Text>,
    pub mail_domain_patterns: Vec<Text>,
    pub guests: bool,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PermissionSettings {
    pub writes: bool,
    #[serde(default)]
    pub implies: Vec<Text>,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct NameSettings {
    pub user_prefixes: Option<Vec<Text>>,
    pub group_prefixes: Option<Vec<Text>>,
    pub groups: BTreeMap<String, Vec<Text>>,
    pub visibilities: BTreeMap<Text, Vec<Text>>,
    pub fields: BTreeMap<Meaning, Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct StandingGrantSettings {
    pub user: Option<String>,
    pub group: Option<String>,
    pub role: Text,
    #[serde(default)]
    pub under_embargo: bool,
    #[serde(default)]
    pub when: BTreeMap<String, Vec<Text>>,
    #[serde(default)]
    pub unless: BTreeMap<String, Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct GrantSettings {
    pub user: Option<String>,
    pub group: Option<String>,
    pub role: Text,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct FieldSettings {
    pub requires: Option<Text>,
    pub boost: Option<Spanned<f32>>,
    #[serde(rename = "type")]
    pub kind: Option<FieldKind>,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct SuffixScheme {
    pub codes: BTreeMap<String, FieldKind>,
    pub flags: Vec<String>,
}

/// A file's settings with its text, so that a later complaint can show the line.
#[derive(Debug)]
pub(super) struct Layer {
    /// For a file, its path.
    pub name: String,
    text: String,
    pub settings: Settings,
}

impl Layer {
    pub(super) fn parse(name: &str, text: &str) -> Result<Self> {
        let text =
            text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        let mut layer = Self { name: name.to_owned(), text, settings: Settings::default() };
        match toml::from_str(&layer.text) {
            Ok(settings) => layer.settings = settings,
            Err(error) => return Err(layer.refuse(error.span().unwrap_or(0..0), with_nearest_name(error.message()))),
        }
        Ok(layer)
    }

    pub(super) fn refuse(&self, span: Range<usize>, cause: impl AsRef<str>) -> Error {
        ErrorCode::BadConfig.because(cause.as_ref()).at(self.place(span))
    }

    pub(super) fn place(&self, span: Range<usize>) -> String {
        let before = self.text.get(..span.start).unwrap_or(&self.text);
        let index = before.matches('\n').count();
        let line = self.text.lines().nth(index).unwrap_or_default();
        let number = index + 1;
        let shown = crate::wording::quoted(&super::redact::without_secret(line.trim()));
        format!("{}, line {number} ({shown})", self.name)
    }

    /// Reads one value, blaming its line if it is wrong.
    pub(super) fn read<T>(&self, text: &Text, read: impl FnOnce(&str) -> Result<T, String>) -> Result<T> {
        read(text.get_ref()).map_err(|cause| self.refuse(text.span(), cause))
    }
}

/// Serde lists every valid name; the nearest is more use.
fn with_nearest_name(message: &str) -> String {
    let what = match message {
        _ if message.starts_with("unknown field") => "key",
        _ if message.starts_with("unknown variant") => "value",
        _ => return message.trim().replace('\n', "; "),
    };
    let mut names = message.split('`').skip(1).step_by(2);
    let given = names.next().unwrap_or_default();
    unknown(what, given, names)
}
