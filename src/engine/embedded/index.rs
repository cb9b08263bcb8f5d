//! One snapshot at one instant, as the service searches it.

use std::sync::Arc;

use super::search::{self, View};
use super::{Embedded, Snapshot};
use crate::access::{Instant, Subject};
use crate::engine::{Found, Index};
use crate::error::{ErrorCode, Result};
use crate::query::{Plan, SuggestPlan};
use crate::store::{DocKey, Records};

pub(super) struct Moment<'a> {
    pub engine: &'a Embedded,
    pub snapshot: Arc<Snapshot>,
    pub at: Instant,
}

impl Moment<'_> {
    /// Applies every date up to the instant. Each search checks this for itself, so a date takes
    /// effect with no timer; the first to pass one shares its work.
    pub(super) fn view<T>(&self, subject: &Subject, read: impl FnOnce(&View<'_>) -> Result<T>) -> Result<T> {
        let Self { engine, snapshot, at } = self;
        if snapshot.owed.is_some() {
            return Err(ErrorCode::Internal.because("a search was given a text index that is behind"));
        }
        let turned = snapshot.if_turned_by(*at).map(Arc::new);
        if let Some(turned) =
            turned.as_ref().filter(|it| it.access.turning_between(*at, engine.time()).next().is_none())
        {
            engine.replace(snapshot, turned);
        }
        read(&View::new(turned.as_ref().unwrap_or(snapshot), &engine.cache, subject))
    }
}

impl Index for Moment<'_> {
    fn search(&self, subject: &Subject, plan: &Plan) -> Result<Found<(DocKey, f32)>> {
        let found = self.view(subject, |view| search::run(view, plan))?;
        let found = found.with_hits(|picked| Ok(Some((picked.key, picked.score()))))?;
        found.ok_or_else(|| ErrorCode::Internal.because("a hit was lost"))
    }

    fn suggest(&self, subject: &Subject, plan: &SuggestPlan, limit: usize) -> Result<Vec<(String, usize)>> {
        self.view(subject, |view| search::suggestions(view, plan, limit))
    }

    fn fields_in_use(&self, subject: &Subject) -> Result<Vec<String>> {
        self.view(subject, search::fields_in_use)
    }

    fn turning_by(&self, until: Instant) -> Result<Vec<DocKey>> {
        Ok(self.snapshot.access.turning_between(self.at, until).collect())
    }

    fn with_records(&self, read: &mut dyn FnMut(&dyn Records) -> Result<()>) -> Result<()> {
        self.engine.store.read(|connection| read(connection))
    }

    /// The next run holds writes off, and then nothing can be in doubt.
    fn doubt(&self, _: DocKey) {}
}
