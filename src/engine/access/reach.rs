//! The descendants that something passes down to, kept up to date as the forest changes.

use super::{Forest, Passing};
use crate::engine::bitmap::Bitmap;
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
        mut visit: impl FnMut(DocKey),
    ) {
        // Taking one step along each list in turn lets the processor fetch many nodes at once.
        let mut lists: Vec<DocKey> = sources.iter().filter_map(|source| self.first_child(*source)).collect();
        let mut further = Vec::new();
        while !lists.is_empty() {
            for key in lists.drain(..) {
                further.extend(self.next_sibling(key));
                if passing.enters(self.gates(key)) {
                    visit(key);
                    // A source's children are on a list already; this also ends a cycle in a damaged store.
                    further.extend(self.first_child(key).filter(|_| !is_source(key)));
                }
            }
            std::mem::swap(&mut lists, &mut further);
        }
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
