//! The `access` object, as callers write and read it.

use serde_json::{Map, Value, json};

use super::json::{agent_names, deadline, flag, grant, list, name, names, object, optional, refuse, visibility_name};
use super::{Access, AgentKind, Applies, Grant, Origin, Period, PeriodKind, Policy, RESTRICTED};
use crate::error::Result;
use crate::json::without_nulls;

pub(super) const ACCESS_KEYS: [&str; 8] =
    ["visibility", "owner", "grants", "embargo", "lease", "parent", "root", "templates"];

/// The keys that an `access` object names. An inner `None` is a key that is null.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct AccessObject {
    pub visibility: Option<String>,
    pub owners: Option<Vec<String>>,
    pub grants: Option<Vec<Grant>>,
    pub embargo: Option<Option<Period>>,
    pub lease: Option<Option<Period>>,
    pub parent: Option<Option<String>>,
    pub root: Option<bool>,
    pub templates: Option<Vec<String>>,
}

impl AccessObject {
    pub(crate) fn parse(value: &Value, policy: &Policy) -> Result<Self> {
        Self::from_keys(object(value, "access", &ACCESS_KEYS)?, policy)
    }

    pub(super) fn from_keys(keys: &Map<String, Value>, policy: &Policy) -> Result<Self> {
        fn nullable<T>(
            keys: &Map<String, Value>,
            key: &str,
            read: impl Fn(&Value, &str) -> Result<T>,
        ) -> Result<Option<Option<T>>> {
            let read = |value: &Value| (!value.is_null()).then(|| read(value, &format!("access.{key}"))).transpose();
            keys.get(key).map(read).transpose()
        }
        let period =
            |kind: PeriodKind| nullable(keys, kind.as_str(), |value, place| period(value, place, kind, policy));
        let grants =
            nullable(keys, "grants", |value, place| list(value, place, |item, place| grant(item, place, policy)))?;
        let visibility = nullable(keys, "visibility", |value, place| visibility_name(value, place, policy))?;
        // In a list that is sent back, the grants that outlast it are only echoes.
        let own =
            |grants: Option<Vec<Grant>>| grants.into_iter().flatten().filter(|grant| !grant.origin.lasts()).collect();
        Ok(Self {
            visibility: visibility.map(|named| named.unwrap_or_else(|| RESTRICTED.to_owned())),
            owners: nullable(keys, "owner", |value, place| agent_names(value, place, AgentKind::User, policy))?
                .map(Option::unwrap_or_default),
            grants: grants.map(own),
            embargo: period(PeriodKind::Embargo)?,
            lease: period(PeriodKind::Lease)?,
            parent: nullable(keys, "parent", name)?,
            root: nullable(keys, "root", flag)?.map(Option::unwrap_or_default),
            templates: nullable(keys, "templates", names)?.map(Option::unwrap_or_default),
        })
    }

    /// The access that results when this object takes the place of `stored`, before the templates
    /// that it names are joined and the history is carried over.
    pub(crate) fn replacing(self, stored: Option<&Access>) -> Access {
        let (embargo, lease, parent) = (self.embargo.flatten(), self.lease.flatten(), self.parent.flatten());
        let visibility_is_unstated = self.visibility.is_none() && embargo.is_none() && lease.is_none();
        let visibility = self.visibility.unwrap_or_else(|| RESTRICTED.to_owned());
        let mut grants = self.grants.unwrap_or_default();
        // A caller who reads the object, changes the visibility and sends it back means these to go.
        if stored.map_or(visibility == RESTRICTED, |stored| stored.visibility != visibility) {
            grants.retain(|grant| grant.origin != Origin::Visibility);
        }
        let lasting = stored.cloned().unwrap_or_default();
        grants.extend(lasting.grants.into_iter().filter(|grant| grant.origin.lasts()));
        Access {
            visibility,
            visibility_is_unstated,
            owners: self.owners.unwrap_or_default(),
            grants,
            embargo,
            lease,
            parent,
            root: self.root.unwrap_or_default(),
            history: Vec::new(),
            ..lasting
        }
    }
}

fn period(value: &Value, place: &str, kind: PeriodKind, policy: &Policy) -> Result<Period> {
    let keys = object(value, place, &["until", "during"])?;
    let until = optional(keys, "until").ok_or_else(|| refuse(place, "needs the date on which it ends, as `until`"))?;
    let during = optional(keys, "during").map(|named| visibility_name(named, &format!("{place}.during"), policy));
    let default = match kind {
        PeriodKind::Embargo => RESTRICTED,
        PeriodKind::Lease => "open",
    };
    Ok(Period {
        until: deadline(until, &format!("{place}.until"))?,
        during: during.transpose()?.unwrap_or_else(|| default.to_owned()),
    })
}

impl Access {
    pub(crate) fn to_json(&self) -> Value {
        let owner = match self.owners.as_slice() {
            [] => Value::Null,
            [one] => json!(one),
            several => json!(several),
        };
        let templates: Vec<&str> = self.copied_templates().collect();
        without_nulls([
            ("visibility", json!(self.visibility)),
            ("owner", owner),
            ("grants", self.grants.iter().map(Grant::to_json).collect()),
            ("embargo", json!(self.embargo)),
            ("lease", json!(self.lease)),
            ("parent", json!(self.parent)),
            ("root", json!(self.root.then_some(true))),
            ("templates", json!((!templates.is_empty()).then_some(templates))),
        ])
    }
}

impl Grant {
    pub(crate) fn to_json(&self) -> Value {
        without_nulls([
            (self.to.kind.as_str(), json!(self.to.name)),
            ("role", json!(self.role)),
            ("origin", json!(self.origin.as_str())),
            ("template", json!(self.origin.template())),
            ("applies", json!((self.applies != Applies::Both).then_some(self.applies))),
            ("until", json!(self.until)),
            ("reason", json!(self.reason)),
        ])
    }
}
