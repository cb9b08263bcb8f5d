//! From the access postings to sets of slots, inheritance included.
//!
//! Nothing here knows who is asking. What it gives is unfiltered, and only [`super::View`] uses it.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::descendants;
use crate::access::{Agent, AgentKind, Applies, FOLLOWS_PARENT, Permission, Policy, RESTRICTED};
use crate::engine::embedded::Snapshot;
use crate::engine::embedded::access::{Holder, KeySet, Passing};
use crate::engine::embedded::bitmap::{Bitmap, count_in_both, only_in};
use crate::engine::embedded::cache::{Cache, CacheKey, Cached};
use crate::engine::embedded::text::Slot;
use crate::fields::Field;
use crate::store::DocKey;

/// From this many documents, a set has its bitmap cached. Fewer are set bit by bit.
const LARGE: usize = 512;

/// From this many documents in all, the union of small sets is cached, for the next request that has the same.
const MANY: usize = 16_384;

/// The documents of a key set, or with `passing`, the descendants that it reaches from them.
#[derive(Clone)]
pub(super) struct Part<'a> {
    set: Cow<'a, Arc<KeySet>>,
    passing: Option<Passing>,
}

impl<'a> Part<'a> {
    fn of(set: &'a Arc<KeySet>, passing: Option<Passing>) -> Self {
        Self { set: Cow::Borrowed(set), passing }
    }

    pub(super) fn into_owned(self) -> Part<'static> {
        Part { set: Cow::Owned(self.set.into_owned()), passing: self.passing }
    }
}

/// A key set as slots, with the version that it was made from. The entry holds that
/// version, so a write cannot change it in place: it makes a new one.
struct CachedSet {
    source: Arc<KeySet>,
    slots: Arc<Bitmap>,
}

impl Cached for CachedSet {
    fn bytes(&self) -> usize {
        self.slots.bytes()
    }
}

struct CachedUnion {
    /// Sorted.
    versions: Vec<u64>,
    slots: Bitmap,
}

impl Cached for CachedUnion {
    fn bytes(&self) -> usize {
        size_of_val(&self.versions[..]) + self.slots.bytes()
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
    pub(super) fn of_holder(self, holder: &Holder) -> impl Iterator<Item = (&str, Part<'_>)> {
        holder.iter().filter_map(move |((applies, role), set)| {
            let passing = match applies {
                Applies::Here => None,
                Applies::Followers => self.with_visibility(FOLLOWS_PARENT).map(|_| Some(Passing::Visibility))?,
                Applies::Both | Applies::Below if self.snapshot.access.forest.is_empty() => return None,
                Applies::Both | Applies::Below => match self.policy().role(role).has(Permission::VIEW_EMBARGOED) {
                    true => Some(Passing::RoleThatViewsEmbargoed),
                    false => Some(Passing::Role),
                },
            };
            Some((role, Part::of(set, passing)))
        })
    }

    /// The documents whose own grants give the role only below them.
    pub(super) fn only_below<'h>(holder: &'h Holder, role: &str) -> Option<Part<'h>> {
        holder.get((Applies::Below, role)).map(|set| Part::of(set, None))
    }

    fn with_visibility(self, name: &str) -> Option<&'a Arc<KeySet>> {
        self.snapshot.access.visibilities.get((Applies::Here, name))
    }

    /// What the visibilities give on documents that take theirs from a parent.
    pub(super) fn of_followers(self) -> impl Iterator<Item = (&'a Agent, &'a str, Part<'a>)> {
        let followed =
            self.policy().visibilities().filter_map(move |(name, grants)| Some((self.followers_of(name)?, grants)));
        followed.flat_map(|(part, grants)| grants.iter().map(move |(agent, role)| (agent, role.as_str(), part.clone())))
    }

    /// Where one name holds one role.
    pub(super) fn of_role(self, kind: AgentKind, name: &str, holder: &'a Holder, wanted: &str) -> Vec<Part<'a>> {
        let own = self.of_holder(holder).filter(|(role, _)| *role == wanted).map(|(_, part)| part);
        let followed =
            self.of_followers().filter(|(agent, role, _)| agent.kind == kind && agent.name == name && *role == wanted);
        own.chain(followed.map(|(_, _, part)| part)).collect()
    }

    /// The documents of each visibility in force, in order of the name that `field` gives it.
    pub(super) fn visibilities(self, field: &Field) -> Vec<(&'a str, Arc<Bitmap>)> {
        let (own, mut all) = (&self.snapshot.access.visibilities, Vec::new());
        let shown = |visibility: &'a str| self.policy().names.show_visibility(&field.name, visibility);
        let mut restricted = Arc::clone(&self.snapshot.layout.live);
        for ((_, name), set) in own.iter().filter(|((_, name), _)| ![FOLLOWS_PARENT, RESTRICTED].contains(name)) {
            let parts = [Some(Part::of(set, None)), self.followers_of(name)];
            let slots = self.union(parts.iter().flatten());
            Arc::make_mut(&mut restricted).remove_all(&slots);
            all.extend(shown(name).map(|name| (name, slots)));
        }
        all.extend(shown(RESTRICTED).map(|name| (name, restricted)));
        all.sort_unstable_by_key(|(name, _)| *name);
        all
    }

    fn followers_of(self, visibility: &str) -> Option<Part<'a>> {
        self.with_visibility(FOLLOWS_PARENT)?;
        Some(Part::of(self.with_visibility(visibility)?, Some(Passing::Visibility)))
    }

    pub(super) fn union<'p>(self, parts: impl Iterator<Item = &'p Part<'p>>) -> Arc<Bitmap> {
        let is_lasting = |part: &&Part<'_>| part.passing.is_none() && part.set.lineage.is_some();
        let (lasting, mut others): (Vec<_>, Vec<_>) = parts.partition(is_lasting);
        let (large, mut small): (Vec<_>, Vec<_>) = lasting.into_iter().partition(|part| part.set.len() >= LARGE);
        let mut large = large.into_iter().map(|part| self.cached(&part.set));
        let mut union = large.next().unwrap_or_else(|| Arc::new(self.snapshot.layout.no_slots()));
        for slots in large {
            Arc::make_mut(&mut union).add_all(&slots);
        }
        match small.iter().map(|part| part.set.len()).sum::<usize>() >= MANY {
            true => Arc::make_mut(&mut union).add_all(&self.cached_union(&small).slots),
            false => others.append(&mut small),
        }
        for Part { set, passing } in others {
            match passing {
                Some(passing) => descendants::add(self.snapshot, self.cache, set, *passing, Arc::make_mut(&mut union)),
                None => self.add(set, Arc::make_mut(&mut union)),
            }
        }
        union
    }

    /// How many of the parts' documents are among `slots`.
    pub(super) fn count_among(self, mut parts: Vec<Part<'_>>, slots: &Bitmap) -> u64 {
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

    fn add(self, set: &KeySet, slots: &mut Bitmap) {
        match set.as_bitmap() {
            Some(keys) => slots.add_all(&self.snapshot.layout.slots_of(keys)),
            None => set.for_each(|key| slots.extend(self.slot(key))),
        }
    }

    fn cached(self, set: &Arc<KeySet>) -> Arc<Bitmap> {
        let cache_key =
            CacheKey::Slots { layout: self.snapshot.layout.generation, set: set.lineage.unwrap_or_default() };
        let earlier = self.cache.get::<CachedSet>(cache_key);
        if let Some(same) = earlier.as_ref().filter(|earlier| Arc::ptr_eq(&earlier.source, set)) {
            return Arc::clone(&same.slots);
        }
        let slots = earlier.and_then(|earlier| self.patched(&earlier, set)).unwrap_or_else(|| {
            let mut slots = self.snapshot.layout.no_slots();
            self.add(set, &mut slots);
            slots
        });
        Arc::clone(&self.cache.put(cache_key, CachedSet { source: Arc::clone(set), slots: Arc::new(slots) }).slots)
    }

    fn cached_union(self, parts: &[&Part<'_>]) -> Arc<CachedUnion> {
        let mut versions = Vec::from_iter(parts.iter().map(|part| part.set.version));
        versions.sort_unstable();
        let key =
            CacheKey::Union { layout: self.snapshot.layout.generation, digest: FxBuildHasher.hash_one(&versions) };
        self.cache.get::<CachedUnion>(key).filter(|same| same.versions == versions).unwrap_or_else(|| {
            // Keys become slots a word at a time, which for so many is quicker than one by one.
            let mut keys = self.snapshot.layout.no_slots();
            parts.iter().for_each(|part| part.set.for_each(|key| keys.insert(key.0)));
            self.cache.put(key, CachedUnion { versions, slots: self.snapshot.layout.slots_of(&keys) })
        })
    }

    /// Another version's slots, corrected for the few keys that differ.
    fn patched(self, earlier: &CachedSet, set: &KeySet) -> Option<Bitmap> {
        let (before, now) = (earlier.source.as_bitmap()?.words(), set.as_bitmap()?.words());
        let slot = |key: u32| self.slot(DocKey(key));
        let mut slots = Bitmap::clone(&earlier.slots);
        only_in(before, now).filter_map(slot).for_each(|gone| slots.remove(gone));
        slots.extend(only_in(now, before).filter_map(slot));
        Some(slots)
    }
}
