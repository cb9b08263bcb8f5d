//! From a document's key to its slot.
//!
//! A caller's small groups are looked up here key by key. Documents that were loaded together have
//! consecutive keys and slots, so most of the map is a short table that stays in the processor's cache.

use super::Slot;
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
            _ => Some(key + 64),
        };
        let map = SlotMap::new((0..2000).filter_map(|key| Some((DocKey(key), slot_of(key)?))));
        assert!(map.blocks.iter().any(|block| matches!(block, Block::ConsecutiveFrom(_))));
        for key in 0..3000 {
            assert_eq!(map.get(DocKey(key)), slot_of(key), "{key}");
        }
    }
}
