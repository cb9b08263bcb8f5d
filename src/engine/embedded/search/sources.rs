//! The indexed fields that make up one of Solr's: itself, and any that are copied to it. Each keeps
//! its own permission.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::View;
use super::relevance::Measured;
use super::words::Searched;
use crate::engine::embedded::cache::{CacheKey, LengthsOf};
use crate::engine::embedded::text::{FieldCode, Lengths};
use crate::error::Result;
use crate::query::TextField;

/// In order of name, so that sums do not depend on the order in which fields were first indexed.
pub(super) struct Sources(pub Vec<Arc<Searched>>);

impl Sources {
    pub(super) fn of(view: &View<'_>, target: &TextField) -> Self {
        let codes = &view.layout.codes;
        let copied = target.copied.iter().flat_map(|pattern| codes.matching(pattern));
        let named = codes.code(&target.field.name).map(|code| (target.field.name.as_str(), code));
        let by_name: BTreeMap<&str, FieldCode> = copied.chain(named).collect();
        let searched = by_name.into_iter().filter_map(|(name, code)| {
            let field = Some(view.rules.fields.field(name)).filter(|field| field.has_indexed_words)?;
            Some(Arc::new(Searched { visible: view.holding(field.requires), field, code }))
        });
        Self(searched.collect())
    }

    pub(super) fn with_code(&self, code: FieldCode) -> Option<(usize, &Arc<Searched>)> {
        self.0.iter().enumerate().find(|(_, source)| source.code == code)
    }

    /// The lengths of the whole, in one part for each permission that its sources need.
    pub(super) fn measured(&self, view: &View<'_>, target: &TextField) -> Result<Vec<Measured>> {
        if target.copied.is_empty() {
            return self.0.iter().map(|only| Measured::of_field(view, only)).collect();
        }
        let mut parts: BTreeMap<_, Vec<FieldCode>> = BTreeMap::new();
        self.0.iter().for_each(|source| parts.entry(source.field.requires).or_default().push(source.code));
        let measure = |(requires, codes): (_, Vec<FieldCode>)| {
            let of = LengthsOf::Copies(target.digest(), requires);
            Measured::new(view, of, requires, |segment| {
                view.cache.get_or_make(CacheKey::Lengths(segment.id(), of), || Lengths::read_together(segment, &codes))
            })
        };
        parts.into_iter().map(measure).collect()
    }
}
