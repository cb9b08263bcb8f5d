//! Changing access as a spreadsheet's row says, and trying changes without making them.

use serde_json::{Value, json};

use super::Stackgate;
use super::answer::Written;
use super::audit::sides_of;
use super::batch::Batch;
use crate::access::{AccessPatch, Holders};
use crate::error::{ErrorCode, Result};
use crate::identity::Caller;

impl Stackgate {
    /// As [`Self::write`], with a list of `{"id", "changes"}`. A dry run is checked in full, and then undone.
    pub(crate) fn write_and_list(
        &self,
        caller: &Caller,
        is_dry_run: bool,
        changes: impl FnOnce(&mut Batch<'_, '_>) -> Result<()>,
    ) -> Result<(Written, Vec<Value>)> {
        let (mut listed, mut tried) = (Vec::new(), None);
        let written = self.write(caller, |batch| {
            batch.transaction.listed = Some(Vec::new());
            changes(batch)?;
            for change in batch.transaction.listed.take().into_iter().flatten() {
                listed.push(json!({"id": change.name, "changes": sides_of(&change)?.lines()}));
            }
            if is_dry_run {
                tried = Some(batch.outcome()?);
                return Err(ErrorCode::Conflict.because("a dry run is never stored"));
            }
            Ok(())
        });
        Ok((tried.map_or(written, Ok)?, listed))
    }
}

impl Batch<'_, '_> {
    /// Applies a patch, and then makes each flat field of `holders` list just the names given.
    pub(crate) fn patch_with_holders(&mut self, id: &str, patch: &Value, holders: &Value) -> Result<()> {
        let policy = &self.rules.policy;
        let (patch, holders) = (AccessPatch::parse(patch, policy)?, Holders::parse(holders, policy)?);
        let changed = self.change_access(id, patch.set.templates.as_deref(), |author, stored| {
            let access = patch.applied_to(&stored.entry.access, policy)?;
            // The row's author would believe that the record is closed.
            let only_names_a_visibility = patch.set.visibility.is_some() && patch.set.embargo.is_none() && patch.set.lease.is_none();
            match access.outranking_period(author.reading.when()) {
                Some(period) if only_names_a_visibility && !policy.is_within(&period.during, &access.visibility) => {
                    Err(ErrorCode::BadAccess.because(format!(
                        "it would stay `{}` until {}; to close it now, also put `none` under `lease date` or `embargo date`",
                        period.during, period.until
                    )))
                }
                Some(_) | None => Ok(holders.applied_to(access, author.reading.when())),
            }
        })?;
        let warnings = holders.others(changed.lineage(self.author.reading.when()));
        warnings.into_iter().for_each(|warning| self.warn(format!("{} {warning}", crate::document::place(id))));
        Ok(())
    }

    /// For the audit trail's entries of the changes that follow.
    pub(crate) fn because(&mut self, reason: Option<&str>) -> Result<()> {
        reason.map(crate::identity::check_reason).transpose()?;
        self.transaction.reason = reason.map(str::to_owned);
        Ok(())
    }
}
