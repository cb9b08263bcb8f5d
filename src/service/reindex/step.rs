//! One step of a reindex: a few works, in one write.
//!
//! Each work is read, changed and written while the writer is held, so a step can overwrite no
//! newer write. The job's place is saved in the same write.

use super::{JobState, SavedJob};
use crate::access::Policy;
use crate::document::ids_in;
use crate::engine::Transaction;
use crate::error::{Error, ErrorCode, Result};
use crate::store::{DocKey, Jobs, Links};

/// Few enough that a revocation waits only some tens of milliseconds for its turn.
const WORKS_PER_STEP: u32 = 1000;
const DEPOSITOR_FIELD: &str = "depositor_ssim";

/// Says whether there was a job to take a step of.
pub(super) fn take(transaction: &mut Transaction<'_>, policy: &Policy) -> Result<bool> {
    let documents = transaction.documents;
    let Some(SavedJob { mut job, started_after, last_key, by_operator }) = Jobs(documents.0).oldest_running()? else {
        return Ok(false);
    };
    let template = documents.by_id(&job.template)?.and_then(|entry| entry.access.template);
    let template = template.ok_or_else(|| ErrorCode::NotFound.because("the template was deleted"))?;
    let (keys, version) =
        (Links(documents.0).works_after(&job.template, DocKey(last_key), WORKS_PER_STEP)?, template.version());
    for key in &keys {
        let Some(work) = documents.by_key(*key)? else { continue };
        if !by_operator && !work.access.copied_templates().any(|id| id == job.template) {
            continue;
        }
        let mut access = work.access.clone();
        if job.adopt {
            let fields = documents.fields(*key, |name| name == DEPOSITOR_FIELD)?;
            access.adopt(
                &template,
                &[ids_in(&fields, DEPOSITOR_FIELD).unwrap_or_default(), access.owners.clone()].concat(),
            );
        }
        access.copy(&job.template, &template, &version, work.sequence > started_after);
        match by_operator {
            true => job.changes.note(&work.id, &work.access, &access, policy),
            false => job.changes.note(
                &work.id,
                &work.access.only_copies(&job.template),
                &access.only_copies(&job.template),
                policy,
            ),
        }
        if !job.dry_run {
            transaction.set_access(&work, &access)?;
        }
    }
    job.changes.write_warnings();
    job.done += keys.len() as u64;
    job.total = job.total.max(job.done);
    if keys.len() < WORKS_PER_STEP as usize {
        (job.state, job.total) = (JobState::Done, job.done);
    }
    save(
        transaction,
        &SavedJob { job, started_after, by_operator, last_key: keys.last().map_or(last_key, |key| key.0) },
    )?;
    Ok(true)
}

/// Ends the job whose step failed.
pub(super) fn give_up(transaction: &mut Transaction<'_>, cause: &Error) -> Result<bool> {
    let Some(mut saved): Option<SavedJob> = Jobs(transaction.documents.0).oldest_running()? else {
        return Ok(false);
    };
    (saved.job.state, saved.job.error) = (JobState::Failed, Some(cause.to_string()));
    save(transaction, &saved).map(|()| true)
}

fn save(transaction: &mut Transaction<'_>, saved: &SavedJob) -> Result<()> {
    transaction.save_job(&saved.job.id, saved.job.state == JobState::Running, saved)
}
