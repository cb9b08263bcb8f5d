//! Values, each with its number of documents.

use std::cmp::Reverse;

use crate::engine::embedded::text::Dictionary;

/// Counts are compared with the cut-off this many at a time, which the compiler does in one step.
const STRIDE: usize = 32;

/// Encoded, and in no order.
pub(super) type Listing<'a> = Vec<(&'a [u8], u64)>;

pub(super) struct Counts<'a> {
    /// Most of them, by ordinal. Here a count of zero means that the value is not among them.
    by_ordinal: Option<(&'a Dictionary, Vec<u32>)>,
    others: Listing<'a>,
}

impl<'a> From<Listing<'a>> for Counts<'a> {
    fn from(others: Listing<'a>) -> Self {
        Self { by_ordinal: None, others }
    }
}

impl<'a> Counts<'a> {
    pub(super) fn new(dictionary: &'a Dictionary, counts: Vec<u32>, others: Listing<'a>) -> Self {
        Self { by_ordinal: Some((dictionary, counts)), others }
    }

    pub(super) fn len(&self) -> usize {
        let counts = self.by_ordinal.as_ref().map_or(&[][..], |(_, counts)| counts);
        self.others.len() + counts.iter().map(|count| u32::from(*count > 0)).sum::<u32>() as usize
    }

    pub(super) fn into_listing(mut self) -> Listing<'a> {
        if let Some((dictionary, counts)) = self.by_ordinal {
            let found = counts.into_iter().enumerate().filter(|(_, count)| *count > 0);
            self.others.extend(found.map(|(ordinal, count)| (dictionary.value(ordinal), count.into())));
        }
        self.others
    }

    /// A listing that has at least the `wanted` commonest, with the lesser value first among equals.
    pub(super) fn shortlist(mut self, wanted: usize) -> Listing<'a> {
        let Some((dictionary, counts)) = self.by_ordinal.take_if(|(_, counts)| wanted < counts.len()) else {
            return self.into_listing();
        };
        let (mut kept, mut cut_off): (Vec<(Reverse<u32>, usize)>, u32) = (Vec::new(), 0);
        for (first, stride) in (0..).step_by(STRIDE).zip(counts.chunks(STRIDE)) {
            if !stride.iter().fold(false, |any, count| any | (*count > cut_off)) {
                continue;
            }
            // A later value that only equals the cut-off would lose the tie.
            let above = (first..).zip(stride).filter(|(_, count)| **count > cut_off);
            kept.extend(above.map(|(ordinal, count)| (Reverse(*count), ordinal)));
            if kept.len() > 2 * wanted {
                (Reverse(cut_off), _) = *kept.select_nth_unstable(wanted).1;
                kept.truncate(wanted + 1);
            }
        }
        self.others.extend(kept.into_iter().map(|(count, ordinal)| (dictionary.value(ordinal), count.0.into())));
        self.others
    }
}
