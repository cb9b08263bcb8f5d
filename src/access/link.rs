//! Share links: a role for whoever presents a token.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::json::{deadline, note, object, optional, role};
use super::record::is_default;
use super::{Deadline, Instant, READ_ROLE, When};
use crate::error::Result;
use crate::json::without_nulls;

/// The serde form of this type is part of the store's format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ShareLink {
    /// A hash of the token.
    pub id: String,
    pub role: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub until: Option<Deadline>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
    created: Instant,
    #[serde(default, skip_serializing_if = "is_default")]
    created_by: Option<String>,
}

impl ShareLink {
    pub(crate) fn parse(value: &Value, id: String, author: Option<&str>, when: When<'_>) -> Result<Self> {
        let keys = object(value, "link", &["role", "until", "reason"])?;
        Ok(Self {
            id,
            role: role(keys, "link", when.policy)?.unwrap_or_else(|| READ_ROLE.to_owned()),
            until: optional(keys, "until").map(|given| deadline(given, "link.until")).transpose()?,
            reason: note(keys, "link")?,
            created: when.at,
            created_by: author.map(str::to_owned),
        })
    }

    pub(crate) fn has_expired(&self, when: When<'_>) -> bool {
        self.until.is_some_and(|until| when.policy.calendar.instant(until) <= when.at)
    }

    pub(crate) fn to_json(&self, when: When<'_>) -> Value {
        without_nulls([
            ("id", json!(self.id)),
            ("role", json!(self.role)),
            ("until", json!(self.until)),
            ("expired", json!(self.has_expired(when).then_some(true))),
            ("reason", json!(self.reason)),
            ("created", json!(self.created.to_string())),
            ("created_by", json!(self.created_by)),
        ])
    }
}
