//! The documents that a query matches, and the ways in which two lots combine.

use std::sync::Arc;

use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::text::{Layout, Segment, Slot};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Match {
    pub slot: Slot,
    pub score: f32,
}

#[derive(Clone)]
pub(super) enum Matches {
    /// In order of slot.
    Scored(Vec<Match>),
    /// Each with a score of zero.
    Unscored(Arc<Bitmap>),
}

impl Matches {
    pub(super) const NONE: Self = Self::Scored(Vec::new());

    pub(super) fn count(&self) -> u64 {
        match self {
            Self::Scored(matches) => matches.len() as u64,
            Self::Unscored(slots) => slots.count(),
        }
    }

    pub(super) fn into_slots(self, layout: &Layout) -> Arc<Bitmap> {
        match self {
            Self::Unscored(slots) => slots,
            Self::Scored(matches) => {
                let mut slots = layout.no_slots();
                slots.extend(matches.iter().map(|each| each.slot));
                Arc::new(slots)
            }
        }
    }

    pub(super) fn best_score(&self) -> f32 {
        match self {
            Self::Scored(matches) => matches.iter().map(|each| each.score).fold(0.0, f32::max),
            Self::Unscored(_) => 0.0,
        }
    }

    pub(super) fn into_scored(self) -> Vec<Match> {
        match self {
            Self::Scored(matches) => matches,
            Self::Unscored(slots) => with_score(&slots, 0.0),
        }
    }

    pub(super) fn boosted(mut self, boost: f32) -> Self {
        if let Self::Scored(matches) = &mut self {
            // Nested boosts could otherwise reach infinity, and then be multiplied by zero.
            matches.iter_mut().for_each(|each| each.score = (each.score * boost).min(LARGEST_SCORE));
        }
        self
    }

    pub(super) fn within(mut self, allowed: &Bitmap) -> Self {
        match &mut self {
            Self::Scored(matches) => matches.retain(|each| allowed.contains(each.slot)),
            Self::Unscored(slots) => Arc::make_mut(slots).keep_only(allowed),
        }
        self
    }

    pub(super) fn without(mut self, excluded: &Bitmap) -> Self {
        match &mut self {
            Self::Scored(matches) => matches.retain(|each| !excluded.contains(each.slot)),
            Self::Unscored(slots) => Arc::make_mut(slots).remove_all(excluded),
        }
        self
    }

    /// The documents in both, with their scores added.
    pub(super) fn and(self, other: Self) -> Self {
        match (self, other) {
            (either, Self::Unscored(slots)) | (Self::Unscored(slots), either) => either.within(&slots),
            (Self::Scored(own), Self::Scored(other)) => Self::Scored(intersect(own, &other)),
        }
    }

    /// The documents in either, with their scores added.
    pub(super) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unscored(mut own), Self::Unscored(other)) => {
                Arc::make_mut(&mut own).add_all(&other);
                Self::Unscored(own)
            }
            (own, other) => Self::Scored(merge(own.into_scored(), other.into_scored(), |own, other| own + other)),
        }
    }

    /// The same documents, with the scores that `optional` gives them added.
    pub(super) fn lifted_by(self, optional: Self) -> Self {
        let Self::Scored(optional) = optional else {
            return self;
        };
        let mut matches = self.into_scored();
        let mut rest = optional.iter().peekable();
        for each in &mut matches {
            while rest.next_if(|other| other.slot < each.slot).is_some() {}
            each.score += rest.next_if(|other| other.slot == each.slot).map_or(0.0, |other| other.score);
        }
        Self::Scored(matches)
    }
}

const LARGEST_SCORE: f32 = 1e30;
const STRIDE: usize = 8;

pub(super) fn with_score(slots: &Bitmap, score: f32) -> Vec<Match> {
    let mut matches = Vec::new();
    slots.iter().for_each(|slot| matches.push(Match { slot, score }));
    matches
}

/// The part of an ordered list that lies in one segment.
pub(super) fn in_segment(matches: &[Match], segment: &Segment) -> std::ops::Range<usize> {
    let before = |end: Slot| matches.partition_point(|each| each.slot < end);
    before(segment.first_slot)..before(segment.end_slot())
}

/// Both ordered lists as one. `combine` joins a document's two scores, given in either order.
pub(super) fn merge(one: Vec<Match>, other: Vec<Match>, combine: impl Fn(f32, f32) -> f32) -> Vec<Match> {
    let (longer, shorter) = if one.len() >= other.len() { (one, other) } else { (other, one) };
    if shorter.is_empty() {
        return longer;
    }
    let mut merged = vec![Match::default(); longer.len() + shorter.len()];
    let (mut read, mut written) = (0, 0);
    for each in shorter {
        // A whole stride is copied and only its earlier part kept, since the length of the run
        // before the next match is too random for a branch to predict.
        loop {
            let ahead = longer[read..].first_chunk::<STRIDE>();
            let run = match ahead.zip(merged[written..].first_chunk_mut::<STRIDE>()) {
                Some((ahead, room)) => {
                    *room = *ahead;
                    ahead.iter().filter(|other| other.slot < each.slot).count()
                }
                None => {
                    let run = longer[read..].partition_point(|other| other.slot < each.slot);
                    merged[written..written + run].copy_from_slice(&longer[read..read + run]);
                    run
                }
            };
            (read, written) = (read + run, written + run);
            if run < STRIDE {
                break;
            }
        }
        let same = longer.get(read).map_or(Match { slot: Slot::MAX, score: 0.0 }, |next| *next);
        let is_same = same.slot == each.slot;
        let score = std::hint::select_unpredictable(is_same, combine(same.score, each.score), each.score);
        merged[written] = Match { slot: each.slot, score };
        (read, written) = (read + usize::from(is_same), written + 1);
    }
    merged.truncate(written);
    merged.extend_from_slice(&longer[read..]);
    merged
}

/// The documents in any of the lists. A document's best score counts in full, and its others by `share`.
pub(super) fn best_of(mut lists: Vec<Vec<Match>>, share: f32) -> Vec<Match> {
    lists.retain(|matches| !matches.is_empty());
    let larger = |one: f32, other: f32| if one > other { one } else { other };
    let blend = |best: f32, sum: f32| best + share * (sum - best);
    if lists.len() <= 2 {
        let (one, other) = (lists.pop().unwrap_or_default(), lists.pop().unwrap_or_default());
        return merge(one, other, |one, other| blend(larger(one, other), one + other));
    }
    let sums = lists.iter().fold(Vec::new(), |sums, list| merge(sums, list.clone(), |one, other| one + other));
    let mut best = lists.into_iter().fold(Vec::new(), |best, list| merge(best, list, larger));
    best.iter_mut().zip(sums).for_each(|(each, sum)| each.score = blend(each.score, sum.score));
    best
}

fn intersect(mut left: Vec<Match>, right: &[Match]) -> Vec<Match> {
    let (mut at_left, mut at_right, mut kept) = (0, 0, 0);
    while let (Some(&one), Some(other)) = (left.get(at_left), right.get(at_right)) {
        if one.slot == other.slot {
            left[kept] = Match { slot: one.slot, score: one.score + other.score };
            kept += 1;
        }
        at_left += usize::from(one.slot <= other.slot);
        at_right += usize::from(other.slot <= one.slot);
    }
    left.truncate(kept);
    left
}
