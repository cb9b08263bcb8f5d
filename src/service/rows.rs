//! Changing access as a spreadsheet's row says.

use serde_json::Value;

use super::batch::Batch;
use crate::access::{AccessPatch, Holders};
use crate::error::{ErrorCode, Result};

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
}
