//! Which values each document of a segment has.
//!
//! Every document has a row of the same width, so counting has no branch to mispredict. A short row
//! is padded with numbers past the last ordinal, and the few long ones go on in a list.

use tantivy::DocId;

use super::dictionary::Ordinal;
use crate::engine::embedded::bitmap::WORD_BITS;

/// Counts need this many places after the last value's, for the padding.
pub(in crate::engine) const WIDEST_ROW: usize = 6;
/// Rows are wide enough for all but one document in this many.
const LONG_ROWS: usize = 8;

enum Cells {
    Narrow(Vec<u8>),
    Middling(Vec<u16>),
    Wide(Vec<u32>),
}

macro_rules! with_cells {
    ($cells:expr, $name:ident => $body:expr) => {
        match $cells {
            Cells::Narrow($name) => $body,
            Cells::Middling($name) => $body,
            Cells::Wide($name) => $body,
        }
    };
}

/// What a block of 64 documents has. It lets a sort pass over the block.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Block {
    pub least: Ordinal,
    pub greatest: Ordinal,
    /// The documents that have a value.
    pub present: u64,
    /// Those with more than their row holds, and how many such come before the block.
    long: u64,
    long_before: u32,
}

const EMPTY: Block = Block { least: Ordinal::MAX, greatest: 0, present: 0, long: 0, long_before: 0 };

pub(in crate::engine) struct Ordinals {
    values: Ordinal,
    width: usize,
    cells: Cells,
    pub blocks: Vec<Block>,
    /// Where each long row's rest starts, and where the last ends.
    rest_starts: Vec<u32>,
    rest: Vec<Ordinal>,
}

impl Ordinals {
    /// Each document's ordinals come in order, below `values`, and the documents are below `documents`.
    pub(in crate::engine) fn new(pairs: &[(DocId, Ordinal)], documents: usize, values: Ordinal) -> Self {
        let mut held = vec![0u32; if pairs.is_empty() { 0 } else { documents }];
        pairs.iter().for_each(|(doc, _)| held[*doc as usize] += 1);
        let long_rows = |width: usize| held.iter().filter(|count| **count as usize > width).count();
        let width = (0..WIDEST_ROW).find(|width| long_rows(*width) <= documents / LONG_ROWS).unwrap_or(WIDEST_ROW);
        let (mut blocks, mut rest_starts, mut rest_end) = (Vec::new(), vec![0], 0);
        for counts in held.chunks(WORD_BITS) {
            let mut block = Block { long_before: rest_starts.len() as u32 - 1, ..EMPTY };
            for (bit, count) in counts.iter().enumerate() {
                block.present |= u64::from(*count > 0) << bit;
                if *count as usize > width {
                    block.long |= 1 << bit;
                    rest_end += count - width as u32;
                    rest_starts.push(rest_end);
                }
            }
            blocks.push(block);
        }
        let padding = (values..values + width as Ordinal).cycle().take(held.len() * width);
        let cells = match values as usize + WIDEST_ROW {
            ..=0x100 => Cells::Narrow(padding.map(|cell| cell as u8).collect()),
            0x101..=0x1_0000 => Cells::Middling(padding.map(|cell| cell as u16).collect()),
            _ => Cells::Wide(padding.collect()),
        };
        let mut ordinals = Self { values, width, cells, blocks, rest_starts, rest: vec![0; rest_end as usize] };
        for (doc, ordinal) in pairs.iter().rev() {
            held[*doc as usize] -= 1;
            ordinals.place(*doc, held[*doc as usize] as usize, *ordinal);
        }
        ordinals
    }

    fn place(&mut self, doc: DocId, position: usize, ordinal: Ordinal) {
        let block = &mut self.blocks[doc as usize / WORD_BITS];
        (block.least, block.greatest) = (block.least.min(ordinal), block.greatest.max(ordinal));
        match position.checked_sub(self.width) {
            None => with_cells!(&mut self.cells, cells => cells[doc as usize * self.width + position] = ordinal as _),
            Some(past_row) => {
                let start = self.rest_range(doc).start;
                self.rest[start + past_row] = ordinal;
            }
        }
    }

    pub(in crate::engine) fn bytes(&self) -> usize {
        with_cells!(&self.cells, cells => size_of_val(&cells[..]))
            + size_of_val(&self.blocks[..])
            + size_of_val(&self.rest_starts[..])
            + size_of_val(&self.rest[..])
    }

    /// A document's ordinals, ascending.
    #[inline]
    pub(in crate::engine) fn of_document(&self, doc: DocId) -> impl DoubleEndedIterator<Item = Ordinal> {
        let first = doc as usize * self.width;
        let row = (first..first + self.width).filter_map(|at| with_cells!(&self.cells, cells => cell(cells, at)));
        row.filter(|ordinal| *ordinal < self.values).chain(self.rest[self.rest_range(doc)].iter().copied())
    }

    /// Adds `step`, which may wrap round to subtract, for each value of each of the documents.
    pub(in crate::engine) fn count(&self, docs: &[DocId], step: u32, counts: &mut [u32]) {
        with_cells!(&self.cells, cells => match self.width {
            0 => {}
            1 => count_rows::<_, 1>(cells, docs, step, counts),
            2 => count_rows::<_, 2>(cells, docs, step, counts),
            3 => count_rows::<_, 3>(cells, docs, step, counts),
            4 => count_rows::<_, 4>(cells, docs, step, counts),
            5 => count_rows::<_, 5>(cells, docs, step, counts),
            _ => count_rows::<_, WIDEST_ROW>(cells, docs, step, counts),
        });
        for doc in docs.iter().take_while(|_| !self.rest.is_empty()) {
            self.rest[self.rest_range(*doc)].iter().for_each(|ordinal| add(counts, *ordinal, step));
        }
    }

    #[inline]
    fn rest_range(&self, doc: DocId) -> std::ops::Range<usize> {
        let bit = 1 << (doc as usize % WORD_BITS);
        let Some(block) = self.blocks.get(doc as usize / WORD_BITS).filter(|block| block.long & bit != 0) else {
            return 0..0;
        };
        let row = (block.long_before + (block.long & (bit - 1)).count_ones()) as usize;
        self.rest_starts[row] as usize..self.rest_starts[row + 1] as usize
    }
}

#[inline]
fn cell<Cell: Copy + Into<Ordinal>>(cells: &[Cell], at: usize) -> Option<Ordinal> {
    cells.get(at).map(|cell| (*cell).into())
}

fn count_rows<Cell: Copy + Into<Ordinal>, const WIDTH: usize>(
    cells: &[Cell],
    docs: &[DocId],
    step: u32,
    counts: &mut [u32],
) {
    let (rows, _) = cells.as_chunks::<WIDTH>();
    for row in docs.iter().filter_map(|doc| rows.get(*doc as usize)) {
        row.iter().for_each(|cell| add(counts, (*cell).into(), step));
    }
}

#[inline]
fn add(counts: &mut [u32], ordinal: Ordinal, step: u32) {
    if let Some(count) = counts.get_mut(ordinal as usize) {
        *count = count.wrapping_add(step);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn rows_of_any_width_and_cell_size_give_back_and_count_what_went_in() {
        let (mut rng, mut widths) = (fastrand::Rng::with_seed(1), BTreeSet::new());
        for (values, most) in
            [1, 250, 251, 65_530, 65_531].into_iter().flat_map(|values| (0..9).map(move |most| (values, most)))
        {
            let mut row = |_| {
                let count = if rng.u8(..20) == 0 { 12 } else { rng.usize(..=most) };
                BTreeSet::from_iter((0..count).map(|_| values - 1 - rng.u32(..values.min(300))))
            };
            let rows = Vec::from_iter((0..200).map(&mut row));
            let mut pairs =
                Vec::from_iter((0..).zip(&rows).flat_map(|(doc, row)| row.iter().map(move |value| (doc, *value))));
            pairs.sort_unstable_by_key(|(_, ordinal)| *ordinal);
            let ordinals = Ordinals::new(&pairs, rows.len(), values);
            widths.insert(ordinals.width);
            for (doc, row) in (0..).zip(&rows) {
                assert!(ordinals.of_document(doc).eq(row.iter().copied()));
                let block = ordinals.blocks[doc as usize / WORD_BITS];
                assert!(row.iter().all(|value| (block.least..=block.greatest).contains(value)));
                assert_eq!(block.present >> (doc % 64) & 1 == 1, !row.is_empty());
            }
            let (mut counts, mut expected) = (vec![0; values as usize + WIDEST_ROW], vec![0; values as usize]);
            ordinals.count(&Vec::from_iter(0..200), 1, &mut counts);
            ordinals.count(&Vec::from_iter(0..70), u32::MAX, &mut counts);
            rows[70..].iter().flatten().for_each(|value| expected[*value as usize] += 1);
            assert_eq!(counts[..values as usize], expected);
        }
        assert!(widths.into_iter().eq(0..=WIDEST_ROW));
    }
}
