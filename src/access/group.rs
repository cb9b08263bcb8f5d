//! Group definitions, and the groups that containers define for themselves and what is below them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::attributes::{has_any, has_mail_in};
use super::json::{agent_names, flag, list, names, object, optional, refuse, text};
use super::record::is_default;
use super::{Access, AgentKind, DomainPattern, Network, Policy, Subject, checked_domain};
use crate::error::Result;

/// A caller is a member if any one key says so.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct GroupDefinition {
    #[serde(skip_serializing_if = "is_default")]
    pub users: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub groups: Vec<String>,
    /// Even an empty list makes a global group one that no credential can claim.
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, schemars(with = "Option<Vec<String>>"))]
    pub networks: Option<Vec<Network>>,
    #[serde(skip_serializing_if = "is_default")]
    pub all_of: Vec<String>,
    /// For each attribute, the values of which any admits a user.
    #[serde(skip_serializing_if = "is_default")]
    pub attributes: BTreeMap<String, Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    pub mail_domains: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    #[cfg_attr(test, schemars(with = "Vec<String>"))]
    pub mail_domain_patterns: Vec<DomainPattern>,
    /// Admits every caller who has no user.
    #[serde(skip_serializing_if = "is_default")]
    pub guests: bool,
}

const KEYS: [&str; 8] =
    ["users", "groups", "networks", "all_of", "attributes", "mail_domains", "mail_domain_patterns", "guests"];

impl GroupDefinition {
    pub(crate) fn parse(value: &Value, policy: &Policy) -> Result<Self> {
        let keys = object(value, "group", &KEYS)?;
        let listed = |key: &str| optional(keys, key).map(|given| names(given, &format!("group.{key}"))).transpose();
        let network =
            |item: &Value, place: &str| text(item, place)?.parse().map_err(|cause: String| refuse(place, cause));
        let all_of = listed("all_of")?;
        if all_of.as_ref().is_some_and(Vec::is_empty) {
            return Err(refuse("group.all_of", "needs at least one group"));
        }
        let mut attributes = BTreeMap::new();
        if let Some(given) = optional(keys, "attributes") {
            let expected = || refuse("group.attributes", "expected an object of attributes and their values");
            for (name, values) in given.as_object().ok_or_else(expected)? {
                attributes.insert(name.clone(), names(values, "group.attributes")?);
            }
        }
        let mail_domains = listed("mail_domains")?.unwrap_or_default();
        for domain in &mail_domains {
            checked_domain(domain).map_err(|cause| refuse("group.mail_domains", cause))?;
        }
        let patterns = listed("mail_domain_patterns")?.into_iter().flatten().map(DomainPattern::try_from);
        Ok(Self {
            users: agent_names(keys.get("users").unwrap_or(&Value::Null), "group.users", AgentKind::User, policy)?,
            groups: listed("groups")?.unwrap_or_default(),
            networks: optional(keys, "networks").map(|given| list(given, "group.networks", network)).transpose()?,
            all_of: all_of.unwrap_or_default(),
            attributes,
            mail_domains,
            mail_domain_patterns: patterns
                .collect::<Result<_, _>>()
                .map_err(|cause| refuse("group.mail_domain_patterns", cause))?,
            guests: optional(keys, "guests").map_or(Ok(false), |given| flag(given, "group.guests"))?,
        })
    }

    /// Whether only Stackgate can say who is a member, so that a credential's claim is dropped.
    pub(crate) fn is_computed(&self) -> bool {
        self.networks.is_some() || !self.all_of.is_empty() || self.guests
    }

    pub(crate) fn reads_attributes(&self) -> bool {
        !(self.attributes.is_empty() && self.mail_domains.is_empty() && self.mail_domain_patterns.is_empty())
    }

    pub(crate) fn admits_by(&self, attributes: &[(String, String)]) -> bool {
        has_any(attributes, &self.attributes) || has_mail_in(attributes, &self.mail_domains, &self.mail_domain_patterns)
    }

    fn admits(&self, subject: &Subject, is_in: impl Fn(&str) -> bool) -> bool {
        subject
            .user
            .as_ref()
            .map_or(self.guests, |user| self.users.contains(user) || self.admits_by(&subject.attributes))
            || subject
                .address
                .is_some_and(|address| self.networks.iter().flatten().any(|network| network.contains(address)))
            || self.groups.iter().any(|group| is_in(group))
            || (!self.all_of.is_empty() && self.all_of.iter().all(|group| is_in(group)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LocalGroup {
    pub definition: GroupDefinition,
    /// True when an operator last wrote it. A container's manager has no rights under a permission
    /// root, and must not gain them by defining or joining a group that is granted there.
    pub crosses_roots: bool,
}

/// The container groups that a subject is in at one document.
#[derive(Clone, Debug, Default)]
pub(crate) struct LocalGroups<'a>(Vec<(&'a str, bool)>);

impl<'a> LocalGroups<'a> {
    pub(crate) fn contains(&self, group: &str) -> bool {
        self.names().any(|name| name == group)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(|(name, _)| *name)
    }

    /// From the groups at a parent to those at its child. `defining` is the child's access, if it has groups.
    pub(crate) fn descend(
        mut self,
        is_root: bool,
        defining: Option<&'a Access>,
        subject: &Subject,
        policy: &Policy,
    ) -> Self {
        if is_root {
            self.0.retain(|(_, crosses_roots)| *crosses_roots);
        }
        // A name can come to be used by the configuration after a container has defined it.
        let defined = defining.into_iter().flat_map(|access| &access.groups);
        let mut waiting: Vec<_> = defined.filter(|(name, _)| !policy.grants_to(name)).collect();
        // A group crosses roots only for those whom it admits with no help from one that does not.
        for crossing in [true, false] {
            loop {
                let is_in = |name: &str| {
                    subject.groups.contains(name)
                        || self.0.iter().any(|(known, crosses)| *known == name && (*crosses || !crossing))
                };
                let admitting = |(_, group): &mut (&String, &LocalGroup)| {
                    (group.crosses_roots || !crossing) && group.definition.admits(subject, is_in)
                };
                let joined: Vec<_> = waiting.extract_if(.., admitting).collect();
                if joined.is_empty() {
                    break;
                }
                self.0.extend(joined.into_iter().map(|(name, _)| (name.as_str(), crossing)));
            }
        }
        self
    }
}
