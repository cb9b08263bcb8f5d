//! What the service needs of a back end. There are two: the embedded one, and a gateway to Solr.
//!
//! No back end checks a permission on a fetch or a write. A search cannot be made without a subject.

mod embedded;
mod found;
#[cfg(feature = "gateway")]
pub(crate) mod gateway;
mod reading;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use embedded::Embedded;
pub(crate) use found::{Found, Groups, Listed, Spelling, Tally};
pub(crate) use reading::Reading;

use crate::access::audit::{Change, Occasion};
use crate::access::{Access, AccessRequest, GroupDefinition, Instant, Subject};
use crate::config::Rules;
use crate::document::Fields;
use crate::error::{ErrorCode, Result};
use crate::query::{Plan, Query, SuggestPlan};
use crate::store::Store;
use crate::store::{DocKey, Entry, KeyStore, Records};

pub(crate) type Read<'a> = &'a mut dyn FnMut(&Reading, &dyn Records) -> Result<()>;
/// Gives `false` if a hit proved to be out of date, and is then run again.
pub(crate) type Search<'a> = &'a mut dyn FnMut(&Reading, &dyn Index) -> Result<bool>;
/// The records show the transaction's own changes.
pub(crate) type Write<'a> = &'a mut dyn FnMut(&Reading, &dyn Records, &mut dyn Transaction) -> Result<()>;

/// Every operation sees all the writes that were acknowledged before it began.
pub(crate) trait Engine: Send + Sync {
    /// Never waits. A role that another process has just defined may be missing; a [`Reading`] has it.
    fn rules(&self) -> Arc<Rules>;

    fn now(&self) -> Instant;

    fn keys(&self) -> &dyn KeyStore;

    /// `as_of` is another time to read at.
    fn run_read(&self, as_of: Option<Instant>, read: Read<'_>) -> Result<()>;

    fn run_search(&self, as_of: Option<Instant>, search: Search<'_>) -> Result<()>;

    /// Runs `write` once, with other writes held off. If it succeeds, its changes are on disk and in force.
    fn run_write(&self, needs: WriteNeeds, write: Write<'_>) -> Result<()>;

    /// Makes everything that is derived again under other rules, and gives the number of documents.
    fn rebuild(&self, rules: Arc<Rules>) -> Result<u64>;

    fn verify(&self) -> Result<Findings>;

    /// Whether a job or a write was left unfinished, for an empty write to take up.
    fn has_unfinished_work(&self) -> Result<bool>;

    /// How often to ask that, if other processes can leave work.
    fn watch_interval(&self) -> Option<Duration>;

    /// The data directory's store, if there is one.
    fn store(&self) -> Option<&Store>;

    /// About how many there are, if that is known without a search.
    fn documents(&self) -> Option<u64> {
        None
    }

    /// Whether the disk has refused the indexes' latest changes, which are then held in memory.
    fn is_short_of_room(&self) -> bool {
        false
    }

    /// Spares the next opening some work.
    fn settle(&self) -> Result<()>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WriteNeeds {
    Records,
    /// It searches, or changes a role.
    CurrentIndex,
}

/// The documents at one reading's instant.
pub(crate) trait Index {
    /// Each hit is a key and a score.
    fn search(&self, subject: &Subject, plan: &Plan) -> Result<Found<(DocKey, f32)>>;

    fn suggest(&self, subject: &Subject, plan: &SuggestPlan, limit: usize) -> Result<Vec<(String, usize)>>;

    /// In order of name.
    fn fields_in_use(&self, subject: &Subject) -> Result<Vec<String>>;

    /// At least the documents whose access turns after the reading's instant, up to and including `until`.
    fn turning_by(&self, until: Instant) -> Result<Vec<DocKey>>;

    /// Gives the records that this index's keys are for.
    fn with_records(&self, read: &mut dyn FnMut(&dyn Records) -> Result<()>) -> Result<()>;

    /// Notes a hit that the evaluator would not show, before the search is run again.
    fn doubt(&self, hit: DocKey);
}

/// The changes of one write.
pub(crate) trait Transaction {
    /// Adds a document, or replaces `stored`.
    fn put(&mut self, stored: Option<&Entry>, id: &str, fields: &Fields, access: &Access) -> Result<()>;

    fn set_access(&mut self, stored: &Entry, access: &Access) -> Result<()>;

    /// Its access requests go with it.
    fn delete(&mut self, stored: &Entry) -> Result<()>;

    /// `None` deletes. Says whether anything was written.
    fn set_group(&mut self, name: &str, definition: Option<&GroupDefinition>) -> Result<bool>;

    /// Likewise. It takes effect when the write ends.
    fn set_role(&mut self, name: &str, permissions: Option<&[String]>) -> Result<bool>;

    fn save_job(&mut self, id: &str, is_running: bool, json: String) -> Result<()>;

    fn save_request(&mut self, on: DocKey, request: &AccessRequest) -> Result<()>;

    fn delete_request(&mut self, on: DocKey, id: &str) -> Result<()>;

    /// Adds to the audit trail.
    fn audit(&mut self, occasion: &Occasion, change: Change) -> Result<()>;

    /// Every match as the write began, in no order. Needs [`WriteNeeds::CurrentIndex`].
    fn keys_matching(&self, subject: &Subject, query: &Query) -> Result<Vec<DocKey>>;
}

/// What a check found.
pub(crate) struct Findings {
    pub documents: u64,
    pub problems: Vec<String>,
    pub made_again: Vec<&'static str>,
}

/// The same operations, for work that gives something back.
impl dyn Engine {
    pub(crate) fn read<T>(
        &self,
        as_of: Option<Instant>,
        read: impl FnOnce(&Reading, &dyn Records) -> Result<T>,
    ) -> Result<T> {
        let (mut read, mut outcome) = (Some(read), None);
        self.run_read(as_of, &mut |reading, records| {
            outcome = read.take().map(|read| read(reading, records)).transpose()?;
            Ok(())
        })?;
        ran(outcome)
    }

    /// `search` gives `None` to be run again.
    pub(crate) fn search<T>(
        &self,
        as_of: Option<Instant>,
        search: impl Fn(&Reading, &dyn Index) -> Result<Option<T>>,
    ) -> Result<T> {
        let mut outcome = None;
        self.run_search(as_of, &mut |reading, index| {
            outcome = search(reading, index)?;
            Ok(outcome.is_some())
        })?;
        ran(outcome)
    }

    pub(crate) fn write<T>(
        &self,
        needs: WriteNeeds,
        write: impl FnOnce(&Reading, &dyn Records, &mut dyn Transaction) -> Result<T>,
    ) -> Result<T> {
        let (mut write, mut outcome) = (Some(write), None);
        self.run_write(needs, &mut |reading, records, transaction| {
            outcome = write.take().map(|write| write(reading, records, transaction)).transpose()?;
            Ok(())
        })?;
        ran(outcome)
    }
}

impl dyn Index + '_ {
    pub(crate) fn read<T>(&self, read: impl FnOnce(&dyn Records) -> Result<T>) -> Result<T> {
        let (mut read, mut outcome) = (Some(read), None);
        self.with_records(&mut |records| {
            outcome = read.take().map(|read| read(records)).transpose()?;
            Ok(())
        })?;
        ran(outcome)
    }
}

fn ran<T>(outcome: Option<T>) -> Result<T> {
    outcome.ok_or_else(|| ErrorCode::Internal.because("the back end did not run the operation once"))
}
