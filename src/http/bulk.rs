//! Applying a body of many records in one write.

use serde_json::{Map, Value, json};

use super::problem::with_warnings;
use crate::config::{DateOrder, Rules};
use crate::document::{place, read_id};
use crate::error::{ErrorCode, Result};
use crate::input::{Purpose, check_unpacked_size, read_any};
use crate::wording::unknown;
use crate::{Batch, Caller, Stackgate};

const MOST_REFUSALS: usize = 100_000;

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    /// A refused record is listed in the answer. Without this, it undoes them all.
    pub skip_bad: bool,
    pub date_order: Option<DateOrder>,
    pub keep_access: bool,
    pub dry_run: bool,
    /// Whether the answer says what changed, as a dry run's always does.
    pub list_changes: bool,
}

pub(crate) fn write(
    gate: &Stackgate,
    caller: &Caller,
    body: &[u8],
    purpose: Purpose,
    options: Options,
) -> Result<Value> {
    let rules = gate.engine.rules();
    // Before the write begins, so that no other waits for a body that will be refused.
    check_unpacked_size(body, rules.limits.unpacked)?;
    let in_order = options.date_order.map(|order| Rules { date_order: Some(order), ..Rules::clone(&rules) });
    let mut refused = Vec::new();
    let each = |batch: &mut Batch<'_, '_>| {
        batch.for_each_read_ahead(
            read_any(body, purpose, in_order.as_ref().unwrap_or(&rules)),
            |read| read.as_ref().ok().map(|record| (&record.fields, record.size)),
            |batch, record| {
                let (line, outcome) = match record {
                    Ok(record) if purpose == Purpose::Changes => (record.line, change(batch, record.fields)),
                    Ok(record) if options.keep_access => (record.line, batch.put_keeping_access(record.fields.into())),
                    Ok(record) => (record.line, batch.put(record.fields.into())),
                    Err(error) => (error.line, Err(error.without_line())),
                };
                match outcome {
                    Err(_) if refused.len() == MOST_REFUSALS => {
                        Err(ErrorCode::TooLarge.because(format!("the body holds over {MOST_REFUSALS} bad records")))
                    }
                    Err(error) if options.skip_bad && error.is_refusal() => {
                        refused.push(json!({"line": line, "code": error.code().as_str(), "detail": error.to_string()}));
                        Ok(())
                    }
                    outcome => outcome.map_err(|error| error.at(format!("line {line}"))),
                }
            },
        )
    };
    let (written, changes) = match options.dry_run || options.list_changes {
        true => {
            gate.write_and_list(caller, options.dry_run, each).map(|(written, changes)| (written, Some(changes)))?
        }
        false => (gate.write(caller, each)?, None),
    };
    let answer = crate::json::without_nulls([
        (if purpose == Purpose::Changes { "updated" } else { "indexed" }, json!(written.count)),
        ("refused", options.skip_bad.then_some(refused).into()),
        ("dry_run", options.dry_run.then_some(true).into()),
        ("changed", changes.into()),
    ]);
    Ok(with_warnings(answer, written.warnings))
}

fn change(batch: &mut Batch<'_, '_>, change: Map<String, Value>) -> Result<()> {
    const KEYS: [&str; 5] = ["id", "access", "patch", "holders", "reason"];
    if let Some(key) = change.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(ErrorCode::BadAccess.because(unknown("key", key, KEYS)));
    }
    let id = read_id(&change)?;
    let reason =
        change.get("reason").filter(|reason| !reason.is_null()).map(|reason| reason.as_str().ok_or("expected text"));
    batch.because(reason.transpose().map_err(|cause| crate::access::refuse("reason", cause))?)?;
    let changed = match (change.get("access"), change.get("patch"), change.get("holders")) {
        (Some(access), None, None) => batch.set_access(&id, access).map(drop),
        (None, Some(patch), None) => batch.patch_access(&id, patch).map(drop),
        (None, patch, Some(holders)) => batch.patch_with_holders(&id, patch.unwrap_or(&json!({})), holders),
        (None, None, None) | (Some(_), ..) => Err(ErrorCode::BadAccess.because("expected either `access` or `patch`")),
    };
    changed.map_err(|error| error.at(place(&id)))
}
