//! Following values from some documents to others. Every step keeps to what the caller may see, so
//! a hidden document is neither reached nor passed through.

use std::sync::Arc;

use super::selection::Selection;
use super::{View, counts, evaluate, values};
use crate::engine::embedded::bitmap::Bitmap;
use crate::error::Result;
use crate::fields::value;
use crate::query::{Join, ValueCounts, ValueTest, Walk};

pub(super) fn matching(view: &View<'_>, join: &Join) -> Result<Arc<Bitmap>> {
    let start = evaluate::matching(view, &join.start)?;
    match &join.walk {
        None => step(view, join, &start),
        Some(walk) => walked(view, join, walk, &start).map(Arc::new),
    }
}

fn step(view: &View<'_>, Join { from, to, .. }: &Join, slots: &Bitmap) -> Result<Arc<Bitmap>> {
    let held =
        counts::with_counts(view, &Selection::new(slots), &ValueCounts::commonest(Arc::clone(from), 0), |counts| {
            let encoded = |bytes: &[u8]| match from.kind == to.kind {
                true => Some(bytes.to_vec()),
                false => value::encode(to.kind, &value::decode(from.kind, bytes)).ok().flatten(),
            };
            counts.into_listing().into_iter().filter_map(|(bytes, _)| encoded(bytes)).collect()
        })?;
    values::matching(view, to, &ValueTest::AnyOf(held))
}

fn walked(view: &View<'_>, join: &Join, walk: &Walk, roots: &Bitmap) -> Result<Bitmap> {
    let passable = evaluate::matching(view, &walk.through)?;
    let (mut reached, mut latest) = (roots.clone(), roots.clone());
    for _ in 0..walk.most_steps {
        view.check_time()?;
        latest = Arc::unwrap_or_clone(step(view, join, &latest)?);
        latest.keep_only(&passable);
        latest.remove_all(&reached);
        if latest.is_empty() {
            break;
        }
        reached.add_all(&latest);
    }
    if !walk.keeps_roots {
        reached.remove_all(roots);
    }
    if walk.keeps_only_leaves {
        reached.remove_all(&*values::matching(view, &join.from, &ValueTest::ANY)?);
    }
    Ok(reached)
}
