//! The documents on which one name holds one role.

use crate::engine::embedded::bitmap::{Bitmap, only_in};
use crate::engine::embedded::next_generation;
use crate::store::DocKey;

/// A list becomes a bitmap at this length, if that is also the smaller of the two.
const SHORTEST_BITMAP: usize = 256;

#[derive(Clone, Debug)]
pub(in crate::engine) struct KeySet {
    /// The same in each later version of the set, so that a cached form can be patched. `None` for a set that is not worth caching.
    pub lineage: Option<u64>,
    /// No other set, and no other version of this one, has the same.
    pub version: u64,
    len: usize,
    keys: Keys,
}

#[derive(Clone, Debug)]
enum Keys {
    Sorted(Vec<u32>),
    Bits(Bitmap),
}

impl Default for KeySet {
    fn default() -> Self {
        Self { lineage: Some(next_generation()), version: next_generation(), len: 0, keys: Keys::Sorted(Vec::new()) }
    }
}

impl KeySet {
    pub(super) fn from_keys(mut keys: Vec<u32>) -> Self {
        keys.sort_unstable();
        keys.dedup();
        keys.shrink_to_fit();
        let mut set = Self { len: keys.len(), keys: Keys::Sorted(keys), ..Self::default() };
        set.become_bitmap_if_smaller();
        set
    }

    pub(in crate::engine) fn for_one_search(keys: Vec<u32>) -> Self {
        Self { lineage: None, ..Self::from_keys(keys) }
    }

    /// The keys that are in just one of the two.
    pub(in crate::engine) fn differences(&self, other: &Self) -> Vec<DocKey> {
        let mut keys = Vec::new();
        for (these, those) in [(self, other), (other, self)] {
            match these.as_bitmap().zip(those.as_bitmap()) {
                Some((these, those)) => keys.extend(only_in(these.words(), those.words()).map(DocKey)),
                None => these.for_each(|key| keys.extend((!those.contains(key)).then_some(key))),
            }
        }
        keys
    }

    pub(in crate::engine) fn contains(&self, DocKey(key): DocKey) -> bool {
        match &self.keys {
            Keys::Sorted(keys) => keys.binary_search(&key).is_ok(),
            Keys::Bits(bits) => bits.contains(key),
        }
    }

    pub(in crate::engine) fn len(&self) -> usize {
        self.len
    }

    pub(in crate::engine) fn as_bitmap(&self) -> Option<&Bitmap> {
        match &self.keys {
            Keys::Sorted(_) => None,
            Keys::Bits(bits) => Some(bits),
        }
    }

    pub(in crate::engine) fn for_each(&self, visit: impl FnMut(DocKey)) {
        match &self.keys {
            Keys::Sorted(keys) => keys.iter().copied().map(DocKey).for_each(visit),
            Keys::Bits(bits) => bits.iter().map(DocKey).for_each(visit),
        }
    }

    pub(super) fn insert(&mut self, DocKey(key): DocKey) {
        self.version = next_generation();
        match &mut self.keys {
            Keys::Sorted(keys) => {
                let place = if keys.last() < Some(&key) { Err(keys.len()) } else { keys.binary_search(&key) };
                if let Err(place) = place {
                    keys.insert(place, key);
                    self.len += 1;
                    self.become_bitmap_if_smaller();
                }
            }
            Keys::Bits(bits) => {
                self.len += usize::from(!bits.contains(key));
                bits.insert(key);
            }
        }
    }

    pub(super) fn remove(&mut self, DocKey(key): DocKey) {
        self.version = next_generation();
        match &mut self.keys {
            Keys::Sorted(keys) => {
                if let Ok(place) = keys.binary_search(&key) {
                    keys.remove(place);
                    self.len -= 1;
                }
            }
            Keys::Bits(bits) => {
                self.len -= usize::from(bits.contains(key));
                bits.remove(key);
            }
        }
    }

    fn become_bitmap_if_smaller(&mut self) {
        if let Keys::Sorted(keys) = &self.keys
            && keys.len() >= SHORTEST_BITMAP
            && keys.last().is_some_and(|last| (*last as usize) < keys.len() * u32::BITS as usize)
        {
            let mut bits = Bitmap::default();
            bits.extend(keys.iter().copied());
            self.keys = Keys::Bits(bits);
        }
    }
}
