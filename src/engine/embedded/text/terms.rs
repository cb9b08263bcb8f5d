//! How terms are spelled in the text index.
//!
//! | Tantivy field | Term | Means |
//! |---|---|---|
//! | `words` | word, NUL, `w`, code | the folded word is in the field |
//! | `words` | stem, NUL, `s`, code | a word that differs from its stem is in the field |
//! | `words` | NUL, `n`, code, length | the field has this many words, on Lucene's one-byte scale |
//! | `values` | code, value | the field has this whole value |
//!
//! The word comes first, so one short scan of the dictionary finds it in every field.

use std::collections::HashMap;

use crate::engine::embedded::derived::failed;
use crate::error::Result;
use crate::glob::Glob;

const CODE_BYTES: usize = 3;
const CODE_BITS_PER_BYTE: usize = 7;

/// A field's number, as three ASCII bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::engine) struct FieldCode([u8; CODE_BYTES]);

impl FieldCode {
    fn new(number: usize) -> Option<Self> {
        let digit = |place: usize| (number >> (place * CODE_BITS_PER_BYTE)) as u8 & 0x7f;
        (number >> (CODE_BYTES * CODE_BITS_PER_BYTE) == 0).then(|| Self([digit(2), digit(1), digit(0)]))
    }

    fn number(self) -> usize {
        self.0.iter().fold(0, |number, digit| number << CODE_BITS_PER_BYTE | usize::from(*digit))
    }

    pub(super) fn push_to(self, text: &mut String) {
        text.extend(self.0.map(char::from));
    }

    /// Splits a code from the front of some text.
    pub(super) fn split_from(text: &str) -> Option<(Self, &str)> {
        let (code, rest) = text.split_at_checked(CODE_BYTES)?;
        Some((Self(code.as_bytes().try_into().ok()?), rest))
    }
}

/// The fields that the index has seen. Codes are given in order of arrival and never reused.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct FieldCodes {
    names: Vec<String>,
    codes: HashMap<String, FieldCode>,
}

impl FieldCodes {
    pub(super) fn from_names(names: &[String]) -> Result<Self> {
        let mut codes = Self::default();
        names.iter().try_for_each(|name| codes.add(name).map(drop))?;
        Ok(codes)
    }

    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    pub(in crate::engine) fn code(&self, name: &str) -> Option<FieldCode> {
        self.codes.get(name).copied()
    }

    pub(in crate::engine) fn starting_with(&self, prefix: &str) -> impl Iterator<Item = FieldCode> {
        self.codes.iter().filter(move |(name, _)| name.starts_with(prefix)).map(|(_, code)| *code)
    }

    pub(in crate::engine) fn matching<'a>(&'a self, pattern: &Glob) -> impl Iterator<Item = (&'a str, FieldCode)> {
        self.codes.iter().filter(|(name, _)| pattern.matches(name)).map(|(name, code)| (name.as_str(), *code))
    }

    pub(in crate::engine) fn name(&self, code: FieldCode) -> Option<&str> {
        self.names.get(code.number()).map(String::as_str)
    }

    pub(super) fn add(&mut self, name: &str) -> Result<FieldCode> {
        let code = FieldCode::new(self.names.len()).ok_or_else(|| failed("there are too many distinct field names"))?;
        self.names.push(name.to_owned());
        self.codes.insert(name.to_owned(), code);
        Ok(code)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Form {
    Word,
    Stem,
}

pub(super) fn push_word_term(term: &mut String, word: &str, form: Form, code: FieldCode) {
    term.push_str(word);
    term.push_str(match form {
        Form::Word => "\0w",
        Form::Stem => "\0s",
    });
    code.push_to(term);
}

pub(in crate::engine) fn word_term(word: &str, code: FieldCode) -> String {
    let mut term = String::new();
    push_word_term(&mut term, word, Form::Word, code);
    term
}

/// `None` for a length term.
pub(in crate::engine) fn parse_word_term(term: &[u8]) -> Option<(&str, Form, FieldCode)> {
    let (word, [0, form, code @ ..]) = term.split_last_chunk::<{ CODE_BYTES + 2 }>()? else {
        return None;
    };
    let form = match form {
        b'w' => Form::Word,
        b's' => Form::Stem,
        _ => return None,
    };
    Some((str::from_utf8(word).ok().filter(|word| !word.starts_with('\0'))?, form, FieldCode(*code)))
}

pub(super) fn length_prefix(code: FieldCode) -> String {
    let mut prefix = "\0n".to_owned();
    code.push_to(&mut prefix);
    prefix
}

pub(super) fn push_length_term(term: &mut String, code: FieldCode, length_class: u8) {
    term.push_str("\0n");
    code.push_to(term);
    term.push(char::from(length_class));
}

pub(super) fn parse_length_term(term: &[u8]) -> Option<u8> {
    u8::try_from(str::from_utf8(term).ok()?.chars().next_back()?).ok()
}

pub(in crate::engine) fn value_term(code: FieldCode, value: &[u8]) -> Vec<u8> {
    [&code.0, value].concat()
}

pub(super) fn parse_value_term(term: &[u8]) -> &[u8] {
    term.get(CODE_BYTES..).unwrap_or_default()
}

/// The least term after all that start with `prefix`, whose last byte is never 0xff.
pub(in crate::engine) fn after_prefix(prefix: &[u8]) -> Vec<u8> {
    match prefix {
        [start @ .., last] => [start, &[last.saturating_add(1)]].concat(),
        [] => vec![0xff],
    }
}
