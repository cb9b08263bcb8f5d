//! A Solr field that holds whole values, and how it spells them.

use std::ops::Bound;

use serde_json::Value;

use super::clause::Clause;
use super::patterns;
use crate::error::Result;
use crate::fields::{FieldKind, value};
use crate::query::ValueTest;

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    pub spelling: Spelling,
    /// The documents whose value counts.
    pub applies: Clause,
    pub has_many: bool,
    /// Solr picks one of many values only from doc values, so without those all are read.
    pub has_doc_values: bool,
    pub missing: Missing,
}

#[derive(Clone, Copy)]
pub(super) enum Spelling {
    /// In a field of Solr's own type for this kind.
    Native(FieldKind),
    /// As a string that sorts as our encoding does: text as it is, and the rest in hexadecimal.
    Sortable(FieldKind),
    /// The words of a text field, each after this mark.
    Words(&'static str),
}

/// Where Solr sorts a document that has no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Missing {
    Last,
    AsZero,
    Elsewhere,
}

impl Spelling {
    pub(super) fn written(self, bytes: &[u8]) -> String {
        match (self, bytes) {
            (Self::Native(kind), _) => value::decoded_text(kind, bytes),
            (Self::Words(mark), _) => format!("{mark}{}", String::from_utf8_lossy(bytes)),
            (Self::Sortable(FieldKind::Untyped), [value::UNTYPED_NUMBER, rest @ ..]) => {
                format!("0{}", crate::digest::hex(rest))
            }
            (Self::Sortable(FieldKind::Untyped), [_, rest @ ..]) => format!("1{}", String::from_utf8_lossy(rest)),
            (Self::Sortable(kind), _) if kind.is_string() => String::from_utf8_lossy(bytes).into_owned(),
            (Self::Sortable(_), _) => crate::digest::hex(bytes),
        }
    }

    pub(super) fn read(self, given: &Value) -> Option<Vec<u8>> {
        match self {
            // Not normalised again, so that the value finds its own documents.
            Self::Native(kind) if kind.is_string() && kind != FieldKind::Untyped => {
                Some(value::as_text(given).ok()?.as_bytes().to_vec())
            }
            Self::Native(kind) => value::encode(kind, given).ok()?,
            Self::Words(mark) => Some(given.as_str()?.strip_prefix(mark)?.into()),
            Self::Sortable(FieldKind::Untyped) => match given.as_str()?.split_at_checked(1)? {
                ("0", digits) => Some([vec![value::UNTYPED_NUMBER], crate::digest::from_hex(digits)?].concat()),
                (_, text) => Some([&[value::UNTYPED_TEXT], text.as_bytes()].concat()),
            },
            Self::Sortable(kind) if kind.is_string() => Some(given.as_str()?.into()),
            Self::Sortable(_) => crate::digest::from_hex(given.as_str()?),
        }
    }

    /// What the terms for texts with this start begin with, if Solr can be asked for just those.
    pub(super) fn prefix(self, start: &str) -> Option<String> {
        match self {
            Self::Words(mark) => Some(format!("{mark}{start}")),
            Self::Native(kind) | Self::Sortable(kind) => {
                (start.is_empty() || (kind.is_string() && kind != FieldKind::Untyped)).then(|| start.to_owned())
            }
        }
    }
}

impl Column {
    pub(super) fn new(name: impl Into<String>, spelling: Spelling) -> Self {
        Self {
            name: name.into(),
            spelling,
            applies: Clause::Everything,
            has_many: true,
            has_doc_values: true,
            missing: Missing::Last,
        }
    }

    pub(super) fn matching(&self, test: &ValueTest) -> Result<Clause> {
        let (name, written) = (self.name.as_str(), |bytes: &Vec<u8>| self.spelling.written(bytes));
        let mark = if matches!(self.spelling, Spelling::Sortable(FieldKind::Untyped)) { "1" } else { "" };
        let clause = match test {
            ValueTest::Equals(bytes) => Clause::term(name, written(bytes)),
            ValueTest::AnyOf(values) => Clause::terms(name, values.iter().map(written)),
            ValueTest::Range(low, high) => self.range(low.as_ref(), high.as_ref()),
            ValueTest::Pattern(pattern) => patterns::wildcard(name, mark, patterns::of_glob(pattern)),
            ValueTest::Regex(pattern) => patterns::wildcard(name, mark, patterns::of_regex(pattern)),
            ValueTest::Near(text, edits) => patterns::near(name, mark, text, *edits)?,
        };
        Ok(clause.and(self.applies.clone()))
    }

    pub(super) fn range(&self, low: Bound<&Vec<u8>>, high: Bound<&Vec<u8>>) -> Clause {
        // Solr's grammar has no empty end.
        let is_empty = |end: &String| end.is_empty();
        match [low, high].map(|end| end.map(|bytes| self.spelling.written(bytes))) {
            [_, Bound::Excluded(high)] if is_empty(&high) => Clause::Nothing,
            [low, Bound::Included(high)] if is_empty(&high) => {
                Clause::term(&self.name, "").only_if(low == Bound::Unbounded || low == Bound::Included(high))
            }
            [Bound::Included(low), high] if is_empty(&low) => Clause::Range(self.name.clone(), Bound::Unbounded, high),
            [Bound::Excluded(low), high] if is_empty(&low) => {
                Clause::Range(self.name.clone(), Bound::Included("\0".to_owned()), high)
            }
            [low, high] => Clause::Range(self.name.clone(), low, high),
        }
    }

    /// The function that gives what a document sorts by, unless that has to come from its stored values.
    pub(super) fn sort_value(&self, descending: bool) -> Option<String> {
        let end = if descending { "max" } else { "min" };
        match self.has_many {
            false => Some(format!("field({})", self.name)),
            true => self.has_doc_values.then(|| format!("field({},{end})", self.name)),
        }
    }
}
