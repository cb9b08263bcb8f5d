//! The documents that facets are counted over, in the form that is quickest to count.
//!
//! Most callers see nearly what their audience does. So when a selection is close to all that the
//! audience sees, a count starts from the audience's, and only the difference is read. The result is
//! exact, whatever it starts from.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use tantivy::DocId;

use super::View;
use crate::access::{PermissionSet, REGISTERED, Subject};
use crate::engine::embedded::bitmap::{Bitmap, count_differences, count_ones, list_only_in};
use crate::engine::embedded::cache::{Audience, CacheKey, Cached};
use crate::engine::embedded::text::{Cohort, Column, FieldCode, WIDEST_ROW};

/// An audience's documents are read again once a selection differs from them by one in this many.
const MOST_DRIFT: usize = 256;

/// A set of documents, as the words of a bitmap for each segment of a cohort.
type Words = Vec<Vec<u64>>;

/// What an audience saw at some snapshot.
struct Seen {
    snapshot: u64,
    documents: Arc<Words>,
}

impl Cached for Seen {
    fn bytes(&self) -> usize {
        bytes_of(&self.documents)
    }
}

/// One field's counts over what an audience saw.
struct SharedCounts {
    over: Arc<Words>,
    counts: Vec<u32>,
}

impl Cached for SharedCounts {
    fn bytes(&self) -> usize {
        bytes_of(&self.over) + size_of_val(&self.counts[..])
    }
}

fn bytes_of(words: &Words) -> usize {
    words.iter().map(|words| size_of_val(&words[..])).sum()
}

/// For each segment of a cohort, the documents to add to some counts and those to take off.
struct Difference(Vec<[Vec<DocId>; 2]>);

impl Difference {
    fn between<'a>(before: Option<&Words>, now: impl Iterator<Item = &'a [u64]>) -> Self {
        let each = now.enumerate().map(|(part, now)| {
            let before = before.and_then(|before| before.get(part)).map_or(&[][..], Vec::as_slice);
            [list_only_in(now, before), list_only_in(before, now)]
        });
        Self(each.collect())
    }

    fn applied_to(&self, counts: Option<&[u32]>, column: &Column) -> Vec<u32> {
        let mut counts = counts.map_or_else(|| vec![0; column.dictionary.len() + WIDEST_ROW], <[u32]>::to_vec);
        for ([added, removed], ordinals) in self.0.iter().zip(&column.parts) {
            ordinals.count(added, 1, &mut counts);
            ordinals.count(removed, 1u32.wrapping_neg(), &mut counts);
        }
        counts
    }
}

/// Some matches. All the facets of one search share it, and what it has worked out.
pub(super) struct Selection<'a> {
    pub slots: &'a Bitmap,
    count: OnceCell<u64>,
    narrowed: RefCell<Vec<Rc<Visible>>>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(slots: &'a Bitmap) -> Self {
        Self { slots, count: OnceCell::new(), narrowed: RefCell::default() }
    }

    pub(super) fn count(&self) -> u64 {
        *self.count.get_or_init(|| self.slots.count())
    }

    /// Those on which the caller holds these permissions.
    pub(super) fn where_holding(&self, view: &View<'_>, requires: PermissionSet) -> Rc<Visible> {
        let mut narrowed = self.narrowed.borrow_mut();
        if let Some(same) = narrowed.iter().find(|each| each.requires == requires) {
            return Rc::clone(same);
        }
        let (holding, mut slots) = (view.holding(requires), self.slots.clone());
        slots.keep_only(&holding);
        let ways = view.layout.cohorts.iter().map(|_| OnceCell::new()).collect();
        Rc::clone(narrowed.push_mut(Rc::new(Visible { slots, requires, holding, ways })))
    }
}

/// The part of a selection in which the caller may see some field.
pub(super) struct Visible {
    pub slots: Bitmap,
    requires: PermissionSet,
    holding: Arc<Bitmap>,
    /// For each cohort: the audience's documents, if counts start from theirs, and the rest of the way.
    ways: Vec<OnceCell<(Option<Arc<Words>>, Difference)>>,
}

impl Visible {
    /// By ordinal, in the cohort at this position. A field with no `code` is not one whose counts can be kept.
    pub(super) fn counts(
        &self,
        view: &View<'_>,
        position: usize,
        column: &Column,
        code: Option<FieldCode>,
    ) -> Vec<u32> {
        let cohort = &view.layout.cohorts[position];
        let own = || view.layout.members(cohort).map(|segment| segment.part_of(&self.slots));
        let mut counts = match code {
            None => Difference::between(None, own()).applied_to(None, column),
            Some(code) => {
                let (start, rest) = self.ways[position].get_or_init(|| {
                    let start = self.nearby_audience(view, cohort);
                    let rest = Difference::between(start.as_deref(), own());
                    (start, rest)
                });
                let shared = start.as_ref().map(|seen| shared_counts(view, cohort, (column, code), seen));
                rest.applied_to(shared.as_ref().map(|shared| &shared.counts[..]), column)
            }
        };
        counts.truncate(column.dictionary.len());
        counts
    }

    fn nearby_audience(&self, view: &View<'_>, cohort: &Cohort) -> Option<Arc<Words>> {
        let segments = || view.layout.members(cohort);
        let size = |slots: &Bitmap| -> u64 { segments().map(|segment| segment.part_of(slots)).map(count_ones).sum() };
        let selected = size(&self.slots);
        if 2 * selected <= size(&self.holding) {
            return None;
        }
        let distance = |words: &Words| -> u64 {
            segments().zip(words).map(|(segment, words)| count_differences(segment.part_of(&self.slots), words)).sum()
        };
        let key = CacheKey::Seen { cohort: cohort.id, audience: view.audience(), requires: self.requires };
        let (earlier, snapshot) = (view.cache.get::<Seen>(key), view.snapshot.generation);
        if let Some(seen) = &earlier {
            let (apart, documents) =
                (distance(&seen.documents), segments().map(|segment| segment.len()).sum::<usize>());
            if seen.snapshot == snapshot || apart as usize <= documents / MOST_DRIFT {
                return (apart < selected).then(|| Arc::clone(&seen.documents));
            }
        }
        let visible = View::new(view.snapshot, view.cache, &subject_of(view.audience())).holding(self.requires);
        let now: Words = segments().map(|segment| segment.part_of(&visible).to_vec()).collect();
        let documents = earlier.map(|seen| Arc::clone(&seen.documents)).filter(|before| **before == now);
        let seen = view.cache.put(key, Seen { snapshot, documents: documents.unwrap_or_else(|| Arc::new(now)) });
        (distance(&seen.documents) < selected).then(|| Arc::clone(&seen.documents))
    }
}

fn subject_of(audience: Audience) -> Subject {
    let mut subject = Subject { holds_everything: audience == Audience::Superusers, ..Subject::public() };
    subject.groups.extend((audience == Audience::SignedIn).then(|| REGISTERED.to_owned()));
    subject
}

/// Corrected from those over an earlier set, if there are any.
fn shared_counts(
    view: &View<'_>,
    cohort: &Cohort,
    (column, code): (&Column, FieldCode),
    over: &Arc<Words>,
) -> Arc<SharedCounts> {
    let key = CacheKey::SharedCounts { cohort: cohort.id, audience: view.audience(), code };
    let earlier = view.cache.get::<SharedCounts>(key);
    if let Some(same) = earlier.as_ref().filter(|earlier| Arc::ptr_eq(&earlier.over, over)) {
        return Arc::clone(same);
    }
    let difference =
        Difference::between(earlier.as_ref().map(|earlier| &*earlier.over), over.iter().map(Vec::as_slice));
    let counts = difference.applied_to(earlier.as_ref().map(|earlier| &earlier.counts[..]), column);
    view.cache.put(key, SharedCounts { over: Arc::clone(over), counts })
}
