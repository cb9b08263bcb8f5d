//! BM25, from statistics that no hidden document has a part in.
//!
//! Document counts and frequencies are taken inside the caller's own bitmap. A field's average
//! length is taken over what `public` sees, which every caller also sees, so it can be shared.

use std::sync::Arc;

use tantivy::fieldnorm::FieldNormReader;

use super::View;
use super::matches::{Match, in_segment};
use super::words::Searched;
use crate::access::Subject;
use crate::engine::bitmap::{count_in_both, in_both, only_in};
use crate::engine::cache::{CacheKey, Cached};
use crate::engine::text::{LengthTotals, Lengths, Segment};
use crate::error::Result;

const K1: f32 = 1.2;
const B: f32 = 0.75;

/// Turns the frequencies of all the visible matches in one field into scores.
pub(super) fn score(view: &View<'_>, searched: &Searched, boost: f32, matches: &mut [Match]) -> Result<()> {
    if matches.is_empty() {
        return Ok(());
    }
    let segments = view.layout.segments.iter().map(|segment| Ok((segment, view.lengths(segment, searched.code)?)));
    let segments: Vec<(&Segment, Arc<Lengths>)> = segments.collect::<Result<_>>()?;
    let with_field = segments
        .iter()
        .map(|(segment, lengths)| count_in_both(lengths.present.words(), segment.part_of(&searched.visible)));
    let (documents, matching) = (with_field.sum::<u64>() as f64, matches.len() as f64);
    let weight = boost * ((documents - matching + 0.5) / (matching + 0.5)).ln_1p() as f32;

    let average = average_length(view, searched, &segments)?;
    let damping: [f32; 256] = std::array::from_fn(|class| {
        K1 * (1.0 - B + B * FieldNormReader::id_to_fieldnorm(class as u8) as f32 / average)
    });
    for (segment, lengths) in &segments {
        let range = in_segment(matches, segment);
        for each in &mut matches[range] {
            let class = lengths.class(each.slot - segment.first_slot);
            each.score = weight * each.score / (each.score + damping[usize::from(class)]);
        }
    }
    Ok(())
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

fn average_length(view: &View<'_>, searched: &Searched, segments: &[(&Segment, Arc<Lengths>)]) -> Result<f32> {
    let key = CacheKey::AverageLength { snapshot: view.snapshot.generation, field: searched.code };
    let shared =
        view.cache.get_or_make(key, || Ok(PublicAverage(public_totals(view, searched, segments).average())))?;
    let own = || {
        let each = segments.iter().map(|(segment, lengths)| {
            lengths.totals(in_both(lengths.present.words(), segment.part_of(&searched.visible)))
        });
        each.fold(LengthTotals::default(), LengthTotals::plus).average()
    };
    Ok(shared.0.or_else(own).unwrap_or(1.0))
}

fn public_totals(view: &View<'_>, searched: &Searched, segments: &[(&Segment, Arc<Lengths>)]) -> LengthTotals {
    let public = Subject::public();
    let visible = View::new(view.snapshot, view.cache, &public).holding(searched.field.requires);
    let each = segments.iter().map(|(segment, lengths)| {
        let key = CacheKey::PublicLengths(segment.id(), searched.code);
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
