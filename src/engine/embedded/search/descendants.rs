//! What containers pass down, as slots. Large results are cached, and corrected as the tree changes.

use std::sync::Arc;

use crate::engine::embedded::Snapshot;
use crate::engine::embedded::access::{KeySet, Passing};
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::cache::{Cache, CacheKey, Cached};
use crate::store::DocKey;

/// From this many descendants, a container's are cached.
const LARGE_SUBTREE: usize = 512;
/// From this many documents, what a set passes down is cached as a whole.
const LARGE_SET: usize = 16;

/// From this many descendants, a walk takes longer than the write that calls for it.
const SLOW_SUBTREE: u32 = 50_000;
const MOST_PREPARED: usize = 16;

/// What was reached, and the versions of the set, the forest and the layout that it holds for.
struct Reached {
    /// `None` for a single container.
    sources: Option<Arc<KeySet>>,
    forest: u64,
    layout: u64,
    keys: Bitmap,
    slots: Bitmap,
}

impl Cached for Reached {
    fn bytes(&self) -> usize {
        self.keys.bytes() + self.slots.bytes()
    }
}

pub(super) fn add(snapshot: &Snapshot, cache: &Cache, sources: &Arc<KeySet>, passing: Passing, slots: &mut Bitmap) {
    let (forest, layout) = (&snapshot.access.forest, &snapshot.layout);
    let containers = || {
        let mut containers = Vec::new();
        sources.for_each(|key| containers.extend(forest.has_children(key).then_some(key)));
        containers
    };
    if sources.len() >= LARGE_SET {
        let cache_key = sources.lineage.map(|set| CacheKey::Passed { set, passing });
        let reached =
            cache_key.and_then(|key| recall(snapshot, cache, key, Some(sources), |key| sources.contains(key), passing));
        let reached = reached.unwrap_or_else(|| {
            let mut keys = Bitmap::default();
            forest.each_reached(&containers(), |key| sources.contains(key), passing, |key| keys.insert(key.0));
            remember(snapshot, cache, cache_key, Some(sources), keys)
        });
        return slots.add_all(&reached.slots);
    }
    for top in containers() {
        // Cached by its top, so that a new grant on a large container walks nothing.
        let cache_key = CacheKey::Subtree { top, passing };
        if let Some(reached) = recall(snapshot, cache, cache_key, None, |key| key == top, passing) {
            slots.add_all(&reached.slots);
            continue;
        }
        let (mut first, mut rest) = (Vec::new(), Bitmap::default());
        forest.each_reached(
            &[top],
            |key| key == top,
            passing,
            |key| if first.len() < LARGE_SUBTREE { first.push(key) } else { rest.insert(key.0) },
        );
        if first.len() < LARGE_SUBTREE {
            slots.extend(first.into_iter().filter_map(|key| layout.slot(key)));
        } else {
            rest.extend(first.into_iter().map(|key| key.0));
            slots.add_all(&remember(snapshot, cache, Some(cache_key), None, rest).slots);
        }
    }
}

/// Caches the largest subtrees ahead of need, so that the first grant on one is as quick as any other.
pub(in crate::engine) fn prepare_largest(snapshot: &Snapshot, cache: &Cache) {
    for top in snapshot.access.forest.largest_containers(SLOW_SUBTREE).into_iter().take(MOST_PREPARED) {
        let only = Arc::new(KeySet::for_one_search(vec![top.0]));
        for passing in [Passing::Role, Passing::RoleThatViewsEmbargoed] {
            add(snapshot, cache, &only, passing, &mut Bitmap::default());
        }
    }
}

/// The cached answer, brought up to this snapshot if that is cheap.
fn recall(
    snapshot: &Snapshot,
    cache: &Cache,
    cache_key: CacheKey,
    sources: Option<&Arc<KeySet>>,
    is_source: impl Fn(DocKey) -> bool,
    passing: Passing,
) -> Option<Arc<Reached>> {
    let (earlier, forest) = (cache.get::<Reached>(cache_key)?, &snapshot.access.forest);
    let mut changed = forest.changed_since(earlier.forest)?;
    let other_sources = earlier.sources.as_ref().zip(sources).filter(|(before, now)| !Arc::ptr_eq(before, now));
    if changed.is_empty() && other_sources.is_none() && earlier.layout == snapshot.layout.generation {
        return Some(earlier);
    }
    changed.extend(other_sources.into_iter().flat_map(|(before, now)| before.differences(now)));
    let keys = forest.corrected(earlier.keys.clone(), changed.into_iter(), is_source, passing)?;
    Some(remember(snapshot, cache, Some(cache_key), sources, keys))
}

fn remember(
    snapshot: &Snapshot,
    cache: &Cache,
    cache_key: Option<CacheKey>,
    sources: Option<&Arc<KeySet>>,
    keys: Bitmap,
) -> Arc<Reached> {
    let (forest, layout) = (snapshot.access.forest.generation, snapshot.layout.generation);
    let reached = Reached { sources: sources.cloned(), forest, layout, slots: snapshot.layout.slots_of(&keys), keys };
    match cache_key {
        Some(cache_key) => cache.put(cache_key, reached),
        None => Arc::new(reached),
    }
}
