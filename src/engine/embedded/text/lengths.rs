//! How many words one text field has in each document of a segment.

use tantivy::DocId;
use tantivy::fieldnorm::FieldNormReader;

use super::{FieldCode, Segment, terms};
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::cache::Cached;
use crate::engine::embedded::derived::{self, failed};
use crate::error::Result;

#[derive(Default)]
pub(in crate::engine) struct Lengths {
    classes: Vec<u8>,
    /// The documents that have the field.
    pub present: Bitmap,
}

impl Cached for Lengths {
    fn bytes(&self) -> usize {
        self.classes.len() + self.present.bytes()
    }
}

/// Whole numbers, so that the average is the same in whatever order documents are added.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct LengthTotals {
    pub documents: u64,
    pub words: u64,
}

impl LengthTotals {
    pub(in crate::engine) fn plus(self, other: Self) -> Self {
        Self { documents: self.documents + other.documents, words: self.words + other.words }
    }

    pub(in crate::engine) fn minus(self, other: Self) -> Self {
        Self { documents: self.documents - other.documents, words: self.words - other.words }
    }

    pub(in crate::engine) fn average(self) -> Option<f32> {
        (self.words > 0).then(|| (self.words as f64 / self.documents as f64) as f32)
    }
}

impl Lengths {
    pub(in crate::engine) fn read(segment: &Segment, code: FieldCode) -> Result<Self> {
        let mut lengths = Self::default();
        let prefix = terms::length_prefix(code);
        let range = segment.words.terms().range().ge(&prefix).lt(terms::after_prefix(prefix.as_bytes()));
        derived::each_term(&segment.words, range.into_stream().map_err(failed)?, |term, docs| {
            let class = terms::parse_length_term(term).unwrap_or_default();
            lengths.classes.resize(segment.len(), 0);
            for doc in docs {
                if let Some(slot) = lengths.classes.get_mut(*doc as usize) {
                    *slot = class;
                    lengths.present.insert(*doc);
                }
            }
        })?;
        Ok(lengths)
    }

    /// The lengths of several fields, added up.
    pub(in crate::engine) fn read_together(segment: &Segment, codes: &[FieldCode]) -> Result<Self> {
        let (mut sums, mut present) = (vec![0u32; segment.len()], Bitmap::default());
        for code in codes {
            let one = Self::read(segment, *code)?;
            one.present.iter().for_each(|doc| sums[doc as usize] = sums[doc as usize].saturating_add(one.words(doc)));
            present.add_all(&one.present);
        }
        Ok(Self { classes: sums.into_iter().map(FieldNormReader::fieldnorm_to_id).collect(), present })
    }

    pub(in crate::engine) fn words(&self, doc: DocId) -> u32 {
        FieldNormReader::id_to_fieldnorm(self.class(doc))
    }

    /// The length on Lucene's one-byte scale.
    #[inline]
    pub(in crate::engine) fn class(&self, doc: DocId) -> u8 {
        self.classes.get(doc as usize).copied().unwrap_or_default()
    }

    pub(in crate::engine) fn totals(&self, docs: impl Iterator<Item = DocId>) -> LengthTotals {
        docs.filter(|doc| self.present.contains(*doc)).fold(LengthTotals::default(), |totals, doc| {
            totals.plus(LengthTotals { documents: 1, words: self.words(doc).into() })
        })
    }
}
