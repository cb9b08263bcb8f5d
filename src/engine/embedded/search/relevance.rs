//! BM25, from statistics that no hidden document has a part in.
//!
//! Document counts and frequencies are taken inside the caller's own bitmap. A field's average
//! length is taken over what `public` sees, which every caller also sees, so it can be shared.

use std::sync::Arc;

use tantivy::fieldnorm::FieldNormReader;

use super::View;
use super::matches::{Match, in_segment};
use super::words::Searched;
use crate::access::{PermissionSet, Subject};
use crate::engine::embedded::bitmap::{Bitmap, WORD_BITS, count_in_both, count_ones, in_both, only_in};
use crate::engine::embedded::cache::{CacheKey, Cached, LengthsOf};
use crate::engine::embedded::text::{LengthTotals, Lengths, Segment};
use crate::error::Result;

const K1: f32 = 1.2;
const B: f32 = 0.75;

/// The lengths of some text that needs one permission, and where the caller may see it.
pub(super) struct Measured {
    of: LengthsOf,
    requires: PermissionSet,
    visible: Arc<Bitmap>,
    /// For each segment.
    lengths: Vec<Arc<Lengths>>,
}

impl Measured {
    pub(super) fn new(
        view: &View<'_>,
        of: LengthsOf,
        requires: PermissionSet,
        read: impl Fn(&Segment) -> Result<Arc<Lengths>>,
    ) -> Result<Self> {
        let lengths = view.layout.segments.iter().map(read).collect::<Result<_>>()?;
        Ok(Self { of, requires, visible: view.holding(requires), lengths })
    }

    pub(super) fn of_field(view: &View<'_>, searched: &Searched) -> Result<Self> {
        Self::new(view, LengthsOf::Field(searched.code), searched.field.requires, |segment| {
            view.lengths(segment, searched.code)
        })
    }
}

pub(super) fn rarity(documents: u64, matching: usize) -> f32 {
    ((documents as f64 - matching as f64 + 0.5) / (matching as f64 + 0.5)).ln_1p() as f32
}

/// What a value scores that is all there is in its field.
pub(super) fn of_whole_value(documents: u64, matching: usize) -> f32 {
    rarity(documents, matching) / (1.0 + K1)
}

/// Turns the frequencies of all the visible matches in one field into scores. The field is made of
/// `parts`, and `matching` is the number of documents for each word that the weight comes from.
pub(super) fn score(
    view: &View<'_>,
    parts: &[Measured],
    matching: &[usize],
    boost: f32,
    matches: &mut [Match],
) -> Result<()> {
    let documents = documents_with_text(view, parts);
    let weight = boost * matching.iter().map(|matching| rarity(documents, *matching)).sum::<f32>();
    let average = parts.iter().map(|part| Ok(average_length(view, part)?.unwrap_or(0.0))).sum::<Result<f32>>()?;
    let average = if average > 0.0 { average } else { 1.0 };
    let damping: [f32; 256] = std::array::from_fn(|class| {
        K1 * (1.0 - B + B * FieldNormReader::id_to_fieldnorm(class as u8) as f32 / average)
    });
    let scored = |frequency: f32, class: u8| weight * frequency / (frequency + damping[usize::from(class)]);
    for (position, segment) in view.layout.segments.iter().enumerate() {
        let range = in_segment(matches, segment);
        if let [only] = parts {
            let lengths = &only.lengths[position];
            matches[range]
                .iter_mut()
                .for_each(|each| each.score = scored(each.score, lengths.class(each.slot - segment.first_slot)));
            continue;
        }
        for each in &mut matches[range] {
            let seen = parts.iter().filter(|part| part.visible.contains(each.slot));
            let length = seen
                .map(|part| part.lengths[position].words(each.slot - segment.first_slot))
                .fold(0, u32::saturating_add);
            each.score = scored(each.score, FieldNormReader::fieldnorm_to_id(length));
        }
    }
    Ok(())
}

fn documents_with_text(view: &View<'_>, parts: &[Measured]) -> u64 {
    let in_segment = |(position, segment): (usize, &Segment)| {
        if let [only] = parts {
            return count_in_both(only.lengths[position].present.words(), segment.part_of(&only.visible));
        }
        let mut any = vec![0u64; segment.len().div_ceil(WORD_BITS)];
        for part in parts {
            let seen = part.lengths[position].present.words().iter().zip(segment.part_of(&part.visible));
            any.iter_mut().zip(seen).for_each(|(word, (present, visible))| *word |= present & visible);
        }
        count_ones(&any)
    };
    view.layout.segments.iter().enumerate().map(in_segment).sum()
}

/// `None` when `public` sees no words in the field.
struct PublicAverage(Option<f32>);

impl Cached for PublicAverage {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

/// The totals over one set of a segment's documents, from which those of a similar set follow.
#[derive(Default)]
struct PublicLengths {
    documents: Vec<u64>,
    totals: LengthTotals,
}

impl Cached for PublicLengths {
    fn bytes(&self) -> usize {
        size_of_val(&self.documents[..])
    }
}

/// `None` when the caller sees no words there.
fn average_length(view: &View<'_>, part: &Measured) -> Result<Option<f32>> {
    let key = CacheKey::AverageLength { snapshot: view.snapshot.generation, of: part.of };
    let shared = view.cache.get_or_make(key, || Ok(PublicAverage(public_totals(view, part).average())))?;
    let own = || {
        let each =
            view.layout.segments.iter().zip(&part.lengths).map(|(segment, lengths)| {
                lengths.totals(in_both(lengths.present.words(), segment.part_of(&part.visible)))
            });
        each.fold(LengthTotals::default(), LengthTotals::plus).average()
    };
    Ok(shared.0.or_else(own))
}

fn public_totals(view: &View<'_>, part: &Measured) -> LengthTotals {
    let public = Subject::public();
    let visible = View::new(view.snapshot, view.cache, &public).holding(part.requires);
    let each = view.layout.segments.iter().zip(&part.lengths).map(|(segment, lengths)| {
        let key = CacheKey::PublicLengths(segment.id(), part.of);
        let earlier = view.cache.get::<PublicLengths>(key).unwrap_or_default();
        let (before, now) = (earlier.documents.as_slice(), segment.part_of(&visible));
        if before == now {
            return earlier.totals;
        }
        let totals =
            earlier.totals.plus(lengths.totals(only_in(now, before))).minus(lengths.totals(only_in(before, now)));
        view.cache.put(key, PublicLengths { documents: now.to_vec(), totals }).totals
    });
    each.fold(LengthTotals::default(), LengthTotals::plus)
}
