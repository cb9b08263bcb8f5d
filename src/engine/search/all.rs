//! Every match of a query, in no order.

use super::{View, evaluate};
use crate::access::Subject;
use crate::engine::bitmap::ones;
use crate::engine::{Engine, Reading};
use crate::error::Result;
use crate::query::Query;
use crate::store::DocKey;

impl Engine {
    pub(crate) fn keys_matching(&self, reading: &Reading, subject: &Subject, query: &Query) -> Result<Vec<DocKey>> {
        let snapshot = self.snapshot_for(reading)?;
        let slots = evaluate::matching(&View::new(&snapshot, &self.cache, subject), query)?;
        let keys = snapshot
            .layout
            .segments
            .iter()
            .flat_map(|segment| ones(segment.part_of(&slots).iter().copied()).filter_map(|doc| segment.key(doc)));
        Ok(keys.collect())
    }
}
