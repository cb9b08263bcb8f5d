//! Reading one of a search's hits from the store.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::ancestry::Placed;
use super::present::{Sight, is_wanted};
use super::{Hit, highlight};
use crate::access::Subject;
use crate::engine::Reading;
use crate::error::Result;
use crate::fields::{Field, FieldUse, ID_FIELD, VERSION_FIELD};
use crate::query::{Plan, WordTest};
use crate::store::{FieldsAsJson, Records, parse_field};

/// A hit whose stored fields are still JSON text, so that an answer can pass them through.
pub(crate) struct StoredHit {
    pub id: String,
    pub shows_id: bool,
    pub score: f32,
    pub stored: FieldsAsJson,
    /// The access fields and the version.
    pub derived: Map<String, Value>,
    pub highlights: BTreeMap<String, Vec<String>>,
}

impl StoredHit {
    pub(super) fn parsed(self) -> Result<Hit> {
        let Self { id, shows_id, score, stored, derived, highlights } = self;
        let mut fields = Map::with_capacity(1 + stored.len() + derived.len());
        fields.extend(shows_id.then(|| (ID_FIELD.to_owned(), id.as_str().into())));
        for (field, json) in stored {
            fields.insert(field.name.clone(), parse_field(&json)?);
        }
        fields.extend(derived);
        Ok(Hit { id, score, fields, highlights })
    }
}

pub(super) struct HitReader<'a> {
    pub reading: &'a Reading,
    pub subject: &'a Subject,
    pub plan: &'a Plan,
    pub is_operator: bool,
    /// Empty if nothing is to be highlighted.
    pub wanted_words: Vec<(Option<&'a Field>, &'a WordTest)>,
}

impl HitReader<'_> {
    /// `None` if the evaluator would not show it.
    pub(super) fn hit(&self, records: &dyn Records, placed: &Placed, score: f32) -> Result<Option<StoredHit>> {
        let Self { reading, subject, plan, wanted_words, .. } = self;
        // The filter has already decided this. Asking the evaluator again keeps a fault in it from showing a hit.
        let sight = Sight::of(subject, placed.lineage(reading.when()), reading.rules())
            .filter(|sight| sight.held.has_all(plan.permissions));
        let Some(sight) = sight else { return Ok(None) };
        let is_highlighted = |field: &Field| {
            !wanted_words.is_empty()
                && field.used_as == FieldUse::Ordinary
                && field.indexed
                && field.has_indexed_words
                && sight.sees(field)
                && plan.highlighting.fields.iter().any(|pattern| pattern.matches(&field.name))
        };
        let mut stored = records.fields_as_json(placed.entry.key, &|name| {
            let field = reading.rules().fields.field(name);
            (sight.returns(&field, &plan.fields) || is_highlighted(&field)).then_some(field)
        })?;
        let mut highlights = BTreeMap::new();
        for (field, json) in stored.iter().filter(|(field, _)| is_highlighted(field)) {
            let snippets = highlight::snippets(field, &parse_field(json)?, wanted_words, &plan.highlighting);
            highlights.extend((!snippets.is_empty()).then(|| (field.name.clone(), snippets)));
        }
        stored.retain(|(field, _)| sight.returns(field, &plan.fields));
        let mut derived = sight.access_fields(&plan.fields);
        if plan.shows_versions && (self.is_operator || sight.sees_the_version()) {
            derived.insert(VERSION_FIELD.to_owned(), super::versions::version(records, &placed.entry)?.into());
        }
        let (id, shows_id) = (placed.entry.id.clone(), is_wanted(ID_FIELD, &plan.fields));
        Ok(Some(StoredHit { id, shows_id, score, stored, derived, highlights }))
    }
}
