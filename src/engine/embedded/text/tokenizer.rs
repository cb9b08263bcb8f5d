//! Hands a field's words to Tantivy. The analysis runs on Tantivy's indexing thread, beside the
//! thread that parses and stores the next documents.

use tantivy::fieldnorm::FieldNormReader;
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use super::terms::{self, FieldCode, Form};
use crate::fields::analysis;

const STEMMED: char = 's';
const UNSTEMMED: char = 'u';
const VALUE_START: char = '\0';
/// As in Blacklight's and Hyrax's schemas.
const VALUE_GAP: u32 = 100;
/// Tantivy adds up the positions of a document's fields in 32 bits. Values past this still get a small gap.
const LAST_WIDE_GAP: u32 = 1 << 20;
/// Buffers that a long text has grown are cut back to this many entries.
const KEPT_CAPACITY: usize = 1 << 16;

/// The one Tantivy value for a field: its code, whether it is stemmed, and each of its values.
pub(super) fn pack(code: FieldCode, is_stemmed: bool, values: impl Iterator<Item = impl AsRef<str>>) -> String {
    let mut packed = String::new();
    code.push_to(&mut packed);
    packed.push(if is_stemmed { STEMMED } else { UNSTEMMED });
    for value in values {
        packed.push(VALUE_START);
        packed.push_str(value.as_ref());
    }
    packed
}

#[derive(Clone, Default)]
pub(super) struct FieldTokenizer {
    spellings: String,
    /// Where each term ends in `spellings`, and its position among the words.
    terms: Vec<(u32, u32)>,
    token: Token,
}

impl FieldTokenizer {
    fn analyse(&mut self, code: FieldCode, is_stemmed: bool, values: &str) {
        let (mut position, mut length) = (0u32, 0);
        for value in values.split(VALUE_START).filter(|value| !value.is_empty()) {
            analysis::each_word(value, |word, _| {
                self.push(word, Form::Word, code, position);
                if is_stemmed {
                    analysis::with_stem(word, |stem| {
                        if stem != word {
                            self.push(stem, Form::Stem, code, position);
                        }
                    });
                }
                position += 1;
                length += 1;
            });
            // The gap keeps a phrase, even one with slop, from running from one value into the next.
            position += if position < LAST_WIDE_GAP { VALUE_GAP } else { 1 };
        }
        terms::push_length_term(&mut self.spellings, code, FieldNormReader::fieldnorm_to_id(length));
        self.terms.push((self.spellings.len() as u32, position));
    }

    fn push(&mut self, word: &str, form: Form, code: FieldCode, position: u32) {
        terms::push_word_term(&mut self.spellings, word, form, code);
        self.terms.push((self.spellings.len() as u32, position));
    }
}

impl Tokenizer for FieldTokenizer {
    type TokenStream<'a> = FieldTokens<'a>;

    fn token_stream<'a>(&'a mut self, packed: &'a str) -> FieldTokens<'a> {
        self.spellings.clear();
        self.spellings.shrink_to(KEPT_CAPACITY);
        self.terms.clear();
        self.terms.shrink_to(KEPT_CAPACITY);
        if let Some((code, rest)) = FieldCode::split_from(packed) {
            self.analyse(code, rest.starts_with(STEMMED), rest.get(1..).unwrap_or_default());
        }
        FieldTokens { spellings: &self.spellings, terms: self.terms.iter(), start: 0, token: &mut self.token }
    }
}

pub(super) struct FieldTokens<'a> {
    spellings: &'a str,
    terms: std::slice::Iter<'a, (u32, u32)>,
    start: usize,
    token: &'a mut Token,
}

impl TokenStream for FieldTokens<'_> {
    fn advance(&mut self) -> bool {
        let Some(&(end, position)) = self.terms.next() else {
            return false;
        };
        self.token.text.clear();
        self.token.text.push_str(self.spellings.get(self.start..end as usize).unwrap_or_default());
        self.token.position = position as usize;
        self.start = end as usize;
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}
