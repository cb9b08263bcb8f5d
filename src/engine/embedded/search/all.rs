//! Every match of a query, in no order.

use super::{View, evaluate};
use crate::engine::embedded::bitmap::ones;
use crate::error::Result;
use crate::query::Query;
use crate::store::DocKey;

pub(in crate::engine) fn keys_matching(view: &View<'_>, query: &Query) -> Result<Vec<DocKey>> {
    let slots = evaluate::matching(view, query)?;
    let segments = view.layout.segments.iter();
    Ok(segments
        .flat_map(|segment| ones(segment.part_of(&slots).iter().copied()).filter_map(|doc| segment.key(doc)))
        .collect())
}
