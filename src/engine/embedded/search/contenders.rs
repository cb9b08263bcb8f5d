//! Ruling out, by the first sort key alone, the matches that cannot be on a page.

use super::matches::{Match, Matches};
use super::rank::Ranker;
use crate::engine::embedded::bitmap::{Bitmap, WORD_BITS, ones};
use crate::engine::embedded::text::{Layout, Slot};
use crate::query::{SortBy, Window};

/// Candidates are gathered to at least this many before the worst are dropped.
pub(super) const SMALLEST_BUFFER: usize = 64;

/// The first `wanted`, all that tie with them, and perhaps others. `None` if there is no quick way to
/// find them. `rankers` has each key's, for each segment.
pub(super) fn of(
    layout: &Layout,
    matches: &Matches,
    (window, rankers): (&Window, &[Vec<Ranker<'_>>]),
    wanted: usize,
) -> Option<Matches> {
    let is_score = |by: &SortBy| matches!(by, SortBy::Score);
    let mut keys = window.sort.iter().zip(rankers).filter(|_| window.after.is_none());
    let mut kept = match matches {
        Matches::Scored(matches) => {
            keys.next().filter(|(key, _)| is_score(&key.by) && key.descending && matches.len() > wanted)?;
            best_scoring(matches, wanted)
        }
        Matches::Unscored(slots) => {
            let (key, rankers) = keys.find(|(key, _)| !is_score(&key.by))?;
            // Each segment numbers its ids by itself.
            let together = if matches!(key.by, SortBy::Id) { 1 } else { usize::MAX };
            let groups = layout.cohorts.iter().flat_map(|cohort| cohort.members.chunks(together));
            let groups = groups.map(|members| Vec::from_iter(members.iter().map(|at| &rankers[*at])));
            groups.flat_map(|rankers| first_ranked(&rankers, slots, wanted)).collect()
        }
    };
    kept.sort_unstable_by_key(|each| each.slot);
    Some(Matches::Scored(kept))
}

fn best_scoring(matches: &[Match], wanted: usize) -> Vec<Match> {
    let mut leaders = Leaders::new(wanted);
    // Scores are never negative, so their bits sort as they do.
    matches.iter().for_each(|each| leaders.offer((!each.score.to_bits()).into(), *each));
    leaders.finish()
}

/// Reads the most promising blocks first, and then only those that could still hold a contender.
fn first_ranked(rankers: &[&Ranker<'_>], slots: &Bitmap, wanted: usize) -> Vec<Match> {
    let mut blocks: Vec<(u64, u32, u32)> = Vec::with_capacity(slots.words().len());
    for (member, ranker) in (0..).zip(rankers) {
        let words = ranker.segment.part_of(slots).iter().enumerate().filter(|(_, word)| **word != 0);
        blocks.extend(words.map(|(block, word)| (ranker.earliest_in(block, *word), member, block as u32)));
    }
    let promising = wanted.saturating_mul(2).min(blocks.len());
    if promising < blocks.len() {
        blocks.select_nth_unstable_by_key(promising, |(earliest, ..)| *earliest);
    }
    blocks[..promising].sort_unstable();
    let mut leaders = Leaders::new(wanted);
    for (earliest, member, block) in blocks {
        if earliest <= leaders.last_rank {
            let ranker = rankers[member as usize];
            let first = ranker.segment.first_slot + block * WORD_BITS as Slot;
            for bit in ones(slots.words().get(first as usize / WORD_BITS).copied().into_iter()) {
                let found = Match { slot: first + bit, score: 0.0 };
                leaders.offer(ranker.rank(found), found);
            }
        }
    }
    leaders.finish()
}

/// The `wanted` lowest ranks so far, with their ties.
struct Leaders {
    wanted: usize,
    room: usize,
    last_rank: u64,
    kept: Vec<(u64, Match)>,
}

impl Leaders {
    fn new(wanted: usize) -> Self {
        Self { wanted, room: SMALLEST_BUFFER.max(wanted.saturating_mul(2)), last_rank: u64::MAX, kept: Vec::new() }
    }

    #[inline]
    fn offer(&mut self, rank: u64, found: Match) {
        if rank <= self.last_rank {
            self.kept.push((rank, found));
            if self.kept.len() >= self.room {
                self.narrow();
            }
        }
    }

    #[cold]
    fn narrow(&mut self) {
        if self.kept.len() > self.wanted {
            self.last_rank = self.kept.select_nth_unstable_by_key(self.wanted - 1, |(rank, _)| *rank).1.0;
            self.kept.retain(|(rank, _)| *rank <= self.last_rank);
            self.room = self.room.max(2 * self.kept.len());
        }
    }

    fn finish(mut self) -> Vec<Match> {
        self.narrow();
        self.kept.into_iter().map(|(_, found)| found).collect()
    }
}
