//! The documents that a query matches, and the ways in which two lots combine.

use std::sync::Arc;

use crate::engine::bitmap::Bitmap;
use crate::engine::text::{Layout, Segment, Slot};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Match {
    pub slot: Slot,
    pub score: f32,
}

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

    fn into_scored(self) -> Vec<Match> {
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

/// Both ordered lists as one. `combine` joins two scores, and must leave one alone if the other is 0.
pub(super) fn merge(left: Vec<Match>, right: Vec<Match>, combine: impl Fn(f32, f32) -> f32) -> Vec<Match> {
    if left.is_empty() || right.is_empty() {
        return if left.is_empty() { right } else { left };
    }
    let mut merged = Vec::with_capacity(left.len() + right.len());
    let (mut at_left, mut at_right) = (0, 0);
    // Which side comes next is a coin toss, so this picks by arithmetic and not by branching.
    while let (Some(one), Some(other)) = (left.get(at_left), right.get(at_right)) {
        let (takes_left, takes_right) = (one.slot <= other.slot, other.slot <= one.slot);
        let taken = |score: f32, is_taken: bool| f32::from_bits(score.to_bits() * u32::from(is_taken));
        let score = combine(taken(one.score, takes_left), taken(other.score, takes_right));
        merged.push(Match { slot: one.slot.min(other.slot), score });
        at_left += usize::from(takes_left);
        at_right += usize::from(takes_right);
    }
    merged.extend_from_slice(&left[at_left..]);
    merged.extend_from_slice(&right[at_right..]);
    merged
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
