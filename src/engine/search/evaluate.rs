//! From a query to its matches.

use std::sync::Arc;

use super::matches::Matches;
use super::{View, values, words};
use crate::engine::bitmap::Bitmap;
use crate::error::Result;
use crate::query::Query;

/// Only words give a score; values and ranges only narrow.
pub(super) fn scored(view: &View<'_>, query: &Query) -> Result<Matches> {
    match query {
        Query::Nothing => Ok(Matches::NONE),
        Query::Words(field, test) => words::search(view, field.as_deref(), test).map(Matches::Scored),
        Query::Boosted(inner, boost) => Ok(scored(view, inner)?.boosted(*boost)),
        Query::Boolean { must, should, must_not } => {
            let fold = |queries: &[Query], join: fn(Matches, Matches) -> Matches| {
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
        Query::Everything | Query::HasText(_) | Query::Value(..) => matching(view, query).map(Matches::Unscored),
    }
}

pub(super) fn matching(view: &View<'_>, query: &Query) -> Result<Arc<Bitmap>> {
    match query {
        Query::Everything => Ok(view.discoverable()),
        Query::Nothing | Query::Words(..) => Ok(scored(view, query)?.into_slots(view.layout)),
        Query::Boosted(inner, _) => matching(view, inner),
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
