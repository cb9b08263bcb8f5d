//! The operations. Every permission check is here or in the engine's filter, and none in a front end.

mod access_change;
mod amend;
mod ancestry;
mod answer;
mod audit;
mod audited;
mod batch;
mod callers;
mod delete_many;
mod dry_run;
mod expected_versions;
mod explain;
mod export;
mod grant_rules;
mod groups;
mod highlight;
mod hit;
pub(crate) mod keys;
mod maintenance;
mod present;
mod push;
mod read;
mod read_ahead;
mod reindex;
mod requests;
mod roles;
mod rows;
mod search;
mod share_links;
mod upcoming;
mod versions;
mod write_rules;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use answer::{
    Document, FacetValue, Hit, Holders, Identity, Permissions, SearchAnswer, Upcoming, Verification, Written,
};
pub(crate) use audit::AuditQuery;
pub use batch::Batch;
pub(crate) use batch::version_of;
pub(crate) use expected_versions::NO_VERSION;
pub(crate) use groups::no_such_group;
pub(crate) use hit::StoredHit;
pub(crate) use maintenance::no_store_to_back_up;
pub use reindex::{ChangedHolding, Changes, Job, JobState, ReindexRequest};
pub(crate) use requests::no_such_request;
pub(crate) use roles::no_such_role;

use crate::access::{Access, Template};
use crate::config::Config;
use crate::engine::{Embedded, Engine};
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Caller;
use reindex::Worker;

/// An open data directory, or a gateway to Solr. Share one between threads: searches run alongside each other and
/// alongside a write.
pub struct Stackgate {
    pub(crate) engine: Arc<dyn Engine>,
    worker: Worker,
}

impl Stackgate {
    /// Opens a data directory, making it if need be. One process can have it open at a time.
    ///
    /// An index that is behind the store, damaged, or made under other settings is brought up to
    /// date before this returns. A reindex that was cut short goes on in the background.
    pub fn open(directory: impl AsRef<Path>, config: Config) -> Result<Self> {
        Self::over(Arc::new(Embedded::open(directory.as_ref(), config)?))
    }

    /// Works through Solr. Each of `urls` names the same core or collection on one of its nodes, as
    /// `http://HOST:PORT/solr/NAME`.
    ///
    /// A collection that `stackgate solr init` made holds everything, and `directory` is not touched.
    /// Any other core is only read, and `directory` keeps the groups and roles that are defined here.
    /// `docs/gateway.md` lists what differs from [`Self::open`].
    #[cfg(feature = "gateway")]
    pub fn open_solr(urls: &[impl AsRef<str>], directory: impl AsRef<Path>, config: Config) -> Result<Self> {
        let urls = Vec::from_iter(urls.iter().map(|url| url.as_ref().to_owned()));
        Self::over(crate::engine::gateway::connect(&urls, directory.as_ref(), config)?.engine)
    }

    pub(crate) fn over(engine: Arc<dyn Engine>) -> Result<Self> {
        let gate = Self { engine, worker: Worker::default() };
        gate.worker.resume(&gate.engine)?;
        Ok(gate)
    }
}

impl Drop for Stackgate {
    fn drop(&mut self) {
        self.worker.stop();
        // Every acknowledged write is already on disk; this only spares the next opening some work.
        self.engine.settle().ok();
    }
}

impl fmt::Debug for Stackgate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Stackgate").finish_non_exhaustive()
    }
}

/// The one answer for a document that is missing and for one that is hidden.
fn no_such_document() -> Error {
    ErrorCode::NotFound.because("no such document")
}

fn template_of(access: &Access) -> Result<&Template> {
    access.template.as_ref().ok_or_else(|| ErrorCode::NotFound.because("this document has no template"))
}

/// Whether the caller can write at all, for a front end to ask before it reads a large body.
pub(crate) fn check_writes(caller: &Caller) -> Result<()> {
    write_rules::Author::check_writes(caller)
}

/// A superuser is not enough: they hold every permission on documents, and no more.
pub(crate) fn check_is_administrator(caller: &Caller, action: &str) -> Result<()> {
    if caller.as_of.is_some() {
        return Err(ErrorCode::BadRequest.because(format!("another time cannot be previewed when {action}")));
    }
    let refusal =
        || ErrorCode::Forbidden.because(format!("{action} needs a key with the `admin` scope, speaking for nobody"));
    caller.holds_everything.then_some(()).ok_or_else(refusal)
}
