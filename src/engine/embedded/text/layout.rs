//! The text index at one commit, with its segments laid end to end.

use std::sync::Arc;

use tantivy::columnar::StrColumn;
use tantivy::index::SegmentId;
use tantivy::{DocId, Index, InvertedIndexReader, SegmentReader};

use super::index::{DIGEST_FIELD, TantivyFields};
use super::slot_map::SlotMap;
use super::{Cohort, FieldCodes};
use crate::engine::embedded::bitmap::{Bitmap, WORD_BITS};
use crate::engine::embedded::derived::{self, failed};
use crate::engine::embedded::next_generation;
use crate::error::Result;
use crate::fields::ID_FIELD;
use crate::store::DocKey;

/// A document's number within a layout: its segment's first slot plus its number in the segment.
pub(in crate::engine) type Slot = u32;

#[derive(Clone)]
pub(in crate::engine) struct Segment {
    reader: SegmentReader,
    /// A multiple of 64, so that a segment's part of a bitmap is whole words.
    pub first_slot: Slot,
    keys: Arc<[DocKey]>,
    pub words: Arc<InvertedIndexReader>,
    pub values: Arc<InvertedIndexReader>,
    pub ids: StrColumn,
    digests: tantivy::columnar::Column<u64>,
}

impl Segment {
    fn open(segment: &tantivy::Segment, fields: TantivyFields, earlier: Option<&Self>) -> Result<Self> {
        if let Some(same) = earlier.filter(|earlier| earlier.reader.delete_opstamp() == segment.meta().delete_opstamp())
        {
            return Ok(same.clone());
        }
        let reader = SegmentReader::open(segment).map_err(failed)?;
        if let Some(earlier) = earlier {
            return Ok(Self { reader, ..earlier.clone() });
        }
        Ok(Self {
            first_slot: 0,
            keys: derived::read_keys(&reader)?.into(),
            words: reader.inverted_index(fields.words).map_err(failed)?,
            values: reader.inverted_index(fields.values).map_err(failed)?,
            ids: reader.fast_fields().str(ID_FIELD).map_err(failed)?.ok_or_else(|| failed("a segment has no ids"))?,
            digests: reader.fast_fields().u64(DIGEST_FIELD).map_err(failed)?,
            reader,
        })
    }

    pub(in crate::engine) fn id(&self) -> SegmentId {
        self.reader.segment_id()
    }

    /// Deleted documents included.
    pub(in crate::engine) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(in crate::engine) fn end_slot(&self) -> Slot {
        self.first_slot + self.reader.max_doc()
    }

    pub(in crate::engine) fn key(&self, doc: DocId) -> Option<DocKey> {
        self.keys.get(doc as usize).copied()
    }

    /// This segment's part of a set of slots, in which a bit's position is a document's number.
    pub(in crate::engine) fn part_of<'a>(&self, slots: &'a Bitmap) -> &'a [u64] {
        let from_start = slots.words().get(self.first_slot as usize / WORD_BITS..).unwrap_or_default();
        from_start.get(..self.len().div_ceil(WORD_BITS)).unwrap_or(from_start)
    }
}

pub(in crate::engine) struct Layout {
    pub generation: u64,
    pub segments: Vec<Segment>,
    pub cohorts: Vec<Cohort>,
    pub codes: Arc<FieldCodes>,
    /// Every document that is not deleted.
    pub live: Arc<Bitmap>,
    slot_count: usize,
    slot_of_key: SlotMap,
}

impl Layout {
    pub(super) fn open(
        index: &Index,
        fields: TantivyFields,
        codes: Arc<FieldCodes>,
        previous: Option<&Self>,
    ) -> Result<Self> {
        let mut segments = derived::open_segments(index, |segment| {
            let earlier =
                previous.and_then(|layout| layout.segments.iter().find(|earlier| earlier.id() == segment.id()));
            Segment::open(segment, fields, earlier)
        })?;
        let mut slot_count = 0;
        for segment in &mut segments {
            let first_slot = slot_count;
            slot_count += segment.len().next_multiple_of(WORD_BITS);
            segment.first_slot = Slot::try_from(slot_count).and(Slot::try_from(first_slot)).map_err(failed)?;
        }
        let live_documents = || {
            segments.iter().flat_map(|segment| {
                let live = (0..).zip(segment.keys.iter()).filter(|(doc, _)| !segment.reader.is_deleted(*doc));
                live.map(|(doc, key)| (*key, segment.first_slot + doc))
            })
        };
        let slot_of_key = SlotMap::new(live_documents());
        let mut live = Bitmap::empty(slot_count);
        live.extend(live_documents().map(|(_, slot)| slot));
        let cohorts = Cohort::all(&segments, previous.map_or(&[], |previous| &previous.cohorts));
        Ok(Self {
            generation: next_generation(),
            segments,
            cohorts,
            codes,
            live: Arc::new(live),
            slot_count,
            slot_of_key,
        })
    }

    pub(in crate::engine) fn members<'a>(&'a self, cohort: &'a Cohort) -> impl Iterator<Item = &'a Segment> {
        cohort.members.iter().filter_map(|at| self.segments.get(*at))
    }

    /// Only a live document has a slot, so a set made from keys never holds a deleted one.
    #[inline]
    pub(in crate::engine) fn slot(&self, key: DocKey) -> Option<Slot> {
        self.slot_of_key.get(key)
    }

    pub(in crate::engine) fn slots_of(&self, keys: &Bitmap) -> Bitmap {
        self.slot_of_key.slots_of(keys)
    }

    pub(in crate::engine) fn indexed_digest(&self, key: DocKey) -> Option<u64> {
        let found = self
            .slot(key)
            .and_then(|slot| Some((slot, self.segments.iter().find(|segment| slot < segment.end_slot())?)));
        found.and_then(|(slot, segment)| segment.digests.first(slot - segment.first_slot))
    }

    pub(in crate::engine) fn no_slots(&self) -> Bitmap {
        Bitmap::empty(self.slot_count)
    }
}
