//! Which document is under which.
//!
//! Children are linked lists in one flat table, so a move is a few writes whatever the size of the
//! subtree. The table is in chunks that versions share.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::access::{Access, FOLLOWS_PARENT, When};
use crate::engine::embedded::next_generation;
use crate::store::DocKey;

const CHUNK: usize = 1024;
const RECENT_CHANGES: usize = 4096;
const NOBODY: u32 = u32::MAX;

/// What a document lets down from its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::engine) struct Gates {
    pub is_root: bool,
    /// Also set on a draft.
    pub is_embargoed: bool,
    pub follows_parent: bool,
}

impl Gates {
    pub(super) fn of(access: &Access, when: When<'_>) -> Self {
        match access.parent {
            None => Self::default(),
            Some(_) => Self {
                is_root: access.root,
                is_embargoed: access.barrier(when).is_some(),
                follows_parent: access.own_visibility(when) == FOLLOWS_PARENT,
            },
        }
    }
}

/// What is being passed down, which decides where it stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::engine) enum Passing {
    Role,
    RoleThatViewsEmbargoed,
    Visibility,
}

impl Passing {
    #[inline]
    pub(super) fn enters(self, gates: Gates) -> bool {
        match self {
            Self::Role => !gates.is_root && !gates.is_embargoed,
            Self::RoleThatViewsEmbargoed => !gates.is_root,
            Self::Visibility => gates.follows_parent,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: u32,
    first_child: u32,
    next: u32,
    previous: u32,
    gates: Gates,
}

const ALONE: Node = Node {
    parent: NOBODY,
    first_child: NOBODY,
    next: NOBODY,
    previous: NOBODY,
    gates: Gates { is_root: false, is_embargoed: false, follows_parent: false },
};

#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct Forest {
    /// Changes with any link or gate, so that what is cached about a subtree is never stale.
    pub generation: u64,
    chunks: Arc<Vec<Option<Arc<[Node; CHUNK]>>>>,
    links: usize,
    /// The last few changes: the generation before each, and the document.
    recent: imbl::Vector<(u64, DocKey)>,
}

impl Forest {
    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.links == 0
    }

    /// Every key that may have a link.
    pub(super) fn keys(&self) -> impl ExactSizeIterator<Item = DocKey> {
        (0..u32::try_from(self.chunks.len() * CHUNK).unwrap_or(NOBODY)).map(DocKey)
    }

    /// Whether what was cached at a generation is about to become too old to correct.
    pub(in crate::engine) fn is_far_from(&self, generation: u64) -> bool {
        let found = self.recent.binary_search_by_key(&generation, |(before, _)| *before);
        generation != self.generation && !found.is_ok_and(|at| self.recent.len() - at < RECENT_CHANGES / 2)
    }

    /// Bounds a walk upward, which a cycle in a damaged store would otherwise never end.
    pub(in crate::engine) fn longest_possible_path(&self) -> usize {
        self.links + 1
    }

    pub(in crate::engine) fn parent(&self, key: DocKey) -> Option<DocKey> {
        somebody(self.node(key.0).parent)
    }

    #[inline]
    pub(in crate::engine) fn gates(&self, key: DocKey) -> Gates {
        self.node(key.0).gates
    }

    #[inline]
    pub(in crate::engine) fn has_children(&self, key: DocKey) -> bool {
        self.node(key.0).first_child != NOBODY
    }

    #[inline]
    pub(super) fn first_child(&self, key: DocKey) -> Option<DocKey> {
        somebody(self.node(key.0).first_child)
    }

    #[inline]
    pub(super) fn next_sibling(&self, key: DocKey) -> Option<DocKey> {
        somebody(self.node(key.0).next)
    }

    /// The documents whose parent or gates have changed since a generation, if it is a recent one of this forest.
    pub(in crate::engine) fn changed_since(&self, generation: u64) -> Option<BTreeSet<DocKey>> {
        if generation == self.generation {
            return Some(BTreeSet::new());
        }
        let first = self.recent.binary_search_by_key(&generation, |(before, _)| *before).ok()?;
        Some(self.recent.iter().skip(first).map(|(_, key)| *key).collect())
    }

    pub(in crate::engine) fn set_gates(&mut self, key: DocKey, gates: Gates) {
        if self.gates(key) != gates {
            self.change(key.0, |node| node.gates = gates);
            self.note_change(key);
        }
    }

    pub(in crate::engine) fn set_parent(&mut self, DocKey(key): DocKey, parent: Option<DocKey>) {
        let (was, parent) = (*self.node(key), parent.map_or(NOBODY, |parent| parent.0));
        if was.parent == parent {
            return;
        }
        match was.previous {
            NOBODY => self.change(was.parent, |node| node.first_child = was.next),
            previous => self.change(previous, |node| node.next = was.next),
        }
        self.change(was.next, |node| node.previous = was.previous);
        let next = self.node(parent).first_child;
        self.change(key, |node| *node = Node { parent, next, previous: NOBODY, ..*node });
        self.change(next, |node| node.previous = key);
        self.change(parent, |node| node.first_child = key);
        self.links = self.links + usize::from(parent != NOBODY) - usize::from(was.parent != NOBODY);
        self.note_change(DocKey(key));
    }

    /// Its children are left with no parent.
    pub(in crate::engine) fn remove(&mut self, key: DocKey) {
        self.set_parent(key, None);
        while self.has_children(key) {
            self.set_parent(DocKey(self.node(key.0).first_child), None);
        }
    }

    #[inline]
    fn node(&self, key: u32) -> &Node {
        let chunk = self.chunks.get(key as usize / CHUNK).and_then(Option::as_ref);
        chunk.map_or(&ALONE, |nodes| &nodes[key as usize % CHUNK])
    }

    fn change(&mut self, key: u32, change: impl FnOnce(&mut Node)) {
        if key == NOBODY {
            return;
        }
        let (chunks, index) = (Arc::make_mut(&mut self.chunks), key as usize / CHUNK);
        if index >= chunks.len() {
            chunks.resize(index + 1, None);
        }
        change(&mut Arc::make_mut(chunks[index].get_or_insert_with(|| Arc::new([ALONE; CHUNK])))[key as usize % CHUNK]);
    }

    fn note_change(&mut self, key: DocKey) {
        self.recent.push_back((std::mem::replace(&mut self.generation, next_generation()), key));
        if self.recent.len() > RECENT_CHANGES {
            self.recent.pop_front();
        }
    }
}

#[inline]
fn somebody(key: u32) -> Option<DocKey> {
    (key != NOBODY).then_some(DocKey(key))
}
