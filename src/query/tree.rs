//! A query, with its words analysed and its values encoded.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use crate::fields::Field;
use crate::glob::Glob;

#[derive(Clone, Debug)]
pub(crate) enum Query {
    Everything,
    Nothing,
    /// With no `must`, one of `should` is needed; with neither, everything not excluded matches.
    Boolean {
        must: Vec<Query>,
        should: Vec<Query>,
        must_not: Vec<Query>,
    },
    Boosted(Box<Query>, f32),
    /// With no field, any text field that has a boost.
    Words(Option<Arc<Field>>, WordTest),
    HasText(Arc<Field>),
    Value(Arc<Field>, ValueTest),
}

#[derive(Clone, Debug)]
pub(crate) enum WordTest {
    /// One word, or several in a row.
    Phrase(Vec<String>),
    Pattern(Glob),
    Range(Bound<String>, Bound<String>),
}

#[derive(Clone, Debug)]
pub(crate) enum ValueTest {
    Equals(Vec<u8>),
    Pattern(Glob),
    Range(Bound<Vec<u8>>, Bound<Vec<u8>>),
}

impl ValueTest {
    pub(crate) const ANY: Self = Self::Range(Bound::Unbounded, Bound::Unbounded);

    pub(crate) fn accepts(&self, value: &[u8]) -> bool {
        match self {
            Self::Equals(expected) => expected == value,
            Self::Pattern(pattern) => str::from_utf8(value).is_ok_and(|text| pattern.matches(text)),
            Self::Range(low, high) => RangeBounds::<[u8]>::contains(
                &(low.as_ref().map(Vec::as_slice), high.as_ref().map(Vec::as_slice)),
                value,
            ),
        }
    }
}

impl WordTest {
    /// Whether a pattern or range takes this word. Phrases need positions, so they take none.
    pub(crate) fn expands_to(&self, word: &str) -> bool {
        match self {
            Self::Phrase(_) => false,
            Self::Pattern(pattern) => pattern.matches(word),
            Self::Range(low, high) => RangeBounds::<str>::contains(
                &(low.as_ref().map(String::as_str), high.as_ref().map(String::as_str)),
                word,
            ),
        }
    }
}

impl Query {
    pub(crate) fn all_of(must: Vec<Query>) -> Self {
        Self::Boolean { must, should: Vec::new(), must_not: Vec::new() }
    }

    pub(super) fn word_count(&self) -> usize {
        let words = |test: &WordTest| if let WordTest::Phrase(words) = test { words.len() } else { 1 };
        self.wanted_words().into_iter().map(|(_, test)| words(test)).sum()
    }

    /// The word tests that can make a document match, for highlighting.
    pub(crate) fn wanted_words(&self) -> Vec<(Option<&Field>, &WordTest)> {
        match self {
            Self::Boolean { must, should, .. } => must.iter().chain(should).flat_map(Self::wanted_words).collect(),
            Self::Boosted(inner, _) => inner.wanted_words(),
            Self::Words(field, test) => vec![(field.as_deref(), test)],
            Self::Everything | Self::Nothing | Self::HasText(_) | Self::Value(..) => Vec::new(),
        }
    }
}
