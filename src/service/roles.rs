//! Defining roles beside those of the configuration.

use std::collections::BTreeMap;

use super::Batch;
use super::{Stackgate, check_is_administrator};
use crate::access::identifier;
use crate::engine::WriteNeeds;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Caller;
use crate::wording::quoted;

impl Stackgate {
    /// Every role, with all the permissions that it gives.
    pub fn roles(&self, caller: &Caller) -> Result<BTreeMap<String, Vec<String>>> {
        self.vetted(caller)?;
        self.engine.read(None, |reading, _| {
            let policy = &reading.rules().policy;
            Ok(policy.role_names().map(|name| (name.to_owned(), policy.permission_names(policy.role(name)))).collect())
        })
    }

    /// Defines a role, or with `None` deletes it; grants of it then give nothing. For the
    /// administrator. A new role makes the access index again, and other writes wait for that.
    pub fn set_role(&self, caller: &Caller, name: &str, permissions: Option<&[String]>) -> Result<()> {
        check_is_administrator(caller, "changing a role")?;
        self.write_batch(caller, WriteNeeds::CurrentIndex, |batch| batch.change_role(name, permissions)).map(drop)
    }
}

impl Batch<'_, '_> {
    pub(super) fn change_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<()> {
        self.author.check_is_administrator("changing a role")?;
        let (rules, refuse) =
            (self.rules, |cause: String| ErrorCode::BadAccess.because(cause).at(format!("role {}", quoted(name))));
        identifier(name).map_err(refuse)?;
        let given = permissions.map(|names| rules.policy.role_of(names)).transpose().map_err(refuse)?;
        let is_configured = rules.policy.has_role(name) && !rules.stored_roles.contains(name);
        match given {
            Some(same) if is_configured && same == rules.policy.role(name) => Ok(()),
            _ if is_configured => Err(refuse("the configuration defines it otherwise; change it there".to_owned())),
            _ => self.transaction.set_role(name, permissions)?.then_some(()).ok_or_else(|| no_such_role(name)),
        }
    }
}

pub(crate) fn no_such_role(name: &str) -> Error {
    ErrorCode::NotFound.because(format!("there is no role {}", quoted(name)))
}
