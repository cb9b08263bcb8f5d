//! One sort key within one segment, as an integer for each document: the lower, the earlier.
//!
//! A cursor's value that the segment lacks gets a rank between its neighbours', so paging survives
//! the deletion of the last hit. So does what a missing value sorts as, and the two can be in the
//! same gap, so each gap has three ranks.

use std::cmp::Ordering;
use std::sync::Arc;

use tantivy::DocId;
use tantivy::columnar::TermOrdHit;

use super::View;
use super::matches::Match;
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::cache::{CacheKey, Cached};
use crate::engine::embedded::derived::failed;
use crate::engine::embedded::text::{Column, Ordinals, Segment};
use crate::error::Result;
use crate::fields::FieldUse;
use crate::query::{SortBy, SortKey, SortValue};

const MISSING: u64 = u64::MAX;
/// For each value: three in the gap before it, and its own.
const RANKS: u64 = 4;

/// Each document's position among the segment's sorted ids.
struct IdOrder(Ordinals);

impl Cached for IdOrder {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

#[derive(Clone)]
enum Source<'a> {
    Score,
    /// With the order in memory if every match is to be ranked by it.
    Id(Option<Arc<IdOrder>>),
    /// With the segment's position in the column.
    Column(Arc<Column>, usize, Arc<Bitmap>),
    /// In order of name.
    Visibility(Vec<(&'a str, Arc<Bitmap>)>, Arc<Bitmap>),
}

pub(super) struct Ranker<'a> {
    pub segment: &'a Segment,
    source: Source<'a>,
    descending: bool,
    /// The rank and the value of a document that has none.
    missing: (u64, SortValue),
}

impl<'a> Ranker<'a> {
    /// In the order of the layout.
    pub(super) fn for_each_segment(view: &View<'a>, key: &SortKey) -> Result<Vec<Self>> {
        let for_all = match &key.by {
            SortBy::Id => Source::Id(None),
            SortBy::Field(field) if field.used_as == FieldUse::Visibility => {
                Source::Visibility(view.parts.visibilities(field), view.holding(field.requires))
            }
            SortBy::Score | SortBy::Field(_) => Source::Score,
        };
        let mut sources = vec![for_all; view.layout.segments.len()];
        if let SortBy::Field(field) = &key.by
            && field.used_as != FieldUse::Visibility
        {
            let visible = view.holding(field.requires);
            for cohort in &view.layout.cohorts {
                let column = view.column(cohort, field)?;
                for (part, at) in cohort.members.iter().enumerate() {
                    sources[*at] = Source::Column(Arc::clone(&column), part, Arc::clone(&visible));
                }
            }
        }
        let ranker = |(segment, source)| {
            let ranker =
                Self { segment, source, descending: key.descending, missing: (MISSING, key.missing_as.clone()) };
            Ok(Self { missing: (ranker.rank_of(&key.missing_as)?, key.missing_as.clone()), ..ranker })
        };
        view.layout.segments.iter().zip(sources).map(ranker).collect()
    }

    /// For a key that is to rank every match, and not only break a few ties.
    pub(super) fn prepare_to_lead(&mut self, view: &View<'_>) -> Result<()> {
        if let (Source::Id(order), segment) = (&mut self.source, self.segment) {
            *order = Some(view.cache.get_or_make(CacheKey::IdOrder(segment.id()), || {
                let position = |doc: DocId| (doc, segment.ids.ords().first(doc).unwrap_or_default() as u32);
                let pairs = Vec::from_iter((0..segment.len() as DocId).map(position));
                Ok(IdOrder(Ordinals::new(&pairs, segment.len(), segment.ids.num_terms() as u32)))
            })?);
        }
        Ok(())
    }

    /// A rank that none of these documents, in one block of 64, comes before.
    #[inline]
    pub(super) fn earliest_in(&self, block: usize, documents: u64) -> u64 {
        let (ordinals, visible) = match &self.source {
            Source::Id(Some(order)) => (&order.0, u64::MAX),
            Source::Column(column, part, visible) => {
                (&column.parts[*part], self.segment.part_of(visible).get(block).copied().unwrap_or(0))
            }
            Source::Score | Source::Id(None) | Source::Visibility(..) => return 0,
        };
        let Some(block) = ordinals.blocks.get(block) else { return self.missing.0 };
        let with_a_value = self.rank_at(if self.descending { block.greatest } else { block.least }.into());
        if documents & !(block.present & visible) == 0 { with_a_value } else { with_a_value.min(self.missing.0) }
    }

    #[inline]
    fn rank_at(&self, ordinal: u64) -> u64 {
        self.directed(RANKS * ordinal + RANKS - 1)
    }

    #[inline]
    pub(super) fn rank(&self, of: Match) -> u64 {
        self.ordinal(of).map_or(self.missing.0, |ordinal| self.rank_at(ordinal))
    }

    /// Where a cursor's value falls.
    pub(super) fn rank_of(&self, value: &SortValue) -> Result<u64> {
        let Some(value) = value else {
            return Ok(MISSING);
        };
        let wide = |found: Result<usize, usize>| found.map(|at| at as u64).map_err(|at| at as u64);
        let found = match &self.source {
            Source::Score => Ok(value.as_slice().try_into().map_or(0, u32::from_be_bytes).into()),
            Source::Id(_) => match self.segment.ids.dictionary().term_ord_or_next(value).map_err(failed)? {
                TermOrdHit::Exact(ordinal) => Ok(ordinal),
                TermOrdHit::Next(ordinal) => Err(ordinal.min(u32::MAX.into())),
            },
            Source::Column(column, ..) => wide(column.dictionary.find(value)),
            Source::Visibility(visibilities, _) => {
                wide(visibilities.binary_search_by(|(name, _)| name.as_bytes().cmp(value)))
            }
        };
        let in_gap = (1 + self.missing.1.as_ref().map_or(Ordering::Equal, |missing| value.cmp(missing)) as i8) as u64;
        Ok(self.directed(found.map_or_else(|next| RANKS * next + in_gap, |exact| RANKS * exact + RANKS - 1)))
    }

    /// The value itself, which can be compared across segments.
    pub(super) fn value(&self, of: Match) -> Result<SortValue> {
        let Some(ordinal) = self.ordinal(of) else {
            return Ok(self.missing.1.clone());
        };
        Ok(match &self.source {
            Source::Score => Some(of.score.to_bits().to_be_bytes().to_vec()),
            Source::Id(_) => {
                let mut id = Vec::new();
                self.segment.ids.ord_to_bytes(ordinal, &mut id).map_err(failed)?.then_some(id)
            }
            Source::Column(column, ..) => Some(column.dictionary.value(ordinal as usize).to_vec()),
            Source::Visibility(visibilities, _) => {
                visibilities.get(ordinal as usize).map(|(name, _)| name.as_bytes().to_vec())
            }
        })
    }

    /// The same for many, in the order of their ranks. Ids are then read in one pass.
    pub(super) fn values(&self, of: &[Match]) -> Result<Vec<SortValue>> {
        if !matches!(self.source, Source::Id(_)) {
            return of.iter().map(|each| self.value(*each)).collect();
        }
        let mut ordinals = Vec::from_iter(of.iter().filter_map(|each| self.ordinal(*each)));
        ordinals.sort_unstable();
        let mut ids = Vec::with_capacity(of.len());
        let dictionary = self.segment.ids.dictionary();
        dictionary.sorted_ords_to_term_cb(&ordinals, |id| ids.push(Some(id.to_vec()))).map_err(failed)?;
        if self.descending {
            ids.reverse();
        }
        if ids.len() == of.len() { Ok(ids) } else { Err(failed("a document has no id")) }
    }

    /// `None` for a document that lacks the field, or on which the caller may not see it.
    #[inline]
    fn ordinal(&self, of: Match) -> Option<u64> {
        let doc = of.slot - self.segment.first_slot;
        match &self.source {
            // Scores are never negative, so their bits sort as they do.
            Source::Score => Some(of.score.to_bits().into()),
            Source::Id(Some(order)) => order.0.of_document(doc).next().map(u64::from),
            Source::Id(None) => self.segment.ids.ords().first(doc),
            Source::Column(.., visible) | Source::Visibility(_, visible) if !visible.contains(of.slot) => None,
            Source::Column(column, part, _) if self.descending => {
                column.parts[*part].of_document(doc).next_back().map(u64::from)
            }
            Source::Column(column, part, _) => column.parts[*part].of_document(doc).next().map(u64::from),
            Source::Visibility(visibilities, _) => {
                visibilities.iter().position(|(_, slots)| slots.contains(of.slot)).map(|at| at as u64)
            }
        }
    }

    #[inline]
    fn directed(&self, ascending: u64) -> u64 {
        if self.descending { MISSING - 1 - ascending } else { ascending }
    }
}
