//! What a word, a phrase, a pattern or a range means in one field, and how Solr scores it.

use std::ops::{Bound, Range};
use std::sync::Arc;

use super::{Context, Parsed, date_math};
use crate::fields::{Field, FieldKind, FieldUse, VERSION_FIELD, analysis, plurals, value};
use crate::glob::Glob;
use crate::query::leaf::{Literal, untyped_range, value_test};
use crate::query::{Query, TextField, TextMatch, ValueTest, WordTest};
use crate::wording::quoted;

/// A field that a query names.
#[derive(Clone)]
pub(super) struct Target<'a> {
    context: &'a Context<'a>,
    text: TextField,
    /// Whether it is written in the query, as `field:(…)` is, and not taken from `qf` or `df`.
    pub is_written: bool,
}

pub(super) fn constant(query: Query) -> Query {
    Query::Constant(Box::new(query), 1.0)
}

impl<'a> Target<'a> {
    pub(super) fn new(context: &'a Context<'a>, name: &str) -> Parsed<Self> {
        context.budget.bytes(name.len() + size_of::<Self>())?;
        let text = context.text_field(name);
        match &text.field.used_as {
            _ if name == VERSION_FIELD => Err(format!("`{VERSION_FIELD}` cannot be searched")),
            FieldUse::Refused(cause) => Err(format!("field {}: {cause}", quoted(name))),
            _ => Ok(Self { context, text, is_written: false }),
        }
    }

    pub(super) fn written(self) -> Self {
        Self { is_written: true, ..self }
    }

    fn field(&self) -> &Arc<Field> {
        &self.text.field
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.field().kind, FieldKind::Text | FieldKind::English | FieldKind::Untyped)
    }

    pub(super) fn is_string(&self) -> bool {
        self.field().kind.is_string()
    }

    fn words(&self, test: WordTest, slop: u32) -> Parsed<Query> {
        self.context.budget.terms(if let WordTest::Phrase(words) = &test { words.len() } else { 1 })?;
        Ok(Query::Text(TextMatch { target: self.text.clone(), test, slop }))
    }

    fn values(&self, test: Parsed<ValueTest>) -> Parsed<Query> {
        self.context.budget.terms(1)?;
        Ok(match test.map_err(|cause| format!("field {}: {cause}", quoted(&self.field().name)))? {
            ValueTest::Equals(value) if self.is_string() => Query::ScoredValue(Arc::clone(self.field()), value),
            test => constant(Query::Value(Arc::clone(self.field()), test)),
        })
    }

    /// Characters of a script without spaces stay together, to be sought in a row.
    fn analysed(&self, text: &str) -> Parsed<Vec<Vec<String>>> {
        self.context.budget.bytes(text.len() + size_of::<Query>())?;
        let (mut tokens, mut last_end): (Vec<Vec<String>>, _) = (Vec::new(), None);
        analysis::each_word(text, |word, bytes| {
            let word = if self.field().kind.is_stemmed() { plurals::singular(word).into() } else { word.to_owned() };
            match tokens.last_mut().filter(|_| last_end == Some(bytes.start)) {
                Some(run) => run.push(word),
                None => tokens.push(vec![word]),
            }
            last_end = Some(bytes.end);
        });
        Ok(tokens)
    }

    /// The parts of the text that the field takes as words, with runs of characters kept whole.
    pub(super) fn written_words<'t>(&self, text: &'t str) -> Vec<&'t str> {
        if !self.is_text() {
            return vec![text];
        }
        let mut runs: Vec<Range<usize>> = Vec::new();
        analysis::each_word(text, |_, bytes| match runs.last_mut().filter(|run| run.end == bytes.start) {
            Some(run) => run.end = bytes.end,
            None => runs.push(bytes),
        });
        runs.into_iter().map(|run| &text[run]).collect()
    }

    /// One query for each word that the field makes of the text.
    pub(super) fn tokens(&self, text: &str) -> Parsed<Vec<Query>> {
        match self.is_text() {
            true => self.analysed(text)?.into_iter().map(|words| self.words(WordTest::Phrase(words), 0)).collect(),
            false => Ok(vec![self.value(text)?]),
        }
    }

    /// `None` if the text has no words, or fewer than `fewest`.
    pub(super) fn phrase(&self, text: &str, slop: u32, fewest: usize) -> Parsed<Option<Query>> {
        if !self.is_text() {
            return (fewest <= 1).then(|| self.value(text)).transpose();
        }
        let words = self.analysed(text)?.concat();
        (words.len() >= fewest.max(1)).then(|| self.words(WordTest::Phrase(words), slop)).transpose()
    }

    /// A whole value, or in a text field one word as it is indexed.
    pub(super) fn value(&self, text: &str) -> Parsed<Query> {
        self.context.budget.bytes(text.len())?;
        match self.field().kind.has_values() {
            true => self.values(self.literal(text).and_then(|text| value_test(self.field().kind, Literal::Text(text)))),
            false => self.words(WordTest::Phrase(vec![text.to_owned()]), 0),
        }
    }

    pub(super) fn any_value<'v>(&self, texts: impl Iterator<Item = &'v str>) -> Parsed<Query> {
        if !self.field().kind.has_values() {
            let should: Vec<Query> = texts.map(|text| self.value(text)).collect::<Parsed<_>>()?;
            return Ok(if should.is_empty() { Query::Nothing } else { constant(Query::any_of(should)) });
        }
        let encoded = texts.map(|text| Ok(value::span(self.field().kind, &self.literal(text)?)?.into_inner().0));
        self.values(encoded.collect::<Parsed<_>>().map(ValueTest::AnyOf))
    }

    fn literal(&self, text: &str) -> Parsed<String> {
        match self.field().kind {
            FieldKind::Date => date_math::resolved(text, self.context.now, self.context.zone),
            _ => Ok(text.to_owned()),
        }
    }

    pub(super) fn exists(&self) -> Parsed<Query> {
        match (self.is_text(), self.text.copied.is_empty()) {
            (true, true) => self.context.budget.terms(1).map(|()| constant(Query::HasText(Arc::clone(self.field())))),
            (true, false) => self.words(WordTest::Pattern(Glob::new("*")), 0),
            (false, _) => self.values(Ok(ValueTest::ANY)),
        }
    }

    pub(super) fn wildcard(&self, pieces: &[Vec<String>]) -> Parsed<Query> {
        if pieces.iter().all(|between_stars| between_stars == &[""]) {
            return self.exists();
        }
        self.context.budget.bytes(pieces.iter().flatten().map(|piece| piece.len() + size_of::<String>()).sum())?;
        let plain = |piece: &String| match self.is_text() {
            true => analysis::fold(piece),
            false => value::normalized(self.field().kind, piece).into_owned(),
        };
        if pieces.iter().all(|between_stars| between_stars.len() == 1) || !self.is_string() {
            let pieces = pieces.iter().flatten().map(plain);
            return match self.is_text() {
                true => self.words(WordTest::Pattern(Glob::from_pieces(pieces)), 0),
                false => self.values(value_test(self.field().kind, Literal::Wildcard(pieces.collect()))),
            };
        }
        let escaped = |between_stars: &Vec<String>| {
            Vec::from_iter(between_stars.iter().map(|piece| regex::escape(&plain(piece)))).join(".")
        };
        let pattern = format!("(?s)^{}$", Vec::from_iter(pieces.iter().map(escaped)).join(".*"));
        let pattern = self.context.budget.pattern(&pattern, false)?;
        match self.is_text() {
            true => {
                self.words(WordTest::Regex(pieces.iter().flatten().next().map(plain).unwrap_or_default(), pattern), 0)
            }
            false => self.values(Ok(ValueTest::Regex(pattern))),
        }
    }

    pub(super) fn fuzzy(&self, word: &str, edits: u8) -> Parsed<Query> {
        match self.is_string() && word.len() <= analysis::LONGEST_WORD {
            true if self.is_text() => self.words(WordTest::Near(analysis::fold(word), edits), 0),
            true => self.values(Ok(ValueTest::Near(value::normalized(self.field().kind, word).into_owned(), edits))),
            false => Err(format!("field {}: `~` finds only words and short strings", quoted(&self.field().name))),
        }
    }

    pub(super) fn range(&self, low: &Bound<String>, high: &Bound<String>) -> Parsed<Query> {
        let end = |end: &Bound<String>| {
            let text = |text: &String| {
                self.context.budget.bytes(text.len())?;
                if self.field().kind.has_values() { self.literal(text) } else { Ok(analysis::fold(text)) }
            };
            Ok::<_, String>(match end {
                Bound::Included(given) => Bound::Included(text(given)?),
                Bound::Excluded(given) => Bound::Excluded(text(given)?),
                Bound::Unbounded => Bound::Unbounded,
            })
        };
        match (end(low)?, end(high)?, self.field().kind) {
            (Bound::Unbounded, Bound::Unbounded, _) => self.exists(),
            (low, high, FieldKind::Text | FieldKind::English) => self.words(WordTest::Range(low, high), 0),
            (low, high, FieldKind::Untyped) => self.values(untyped_range(low, high)),
            (low, high, kind) => self.values(value_test(kind, Literal::Range(low, high))),
        }
    }
}
