//! The access filter: the index as one caller sees it.

use std::cell::RefCell;
use std::sync::Arc;

use crate::access::{Permission, PermissionSet, Subject};
use crate::config::Rules;
use crate::engine::Snapshot;
use crate::engine::access::KeySet;
use crate::engine::bitmap::{Bitmap, only_in};
use crate::engine::cache::{Cache, CacheKey, Cached};
use crate::engine::text::{Column, FieldCode, Layout, Lengths, Segment};
use crate::error::Result;
use crate::store::DocKey;

/// A key set of this size or more has its bitmap cached. Smaller ones are set bit by bit.
const LARGE_SET: usize = 512;

pub(in crate::engine) struct View<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) layout: &'a Layout,
    pub(super) rules: &'a Rules,
    pub(super) cache: &'a Cache,
    pub(super) subject: &'a Subject,
    /// The subject's key sets, grouped by the permissions that they give.
    grants: Vec<(PermissionSet, Vec<&'a Arc<KeySet>>)>,
    /// Bitmaps made so far, by the groups of `grants` that went into them. Permissions that come
    /// from the same roles, as `discover` and `read_metadata` mostly do, share one.
    unions: RefCell<Vec<(Vec<bool>, Arc<Bitmap>)>>,
}

/// A large key set as slots, with the version of the set that it shows.
struct CachedSlots {
    source: Arc<KeySet>,
    slots: Arc<Bitmap>,
}

impl Cached for CachedSlots {
    fn bytes(&self) -> usize {
        self.slots.bytes()
    }
}

impl<'a> View<'a> {
    pub(in crate::engine) fn new(
        snapshot: &'a Snapshot,
        rules: &'a Rules,
        cache: &'a Cache,
        subject: &'a Subject,
    ) -> Self {
        let mut grants: Vec<(PermissionSet, Vec<_>)> = Vec::new();
        let held = subject.names().filter_map(|(kind, name)| snapshot.access.roles_of(kind, name));
        for (role, set) in held.flat_map(|roles| roles.iter()) {
            let gained = subject.gains(role, &rules.policy);
            match grants.iter_mut().find(|(permissions, _)| *permissions == gained) {
                Some((_, sets)) => sets.push(set),
                None => grants.push((gained, vec![set])),
            }
        }
        Self { snapshot, layout: &snapshot.layout, rules, cache, subject, grants, unions: RefCell::default() }
    }

    /// The documents on which the subject holds every one of `required`.
    pub(super) fn holding(&self, required: PermissionSet) -> Arc<Bitmap> {
        let each = required.iter().map(|permission| self.holding_one(permission));
        let all = each.reduce(|mut all, next| {
            if !Arc::ptr_eq(&all, &next) {
                Arc::make_mut(&mut all).keep_only(&next);
            }
            all
        });
        all.unwrap_or_else(|| self.discoverable())
    }

    pub(super) fn discoverable(&self) -> Arc<Bitmap> {
        self.holding_one(Permission::DISCOVER)
    }

    fn holding_one(&self, permission: Permission) -> Arc<Bitmap> {
        if self.subject.holds_everything {
            return Arc::clone(&self.layout.live);
        }
        let chosen: Vec<bool> = self.grants.iter().map(|(gained, _)| gained.has(permission)).collect();
        if let Some((_, made)) = self.unions.borrow().iter().find(|(used, _)| *used == chosen) {
            return Arc::clone(made);
        }
        let sets = self.grants.iter().filter(|(gained, _)| gained.has(permission)).flat_map(|(_, sets)| sets);
        let union = self.union(sets.copied());
        self.unions.borrow_mut().push((chosen, Arc::clone(&union)));
        union
    }

    /// Unfiltered: the caller must intersect the result with what the subject may see.
    pub(super) fn union(&self, sets: impl Iterator<Item = &'a Arc<KeySet>>) -> Arc<Bitmap> {
        let (large, small): (Vec<_>, Vec<_>) = sets.partition(|set| set.len() >= LARGE_SET);
        let mut large = large.into_iter().map(|set| self.cached_slots(set));
        let mut union = large.next().unwrap_or_else(|| Arc::new(self.layout.no_slots()));
        for slots in large {
            Arc::make_mut(&mut union).add_all(&slots);
        }
        for set in small {
            self.add_slots(set, Arc::make_mut(&mut union));
        }
        union
    }

    /// How many of a set's documents are among `slots`.
    pub(super) fn count_among(&self, set: &Arc<KeySet>, slots: &Bitmap) -> u64 {
        if set.as_bitmap().is_some() {
            return crate::engine::bitmap::count_in_both(self.cached_slots(set).words(), slots.words());
        }
        let mut count = 0;
        set.for_each(|key| count += u64::from(self.layout.slot(key).is_some_and(|slot| slots.contains(slot))));
        count
    }

    fn add_slots(&self, set: &KeySet, slots: &mut Bitmap) {
        set.for_each(|key| slots.extend(self.layout.slot(key)));
    }

    fn cached_slots(&self, set: &Arc<KeySet>) -> Arc<Bitmap> {
        let cache_key = CacheKey::Slots { layout: self.layout.generation, set: set.lineage };
        let earlier = self.cache.get::<CachedSlots>(cache_key);
        // The entry holds its source, so a write cannot change that set in place: it makes a new one.
        if let Some(same) = earlier.as_ref().filter(|earlier| Arc::ptr_eq(&earlier.source, set)) {
            return Arc::clone(&same.slots);
        }
        let slots = earlier.and_then(|earlier| self.patched(&earlier, set)).unwrap_or_else(|| {
            let mut slots = self.layout.no_slots();
            self.add_slots(set, &mut slots);
            slots
        });
        Arc::clone(&self.cache.put(cache_key, CachedSlots { source: Arc::clone(set), slots: Arc::new(slots) }).slots)
    }

    /// Another version's slots, corrected for the few keys that differ.
    fn patched(&self, earlier: &CachedSlots, set: &KeySet) -> Option<Bitmap> {
        let (before, now) = (earlier.source.as_bitmap()?.words(), set.as_bitmap()?.words());
        let slot = |key: u32| self.layout.slot(DocKey(key));
        let mut slots = Bitmap::clone(&earlier.slots);
        only_in(before, now).filter_map(slot).for_each(|gone| slots.remove(gone));
        slots.extend(only_in(now, before).filter_map(slot));
        Some(slots)
    }

    pub(super) fn column(&self, segment: &Segment, code: FieldCode) -> Result<Arc<Column>> {
        self.cache.get_or_make(CacheKey::Column(segment.id(), code), || Column::read(segment, code))
    }

    pub(super) fn lengths(&self, segment: &Segment, code: FieldCode) -> Result<Arc<Lengths>> {
        self.cache.get_or_make(CacheKey::Lengths(segment.id(), code), || Lengths::read(segment, code))
    }
}
