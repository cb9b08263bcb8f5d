//! Matching whole values, those of the access fields among them.

use std::sync::Arc;

use tantivy::schema::IndexRecordOption;

use super::View;
use crate::access::{FlatField, Permission};
use crate::engine::embedded::bitmap::{Bitmap, ones};
use crate::engine::embedded::derived::{each_block, failed};
use crate::engine::embedded::text::terms;
use crate::error::Result;
use crate::fields::{Field, FieldUse};
use crate::query::ValueTest;

pub(super) fn matching(view: &View<'_>, field: &Field, test: &ValueTest) -> Result<Arc<Bitmap>> {
    let visible = view.holding(field.requires);
    let mut slots = match (&field.used_as, test) {
        (FieldUse::Ordinary, ValueTest::Equals(value)) => by_terms(view, field, [value])?,
        (FieldUse::Ordinary, ValueTest::AnyOf(values)) => by_terms(view, field, values)?,
        (FieldUse::Ordinary | FieldUse::Dated(_), _) => by_column(view, field, test, &visible)?,
        (FieldUse::Visibility, _) => {
            let mut slots = Bitmap::default();
            let accepted = view.parts.visibilities(field).into_iter().filter(|(name, _)| test.accepts(name.as_bytes()));
            accepted.for_each(|(_, having)| slots.add_all(&having));
            slots
        }
        (FieldUse::Holders(flat), _) => holders(view, flat, test),
        (FieldUse::Refused(_), _) => Bitmap::default(),
    };
    slots.keep_only(&visible);
    Ok(Arc::new(slots))
}

fn by_terms<'v>(view: &View<'_>, field: &Field, values: impl IntoIterator<Item = &'v Vec<u8>>) -> Result<Bitmap> {
    let mut slots = view.layout.no_slots();
    let Some(code) = view.layout.codes.code(&field.name) else {
        return Ok(slots);
    };
    for spelled in values.into_iter().map(|value| terms::value_term(code, value)) {
        for segment in &view.layout.segments {
            let Some(term) = segment.values.terms().get(&spelled).map_err(failed)? else { continue };
            each_block(&segment.values, &term, IndexRecordOption::Basic, |docs, _| {
                slots.extend(docs.iter().map(|doc| segment.first_slot + doc));
            })?;
        }
    }
    Ok(slots)
}

fn by_column(view: &View<'_>, field: &Field, test: &ValueTest, visible: &Bitmap) -> Result<Bitmap> {
    let mut slots = view.layout.no_slots();
    for cohort in &view.layout.cohorts {
        let column = view.column(cohort, field)?;
        let accepted: Vec<bool> = column.dictionary.values().map(|value| test.accepts(value)).collect();
        let accepts_any = accepted.contains(&true);
        for (segment, ordinals) in view.layout.members(cohort).zip(&column.parts).filter(|_| accepts_any) {
            let is_accepted =
                |doc: &u32| ordinals.of_document(*doc).any(|ordinal| accepted.get(ordinal as usize) == Some(&true));
            slots.extend(
                ones(segment.part_of(visible).iter().copied()).filter(is_accepted).map(|doc| segment.first_slot + doc),
            );
        }
    }
    Ok(slots)
}

/// A caller matches their own names anywhere, and other people's only where they manage.
fn holders(view: &View<'_>, flat: &FlatField, test: &ValueTest) -> Bitmap {
    let holders = &view.snapshot.access.holders;
    let holder = |name| str::from_utf8(name).ok().and_then(|name| Some((name, holders.get(flat.kind, name)?)));
    let named: Vec<_> = match test {
        ValueTest::Equals(name) => Vec::from_iter(holder(name)),
        ValueTest::AnyOf(names) => names.iter().filter_map(|name| holder(name)).collect(),
        ValueTest::Pattern(_) | ValueTest::Regex(_) | ValueTest::Near(..) | ValueTest::Range(..) => {
            holders.all(flat.kind).filter(|(name, _)| test.accepts(name.as_bytes())).collect()
        }
    };
    let holdings: Vec<_> = named.into_iter().map(|(name, holder)| view.holdings(flat, name, holder)).collect();
    let mut slots = Arc::unwrap_or_clone(view.parts.union(holdings.iter().flat_map(|holding| &holding.others)));
    slots.keep_only(&view.holding(Permission::MANAGE.into()));
    slots.add_all(&view.parts.union(holdings.iter().flat_map(|holding| &holding.own)));
    slots
}
