//! The descendants that something passes down to, kept up to date as the forest changes.

use std::cmp::Reverse;

use super::{Forest, Passing};
use crate::engine::embedded::bitmap::Bitmap;
use crate::store::DocKey;

/// A correction that would touch more documents than this is given up for a fresh walk.
const LARGEST_CORRECTION: usize = 20_000;

impl Forest {
    /// Calls `visit` once with each document that what is `passing` reaches from any of `sources`.
    pub(in crate::engine) fn each_reached(
        &self,
        sources: &[DocKey],
        is_source: impl Fn(DocKey) -> bool,
        passing: Passing,
        visit: impl FnMut(DocKey),
    ) {
        self.each_below(sources, |key| passing.enters(self.gates(key)), is_source, visit);
    }

    fn each_below(
        &self,
        sources: &[DocKey],
        enters: impl Fn(DocKey) -> bool,
        is_source: impl Fn(DocKey) -> bool,
        mut visit: impl FnMut(DocKey),
    ) {
        // Taking one step along each list in turn lets the processor fetch many nodes at once.
        let mut lists: Vec<DocKey> = sources.iter().filter_map(|source| self.first_child(*source)).collect();
        let mut further = Vec::new();
        while !lists.is_empty() {
            for key in lists.drain(..) {
                further.extend(self.next_sibling(key));
                if enters(key) {
                    visit(key);
                    // A source's children are on a list already; this also ends a cycle in a damaged store.
                    further.extend(self.first_child(key).filter(|_| !is_source(key)));
                }
            }
            std::mem::swap(&mut lists, &mut further);
        }
    }

    /// The containers with at least `least` descendants, largest first.
    pub(in crate::engine) fn largest_containers(&self, least: u32) -> Vec<DocKey> {
        let tops: Vec<DocKey> =
            self.keys().filter(|key| self.has_children(*key) && self.parent(*key).is_none()).collect();
        let mut parents_first = Vec::new();
        self.each_below(&tops, |_| true, |_| false, |key| parents_first.push(key));
        let mut sizes = vec![0u32; self.keys().len()];
        for (key, parent) in parents_first.into_iter().rev().filter_map(|key| Some((key, self.parent(key)?))) {
            sizes[parent.0 as usize] += sizes[key.0 as usize] + 1;
        }
        let mut large: Vec<DocKey> = self.keys().filter(|key| sizes[key.0 as usize] >= least).collect();
        large.sort_unstable_by_key(|key| Reverse(sizes[key.0 as usize]));
        large
    }

    /// Corrects `reached`, a set of keys, for documents that have moved or whose gates or standing as
    /// a source have changed. `None` if that is more work than starting again.
    pub(in crate::engine) fn corrected(
        &self,
        mut reached: Bitmap,
        changed: impl Iterator<Item = DocKey>,
        is_source: impl Fn(DocKey) -> bool,
        passing: Passing,
    ) -> Option<Bitmap> {
        let mut allowance = 0..LARGEST_CORRECTION;
        let lets_in = |key: &DocKey| passing.enters(self.gates(*key));
        for top in changed {
            let (mut step, mut is_reached) = (top, false);
            while !is_reached && let Some(parent) = self.parent(step).filter(|_| lets_in(&step)) {
                allowance.next()?;
                (step, is_reached) = (parent, is_source(parent));
            }
            let mut waiting = vec![(top, is_reached)];
            while let Some((key, is_reached)) = waiting.pop() {
                if is_reached {
                    reached.insert(key.0)
                } else {
                    reached.remove(key.0)
                }
                let passes = is_reached || is_source(key);
                for child in std::iter::successors(self.first_child(key), |child| self.next_sibling(*child)) {
                    allowance.next()?;
                    waiting.push((child, passes && lets_in(&child)));
                }
            }
        }
        Some(reached)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::embedded::access::Gates;

    fn walked(forest: &Forest, sources: &[DocKey]) -> Bitmap {
        let mut reached = Bitmap::empty(64);
        forest.each_reached(sources, |key| sources.contains(&key), Passing::Role, |key| reached.insert(key.0));
        reached
    }

    #[test]
    fn a_correction_gives_what_a_fresh_walk_does() {
        let (mut rng, mut forest, mut reached_any) = (fastrand::Rng::with_seed(1), Forest::default(), false);
        let sources = [0, 3, 9].map(DocKey);
        for round in 0..500 {
            let (before, generation) = (walked(&forest, &sources), forest.generation);
            for key in std::iter::repeat_with(|| DocKey(rng.u32(1..40))).take(4).collect::<Vec<_>>() {
                match rng.u8(..8) {
                    0 => forest.remove(key),
                    1 => forest.set_gates(key, Gates { is_root: rng.bool(), ..Gates::default() }),
                    _ => forest.set_parent(key, Some(DocKey(rng.u32(..key.0)))),
                }
            }
            let changed = forest.changed_since(generation).unwrap().into_iter();
            let corrected = forest.corrected(before, changed, |key| sources.contains(&key), Passing::Role).unwrap();
            assert_eq!(corrected, walked(&forest, &sources), "round {round}");
            reached_any |= corrected.count() > 5;
        }
        assert!(reached_any);
    }

    #[test]
    fn containers_are_ranked_by_all_their_descendants() {
        let mut forest = Forest::default();
        for (child, parent) in [(1, 7), (2, 1), (3, 1), (4, 3), (6, 5)] {
            forest.set_parent(DocKey(child), Some(DocKey(parent)));
        }
        assert_eq!(forest.largest_containers(2), [7, 1].map(DocKey));
    }
}
