//! Which fields a caller can find anything in.

use tantivy::schema::IndexRecordOption;

use super::{View, values, words};
use crate::access::VISIBILITY_FIELD;
use crate::engine::embedded::derived::{each_block, failed};
use crate::engine::embedded::text::{FieldCode, terms};
use crate::error::Result;
use crate::fields::Field;
use crate::query::ValueTest;

/// The indexed fields that a document has where the caller may see them, in order of name.
pub(in crate::engine) fn fields_in_use(view: &View<'_>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (name, code) in view.layout.codes.matching(&crate::glob::Glob::new("*")) {
        let field = view.rules.fields.field(name);
        let is_in_use = match field.kind.has_words() {
            true => !words::having_in(view, code, &view.holding(field.requires))?.is_empty(),
            false => has_a_value(view, &field, code)?,
        };
        names.extend(is_in_use.then(|| name.to_owned()));
    }
    // It is not in the text index.
    let visibility = view.rules.fields.field(VISIBILITY_FIELD);
    names.extend((!values::matching(view, &visibility, &ValueTest::ANY)?.is_empty()).then(|| visibility.name.clone()));
    names.sort_unstable();
    Ok(names)
}

fn has_a_value(view: &View<'_>, field: &Field, code: FieldCode) -> Result<bool> {
    let (visible, prefix, mut is_found) = (view.holding(field.requires), terms::value_term(code, &[]), false);
    for segment in &view.layout.segments {
        let range = segment.values.terms().range().ge(&prefix).lt(terms::after_prefix(&prefix));
        let mut stream = range.into_stream().map_err(failed)?;
        while !is_found && stream.advance() {
            each_block(&segment.values, stream.value(), IndexRecordOption::Basic, |docs, _| {
                is_found |= docs.iter().any(|doc| visible.contains(segment.first_slot + doc));
            })?;
        }
    }
    Ok(is_found)
}
