//! What a pushed document says about its access, in any spelling, and the access that makes.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::json::{names, refuse, visibility_name};
use super::{
    AUDIENCES, Access, AccessObject, Agent, AgentKind, FlatField, Grant, Holding, OWNER_ROLE, Origin, Permission,
    Policy, RESTRICTED, VISIBILITY_FIELD,
};
use crate::error::Result;

/// The roles whose audience groups spell a visibility.
const READING_ROLES: [&str; 2] = ["read", "download"];

#[derive(Clone, Debug, Default)]
pub(crate) struct StatedAccess {
    object: Option<AccessObject>,
    label: Option<String>,
    flat: Vec<(Agent, String)>,
    /// An empty flat field counts: it says that nobody holds the role.
    flat_fields: Vec<FlatField>,
}

impl StatedAccess {
    pub(crate) fn read_object(&mut self, value: &Value, policy: &Policy) -> Result<()> {
        if !value.is_null() {
            self.object = Some(AccessObject::parse(value, policy)?);
        }
        Ok(())
    }

    pub(crate) fn read_label(&mut self, value: &Value, policy: &Policy) -> Result<()> {
        let value = match value.as_array().map(Vec::as_slice) {
            Some([]) => &Value::Null,
            Some([only]) => only,
            Some(_) | None => value,
        };
        if !value.is_null() {
            self.label = Some(visibility_name(value, VISIBILITY_FIELD, policy)?);
        }
        Ok(())
    }

    pub(crate) fn read_flat(&mut self, field: &FlatField, place: &str, value: &Value) -> Result<()> {
        self.flat_fields.push(field.clone());
        let holders = names(value, place)?;
        self.flat.extend(holders.into_iter().map(|name| (Agent { kind: field.kind, name }, field.role.clone())));
        Ok(())
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.object.is_none() && self.label.is_none() && self.flat_fields.is_empty()
    }

    /// Whether this says nothing beyond what its author sees on the stored document, as when they
    /// fetch it and post it back. Only `seen` is consulted, so the answer reveals nothing.
    pub(crate) fn only_repeats(&self, visibility: &str, seen: &[Holding<'_>]) -> bool {
        let seen: HashSet<_> = seen.iter().map(Holding::what).collect();
        let said: HashSet<_> = self.flat.iter().map(|(to, role)| (to.kind, to.name.as_str(), role.as_str())).collect();
        let is_listed_in =
            |field: &FlatField, (kind, _, role): &(AgentKind, &str, &str)| field.kind == *kind && field.role == *role;
        let drops_a_name =
            seen.difference(&said).any(|held| self.flat_fields.iter().any(|field| is_listed_in(field, held)));
        let object_is_silent = self.object.as_ref().is_none_or(|object| {
            object.owners.is_none()
                && object.grants.is_none()
                && object.visibility.as_deref().is_none_or(|named| named == visibility)
        });
        object_is_silent
            && said.is_subset(&seen)
            && !drops_a_name
            && self.label.as_deref().is_none_or(|label| label == visibility)
    }

    /// The access that takes the place of `stored`.
    pub(crate) fn replacing(mut self, stored: Option<&Access>, policy: &Policy) -> Result<Access> {
        let object = self.object.take().unwrap_or_default();
        let mut kept = Access::default();
        if let Some(stored) = stored {
            kept = self.take_repeats(stored, object.owners.is_none(), policy);
        }
        let visibility = self.visibility(object.visibility.as_deref(), policy)?;
        let given_by_visibility = policy.visibility(&visibility);
        let mut access = AccessObject { visibility: Some(visibility), ..object }.replacing(stored);
        access.owners.extend(kept.owners);
        access.grants.extend(kept.grants);
        // Under a new label, what the old visibility gave is left over from a fetch and is no grant.
        let relabelled = stored.filter(|stored| self.label.as_ref().is_some_and(|label| *label != stored.visibility));
        let left_over = relabelled.map_or(&[][..], |stored| policy.visibility(&stored.visibility));
        for held in self.flat.into_iter().filter(|held| audience(held).is_some() || !left_over.contains(held)) {
            // A redefined visibility stands in for the read group that spells it.
            let spells_visibility =
                held.1 == "read" && audience(&held).is_some_and(|rank| AUDIENCES[rank].1 == access.visibility);
            if !spells_visibility && !given_by_visibility.contains(&held) {
                let origin = audience(&held).map_or(Origin::Direct, |_| Origin::Visibility);
                access.grants.push(Grant { to: held.0, role: held.1, origin, reason: None });
            }
        }
        Ok(access.deduplicated())
    }

    /// Takes out the flat values that repeat a stored owner or grant, and gives back what they
    /// repeat, so that a fetch and a re-post keep ownership and reasons.
    fn take_repeats(&mut self, stored: &Access, keep_owners: bool, policy: &Policy) -> Access {
        let same_label = self.label.as_deref() == Some(stored.effective_visibility());
        let owners: HashSet<&str> = stored.owners.iter().map(String::as_str).collect();
        let mut direct: HashMap<(&Agent, &str), Vec<&Grant>> = HashMap::new();
        for grant in stored.grants.iter().filter(|grant| grant.origin == Origin::Direct) {
            direct.entry((&grant.to, &grant.role)).or_default().push(grant);
        }
        let mut kept = Access::default();
        self.flat.retain(|held| {
            let (agent, role) = held;
            let is_owner = keep_owners
                && agent.kind == AgentKind::User
                && role == OWNER_ROLE
                && owners.contains(agent.name.as_str());
            if is_owner {
                kept.owners.push(agent.name.clone());
            }
            let rank = audience(held);
            let grants = direct.get(&(agent, role.as_str())).filter(|_| rank.is_none() || same_label);
            kept.grants.extend(grants.into_iter().flatten().map(|grant| (*grant).clone()));
            let is_the_visibility = rank.is_some_and(|rank| AUDIENCES[rank].1 == stored.visibility)
                || policy.visibility(&stored.visibility).contains(held);
            is_the_visibility || !(is_owner || grants.is_some())
        });
        kept
    }

    fn visibility(&self, named: Option<&str>, policy: &Policy) -> Result<String> {
        let widest = self.flat.iter().filter_map(audience).min();
        let by_groups = widest.map_or(RESTRICTED, |rank| AUDIENCES[rank].1);
        let label = self.label.as_deref();
        if let (Some(named), Some(label)) = (named, label)
            && named != label
        {
            return Err(refuse(
                VISIBILITY_FIELD,
                format!("`{label}` disagrees with `access.visibility`, which is `{named}`"),
            ));
        }
        // The flat fields spell a configured visibility when they hold every grant it gives.
        let is_spelled = |visibility: &str| {
            let grants = policy.visibility(visibility);
            !grants.is_empty() && grants.iter().all(|grant| self.flat.contains(grant))
        };
        let is_more_closed = |visibility: &str| {
            visibility != by_groups
                && widest.is_some_and(|widest| widest_reader(visibility, policy).is_none_or(|rank| rank > widest))
        };
        let disagreement = |place: &str, given: &str| {
            refuse(
                place,
                format!("`{given}` disagrees with the read and download groups, which make the document `{by_groups}`"),
            )
        };
        let visibility = match (named, label) {
            (Some(named), _) => {
                if widest.is_some() && named != by_groups && (is_more_closed(named) || !is_spelled(named)) {
                    return Err(disagreement("access.visibility", named));
                }
                named
            }
            (None, Some(label)) if is_more_closed(label) => return Err(disagreement(VISIBILITY_FIELD, label)),
            (None, Some(label)) if self.flat_fields.is_empty() || is_spelled(label) => label,
            (None, Some(_) | None) => by_groups,
        };
        Ok(visibility.to_owned())
    }
}

/// The position in [`AUDIENCES`] of a flat value that spells a visibility.
fn audience((agent, role): &(Agent, String)) -> Option<usize> {
    audience_rank(agent).filter(|_| READING_ROLES.contains(&role.as_str()))
}

fn audience_rank(agent: &Agent) -> Option<usize> {
    AUDIENCES.iter().position(|(group, _)| agent.kind == AgentKind::Group && agent.name == *group)
}

/// The widest audience to which a visibility gives all that `read` gives.
fn widest_reader(visibility: &str, policy: &Policy) -> Option<usize> {
    let reads =
        |role: &str| policy.role(role).has(Permission::READ_METADATA) && policy.role(role).has(Permission::READ_FILES);
    policy
        .visibility(visibility)
        .iter()
        .filter(|(_, role)| reads(role))
        .filter_map(|(agent, _)| audience_rank(agent))
        .min()
}
