//! A change to part of a document's access.

use serde_json::Value;

use super::json::{ACCESS_KEYS, agent_and_role, grant, list, object, refuse};
use super::{Access, AccessObject, Agent, AgentKind, Grant, Origin, Policy, Source};
use crate::error::Result;
use crate::wording::quoted;

#[derive(Clone, Debug)]
pub(crate) struct AccessPatch {
    set: AccessObject,
    remove: Vec<Removal>,
    add: Vec<Grant>,
}

/// With no role, every grant to the agent goes.
#[derive(Clone, Debug)]
struct Removal {
    from: Agent,
    role: Option<String>,
}

impl Removal {
    fn covers(&self, (kind, name, role): (AgentKind, &str, &str)) -> bool {
        self.from.kind == kind && self.from.name == name && self.role.as_deref().is_none_or(|named| named == role)
    }
}

impl AccessPatch {
    pub(crate) fn parse(value: &Value, policy: &Policy) -> Result<Self> {
        let keys = object(value, "access", &[&ACCESS_KEYS[..], &["add", "remove"]].concat())?;
        let listed = |key: &str| keys.get(key).unwrap_or(&Value::Null);
        Ok(Self {
            set: AccessObject::from_keys(keys, policy)?,
            remove: list(listed("remove"), "access.remove", |item, place| {
                agent_and_role(item, place, policy).map(|(from, role)| Removal { from, role })
            })?,
            add: list(listed("add"), "access.add", |item, place| grant(item, place, policy))?,
        })
    }

    /// Sets the named keys, then removes, then adds.
    pub(crate) fn applied_to(self, stored: &Access, policy: &Policy) -> Result<Access> {
        let mut access = stored.clone();
        let is_part_of_visibility = |grant: &Grant| grant.origin == Origin::Visibility;
        if let Some(grants) = self.set.grants {
            access.grants = grants;
        }
        if let Some(visibility) = self.set.visibility {
            access.visibility = visibility;
            access.grants.retain(|grant| !is_part_of_visibility(grant));
        }
        if let Some(owners) = self.set.owners {
            access.owners = owners;
        }
        for (index, removal) in self.remove.iter().enumerate() {
            access.grants.retain(|grant| !removal.covers((grant.to.kind, &grant.to.name, &grant.role)));
            check_nothing_left(&access, removal, policy)
                .map_err(|cause| refuse(&format!("access.remove[{index}]"), cause))?;
        }
        access.grants.extend(self.add);
        Ok(access.deduplicated())
    }
}

/// The author of a removal that succeeds will believe that it revoked the role.
fn check_nothing_left(access: &Access, removal: &Removal, policy: &Policy) -> Result<(), String> {
    let Some(holding) = access.holdings_unless_suppressed(policy).find(|holding| removal.covers(holding.what())) else {
        return Ok(());
    };
    let key = match holding.source {
        Source::Visibility(_) => "visibility",
        Source::Owner => "owner",
        Source::Grant(_) => "grants",
    };
    Err(format!(
        "{} {} holds `{}` through `{key}`; change `{key}` to take it away",
        holding.kind.as_str(),
        quoted(holding.name),
        holding.role,
    ))
}
