//! Whole lists of a role's holders, as a spreadsheet's columns give them.

use std::collections::BTreeSet;

use serde_json::Value;

use super::json::{agent_names, refuse};
use super::{Access, Agent, Applies, FlatField, Grant, Lineage, Origin, Policy, Source, When};
use crate::error::Result;
use crate::wording::{described, quoted};

pub(crate) struct Holders(Vec<(FlatField, BTreeSet<String>)>);

impl Holders {
    /// From an object of flat access fields.
    pub(crate) fn parse(given: &Value, policy: &Policy) -> Result<Self> {
        let fields = given
            .as_object()
            .ok_or_else(|| refuse("holders", format!("expected an object, found {}", described(given))))?;
        let mut lists: Vec<(FlatField, BTreeSet<String>)> = Vec::new();
        for (name, listed) in fields {
            let field = FlatField::parse(name).filter(|field| policy.has_role(&field.role));
            let field = field.ok_or_else(|| {
                refuse("holders", format!("{} is not a field such as `read_access_group`", quoted(name)))
            })?;
            let names = agent_names(listed, name, field.kind, policy)?;
            match lists.iter_mut().find(|(earlier, _)| *earlier == field) {
                Some((_, earlier)) => earlier.extend(names),
                None => lists.push((field, names.into_iter().collect())),
            }
        }
        Ok(Self(lists))
    }

    /// A holder who stays keeps their grant's origin, reason and end. Audiences that came with the visibility follow that.
    pub(crate) fn applied_to(&self, mut access: Access, when: When<'_>) -> Access {
        for (field, names) in &self.0 {
            let is_in_field = |grant: &Grant| {
                (grant.to.kind, &grant.role, grant.applies == Applies::Below)
                    == (field.kind, &field.role, field.is_inheritable)
            };
            access.revoke(|grant| {
                let has_expired = grant.until.is_some_and(|until| when.policy.calendar.instant(until) <= when.at);
                is_in_field(grant)
                    && grant.origin != Origin::Visibility
                    && (has_expired || !names.contains(&grant.to.name))
            });
            let staying = BTreeSet::from_iter(
                access.grants.iter().filter(|grant| is_in_field(grant)).map(|grant| grant.to.name.clone()),
            );
            access.grants.extend(names.difference(&staying).map(|name| Grant {
                applies: field.applies(),
                ..Grant::plain(Agent { kind: field.kind, name: name.clone() }, &field.role, Origin::Direct)
            }));
        }
        access
    }

    /// Who holds a listed role though the list leaves them out. Each line follows the document's name.
    pub(crate) fn others(&self, after: Lineage<'_>) -> BTreeSet<String> {
        let unlisted = after.in_force().filter(|claim| {
            let is_left_out = |(field, names): &(FlatField, BTreeSet<String>)| {
                (!field.is_inheritable || claim.holding.applies == Applies::Both)
                    && (field.kind, field.role.as_str()) == (claim.holding.kind, claim.holding.role)
                    && !names.contains(claim.holding.name)
            };
            !matches!(claim.holding.source, Source::Visibility(_)) && self.0.iter().any(is_left_out)
        });
        let line = |claim: super::Claim<'_>| {
            let (kind, name, role) = claim.holding.what();
            let source = if claim.level > 0 { "from an ancestor" } else { "in another way than by a grant of its own" };
            format!("still gives `{role}` to {} {}, {source}", kind.as_str(), quoted(name))
        };
        unlisted.map(line).collect()
    }
}
