//! How a document's fields are indexed, and its words searched.
//!
//! Words are analysed here, as the embedded back end does it. Each is also put in a catch-all, so
//! that a search of all fields stays within Solr's limit on clauses. A catch-all never mixes permissions.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::names;
use crate::access::Permission;
use crate::config::Rules;
use crate::document::Fields;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::column::Spelling;
use crate::engine::gateway::layout::{Form, Source};
use crate::engine::gateway::patterns;
use crate::error::Result;
use crate::fields::{Field, FieldUse, analysis, plurals, value};
use crate::glob::Glob;
use crate::query::{TextField, WordTest};

/// Each term starts with a letter that says which form of its word it is.
pub(super) const WRITTEN: &str = "w";
const STEM: &str = "s";
const SINGULAR: &str = "p";
const SAME_PLACE: char = '\u{1}';

pub(super) struct TextFields {
    rules: Arc<Rules>,
    fields: BTreeMap<String, Arc<Indexed>>,
    in_any: Vec<Source>,
}

struct Indexed {
    field: Arc<Field>,
    /// Where its words are in a search that names no field.
    shared: Option<Source>,
    /// The same for each of Solr's catch-all fields that it is copied to.
    copies: Vec<(Arc<[Glob]>, Source)>,
}

impl Indexed {
    fn new(rules: &Rules, name: &str) -> Self {
        let field = rules.fields.field(name);
        // A full text is too long to index twice.
        let is_shared =
            is_indexed(&field) && field.has_indexed_words && field.update_permission() != Permission::UPDATE_FILES;
        let catch_all = |of: Value, is_stemmed: bool, boost: f32| {
            let description = json!([of, is_stemmed, rules.policy.permission_names(field.requires)]).to_string();
            Source { name: names::catch_all(&description), requires: field.requires, boost, is_stemmed }
        };
        let shared = (is_shared && field.is_searched_by(None))
            .then(|| catch_all(json!(field.boost), field.kind.is_stemmed(), field.boost));
        let targets = rules
            .cores
            .catch_alls()
            .filter(|(_, copied)| is_shared && copied.iter().any(|source| source.matches(name)));
        let copies = targets.map(|(target, copied)| {
            let sources = Vec::from_iter(copied.iter().map(Glob::pieces));
            (Arc::clone(copied), catch_all(json!(sources), rules.fields.field(target).kind.is_stemmed(), 1.0))
        });
        let mut copies = Vec::from_iter(copies);
        copies.sort_by(|(_, one), (_, other)| one.name.cmp(&other.name));
        copies.dedup_by(|(_, one), (_, other)| one.name == other.name);
        Self { field, shared, copies }
    }

    fn own(&self) -> Source {
        Source::of(names::words(&self.field.name), &self.field)
    }

    fn catch_alls(&self) -> impl Iterator<Item = &Source> {
        self.shared.iter().chain(self.copies.iter().map(|(_, source)| source))
    }
}

fn is_indexed(field: &Field) -> bool {
    field.used_as == FieldUse::Ordinary && field.indexed
}

impl TextFields {
    pub(super) fn new<'a>(rules: &Arc<Rules>, names: impl Iterator<Item = &'a String>) -> Self {
        let fields = names.map(|name| (name.clone(), Arc::new(Indexed::new(rules, name)))).collect();
        let mut text = Self { rules: Arc::clone(rules), fields, in_any: Vec::new() };
        let searched = text.with_words().filter(|each| each.field.is_searched_by(None));
        text.in_any = distinct(searched.map(|each| each.shared.clone().unwrap_or_else(|| each.own())));
        text
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().filter(|(_, each)| is_indexed(&each.field)).map(|(name, _)| name.clone()).collect()
    }

    /// Differs when the field would be indexed in another way.
    pub(super) fn description(&self, name: &str) -> String {
        let (indexed, field) = (self.indexed(name), self.rules.fields.field(name));
        let catch_alls = Vec::from_iter(indexed.catch_alls().map(|source| &source.name));
        let described = json!([format!("{:?}", field.kind), is_indexed(&field), field.has_indexed_words, catch_alls]);
        crate::digest::short(described.to_string().as_bytes(), 6)
    }

    pub(super) fn searched(&self, named: Option<&Field>) -> Vec<Source> {
        let covered = || self.with_words().filter(|each| each.field.is_searched_by(named)).map(Indexed::own).collect();
        if named.is_some() { covered() } else { self.in_any.clone() }
    }

    pub(super) fn sources(&self, target: &TextField) -> Vec<Source> {
        let is_part = |name: &str| name == target.field.name || target.copied.iter().any(|source| source.matches(name));
        distinct(self.with_words().filter(|each| is_part(&each.field.name)).map(|each| {
            let fits = |(copied, source): &&(Arc<[Glob]>, Source)| {
                *copied == target.copied && source.is_stemmed == target.field.kind.is_stemmed()
            };
            each.copies.iter().find(fits).map_or_else(|| each.own(), |(_, source)| source.clone())
        }))
    }

    /// Adds the words and the values of `fields` to a document for Solr.
    pub(super) fn index(&self, fields: &Fields, document: &mut Map<String, Value>) {
        for (name, given) in fields {
            let indexed = self.indexed(name);
            let (field, kind) = (&indexed.field, indexed.field.kind);
            for one in value::each(given).filter(|_| is_indexed(field)) {
                // A value that a later change of type has made unreadable stays stored, but is not found.
                if let Ok(Some(encoded)) = value::encode(kind, one) {
                    append(document, &names::values(name), Spelling::Sortable(kind).written(&encoded));
                }
                let Some(text) = value::as_text(one).ok().filter(|_| field.has_indexed_words) else { continue };
                let mut by_stemming = [None, None];
                for source in indexed.catch_alls().chain([&indexed.own()]) {
                    let terms = by_stemming[usize::from(source.is_stemmed)]
                        .get_or_insert_with(|| terms(&text, source.is_stemmed));
                    (!terms.is_empty()).then(|| append(document, &source.name, terms.clone()));
                }
            }
        }
    }

    fn indexed(&self, name: &str) -> Arc<Indexed> {
        self.fields.get(name).cloned().unwrap_or_else(|| Arc::new(Indexed::new(&self.rules, name)))
    }

    fn with_words(&self) -> impl Iterator<Item = &Indexed> {
        self.fields.values().map(Arc::as_ref).filter(|each| is_indexed(&each.field) && each.field.has_indexed_words)
    }
}

pub(super) fn append(document: &mut Map<String, Value>, field: &str, term: String) {
    match document.get_mut(field) {
        Some(Value::Array(terms)) => terms.push(term.into()),
        _ => _ = document.insert(field.to_owned(), json!([term])),
    }
}

fn distinct(sources: impl Iterator<Item = Source>) -> Vec<Source> {
    BTreeMap::from_iter(sources.map(|source| (source.name.clone(), source))).into_values().collect()
}

/// Folding can put a space inside a word, where Solr would split it.
fn term(mark: &str, word: &str) -> String {
    mark.chars()
        .chain(word.chars().map(|each| if each.is_whitespace() || each.is_control() { '\u{2}' } else { each }))
        .collect()
}

fn terms(text: &str, is_stemmed: bool) -> String {
    let mut terms = String::new();
    analysis::each_word(text, |word, _| {
        terms += &term(WRITTEN, word);
        if is_stemmed {
            for form in [analysis::with_stem(word, |stem| term(STEM, stem)), term(SINGULAR, &plurals::singular(word))] {
                terms.push(SAME_PLACE);
                terms += &form;
            }
        }
        terms.push(' ');
    });
    terms
}

pub(super) fn matching(source: &Source, test: &WordTest, form: Form, slop: u32) -> Result<Clause> {
    let WordTest::Phrase(words) = test else {
        let mark = if form == Form::Singular && source.is_stemmed { SINGULAR } else { WRITTEN };
        return patterns::expanding(&source.name, mark, test);
    };
    let indexed = |word: &String| match (form, source.is_stemmed) {
        (Form::Stem, true) => term(STEM, &analysis::stem(word)),
        (Form::Singular, true) => term(SINGULAR, word),
        _ => term(WRITTEN, word),
    };
    Ok(match words.as_slice() {
        [] => Clause::Nothing,
        [word] if form == Form::Singular && !source.is_stemmed => {
            Clause::any(plurals::forms(word).iter().map(|written| Clause::term(&source.name, indexed(written))))
        }
        [word] => Clause::term(&source.name, indexed(word)),
        several => Clause::Phrase(source.name.clone(), Vec::from_iter(several.iter().map(indexed)).join(" "), slop),
    })
}

#[cfg(test)]
mod tests {
    /// If this fails, collections that a release wrote will refuse to be searched until they are rebuilt.
    #[test]
    fn fields_keep_their_descriptions_under_the_default_rules() {
        let text = super::TextFields::new(&crate::Config::from_toml("").unwrap().rules, [].iter());
        assert_eq!(
            ["title_tesim", "year_isi", "subject_ssim"].map(|name| text.description(name)).join(" "),
            "302eb341ee24 82f15eb3293b b9651dc0d399"
        );
    }
}
