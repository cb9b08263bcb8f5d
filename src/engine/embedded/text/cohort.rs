//! Segments that share their columns' ordinals, so that counts and ranks need no merging among them.
//!
//! The large segments are one cohort, and each small one is its own. A small write then leaves what is
//! cached for the large ones in force.

use std::sync::Arc;

use tantivy::index::SegmentId;

use super::Segment;
use crate::engine::embedded::next_generation;

/// A segment is large if it has at least one in this many of the documents.
const LARGE_SHARE: usize = 64;

pub(in crate::engine) struct Cohort {
    /// The same in each layout that has just these segments together.
    pub id: u64,
    segment_ids: Arc<[SegmentId]>,
    /// Positions in the layout, in an order that holds for as long as `id` does.
    pub members: Vec<usize>,
}

impl Cohort {
    /// The cohort of large segments comes first.
    pub(super) fn all(segments: &[Segment], previous: &[Self]) -> Vec<Self> {
        let documents: usize = segments.iter().map(Segment::len).sum();
        let (mut large, small): (Vec<usize>, Vec<usize>) =
            (0..segments.len()).partition(|at| segments[*at].len() * LARGE_SHARE >= documents);
        large.sort_unstable_by_key(|at| segments[*at].id());
        let groups = [large].into_iter().chain(small.into_iter().map(|at| vec![at]));
        let cohort = |members: Vec<usize>| {
            let segment_ids: Arc<[SegmentId]> = members.iter().map(|at| segments[*at].id()).collect();
            let same = previous.iter().find(|earlier| earlier.segment_ids == segment_ids);
            Self { id: same.map_or_else(next_generation, |same| same.id), segment_ids, members }
        };
        groups.filter(|members| !members.is_empty()).map(cohort).collect()
    }
}
