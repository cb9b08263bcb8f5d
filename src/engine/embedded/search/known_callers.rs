//! Keeping, until the next write, what a caller in very many groups holds. Looking up each of their
//! groups would otherwise take longer than most searches do.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::parts::Parts;
use crate::access::{Permission, Subject};
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::cache::{CacheKey, Cached};

const MANY_GROUPS: usize = 64;

struct Held {
    /// The key has only a digest, so an entry counts only for a subject that equals this in every part.
    subject: Subject,
    slots: Arc<Bitmap>,
}

impl Cached for Held {
    fn bytes(&self) -> usize {
        let attributes = self.subject.attributes.iter().flat_map(|(name, value)| [name.as_str(), value]);
        let texts = self.subject.names().map(|(_, name)| name).chain(attributes);
        self.slots.bytes() + texts.map(|text| text.len() + 2 * size_of::<String>()).sum::<usize>()
    }
}

/// The documents on which the subject holds a permission, which `work_out` gives if they are not known.
pub(super) fn holding(
    Parts { snapshot, cache }: Parts<'_>,
    subject: &Subject,
    permission: Permission,
    work_out: impl FnOnce() -> Arc<Bitmap>,
) -> Arc<Bitmap> {
    if subject.groups.len() < MANY_GROUPS {
        return work_out();
    }
    let digest = subject.names().map(|name| FxBuildHasher.hash_one(name)).fold(0, u64::wrapping_add);
    let key = CacheKey::Held { snapshot: snapshot.generation, digest, permission };
    let known = cache.get::<Held>(key).filter(|held| held.subject == *subject);
    Arc::clone(&known.unwrap_or_else(|| cache.put(key, Held { subject: subject.clone(), slots: work_out() })).slots)
}
