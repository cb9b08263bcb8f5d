//! Defining groups: global ones, and those of a container.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{Batch, Stackgate, check_is_administrator};
use crate::access::{AgentKind, GroupDefinition, LocalGroup, PUBLIC, REGISTERED, checked_name};
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Caller;
use crate::wording::quoted;

impl Stackgate {
    /// The definitions of a container's groups, which needs `manage`; or with no container, those
    /// of the global groups, for the administrator.
    pub fn groups(&self, caller: &Caller, container: Option<&str>) -> Result<BTreeMap<String, Value>> {
        let Some(container) = container else {
            check_is_administrator(caller, "reading global groups")?;
            return self.engine.read(None, |reading, _| {
                let definitions = reading.groups().definitions().iter();
                Ok(definitions.map(|(name, definition)| (name.clone(), json!(definition))).collect())
            });
        };
        self.consult_managed(caller, container, |_, placed| {
            Ok(placed.entry.access.groups.iter().map(|(name, group)| (name.clone(), json!(group.definition))).collect())
        })
    }
}

impl Batch<'_, '_> {
    /// Defines a group on a container, where it counts there and below; or with no container, a
    /// global one. The definition has the shape of one in the configuration.
    pub fn set_group(&mut self, name: &str, container: Option<&str>, definition: &Value) -> Result<()> {
        checked_name(name).map_err(|cause| refuse(name, &cause))?;
        self.change_group(name, container, Some(GroupDefinition::parse(definition, &self.rules.policy)?))
    }

    /// Deletes a group's definition. Grants to its name stay.
    pub fn delete_group(&mut self, name: &str, container: Option<&str>) -> Result<()> {
        self.change_group(name, container, None)
    }

    fn change_group(&mut self, name: &str, container: Option<&str>, definition: Option<GroupDefinition>) -> Result<()> {
        let Some(container) = container else {
            return self.operation(|batch| batch.change_global_group(name, definition.as_ref()));
        };
        let mut stops_crossing = false;
        self.change_access(container, None, |author, stored| {
            let mut access = stored.entry.access.clone();
            let earlier = access.groups.remove(name);
            let Some(definition) = definition else {
                return earlier.map(|_| access).ok_or_else(|| no_such_group(name));
            };
            let reading = author.reading;
            if AgentKind::Group.is_audience(name)
                || reading.groups().uses(name)
                || reading.rules().policy.grants_to(name)
            {
                return Err(refuse(name, "this is the name of a global group, which a container cannot shadow"));
            }
            // Adding a member gives them every role that the group has, and those of the groups that it is in.
            let givable = author.givable(stored.lineage(reading.when()));
            let joined = with_those_around(name, &access.groups);
            access
                .recorded()
                .filter(|holding| holding.kind == AgentKind::Group && joined.contains(holding.name))
                .try_for_each(|holding| author.check_gives_holding(givable, &holding))?;
            let crosses_roots = author.is_operator();
            stops_crossing = !crosses_roots && earlier.is_some_and(|earlier| earlier.crosses_roots);
            access.groups.insert(name.to_owned(), LocalGroup { definition, crosses_roots });
            Ok(access)
        })?;
        if stops_crossing {
            self.warn(format!(
                "group {} now stops at permission roots, as its container's manager changed it",
                quoted(name)
            ));
        }
        Ok(())
    }

    fn change_global_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<()> {
        self.author.check_is_administrator("changing a global group")?;
        if [PUBLIC, REGISTERED].contains(&name) {
            return Err(refuse(name, "it is built in"));
        }
        if self.rules.groups.definitions().contains_key(name) {
            return Err(refuse(name, "the configuration defines it; change it there"));
        }
        self.transaction.set_group(name, definition)?.then_some(()).ok_or_else(|| no_such_group(name))
    }
}

/// The group, and each that names it, however indirectly.
fn with_those_around<'a>(name: &'a str, groups: &'a BTreeMap<String, LocalGroup>) -> BTreeSet<&'a str> {
    let (mut found, mut waiting) = (BTreeSet::from([name]), vec![name]);
    while let Some(inner) = waiting.pop() {
        for (outer, LocalGroup { definition, .. }) in groups {
            if definition.groups.iter().chain(&definition.all_of).any(|each| each == inner) && found.insert(outer) {
                waiting.push(outer);
            }
        }
    }
    found
}

fn refuse(name: &str, cause: &str) -> Error {
    ErrorCode::BadAccess.because(cause).at(format!("group {}", quoted(name)))
}

pub(crate) fn no_such_group(name: &str) -> Error {
    ErrorCode::NotFound.because(format!("no group {} is defined here", quoted(name)))
}
