//! Words that are a few edits from a given one: fuzzy matches, and other spellings.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy_fst::Automaton;

use super::View;
use super::sources::Sources;
use crate::engine::Spelling;
use crate::engine::embedded::derived::{each_block, failed};
use crate::engine::embedded::text::terms::{self, Form};
use crate::engine::embedded::text::{FieldCode, Segment};
use crate::error::Result;
use crate::query::SpellingPlan;

static ONE_EDIT: LazyLock<LevenshteinAutomatonBuilder> = LazyLock::new(|| LevenshteinAutomatonBuilder::new(1, true));
static TWO_EDITS: LazyLock<LevenshteinAutomatonBuilder> = LazyLock::new(|| LevenshteinAutomatonBuilder::new(2, true));
/// Shorter words are too near too many others.
const SHORTEST_CORRECTED: usize = 4;
const LEAST_SIMILARITY: f32 = 0.5;

/// Accepts the terms of each word within the distance, whatever follows the word's end.
pub(super) struct Near(DFA);

#[derive(Clone, Copy)]
pub(super) enum Place {
    InWord(u32),
    Accepted,
}

impl Near {
    pub(super) fn new(word: &str, edits: u8) -> Self {
        Self(if edits > 1 { &TWO_EDITS } else { &ONE_EDIT }.build_dfa(word))
    }

    pub(super) fn scan(
        &self,
        segment: &Segment,
        prefix: &str,
        mut visit: impl FnMut(&str, Form, FieldCode, &TermInfo) -> Result<()>,
    ) -> Result<()> {
        let range = segment.words.terms().search(self).ge(prefix).lt(terms::after_prefix(prefix.as_bytes()));
        let mut stream = range.into_stream().map_err(failed)?;
        while stream.advance() {
            terms::parse_word_term(stream.key())
                .map_or(Ok(()), |(word, form, code)| visit(word, form, code, stream.value()))?;
        }
        Ok(())
    }
}

impl Automaton for Near {
    type State = Place;

    fn start(&self) -> Place {
        Place::InWord(self.0.initial_state())
    }

    fn is_match(&self, place: &Place) -> bool {
        matches!(place, Place::Accepted)
    }

    fn can_match(&self, place: &Place) -> bool {
        !matches!(place, Place::InWord(SINK_STATE))
    }

    fn accept(&self, place: &Place, byte: u8) -> Place {
        match *place {
            Place::InWord(state) if byte != 0 => Place::InWord(self.0.transition(state, byte)),
            Place::InWord(state) if matches!(self.0.distance(state), Distance::AtLeast(_)) => Place::InWord(SINK_STATE),
            Place::InWord(_) | Place::Accepted => Place::Accepted,
        }
    }
}

pub(super) fn spellings(view: &View<'_>, plan: &SpellingPlan) -> Result<Vec<Spelling>> {
    let sources = Sources::of(view, &plan.dictionary);
    plan.words.iter().map(|word| spelling(view, &sources, word, plan)).collect()
}

fn spelling(view: &View<'_>, sources: &Sources, word: &str, plan: &SpellingPlan) -> Result<Spelling> {
    let length = word.chars().count();
    let near = Near::new(word, if length < SHORTEST_CORRECTED { 1 } else { 2 });
    let mut found: BTreeMap<String, Vec<u32>> = BTreeMap::new();
    for segment in &view.layout.segments {
        // People seldom mistake the first letter.
        near.scan(segment, &word[..word.ceil_char_boundary(1)], |other, form, code, term| {
            let Some((_, source)) = sources.with_code(code).filter(|_| form == Form::Word) else { return Ok(()) };
            let slots = found.entry(other.to_owned()).or_default();
            each_block(&segment.words, term, IndexRecordOption::Basic, |docs, _| {
                slots.extend(
                    docs.iter().map(|doc| segment.first_slot + doc).filter(|slot| source.visible.contains(*slot)),
                );
            })
        })?;
    }
    let count = |mut slots: Vec<u32>| {
        slots.sort_unstable();
        slots.dedup();
        slots.len()
    };
    let frequency = found.remove(word).map_or(0, count);
    let similarity =
        |other: &str| 1.0 - strsim::osa_distance(word, other) as f32 / length.min(other.chars().count()) as f32;
    let is_corrected = length >= SHORTEST_CORRECTED && (frequency == 0 || plan.corrects_known_words);
    let others = found.into_iter().filter(|_| is_corrected).map(|(other, slots)| (other, count(slots)));
    let mut others: Vec<_> =
        others.filter(|(other, count)| *count > frequency && similarity(other) >= LEAST_SIMILARITY).collect();
    others.sort_by_cached_key(|(other, count)| (Reverse(similarity(other).to_bits()), Reverse(*count)));
    others.truncate(plan.limit);
    Ok(Spelling { frequency, others })
}
