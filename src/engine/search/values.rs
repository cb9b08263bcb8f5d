//! Matching whole values, those of the access fields among them.

use std::sync::Arc;

use tantivy::schema::IndexRecordOption;

use super::View;
use crate::access::{FlatField, Permission};
use crate::engine::bitmap::{Bitmap, ones};
use crate::engine::derived::{each_block, failed};
use crate::engine::text::terms;
use crate::error::Result;
use crate::fields::{Field, FieldUse};
use crate::query::ValueTest;

pub(super) fn matching(view: &View<'_>, field: &Field, test: &ValueTest) -> Result<Arc<Bitmap>> {
    let visible = view.holding(field.requires);
    let mut slots = match &field.used_as {
        FieldUse::Ordinary => Arc::new(ordinary(view, field, test, &visible)?),
        FieldUse::Visibility => {
            let visibilities = view.snapshot.access.visibilities.iter();
            view.union(visibilities.filter(|(name, _)| test.accepts(name.as_bytes())).map(|(_, set)| set))
        }
        FieldUse::Holders(flat) => holders(view, flat, test),
        FieldUse::Refused(_) => Arc::default(),
    };
    Arc::make_mut(&mut slots).keep_only(&visible);
    Ok(slots)
}

fn ordinary(view: &View<'_>, field: &Field, test: &ValueTest, visible: &Bitmap) -> Result<Bitmap> {
    let mut slots = view.layout.no_slots();
    let Some(code) = view.layout.codes.code(&field.name) else {
        return Ok(slots);
    };
    for segment in &view.layout.segments {
        let slot = |doc: u32| segment.first_slot + doc;
        if let ValueTest::Equals(value) = test {
            if let Some(term) = segment.values.terms().get(terms::value_term(code, value)).map_err(failed)? {
                each_block(&segment.values, &term, IndexRecordOption::Basic, |docs, _| {
                    slots.extend(docs.iter().copied().map(slot))
                })?;
            }
            continue;
        }
        let column = view.column(segment, code)?;
        let accepted: Vec<bool> =
            (0..column.value_count()).map(|ordinal| test.accepts(column.value(ordinal))).collect();
        if accepted.contains(&true) {
            let is_accepted =
                |doc: &u32| column.of(*doc).iter().any(|ordinal| accepted.get(*ordinal as usize) == Some(&true));
            slots.extend(ones(segment.part_of(visible).iter().copied()).filter(is_accepted).map(slot));
        }
    }
    Ok(slots)
}

/// A caller matches their own names anywhere, and other people's only where they manage.
fn holders(view: &View<'_>, flat: &FlatField, test: &ValueTest) -> Arc<Bitmap> {
    let access = &view.snapshot.access;
    let named: Vec<_> = match test {
        ValueTest::Equals(name) => {
            let name = str::from_utf8(name).ok();
            Vec::from_iter(name.and_then(|name| Some((name, access.roles_of(flat.kind, name)?.get(&flat.role)?))))
        }
        ValueTest::Pattern(_) | ValueTest::Range(..) => {
            access.holders_of(flat.kind, &flat.role).filter(|(name, _)| test.accepts(name.as_bytes())).collect()
        }
    };
    let (own, others): (Vec<_>, Vec<_>) = named.into_iter().partition(|(name, _)| view.subject.is(flat.kind, name));
    let mut slots = view.union(own.into_iter().map(|(_, set)| set));
    if !others.is_empty() {
        let mut managed = view.union(others.into_iter().map(|(_, set)| set));
        Arc::make_mut(&mut managed).keep_only(&view.holding(Permission::MANAGE.into()));
        Arc::make_mut(&mut slots).add_all(&managed);
    }
    slots
}
