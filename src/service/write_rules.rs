//! What each write needs of its author.
//!
//! A refusal depends only on what the author may see, so it tells them nothing of the rest.

use super::ancestry::Placed;
use super::no_such_document;
use super::present::Sight;
use crate::access::{Lineage, Permission, PermissionSet, StatedAccess, Subject};
use crate::document::{Fields, is_access_data, repeats};
use crate::engine::Reading;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, value};
use crate::identity::{Caller, Writes};
use crate::wording::quoted;

pub(super) struct Author<'a> {
    pub reading: &'a Reading,
    pub subject: Subject,
    pub caller: &'a Caller,
}

impl<'a> Author<'a> {
    pub(super) fn new(caller: &'a Caller, reading: &'a Reading) -> Self {
        Self { reading, subject: reading.subject(caller), caller }
    }

    pub(super) fn check_writes(caller: &Caller) -> Result<()> {
        match caller.writes {
            _ if caller.as_of.is_some() => {
                Err(ErrorCode::BadRequest.because("another time can be previewed, but not written at"))
            }
            Writes::Nothing => {
                Err(forbidden("writing needs a key with the `index` or `admin` scope; `search` never writes"))
            }
            Writes::AsPermitted if caller.user.is_none() => Err(forbidden("a caller with no user cannot write")),
            Writes::AsPermitted | Writes::Anything => Ok(()),
        }
    }

    pub(super) fn writes_anything(&self) -> bool {
        self.caller.writes == Writes::Anything
    }

    /// An `index` or `admin` key, or a superuser.
    pub(super) fn is_operator(&self) -> bool {
        self.writes_anything() || self.subject.holds_everything
    }

    pub(super) fn check_is_administrator(&self, action: &str) -> Result<()> {
        super::check_is_administrator(self.caller, action)
    }

    pub(super) fn held(&self, lineage: Lineage<'_>) -> PermissionSet {
        lineage.standing_of(&self.subject).permissions()
    }

    pub(super) fn sight<'s>(&'s self, placed: &'s Placed) -> Option<Sight<'s>> {
        Sight::of(&self.subject, placed.lineage(self.reading.when()), self.reading.rules())
    }

    pub(super) fn check_changes_something(&self, sight: &Sight<'_>) -> Result<()> {
        match [Permission::UPDATE_METADATA, Permission::UPDATE_FILES, Permission::MANAGE]
            .into_iter()
            .any(|each| sight.held.has(each))
        {
            true => Ok(()),
            false => Err(self.needs(Permission::UPDATE_METADATA, "changing a document")),
        }
    }

    pub(super) fn check_knows_of(&self, stored: &Placed) -> Result<()> {
        self.check_holds(stored, Permission::DISCOVER, "knowing of a document")
    }

    pub(super) fn check_deletes(&self, stored: &Placed) -> Result<()> {
        self.check_holds(stored, Permission::DELETE, "deleting a document")
    }

    pub(super) fn check_manages(&self, stored: &Placed) -> Result<()> {
        self.check_holds(stored, Permission::MANAGE, "reading or changing access")
    }

    pub(super) fn deposits_in(&self, container: Option<&Placed>) -> bool {
        self.writes_anything()
            || container.is_some_and(|placed| self.held(placed.lineage(self.reading.when())).has(Permission::DEPOSIT))
    }

    /// The same refusal for a container that is missing as for one that is hidden.
    pub(super) fn check_deposits_in(&self, id: &str, container: Option<&Placed>) -> Result<()> {
        self.deposits_in(container)
            .then_some(())
            .ok_or_else(|| self.needs(Permission::DEPOSIT, &format!("putting a document in {}", quoted(id))))
    }

    /// For an author without `manage`: the push may repeat the access they see, and no more.
    pub(super) fn check_access_untouched(
        &self,
        sight: &Sight<'_>,
        stated: &StatedAccess,
        pushed: &Fields,
    ) -> Result<()> {
        let (lineage, seen): (_, Vec<_>) = (sight.standing.lineage, sight.holdings().collect());
        let (policy, schema) = (&sight.rules.policy, &sight.rules.fields);
        let mut is_untouched = stated.only_repeats(lineage.visibility(), &seen, |dated| sight.dated_values(dated));
        for name in pushed.keys().filter(|name| is_access_data(name, policy)) {
            is_untouched &= sight.sees(&schema.field(name)) && repeats(pushed, name, lineage.access, policy)?;
        }
        is_untouched.then_some(()).ok_or_else(|| self.needs_manage())
    }

    pub(super) fn needs_manage(&self) -> Error {
        self.needs(Permission::MANAGE, "changing access")
    }

    /// Naming a field in an atomic update needs sight of it, and changing it a further permission.
    pub(super) fn check_edits(&self, sight: &Sight<'_>, field: &Field, needed: Option<Permission>) -> Result<()> {
        match field.requires.iter().chain(needed).find(|each| !sight.held.has(*each)) {
            Some(lacking) => Err(self.needs(lacking, &format!("changing field {}", quoted(&field.name)))),
            None => Ok(()),
        }
    }

    /// The fields that result when the author pushes `pushed` over `stored`.
    pub(super) fn merge_fields(&self, sight: &Sight<'_>, stored: Fields, mut pushed: Fields) -> Result<Fields> {
        let (schema, changing) = (&sight.rules.fields, |name: &str| format!("changing field {}", quoted(name)));
        for (name, given) in pushed.iter().filter(|(name, _)| !is_access_data(name, &sight.rules.policy)) {
            let field = schema.field(name);
            if let Some(lacking) = field.requires.without(sight.held).iter().next() {
                return Err(self.needs(lacking, &changing(name)));
            }
            let is_unchanged = stored.get(name).is_some_and(|before| value::each(before).eq(value::each(given)));
            if !is_unchanged && !sight.held.has(field.update_permission()) {
                return Err(self.needs(field.update_permission(), &changing(name)));
            }
        }
        for (name, before) in stored {
            let field = schema.field(&name);
            let (was_fetched, needed) = (sight.returns(&field, &[]), field.update_permission());
            let may_remove = is_access_data(&name, &sight.rules.policy) || sight.held.has(needed);
            if pushed.contains_key(&name) || (was_fetched && may_remove) {
                continue;
            }
            // Leaving out extracted text, or what a fetch would not give, is no attempt to remove it.
            if was_fetched && needed == Permission::UPDATE_METADATA {
                return Err(self.needs(needed, &format!("removing field {}", quoted(&name))));
            }
            pushed.insert(name, before);
        }
        Ok(pushed)
    }

    fn check_holds(&self, stored: &Placed, permission: Permission, action: &str) -> Result<()> {
        if self.writes_anything() {
            return Ok(());
        }
        let sight = self.sight(stored).ok_or_else(no_such_document)?;
        if sight.held.has(permission) { Ok(()) } else { Err(self.needs(permission, action)) }
    }

    pub(super) fn needs(&self, permission: Permission, action: &str) -> Error {
        forbidden(&format!(
            "{action} needs `{}`",
            self.reading.rules().policy.permission_names(permission.into()).concat()
        ))
    }
}

pub(super) fn forbidden(cause: &str) -> Error {
    ErrorCode::Forbidden.because(cause)
}
