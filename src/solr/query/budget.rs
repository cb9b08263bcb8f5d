//! What one request may cost to read. Everything that a short text can multiply is charged here.

use std::cell::Cell;

use regex::{Regex, RegexBuilder};

use super::Parsed;
use crate::config::Limits;

/// A pattern counts as a term for each so many bytes that it may compile to.
const PATTERN_BYTES_A_TERM: usize = 8 << 10;
/// Tried before the limit itself, so that a short pattern is charged little.
const SHORT_PATTERN: usize = 32 << 10;

pub(in crate::solr) struct Budget {
    pub limits: Limits,
    depth: Cell<usize>,
    /// A word counts once for each field that it is sought in.
    terms: Cell<usize>,
    /// A parameter counts each time that it is used.
    bytes: Cell<usize>,
}

impl Budget {
    pub(in crate::solr) fn new(limits: &Limits) -> Self {
        Self { limits: *limits, depth: Cell::new(0), terms: Cell::new(0), bytes: Cell::new(0) }
    }

    pub(super) fn deeper<T>(&self, parse: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
        self.limits.query_depth.check(self.depth.get() + 1, "brackets and queries can nest at most", "deep")?;
        self.depth.set(self.depth.get() + 1);
        let outcome = parse();
        self.depth.set(self.depth.get() - 1);
        outcome
    }

    pub(super) fn terms(&self, terms: usize) -> Parsed<()> {
        self.terms.set(self.terms.get() + terms);
        self.check()
    }

    pub(in crate::solr) fn bytes(&self, bytes: usize) -> Parsed<()> {
        self.bytes.set(self.bytes.get() + bytes);
        self.check()
    }

    pub(in crate::solr) fn pattern(&self, text: &str, ignores_case: bool) -> Parsed<Regex> {
        self.bytes(text.len())?;
        let largest = self.limits.pattern_size;
        for size in [SHORT_PATTERN.min(largest.most), largest.most] {
            self.terms(size / PATTERN_BYTES_A_TERM)?;
            match RegexBuilder::new(text).case_insensitive(ignores_case).size_limit(size).dfa_size_limit(size).build() {
                Ok(pattern) => return Ok(pattern),
                Err(regex::Error::CompiledTooBig(_)) => {}
                Err(_) => return Err("this is not a regular expression without look-around and back-references".into()),
            }
        }
        Err(largest.says("this pattern is too long; one can compile to at most", "bytes"))
    }

    pub(super) fn check(&self) -> Parsed<()> {
        let Limits { solr_query_terms, solr_query_length, .. } = self.limits;
        solr_query_terms.check(
            self.terms.get(),
            "a request can hold at most",
            "terms, counting a word once for each field",
        )?;
        solr_query_length.check(self.bytes.get(), "a request's queries and facets can total at most", "bytes")
    }
}
