//! In front of a Samvera core that others write, and that is only read here.
//!
//! Nothing was worked out when its documents were indexed. So the filter restates the evaluator
//! over their flat fields, and each hit is read as a push of it would be. `docs/existing-core.md` has the limits.

mod dates;
mod fields;
mod grants;
mod index;
mod local;
mod needs;
mod policies;
mod record;
mod records;
mod schema;
mod stated;
mod survey;
mod tree;
mod understood;
mod values;
mod verify;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::client::Client;
use super::search::{Searcher, Searches};
use super::select::Select;
use crate::access::Instant;
use crate::config::{Clock, Config, Rules};
use crate::engine::{Engine, Findings, Read, Search, Write, WriteNeeds};
use crate::error::Result;
use crate::log;
use crate::store::{self, KeyStore};
use index::{CoreLayout, Moment};
use local::{Changes, Local};
use records::CoreRecords;
use survey::{Survey, Surveys};

struct Existing {
    client: Client,
    clock: Clock,
    local: Local,
    surveys: Surveys,
    searches: Searches,
    present: Mutex<Arc<Moment>>,
}

pub(super) fn open(client: Client, data: &Path, Config { rules, clock }: Config) -> Result<Arc<dyn Engine>> {
    needs::check_rules(&rules)?;
    let local = Local::open(data, rules)?;
    let reading = local.reading(clock().into())?;
    let surveys = Surveys::new(&client, &reading.rules)?;
    let moment = Moment::new(surveys.latest(), reading.at)?;
    let Survey { documents, in_use, .. } = &*moment.survey;
    if *documents > 0 && in_use.is_empty() {
        return Err(needs::no_access_fields("no document has one".to_owned()).at(client.place()));
    }
    let unclear = Select::among([&moment.understood.clone().negated()]).run(&client)?.response.num_found;
    if unclear > 0 {
        log::warn(format!(
            "{unclear} of {documents} documents are private, as their access is not understood; \
             `stackgate verify --solr URL` says why"
        ));
    }
    let present = Mutex::new(Arc::new(moment));
    Ok(Arc::new(Existing { client, clock, local, surveys, searches: Searches::new(), present }))
}

impl Existing {
    fn moment(&self, survey: Arc<Survey>, at: Instant) -> Result<Arc<Moment>> {
        let mut present = self.present.lock();
        if !Arc::ptr_eq(&present.survey, &survey) || present.at != at {
            *present = Arc::new(Moment::new(survey, at)?);
        }
        Ok(Arc::clone(&present))
    }

    fn fresh_survey(&self, rules: &Arc<Rules>) -> Result<Arc<Survey>> {
        self.surveys.current(&self.client, rules, Some(&self.surveys.latest()))
    }
}

impl Engine for Existing {
    fn rules(&self) -> Arc<Rules> {
        self.local.rules()
    }

    fn now(&self) -> Instant {
        (self.clock)().into()
    }

    fn keys(&self) -> &dyn KeyStore {
        &self.local.store
    }

    fn run_read(&self, as_of: Option<Instant>, read: Read<'_>) -> Result<()> {
        let reading = self.local.reading(as_of.unwrap_or_else(|| self.now()))?;
        read(&reading, &CoreRecords::new(self, &reading))
    }

    fn run_search(&self, as_of: Option<Instant>, search: Search<'_>) -> Result<()> {
        let mut tried = None;
        self.searches.run(&self.client, (as_of, self.now()), |attempt| {
            let reading = self.local.reading(attempt.at)?;
            let survey = self.surveys.current(&self.client, &reading.rules, tried.as_ref())?;
            tried = Some(Arc::clone(&survey));
            let moment = match as_of {
                Some(_) => Arc::new(Moment::new(survey, attempt.filter_at)?),
                None => self.moment(survey, attempt.filter_at)?,
            };
            let layout = CoreLayout::new(&moment, CoreRecords::new(self, &reading));
            search(&reading, &Searcher { attempt, layout: &layout, reading: &reading })
        })
    }

    fn run_write(&self, _: WriteNeeds, write: Write<'_>) -> Result<()> {
        let mut connection = self.local.store.connect()?;
        let transaction = store::Write::begin(&mut connection)?;
        let reading = self.local.reading(self.now())?;
        write(&reading, &CoreRecords::new(self, &reading), &mut Changes(transaction.connection()))?;
        transaction.commit()
    }

    /// Nothing is derived, so other rules need only be found to fit the core.
    fn rebuild(&self, rules: Arc<Rules>) -> Result<u64> {
        let documents = Surveys::new(&self.client, &rules)?.latest().documents;
        self.local.configure(rules);
        self.local.reading(self.now()).map(|_| documents)
    }

    fn verify(&self) -> Result<Findings> {
        let reading = self.local.reading(self.now())?;
        verify::findings(&self.client, &Moment::new(self.fresh_survey(&reading.rules)?, reading.at)?)
    }

    fn has_unfinished_work(&self) -> Result<bool> {
        Ok(false)
    }

    fn watch_interval(&self) -> Option<Duration> {
        None
    }

    fn store(&self) -> Option<&store::Store> {
        Some(&self.local.store)
    }

    fn settle(&self) -> Result<()> {
        Ok(())
    }
}
