//! From the access postings to sets of slots, inheritance included.
//!
//! Nothing here knows who is asking. What it gives is unfiltered, and only [`super::View`] uses it.

use std::sync::Arc;

use crate::access::{Agent, AgentKind, Applies, FOLLOWS_PARENT, Permission, Policy, RESTRICTED};
use crate::engine::Snapshot;
use crate::engine::access::{Holder, KeySet, Passing};
use crate::engine::bitmap::{Bitmap, count_in_both, only_in};
use crate::engine::cache::{Cache, CacheKey, Cached};
use crate::engine::text::Slot;
use crate::store::DocKey;

/// From this many documents, a set or a subtree has its bitmap cached. Fewer are set bit by bit.
const LARGE: usize = 512;
/// From this many containers, what a set passes down is cached as a whole.
const MANY_CONTAINERS: usize = 16;

/// The documents of a key set, or with `passing`, the descendants that it reaches from them.
#[derive(Clone)]
pub(super) struct Part {
    set: Arc<KeySet>,
    passing: Option<Passing>,
}

/// A part as slots, with the version of the key set that it was made from. The entry holds that
/// version, so a write cannot change it in place: it makes a new one.
struct CachedPart {
    source: Arc<KeySet>,
    slots: Arc<Bitmap>,
}

impl Cached for CachedPart {
    fn bytes(&self) -> usize {
        self.slots.bytes()
    }
}

impl Cached for Bitmap {
    fn bytes(&self) -> usize {
        self.bytes()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub snapshot: &'a Snapshot,
    pub cache: &'a Cache,
}

impl<'a> Parts<'a> {
    fn policy(self) -> &'a Policy {
        &self.snapshot.rules.policy
    }

    /// Each role of a holder, with the parts in which they have it.
    pub(super) fn of_holder(self, holder: &Holder) -> impl Iterator<Item = (&str, Part)> {
        let here =
            holder.roles(Applies::Here).iter().map(|(role, set)| (role, Part { set: Arc::clone(set), passing: None }));
        let passed = holder.roles(Applies::Both).iter().chain(holder.roles(Applies::Below).iter());
        here.chain(passed.filter(move |_| !self.snapshot.access.forest.is_empty()).map(move |(role, set)| {
            let views_embargoed = self.policy().role(role).has(Permission::VIEW_EMBARGOED);
            let passing = if views_embargoed { Passing::RoleThatViewsEmbargoed } else { Passing::Role };
            (role, Part { set: Arc::clone(set), passing: Some(passing) })
        }))
    }

    /// The documents whose own grants give the role only below them.
    pub(super) fn only_below(holder: &Holder, role: &str) -> Option<Part> {
        holder.roles(Applies::Below).get(role).map(|set| Part { set: Arc::clone(set), passing: None })
    }

    /// What the visibilities give on documents that take theirs from a parent.
    pub(super) fn of_followers(self) -> impl Iterator<Item = (&'a Agent, &'a str, Part)> {
        let followed =
            self.policy().visibilities().filter_map(move |(name, grants)| Some((self.followers_of(name)?, grants)));
        followed.flat_map(|(part, grants)| grants.iter().map(move |(agent, role)| (agent, role.as_str(), part.clone())))
    }

    /// Where one name holds one role.
    pub(super) fn of_role(self, kind: AgentKind, name: &str, holder: &Holder, wanted: &str) -> Vec<Part> {
        let own = self.of_holder(holder).filter(|(role, _)| *role == wanted).map(|(_, part)| part);
        let followed =
            self.of_followers().filter(|(agent, role, _)| agent.kind == kind && agent.name == name && *role == wanted);
        own.chain(followed.map(|(_, _, part)| part)).collect()
    }

    /// The documents of each visibility in force, in order of name.
    pub(super) fn visibilities(self) -> Vec<(&'a str, Arc<Bitmap>)> {
        let (own, mut all) = (&self.snapshot.access.visibilities, Vec::new());
        let mut restricted = Arc::clone(&self.snapshot.layout.live);
        for (name, set) in own.iter().filter(|(name, _)| ![FOLLOWS_PARENT, RESTRICTED].contains(name)) {
            let parts = [Some(Part { set: Arc::clone(set), passing: None }), self.followers_of(name)];
            let slots = self.union(parts.iter().flatten());
            Arc::make_mut(&mut restricted).remove_all(&slots);
            all.push((name, slots));
        }
        all.push((RESTRICTED, restricted));
        all.sort_unstable_by_key(|(name, _)| *name);
        all
    }

    fn followers_of(self, visibility: &str) -> Option<Part> {
        let visibilities = &self.snapshot.access.visibilities;
        visibilities.get(FOLLOWS_PARENT)?;
        Some(Part { set: Arc::clone(visibilities.get(visibility)?), passing: Some(Passing::Visibility) })
    }

    pub(super) fn union<'p>(self, parts: impl Iterator<Item = &'p Part>) -> Arc<Bitmap> {
        let is_cached = |part: &&Part| {
            part.set.lineage.is_some() && part.set.len() >= part.passing.map_or(LARGE, |_| MANY_CONTAINERS)
        };
        let (large, small): (Vec<_>, Vec<_>) = parts.partition(is_cached);
        let mut large = large.into_iter().map(|part| self.cached(part)).filter(|slots| slots.bytes() > 0);
        let mut union = large.next().unwrap_or_else(|| Arc::new(self.snapshot.layout.no_slots()));
        for slots in large {
            Arc::make_mut(&mut union).add_all(&slots);
        }
        for part in small {
            self.add(part, Arc::make_mut(&mut union));
        }
        union
    }

    /// How many of the parts' documents are among `slots`.
    pub(super) fn count_among(self, mut parts: Vec<Part>, slots: &Bitmap) -> u64 {
        parts.retain(|part| part.passing.is_none() || self.has_container(&part.set));
        match parts.as_slice() {
            [] => 0,
            [Part { set, passing: None }] if set.as_bitmap().is_none() => {
                let mut count = 0;
                set.for_each(|key| count += u64::from(self.slot(key).is_some_and(|slot| slots.contains(slot))));
                count
            }
            _ => count_in_both(self.union(parts.iter()).words(), slots.words()),
        }
    }

    fn has_container(self, set: &KeySet) -> bool {
        let mut has_container = false;
        set.for_each(|key| has_container |= self.snapshot.access.forest.has_children(key));
        has_container
    }

    #[inline]
    fn slot(self, key: DocKey) -> Option<Slot> {
        self.snapshot.layout.slot(key)
    }

    fn add(self, part: &Part, slots: &mut Bitmap) {
        let Some(passing) = part.passing else {
            return part.set.for_each(|key| slots.extend(self.slot(key)));
        };
        // Below a container that this part has already reached, it has reached everything it can.
        let mut reached = Bitmap::default();
        let target = if part.set.len() >= MANY_CONTAINERS { &mut reached } else { &mut *slots };
        let mut buffer = Vec::new();
        part.set.for_each(|key| {
            let is_done = |target: &Bitmap| {
                part.set.len() >= MANY_CONTAINERS && self.slot(key).is_some_and(|slot| target.contains(slot))
            };
            if self.snapshot.access.forest.has_children(key) && !is_done(target) {
                self.add_descendants(key, passing, target, &mut buffer);
            }
        });
        slots.add_all(&reached);
    }

    /// A large subtree is cached by its top, so that a new grant on it walks nothing.
    fn add_descendants(self, top: DocKey, passing: Passing, slots: &mut Bitmap, buffer: &mut Vec<Slot>) {
        let (layout, forest) = (&self.snapshot.layout, &self.snapshot.access.forest);
        let cache_key = CacheKey::Subtree { layout: layout.generation, forest: forest.generation, top, passing };
        if let Some(subtree) = self.cache.get::<Bitmap>(cache_key) {
            return slots.add_all(&subtree);
        }
        let mut subtree: Option<Bitmap> = None;
        buffer.clear();
        forest.each_reached(top, passing, |key| match &mut subtree {
            Some(subtree) => subtree.extend(self.slot(key)),
            None => {
                buffer.extend(self.slot(key));
                subtree = (buffer.len() == LARGE).then(|| layout.no_slots());
            }
        });
        match subtree {
            Some(mut subtree) => {
                subtree.extend(buffer.iter().copied());
                slots.add_all(&self.cache.put(cache_key, subtree));
            }
            None => slots.extend(buffer.iter().copied()),
        }
    }

    fn cached(self, part: &Part) -> Arc<Bitmap> {
        let (layout, set) = (self.snapshot.layout.generation, part.set.lineage.unwrap_or_default());
        let cache_key = match part.passing {
            None => CacheKey::Slots { layout, set },
            Some(passing) => CacheKey::Passed { layout, forest: self.snapshot.access.forest.generation, set, passing },
        };
        let earlier = self.cache.get::<CachedPart>(cache_key);
        if let Some(same) = earlier.as_ref().filter(|earlier| Arc::ptr_eq(&earlier.source, &part.set)) {
            return Arc::clone(&same.slots);
        }
        let slots = earlier
            .filter(|_| part.passing.is_none())
            .and_then(|earlier| self.patched(&earlier, &part.set))
            .unwrap_or_else(|| {
                let mut slots = part.passing.map_or_else(|| self.snapshot.layout.no_slots(), |_| Bitmap::default());
                self.add(part, &mut slots);
                slots
            });
        Arc::clone(
            &self.cache.put(cache_key, CachedPart { source: Arc::clone(&part.set), slots: Arc::new(slots) }).slots,
        )
    }

    /// Another version's slots, corrected for the few keys that differ.
    fn patched(self, earlier: &CachedPart, set: &KeySet) -> Option<Bitmap> {
        let (before, now) = (earlier.source.as_bitmap()?.words(), set.as_bitmap()?.words());
        let slot = |key: u32| self.slot(DocKey(key));
        let mut slots = Bitmap::clone(&earlier.slots);
        only_in(before, now).filter_map(slot).for_each(|gone| slots.remove(gone));
        slots.extend(only_in(now, before).filter_map(slot));
        Some(slots)
    }
}
