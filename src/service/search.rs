//! Running a plan, and reading its hits from the store.

use super::ancestry::Ancestry;
use super::hit::{HitReader, StoredHit};
use super::{FacetValue, SearchAnswer, Stackgate};
use crate::engine::{Found, Reading};
use crate::error::Result;
use crate::fields::Field;
use crate::identity::{Caller, Writes};
use crate::query::{Plan, SearchRequest, SuggestPlan};

const SUGGESTIONS: usize = 10;

impl Stackgate {
    /// Searches the documents and fields that the caller may see, as if there were no others.
    pub fn search(&self, caller: &Caller, request: &SearchRequest) -> Result<SearchAnswer> {
        let (found, sort) = self.run(caller, |reading| {
            let plan = Plan::new(request, reading.rules())?;
            let sort = plan.window.sort.clone();
            Ok((plan, sort))
        })?;
        let facets = request.facets.iter().zip(found.tallies).map(|(name, tally)| {
            (
                name.clone(),
                tally.buckets.into_iter().map(|(value, tally)| FacetValue { value, count: tally.count }).collect(),
            )
        });
        let next_cursor = found.listed.last.filter(|_| found.listed.has_more).map(|last| last.to_cursor(&sort));
        let hits = found.listed.hits.into_iter().map(StoredHit::parsed).collect::<Result<_>>()?;
        Ok(SearchAnswer { total: found.listed.total, hits, facets: facets.collect(), next_cursor })
    }

    /// Runs the plan that `prepare` makes under the rules in force, and hands back whatever else it made.
    pub(crate) fn run<T>(
        &self,
        caller: &Caller,
        prepare: impl Fn(&Reading) -> Result<(Plan, T)>,
    ) -> Result<(Found<StoredHit>, T)> {
        let caller = &self.vetted(caller)?;
        self.engine.search(caller.as_of, |reading, index| {
            let ((plan, beside), subject) = (prepare(reading)?, reading.subject(caller));
            plan.check_scans(&reading.rules().limits)?;
            let found = index.search(&subject, &plan)?;
            let wanted_words = match plan.highlighting.fields.is_empty() {
                true => Vec::new(),
                false => plan.highlighting.query.as_ref().unwrap_or(&plan.query).wanted_words(),
            };
            let is_operator = caller.writes == Writes::Anything;
            let reader = HitReader { reading, subject: &subject, plan: &plan, is_operator, wanted_words };
            let found = index.read(|records| {
                let ancestry = Ancestry::new(records);
                found.with_hits(|(key, score)| {
                    let placed = records.by_key(key)?.map(|entry| ancestry.place(entry)).transpose()?;
                    let unchanged = placed.filter(|_| ancestry.newest() <= reading.sequence());
                    let hit = unchanged.map_or(Ok(None), |placed| reader.hit(records, &placed, score))?;
                    hit.is_none().then(|| index.doubt(key));
                    Ok(hit)
                })
            })?;
            Ok(found.map(|found| (found, beside)))
        })
    }

    /// Up to ten ways to finish the last word of `text`, each of which finds something for the caller.
    pub fn suggest(&self, caller: &Caller, text: &str) -> Result<Vec<String>> {
        Ok(self.completions(caller, text, SUGGESTIONS)?.into_iter().map(|(text, _)| text).collect())
    }

    /// Each with the number of fields that hold it, over the documents that the caller may see.
    pub(crate) fn completions(&self, caller: &Caller, text: &str, limit: usize) -> Result<Vec<(String, usize)>> {
        let caller = &self.vetted(caller)?;
        let Some(plan) = SuggestPlan::new(text)? else {
            return Ok(Vec::new());
        };
        let words = self
            .engine
            .search(caller.as_of, |reading, index| index.suggest(&reading.subject(caller), &plan, limit).map(Some))?;
        Ok(words.into_iter().map(|(word, count)| (format!("{}{word}", plan.typed_before), count)).collect())
    }

    /// The indexed fields in which the caller can find anything.
    pub(crate) fn fields_in_use(&self, caller: &Caller) -> Result<Vec<std::sync::Arc<Field>>> {
        let caller = &self.vetted(caller)?;
        self.engine.search(caller.as_of, |reading, index| {
            let names = index.fields_in_use(&reading.subject(caller))?;
            Ok(Some(names.iter().map(|name| reading.rules().fields.field(name)).collect()))
        })
    }
}
