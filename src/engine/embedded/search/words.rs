//! Matching words, in one text field or in all of them.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;

use super::matches::{self, Match};
use super::near::Near;
use super::relevance::Measured;
use super::{View, phrase, relevance};
use crate::engine::embedded::bitmap::{Bitmap, in_both};
use crate::engine::embedded::derived::{each_block, failed};
use crate::engine::embedded::text::terms::{self, Form};
use crate::engine::embedded::text::{FieldCode, Segment};
use crate::error::Result;
use crate::fields::{Field, analysis, plurals};
use crate::query::WordTest;

const WORDS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 4096;

/// A text field that a query searches, and the documents in which the caller may see it.
pub(super) struct Searched {
    pub field: Arc<Field>,
    pub code: FieldCode,
    pub visible: Arc<Bitmap>,
}

/// Decides, once for each field met in the dictionary, whether the query searches it.
pub(super) struct Scope<'a> {
    view: &'a View<'a>,
    named: Option<&'a Field>,
    met: FxHashMap<FieldCode, Option<Arc<Searched>>>,
    is_closed: bool,
}

impl<'a> Scope<'a> {
    pub(super) fn new(view: &'a View<'a>, named: Option<&'a Field>) -> Self {
        Self { view, named, met: FxHashMap::default(), is_closed: false }
    }

    /// Just these fields.
    pub(super) fn of(view: &'a View<'a>, fields: &[Arc<Searched>]) -> Self {
        let met = fields.iter().map(|searched| (searched.code, Some(Arc::clone(searched)))).collect();
        Self { view, named: None, met, is_closed: true }
    }

    pub(super) fn searched(&mut self, code: FieldCode) -> Option<&Arc<Searched>> {
        let decide = || {
            let name = self.view.layout.codes.name(code).filter(|_| !self.is_closed)?;
            let field = Some(self.view.rules.fields.field(name)).filter(|field| field.is_searched_by(self.named))?;
            Some(Arc::new(Searched { visible: self.view.holding(field.requires), field, code }))
        };
        self.met.entry(code).or_insert_with(decide).as_ref()
    }
}

/// Fields by name: scores are then combined in an order that hidden documents cannot affect.
pub(super) type ByField<T> = BTreeMap<String, (Arc<Searched>, T)>;

pub(super) fn search(view: &View<'_>, named: Option<&Field>, test: &WordTest) -> Result<Vec<Match>> {
    let mut scope = Scope::new(view, named);
    let mut by_field = Vec::new();
    let boost = |searched: &Searched| if searched.field.boost > 0.0 { searched.field.boost } else { 1.0 };
    match test {
        WordTest::Phrase(words) => {
            for (searched, mut matches) in frequencies(&mut scope, words)?.into_values() {
                if !matches.is_empty() {
                    let (measured, rarity) = (Measured::of_field(view, &searched)?, matches.len());
                    relevance::score(view, &[measured], &[rarity], boost(&searched), &mut matches)?;
                }
                by_field.push(matches);
            }
        }
        WordTest::Pattern(_) | WordTest::Range(..) | WordTest::Regex(..) | WordTest::Near(..) => {
            for (searched, slots) in expansions(&mut scope, test, false)?.into_values() {
                by_field.push(matches::with_score(&slots, boost(&searched)));
            }
        }
    }
    Ok(matches::best_of(by_field, crate::query::OTHER_FIELD_SHARE))
}

/// The documents in which the caller sees any text in the field.
pub(super) fn having(view: &View<'_>, named: &Field) -> Result<Bitmap> {
    let (mut slots, mut scope) = (view.layout.no_slots(), Scope::new(view, Some(named)));
    for code in view.layout.codes.starting_with(&named.name) {
        let Some(searched) = scope.searched(code) else { continue };
        slots.add_all(&having_in(view, code, &searched.visible)?);
    }
    Ok(slots)
}

pub(super) fn having_in(view: &View<'_>, code: FieldCode, visible: &Bitmap) -> Result<Bitmap> {
    let mut slots = view.layout.no_slots();
    for segment in &view.layout.segments {
        let lengths = view.lengths(segment, code)?;
        slots.extend(in_both(lengths.present.words(), segment.part_of(visible)).map(|doc| segment.first_slot + doc));
    }
    Ok(slots)
}

/// Calls `visit` with each word term from `first` up to, but not including, `end`.
pub(super) fn scan(
    segment: &Segment,
    first: &[u8],
    end: &[u8],
    mut visit: impl FnMut(&str, Form, FieldCode, &TermInfo) -> Result<()>,
) -> Result<()> {
    let mut stream = segment.words.terms().range().ge(first).lt(end).into_stream().map_err(failed)?;
    while stream.advance() {
        if let Some((word, form, code)) = terms::parse_word_term(stream.key()) {
            visit(word, form, code, stream.value())?;
        }
    }
    Ok(())
}

/// A query word, with what it takes to find it in stemmed fields.
struct Sought<'a> {
    word: &'a str,
    stem: String,
    /// Whether the stem, were it a word in a document, would stem to itself and so have no stem term.
    stem_is_a_word: bool,
}

impl<'a> Sought<'a> {
    fn new(word: &'a str) -> Self {
        let stem = analysis::stem(word);
        Self { word, stem_is_a_word: analysis::stem(&stem) == stem, stem }
    }

    /// Every searched field's terms for this word in one segment.
    fn terms(&self, segment: &Segment, scope: &mut Scope<'_>) -> Result<Vec<(Arc<Searched>, TermInfo)>> {
        let mut found = Vec::new();
        for spelling in [Some(self.word), (self.stem != self.word).then_some(&self.stem)].into_iter().flatten() {
            scan(
                segment,
                format!("{spelling}\0").as_bytes(),
                format!("{spelling}\x01").as_bytes(),
                |_, form, code, term| {
                    let is_wanted = |searched: &&Arc<Searched>| match searched.field.kind.is_stemmed() {
                        true => spelling == self.stem && (form == Form::Stem || self.stem_is_a_word),
                        false => spelling == self.word,
                    };
                    found.extend(
                        scope.searched(code).filter(is_wanted).map(|searched| (Arc::clone(searched), term.clone())),
                    );
                    Ok(())
                },
            )?;
        }
        Ok(found)
    }
}

/// For each field, the visible documents that hold the phrase, with how often in place of a score.
fn frequencies(scope: &mut Scope<'_>, words: &[String]) -> Result<ByField<Vec<Match>>> {
    let sought: Vec<Sought<'_>> = words.iter().map(|word| Sought::new(word)).collect();
    let mut by_field = ByField::new();
    for segment in &scope.view.layout.segments {
        let terms = sought.iter().map(|word| word.terms(segment, scope)).collect::<Result<Vec<_>>>()?;
        let mut fields: Vec<&Arc<Searched>> =
            terms.first().into_iter().flatten().map(|(searched, _)| searched).collect();
        fields.sort_unstable_by_key(|searched| &searched.field.name);
        fields.dedup_by_key(|searched| searched.code);
        for searched in fields {
            let in_field = |of_word: &[(Arc<Searched>, TermInfo)]| -> Vec<TermInfo> {
                of_word.iter().filter(|(other, _)| other.code == searched.code).map(|(_, term)| term.clone()).collect()
            };
            let terms: Vec<Vec<TermInfo>> = terms.iter().map(|of_word| in_field(of_word)).collect();
            let (_, matches) =
                by_field.entry(searched.field.name.clone()).or_insert_with(|| (Arc::clone(searched), Vec::new()));
            match terms.as_slice() {
                [only_word] => add_word(segment, only_word, &searched.visible, matches)?,
                several => phrase::add_occurrences(segment, several, 0, &searched.visible, matches)?,
            }
        }
    }
    Ok(by_field)
}

pub(super) fn add_word(
    segment: &Segment,
    terms: &[TermInfo],
    visible: &Bitmap,
    matches: &mut Vec<Match>,
) -> Result<()> {
    if let [only] = terms {
        return add_term(segment, only, visible, matches);
    }
    let mut all_forms = Vec::new();
    for term in terms {
        let mut form = Vec::new();
        add_term(segment, term, visible, &mut form)?;
        all_forms = matches::merge(all_forms, form, |one, other| one + other);
    }
    matches.append(&mut all_forms);
    Ok(())
}

fn add_term(segment: &Segment, term: &TermInfo, visible: &Bitmap, matches: &mut Vec<Match>) -> Result<()> {
    matches.reserve(term.doc_freq as usize);
    each_block(&segment.words, term, IndexRecordOption::WithFreqs, |docs, frequencies| {
        let start = matches.len();
        matches.resize(start + docs.len(), Match::default());
        let (block, mut kept) = (&mut matches[start..], 0);
        // Every document is written and only a visible one is kept, which avoids a branch that
        // cannot be predicted.
        for (doc, frequency) in docs.iter().zip(frequencies) {
            let slot = segment.first_slot + doc;
            block[kept] = Match { slot, score: *frequency as f32 };
            kept += usize::from(visible.contains(slot));
        }
        matches.truncate(start + kept);
    })
}

/// For each field, the visible documents with a word that a pattern or range takes. There is no
/// cap on the number of words: hidden ones would use it up.
/// With `as_singulars`, it is a word's singular that is tested.
pub(super) fn expansions(scope: &mut Scope<'_>, test: &WordTest, as_singulars: bool) -> Result<ByField<Bitmap>> {
    let (start, is_prefix) = match test {
        WordTest::Pattern(pattern) => (pattern.prefix(), true),
        WordTest::Regex(prefix, _) => (prefix.as_str(), true),
        WordTest::Range(Bound::Included(low) | Bound::Excluded(low), _) => (low.as_str(), false),
        WordTest::Range(Bound::Unbounded, _) | WordTest::Phrase(_) | WordTest::Near(..) => ("", false),
    };
    // `libraries` does not start with `library`, and sorts before it.
    let start = match (as_singulars, is_prefix) {
        (true, true) => start.strip_suffix('y').unwrap_or(start),
        (true, false) => "",
        (false, _) => start,
    };
    let end = terms::after_prefix(if is_prefix { start.as_bytes() } else { &[] });
    let nearby = match test {
        WordTest::Near(word, edits) if !as_singulars => Some(Near::new(word, *edits)),
        _ => None,
    };
    let mut by_code: FxHashMap<FieldCode, (Arc<Searched>, Bitmap)> = FxHashMap::default();
    let mut tried = 0usize;
    for segment in &scope.view.layout.segments {
        let visit = |word: &str, form: Form, code: FieldCode, term: &TermInfo| {
            tried += 1;
            if tried.is_multiple_of(WORDS_BETWEEN_LOOKS_AT_THE_CLOCK) {
                scope.view.check_time()?;
            }
            let takes = || test.expands_to(&if as_singulars { plurals::singular(word) } else { word.into() });
            let Some(searched) = scope.searched(code).filter(|_| form == Form::Word && takes()) else {
                return Ok(());
            };
            let (_, slots) = by_code.entry(code).or_insert_with(|| (Arc::clone(searched), Bitmap::default()));
            each_block(&segment.words, term, IndexRecordOption::Basic, |docs, _| {
                slots.extend(docs.iter().map(|doc| segment.first_slot + doc));
            })
        };
        match &nearby {
            Some(nearby) => nearby.scan(segment, "", visit)?,
            None => scan(segment, start.as_bytes(), &end, visit)?,
        }
    }
    let visible = by_code.into_values().map(|(searched, mut slots)| {
        slots.keep_only(&searched.visible);
        (searched.field.name.clone(), (searched, slots))
    });
    Ok(visible.collect())
}
