//! The core's ordinary fields: their values, their words, and what Solr has copied into them.

use std::collections::BTreeSet;
use std::sync::Arc;

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::record::is_a_field;
use super::schema::{Class, Schema};
use super::survey::Survey;
use crate::access::{FlatField, Permission, PermissionSet};
use crate::config::Rules;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::column::{Column, Missing, Spelling};
use crate::engine::gateway::layout::Source;
use crate::engine::gateway::patterns;
use crate::error::Result;
use crate::fields::{Field, FieldKind, FieldUse, analysis};
use crate::glob::Glob;
use crate::query::{TextField, ValueTest, WordTest};

/// Those that documents have.
pub(super) struct Ordinary {
    pub names: Vec<String>,
    texts: Vec<(Arc<Field>, Source)>,
    /// Stored copies of what needs more permission than they do.
    overexposed: BTreeSet<String>,
}

impl Ordinary {
    pub(super) fn new<'a>(schema: &Schema, rules: &Rules, listed: impl Iterator<Item = &'a str>) -> Self {
        let fields = listed.filter(|name| is_a_field(name)).map(|name| rules.fields.field(name));
        let fields = Vec::from_iter(fields.filter(|field| field.used_as == FieldUse::Ordinary));
        let texts = fields.iter().filter_map(|field| Some((Arc::clone(field), source(schema, rules, field)?)));
        // Such as `suggest` and `spell`, which only repeat other fields.
        let is_a_dictionary =
            |field: &Field| field.kind == FieldKind::Untyped && !schema.copied_to(&field.name).is_empty();
        let names = |wanted: &dyn Fn(&Field) -> bool| {
            Vec::from_iter(fields.iter().filter(|field| wanted(field)).map(|field| field.name.clone()))
        };
        Self {
            names: names(&|field| field.indexed && schema.searchable(&field.name).is_some() && !is_a_dictionary(field)),
            texts: texts.filter(|(field, _)| !is_a_dictionary(field)).collect(),
            overexposed: names(&|field| is_overexposed(schema, rules, field)).into_iter().collect(),
        }
    }
}

/// What a field needs itself, and all that anything which Solr copies to it could need.
fn highest(schema: &Schema, rules: &Rules, field: &Field) -> PermissionSet {
    // A pattern is judged by every field that it could match, and not by those that documents had a moment ago.
    let needs = |source: &Glob| {
        let is_flat = |name: String| source.matches(&name);
        let copies_names = FlatField::all(&rules.policy).any(|flat| flat.aliases().any(is_flat));
        let own = match source.has_star() {
            true => rules.fields.all_required(),
            false => rules.fields.field(source.prefix()).requires,
        };
        if copies_names { own.with(Permission::MANAGE) } else { own }
    };
    schema.copied_to(&field.name).iter().map(needs).fold(field.requires, PermissionSet::with)
}

fn is_overexposed(schema: &Schema, rules: &Rules, field: &Field) -> bool {
    !field.requires.with(Permission::DISCOVER).has_all(highest(schema, rules, field))
}

fn source(schema: &Schema, rules: &Rules, field: &Field) -> Option<Source> {
    let has_words = field.used_as == FieldUse::Ordinary && field.indexed && field.kind.has_words();
    schema.searchable(&field.name).filter(|declared| has_words && declared.class == Class::Text)?;
    Some(Source { requires: highest(schema, rules, field), ..Source::of(field.name.clone(), field) })
}

impl Survey {
    /// Whether a stored field may be given to those who hold what its name requires.
    pub(super) fn returns(&self, field: &Field) -> bool {
        match self.ordinary.names.binary_search(&field.name) {
            Ok(_) => !self.ordinary.overexposed.contains(&field.name),
            Err(_) => !is_overexposed(&self.schema, &self.rules, field),
        }
    }

    /// `None` if Solr has no values for it that can be shown.
    pub(super) fn column(&self, field: &Field) -> Option<Column> {
        let declared = self.schema.searchable(&field.name)?;
        let is_text = declared.class == Class::Text;
        let spelling = match field.kind {
            _ if is_overexposed(&self.schema, &self.rules, field) => return None,
            FieldKind::Untyped if is_text => return None,
            FieldKind::Text | FieldKind::English => Spelling::Words(""),
            kind => Spelling::Native(kind),
        };
        let missing = match declared.class {
            _ if declared.sorts_missing_last => Missing::Last,
            Class::Number | Class::Date => Missing::AsZero,
            _ => Missing::Elsewhere,
        };
        Some(Column {
            has_many: declared.has_many,
            has_doc_values: declared.has_doc_values,
            missing,
            ..Column::new(&field.name, spelling)
        })
    }

    pub(super) fn searched(&self, named: Option<&Field>) -> Vec<Source> {
        self.texts_with(named, |field| field.is_searched_by(named))
    }

    /// A catch-all has mixed fields of different permissions, so its sources are searched, each under its own.
    pub(super) fn sources(&self, target: &TextField) -> Vec<Source> {
        let copied = self.schema.copied_to(&target.field.name);
        let is_copied = |field: &Field| copied.iter().chain(&*target.copied).any(|source| source.matches(&field.name));
        self.texts_with(Some(&target.field), is_copied)
    }

    /// A field that is named is searched even if it is too new to have been surveyed.
    fn texts_with(&self, named: Option<&Field>, is_wanted: impl Fn(&Field) -> bool) -> Vec<Source> {
        let others = self.ordinary.texts.iter().filter(|(field, _)| named.is_none_or(|named| named.name != field.name));
        let others = others.filter(|(field, _)| is_wanted(field)).map(|(_, source)| source.clone());
        named.and_then(|field| source(&self.schema, &self.rules, field)).into_iter().chain(others).collect()
    }
}

/// A query's strings are composed, and Solr's are as they were posted.
pub(super) fn in_either_form(field: &Field, test: &ValueTest) -> Option<ValueTest> {
    let given = match test {
        _ if ![FieldKind::String, FieldKind::StringWithWords].contains(&field.kind) => return None,
        ValueTest::Equals(one) => vec![one],
        ValueTest::AnyOf(all) => all.iter().collect(),
        _ => return None,
    };
    let decomposed = given.iter().map(|bytes| {
        DecomposingNormalizerBorrowed::new_nfd().normalize(&String::from_utf8_lossy(bytes)).as_bytes().to_vec()
    });
    Some(ValueTest::AnyOf(decomposed.chain(given.iter().copied().cloned()).collect()))
}

/// Words go through the field's own analyser, which splits a run of Chinese or Japanese as it did the text.
pub(super) fn words(source: &Source, test: &WordTest, slop: u32) -> Result<Clause> {
    let WordTest::Phrase(words) = test else { return patterns::expanding(&source.name, "", test) };
    let mut text = String::new();
    for word in words {
        let runs_on = text.ends_with(analysis::is_unspaced) && word.starts_with(analysis::is_unspaced);
        text.extend((!text.is_empty() && !runs_on).then_some(' '));
        text += word;
    }
    Ok(Clause::Phrase(source.name.clone(), text, slop).only_if(!words.is_empty()))
}
