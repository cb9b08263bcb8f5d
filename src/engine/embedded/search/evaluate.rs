//! From a query to its matches.

use std::sync::Arc;

use super::matches::{self, Match, Matches};
use super::{View, joins, relevance, text, values, words};
use crate::engine::embedded::bitmap::Bitmap;
use crate::error::Result;
use crate::query::{Query, ValueTest};

pub(super) fn scored(view: &View<'_>, query: &Query) -> Result<Matches> {
    view.check_time()?;
    match query {
        Query::Nothing => Ok(Matches::NONE),
        Query::Words(field, test) => words::search(view, field.as_deref(), test).map(Matches::Scored),
        Query::Boosted(inner, boost) => Ok(scored(view, inner)?.boosted(*boost)),
        Query::Boolean { must, should, must_not } => {
            let fold = |queries: &[Query], join: fn(Matches, Matches) -> Matches| -> Result<_> {
                queries.iter().try_fold(None, |so_far: Option<Matches>, query| {
                    let next = scored(view, query)?;
                    Ok(Some(match so_far {
                        Some(so_far) => join(so_far, next),
                        None => next,
                    }))
                })
            };
            let matches = match (fold(must, Matches::and)?, fold(should, Matches::or)?) {
                (Some(required), Some(optional)) => required.lifted_by(optional),
                (Some(only), None) | (None, Some(only)) => only,
                (None, None) => Matches::Unscored(view.discoverable()),
            };
            must_not.iter().try_fold(matches, |matches, excluded| Ok(matches.without(&*matching(view, excluded)?)))
        }
        Query::Text(wanted) => text::search(view, wanted).map(Matches::Scored),
        Query::BestOf(queries, share) => {
            let each = queries.iter().map(|query| scored(view, query).map(Matches::into_scored));
            Ok(Matches::Scored(matches::best_of(each.collect::<Result<_>>()?, *share)))
        }
        Query::AtLeast(least, queries) => at_least(view, *least, queries),
        Query::Constant(inner, 0.0) => matching(view, inner).map(Matches::Unscored),
        Query::Constant(inner, score) => Ok(Matches::Scored(matches::with_score(&*matching(view, inner)?, *score))),
        Query::ScoredValue(field, _) => {
            let slots = matching(view, query)?;
            let score = match slots.count() {
                0 => return Ok(Matches::NONE),
                count => relevance::of_whole_value(view.holding(field.requires).count(), count as usize),
            };
            Ok(Matches::Scored(matches::with_score(&slots, score)))
        }
        // These only narrow.
        Query::Everything | Query::HasText(_) | Query::Value(..) | Query::Join(_) => {
            matching(view, query).map(Matches::Unscored)
        }
    }
}

fn at_least(view: &View<'_>, least: usize, queries: &[Query]) -> Result<Matches> {
    let add = |one: f32, other: f32| one + other;
    let (mut scores, mut counts) = (Vec::new(), Vec::new());
    for query in queries {
        let found = scored(view, query)?.into_scored();
        counts = matches::merge(counts, found.iter().map(|each| Match { score: 1.0, ..*each }).collect(), add);
        scores = matches::merge(scores, found, add);
    }
    let enough = scores.into_iter().zip(counts).filter(|(_, count)| count.score >= least as f32);
    Ok(Matches::Scored(enough.map(|(found, _)| found).collect()))
}

pub(super) fn matching(view: &View<'_>, query: &Query) -> Result<Arc<Bitmap>> {
    view.check_time()?;
    match query {
        Query::Everything => Ok(view.discoverable()),
        Query::Nothing | Query::Words(..) | Query::Text(_) | Query::BestOf(..) | Query::AtLeast(..) => {
            Ok(scored(view, query)?.into_slots(view.layout))
        }
        Query::Boosted(inner, _) | Query::Constant(inner, _) => matching(view, inner),
        Query::ScoredValue(field, value) => values::matching(view, field, &ValueTest::Equals(value.clone())),
        Query::Join(join) => joins::matching(view, join),
        Query::HasText(field) => words::having(view, field).map(Arc::new),
        Query::Value(field, test) => values::matching(view, field, test),
        Query::Boolean { must, should, must_not } => {
            let mut slots = if must.is_empty() && !should.is_empty() {
                let mut any = view.layout.no_slots();
                should.iter().try_for_each(|query| matching(view, query).map(|slots| any.add_all(&slots)))?;
                any
            } else {
                Bitmap::clone(&view.discoverable())
            };
            must.iter().try_for_each(|query| matching(view, query).map(|required| slots.keep_only(&required)))?;
            must_not.iter().try_for_each(|query| matching(view, query).map(|excluded| slots.remove_all(&excluded)))?;
            Ok(Arc::new(slots))
        }
    }
}
