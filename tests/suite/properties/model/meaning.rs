//! The access that results from what a writer states.

use stackgate::ErrorCode::{self, BadAccess};

use super::access::{AUDIENCES, visibility_grants};
use super::{Access, AccessObject, Agent, Grant, Model, Name, Patch, Record, Stated};

impl Model {
    /// The access of a document that is pushed over `stored`.
    pub fn meaning(&self, stated: &Stated, stored: Option<&Record>) -> Result<Access, ErrorCode> {
        let object = stated.object.clone().unwrap_or_default();
        let mut access = object.meaning();
        let mut flat: Vec<Grant> = stated.flat.iter().map(|(_, grant)| *grant).collect();
        if let Some(stored) = stored {
            let has_same_label = stated.label == Some(self.effective_visibility(stored));
            let Access { visibility, owners, grants, .. } = &stored.access;
            // A flat value that repeats an owner or a grant stays what it was. By choice, an audience
            // does so only under the same label; under any other it spells a visibility.
            flat.retain(|grant| {
                let is_owner = object.owners.is_none()
                    && matches!(grant, Grant { agent: Agent::User(name), role: "edit" } if owners.contains(name));
                let is_grant = grants.contains(grant) && (has_same_label || grant.audience().is_none());
                access.owners.extend(is_owner.then_some(grant.agent.name()));
                access.grants.extend(is_grant.then_some(*grant));
                let is_visibility = visibility_grants(visibility).contains(grant)
                    || grant.audience().is_some_and(|place| AUDIENCES[place].1 == *visibility);
                is_visibility || !(is_owner || is_grant)
            });
        }
        access.visibility = visibility(stated, &flat)?;
        flat.retain(|grant| !visibility_grants(access.visibility).contains(grant));
        if let Some(stored) =
            stored.filter(|stored| stated.label.is_some_and(|label| label != stored.access.visibility))
        {
            flat.retain(|grant| {
                grant.audience().is_some() || !visibility_grants(stored.access.visibility).contains(grant)
            });
        }
        for grant in flat {
            if grant.audience().is_some() { &mut access.with_visibility } else { &mut access.grants }.push(grant);
        }
        Ok(access)
    }
}

fn visibility(stated: &Stated, flat: &[Grant]) -> Result<Name, ErrorCode> {
    let widest = |grants: &[Grant]| grants.iter().filter_map(Grant::audience).min().unwrap_or(AUDIENCES.len());
    let by_groups = AUDIENCES.get(widest(flat)).map(|(_, visibility)| *visibility);
    // By choice, `campus` is more closed than `authenticated`.
    let is_more_closed = |name: Name| widest(&visibility_grants(name)) > widest(flat);
    // By choice, flat fields that hold all the grants of a configured visibility agree with its name.
    let is_spelled = |name: Name| visibility_grants(name).iter().all(|grant| flat.contains(grant));
    match (stated.object.as_ref().and_then(|object| object.visibility), stated.label) {
        (Some(named), Some(label)) if named != label => Err(BadAccess),
        (Some(name), _) | (None, Some(name)) if is_more_closed(name) => Err(BadAccess),
        (Some(named), _) if by_groups.is_none_or(|spelled| spelled == named) || is_spelled(named) => Ok(named),
        (Some(_), _) => Err(BadAccess),
        (None, Some(label)) if stated.flat.is_empty() || is_spelled(label) => Ok(label),
        (None, _) => Ok(by_groups.unwrap_or("restricted")),
    }
}

impl AccessObject {
    pub fn meaning(&self) -> Access {
        Access {
            visibility: self.visibility.unwrap_or("restricted"),
            owners: self.owners.clone().unwrap_or_default(),
            grants: self.grants.clone().unwrap_or_default(),
            with_visibility: Vec::new(),
        }
    }
}

impl Patch {
    /// By choice, keys are set first, then grants removed, then grants added.
    pub fn applied_to(&self, before: &Access) -> Result<Access, ErrorCode> {
        let AccessObject { visibility, owners, grants } = self.set.clone();
        let mut access = before.clone();
        if visibility.is_some() || grants.is_some() {
            access.with_visibility.clear();
        }
        access.visibility = visibility.unwrap_or(access.visibility);
        access.owners = owners.unwrap_or(access.owners);
        access.grants = grants.unwrap_or(access.grants);
        for removed in &self.remove {
            access.grants.retain(|grant| grant != removed);
            access.with_visibility.retain(|grant| grant != removed);
            // By choice, removing what the visibility or ownership also gives is refused.
            if access.recorded().contains(removed) {
                return Err(BadAccess);
            }
        }
        access.grants.extend(&self.add);
        Ok(access)
    }
}
