//! What a pushed document says about its access, in any spelling.

use std::collections::HashSet;

use serde_json::Value;

use super::dated_field::Part;
use super::history::Ending;
use super::json::{agent_names, deadline, refuse, text, visibility_name};
use super::{
    AUDIENCES, AccessObject, Agent, AgentKind, Applies, DatedField, Deadline, FlatField, Holding, Lineage, Meaning,
    PeriodKind, Policy, VISIBILITY_FIELD,
};
use crate::error::Result;
use crate::json::each;

/// The roles whose audience groups spell a visibility.
pub(crate) const READING_ROLES: [&str; 2] = ["read", "download"];

/// One name in a flat access field.
#[derive(Clone, Debug)]
pub(super) struct FlatValue {
    pub to: Agent,
    pub role: String,
    pub applies: Applies,
    /// From a repository's field for owners.
    pub is_owner: bool,
}

impl FlatValue {
    pub(super) fn what(&self) -> (AgentKind, &str, &str) {
        (self.to.kind, &self.to.name, &self.role)
    }

    pub(super) fn is_among(&self, grants: &[(Agent, String)]) -> bool {
        self.applies == Applies::Here && grants.iter().any(|(to, role)| *to == self.to && *role == self.role)
    }

    /// Its position in [`AUDIENCES`], if it spells a visibility.
    pub(super) fn audience(&self) -> Option<usize> {
        audience_rank(&self.to).filter(|_| self.applies == Applies::Here && READING_ROLES.contains(&self.role.as_str()))
    }
}

pub(super) fn audience_rank(agent: &Agent) -> Option<usize> {
    AUDIENCES.iter().position(|(group, _)| agent.kind == AgentKind::Group && agent.name == *group)
}

/// The flat fields of an embargo or a lease.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct FlatPeriod {
    pub until: Option<Deadline>,
    pub during: Option<String>,
    pub after: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StatedAccess {
    pub(super) object: Option<AccessObject>,
    pub(super) label: Option<String>,
    /// The label is the repository's own record of the visibility, and no summary of the read groups.
    pub label_decides: bool,
    pub(super) flat: Vec<FlatValue>,
    /// An empty flat field counts: it says that nobody holds the role.
    pub(super) flat_fields: Vec<FlatField>,
    embargo: FlatPeriod,
    lease: FlatPeriod,
    pub(super) history: Vec<Ending>,
}

impl StatedAccess {
    pub(crate) fn read_object(&mut self, value: &Value, policy: &Policy) -> Result<()> {
        if !value.is_null() {
            self.object = Some(AccessObject::parse(value, policy)?);
        }
        Ok(())
    }

    pub(crate) fn read_label(&mut self, value: &Value, policy: &Policy) -> Result<()> {
        self.label =
            only(value, VISIBILITY_FIELD)?.map(|label| visibility_name(label, VISIBILITY_FIELD, policy)).transpose()?;
        Ok(())
    }

    pub(crate) fn read_flat(&mut self, field: &FlatField, place: &str, value: &Value, policy: &Policy) -> Result<()> {
        self.flat_fields.push(field.clone());
        let is_owner = policy.names.meaning(place) == Some(Meaning::Owner);
        let flat = |name: String| FlatValue {
            to: Agent { kind: field.kind, name },
            role: field.role.clone(),
            applies: field.applies(),
            is_owner,
        };
        self.flat.extend(agent_names(value, place, field.kind, policy)?.into_iter().map(flat));
        Ok(())
    }

    pub(crate) fn read_dated(&mut self, field: DatedField, given: &Value, policy: &Policy) -> Result<()> {
        let (DatedField(kind, part), place) = (field, field.name());
        let visibility = || only(given, place)?.map(|named| visibility_name(named, place, policy)).transpose();
        let period = match kind {
            PeriodKind::Embargo => &mut self.embargo,
            PeriodKind::Lease => &mut self.lease,
        };
        match part {
            Part::Date => period.until = only(given, place)?.map(|date| deadline(date, place)).transpose()?,
            Part::During => period.during = visibility()?,
            Part::After => period.after = visibility()?,
            Part::History => {
                for line in each(given) {
                    self.history.push(Ending { kind, text: text(line, place)?.to_owned(), at: None, reached: None });
                }
            }
        }
        Ok(())
    }

    pub(super) fn period(&self, kind: PeriodKind) -> &FlatPeriod {
        match kind {
            PeriodKind::Embargo => &self.embargo,
            PeriodKind::Lease => &self.lease,
        }
    }

    pub(super) fn has_flat_period(&self) -> bool {
        PeriodKind::BOTH.iter().any(|kind| *self.period(*kind) != FlatPeriod::default())
    }

    /// The ids in `access.templates`, if that key is there.
    pub(crate) fn named_templates(&self) -> Option<Vec<String>> {
        self.object.as_ref()?.templates.clone()
    }

    pub(crate) fn names_a_container(&self) -> bool {
        self.object.as_ref().is_some_and(|object| matches!(object.parent, Some(Some(_))) || object.templates.is_some())
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.object.is_none() && self.label.is_none() && self.flat_fields.is_empty() && !self.has_flat_period()
    }

    /// Whether this says nothing beyond what its author sees on the stored document, as when they
    /// fetch it and post it back. Only what they see is consulted, so the answer reveals nothing.
    pub(crate) fn only_repeats(
        &self,
        visibility: &str,
        seen: &[Holding<'_>],
        shown: impl Fn(DatedField) -> Vec<String>,
    ) -> bool {
        let seen: HashSet<_> = seen.iter().map(|holding| (holding.what(), holding.applies)).collect();
        let said: HashSet<_> = self.flat.iter().map(|value| (value.what(), value.applies)).collect();
        let drops_a_name = seen.difference(&said).any(|((kind, _, role), applies)| {
            self.flat_fields
                .iter()
                .any(|field| field.kind == *kind && field.role == *role && field.applies() == *applies)
        });
        let same_visibility = AccessObject { visibility: Some(visibility.to_owned()), ..AccessObject::default() };
        let repeats_dated = |(_, field): &(&str, DatedField)| {
            let (said, shown) = (self.dated_values(*field), shown(*field));
            said.iter().all(|value| shown.contains(value))
        };
        self.object.as_ref().is_none_or(|object| *object == AccessObject::default() || *object == same_visibility)
            && said.is_subset(&seen)
            && !drops_a_name
            && self.label.as_deref().is_none_or(|label| label == visibility)
            && DatedField::ALL.iter().all(repeats_dated)
    }

    /// Whether the flat dates and their visibilities are just those that a fetch shows.
    pub(super) fn repeats_periods(&self, stored: Lineage<'_>) -> bool {
        let mut fields = DatedField::ALL.iter().map(|(_, field)| *field).filter(|field| field.1 != Part::History);
        fields.all(|field| self.dated_values(field) == field.values(stored.access, stored.when))
    }

    fn dated_values(&self, DatedField(kind, part): DatedField) -> Vec<String> {
        let period = self.period(kind);
        match part {
            Part::Date => period.until.iter().map(Deadline::to_string).collect(),
            Part::During => period.during.iter().cloned().collect(),
            Part::After => period.after.iter().cloned().collect(),
            Part::History => {
                self.history.iter().filter(|ending| ending.kind == kind).map(|ending| ending.text.clone()).collect()
            }
        }
    }
}

/// A value, alone or as a list of one.
pub(super) fn only<'a>(given: &'a Value, place: &str) -> Result<Option<&'a Value>> {
    let mut values = each(given);
    match (values.next(), values.next()) {
        (first, None) => Ok(first),
        (_, Some(_)) => Err(refuse(place, "expected one value, found a list of several")),
    }
}
