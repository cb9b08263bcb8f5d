//! Counting a field's values over some documents.

use std::collections::HashMap;
use std::sync::Arc;

use tantivy::schema::IndexRecordOption;

use super::View;
use super::counted::{Counts, Listing};
use super::selection::{Selection, Visible};
use super::view::Holdings;
use super::words::scan;
use crate::access::{FlatField, Permission};
use crate::engine::embedded::bitmap::{Bitmap, count_in_both};
use crate::engine::embedded::cache::{CacheKey, Cached};
use crate::engine::embedded::derived::each_block;
use crate::engine::embedded::text::terms::{self, Form};
use crate::error::Result;
use crate::fields::{Field, FieldUse};
use crate::query::ValueCounts;

/// Hands `read` the values that a selection has. A value with no document among them is there, with
/// a count of zero, only if that was asked for and a document that the caller can see has it.
pub(super) fn with_counts<T>(
    view: &View<'_>,
    selection: &Selection<'_>,
    wanted: &ValueCounts,
    read: impl FnOnce(Counts<'_>) -> T,
) -> Result<T> {
    if wanted.least > 0 {
        return among(view, selection, wanted, read);
    }
    let outcome = among(view, &Selection::new(&view.discoverable()), wanted, |all| {
        among(view, selection, wanted, |some| {
            let some: HashMap<&[u8], u64> = some.into_listing().into_iter().collect();
            let all = all.into_listing().into_iter().map(|(bytes, _)| (bytes, some.get(bytes).copied().unwrap_or(0)));
            read(Vec::from_iter(all).into())
        })
    });
    outcome?
}

fn among<T>(
    view: &View<'_>,
    selection: &Selection<'_>,
    wanted: &ValueCounts,
    read: impl FnOnce(Counts<'_>) -> T,
) -> Result<T> {
    let field = wanted.field.as_ref();
    let (visible, words) = (selection.where_holding(view, field.requires), &mut HashMap::new());
    let counted = &visible.slots;
    let mut listing: Listing<'_> = match &field.used_as {
        FieldUse::Ordinary if !field.kind.has_values() => {
            *words = of_words(view, counted, field, &wanted.prefix)?;
            words.iter().map(|(word, count)| (word.as_bytes(), *count)).collect()
        }
        FieldUse::Ordinary | FieldUse::Dated(_) => return by_column(view, &visible, field, read),
        FieldUse::Visibility => {
            let each = view.parts.visibilities(field).into_iter();
            each.map(|(name, slots)| (name.as_bytes(), count_in_both(slots.words(), counted.words()))).collect()
        }
        FieldUse::Holders(flat) => of_holders(view, counted, flat),
        FieldUse::Refused(_) => Vec::new(),
    };
    listing.retain(|(_, count)| *count > 0);
    Ok(read(listing.into()))
}

fn of_holders<'a>(view: &View<'a>, counted: &Bitmap, flat: &FlatField) -> Listing<'a> {
    let mut managed = counted.clone();
    managed.keep_only(&view.holding(Permission::MANAGE.into()));
    let manages_any = !managed.is_empty();
    let mut unmanaged = counted.clone();
    unmanaged.remove_all(&managed);
    let counts = view.snapshot.access.holders.all(flat.kind).map(|(name, holder)| {
        let Holdings { own, others } = view.holdings(flat, name, holder);
        let count = match manages_any && !others.is_empty() {
            true => view.parts.count_among(others, &managed) + view.parts.count_among(own, &unmanaged),
            false => view.parts.count_among(own, counted),
        };
        (name.as_bytes(), count)
    });
    counts.collect()
}

/// For each of a dictionary's values, its ordinal in another that has it.
struct Places(Vec<Option<u32>>);

impl Cached for Places {
    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// The other cohorts' counts are added to those of the first, which has most of the values.
fn by_column<T>(view: &View<'_>, visible: &Visible, field: &Field, read: impl FnOnce(Counts<'_>) -> T) -> Result<T> {
    let cohorts = &view.layout.cohorts;
    let columns = cohorts.iter().map(|cohort| view.column(cohort, field)).collect::<Result<Vec<_>>>()?;
    let Some(first) = columns.first() else { return Ok(read(Vec::new().into())) };
    let code = view.layout.codes.code(&field.name).filter(|_| field.used_as == FieldUse::Ordinary);
    let (mut totals, mut others) = (visible.counts(view, 0, first, code), HashMap::<&[u8], u64>::new());
    for (position, column) in columns.iter().enumerate().skip(1) {
        let find = || {
            Ok(Places(
                column.dictionary.values().map(|value| Some(first.dictionary.find(value).ok()? as u32)).collect(),
            ))
        };
        let key = code.map(|code| CacheKey::Places { cohort: cohorts[position].id, among: cohorts[0].id, code });
        let places = key.map_or_else(|| find().map(Arc::new), |key| view.cache.get_or_make(key, find))?;
        for (ordinal, (count, place)) in
            visible.counts(view, position, column, code).into_iter().zip(&places.0).enumerate()
        {
            match place.and_then(|place| totals.get_mut(place as usize)) {
                Some(total) => *total += count,
                None if count > 0 => *others.entry(column.dictionary.value(ordinal)).or_default() += u64::from(count),
                None => {}
            }
        }
    }
    Ok(read(Counts::new(&first.dictionary, totals, others.into_iter().collect())))
}

fn of_words(view: &View<'_>, counted: &Bitmap, field: &Field, prefix: &str) -> Result<HashMap<String, u64>> {
    let (mut totals, wanted) = (HashMap::new(), view.layout.codes.code(&field.name));
    for segment in view.layout.segments.iter().filter(|_| wanted.is_some()) {
        scan(segment, prefix.as_bytes(), &terms::after_prefix(prefix.as_bytes()), |word, form, code, term| {
            if form != Form::Word || Some(code) != wanted {
                return Ok(());
            }
            let mut count = 0;
            each_block(&segment.words, term, IndexRecordOption::Basic, |docs, _| {
                count += docs.iter().filter(|doc| counted.contains(segment.first_slot + **doc)).count() as u64;
            })?;
            if count > 0 {
                *totals.entry(word.to_owned()).or_default() += count;
            }
            Ok(())
        })?;
    }
    Ok(totals)
}
