//! Finding words in a row.

use tantivy::postings::{Postings, SegmentPostings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, DocSet, TERMINATED};

use super::matches::Match;
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::derived::failed;
use crate::engine::embedded::text::Segment;
use crate::error::Result;

/// The postings of one word, under each form in which it is indexed.
struct Word(Vec<SegmentPostings>);

impl Word {
    /// The first document at or after `target`.
    fn seek(&mut self, target: DocId) -> DocId {
        let each = self.0.iter_mut().map(|form| if form.doc() < target { form.seek(target) } else { form.doc() });
        each.min().unwrap_or(TERMINATED)
    }

    fn positions(&mut self, doc: DocId, positions: &mut Vec<u32>) {
        positions.clear();
        for form in self.0.iter_mut().filter(|form| form.doc() == doc) {
            form.append_positions_with_offset(0, positions);
        }
        if self.0.len() > 1 {
            positions.sort_unstable();
        }
    }
}

/// Adds each visible document that holds the words in order, with the number of times as its score.
/// An occurrence whose words are some moves from their places, up to `slop`, counts for less.
pub(super) fn add_occurrences(
    segment: &Segment,
    terms: &[Vec<TermInfo>],
    slop: u32,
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
    let mut rarest_first = Vec::from_iter(0..words.len());
    rarest_first.sort_by_key(|word| terms[*word].iter().map(|form| u64::from(form.doc_freq)).sum::<u64>());
    let (mut places, mut at, mut doc) = (vec![Vec::new(); words.len()], vec![0; words.len()], 0);
    while doc != TERMINATED {
        if let Some(later) = rarest_first.iter().map(|word| words[*word].seek(doc)).find(|reached| *reached != doc) {
            doc = later;
            continue;
        }
        let slot = segment.first_slot + doc;
        let may_hold = visible.contains(slot)
            && words.iter_mut().enumerate().all(|(turn, word)| {
                word.positions(doc, &mut places[turn]);
                turn == 0 || come_close(&places[turn - 1], &places[turn], slop)
            });
        if may_hold {
            let score = if slop == 0 { exact_frequency(&places) } else { loose_frequency(&places, &mut at, slop) };
            matches.extend((score > 0.0).then_some(Match { slot, score }));
        }
        doc += 1;
    }
    Ok(())
}

/// Whether the later word is anywhere within `slop` moves of following the earlier. Most documents
/// that have both fail this, which is quicker than finding that they have no occurrence.
fn come_close(earlier: &[u32], later: &[u32], slop: u32) -> bool {
    let (mut one, mut other) = (0, 0);
    while let (Some(first), Some(second)) = (earlier.get(one), later.get(other)) {
        let gap = i64::from(*second) - i64::from(*first) - 1;
        if gap.abs() <= i64::from(slop) {
            return true;
        }
        (one, other) = (one + usize::from(gap > 0), other + usize::from(gap < 0));
    }
    false
}

fn exact_frequency(places: &[Vec<u32>]) -> f32 {
    let Some((starts, rest)) = places.split_first() else { return 0.0 };
    let goes_on = |start: &&u32| {
        (1..)
            .zip(rest)
            .all(|(step, places)| start.checked_add(step).is_some_and(|at| places.binary_search(&at).is_ok()))
    };
    starts.iter().filter(goes_on).count() as f32
}

/// Slides a window over the words' positions. Each time that its hindmost word overtakes another,
/// the narrowest width so far is one occurrence.
fn loose_frequency(places: &[Vec<u32>], at: &mut [usize], slop: u32) -> f32 {
    at.fill(0);
    let mut window = Sliding { places, at };
    let weight = |width: i64| if width <= i64::from(slop) { 1.0 / (1.0 + width as f32) } else { 0.0 };
    let mut frequency = 0.0;
    while window.separate() {
        let Some(hindmost) = (0..places.len()).min_by_key(|word| window.start(*word)) else { break };
        let next = (0..places.len()).filter(|word| *word != hindmost).filter_map(|word| window.start(word)).min();
        let mut narrowest = i64::MAX;
        while window.separate() && window.start(hindmost) <= next {
            narrowest = narrowest.min(window.width());
            window.at[hindmost] += 1;
        }
        frequency += weight(narrowest);
    }
    frequency
}

struct Sliding<'a> {
    places: &'a [Vec<u32>],
    at: &'a mut [usize],
}

impl Sliding<'_> {
    fn place(&self, word: usize) -> Option<u32> {
        self.places[word].get(self.at[word]).copied()
    }

    /// Where the phrase would start, going by this word.
    fn start(&self, word: usize) -> Option<i64> {
        self.place(word).map(|place| i64::from(place) - word as i64)
    }

    fn width(&self) -> i64 {
        let starts = || (0..self.at.len()).filter_map(|word| self.start(word));
        starts().max().unwrap_or(0) - starts().min().unwrap_or(0)
    }

    /// Moves a repeated word off a place that an earlier one has. Says whether every word still has a place.
    fn separate(&mut self) -> bool {
        for word in 0..self.at.len() {
            while self.place(word).is_some_and(|place| (0..word).any(|earlier| self.place(earlier) == Some(place))) {
                self.at[word] += 1;
            }
        }
        (0..self.at.len()).all(|word| self.place(word).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::{come_close, loose_frequency};

    #[test]
    fn each_occurrence_counts_by_how_far_its_words_are_from_their_places() {
        for (places, slop, expected) in [
            (vec![vec![3], vec![4]], 1, 1.0),
            (vec![vec![3], vec![5]], 1, 0.5),
            (vec![vec![4], vec![3]], 1, 0.0),
            (vec![vec![4], vec![3]], 2, 1.0 / 3.0),
            (vec![vec![0, 10], vec![1, 12]], 1, 1.5),
            (vec![vec![7], vec![7]], 2, 0.0),
            (vec![vec![7, 9], vec![7, 9]], 1, 0.5),
        ] {
            assert_eq!(loose_frequency(&places, &mut [0; 2], slop), expected, "{places:?}");
            assert!(expected == 0.0 || come_close(&places[0], &places[1], slop), "{places:?}");
        }
    }
}
