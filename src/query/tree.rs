//! A query, with its words analysed and its values encoded.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use regex::Regex;

use crate::fields::Field;
use crate::glob::Glob;

/// What a match in a second field adds to the best field's score, as a share of its own.
pub(crate) const OTHER_FIELD_SHARE: f32 = 0.1;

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
    /// At least so many of these.
    AtLeast(usize, Vec<Query>),
    /// Any of these. The best scores in full, and the others by this share.
    BestOf(Vec<Query>, f32),
    /// One score for every match.
    Constant(Box<Query>, f32),
    /// A value that scores by how rare it is.
    ScoredValue(Arc<Field>, Vec<u8>),
    Text(TextMatch),
    Join(Box<Join>),
}

/// A text field as Solr has it: with the text of any others that are copied to it.
#[derive(Clone, Debug)]
pub(crate) struct TextField {
    pub field: Arc<Field>,
    pub copied: Arc<[Glob]>,
}

impl TextField {
    pub(crate) fn digest(&self) -> u64 {
        let mut hasher = std::hash::DefaultHasher::new();
        (&self.field.name, &self.copied).hash(&mut hasher);
        hasher.finish()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TextMatch {
    pub target: TextField,
    /// In a stemmed field, a phrase's words are singulars.
    pub test: WordTest,
    /// How many moves a phrase's words may be from their places.
    pub slop: u32,
}

/// The documents whose `to` has a value that one of `start`'s has in `from`.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub start: Query,
    pub from: Arc<Field>,
    pub to: Arc<Field>,
    /// Takes that step again and again.
    pub walk: Option<Walk>,
}

#[derive(Clone, Debug)]
pub(crate) struct Walk {
    pub most_steps: usize,
    pub through: Query,
    pub keeps_roots: bool,
    pub keeps_only_leaves: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum WordTest {
    /// One word, or several in a row.
    Phrase(Vec<String>),
    Pattern(Glob),
    Range(Bound<String>, Bound<String>),
    /// What every match starts with, and a pattern that a glob cannot say.
    Regex(String, Regex),
    /// Within one or two edits.
    Near(String, u8),
}

#[derive(Clone, Debug)]
pub(crate) enum ValueTest {
    Equals(Vec<u8>),
    AnyOf(BTreeSet<Vec<u8>>),
    Regex(Regex),
    /// Within so many edits.
    Near(String, u8),
    Pattern(Glob),
    Range(Bound<Vec<u8>>, Bound<Vec<u8>>),
}

impl ValueTest {
    pub(crate) const ANY: Self = Self::Range(Bound::Unbounded, Bound::Unbounded);

    pub(crate) fn accepts(&self, value: &[u8]) -> bool {
        match self {
            Self::Equals(expected) => expected == value,
            Self::AnyOf(expected) => expected.contains(value),
            Self::Regex(pattern) => str::from_utf8(value).is_ok_and(|text| pattern.is_match(text)),
            Self::Near(wanted, edits) => str::from_utf8(value).is_ok_and(|text| {
                let edits = usize::from(*edits);
                text.chars().count().abs_diff(wanted.chars().count()) <= edits
                    && strsim::osa_distance(wanted, text) <= edits
            }),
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
            Self::Regex(_, pattern) => pattern.is_match(word),
            Self::Near(wanted, edits) => strsim::osa_distance(wanted, word) <= usize::from(*edits),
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

    pub(crate) fn any_of(should: Vec<Query>) -> Self {
        Self::Boolean { must: Vec::new(), should, must_not: Vec::new() }
    }

    pub(super) fn word_count(&self) -> usize {
        let words = |test: &WordTest| if let WordTest::Phrase(words) = test { words.len() } else { 1 };
        self.wanted_words().into_iter().map(|(_, test)| words(test)).sum()
    }

    /// How many of its terms have to be tried against every word or value of a field.
    pub(super) fn scans(&self) -> usize {
        match self {
            Self::Boolean { must, should, must_not } => {
                must.iter().chain(should).chain(must_not).map(Self::scans).sum()
            }
            Self::AtLeast(_, queries) | Self::BestOf(queries, _) => queries.iter().map(Self::scans).sum(),
            Self::Boosted(inner, _) | Self::Constant(inner, _) => inner.scans(),
            Self::Join(join) => join.start.scans() + join.walk.as_ref().map_or(0, |walk| walk.through.scans()),
            Self::Words(_, test) | Self::Text(TextMatch { test, .. }) => usize::from(match test {
                WordTest::Pattern(pattern) => pattern.prefix().is_empty(),
                WordTest::Regex(prefix, _) => prefix.is_empty(),
                WordTest::Near(..) => true,
                WordTest::Phrase(_) | WordTest::Range(..) => false,
            }),
            Self::Value(_, ValueTest::Pattern(pattern)) => pattern.prefix().is_empty().into(),
            Self::Value(_, ValueTest::Regex(_) | ValueTest::Near(..)) => 1,
            Self::Everything | Self::Nothing | Self::HasText(_) | Self::Value(..) | Self::ScoredValue(..) => 0,
        }
    }

    /// The word tests that can make a document match, for highlighting.
    pub(crate) fn wanted_words(&self) -> Vec<(Option<&Field>, &WordTest)> {
        match self {
            Self::Boolean { must, should, .. } => must.iter().chain(should).flat_map(Self::wanted_words).collect(),
            Self::AtLeast(_, queries) | Self::BestOf(queries, _) => {
                queries.iter().flat_map(Self::wanted_words).collect()
            }
            Self::Boosted(inner, _) | Self::Constant(inner, _) => inner.wanted_words(),
            Self::Text(text) => vec![(Some(&text.target.field), &text.test)],
            Self::Words(field, test) => vec![(field.as_deref(), test)],
            Self::Everything
            | Self::Nothing
            | Self::HasText(_)
            | Self::Value(..)
            | Self::ScoredValue(..)
            | Self::Join(_) => Vec::new(),
        }
    }
}
