//! One field's whole values by document, for facets, sorts and ranges.
//!
//! A column is made from the postings when first needed. Indexing so pays nothing for the many
//! fields that nobody counts or sorts on.

use tantivy::DocId;

use super::{FieldCode, Segment, terms};
use crate::engine::cache::Cached;
use crate::engine::derived::{self, failed};
use crate::error::Result;

/// A value's position among the sorted values of one field in one segment.
type Ordinal = u32;

const NO_VALUE: Ordinal = Ordinal::MAX;

#[derive(Default)]
pub(in crate::engine) struct Column {
    value_bytes: Vec<u8>,
    value_ends: Vec<usize>,
    /// Where each document's ordinals start. Empty when no document has two, and `ordinals` is
    /// then indexed by document.
    starts: Vec<u32>,
    ordinals: Vec<Ordinal>,
}

impl Cached for Column {
    fn bytes(&self) -> usize {
        self.value_bytes.len()
            + size_of_val(&self.value_ends[..])
            + size_of_val(&self.starts[..])
            + size_of_val(&self.ordinals[..])
    }
}

impl Column {
    pub(in crate::engine) fn read(segment: &Segment, code: FieldCode) -> Result<Self> {
        let mut column = Self::default();
        let mut pairs: Vec<(DocId, Ordinal)> = Vec::new();
        let prefix = terms::value_term(code, &[]);
        let stream = segment
            .values
            .terms()
            .range()
            .ge(&prefix)
            .lt(terms::after_prefix(&prefix))
            .into_stream()
            .map_err(failed)?;
        derived::each_term(&segment.values, stream, |term, docs| {
            let ordinal = column.value_ends.len() as Ordinal;
            column.value_bytes.extend_from_slice(terms::parse_value_term(term));
            column.value_ends.push(column.value_bytes.len());
            pairs.extend(docs.iter().map(|doc| (*doc, ordinal)));
        })?;
        column.with_documents(&pairs, segment.len())
    }

    /// A column of values that are worked out and not indexed.
    pub(in crate::engine) fn of(mut values: Vec<(Vec<u8>, DocId)>, documents: usize) -> Result<Self> {
        values.sort_unstable();
        values.dedup();
        let (mut column, mut pairs) = (Self::default(), Vec::new());
        for same in values.chunk_by(|one, other| one.0 == other.0) {
            pairs.extend(same.iter().map(|(_, doc)| (*doc, column.value_ends.len() as Ordinal)));
            column.value_bytes.extend(same.first().into_iter().flat_map(|(bytes, _)| bytes));
            column.value_ends.push(column.value_bytes.len());
        }
        column.with_documents(&pairs, documents)
    }

    fn with_documents(mut self, pairs: &[(DocId, Ordinal)], documents: usize) -> Result<Self> {
        self.value_bytes.shrink_to_fit();
        self.value_ends.shrink_to_fit();
        if pairs.iter().any(|(doc, _)| *doc as usize >= documents) || u32::try_from(pairs.len()).is_err() {
            return Err(failed("a field's postings are damaged or too many"));
        }
        if !pairs.is_empty() {
            self.arrange_by_document(pairs, documents);
        }
        Ok(self)
    }

    /// A counting sort, which keeps each document's ordinals ascending.
    fn arrange_by_document(&mut self, pairs: &[(DocId, Ordinal)], documents: usize) {
        let mut ends = vec![0u32; documents + 1];
        pairs.iter().for_each(|(doc, _)| ends[*doc as usize] += 1);
        if ends.iter().all(|count| *count <= 1) {
            self.ordinals = vec![NO_VALUE; documents];
            pairs.iter().for_each(|(doc, ordinal)| self.ordinals[*doc as usize] = *ordinal);
            return;
        }
        for doc in 1..ends.len() {
            ends[doc] += ends[doc - 1];
        }
        self.ordinals = vec![NO_VALUE; pairs.len()];
        for (doc, ordinal) in pairs.iter().rev() {
            ends[*doc as usize] -= 1;
            self.ordinals[ends[*doc as usize] as usize] = *ordinal;
        }
        self.starts = ends;
    }

    /// A document's ordinals, ascending.
    #[inline]
    pub(in crate::engine) fn of_document(&self, doc: DocId) -> &[Ordinal] {
        let doc = doc as usize;
        if self.starts.is_empty() {
            return self.ordinals.get(doc).filter(|ordinal| **ordinal != NO_VALUE).map_or(&[], std::slice::from_ref);
        }
        match self.starts.get(doc..doc + 2) {
            Some([start, end]) => self.ordinals.get(*start as usize..*end as usize).unwrap_or_default(),
            _ => &[],
        }
    }

    pub(in crate::engine) fn value_count(&self) -> usize {
        self.value_ends.len()
    }

    pub(in crate::engine) fn value(&self, ordinal: usize) -> &[u8] {
        let start = ordinal.checked_sub(1).and_then(|before| self.value_ends.get(before)).map_or(0, |end| *end);
        self.value_ends.get(ordinal).and_then(|end| self.value_bytes.get(start..*end)).unwrap_or_default()
    }

    /// The ordinal of a value, or else of the first value after it.
    pub(in crate::engine) fn find(&self, wanted: &[u8]) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.value_count());
        while low < high {
            let middle = low.midpoint(high);
            if self.value(middle) < wanted { low = middle + 1 } else { high = middle }
        }
        if low < self.value_count() && self.value(low) == wanted { Ok(low) } else { Err(low) }
    }
}
