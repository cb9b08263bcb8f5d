//! Matching words as Solr does: in one named field, with only plurals stemmed and no boost of its own.

use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;

use super::matches::{self, Match};
use super::sources::Sources;
use super::words::{self, Scope, add_word, scan};
use super::{View, phrase, relevance};
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::derived::{each_block, failed};
use crate::engine::embedded::text::Segment;
use crate::engine::embedded::text::terms::{self, Form};
use crate::error::Result;
use crate::fields::plurals;
use crate::query::{TextField, TextMatch, WordTest};

pub(super) fn search(view: &View<'_>, TextMatch { target, test, slop }: &TextMatch) -> Result<Vec<Match>> {
    let sources = Sources::of(view, target);
    if sources.0.is_empty() {
        return Ok(Vec::new());
    }
    let WordTest::Phrase(phrase) = test else {
        let mut scope = Scope::of(view, &sources.0);
        let mut slots = view.layout.no_slots();
        let found = words::expansions(&mut scope, test, target.field.kind.is_stemmed())?;
        found.values().for_each(|(_, in_field)| slots.add_all(in_field));
        return Ok(matches::with_score(&slots, 1.0));
    };
    let mut found = frequencies(view, &sources, target, phrase, *slop)?;
    if !found.is_empty() {
        let rarities = match phrase.as_slice() {
            [_] => vec![found.len()],
            several => several
                .iter()
                .map(|word| documents_with(view, &sources, &forms(target, word)))
                .collect::<Result<_>>()?,
        };
        relevance::score(view, &sources.measured(view, target)?, &rarities, 1.0, &mut found)?;
    }
    Ok(found)
}

/// The visible documents that hold the phrase, with how often in place of a score.
fn frequencies(
    view: &View<'_>,
    sources: &Sources,
    target: &TextField,
    phrase: &[String],
    slop: u32,
) -> Result<Vec<Match>> {
    let spellings: Vec<Vec<String>> = phrase.iter().map(|word| forms(target, word)).collect();
    let in_segment = |segment| spellings.iter().map(|forms| terms_by_source(segment, sources, forms)).collect();
    let by_segment: Vec<Vec<_>> = view.layout.segments.iter().map(in_segment).collect::<Result<_>>()?;
    let only_words = by_segment.iter().filter(|_| phrase.len() == 1).flatten().flatten();
    let mut all = Vec::with_capacity(only_words.map(|(_, term)| term.doc_freq as usize).sum());
    for (segment, by_word) in view.layout.segments.iter().zip(by_segment) {
        let add = |position: usize, matches: &mut Vec<Match>| {
            let terms_of = |found: &Vec<(usize, TermInfo)>| {
                Vec::from_iter(found.iter().filter(|(at, _)| *at == position).map(|(_, term)| term.clone()))
            };
            match Vec::from_iter(by_word.iter().map(terms_of)).as_slice() {
                [only_word] => add_word(segment, only_word, &sources.0[position].visible, matches),
                several => phrase::add_occurrences(segment, several, slop, &sources.0[position].visible, matches),
            }
        };
        if sources.0.len() == 1 {
            add(0, &mut all)?;
            continue;
        }
        let mut in_segment = Vec::new();
        for position in 0..sources.0.len() {
            let mut in_source = Vec::new();
            add(position, &mut in_source)?;
            in_segment = matches::merge(in_segment, in_source, |one, other| one + other);
        }
        all.append(&mut in_segment);
    }
    Ok(all)
}

fn forms(target: &TextField, word: &str) -> Vec<String> {
    if target.field.kind.is_stemmed() { plurals::forms(word) } else { vec![word.to_owned()] }
}

/// How many visible documents hold a word in any of its spellings.
fn documents_with(view: &View<'_>, sources: &Sources, spellings: &[String]) -> Result<usize> {
    let mut count = 0;
    for segment in &view.layout.segments {
        let terms = terms_by_source(segment, sources, spellings)?;
        let mut in_several = Bitmap::default();
        for (source, term) in &terms {
            each_block(&segment.words, term, IndexRecordOption::Basic, |docs, _| {
                let visible = docs.iter().filter(|doc| sources.0[*source].visible.contains(segment.first_slot + **doc));
                if terms.len() == 1 { count += visible.count() } else { in_several.extend(visible.copied()) }
            })?;
        }
        count += in_several.count() as usize;
    }
    Ok(count)
}

/// Each term, with the position of its field among the sources.
fn terms_by_source(segment: &Segment, sources: &Sources, spellings: &[String]) -> Result<Vec<(usize, TermInfo)>> {
    let mut found = Vec::new();
    for spelling in spellings {
        if let [only] = sources.0.as_slice() {
            let term = segment.words.terms().get(terms::word_term(spelling, only.code)).map_err(failed)?;
            found.extend(term.map(|term| (0, term)));
            continue;
        }
        scan(
            segment,
            format!("{spelling}\0").as_bytes(),
            format!("{spelling}\x01").as_bytes(),
            |_, form, code, term| {
                found.extend(
                    sources
                        .with_code(code)
                        .filter(|_| form == Form::Word)
                        .map(|(position, _)| (position, term.clone())),
                );
                Ok(())
            },
        )?;
    }
    Ok(found)
}
