//! Configuration: the built-in files, a profile and the operator's file, laid over one another.

#[cfg(feature = "gateway")]
mod gateway;
mod limits;
#[cfg(feature = "cli")]
mod page;
mod policy;
mod profiles;
mod redact;
mod resolve;
#[cfg(feature = "cli")]
mod serving;
mod settings;
#[cfg_attr(not(feature = "sign-in"), path = "sign_in_absent.rs")]
mod sign_in;
mod solr;
mod spanned;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use crate::access::{Network, PermissionSet, Policy, Spelling};
use crate::error::{ErrorCode, Result};
use crate::fields::FieldSchema;
use crate::identity::Groups;
use crate::shape::Shape;
use crate::sign_in::Providers;
use crate::text_file::read_text;
#[cfg(feature = "gateway")]
pub(crate) use gateway::GatewayRules;
pub(crate) use limits::{Limit, Limits};
pub(crate) use profiles::{PROFILES, built_in_profile};
use settings::Layer;
pub(crate) use solr::{Core, Cores, Handler};

/// Groups, roles, visibilities and field rules, checked and ready to use.
///
/// `docs/configuration.md` lists the settings.
#[derive(Clone)]
pub struct Config {
    pub(crate) rules: Arc<Rules>,
    pub(crate) clock: Clock,
}

pub(crate) type Clock = Arc<dyn Fn() -> SystemTime + Send + Sync>;

impl std::fmt::Debug for Config {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.rules.fmt(formatter)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub policy: Policy,
    /// The roles in `policy` that come from the store.
    pub stored_roles: BTreeSet<String>,
    pub fields: Arc<FieldSchema>,
    pub cores: Arc<Cores>,
    pub shapes: Vec<Shape>,
    /// Set if nested objects become fields, to the objects whose keys are data.
    pub nesting: Option<Vec<String>>,
    /// For each ability, the groups whose users have it.
    pub abilities: BTreeMap<String, Vec<String>>,
    pub groups: Groups,
    pub sign_in: Arc<Providers>,
    #[cfg(feature = "gateway")]
    pub gateway: Arc<GatewayRules>,
    pub trusted_proxies: Vec<Network>,
    pub spelling: Spelling,
    pub cache_bytes: u64,
    pub limits: Limits,
    /// Which comes first in a spreadsheet's `03/04/2027`.
    pub date_order: Option<DateOrder>,
    #[cfg(feature = "cli")]
    pub server: Arc<serving::ServerRules>,
    #[cfg(feature = "cli")]
    pub page: page::PageRules,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum), value(rename_all = "snake_case"))]
#[serde(rename_all = "snake_case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl Rules {
    /// These rules with more roles. Where a name is in both, these win; a permission that is no
    /// longer defined gives nothing.
    pub(crate) fn with_roles(self: &Arc<Self>, roles: &BTreeMap<String, Vec<String>>) -> Arc<Self> {
        let mut rules = Arc::clone(self);
        for (name, permissions) in roles.iter().filter(|(name, _)| !self.policy.has_role(name)) {
            let known = permissions.iter().filter_map(|name| self.policy.permission(name).ok());
            let rules = Arc::make_mut(&mut rules);
            rules.policy.define_role(name, known.fold(PermissionSet::NONE, PermissionSet::with));
            rules.stored_roles.insert(name.clone());
        }
        if let Some(changed) = Arc::get_mut(&mut rules) {
            changed.fields = Arc::new(self.fields.under(changed.policy.clone()));
        }
        rules
    }
}

impl Config {
    /// Reads settings from TOML text. The empty string gives the defaults.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::load(text, None, None)
    }

    /// Reads settings from a TOML file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::load("", Some(path.as_ref()), None)
    }

    /// Tells the time by `clock` and not by the system's, so that a test can let an embargo end.
    #[must_use]
    pub fn with_clock(self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        Self { clock: Arc::new(clock), ..self }
    }

    /// As the command line does it: some settings, a file over them, and a profile that overrides the file's.
    pub(crate) fn load(base: &str, path: Option<&Path>, profile: Option<&str>) -> Result<Self> {
        let mut own = vec![Layer::parse("configuration", base)?];
        if let Some(path) = path {
            let name = path.display().to_string();
            let text = read_text(path).map_err(|cause| ErrorCode::BadConfig.because(cause.to_string()).at(&name))?;
            own.push(Layer::parse(&name, &text)?);
        }
        let (name, text) = match (profile, resolve::latest(&own, |settings| &settings.profile)) {
            (None, Some((layer, named))) => {
                layer.read(named, |name| profiles::find(name, path.and_then(Path::parent).unwrap_or(Path::new(""))))?
            }
            (given, _) => profiles::find(given.unwrap_or(profiles::DEFAULT_PROFILE), Path::new(""))
                .map_err(|cause| ErrorCode::BadConfig.because(cause))?,
        };
        let mut layers = profiles::layers(&name, &text)?;
        layers.extend(own);
        Ok(Self { rules: Arc::new(resolve::rules(&layers)?), clock: Arc::new(SystemTime::now) })
    }
}

#[cfg(test)]
pub(crate) fn schema() -> schemars::Schema {
    schemars::schema_for!(settings::Settings)
}
