//! Finding words in a row.

use tantivy::postings::{Postings, SegmentPostings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, DocSet, TERMINATED};

use super::matches::Match;
use crate::engine::bitmap::Bitmap;
use crate::engine::derived::failed;
use crate::engine::text::Segment;
use crate::error::Result;

/// The postings of one word, under each form in which it is indexed.
struct Word(Vec<SegmentPostings>);

impl Word {
    /// The first document at or after `target`.
    fn seek(&mut self, target: DocId) -> DocId {
        let each = self.0.iter_mut().map(|form| if form.doc() < target { form.seek(target) } else { form.doc() });
        each.min().unwrap_or(TERMINATED)
    }

    /// Where the word is in a document, each position moved on by `offset`.
    fn positions(&mut self, doc: DocId, offset: usize, positions: &mut Vec<u32>) {
        positions.clear();
        for form in self.0.iter_mut().filter(|form| form.doc() == doc) {
            form.append_positions_with_offset(offset as u32, positions);
        }
        positions.sort_unstable();
    }
}

/// Adds each visible document that holds the words in order, with the number of times as its score.
pub(super) fn add_occurrences(
    segment: &Segment,
    terms: &[Vec<TermInfo>],
    visible: &Bitmap,
    matches: &mut Vec<Match>,
) -> Result<()> {
    if terms.is_empty() || terms.iter().any(Vec::is_empty) {
        return Ok(());
    }
    let open =
        |term: &TermInfo| segment.words.read_postings_from_terminfo(term, IndexRecordOption::WithFreqsAndPositions);
    let words = terms.iter().map(|forms| forms.iter().map(open).collect::<Result<_, _>>().map(Word));
    let mut words: Vec<Word> = words.collect::<Result<_, _>>().map_err(failed)?;
    let (mut ends, mut positions) = (Vec::new(), Vec::new());
    let mut doc = 0;
    while doc != TERMINATED {
        if let Some(later) = words.iter_mut().map(|word| word.seek(doc)).find(|reached| *reached != doc) {
            doc = later;
            continue;
        }
        let slot = segment.first_slot + doc;
        if visible.contains(slot) {
            // Moved on by its distance from the end, each word of an occurrence has the same position.
            for (from_end, word) in words.iter_mut().rev().enumerate() {
                if from_end == 0 {
                    word.positions(doc, 0, &mut ends);
                } else if !ends.is_empty() {
                    word.positions(doc, from_end, &mut positions);
                    ends.retain(|end| positions.binary_search(end).is_ok());
                }
            }
            if !ends.is_empty() {
                matches.push(Match { slot, score: ends.len() as f32 });
            }
        }
        doc += 1;
    }
    Ok(())
}
