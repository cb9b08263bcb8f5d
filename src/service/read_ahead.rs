//! Naming documents before they are written, so that a distant back end can read them together.

use serde_json::{Map, Value};

use super::Batch;
use crate::access::ACCESS_KEY;
use crate::access::PARENT_FIELD;
use crate::error::Result;
use crate::fields::{ID_FIELD, value};

const RECORDS_AT_ONCE: usize = 250;
const BYTES_AT_ONCE: usize = 1 << 20;

type Record = Map<String, Value>;

impl Batch<'_, '_> {
    pub(crate) fn read_ahead(&self, mut ids: impl Iterator<Item = String>) -> Result<()> {
        self.ancestry.records.expect(&mut ids)
    }

    /// For records as they are pushed, with the parents that they name.
    pub(crate) fn read_ahead_for<'r>(&self, records: impl Iterator<Item = &'r Record>) -> Result<()> {
        let named = records.flat_map(|record| {
            let nested_parent = record.get(ACCESS_KEY).and_then(|access| access.get("parent"));
            [record.get(ID_FIELD), record.get(PARENT_FIELD), nested_parent]
        });
        let as_id = |given: &Value| Some(value::as_text(value::each(given).next()?).ok()?.into_owned());
        self.read_ahead(named.flatten().filter_map(as_id))
    }

    /// Applies each item of a stream, a few behind the reading of it. `record` gives an item's record and size.
    pub(crate) fn for_each_read_ahead<T>(
        &mut self,
        mut items: impl Iterator<Item = T>,
        record: impl Fn(&T) -> Option<(&Record, usize)>,
        mut apply: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        loop {
            let (mut few, mut bytes) = (Vec::new(), 0);
            while few.len() < RECORDS_AT_ONCE
                && bytes < BYTES_AT_ONCE
                && let Some(item) = items.next()
            {
                bytes += record(&item).map_or(0, |(_, size)| size);
                few.push(item);
            }
            let is_the_last = few.len() < RECORDS_AT_ONCE && bytes < BYTES_AT_ONCE;
            self.read_ahead_for(few.iter().filter_map(|item| Some(record(item)?.0)))?;
            few.into_iter().try_for_each(|item| apply(self, item))?;
            if is_the_last {
                return Ok(());
            }
        }
    }
}
