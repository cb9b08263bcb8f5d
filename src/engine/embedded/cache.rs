//! One cache, bounded in bytes, for everything that searches work out from the indexes.
//!
//! No answer is kept, and nothing expires by time: a key, or else its entry, names the exact data
//! that the value came from.

use std::any::Any;
use std::sync::Arc;

use quick_cache::sync::DefaultLifecycle;
use quick_cache::{OptionsBuilder, Weighter};
use rustc_hash::FxBuildHasher;
use tantivy::index::SegmentId;

use super::Snapshot;
use super::access::Passing;
use super::text::FieldCode;
use crate::access::{DatedField, Permission, PermissionSet};
use crate::error::{ErrorCode, Result};
use crate::store::DocKey;

const EXPECTED_ENTRIES: usize = 4096;
const ENTRY_OVERHEAD: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum CacheKey {
    /// The documents of a large key set, in one layout.
    Slots {
        layout: u64,
        set: u64,
    },
    /// The documents of many small key sets, by a digest of their versions.
    Union {
        layout: u64,
        digest: u64,
    },
    /// Where one subject, by a digest of their names, holds a permission.
    Held {
        snapshot: u64,
        digest: u64,
        permission: Permission,
    },
    /// The descendants to which the documents of a key set pass something.
    Passed {
        set: u64,
        passing: Passing,
    },
    /// The same for one large container.
    Subtree {
        top: DocKey,
        passing: Passing,
    },
    DatedColumn {
        snapshot: u64,
        cohort: u64,
        field: DatedField,
    },
    /// A field's average length, in one snapshot.
    AverageLength {
        snapshot: u64,
        of: LengthsOf,
    },
    Column {
        cohort: u64,
        code: FieldCode,
    },
    /// Where a cohort's values are among those of the first.
    Places {
        cohort: u64,
        among: u64,
        code: FieldCode,
    },
    /// The documents of a cohort on which an audience holds some permissions.
    Seen {
        cohort: u64,
        audience: Audience,
        requires: PermissionSet,
    },
    /// A field's counts over those.
    SharedCounts {
        cohort: u64,
        audience: Audience,
        code: FieldCode,
    },
    Lengths(SegmentId, LengthsOf),
    PublicLengths(SegmentId, LengthsOf),
    IdOrder(SegmentId),
}

/// Callers who mostly see the same documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Audience {
    Guests,
    SignedIn,
    Superusers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LengthsOf {
    Field(FieldCode),
    /// Those sources of one catch-all field, by its digest, that need these permissions.
    Copies(u64, PermissionSet),
}

pub(super) trait Cached: Any + Send + Sync {
    fn bytes(&self) -> usize;
}

type Entry = Arc<dyn Cached>;

#[derive(Clone)]
struct ByBytes;

impl Weighter<CacheKey, Entry> for ByBytes {
    fn weight(&self, _: &CacheKey, entry: &Entry) -> u64 {
        (entry.bytes() + ENTRY_OVERHEAD) as u64
    }
}

pub(super) struct Cache(quick_cache::sync::Cache<CacheKey, Entry, ByBytes, FxBuildHasher>);

impl Cache {
    pub(super) fn new(bytes: u64) -> Result<Self> {
        // One shard, so that a single large column can use the whole allowance.
        let options =
            OptionsBuilder::new().shards(1).estimated_items_capacity(EXPECTED_ENTRIES).weight_capacity(bytes).build();
        let options = options.map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?;
        Ok(Self(quick_cache::sync::Cache::with_options(options, ByBytes, FxBuildHasher, DefaultLifecycle::default())))
    }

    pub(super) fn get<T: Cached>(&self, key: CacheKey) -> Option<Arc<T>> {
        let entry: Arc<dyn Any + Send + Sync> = self.0.get(&key)?;
        entry.downcast().ok()
    }

    pub(super) fn put<T: Cached>(&self, key: CacheKey, value: T) -> Arc<T> {
        let value = Arc::new(value);
        self.0.insert(key, Arc::clone(&value) as Entry);
        value
    }

    pub(super) fn get_or_make<T: Cached>(&self, key: CacheKey, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.get(key).map_or_else(|| Ok(self.put(key, make()?)), Ok)
    }

    /// Frees what no later search can ask for.
    pub(super) fn keep_current(&self, current: &Snapshot) {
        let is_current = |id: &u64| current.layout.cohorts.iter().any(|cohort| cohort.id == *id);
        self.0.retain(|key, _| match key {
            CacheKey::Slots { layout, .. } | CacheKey::Union { layout, .. } => *layout == current.layout.generation,
            CacheKey::Passed { .. } | CacheKey::Subtree { .. } => true,
            CacheKey::Held { snapshot, .. }
            | CacheKey::AverageLength { snapshot, .. }
            | CacheKey::DatedColumn { snapshot, .. } => *snapshot == current.generation,
            CacheKey::Column { cohort, .. } | CacheKey::Seen { cohort, .. } | CacheKey::SharedCounts { cohort, .. } => {
                is_current(cohort)
            }
            CacheKey::Places { cohort, among, .. } => is_current(cohort) && is_current(among),
            CacheKey::Lengths(id, _) | CacheKey::PublicLengths(id, _) | CacheKey::IdOrder(id) => {
                current.layout.segments.iter().any(|segment| segment.id() == *id)
            }
        });
    }
}
