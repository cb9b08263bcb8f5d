//! Picking one page of the matches, in the order asked for.

use std::cmp::Ordering;

use super::View;
use super::contenders::{self, SMALLEST_BUFFER};
use super::matches::{Match, Matches, in_segment};
use super::rank::Ranker;
use crate::engine::embedded::bitmap::ones;
use crate::engine::embedded::text::Segment;
use crate::error::Result;
use crate::query::{Position, SortBy, Window};
use crate::store::DocKey;

/// For so few matches, as in a fetch, nothing is worth loading into memory.
const FEW: u64 = 16;

#[derive(Default)]
pub(super) struct Page {
    pub hits: Vec<Picked>,
    pub last: Option<Position>,
    pub has_more: bool,
}

pub(crate) struct Picked {
    pub key: DocKey,
    pub(super) found: Match,
}

impl Picked {
    pub(crate) fn score(&self) -> f32 {
        self.found.score
    }
}

struct Candidate<'a> {
    segment: &'a Segment,
    id: &'a Ranker<'a>,
    found: Match,
    /// Without the id until it is needed, since reading one costs more than all the rest.
    position: Position,
}

pub(super) fn page(view: &View<'_>, matches: &Matches, window: &Window) -> Result<Page> {
    if window.limit == 0 {
        return Ok(Page::default());
    }
    let end = window.offset.saturating_add(window.limit);
    let by_key = window.sort.iter().map(|key| Ranker::for_each_segment(view, key));
    let mut by_key: Vec<Vec<Ranker<'_>>> = by_key.collect::<Result<_>>()?;
    let leading = window.sort.iter().position(|key| !matches!(key.by, SortBy::Score));
    if let (Matches::Unscored(_), Some(leading)) = (matches, leading.filter(|_| matches.count() > FEW)) {
        by_key[leading].iter_mut().try_for_each(|ranker| ranker.prepare_to_lead(view))?;
    }
    // One more than the page needs shows whether another page follows.
    let wanted = end.saturating_add(1);
    let contenders = contenders::of(view.layout, matches, (window, &by_key), wanted);
    let matches = contenders.as_ref().unwrap_or(matches);
    let mut candidates = Vec::new();
    for (position, segment) in view.layout.segments.iter().enumerate() {
        let rankers = &Vec::from_iter(by_key.iter().map(|each| &each[position]));
        let Some((id, others)) = rankers.split_last() else { continue };
        for found in best_in_segment(segment, rankers, matches, window, wanted)? {
            let position = Position(others.iter().map(|ranker| ranker.value(found)).collect::<Result<_>>()?);
            candidates.push(Candidate { segment, id, found, position });
        }
    }
    let compare = |one: &Candidate<'_>, other: &Candidate<'_>| one.position.compare(&other.position, &window.sort);
    candidates.sort_by(compare);
    let has_more = candidates.len() > end;
    let Some(on_page @ [first, ..]) = candidates.get(window.offset..end.min(candidates.len())) else {
        return Ok(Page::default());
    };
    // Whatever ties with either end of the page may belong on it, so those need their ids too.
    let from = candidates.partition_point(|each| compare(each, first).is_lt());
    let to = candidates.partition_point(|each| compare(each, on_page.last().unwrap_or(first)).is_le());
    let contested = &mut candidates[from..to];
    contested.sort_by_cached_key(|each| (each.segment.first_slot, each.id.rank(each.found)));
    for together in contested.chunk_by_mut(|one, other| one.segment.first_slot == other.segment.first_slot) {
        let ids = together[0].id.values(&Vec::from_iter(together.iter().map(|each| each.found)))?;
        together.iter_mut().zip(ids).for_each(|(candidate, id)| candidate.position.0.push(id));
    }
    contested.sort_by(compare);
    let on_page: Vec<_> = contested.iter().skip(window.offset - from).take(window.limit).collect();
    let hit = |each: &&Candidate<'_>| {
        Some(Picked { key: each.segment.key(each.found.slot - each.segment.first_slot)?, found: each.found })
    };
    Ok(Page {
        hits: on_page.iter().filter_map(hit).collect(),
        last: on_page.last().map(|last| last.position.clone()),
        has_more,
    })
}

fn best_in_segment(
    segment: &Segment,
    rankers: &[&Ranker<'_>],
    matches: &Matches,
    window: &Window,
    wanted: usize,
) -> Result<Vec<Match>> {
    let after = window
        .after
        .as_ref()
        .map(|after| rankers.iter().zip(&after.0).map(|(ranker, value)| ranker.rank_of(value)).collect());
    let mut best = Best { rankers, wanted, after: after.transpose()?, worst: None, kept: Vec::new() };
    match matches {
        Matches::Unscored(slots) => {
            ones(segment.part_of(slots).iter().copied())
                .for_each(|doc| best.offer(Match { slot: segment.first_slot + doc, score: 0.0 }));
        }
        Matches::Scored(matches) => matches[in_segment(matches, segment)].iter().for_each(|found| best.offer(*found)),
    }
    best.drop_worst();
    Ok(best.kept)
}

/// The first `wanted` matches after the cursor, in no order.
struct Best<'a> {
    rankers: &'a [&'a Ranker<'a>],
    wanted: usize,
    after: Option<Vec<u64>>,
    /// The ranks of the last match that is still in the running.
    worst: Option<Vec<u64>>,
    kept: Vec<Match>,
}

impl Best<'_> {
    #[inline]
    fn offer(&mut self, found: Match) {
        if self.worst.as_ref().is_some_and(|worst| self.compare_to(found, worst).is_gt())
            || self.after.as_ref().is_some_and(|after| self.compare_to(found, after).is_le())
        {
            return;
        }
        self.kept.push(found);
        if self.kept.len() >= self.wanted.saturating_mul(2).max(SMALLEST_BUFFER) {
            self.drop_worst();
        }
    }

    #[inline]
    fn compare_to(&self, found: Match, ranks: &[u64]) -> Ordering {
        first_difference(self.rankers.iter().zip(ranks).map(|(ranker, rank)| ranker.rank(found).cmp(rank)))
    }

    fn drop_worst(&mut self) {
        if self.kept.len() <= self.wanted {
            return;
        }
        let rankers = self.rankers;
        let compare = |one: &Match, other: &Match| {
            first_difference(rankers.iter().map(|ranker| ranker.rank(*one).cmp(&ranker.rank(*other))))
        };
        let worst = *self.kept.select_nth_unstable_by(self.wanted - 1, compare).1;
        self.worst = Some(rankers.iter().map(|ranker| ranker.rank(worst)).collect());
        self.kept.truncate(self.wanted);
    }
}

#[inline]
fn first_difference(mut orderings: impl Iterator<Item = Ordering>) -> Ordering {
    orderings.find(|ordering| ordering.is_ne()).unwrap_or(Ordering::Equal)
}
