//! One step of a reindex: a few works, in one write.
//!
//! Each work is read, changed and written while the writer is held, so a step can overwrite no
//! newer write. The job's place is saved in the same write.

use super::{JobState, SavedJob};
use crate::access::Policy;
use crate::document::ids_in;
use crate::error::{Error, ErrorCode, Result};
use crate::service::audited::Audited;
use crate::store::{DocKey, Records};

/// Few enough that a revocation waits only some tens of milliseconds for its turn.
const WORKS_PER_STEP: u32 = 1000;
const DEPOSITOR_FIELD: &str = "depositor_ssim";

/// Says whether there was a job to take a step of.
pub(super) fn take(records: &dyn Records, transaction: &mut Audited<'_>, policy: &Policy) -> Result<bool> {
    let Some(SavedJob { mut job, started_after, last_key, last_id, by_operator, by, reason }) =
        SavedJob::read(records.oldest_running_job()?)?
    else {
        return Ok(false);
    };
    transaction.occasion.by = by.clone();
    transaction.occasion.reason = reason.clone().or_else(|| Some(format!("a reindex of template {}", job.template)));
    let template = records.by_id(&job.template)?.and_then(|entry| entry.access.template);
    let template = template.ok_or_else(|| ErrorCode::NotFound.because("the template was deleted"))?;
    let (works, version) =
        (records.works_after(&job.template, (DocKey(last_key), &last_id), WORKS_PER_STEP)?, template.version());
    for work in &works {
        if !by_operator && !work.access.copied_templates().any(|id| id == job.template) {
            continue;
        }
        let mut access = work.access.clone();
        if job.adopt {
            let fields = records.fields(work.key, &|name| name == DEPOSITOR_FIELD)?;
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
            transaction.set_access(work, &access)?;
        }
    }
    job.changes.write_warnings();
    job.done += works.len() as u64;
    job.total = job.total.max(job.done);
    if works.len() < WORKS_PER_STEP as usize {
        (job.state, job.total) = (JobState::Done, job.done);
    }
    let (last_key, last_id) = works.last().map_or((last_key, last_id), |work| (work.key.0, work.id.clone()));
    SavedJob { job, started_after, by_operator, last_key, last_id, by, reason }.save(transaction)?;
    Ok(true)
}

/// Ends the job whose step failed.
pub(super) fn give_up(records: &dyn Records, transaction: &mut Audited<'_>, cause: &Error) -> Result<bool> {
    let Some(mut saved) = SavedJob::read(records.oldest_running_job()?)? else {
        return Ok(false);
    };
    (saved.job.state, saved.job.error) = (JobState::Failed, Some(cause.to_string()));
    saved.save(transaction).map(|()| true)
}
