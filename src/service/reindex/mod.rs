//! Bringing existing works up to their template, as a job in the background.

mod changes;
mod step;
mod worker;

use serde::{Deserialize, Serialize};

pub use changes::{ChangedHolding, Changes};
pub(super) use worker::Worker;

use super::ancestry::Ancestry;
use super::audited::Audited;
use super::write_rules::{Author, forbidden};
use super::{Stackgate, template_of};
use crate::access::audit::{Actor, Occasion};
use crate::engine::WriteNeeds;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::{Caller, random_hex};
use crate::store::{Sequence, StaleTemplate};

/// Which template's works to bring up to date, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct ReindexRequest {
    template: String,
    dry_run: bool,
    adopt: bool,
}

impl ReindexRequest {
    /// For the template that the document with this id carries.
    pub fn new(template: impl Into<String>) -> Self {
        Self { template: template.into(), dry_run: false, adopt: false }
    }

    /// Changes nothing, and only reports what would change.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Also makes the template's own the flat grants that equal them, sparing the depositor's.
    /// For works into which Hyrax has already copied the template.
    pub fn adopt(self, adopt: bool) -> Self {
        Self { adopt, ..self }
    }
}

/// How far a job has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum JobState {
    /// Waiting or under way. It goes on by itself after a restart.
    Running,
    /// Every work has been dealt with.
    Done,
    /// It stopped early. What it had done stands, and another job will do the rest.
    Failed,
}

/// A reindex, and what it has changed so far.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Job {
    /// The job's id.
    pub id: String,
    /// The id of the template's document.
    pub template: String,
    /// Whether it only reports.
    pub dry_run: bool,
    /// Whether it adopts flat grants.
    pub adopt: bool,
    /// How far it has got.
    pub state: JobState,
    /// The works that it has looked at.
    pub done: u64,
    /// The works that name the template.
    pub total: u64,
    /// Who has gained and lost what.
    pub changes: Changes,
    /// Why it failed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// The serde form of this type is part of the store's format.
#[derive(Serialize, Deserialize)]
struct SavedJob {
    job: Job,
    /// The last write before it started.
    started_after: Sequence,
    last_key: u32,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    last_id: String,
    /// A container's manager may not reach, or learn about, works that never took its template.
    by_operator: bool,
    /// For the audit trail.
    #[serde(default)]
    by: Actor,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl SavedJob {
    fn read(json: Option<String>) -> Result<Option<Self>> {
        json.map(|json| serde_json::from_str(&json).map_err(|cause| Error::io(cause).at("a stored job"))).transpose()
    }

    fn save(&self, transaction: &mut Audited<'_>) -> Result<()> {
        let json = serde_json::to_string(self).map_err(Error::io)?;
        transaction.save_job(&self.job.id, self.job.state == JobState::Running, json)
    }
}

impl Stackgate {
    /// Starts replacing the grants that works have from a template with those it gives now, and
    /// gives the job's id. Needs `manage` on the template's document.
    pub fn reindex(&self, caller: &Caller, request: &ReindexRequest) -> Result<String> {
        let caller = &self.vetted(caller)?;
        Author::check_writes(caller)?;
        let ReindexRequest { template, dry_run, adopt } = request.clone();
        let id = random_hex::<12>()?;
        self.engine.write(WriteNeeds::Records, |reading, records, transaction| {
            super::keys::check_not_revoked(caller, |digest| records.has_key(digest))?;
            let container = Ancestry::new(records).get(&template)?;
            let author = Author::new(caller, reading);
            author.check_manages(&container)?;
            let by_operator = author.is_operator();
            if adopt && !by_operator {
                return Err(forbidden(
                    "adopting changes works' own grants, and needs an `index` or `admin` key or a superuser",
                ));
            }
            template_of(&container.entry.access)?;
            let total = records.count_works(&template)?;
            let job = Job {
                id: id.clone(),
                template,
                dry_run,
                adopt,
                state: JobState::Running,
                done: 0,
                total,
                changes: Changes::default(),
                error: None,
            };
            let occasion = caller.occasion(reading.at)?;
            let Occasion { by, reason, .. } = occasion.clone();
            SavedJob {
                job,
                started_after: reading.sequence(),
                last_key: 0,
                last_id: String::new(),
                by_operator,
                by,
                reason,
            }
            .save(&mut Audited::new(transaction, reading, occasion))
        })?;
        self.worker.wake(&self.engine)?;
        Ok(id)
    }

    /// A job's progress. Needs `manage` on its template's document; an operator's job is for operators.
    pub fn job(&self, caller: &Caller, id: &str) -> Result<Job> {
        let no_such_job = || ErrorCode::NotFound.because("no such job");
        self.consult(caller, |asker, ancestry| {
            let SavedJob { mut job, by_operator, .. } =
                SavedJob::read(ancestry.records.job(id)?)?.ok_or_else(no_such_job)?;
            if asker.is_operator() {
                return Ok(job);
            }
            ancestry
                .find(&job.template)?
                .filter(|container| !by_operator && asker.check_manages(container).is_ok())
                .ok_or_else(no_such_job)?;
            job.changes.keep_examples(|work| {
                ancestry.find(work).ok().flatten().is_some_and(|placed| asker.sight(&placed).is_some())
            });
            Ok(job)
        })
    }

    /// The templates that have works behind them, among those that the caller manages.
    pub fn stale_templates(&self, caller: &Caller) -> Result<Vec<StaleTemplate>> {
        Ok(self.templates(caller)?.into_iter().filter(|template| template.behind > 0).collect())
    }

    /// Every template that the caller manages.
    pub(crate) fn templates(&self, caller: &Caller) -> Result<Vec<StaleTemplate>> {
        self.consult(caller, |asker, ancestry| {
            let mut managed = Vec::new();
            for counts in ancestry.records.templates()? {
                managed.extend(asker.check_manages(&ancestry.get(&counts.template)?).is_ok().then_some(counts));
            }
            Ok(managed)
        })
    }
}
