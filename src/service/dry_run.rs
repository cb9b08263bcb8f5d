//! Listing what a write changes, and trying one without making it.

use super::Stackgate;
use super::answer::Written;
use super::audit::sides_of;
use super::batch::Batch;
use crate::error::{ErrorCode, Result};
use crate::identity::Caller;
use serde_json::{Value, json};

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
