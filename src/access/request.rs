//! Access requests: a user asks for a role, and a manager answers.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::json::{deadline, note, object, optional, role};
use super::{Agent, AgentKind, Applies, Deadline, Grant, Instant, Origin, READ_ROLE, When};
use crate::error::Result;
use crate::json::without_nulls;

/// The serde form of this type is part of the store's format.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AccessRequest {
    pub id: String,
    pub user: String,
    pub role: String,
    reason: Option<String>,
    created: Instant,
    pub decision: Option<Decision>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Decision {
    /// What was granted; `None` if the request was declined.
    granted: Option<(String, Option<Deadline>)>,
    /// The manager's words to the one who asked.
    reason: Option<String>,
    at: Instant,
    by: Option<String>,
}

impl AccessRequest {
    pub(crate) fn parse(value: &Value, id: String, user: &str, when: When<'_>) -> Result<Self> {
        let keys = object(value, "request", &["role", "reason"])?;
        Ok(Self {
            id,
            user: user.to_owned(),
            role: role(keys, "request", when.policy)?.unwrap_or_else(|| READ_ROLE.to_owned()),
            reason: note(keys, "request")?,
            created: when.at,
            decision: None,
        })
    }

    /// `terms` may name another role than was asked for, and an end.
    pub(crate) fn approve(&mut self, terms: &Value, by: Option<&str>, when: When<'_>) -> Result<Grant> {
        let keys = object(terms, "approval", &["role", "until", "reason"])?;
        let role = role(keys, "approval", when.policy)?.unwrap_or_else(|| self.role.clone());
        let until = optional(keys, "until").map(|given| deadline(given, "approval.until")).transpose()?;
        let (granted, answer) = (Some((role.clone(), until)), note(keys, "approval")?);
        let reason = self.reason.clone().or_else(|| answer.clone());
        self.decision = Some(Decision { granted, reason: answer, at: when.at, by: by.map(str::to_owned) });
        let to = Agent { kind: AgentKind::User, name: self.user.clone() };
        Ok(Grant { to, role, origin: Origin::Request, applies: Applies::Both, until, reason })
    }

    pub(crate) fn decline(&mut self, terms: &Value, by: Option<&str>, when: When<'_>) -> Result<()> {
        let reason = note(object(terms, "refusal", &["reason"])?, "refusal")?;
        self.decision = Some(Decision { granted: None, reason, at: when.at, by: by.map(str::to_owned) });
        Ok(())
    }

    pub(crate) fn state(&self) -> &'static str {
        match &self.decision {
            None => "pending",
            Some(Decision { granted: Some(_), .. }) => "approved",
            Some(Decision { granted: None, .. }) => "declined",
        }
    }

    /// Who manages a document is for its managers to know, so only they are told who decided.
    pub(crate) fn to_json(&self, document: &str, for_a_manager: bool) -> Value {
        let decision = self.decision.as_ref().map(|Decision { granted, reason, at, by }| {
            without_nulls([
                ("role", json!(granted.as_ref().map(|(role, _)| role))),
                ("until", json!(granted.as_ref().map(|(_, until)| until))),
                ("reason", json!(reason)),
                ("at", json!(at.to_string())),
                ("by", json!(by.as_ref().filter(|_| for_a_manager))),
            ])
        });
        without_nulls([
            ("id", json!(self.id)),
            ("document", json!(document)),
            ("user", json!(self.user)),
            ("role", json!(self.role)),
            ("reason", json!(self.reason)),
            ("created", json!(self.created.to_string())),
            ("state", json!(self.state())),
            ("decision", json!(decision)),
        ])
    }
}
