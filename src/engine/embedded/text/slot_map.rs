//! From a document's key to its slot.
//!
//! A caller's small groups are looked up here key by key. Documents that were loaded together have
//! consecutive keys and slots, so most of the map is a short table that stays in the processor's cache.

use super::Slot;
use crate::engine::embedded::bitmap::{Bitmap, WORD_BITS, ones};
use crate::store::DocKey;

const BLOCK: usize = 256;
const NO_SLOT: Slot = Slot::MAX;

#[derive(Clone, Copy)]
enum Block {
    ConsecutiveFrom(Slot),
    /// Counts blocks in `listed`.
    ListedAt(u32),
}

#[derive(Default)]
pub(super) struct SlotMap {
    blocks: Vec<Block>,
    listed: Vec<Slot>,
}

impl SlotMap {
    pub(super) fn new(pairs: impl Iterator<Item = (DocKey, Slot)>) -> Self {
        let mut by_key = Vec::new();
        pairs.for_each(|(key, slot)| {
            let key = key.0 as usize;
            if key >= by_key.len() {
                by_key.resize((key + 1).next_multiple_of(BLOCK), NO_SLOT);
            }
            by_key[key] = slot;
        });
        let mut map = Self::default();
        for slots in by_key.chunks(BLOCK) {
            let is_consecutive =
                slots.windows(2).all(|pair| pair[1] != NO_SLOT && pair[0].checked_add(1) == Some(pair[1]));
            if is_consecutive {
                map.blocks.push(Block::ConsecutiveFrom(slots[0]));
            } else {
                map.blocks.push(Block::ListedAt((map.listed.len() / BLOCK) as u32));
                map.listed.extend_from_slice(slots);
            }
        }
        map
    }

    pub(super) fn slots_of(&self, keys: &Bitmap) -> Bitmap {
        let mut slots = Bitmap::default();
        for (first_key, word) in (0..).step_by(WORD_BITS).zip(keys.words()).filter(|(_, word)| **word != 0) {
            match self.blocks.get(first_key as usize / BLOCK) {
                Some(Block::ConsecutiveFrom(first)) => slots.insert_word(first + first_key % BLOCK as u32, *word),
                Some(Block::ListedAt(_)) => {
                    slots.extend(ones([*word].into_iter()).filter_map(|bit| self.get(DocKey(first_key + bit))))
                }
                None => break,
            }
        }
        slots
    }

    #[inline]
    pub(super) fn get(&self, key: DocKey) -> Option<Slot> {
        let (block, within) = (key.0 as usize / BLOCK, key.0 as usize % BLOCK);
        match *self.blocks.get(block)? {
            Block::ConsecutiveFrom(first) => Some(first + within as Slot),
            Block::ListedAt(at) => {
                self.listed.get(at as usize * BLOCK + within).copied().filter(|slot| *slot != NO_SLOT)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_gaps_and_strays_all_map_back() {
        let slot_of = |key: u32| match key {
            0 | 700 | 2000.. => None,
            1500 => Some(9_999),
            _ => Some(key + 77),
        };
        let map = SlotMap::new((0..2000).filter_map(|key| Some((DocKey(key), slot_of(key)?))));
        assert!(map.blocks.iter().any(|block| matches!(block, Block::ConsecutiveFrom(_))));
        for key in 0..3000 {
            assert_eq!(map.get(DocKey(key)), slot_of(key), "{key}");
        }
        let mut keys = Bitmap::default();
        keys.extend((0..3000).step_by(3));
        let mut expected: Vec<Slot> = keys.iter().filter_map(slot_of).collect();
        expected.sort_unstable();
        assert_eq!(map.slots_of(&keys).iter().collect::<Vec<_>>(), expected);
    }
}
