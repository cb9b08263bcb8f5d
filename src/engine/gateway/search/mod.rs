//! Running a plan in Solr for one caller.

mod attempts;
mod derived;
mod facets;
mod grouping;
mod listing;
mod order;
mod page;
mod suggest;
mod translate;
mod view;

use std::collections::BTreeSet;

use serde_json::Map;

pub(super) use attempts::{Attempt, Searches};
pub(super) use listing::{buckets, count};
pub(super) use order::SORT_VALUE;

use super::clause::Clause;
use super::layout::Layout;
use super::select::{Answer, Select};
use crate::access::{Instant, Subject, VISIBILITY_FIELD};
use crate::engine::{Found, Index, Reading};
use crate::error::Result;
use crate::fields::ID_FIELD;
use crate::query::{Ignored, Plan, Query, SuggestPlan, Window};
use crate::store::{DocKey, Records};
use facets::{Asked, having_any};
use page::Matches;
use translate::{matching, scored};
use view::View;

/// Solr's documents in one attempt at a search.
pub(super) struct Searcher<'a> {
    pub attempt: &'a Attempt<'a>,
    pub layout: &'a dyn Layout,
    pub reading: &'a Reading,
}

impl Searcher<'_> {
    pub(super) fn keys_matching(&self, subject: &Subject, query: &Query) -> Result<Vec<DocKey>> {
        let view = View::new(self, subject)?;
        Matches::unscored(&view, matching(&view, query)?).all_keys()
    }

    fn run(&self, select: Select) -> Result<Answer> {
        self.attempt.run(select, self.layout)
    }
}

impl Index for Searcher<'_> {
    fn search(&self, subject: &Subject, plan: &Plan) -> Result<Found<(DocKey, f32)>> {
        let view = View::new(self, subject)?;
        let own = plan.filters.iter().map(|filter| matching(&view, filter));
        // Last, where no facet can name it to do without it.
        let filters = own.chain([view.holding(plan.permissions)]).collect::<Result<_>>()?;
        let matches = Matches::new(&view, self.layout.field_list(Some(plan)), scored(&view, &plan.query)?, filters);

        let (mut select, mut asked) = (matches.select(&[]), Vec::new());
        for (position, facet) in plan.facets.iter().enumerate() {
            let mut parts = Map::new();
            let key = format!("f{position}");
            asked.push((key.clone(), Asked::new(&view, &mut select, &facet.counted, key.clone(), &mut parts)?));
            if facet.ignored == Ignored::default() {
                select.facets.extend(parts);
                continue;
            }
            let kept = matches.filters.iter().zip(0..).filter(|(_, at)| !facet.ignored.filters.contains(at));
            let query = Some(matches.query.as_ref()).filter(|_| !facet.ignored.query);
            let wider =
                select.elsewhere([&view.filter].into_iter().chain(kept.map(|(filter, _)| filter)).chain(query), parts);
            select.facets.insert(key, wider);
        }

        let window =
            Window { limit: if plan.groupings.is_empty() { plan.window.limit } else { 0 }, ..plan.window.clone() };
        let (listed, mut counted) = matches.page(&window, select)?;
        counted["count"] = listed.total.into();
        let tallies = plan.facets.iter().zip(&asked).map(|(facet, (key, asked))| {
            asked.tally(if facet.ignored == Ignored::default() { &counted } else { &counted[key] })
        });
        let grouped = plan.groupings.iter().map(|grouping| grouping::groups(&matches, &plan.window, grouping));
        // Solr's dictionaries hold every document's words.
        Ok(Found {
            listed,
            grouped: grouped.collect::<Result<_>>()?,
            tallies: tallies.collect::<Result<_>>()?,
            spellings: None,
        })
    }

    fn suggest(&self, subject: &Subject, plan: &SuggestPlan, limit: usize) -> Result<Vec<(String, usize)>> {
        suggest::completions(&View::new(self, subject)?, plan, limit)
    }

    fn fields_in_use(&self, subject: &Subject) -> Result<Vec<String>> {
        let view = View::new(self, subject)?;
        let names = self.layout.field_names().into_iter().chain([ID_FIELD, VISIBILITY_FIELD].map(str::to_owned));
        let (names, mut select) = (BTreeSet::from_iter(names), view.select([]));
        for (position, name) in names.iter().enumerate() {
            let facet = select.counting(&having_any(&view, &self.reading.rules().fields.field(name))?, Map::new());
            select.facets.insert(format!("n{position}"), facet);
        }
        let counts = view.run(select)?.facets;
        Ok(names
            .into_iter()
            .zip(0..)
            .filter(|(_, at)| count(&counts[format!("n{at}")]) > 0)
            .map(|(name, _)| name)
            .collect())
    }

    fn turning_by(&self, until: Instant) -> Result<Vec<DocKey>> {
        let everything = Subject { holds_everything: true, ..Subject::public() };
        Matches::unscored(&View::new(self, &everything)?, self.layout.turning(self.reading.at, until)).all_keys()
    }

    fn with_records(&self, read: &mut dyn FnMut(&dyn Records) -> Result<()>) -> Result<()> {
        read(self.layout.records())
    }

    fn doubt(&self, hit: DocKey) {
        self.attempt.leave_out(self.layout.in_doubt_with(hit, self.attempt.number).unwrap_or(Clause::Nothing));
    }
}
