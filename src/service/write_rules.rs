//! What each write needs of its author.
//!
//! A refusal depends only on what the author may see, so it tells them nothing of the rest.

use std::collections::HashSet;

use super::no_such_document;
use super::present::Sight;
use crate::access::{Access, Holding, Permission, SUPPRESSED_FIELD, StatedAccess, Subject};
use crate::config::Rules;
use crate::document::{Fields, is_suppressed};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::value;
use crate::identity::{Caller, Writes};
use crate::wording::quoted;

pub(super) struct Author<'a> {
    rules: &'a Rules,
    subject: Subject,
    writes: Writes,
}

impl<'a> Author<'a> {
    pub(super) fn new(caller: &Caller, rules: &'a Rules) -> Self {
        Self { rules, subject: rules.groups.resolve(caller), writes: caller.writes }
    }

    pub(super) fn check_writes(&self) -> Result<()> {
        match self.writes {
            Writes::Nothing => Err(forbidden("this key has only the `search` scope, which never writes")),
            Writes::AsPermitted if self.subject.user.is_none() => Err(forbidden("a caller with no user cannot write")),
            Writes::AsPermitted | Writes::Anything => Ok(()),
        }
    }

    pub(super) fn writes_anything(&self) -> bool {
        self.writes == Writes::Anything
    }

    /// The author's sight of a document that they push. A hidden document is refused just as a new one is.
    pub(super) fn sight_for_push<'s>(&'s self, stored: Option<&'s Access>) -> Result<Sight<'s>> {
        let sight = stored.and_then(|access| Sight::of(&self.subject, access, self.rules));
        let sight = sight.ok_or_else(|| forbidden("only an `index` or `admin` key may create a document"))?;
        let changes_something = [Permission::UPDATE_METADATA, Permission::UPDATE_FILES, Permission::MANAGE];
        match changes_something.into_iter().any(|permission| sight.held.has(permission)) {
            true => Ok(sight),
            false => Err(self.needs(Permission::UPDATE_METADATA, "changing a document")),
        }
    }

    pub(super) fn check_deletes(&self, stored: &Access) -> Result<()> {
        self.check_holds(stored, Permission::DELETE, "deleting a document")
    }

    pub(super) fn check_manages(&self, stored: &Access) -> Result<()> {
        self.check_holds(stored, Permission::MANAGE, "reading or changing access")
    }

    /// Nobody gives a role that holds a permission they lack.
    pub(super) fn check_grants(&self, stored: &Access, changed: &Access) -> Result<()> {
        if self.writes_anything() {
            return Ok(());
        }
        let policy = &self.rules.policy;
        let held = self.subject.permissions(stored, policy);
        let in_force: HashSet<_> = stored.holdings(policy).map(|holding| holding.what()).collect();
        let recorded: HashSet<_> = stored.holdings_unless_suppressed(policy).map(|holding| holding.what()).collect();
        let coming_into_force = changed.holdings(policy).filter(|holding| !in_force.contains(&holding.what()));
        let newly_recorded =
            changed.holdings_unless_suppressed(policy).filter(|holding| !recorded.contains(&holding.what()));
        for holding in coming_into_force.chain(newly_recorded) {
            if let Some(lacking) = policy.role(holding.role).without(held).iter().next() {
                return Err(self.needs(lacking, &format!("granting `{}`", holding.role)));
            }
        }
        Ok(())
    }

    /// For an author without `manage`: the push may repeat the access they see, and no more.
    pub(super) fn check_access_untouched(
        &self,
        sight: &Sight<'_>,
        stated: &StatedAccess,
        pushed: &Fields,
    ) -> Result<()> {
        let seen: Vec<Holding<'_>> = sight.holdings().collect();
        let keeps_suppression =
            !pushed.contains_key(SUPPRESSED_FIELD) || is_suppressed(pushed) == sight.access.suppressed;
        match keeps_suppression && stated.only_repeats(sight.access.effective_visibility(), &seen) {
            true => Ok(()),
            false => Err(self.needs(Permission::MANAGE, "changing access")),
        }
    }

    /// The fields that result when the author pushes `pushed` over `stored`.
    pub(super) fn merge_fields(&self, sight: &Sight<'_>, stored: Fields, mut pushed: Fields) -> Result<Fields> {
        let changing = |name: &str| format!("changing field {}", quoted(name));
        for (name, given) in pushed.iter().filter(|(name, _)| *name != SUPPRESSED_FIELD) {
            let field = self.rules.fields.field(name);
            if let Some(lacking) = field.requires.without(sight.held).iter().next() {
                return Err(self.needs(lacking, &changing(name)));
            }
            let is_unchanged = stored.get(name).is_some_and(|before| value::each(before).eq(value::each(given)));
            if !is_unchanged && !sight.held.has(field.update_permission()) {
                return Err(self.needs(field.update_permission(), &changing(name)));
            }
        }
        for (name, before) in stored {
            let field = self.rules.fields.field(&name);
            let (was_fetched, needed) = (sight.returns(&field, &[]), field.update_permission());
            if pushed.contains_key(&name) || name == SUPPRESSED_FIELD || (was_fetched && sight.held.has(needed)) {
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

    fn check_holds(&self, stored: &Access, permission: Permission, action: &str) -> Result<()> {
        if self.writes_anything() {
            return Ok(());
        }
        let sight = Sight::of(&self.subject, stored, self.rules).ok_or_else(no_such_document)?;
        if sight.held.has(permission) { Ok(()) } else { Err(self.needs(permission, action)) }
    }

    fn needs(&self, permission: Permission, action: &str) -> Error {
        forbidden(&format!("{action} needs `{}`", self.rules.policy.permission_names(permission.into()).concat()))
    }
}

fn forbidden(cause: &str) -> Error {
    ErrorCode::Forbidden.because(cause)
}
